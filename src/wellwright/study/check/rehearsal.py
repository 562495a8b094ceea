"""The batches that a run would simulate, found by running its method on made-up values."""

from collections.abc import Iterator
from contextlib import suppress
from math import ceil
from time import process_time
from typing import NamedTuple

import numpy as np

from wellwright.case.loaded import LoadedCase
from wellwright.optimize.blackbox import ACCURATE, Outcomes, Points
from wellwright.optimize.refinement import ROUNDS, reserve
from wellwright.optimize.search import Search
from wellwright.simulators.engine import Failure
from wellwright.study.selection import BUILTIN_CANDIDATES, EXTERNAL_CANDIDATES
from wellwright.workers.box import FieldBox
from wellwright.workers.workers import Workers

MOST_BATCHES = 40
MOST_SECONDS = 5.0


class ExpectedBatch(NamedTuple):
    plans: int  # each on every realization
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
        super().__init__(loaded.problem, workers)
        self._optima = self.space.sample(self.objectives, np.random.default_rng(0))
        self.calls: list[tuple[Points, str, float]] = []

    def evaluate(self, points: Points, mode: str) -> Outcomes:
        self.calls.append((points, mode, process_time()))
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
    batches = [ExpectedBatch(len(points), mode == ACCURATE) for points, mode, _ in box.calls]
    # Before these, the method loads its libraries.
    warm = box.calls[len(box.calls) // 2 :]
    seconds_each = (warm[-1][2] - warm[0][2]) / max(len(warm) - 1, 1)
    if cut_short:
        batches = _to_the_budget(batches, spec.budget // box.cost, loaded)
    points = np.vstack([points for points, _, _ in box.calls])
    spread = np.random.default_rng(0).permutation(points[1:])
    return Rehearsal(
        batches,
        list(_for_the_report(loaded, workers, was_cheap=not batches[0].accurate)),
        seconds_each * sum(batch.repeats for batch in batches),
        np.vstack([box.starts[:1], spread]),
    )


def _to_the_budget(
    seen: list[ExpectedBatch], plans: int, loaded: LoadedCase
) -> list[ExpectedBatch]:
    refinement = []
    if not seen[0].accurate:
        kept = reserve(plans, loaded.problem.objectives, bool(loaded.case.limits))
        size = max(kept // ROUNDS, 2)
        refinement = [ExpectedBatch(size, True, kept / size)]
        seen, plans = [batch for batch in seen if not batch.accurate], plans - kept
    early, late = seen[: len(seen) // 2], seen[len(seen) // 2 :]
    left = plans - sum(batch.plans for batch in early)
    repeats = left / sum(batch.plans for batch in late)
    return [*early, *(batch._replace(repeats=repeats) for batch in late), *refinement]


def _for_the_report(
    loaded: LoadedCase, workers: Workers, was_cheap: bool
) -> Iterator[ExpectedBatch]:
    yield ExpectedBatch(2 if was_cheap else 1, True)  # the baseline, and the start plan
    yield ExpectedBatch(1, True, 1 / loaded.problem.cost)  # the best plan's saturation maps
    drilled = sum(well.drilling is not None for well in loaded.case.wells)
    if drilled and len(loaded.case.wells) > 1:  # else the plan without its well is the baseline
        yield ExpectedBatch(drilled, True)
    if was_cheap:
        builtin = workers.engines[0].name == "builtin"
        if limits := len(loaded.case.limits):
            yield ExpectedBatch(
                limits * (BUILTIN_CANDIDATES if builtin else EXTERNAL_CANDIDATES), True
            )


def simulations_in(batches: list[ExpectedBatch], realizations: int) -> int:
    return ceil(sum(batch.plans * batch.repeats for batch in batches) * realizations - 1e-6)
