"""The batches that a run would simulate, found by running its method on made-up values."""

from collections.abc import Iterator
from contextlib import suppress
from math import ceil
from time import process_time
from typing import NamedTuple

import numpy as np

from wellwright.case.loaded import LoadedCase
from wellwright.optimize.blackbox import ACCURATE, CHEAP, Indices, Outcomes, Points
from wellwright.optimize.refinement import ROUNDS, ensemble_reserve, reserve
from wellwright.optimize.search import Search
from wellwright.simulators.engine import Failure
from wellwright.study.selection import candidates
from wellwright.study.tidy import effort_for
from wellwright.workers.box import FieldBox
from wellwright.workers.workers import Workers

MOST_BATCHES = 40
MOST_SECONDS = 5.0


class ExpectedBatch(NamedTuple):
    simulations: int
    accurate: bool
    repeats: float = 1.0


class Rehearsal(NamedTuple):
    search: list[ExpectedBatch]
    report: list[ExpectedBatch]  # outside the budget
    method_seconds: float  # the processor time between the batches of the whole search
    points: Points  # plans such as the search simulates, the start first


class _EnoughSeen(Exception):
    pass


class _MadeUpBox(FieldBox):
    """Each objective is the distance from a point of its own. Only geometry limits a plan."""

    def __init__(self, loaded: LoadedCase, workers: Workers) -> None:
        super().__init__(loaded.problem.on(loaded.split(loaded.search.seed)[0]), workers)
        self._optima = self.space.sample(self.objectives, np.random.default_rng(0))
        self.calls: list[tuple[Points, ExpectedBatch, float]] = []

    def evaluate(self, points: Points, mode: str) -> Outcomes:
        return self._made_up(points, mode, self.cost)

    def evaluate_each(self, points: Points, realizations: Indices) -> Outcomes:
        return self._made_up(points, CHEAP, 1)

    def _made_up(self, points: Points, mode: str, cost: int) -> Outcomes:
        batch = ExpectedBatch(len(points) * cost, mode == ACCURATE)
        self.calls.append((points, batch, process_time()))
        seconds = self.calls[-1][2] - self.calls[0][2]
        if len(self.calls) >= MOST_BATCHES or (seconds > MOST_SECONDS and len(self.calls) > 5):
            raise _EnoughSeen
        unknown = self._problem.outcomes(points, mode, [[Failure("")]] * len(points))
        gaps = (points[:, None] - self._optima) / np.where(self.space.free, self.space.span, 1)
        return unknown._replace(f=1 + (gaps**2).sum(axis=2))


def rehearse(loaded: LoadedCase, workers: Workers) -> Rehearsal:
    """Simulates nothing. A long search is taken to go on as it began."""
    box, spec = _MadeUpBox(loaded, workers), loaded.search
    search = Search(box, spec.method, spec.settings, budgets=[spec.budget], seed=spec.seed)
    cut_short = True
    with suppress(_EnoughSeen):
        search.run()
        cut_short = False
    if not box.calls:
        return Rehearsal([], [], 0.0, box.starts)
    batches = [batch for _, batch, _ in box.calls]
    # Before these, the method loads its libraries.
    warm = box.calls[len(box.calls) // 2 :]
    seconds_each = (warm[-1][2] - warm[0][2]) / max(len(warm) - 1, 1)
    if cut_short:
        limited = bool(loaded.problem.ensemble.limit_of_piece)
        batches = _to_the_budget(batches, spec.budget, box, search.estimates, limited)
    points = np.vstack([points for points, _, _ in box.calls])
    spread = np.random.default_rng(0).permutation(points[1:])
    return Rehearsal(
        batches,
        list(_for_the_report(loaded, workers, batches, box.cost)),
        seconds_each * sum(batch.repeats for batch in batches),
        np.vstack([box.starts[:1], spread]),
    )


def _to_the_budget(
    seen: list[ExpectedBatch], budget: int, box: FieldBox, estimates: bool, limited: bool
) -> list[ExpectedBatch]:
    refinement = []
    if not seen[0].accurate:
        rule = ensemble_reserve if estimates else reserve
        kept = rule(budget // box.cost, box.objectives, limited)
        size = max(kept // ROUNDS, 1 if estimates else 2)
        refinement = [ExpectedBatch(size * box.cost, True, kept / size)]
        seen, budget = [batch for batch in seen if not batch.accurate], budget - kept * box.cost
    early, late = seen[: len(seen) // 2], seen[len(seen) // 2 :]
    left = budget - sum(batch.simulations for batch in early)
    repeats = left / sum(batch.simulations for batch in late)
    return [*early, *(batch._replace(repeats=repeats) for batch in late), *refinement]


def _for_the_report(
    loaded: LoadedCase, workers: Workers, search: list[ExpectedBatch], searched: int
) -> Iterator[ExpectedBatch]:
    """`searched` is the number of realizations that the search sees."""
    every, was_cheap = loaded.problem.cost, not search[0].accurate
    yield ExpectedBatch(every, True)  # the baseline
    if was_cheap or every > 1:
        yield ExpectedBatch(every, True)  # the start plan
    confirmed = any(batch.accurate and batch.repeats for batch in search)
    yield ExpectedBatch(every - searched * confirmed, True)  # the best plan
    yield ExpectedBatch(1, True)  # its saturation maps
    builtin = workers.engines[0].name == "builtin"
    tidying = effort_for(loaded.problem, searched, builtin, loaded.search.budget)
    for plans in (*tidying.best, *([1] if tidying.best and not confirmed else [])):
        yield ExpectedBatch(plans * tidying.realizations, True)
    if tidying.best and confirmed and tidying.realizations < searched:
        yield ExpectedBatch(searched, True)  # the tidied plan is not the one that was confirmed
    drilled = sum(well.terms is not None for well in loaded.case.wells)
    if len(loaded.case.wells) > 1:  # else the plan without its well is the baseline
        yield ExpectedBatch(drilled * every, True)
    if was_cheap or searched < every:
        each = candidates(builtin, every, len(loaded.case.limits))
        yield ExpectedBatch(len(loaded.case.limits) * each * every, True)


def simulations_in(batches: list[ExpectedBatch]) -> int:
    return ceil(sum(batch.simulations * batch.repeats for batch in batches) - 1e-6)
