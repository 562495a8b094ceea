"""The content of the JSON files. Each field is a key. One that is None is left out, but `worst`.

Quantities are in the deck's units. Days count from the case's `start_day`. Objectives are keyed as
in `maximize`, and larger is better, but for those with `least`.
"""

import json
from dataclasses import asdict, dataclass, field
from datetime import datetime
from typing import Any

from wellwright.field.calendar import moment
from wellwright.field.controls import CONTROL_KINDS, ControlInterval, LayersShutOff
from wellwright.wording import amount, figure, quantity

FORMAT = 1

StoredPrice = bool | float | tuple[tuple[float, float], ...]
"""A table is pairs of a day and the value that holds from then."""


@dataclass(frozen=True)
class MapPoint:
    x: float
    y: float
    z: float  # depth


@dataclass(frozen=True)
class PlatformSummary:
    name: str
    x: float
    y: float
    kick_off: float = 0.0
    slots: int | None = None


@dataclass(frozen=True, kw_only=True)
class WellSummary:
    """A well that the plan drills, or a well of the deck."""

    name: str
    type: str  # injector or producer
    new: bool
    i: int
    j: int
    k: int | None = None  # a new well runs from (i, j, k) along `direction` to index `to`
    direction: str | None = None
    to: int | None = None
    length: float | None = None  # of the open part
    heel: MapPoint | None = None  # if it has these, (i, j, k) is the first of its `cells`
    toe: MapPoint | None = None
    cells: tuple[tuple[int, int, int], ...] | None = None  # in the first realization, from the heel
    platform: str | None = None
    max_dogleg: float | None = None
    measured_depth: float | None = None  # at the toe of a path from a platform
    area: tuple[tuple[tuple[float, float], ...], ...] | None = None  # the outlines of its lease
    drill_day: float | None = None
    drill_date: str | None = field(default=None, compare=False)
    drill_time: float | None = field(default=None, compare=False)  # these three if it takes a rig
    rig: str | None = field(default=None, compare=False)
    order: int | None = field(default=None, compare=False)  # from 1, by the start of drilling
    cost: float = 0.0  # before discounting
    shut_at_water_cut: float | None = None
    controls: tuple[ControlInterval, ...] = ()
    convert_day: float | None = None  # from then on, this producer is an injector
    convert_date: str | None = None
    shut_off: tuple[LayersShutOff, ...] | None = None


@dataclass(frozen=True, kw_only=True)
class LimitSummary:
    """One bound of one constraint: it has `min` or `max`, never both."""

    name: str
    min: float | None = None
    max: float | None = None
    worst: float | None = None  # None where there is nothing to measure
    met: bool
    unit: str = ""
    day: float | None = None  # the end of the report step in which it is worst
    date: str | None = None
    well: str | None = None
    from_day: float = 0.0
    share: float = 1.0


@dataclass(frozen=True, kw_only=True)
class RigSummary:
    name: str
    from_day: float
    unavailable: tuple[tuple[float, float], ...]


@dataclass(frozen=True, kw_only=True)
class Realization:
    name: str
    npv: float
    oil: float
    stop_day: float | None = None  # under an economic limit, the last on which the field runs
    stop_date: str | None = None
    weight: float | None = None  # its share of all the weight, if the case gives unequal ones
    water: float | None = None  # these four only where an objective names them
    gas: float | None = None
    injected_water: float | None = None
    injected_gas: float | None = None


@dataclass(frozen=True, kw_only=True)
class PlanSummary:
    """A plan's accurate figures. A plan that could not be simulated has a `problem` instead."""

    feasible: bool
    objectives: dict[str, float]
    constraints: tuple[LimitSummary, ...] = ()
    wells: tuple[WellSummary, ...] = ()  # those that the case names and the plan drills
    undrilled: tuple[str, ...] | None = None  # the deck's designed wells that stay shut
    realizations: tuple[Realization, ...] = ()  # one entry also for a single deck
    problem: str | None = None
    accurate: bool = True  # false only before a run on Flow or ECLIPSE has ended
    id: str | None = None  # names its file in data/
    folder: str | None = None  # of a plan on the front: where its plan.yaml and deck are


@dataclass(frozen=True, kw_only=True)
class Subset:
    """The best plan and the baseline on some of the realizations."""

    realizations: tuple[str, ...]
    objectives: dict[str, float]
    baseline: dict[str, float] | None = None
    feasible: bool


@dataclass(frozen=True, kw_only=True)
class LeftOut:
    """The best plan without one of the wells that it drills."""

    well: str
    objectives: dict[str, float]  # empty if there is a `problem`
    realizations: tuple[Realization, ...] = ()
    breaks: tuple[str, ...] = ()  # the names of constraints
    problem: str | None = None


@dataclass(frozen=True, kw_only=True)
class LimitPrice:
    """What one bound costs in the first objective (Isebor 2013, 3.3)."""

    name: str
    bound: str  # min or max
    limit: float
    sentence: str
    binding: bool
    slack: float | None = None  # how far the limit can be tightened for nothing, in its unit
    eased_limit: float | None = None  # at this limit an evaluated plan gains ...
    gain: float | None = None  # ... this much. None where the points support no figure.
    price: float | None = None  # the gain per unit of the limit


@dataclass(frozen=True, kw_only=True)
class Ranked:
    """One combination of the categorical decisions, at the accuracy of the search."""

    wells: dict[str, str]  # name: injector or producer, for the wells that are drilled
    feasible: bool
    objectives: dict[str, float]  # empty if no plan of this combination could be simulated
    shut: dict[str, tuple[int, ...]] | None = None  # name: the periods, from 1, with `open: false`


@dataclass(frozen=True, kw_only=True)
class UnitLabels:
    system: str  # FIELD or METRIC
    length: str
    pressure: str
    liquid: str
    gas: str


@dataclass(frozen=True, kw_only=True)
class Summary(PlanSummary):
    """The best plan's figures, and how they came about. For a front, it is the compromise."""

    format: int = FORMAT
    simulations: int
    batches: int
    seconds: float
    stop_reason: str  # `running` while the run goes on
    stop_message: str = ""
    failures: int = 0
    failure_reasons: dict[str, int] = field(default_factory=dict)
    rejections: int = 0
    maximize: tuple[str, ...]
    objective: str | None = None  # the Python function whose values stand for each `npv`
    baseline: dict[str, float] | None = None  # the objectives of the deck left alone
    baseline_plan: PlanSummary | None = None  # all its figures, or its `problem`
    held_out: Subset | None = None  # the realizations that were kept from the search ...
    searched: Subset | None = None  # ... and then the others
    start: PlanSummary | None = None
    front: tuple[PlanSummary, ...] | None = None  # the best in the first objective first
    compromise: int | None = None  # the best plan's place in `front`, from 0
    left_out: tuple[LeftOut, ...] | None = None  # once the run has ended
    sensitivity: tuple[LimitPrice, ...] = ()
    ranking: tuple[Ranked, ...] | None = None  # from `exhaustive`, best first
    deck_wells: tuple[WellSummary, ...] = ()  # the deck's wells that the case does not name
    platforms: tuple[PlatformSummary, ...] | None = None
    case: str  # file names, without their folders
    deck: str
    units: UnitLabels
    start_date: str | None = None  # the deck's START, in ISO form
    start_day: float = 0.0
    periods: tuple[float, ...]
    period_end_dates: tuple[str, ...] | None = None
    economics: dict[str, StoredPrice] = field(default_factory=dict)
    rigs: tuple[RigSummary, ...] | None = None  # if any well takes one
    facilities: dict[str, float] | None = None
    decisions: int
    version: str
    engine: str
    engine_version: str | None = None  # of Flow or ECLIPSE
    engine_reason: str = ""
    dialect: str = "flow"
    method: str | None = None
    seed: int | None = None
    budget: int | None = None
    notes: tuple[str, ...] = ()  # whatever the reader of this result should know

    def time_of(self, day: float) -> datetime | None:
        """Of a day that counts from `start_day`. None in a folder that has no `start_date`."""
        if self.start_date is None:
            return None
        return moment(datetime.fromisoformat(self.start_date), self.start_day + day)

    def date_of(self, day: float) -> str | None:
        time = self.time_of(day)
        return time.date().isoformat() if time else None


@dataclass(frozen=True, kw_only=True)
class VerifiedFigure:
    """One row of `verify`."""

    name: str
    reported: float | None = None
    verified: float | None = None
    limit: float | None = None  # for a constraint
    unit: str = ""
    agrees: bool


@dataclass(frozen=True, kw_only=True)
class Verification:
    """The content of verify.json."""

    format: int = FORMAT
    plan: str  # the `id` of the plan that was verified
    simulator: str
    version: str | None = None
    agrees: bool
    rows: tuple[VerifiedFigure, ...]
    notes: tuple[str, ...] = ()


@dataclass(frozen=True, kw_only=True)
class Trial:
    """One method on one seed. For several objectives the value is the front's hypervolume."""

    seed: int
    value: float | None = None  # None if no plan met the limits
    simulations: int
    curve: tuple[tuple[int, float], ...]  # simulations and best feasible value, at each gain
    front: tuple[tuple[float, ...], ...] = ()
    folder: str


@dataclass(frozen=True, kw_only=True)
class MethodResult:
    """One method over all seeds. The figures cover the seeds that met the limits."""

    method: str
    feasible: int
    best: float | None = None
    mean: float | None = None
    worst: float | None = None
    deviation: float | None = None  # the sample standard deviation; it takes two seeds
    trials: tuple[Trial, ...]


@dataclass(frozen=True, kw_only=True)
class MethodComparison:
    """The content of compare.json."""

    format: int = FORMAT
    case: str
    maximize: tuple[str, ...]
    measure: str  # the objective, or `hypervolume`; a curve is always of the first objective
    units: UnitLabels
    budget: int
    standings: tuple[MethodResult, ...]  # in the order asked


@dataclass(frozen=True, kw_only=True)
class Position:
    i: int
    j: int
    value: float | None = None  # None if the plan was rejected, or failed
    feasible: bool


@dataclass(frozen=True, kw_only=True)
class WellMap:
    """The content of map.json: the first objective, with all else as in the start plan."""

    format: int = FORMAT
    case: str
    well: str
    objective: str
    units: UnitLabels
    wells: tuple[WellSummary, ...]  # the start plan's, with the mapped well, and the deck's
    positions: tuple[Position, ...]
    best: Position | None = None  # among those that meet the limits, else among all


def _keys(fields: list[tuple[str, Any]]) -> dict[str, Any]:
    return {key: value for key, value in fields if value is not None or key == "worst"}


def to_json(content: Any) -> str:
    """Strict JSON for one of the classes above."""
    keys = asdict(content, dict_factory=_keys)
    return json.dumps({"format": FORMAT, **keys}, indent=2, allow_nan=False) + "\n"


def control_unit(name: str, interval: ControlInterval, units: UnitLabels) -> str:
    if CONTROL_KINDS[name].pressure:
        return units.pressure
    is_gas = name == "gas_rate" or interval.injects == "gas"
    return f"{units.gas if is_gas else units.liquid}/day"


def bound_of(limit: LimitSummary) -> tuple[str, float]:
    """Whether it is a `min` or a `max`, and its value."""
    return ("max", limit.max) if limit.max is not None else ("min", limit.min or 0.0)


def miss(limit: LimitSummary) -> str:
    """Which limit a plan misses, by how much and when."""
    side, bound = bound_of(limit)
    if limit.worst is None:
        return f"{limit.name} is not met."
    excess = abs(limit.worst - bound)
    share = f" ({figure(100 * excess / abs(bound), 2)}%)" if bound else ""
    where = f" at {limit.well}" if limit.well else ""
    when = f", in the step that ends on day {figure(limit.day)}" if limit.day is not None else ""
    when += f" ({limit.date})" if limit.date else ""
    return (
        f"{limit.name} is {quantity(limit.worst, limit.unit)}{where}{when}: "
        f"{figure(excess, 3)}{share} {'above' if side == 'max' else 'below'} "
        f"its {side} of {figure(bound, 6)}."
    )


def gain(objective: str, plan: PlanSummary, summary: Summary) -> tuple[str, str] | None:
    """What a plan gains over the baseline, and from where: +$0.8M, and +1.2% from $65M."""
    if not summary.baseline or objective not in plan.objectives:
        return None
    before = summary.baseline[objective]
    change = plan.objectives[objective] - before
    share = f"{change / before:+,.1%} " if before > 0 else ""
    broke = before and summary.baseline_plan and not summary.baseline_plan.feasible
    return (
        ("+" if change > 0 else "") + amount(objective, change, summary.units, 3),
        f"{share}from {amount(objective, before, summary.units)}"
        + (", which breaks the limits" if broke else ""),
    )
