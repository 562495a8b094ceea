"""Shares each batch between a descent and the evolution, and teaches both its results."""

from collections import deque

import numpy as np
from numpy.random import Generator

from wellwright.optimize.auto.descents import descents_for
from wellwright.optimize.auto.evolution import Evolution
from wellwright.optimize.auto.population import Population
from wellwright.optimize.auto.terrain import Terrain
from wellwright.optimize.blackbox import Indices, Points
from wellwright.optimize.local_model import one_thread
from wellwright.optimize.problem import Problem


class Rounds:
    """A batch may be prepared while the one before it is still being evaluated."""

    def __init__(self, problem: Problem, terrain: Terrain, rng: Generator) -> None:
        self._problem, self._limit = problem, problem.driver.limit
        size = int(np.clip(self._limit // 50, 10, 60))
        self._population = Population(problem.record, terrain, size)
        with one_thread():
            self._admit(np.arange(problem.record.size))
        self._evolution = Evolution(problem, self._population, rng)
        self._descents = descents_for(problem, self._population, rng)
        self._ready: deque[Points] = deque()
        self._local_counts: deque[int] = deque()
        """The descent's points in each batch that is prepared, and not yet learned from."""
        self._answers: deque[Indices] = deque()

    def play(self, size: int, look_ahead: bool) -> None:
        """Evaluate one batch."""
        if not self._ready:
            self._prepare(size)
        if look_ahead:
            self._problem.driver.meanwhile = lambda: self._prepare(size)
        try:
            self._answers.append(self._problem.evaluate(self._ready.popleft()).rows)
        finally:
            self._problem.driver.meanwhile = None

    def _prepare(self, size: int) -> None:
        # The box is called outside, where a user's function keeps all its threads.
        with one_thread():
            while self._answers:
                self._learn(self._answers.popleft(), self._local_counts.popleft())
            local = self._problem.record.x[:0]
            # A descent cannot step again until it knows how its last step went.
            if not any(self._local_counts):
                local = self._problem.space.project(self._descents.propose(size))
            self._local_counts.append(len(local))
            self._ready.append(np.vstack([local, self._evolution.propose(size - len(local))]))

    def _learn(self, rows: Indices, local_count: int) -> None:
        self._descents.learn(rows[:local_count])
        self._evolution.learn(rows[local_count:])
        self._admit(rows[rows >= 0])

    def _admit(self, rows: Indices) -> None:
        self._population.admit(rows, self._problem.driver.evaluated / self._limit)
