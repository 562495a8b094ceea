"""The default method: each batch is shared between descents and an evolution."""

import numpy as np
from numpy.random import Generator

from wellwright.optimize.auto.descents import descents_for
from wellwright.optimize.auto.evolution import Evolution, repaired
from wellwright.optimize.auto.population import Population
from wellwright.optimize.auto.terrain import Terrain
from wellwright.optimize.blackbox import Points
from wellwright.optimize.local_model import one_thread
from wellwright.optimize.problem import Problem
from wellwright.optimize.published.mads import Mesh
from wellwright.optimize.published.pso import Swarm

OPENING = 0.08
"""The share of the budget that goes to start points."""


def auto(problem: Problem, starts: Points, rng: Generator, batch: int | None = None) -> str:
    """Runs until the driver stops it, since a restart can always use what is left."""
    terrain = Terrain(problem.space, problem.driver.box.guide)
    problem.evaluate(starts)
    _open(problem, terrain, starts, rng, batch or default_batch(problem))
    while True:
        _search(problem, terrain, rng, batch or default_batch(problem))
        _close(problem, rng)


def default_batch(problem: Problem) -> int:
    """Enough to fill the lanes and to model the space, while leaving a dozen rounds or more."""
    lanes, budget = problem.driver.box.lanes, problem.driver.limit
    wanted = max(min(int(problem.space.free.sum()) + 5, 32), 2 * lanes)
    size = max(min(wanted, budget // 12), 4)
    return size - size % lanes if size >= lanes else size


def _open(problem: Problem, terrain: Terrain, starts: Points, rng: Generator, batch: int) -> None:
    """Evaluate varied start points, and at least one that does not fail."""
    record, guide = problem.record, terrain.guide
    batches = round(min(OPENING * problem.remaining, 20 * problem.space.size + 40) / batch)
    for _ in range(max(batches, 1)):
        drawn = (guide.starts or problem.space.sample)(2 * batch, rng)
        points = terrain.align(repaired(problem, drawn, rng), starts[0])
        novel = problem.driver.novel(points, problem.mode)
        problem.evaluate(points[novel[:batch]] if len(novel) else points)
    if record.best() is None:
        # The screen is free, so a swarm can climb its violation until a point gets through.
        swarm = Swarm(problem, starts, rng, max(batch, 30))
        while record.best() is None:
            swarm.step()


def _search(problem: Problem, terrain: Terrain, rng: Generator, batch: int) -> None:
    """Search until only the closing polls' share of the present budget is left."""
    driver, record = problem.driver, problem.record
    limit = driver.limit
    population = Population(record, terrain, int(np.clip(limit // 50, 10, 60)))
    with one_thread():
        population.admit(np.arange(record.size), driver.evaluated / limit)
    evolution = Evolution(problem, population, rng)
    descents = descents_for(problem, population, rng)
    closing = _closing_share(problem)
    while driver.limit == limit:
        # The box is called outside, where a user's function keeps all its threads.
        with one_thread():
            local = problem.space.project(descents.propose(batch))
            bred = evolution.propose(batch - len(local))
        rows = problem.evaluate(np.vstack([local, bred])).rows
        with one_thread():
            descents.learn(rows[: len(local)])
            evolution.learn(rows[len(local) :])
            population.admit(rows[rows >= 0], driver.evaluated / limit)
        if 0 < problem.remaining <= closing:
            return


def _closing_share(problem: Problem) -> int:
    poll = 2 * np.count_nonzero(problem.space.free)
    affordable = problem.driver.box.objectives == 1 and problem.driver.limit >= 25 * poll
    return int(poll) if affordable else 0


def _close(problem: Problem, rng: Generator) -> None:
    """Poll around the best point, which tests it in directions that no model chose."""
    mesh = Mesh(problem.space, first_mesh=0.002, last_mesh=1e-4)
    while 0 < problem.remaining <= _closing_share(problem) and not mesh.converged:
        best = problem.filter.best
        assert best
        problem.evaluate(mesh.stencil(best.x, rng))
        if problem.filter.best is best:
            mesh.contract()
