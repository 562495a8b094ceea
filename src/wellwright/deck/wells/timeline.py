"""What every well does and when, with nothing left to look up."""

from enum import IntEnum
from math import inf
from typing import NamedTuple

from wellwright.deck.wells.groups import FIELD, WELL_GUIDE, Facilities, GroupTree, GuideRate
from wellwright.deck.wells.segments import SegmentedBore
from wellwright.deck.wells.tubing import NO_TABLES, LiftCurves, VfpTables


class Status(IntEnum):
    SHUT = 0  # cut off from the rock
    STOPPED = 1  # closed at the surface; layers may still flow into each other through it
    OPEN = 2


class Connection(NamedTuple):
    cell: int  # as `Grid.cell` gives it; always an active cell
    factor: float  # the well index, with the Darcy constant


class Setting(NamedTuple):
    """How a well runs from `day` until its next setting. Whichever limit binds, rules."""

    day: float
    status: Status
    injector: bool
    connections: tuple[Connection, ...]  # the open ones, in their order along the well
    datum: float  # the depth at which `bhp` holds
    bhp: float
    oil_rate: float = inf
    water_rate: float = inf  # a water injector's surface rate too
    liquid_rate: float = inf
    reservoir_rate: float = inf
    observed: tuple[float, float] = (inf, inf)  # oil and water rates whose voidage is a limit too
    efficiency: float = 1.0  # the share of time that it flows
    crossflow: bool = True
    max_water_cut: float = inf  # above this the well is shut ...
    min_oil_rate: float = 0.0  # ... or below this,
    reopens: bool = False  # ... until a setting with this mark begins
    gas_rate: float = inf  # a gas injector's surface rate too
    injects_gas: bool = False  # of an injector; otherwise it injects water
    observed_gas: float = inf  # goes with `observed`: the voidage is that of all three rates
    mode: str = ""  # the limit that is tried first, by its name in WELTARG; none before any control
    follows_history: bool = False  # the limit of `mode` is an observation
    # The items of its WCONPROD or WCONINJE record that have no number above, as the deck has them.
    verbatim: tuple[tuple[int, str], ...] = ()
    bore: SegmentedBore | None = None  # of a multi-segment well
    lift: LiftCurves | None = None  # at its limit on the tubing head pressure
    # If it cannot flow at that limit: the days until it is tried again, or None without a WTEST,
    test_interval: float | None = None
    stops: bool = False  # and whether it is only stopped meanwhile
    group: str = FIELD
    guide: GuideRate = WELL_GUIDE
    max_gas_oil_ratio: float = inf  # economic limits, as those of water cut and oil rate
    min_gas_rate: float = 0.0
    shut_off: tuple[int, ...] = ()  # the layers that a plan has taken out of `connections`

    @property
    def phase(self) -> str | None:
        """What an injector injects: WATER, GAS, OIL or MULTI. None for a producer."""
        if not self.injector:
            return None
        return "GAS" if self.injects_gas else dict(self.verbatim).get(2, "WATER")

    @property
    def injection_rate(self) -> float:
        """An injector's surface rate, whatever its phase."""
        return min(self.oil_rate, self.water_rate, self.gas_rate)


class WellHistory(NamedTuple):
    name: str
    head: tuple[int, int]  # i and j, from 1
    settings: tuple[Setting, ...]  # by rising day; the well is shut before the first


class Resolution(NamedTuple):
    """How fast gas may go back into oil, and oil into gas, from `day` on (DRSDT and DRVDT)."""

    day: float
    rs_rate: float = inf  # the most that Rs may rise in a day
    rv_rate: float = inf  # the most that Rv may rise in a day
    only_free_gas: bool = False  # `rs_rate` holds only in cells with free gas


class Timeline(NamedTuple):
    """Days count from the deck's START. A setting may begin between two report days."""

    report_days: tuple[float, ...]  # rising, above 0; the last one ends the simulation
    wells: tuple[WellHistory, ...]
    resolution: tuple[Resolution, ...] = ()  # by rising day; there is no limit before the first
    groups: tuple[GroupTree, ...] = ()  # by rising day, from 0; none unless they matter to a limit
    facilities: tuple[float, Facilities] | None = None  # with the day from which they hold
    vfp_tables: VfpTables = NO_TABLES

    @property
    def has_plain_wells(self) -> bool:
        """None has segments, a tubing head pressure limit, or a group that matters."""
        settings = (setting for well in self.wells for setting in well.settings)
        return not (self.groups or any(setting.bore or setting.lift for setting in settings))
