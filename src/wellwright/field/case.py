"""What a case asks for, once it has been checked: the wells, prices, limits and objectives.

Quantities are in the deck's units, cell indices count from 1, and days count from `start_day`.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import datetime
from math import inf
from typing import Final, Literal, NamedTuple, TypeAlias

from wellwright.deck.wells.groups import Facilities
from wellwright.field.calendar import date_text
from wellwright.field.lease import Area
from wellwright.field.prices import Prices, PriceTable
from wellwright.field.trajectory import Platform

# A well's role, in the order of Isebor 2013, 5.1.3.
INJECTOR: Final = -1
UNDRILLED: Final = 0
PRODUCER: Final = 1
ROLE_NAMES: Final = {INJECTOR: "injector", PRODUCER: "producer"}

Direction: TypeAlias = Literal["i", "j", "k"]


class Range(NamedTuple):
    """A value that the search decides."""

    low: float
    high: float
    start: float | None = None
    step: float = 0.0  # if above 0, it is a multiple of this above `low`, as are `high` and `start`
    max_change: float = inf  # of a control, between periods


Value: TypeAlias = float | Range


def ends(value: Value) -> tuple[float, float]:
    """The least and the most that a value can be."""
    return (value.low, value.high) if isinstance(value, Range) else (value, value)


WellControls: TypeAlias = Mapping[str, tuple[Value, ...]]
"""The controls that a case gives a well in one role, by name, with a value for each period."""


Point: TypeAlias = tuple[Value, ...]
"""x and y on the map, and depth."""


class Drilling(NamedTuple):
    """Where, when and at what price a new well is drilled. With a heel, its `site` is unused."""

    i: Value
    j: Value
    k: Value
    to: Value
    direction: Direction
    diameter: Value
    drill_day: Value = 0.0
    drill_interval: Value = 0.0
    cost: Value | PriceTable = 0.0
    cost_per_length: Value | PriceTable = 0.0
    skin: Value = 0.0
    optional: bool = False
    heel: Point | None = None
    toe: Point | None = None
    platform: Platform | None = None
    max_dogleg: float | None = None  # degrees per 30 m, or per 100 ft
    area: Area | None = None

    @property
    def drilled(self) -> bool:
        return True

    @property
    def site(self) -> tuple[Value, Value, Value, Value]:
        return self.i, self.j, self.k, self.to


class ShutOffChoice(NamedTuple):
    k: Value
    to: Value | None  # None for layer `k` alone
    day: Value


class Operation(NamedTuple):
    """What a case does with a well, beyond its rates and pressures."""

    injects: tuple[str, ...] = ()  # water or gas by period, whenever the well is an injector
    open: tuple[Value, ...] = ()  # by period: 1, 0, or a range of both
    convert_day: Value | None = None
    converted: WellControls = {}  # noqa: RUF012 (its controls from that day)
    shut_offs: tuple[ShutOffChoice, ...] = ()
    layers: tuple[int, ...] = ()  # in which any realization completes a deck's well, if known
    vfp_tables: Mapping[int, int] = {}


class Designed(NamedTuple):
    """Whether, when and at what price a well that the deck has designed is drilled."""

    drill_day: Value = 0.0
    drill_interval: Value = 0.0
    cost: Value | PriceTable = 0.0
    optional: bool = False
    drilled: bool = True
    deck_day: float | None = None  # on which the deck left alone opens it, if the plan lasts


class Rig(NamedTuple):
    name: str
    start: float = 0.0
    gaps: tuple[tuple[float, float], ...] = ()  # by their first days


class RigTime(NamedTuple):
    """What a well asks of the rigs."""

    drill_time: Value
    rigs: tuple[int, ...]  # the places in `CheckedCase.rigs` of those that may drill it
    order: int | None
    has_day: bool  # the case limits its drilling day too


class CaseWell(NamedTuple):
    name: str
    controls: Mapping[int, WellControls]  # by role; with two, the search chooses
    drilling: Drilling | None  # None for a well of the deck
    shut_at_water_cut: Value | None = None
    group: str = ""  # the name in the case that stands for this well and its like
    rank: int = 0  # its place in that group
    operation: Operation = Operation()
    designed: Designed | None = None
    rig_time: RigTime | None = None

    @property
    def terms(self) -> Drilling | Designed | None:
        """On which the case drills it. None for a well that is there in any plan."""
        return self.drilling or self.designed


class ExistingWell(NamedTuple):
    """A well of the deck, whether or not the case names it."""

    name: str
    role: int
    head: tuple[int, int]
    cells: tuple[int, ...]  # those it is ever connected to, as `Grid.cell` gives them
    converted: bool = False  # it later takes the other role
    injects_gas: bool = False  # and no water, so that a case's `rate` is its gas


class Limit(NamedTuple):
    """One bound of one constraint."""

    name: str
    side: Literal["min", "max"]
    bound: float
    from_day: float = 0.0
    share: float = 1.0


class Objective(NamedTuple):
    name: str  # as the case spells it
    quantity: str  # one of `QUANTITIES` in objectives.py
    statistic: Literal["mean", "worst", "p", "cvar"] = "mean"
    percent: float = 100.0
    least: bool = False


@dataclass(frozen=True)
class CheckedCase:
    periods: tuple[float, ...]
    wells: tuple[CaseWell, ...]
    prices: Prices  # with every key of `PRICES`, and discount_rate, but not well_cost
    deck_wells: tuple[ExistingWell, ...] = ()
    limits: tuple[Limit, ...] = ()
    facilities: Facilities | None = None
    objectives: tuple[Objective, ...] = (Objective("npv", "npv"),)
    rigs: tuple[Rig, ...] = ()
    start_day: float = 0.0  # from the deck's START
    start_date: datetime = datetime(1983, 1, 1)  # the deck's START
    platforms: tuple[Platform, ...] = ()

    @property
    def capacities(self) -> dict[str, float]:
        """The facilities that it gives, by their keys."""
        return self.facilities.given() if self.facilities else {}

    def date_of(self, day: float) -> str:
        return date_text(self.start_date, self.start_day + day)
