"""The default method: each batch is shared between descents and an evolution."""

from collections import deque

import numpy as np
from numpy.random import Generator

from wellwright.optimize.auto.ascent import climbed
from wellwright.optimize.auto.evolution import Evolution, repaired
from wellwright.optimize.auto.metric import DistanceMetric
from wellwright.optimize.auto.population import Population
from wellwright.optimize.auto.restarts import restart_policy
from wellwright.optimize.auto.shape_learning import (
    ShapeLearning,
    generation_size,
    has_shape,
    limits_bind,
)
from wellwright.optimize.blackbox import Indices, Points
from wellwright.optimize.local_model import one_thread
from wellwright.optimize.published.mads import Mesh
from wellwright.optimize.published.pso import Swarm
from wellwright.optimize.subproblem import Subproblem

INITIAL_SHARE = 0.08
"""The share of the budget that goes to start points."""
STARTS_WITH_INTEGERS, STARTS_WITHOUT = 160, 64
"""The most that are drawn from a guide, with integers to place and without."""


def auto(problem: Subproblem, starts: Points, rng: Generator, batch: int | None) -> str:
    """Runs until the driver stops it, since a restart can always use what is left."""
    metric = DistanceMetric(problem.space, problem.driver.box.guide)
    starts = climbed(problem, starts, rng, batch)
    problem.evaluate(starts)
    _sample(problem, metric, starts, rng, batch or default_batch(problem))
    while True:
        _search(problem, metric, rng, batch)
        _final_polls(problem, rng)


def default_batch(problem: Subproblem) -> int:
    """Enough to fill the lanes and to model the space, while leaving a dozen batches or more."""
    lanes, budget = problem.driver.box.lanes, problem.driver.budget
    wanted = max(min(int(problem.space.free.sum()) + 5, 32), 2 * lanes)
    if has_shape(problem) and not limits_bind(problem):
        wanted = max(min(generation_size(problem), 32), 2 * lanes)
    size = max(min(wanted, budget // 12), 4)
    return size - size % lanes if size >= lanes else size


def _sample(
    problem: Subproblem, metric: DistanceMetric, starts: Points, rng: Generator, batch: int
) -> None:
    """The initial sample: varied points, and at least one that does not fail."""
    archive, guide = problem.archive, metric.guide
    most = 20 * problem.space.size + 40
    if guide.starts:
        most = STARTS_WITH_INTEGERS if metric.has_integer_parts else STARTS_WITHOUT
    batches = round(min(INITIAL_SHARE * problem.remaining, most) / batch)
    for _ in range(max(batches, 1)):
        drawn = (guide.starts or problem.space.sample)(2 * batch, rng)
        points = metric.align(repaired(problem, drawn, rng), starts[0])
        unseen = problem.driver.unseen(points, problem.mode)
        problem.evaluate(points[unseen[:batch]] if len(unseen) else points)
    if archive.best() is None:
        # The screen is free, so a swarm can climb its violation until a point gets through.
        swarm = Swarm(problem, starts, rng, max(batch, 30))
        while archive.best() is None:
            swarm.step()


def _search(problem: Subproblem, metric: DistanceMetric, rng: Generator, batch: int | None) -> None:
    """Search until only the final polls' reserve of the present budget is left."""
    budget, reserve = problem.driver.budget, _poll_reserve(problem)
    batches = Batches(problem, metric, rng)
    while problem.driver.budget == budget:
        size = batch or default_batch(problem)
        pipelined = _should_pipeline(problem, metric, size)
        batches.evaluate_next(2 * size if pipelined and not batch else size, pipelined=pipelined)
        if 0 < problem.remaining <= reserve:
            return


def _should_pipeline(problem: Subproblem, metric: DistanceMetric, size: int) -> bool:
    """Whether to prepare each batch during the one before, and so without its results.

    A box with lanes is fast, and would wait for the models. A long evolution can wait for
    the results, but descents, which do most of the work unless parts have integers, cannot.
    """
    driver = problem.driver
    evolves = metric.has_integer_parts or driver.box.objectives > 1
    long = driver.budget >= 100 * size and driver.evaluated >= 20 * size
    return driver.box.lanes > 1 and evolves and long


def _poll_reserve(problem: Subproblem) -> int:
    poll = 2 * np.count_nonzero(problem.space.free)
    affordable = problem.driver.box.objectives == 1 and problem.driver.budget >= 25 * poll
    return int(poll) if affordable else 0


def _final_polls(problem: Subproblem, rng: Generator) -> None:
    """Poll around the best point, which tests it in directions that no model chose."""
    mesh = Mesh(problem.space, first_mesh=0.002, last_mesh=1e-4)
    while 0 < problem.remaining <= _poll_reserve(problem) and not mesh.converged:
        best = problem.filter.best
        assert best
        problem.evaluate(mesh.stencil(best.x, rng))
        if problem.filter.best is best:
            mesh.contract()


class Batches:
    """Shares each batch between a descent and the evolution, and gives both its results."""

    def __init__(self, problem: Subproblem, metric: DistanceMetric, rng: Generator) -> None:
        self._problem, self._budget = problem, problem.driver.budget
        size = int(np.clip(self._budget // 50, 10, 60))
        rows = problem.inside(np.arange(problem.archive.size))
        self._population = Population(problem.archive, rows, metric, size)
        with one_thread():
            self._admit(rows)
        self._evolution = Evolution(problem, self._population, rng)
        policy = ShapeLearning if has_shape(problem) else restart_policy
        self._policy = policy(problem, self._population, rng)
        self._ready: deque[Points] = deque()
        self._local_counts: deque[int] = deque()
        """The descent's points in each batch that is prepared, and not yet learned from."""
        self._answers: deque[Indices] = deque()

    def evaluate_next(self, size: int, pipelined: bool) -> None:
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
