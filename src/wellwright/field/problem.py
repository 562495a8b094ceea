"""A field's development as a problem for a search: all of a black box but the simulating."""

from collections.abc import Callable, Iterator, Sequence
from copy import copy
from functools import cached_property
from typing import NamedTuple

import numpy as np

from wellwright.deck.wells.schedule import Schedule
from wellwright.errors import Fault, InputError
from wellwright.field.baseline import left_alone
from wellwright.field.calendar import Calendar
from wellwright.field.case import INJECTOR, CheckedCase
from wellwright.field.decisions import DecisionLayout
from wellwright.field.decoder import Decoder
from wellwright.field.drillable import DrillableCells
from wellwright.field.geometry import WellGeometry
from wellwright.field.limits import LimitCheck, LimitValue, implied_limits
from wellwright.field.objectives import score, statistic_of, totals
from wellwright.field.plan import ENDS, ROLE, SITE, I, J, Plan, Planner, Plans
from wellwright.field.production import Floats, Production, gather
from wellwright.field.start import start_point
from wellwright.field.start_paths import with_start_paths
from wellwright.field.value import cumulative_cash, well_costs, with_economic_limit
from wellwright.hints import suggestion
from wellwright.optimize.blackbox import ACCURATE, Outcomes, Points, SearchGuide, Vector
from wellwright.optimize.ensemble import Ensemble
from wellwright.simulators.engine import Failure, Volumes

Answers = Sequence[Volumes | Failure]
"""What the simulator said of one plan, for each realization."""

NUMBERS_AT_ONCE = 500_000  # a large batch is worked through in pieces of about this size


class PlanValue(NamedTuple):
    objectives: Floats  # (plans, objectives): higher is better
    cash: Floats  # (plans, realizations, steps)
    oil: Floats  # (plans, realizations)
    npv: Floats  # (plans, realizations): where the cash ends, or what `own_value` says


class Valuation(NamedTuple):
    """All that is known of one plan. Without `production` and `value`, it failed."""

    production: Production | None
    value: PlanValue | None
    readings: tuple[LimitValue, ...]  # one for each limit


class FieldProblem:
    def __init__(
        self, case: CheckedCase, drillable: DrillableCells, weights: Sequence[float] = (1.0,)
    ) -> None:
        self.case, self.grid = case, drillable.grid
        self.realizations, self.weights = list(range(len(weights))), np.array(weights, dtype=float)
        self.cost = len(weights)
        # Of a plan, from one realization's number and volumes. It takes the place of the NPV.
        self.own_value: Callable[[Plan, int, Volumes], float] | None = None
        self.objectives = len(case.objectives)
        self._drillable = drillable
        self._calendar = calendar = Calendar(case.periods)
        self.layout = self._layout = DecisionLayout(case, calendar)
        self._decoder = Decoder(self._layout, drillable)
        self._planner = Planner(case, calendar)
        self._geometry = WellGeometry(case, drillable)
        self.checks = [
            LimitCheck(limit, calendar, self._geometry, drillable)
            for limit in (*case.limits, *implied_limits(case))
        ]
        self._wells = [well.name for well in case.deck_wells]
        self._wells += [well.name for well in case.wells if well.drilling]
        self.days = calendar.days
        self.space = self._layout.space
        self.decides_paths = bool((self._layout.source[:, ENDS] >= 0).any())
        self.remaining_oil: Floats | None = None
        """Each cell's oil saturation. If it is set before a search, that aims its paths at it."""
        self.labels = tuple(decision.label for decision in self._layout.decisions)

    @cached_property
    def starts(self) -> Points:
        point = start_point(self._layout, self._drillable)
        return with_start_paths(
            point, self._layout, self._decoder, self._geometry, self._drillable
        )[None]

    @cached_property
    def guide(self) -> SearchGuide:
        from wellwright.field.guide import field_guide  # only a search needs it

        return field_guide(
            self._layout,
            self._decoder,
            self._geometry,
            self._drillable,
            self.starts[0],
            self.remaining_oil,
            self.realizations,
        )

    def on(self, places: Sequence[int]) -> "FieldProblem":
        """The same problem on some of its realizations. If none has a weight, they count alike."""
        problem, weights = copy(self), self.weights[list(places)]
        problem.realizations = [self.realizations[place] for place in places]
        problem.weights = weights if weights.any() else np.ones(len(places))
        problem.cost = len(places)
        vars(problem).pop("guide", None)
        return problem

    @property
    def ensemble(self) -> Ensemble:
        return Ensemble(
            self.weights,
            tuple(map(statistic_of, self.case.objectives)),
            tuple(check.statistic for check in self.checks),
            tuple(limit for limit, width in self._widths().items() for _ in range(width)),
        )

    def keys(self, points: Points, mode: str) -> list[bytes]:
        return [key for plans in self._batches(points, mode) for key in self._planner.keys(plans)]

    def screen(self, points: Points, mode: str) -> Vector:
        if not any(check.geometric for check in self.checks):
            return np.zeros(len(points))
        return np.linalg.norm(np.maximum(self.geometric_violations(points, mode), 0.0), axis=1)

    def geometric_violations(self, points: Points, mode: str) -> Floats:
        """(plans, limits), with 0 for each limit that needs a simulation."""
        return np.concatenate([self._geometric(plans) for plans in self._batches(points, mode)])

    def hand_over(self, point: Vector) -> Vector:
        return self._decoder.hand_over(point)

    def schedules(self, points: Points, mode: str) -> Iterator[Schedule]:
        for plans in self._batches(points, mode):
            yield from self._planner.schedules(plans)

    def outcomes(self, points: Points, mode: str, answers: Sequence[Answers]) -> Outcomes:
        """No row depends on the others. A plan fails if any of its realizations does."""
        parts, done = [], 0
        for plans in self._batches(points, mode, self.cost * len(self._wells) * len(self.days)):
            parts.append(self._outcomes(plans, answers[done : done + len(plans)]))
            done += len(plans)
        return parts[0] if len(parts) == 1 else Outcomes(*map(np.vstack, zip(*parts, strict=True)))

    def plan(self, point: Vector) -> Plan:
        return self._planner.plan(self._decoder.plans(point[None], ACCURATE))

    @cached_property
    def baseline(self) -> Plan:
        return self._planner.plan(left_alone(self.case, self._decoder.plans(self.starts)))

    def key(self, plan: Plan) -> bytes:
        return self._planner.keys(plan.batch)[0]

    def schedule(self, plan: Plan) -> Schedule:
        return next(self._planner.schedules(plan.batch))

    def valuation(self, plan: Plan, answers: Answers) -> Valuation:
        production = value = None
        if volumes := _volumes(answers):
            production = self._production(plan.batch, [volumes])
            value = self._value(plan.batch, production, [volumes])
            if not (np.isfinite(value.cash).all() and np.isfinite(value.npv).all()):
                production = value = None
        readings = tuple(
            check.reading(plan.batch, production, self.weights) for check in self.checks
        )
        return Valuation(production, value, readings)

    def lengths_and_costs(self, plan: Plan) -> dict[str, tuple[float, float]]:
        """Of the new wells, by name. Costs are not discounted."""
        lengths = self._geometry.lengths(plan.batch)[0].tolist()
        costs = well_costs(plan.batch, self._geometry)[0, self._geometry.new].tolist()
        return dict(zip(self._geometry.names, zip(lengths, costs, strict=True), strict=False))

    def surveys(self, plan: Plan) -> dict[str, Floats]:
        """Of the new wells, by name: stations of measured depth, x, y and depth."""
        return self._geometry.surveys(plan.batch)

    def positions(self, name: str) -> tuple[Points, list[tuple[int, int]]]:
        """The start plan with one well in each active column that it may take, and their (i, j)."""
        source = self._layout.source
        movable = {
            well.name: (number, well.drilling)
            for number, well in enumerate(self.case.wells)
            if well.drilling and source[number, [I, J]].max() >= 0
        }
        if name not in movable:
            raise InputError(Fault(None, None, _cannot_move(name, list(movable))))
        number, drilling = movable[name]
        *_, k, to = self._decoder.plans(self.starts)[0, number, SITE].astype(int)
        columns = self._drillable.columns(drilling, k, to)[:, :2]
        points = np.repeat(self.starts, len(columns), axis=0)
        sources = source[number, [I, J]]
        points[:, sources[sources >= 0]] = columns[:, sources >= 0]
        return points, [(i, j) for i, j in columns.tolist()]

    def _batches(self, points: Points, mode: str, numbers: int = 0) -> Iterator[Plans]:
        per_plan = numbers + self._layout.template.size + 6 * len(self._geometry.pairs)
        size = max(1, NUMBERS_AT_ONCE // max(per_plan, 1))
        for first in range(0, max(len(points), 1), size):
            yield self._decoder.plans(points[first : first + size], mode)

    def _geometric(self, plans: Plans) -> Floats:
        violations = np.zeros((len(plans), len(self.checks)))
        for column, check in enumerate(self.checks):
            if check.geometric:
                violations[:, column] = check.violations(plans)
        return violations

    def _production(self, plans: Plans, volumes: Sequence[Sequence[Volumes]]) -> Production:
        old = [well.role == INJECTOR and not well.converted for well in self.case.deck_wells]
        new = plans[:, self._geometry.new, ROLE] == INJECTOR
        only_injects = np.hstack([np.full((len(plans), len(old)), old, dtype=bool), new])
        production = gather(volumes, self._wells, only_injects)
        return with_economic_limit(plans, production, self._geometry, self.case.prices, self.days)

    def _value(
        self, plans: Plans, production: Production, volumes: Sequence[Sequence[Volumes]]
    ) -> PlanValue:
        cash = cumulative_cash(plans, production, self._geometry, self.case.prices, self.days)
        npv = cash[:, :, -1].copy()
        if self.own_value:
            for row, answers in enumerate(volumes):
                plan = self._planner.plan(plans[[row]])
                each = zip(self.realizations, answers, strict=True)
                npv[row] = [self.own_value(plan, *realization) for realization in each]
        scores = [
            score(o, totals(o.quantity, production, npv[..., None]), self.weights)
            for o in self.case.objectives
        ]
        return PlanValue(np.stack(scores, axis=1), cash, totals("oil", production, cash), npv)

    def _widths(self) -> dict[int, int]:
        """The number of pieces of each limit on flows, by its column."""
        return {
            column: len(self._wells if check.by_well else self.case.periods)
            for column, check in enumerate(self.checks)
            if not check.geometric
        }

    def _outcomes(self, plans: Plans, answers: Sequence[Answers]) -> Outcomes:
        f, c = np.full((len(plans), self.objectives), np.inf), self._geometric(plans)
        widths = self._widths()
        pieces = np.zeros((len(plans), sum(widths.values())))
        simulated = {row: found for row, plan in enumerate(answers) if (found := _volumes(plan))}
        if simulated:
            rows = np.array(list(simulated))
            production = self._production(plans[rows], list(simulated.values()))
            value = self._value(plans[rows], production, list(simulated.values()))
            sound = np.isfinite(value.npv).all(axis=1)
            rows, first = rows[sound], 0
            f[rows] = -value.objectives[sound]
            for column, width in widths.items():
                check = self.checks[column]
                whole, parts = check.violations_and_pieces(production, width, self.weights)
                c[rows, column], pieces[rows, first : first + width] = whole[sound], parts[sound]
                first += width
        return Outcomes(f, c, pieces)


def _volumes(answers: Answers) -> list[Volumes]:
    """All or none: a mean over the survivors would reward a plan that crashes the bad ones."""
    volumes = [answer for answer in answers if isinstance(answer, Volumes)]
    return volumes if len(volumes) == len(answers) else []


def _cannot_move(name: str, movable: list[str]) -> str:
    cause = f"{name} is not a new well whose i or j is a decision."
    if not movable:
        return f"{cause} The case has none: leave out i and j for the well that you want to map."
    return f"{cause} {suggestion(name, movable)}"
