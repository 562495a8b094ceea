"""One well of the deck, as the SCHEDULE section has left it so far."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from math import inf
from pathlib import Path
from typing import NamedTuple

from wellwright.deck.grid import Grid
from wellwright.deck.syntax.keyword import Record
from wellwright.deck.wells.groups import FIELD, WELL_GUIDE, GuideRate
from wellwright.deck.wells.segments import SegmentedBore, SegmentTree
from wellwright.deck.wells.timeline import Connection, Setting, Status
from wellwright.deck.wells.tubing import LiftCurves

Place = tuple[int, int, int]  # i, j, k from 1


class Observation(NamedTuple):
    """What a history record says of an open well."""

    day: float
    rate: float  # a producer's liquid, or the injected phase
    bhp: float  # 0 if it is not given


class DeckWell(NamedTuple):
    name: str
    head: tuple[int, int]
    group: str
    injected_phase: str | None  # WATER, GAS or OIL, the last that it injects; None if it never does
    cells: tuple[Place, ...]  # every active cell in which it is ever completed
    settings: tuple[Setting, ...]
    file: Path
    line: int
    observations: tuple[Observation, ...] = ()


@dataclass
class Completion:
    factor: float
    is_open: bool
    number: int  # by which WELOPEN and WPIMULT may name it


@dataclass
class Well:
    name: str
    origin: Record
    bhp: float
    group: str = FIELD
    guide: GuideRate = WELL_GUIDE
    head: tuple[int, int] = (1, 1)
    datum: float | None = None
    datum_is_given: bool = False
    order: str = "TRACK"
    crossflow: bool = True
    stops_when_uneconomic: bool = False
    completions: dict[Place, Completion] = field(default_factory=dict)
    in_order: bool = True  # the completions follow each other along the well
    has_other_completions: bool = False  # from a keyword that is not understood
    tree: SegmentTree | None = None
    bore: SegmentedBore | None = None  # the tree as it stands at the end of the report step
    index_multiplier: float = 1.0  # waits for the end of the report step
    status: Status = Status.SHUT
    automatic: bool = False
    reopened: bool = False
    mode: str = ""  # none until it gets a control
    injector: bool = False
    injected_phase: str | None = None
    follows_history: bool = False
    history_bhp: float | None = None  # a limit from WELTARG outlasts the next history record
    rates: dict[str, float] = field(default_factory=dict)  # limits, by their names in WELTARG
    verbatim: dict[int, str] = field(default_factory=dict)  # as in `Setting`
    tubing_record: Record | None = None  # the last that changed its tubing head limit or table
    lookup: Record | None = None  # its last WVFPEXP
    lift: LiftCurves | None = None  # what that comes to at the end of the report step
    may_get_tubing_limit: bool = False  # from a plan, since the deck has VFP tables
    observations: list[Observation] = field(default_factory=list)
    efficiency: float = 1.0
    max_water_cut: float = inf
    min_oil_rate: float = 0.0
    max_gas_oil_ratio: float = inf
    min_gas_rate: float = 0.0
    test: Record | None = None  # its last WTEST
    settings: list[Setting] = field(default_factory=list)

    @property
    def has_economic_limit(self) -> bool:
        has_ratio = self.max_water_cut < 1 or self.max_gas_oil_ratio < inf
        return has_ratio or bool(self.min_oil_rate or self.min_gas_rate)

    @property
    def has_had_economic_limit(self) -> bool:
        return any(s.min_oil_rate or s.max_water_cut < 1 for s in reversed(self.settings))

    @property
    def open_completions(self) -> dict[Place, Completion]:
        return {place: c for place, c in self.completions.items() if c.is_open and c.factor > 0}

    @property
    def test_interval(self) -> float:
        """Days until it is tried again, if it could not flow."""
        return self.test.amount(2, 0.0) if self.test and "P" in self.test.word(3, "") else inf

    def set_status(self, status: Status, automatic: bool = False) -> None:
        """An `automatic` well is shut until the simulator chooses to open it."""
        self.status = status
        self.reopened = status is Status.OPEN
        self.automatic = automatic

    def settle_datum(self, grid: Grid) -> None:
        """By default the pressure holds at the first connection, and stays there as more come."""
        if self.datum is None and self.completions:
            self.datum = float(grid.centre[grid.cell(*next(self._along(grid))), 2])

    def _along(self, grid: Grid) -> Iterator[Place]:
        """The completions in COMPORD's order. A track goes from the head to the nearest."""
        depths = {place: grid.centre.item(grid.cell(*place), 2) for place in self.completions}
        if self.order != "TRACK":
            yield from depths if self.order == "INPUT" else sorted(depths, key=depths.__getitem__)
            return
        (i, j), depth = self.head, 0.0

        def distance(place: Place) -> tuple[float, float]:
            return (place[0] - i) ** 2 + (place[1] - j) ** 2, abs(depths[place] - depth)

        while depths:
            yield (place := min(depths, key=distance))
            (i, j, _), depth = place, depths.pop(place)

    def settle_completions(self, grid: Grid) -> None:
        """At the end of a report step."""
        for completion in self.completions.values():
            completion.factor *= self.index_multiplier
        self.index_multiplier = 1.0
        if not self.in_order:
            self.completions = {place: self.completions[place] for place in self._along(grid)}
            self.in_order = True
        if not (self.has_other_completions or any(c.is_open for c in self.completions.values())):
            self.set_status(Status.SHUT)  # and opening a connection later does not open the well

    def close_step(self, day: float, grid: Grid, group_efficiency: float) -> None:
        """Keep how the well runs from `day`, if that is news."""
        setting = self._setting(day, grid, group_efficiency)
        self.reopened = False
        last = self.settings[-1]._replace(day=day, reopens=False) if self.settings else None
        if setting != last:
            self.settings.append(setting)

    def _setting(self, day: float, grid: Grid, group_efficiency: float) -> Setting:
        verbatim = self.verbatim | ({3 if self.injector else 2: "AUTO"} if self.automatic else {})
        # Only an economic limit, which injectors lack, or its tubing can have shut it.
        last = self.settings[-1] if self.settings else None
        may_be_shut = last and (last.lift or not (self.injector and last.injector))
        return Setting(
            day=day,
            status=self.status if self.mode else Status.SHUT,
            injector=self.injector,
            connections=tuple(
                Connection(grid.cell(*place), completion.factor)
                for place, completion in self.open_completions.items()
            ),
            datum=self.bore.segments[0].depth if self.bore else self.datum or 0.0,
            bhp=self.bhp,
            oil_rate=self.rates.get("ORAT", inf),
            water_rate=self.rates.get("WRAT", inf),
            liquid_rate=self.rates.get("LRAT", inf),
            reservoir_rate=self.rates.get("RESV", inf),
            observed=(self.rates.get("observed oil", inf), self.rates.get("observed water", inf)),
            efficiency=self.efficiency * group_efficiency,
            crossflow=self.crossflow,
            max_water_cut=inf if self.injector else self.max_water_cut,
            min_oil_rate=0.0 if self.injector else self.min_oil_rate,
            gas_rate=self.rates.get("GRAT", inf),
            injects_gas=self.injector and self.injected_phase == "GAS",
            observed_gas=self.rates.get("observed gas", inf),
            reopens=self.reopened and bool(may_be_shut),
            mode=self.mode,
            follows_history=self.follows_history,
            verbatim=tuple(sorted(verbatim.items())),
            bore=self.bore,
            lift=self.lift,
            test_interval=self.test_interval if self.may_get_tubing_limit and self.test else None,
            stops=self.stops_when_uneconomic and self.may_get_tubing_limit,
            group=self.group,
            guide=self.guide,
            max_gas_oil_ratio=inf if self.injector else self.max_gas_oil_ratio,
            min_gas_rate=0.0 if self.injector else self.min_gas_rate,
        )

    def finished(self) -> DeckWell:
        return DeckWell(
            name=self.name,
            head=self.head,
            group=self.group,
            injected_phase=self.injected_phase,
            cells=tuple(self.completions),
            settings=tuple(self.settings),
            file=self.origin.keyword.file,
            line=self.origin.line,
            observations=tuple(self.observations),
        )
