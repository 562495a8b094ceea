"""The default method: each batch is shared between descents and an evolution."""

import numpy as np
from numpy.random import Generator

from wellwright.optimize.auto.evolution import repaired
from wellwright.optimize.auto.rounds import Rounds
from wellwright.optimize.auto.terrain import Terrain
from wellwright.optimize.blackbox import Points
from wellwright.optimize.problem import Problem
from wellwright.optimize.published.mads import Mesh
from wellwright.optimize.published.pso import Swarm

OPENING = 0.08
"""The share of the budget that goes to start points."""
LAYOUT_STARTS, LEVEL_STARTS = 160, 64
"""The most that are drawn from a guide, with integers to place and without."""


def auto(problem: Problem, starts: Points, rng: Generator, batch: int | None = None) -> str:
    """Runs until the driver stops it, since a restart can always use what is left."""
    terrain = Terrain(problem.space, problem.driver.box.guide)
    problem.evaluate(starts)
    _open(problem, terrain, starts, rng, batch or default_batch(problem))
    while True:
        _search(problem, terrain, rng, batch)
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
    most = 20 * problem.space.size + 40
    if guide.starts:
        most = LAYOUT_STARTS if terrain.has_layout else LEVEL_STARTS
    batches = round(min(OPENING * problem.remaining, most) / batch)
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


def _search(problem: Problem, terrain: Terrain, rng: Generator, batch: int | None) -> None:
    """Search until only the closing polls' share of the present budget is left."""
    limit, closing = problem.driver.limit, _closing_share(problem)
    rounds = Rounds(problem, terrain, rng)
    while problem.driver.limit == limit:
        size = batch or default_batch(problem)
        hurries = _should_hurry(problem, terrain, size)
        rounds.play(2 * size if hurries and not batch else size, look_ahead=hurries)
        if 0 < problem.remaining <= closing:
            return


def _should_hurry(problem: Problem, terrain: Terrain, size: int) -> bool:
    """Whether to prepare each batch during the one before, and so without its results.

    A box with lanes is fast, and would wait for the models. A long evolution can spare the news,
    but descents, which do most of the work where there is no layout, cannot.
    """
    driver = problem.driver
    evolves = terrain.has_layout or driver.box.objectives == 2
    long = driver.limit >= 100 * size and driver.evaluated >= 20 * size
    return driver.box.lanes > 1 and evolves and long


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
