"""The point of one case that comes nearest to a plan of another."""

import re
from typing import NamedTuple

import numpy as np

from wellwright.field.calendar import SAME_DAY
from wellwright.field.case import PRODUCER, CaseWell, CheckedCase, Range, ends
from wellwright.field.decision_values import DecisionName, DecisionValues, levels_of, names_of
from wellwright.field.plan import Plan, PlannedWell
from wellwright.field.problem import FieldProblem
from wellwright.optimize.blackbox import Vector


class Translation(NamedTuple):
    point: Vector
    clipped: list[str]  # the labels of the decisions whose bounds exclude the plan's values
    lacking: list[str]  # of those that the plan does not give, and that keep the case's start


def translate(plan: Plan, its_case: CheckedCase, problem: FieldProblem) -> Translation:
    """Wells are matched by name, and periods by their middle day."""
    reader = _PlanReader(plan, its_case, problem)
    space, start = problem.space, problem.starts[0]
    wanted = np.array([reader.value(name) for name in names_of(problem)], dtype=float)
    given, is_level = ~np.isnan(wanted), levels_of(problem)
    # The types and days decide what the controls mean.
    outline = space.project(np.where(given & ~is_level, wanted, start)[None])[0]
    decisions = DecisionValues(problem, outline)
    values = np.where(given & (decisions.used | ~is_level), wanted, decisions.of(outline))
    outside = decisions.used & ((values < decisions.low) | (values > decisions.high))
    labels = np.array(problem.labels, dtype=str)
    point = decisions.points(values[None])[0]
    return Translation(point, labels[outside].tolist(), labels[decisions.used & ~given].tolist())


class _PlanReader:
    def __init__(self, plan: Plan, its_case: CheckedCase, problem: FieldProblem) -> None:
        # A day of the plan is so much more than the same day of the problem.
        shift = problem.case.start_day - its_case.start_day
        self._named = {well.name for well in its_case.wells}
        self._in_turn = [name.well for name in names_of(problem) if name.key == "order"]
        self._planned = {well.name: well for well in plan.wells}
        self._wells = {well.name: well for well in problem.case.wells}
        self._optional = dict(zip(self._wells, problem.layout.optional.tolist(), strict=True))
        periods = np.array(problem.case.periods)
        self._never = float(periods.sum())
        self._middles, self._shift = periods.cumsum() - periods / 2 + shift, shift

    def value(self, name: DecisionName) -> float | None:
        """In the deck's units, or None if the plan does not say."""
        well, planned = self._wells[name.well], self._planned.get(name.well)
        if name.key in ("drill_day", "drill_interval") and well.terms and well.terms.drill_interval:
            return self._of_the_group(well)[name.key == "drill_interval"]
        if name.key == "order":
            return self._turn(well.name)
        if well.designed and well.name not in self._named:  # the plan leaves it to the deck
            return None
        if not planned:
            return 0.0 if name.key in ("drilled", "type") and self._optional[well.name] else None
        if name.key == "drilled":
            return 1.0
        if name.key == "type":
            return planned.role if self._optional[well.name] else planned.role == PRODUCER
        if name.period is not None:
            return self._control(planned, name.key, self._middles[name.period])
        if name.key == "convert_day" and planned.convert_day is None:
            return self._never
        if shut_off := re.fullmatch(r"shut_off\[(\d+)\]\.(\w+)", name.key):
            return self._shut_off(well, planned, int(shut_off[1]) - 1, shut_off[2])
        found = _term(planned, name.key)
        return found - self._shift if found is not None and name.key.endswith("day") else found

    def _turn(self, name: str) -> float:
        """By the day on which drilling begins. Undrilled wells come last."""

        def spud(other: str) -> float:
            planned, rig_time = self._planned.get(other), self._wells[other].rig_time
            if not (planned and planned.drilled and rig_time):
                return np.inf
            return planned.drilled.drill_day - ends(rig_time.drill_time)[0]

        return sorted(self._in_turn, key=spud).index(name) + 1

    def _control(self, planned: PlannedWell, key: str, day: float) -> float | None:
        """On that day, or else as near to it as the plan gives one."""
        key, _, converted = key.partition(".")
        converts = np.inf if planned.convert_day is None else planned.convert_day - SAME_DAY
        intervals = [
            interval
            for interval in planned.intervals
            if key == "open"
            or (
                getattr(interval, key) is not None
                and (interval.from_day >= converts) == bool(converted)
            )
        ]
        if not intervals:
            return None
        found = getattr(next((i for i in intervals if i.to_day > day), intervals[-1]), key)
        return found is not False if key == "open" else found

    def _shut_off(
        self, well: CaseWell, planned: PlannedWell, number: int, key: str
    ) -> float | None:
        """Matched by its first layer where the case fixes that, and else by its place."""
        k = well.operation.shut_offs[number].k
        same = (
            planned.shut_offs[number:]
            if isinstance(k, Range)
            else [s for s in planned.shut_offs if k in (s.k, s.to)]
        )
        if not same:
            return self._never if key == "day" else None
        return getattr(same[0], key) - self._shift * (key == "day")

    def _of_the_group(self, well: CaseWell) -> tuple[float | None, float | None]:
        """The first day and the interval that fit the days of the group's drilled wells."""
        days = [
            (other.rank, planned.drilled.drill_day - self._shift)
            for other in self._wells.values()
            if other.group == well.group
            and (planned := self._planned.get(other.name))
            and planned.drilled
        ]
        if len(days) < 2:
            return days[0][1] if days and not days[0][0] else None, None
        (first_rank, first), (next_rank, following) = days[:2]
        interval = (following - first) / (next_rank - first_rank)
        return first - first_rank * interval, interval


def _term(planned: PlannedWell, key: str) -> float | None:
    """A well that is placed by its cells has no heel, and the other way round."""
    bore, (end, _, axis) = planned.bore, key.partition(".")
    if end in ("heel", "toe"):
        return place["xyz".index(axis)] if (place := getattr(bore, end, None)) else None
    if key in ("i", "j", "k", "to") and bore and bore.heel:
        return None
    found = (getattr(owner, key, None) for owner in (planned.drilled, bore, planned))
    return next((value for value in found if value is not None), None)
