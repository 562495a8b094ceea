"""A field's problem and the workers that simulate it, as one black box for a search."""

from collections.abc import Iterator
from contextlib import closing
from itertools import islice

import numpy as np

from wellwright.deck.wells.schedule import Schedule
from wellwright.field.problem import FieldProblem
from wellwright.optimize.blackbox import (
    ACCURATE,
    CHEAP,
    Indices,
    Outcomes,
    Points,
    SearchGuide,
    Space,
)
from wellwright.optimize.ensemble import Ensemble
from wellwright.workers.pool import Answers
from wellwright.workers.workers import Workers

SIMULATIONS_HELD = 256  # their volumes are boiled down to outcomes before more are taken


class FieldBox:
    def __init__(self, problem: FieldProblem, workers: Workers) -> None:
        self._problem, self._workers = problem, workers
        self.space: Space = problem.space
        self.starts, self.objectives, self.cost = problem.starts, problem.objectives, problem.cost
        self.keys, self.screen, self.hand_over = problem.keys, problem.screen, problem.hand_over
        self.lanes = workers.engines[0].batch_size
        self.approximate = workers.engines[0].has_cheap_mode

    @property
    def guide(self) -> SearchGuide:
        return self._problem.guide

    @property
    def ensemble(self) -> Ensemble:
        return self._problem.ensemble

    def evaluate_each(self, points: Points, realizations: Indices) -> Outcomes:
        answers = self._workers.simulate_each(self._pairs(points, realizations), accurate=False)
        return self._outcomes_each(points, realizations, [[answer] for answer in answers])

    def _outcomes_each(self, points: Points, places: Indices, answers: list[Answers]) -> Outcomes:
        groups = [np.flatnonzero(places == place) for place in np.unique(places)]
        parts = [
            self._problem.on(places[rows[:1]].tolist()).outcomes(
                points[rows], CHEAP, [answers[row] for row in rows]
            )
            for rows in groups
        ]
        order = np.argsort(np.concatenate(groups))
        return Outcomes(*(np.vstack(values)[order] for values in zip(*parts, strict=True)))

    def _pairs(self, points: Points, realizations: Indices) -> Iterator[tuple[Schedule, int]]:
        numbers = [self._problem.realizations[place] for place in realizations]
        return zip(self._problem.schedules(points, CHEAP), numbers, strict=True)

    def evaluate(self, points: Points, mode: str) -> Outcomes:
        schedules = self._problem.schedules(points, mode)
        size = max(1, SIMULATIONS_HELD // self.cost)
        answers = self._workers.simulate(
            schedules, mode == ACCURATE, (), self._problem.realizations
        )
        with closing(answers):  # type: ignore[type-var]
            parts = [
                self._problem.outcomes(points[first : first + size], mode, [*islice(answers, size)])
                for first in range(0, max(len(points), 1), size)
            ]
        return Outcomes(*map(np.vstack, zip(*parts, strict=True)))
