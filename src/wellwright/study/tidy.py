"""Rounds and levels the plans that a search ends on, where that costs next to nothing.

Like the search, it sees none of the realizations that are held out.
"""

import json
from collections.abc import Sequence
from itertools import groupby
from typing import NamedTuple

import numpy as np

from wellwright.field.decision_values import DecisionName, DecisionValues, names_of
from wellwright.field.problem import FieldProblem
from wellwright.folder.arrays import Floats
from wellwright.folder.folder import Folder
from wellwright.folder.summarize import summarize_plan
from wellwright.optimize.blackbox import ACCURATE, Mask, Points, Vector
from wellwright.optimize.result import SearchResult
from wellwright.optimize.rounding import Outlook, Rounder, Series, Values
from wellwright.study.idle_controls import idle_ranges
from wellwright.study.reported_plans import ReportedPlans
from wellwright.study.study import Study
from wellwright.workers.pool import Answers

MOST_COST = 1e-3  # of each objective
TIDIED = "data/tidied.json"
SMALL_MODEL, LONG_SEARCH = 5000, 100  # active cells in all realizations; plans
SAMPLE = 4  # realizations
# By the last word of a decision's key. Any other is rounded to significant digits.
UNITS = {"day": 1.0, "interval": 1.0, "time": 1.0, "x": 1.0, "y": 1.0, "z": 0.1}


class Effort(NamedTuple):
    """What may be simulated to tidy a run's plans."""

    best: tuple[int, ...]  # candidates for the best plan, batch after batch
    others: tuple[int, ...]  # for each other plan of a front
    realizations: int


def effort_for(problem: FieldProblem, searched: int, builtin: bool, simulations: int) -> Effort:
    if not (problem.space.free & ~problem.space.integer).any():
        return Effort((), (), 0)
    if builtin and int(problem.grid.active.sum()) * searched <= SMALL_MODEL:
        is_long = simulations >= LONG_SEARCH * searched
        return Effort((8, 16, 8, 8) if is_long else (8,), (3,), searched)
    # A limit on flows may bind in any realization, so no sample can vouch for it.
    on_flows = not all(check.geometric for check in problem.checks)
    candidates = 4 if builtin and searched == 1 else 2
    return Effort((candidates,), (), searched if on_flows else min(searched, SAMPLE))


def tidied(
    study: Study, plans: ReportedPlans, result: SearchResult, points: Sequence[Vector]
) -> list[Vector]:
    """The best comes first. The folder keeps them, so that a repeated command simulates nothing."""
    problem, folder = study.problem, Folder(plans.folder)
    effort = effort_for(problem, len(plans.searched), study.builtin, result.simulations)
    if not effort.best:
        return list(points)
    names = [f"{plans.id_of(problem.plan(x))} after {result.simulations}" for x in points]
    found = _stored(folder, problem.space.size)
    for place, (name, x) in enumerate(zip(names, points, strict=True)):
        if name not in found:
            sizes = effort.others if place else effort.best
            found[name] = _Tidier(study, plans, result, x, effort).run(sizes) if sizes else x
    folder.write(TIDIED, json.dumps({name: found[name].tolist() for name in names}))
    return [found[name] for name in names]


def _stored(folder: Folder, size: int) -> dict[str, Vector]:
    if not folder.is_unedited(TIDIED):
        return {}
    stored = json.loads((folder.path / TIDIED).read_bytes())
    return {name: np.array(x, dtype=float) for name, x in stored.items() if len(x) == size}


class _Tidier:
    """Its outputs are each objective's cost, the pieces of the limits, and the geometric limits."""

    def __init__(
        self, study: Study, plans: ReportedPlans, result: SearchResult, x: Vector, effort: Effort
    ) -> None:
        self._study, self._plans, self._result, self._x = study, plans, result, x
        spread = np.linspace(0, len(plans.searched) - 1, effort.realizations).round().astype(int)
        self._places = [plans.searched[place] for place in spread]
        self._is_sample = self._places != plans.searched
        self._loaded = study.loaded.on(self._places)
        self._problem = self._loaded.problem
        self._decisions = DecisionValues(self._problem, x)
        self._simulated: dict[bytes, Answers] = {}

    def run(self, sizes: tuple[int, ...]) -> Vector:
        from wellwright.optimize.tidying import Tidying  # SciPy takes long to import

        problem, decisions, periods = self._problem, self._decisions, self._problem.case.periods
        names, found, plan = names_of(problem), decisions.of(self._x), problem.plan(self._x)
        free = decisions.used & ~problem.space.integer & (decisions.high > decisions.low)
        series = _series(names, free)
        values = Values(
            found,
            decisions.low,
            decisions.high,
            np.broadcast_to(problem.space.step, len(found)),
            np.array([1.0 if name.period is None else periods[name.period] for name in names]),
            np.column_stack([found, found]),
        )
        if Rounder(values, series).is_tidy(found):
            return self._x
        self._answers = self._plans.on_some(plan, self._places)
        if not (flows := summarize_plan(self._loaded, plan, self._answers)[1]):
            return self._x
        self._take_bearings()
        values = values._replace(idle=idle_ranges(names, found, plan, flows, periods))
        outputs = self._outputs(self._x[None], [self._answers])[0][0]
        outlook = Outlook(found, outputs, self._slopes())
        cautious = bool(problem.checks)
        best = Tidying(Rounder(values, series), outlook, self._judge, cautious).run(sizes)
        if best is found:
            return self._x
        point = decisions.points(best[None])[0]
        if self._is_sample:
            return point if self._holds_on_all(point) else self._x
        self._plans.keep(problem.plan(point), self._simulated[point.tobytes()])
        return point

    def _take_bearings(self) -> None:
        """A broken limit may be broken no further, and no gain over the start is undone."""
        result, problem = self._result, self._problem
        f, c, pieces = problem.outcomes(self._x[None], ACCURATE, [self._answers])
        self._f, self._most_c = f[0], np.maximum(c[0], 0.0)
        self._most_pieces = np.maximum(pieces[0], 0.0)  # type: ignore[index]
        self._size = np.maximum(np.abs(f[0]), 1e-300)
        self._most_cost = np.full(len(f[0]), MOST_COST * (1 - 1e-6))
        feasible = (result.c <= 0).all(axis=1)
        is_start = (result.x == problem.starts[0]).all(axis=1)
        is_start[:1] = True  # the plan of --from, if there is one
        starts = np.flatnonzero(feasible & is_start)
        if len(starts) and problem.objectives == 1:
            gain = result.f[starts].min() - result.f[feasible].min()
            self._most_cost = np.minimum(self._most_cost, gain / self._size + 1e-12)

    def _outputs(self, points: Points, answers: list[Answers]) -> tuple[Floats, Mask]:
        """Also whether each point may be taken."""
        f, c, pieces = self._problem.outcomes(points, ACCURATE, answers)
        cost = (f - self._f) / self._size - self._most_cost
        passed = (cost <= 0).all(axis=1) & (c <= self._most_c).all(axis=1)
        # A sample says too little of the mean, unless every one of its realizations agrees.
        for n in range(len(self._places)) if self._is_sample else ():
            each = [[found[n]] for found in (self._answers, *answers)]
            own = self._problem.on([n]).outcomes(np.vstack([self._x, points]), ACCURATE, each).f
            passed &= (own[1:] - own[0] <= self._most_cost * self._size).all(axis=1)
        return np.hstack([cost, pieces - self._most_pieces, self._geometry(points)]), passed

    def _holds_on_all(self, point: Vector) -> bool:
        """Where the search has the untidy plan's figure. The report needs this pass anyway."""
        searched, best = self._plans.searched, self._result.best
        if not (best and best.accurate and np.array_equal(best.x, self._x)):
            return True
        problem = self._study.problem.on(searched)
        answers = self._plans.on_some(problem.plan(point), searched)
        f = problem.outcomes(point[None], ACCURATE, [answers]).f[0]
        return bool((f - best.f <= self._most_cost * np.abs(best.f)).all())

    def _geometry(self, points: Points) -> Floats:
        geometric = [check.geometric for check in self._problem.checks]
        return (self._problem.geometric_violations(points, ACCURATE) - self._most_c)[:, geometric]

    def _judge(self, values: Points) -> list[Vector | None]:
        points = self._decisions.points(values)
        admitted = np.flatnonzero((self._geometry(points) <= 0).all(axis=1))
        plans = [self._problem.plan(point) for point in points[admitted]]
        answers = self._study.simulate(plans, (), self._places)
        self._simulated |= zip(map(np.ndarray.tobytes, points[admitted]), answers, strict=True)
        if not answers:
            return [None] * len(points)
        outputs, passed = self._outputs(points[admitted], answers)
        found = dict(zip(admitted[passed].tolist(), outputs[passed], strict=True))
        return [found.get(row) for row in range(len(points))]

    def _slopes(self) -> Floats:
        """Per unit of each value. Geometry needs no simulation, and so no model."""
        from wellwright.optimize.tidying import slopes_at

        result, space, x = self._result, self._problem.space, self._x
        known = np.hstack([result.f / self._size, result.pieces])
        slopes = np.zeros((space.size, len(self._f) + len(self._most_pieces)))
        if len(known) and known.shape[1] == slopes.shape[1]:
            slopes = slopes_at(x, space.span, space.integer, result.x, known)
        nudges = 1e-7 * space.span * ~(space.integer | space.second_stage)
        nudges[x + nudges > space.upper] *= -1
        moving = np.flatnonzero(nudges)
        here, *there = self._geometry(np.vstack([x, x + np.diag(nudges)[moving]]))
        exact = np.zeros((space.size, len(here)))
        exact[moving] = (np.reshape(there, (len(moving), len(here))) - here) / nudges[moving, None]
        scale = self._decisions.scale
        return np.hstack([slopes, exact]) / np.where(scale > 0, scale, np.inf)[:, None]


def _series(names: list[DecisionName], adjustable: Mask) -> list[Series]:
    """A control in periods that follow each other. Any other decision stands alone."""
    series = []
    numbered = enumerate(np.flatnonzero(adjustable).tolist())

    def run_of(entry: tuple[int, int]) -> tuple[object, ...]:
        name = names[entry[1]]
        return name.well, name.key, None if name.period is None else name.period - entry[0]

    for (_, key, _), entries in groupby(numbered, run_of):
        word = str(key).replace("_", ".").rpartition(".")[2]
        series.append(Series(np.array([place for _, place in entries]), UNITS.get(word, 0.0)))
    return series
