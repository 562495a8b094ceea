"""One well of the deck, as the SCHEDULE section has left it so far."""

from dataclasses import dataclass, field
from math import inf
from pathlib import Path
from typing import NamedTuple

from wellwright.deck.grid import Grid
from wellwright.deck.syntax.keyword import Record
from wellwright.deck.wells.timeline import Connection, Setting, Status

Place = tuple[int, int, int]  # i, j, k from 1


class DeckWell(NamedTuple):
    name: str
    head: tuple[int, int]
    group: str
    injected_phase: str | None  # WATER, GAS or OIL, the last that it injects; None if it never does
    cells: tuple[Place, ...]  # every active cell in which it is ever completed
    settings: tuple[Setting, ...]
    file: Path
    line: int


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
    group: str = "FIELD"
    head: tuple[int, int] = (1, 1)
    datum: float | None = None
    order: str = "TRACK"
    crossflow: bool = True
    stops_when_uneconomic: bool = False
    completions: dict[Place, Completion] = field(default_factory=dict)
    index_multiplier: float = 1.0  # waits for the end of the report step
    status: Status = Status.SHUT
    reopened: bool = False
    controlled: bool = False
    injector: bool = False
    injected_phase: str | None = None
    follows_history: bool = False
    history_bhp: float | None = None  # a limit from WELTARG outlasts the next history record
    rates: dict[str, float] = field(default_factory=dict)  # limits, by their names in WELTARG
    efficiency: float = 1.0
    max_water_cut: float = inf
    min_oil_rate: float = 0.0
    retest: Record | None = None  # the WTEST that would reopen it after an economic shut-in
    settings: list[Setting] = field(default_factory=list)

    def set_status(self, status: Status) -> None:
        self.status = status
        self.reopened = status is Status.OPEN

    def settle_datum(self, grid: Grid) -> None:
        """By default the pressure holds at the first connection, and stays there as more come."""
        if self.datum is not None or not self.completions:
            return

        def rank(place: Place) -> tuple[float, float]:
            from_head = (place[0] - self.head[0]) ** 2 + (place[1] - self.head[1]) ** 2
            return from_head if self.order == "TRACK" else 0, grid.centre[grid.cell(*place), 2]

        first = (
            next(iter(self.completions))
            if self.order == "INPUT"
            else min(self.completions, key=rank)
        )
        self.datum = float(grid.centre[grid.cell(*first), 2])

    def close_step(self, day: float, grid: Grid, group_efficiency: float) -> None:
        """Keep how the well runs from `day`, if that is news."""
        for completion in self.completions.values():
            completion.factor *= self.index_multiplier
        self.index_multiplier = 1.0
        if not any(completion.is_open for completion in self.completions.values()):
            self.set_status(Status.SHUT)  # and opening a connection later does not open the well
        setting = self._setting(day, grid, group_efficiency)
        self.reopened = False
        last = self.settings[-1]._replace(day=day, reopens=False) if self.settings else None
        if setting != last:
            self.settings.append(setting)

    def _setting(self, day: float, grid: Grid, group_efficiency: float) -> Setting:
        return Setting(
            day=day,
            status=self.status if self.controlled else Status.SHUT,
            injector=self.injector,
            connections=tuple(
                Connection(grid.cell(*place), completion.factor)
                for place, completion in self.completions.items()
                if completion.is_open and completion.factor > 0
            ),
            datum=self.datum or 0.0,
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
            reopens=self.reopened and not self.injector and bool(self.settings),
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
        )
