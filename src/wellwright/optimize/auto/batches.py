"""Shares each batch between a descent and the evolution, and gives both its results."""

from collections import deque

import numpy as np
from numpy.random import Generator

from wellwright.optimize.auto.evolution import Evolution
from wellwright.optimize.auto.metric import DistanceMetric
from wellwright.optimize.auto.population import Population
from wellwright.optimize.auto.restarts import restart_policy
from wellwright.optimize.blackbox import Indices, Points
from wellwright.optimize.local_model import one_thread
from wellwright.optimize.subproblem import Subproblem


class Batches:
    """A batch may be prepared while the one before it is still being evaluated."""

    def __init__(self, problem: Subproblem, metric: DistanceMetric, rng: Generator) -> None:
        self._problem, self._budget = problem, problem.driver.budget
        size = int(np.clip(self._budget // 50, 10, 60))
        rows = problem.inside(np.arange(problem.archive.size))
        self._population = Population(problem.archive, rows, metric, size)
        with one_thread():
            self._admit(rows)
        self._evolution = Evolution(problem, self._population, rng)
        self._policy = restart_policy(problem, self._population, rng)
        self._ready: deque[Points] = deque()
        self._local_counts: deque[int] = deque()
        """The descent's points in each batch that is prepared, and not yet learned from."""
        self._answers: deque[Indices] = deque()

    def evaluate_next(self, size: int, pipelined: bool) -> None:
        """Evaluate one batch."""
        if not self._ready:
            self._prepare(size)
        if pipelined:
            self._problem.driver.background = lambda: self._prepare(size)
        try:
            self._answers.append(self._problem.evaluate(self._ready.popleft()).rows)
        finally:
            self._problem.driver.background = None

    def _prepare(self, size: int) -> None:
        # The box is called outside, where a user's function keeps all its threads.
        with one_thread():
            while self._answers:
                self._learn(self._answers.popleft(), self._local_counts.popleft())
            local = self._problem.archive.x[:0]
            # A descent cannot step again until it knows how its last step went.
            if not any(self._local_counts):
                local = self._problem.space.project(self._policy.propose(size))
            self._local_counts.append(len(local))
            self._ready.append(np.vstack([local, self._evolution.propose(size - len(local))]))

    def _learn(self, rows: Indices, local_count: int) -> None:
        self._policy.learn(rows[:local_count])
        self._evolution.learn(rows[local_count:])
        self._admit(rows[rows >= 0])

    def _admit(self, rows: Indices) -> None:
        self._population.admit(rows, self._problem.driver.evaluated / self._budget)
