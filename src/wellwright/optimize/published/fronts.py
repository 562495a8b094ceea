"""Two objectives as a series of single-objective searches (Isebor 2013, 6.1 and 6.2)."""

from collections import Counter
from dataclasses import replace

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from wellwright.optimize.blackbox import Points, Vector
from wellwright.optimize.dominance import extent, scaled
from wellwright.optimize.published.inner import InnerMethod
from wellwright.optimize.subproblem import Objective, Subproblem, solve

MESH_PER_GAP = 1e-3
"""An inner run ends on a mesh of this times the squared gap that it fills (fig. 6.5)."""
IDLE_RUNS = 5


def weighted_sum(weights: Vector) -> Objective:
    """Equation 6.2."""
    return lambda f: f @ weights


def product(reference: Vector, scale: Vector) -> Objective:
    """Equation 6.4."""
    return lambda f: -np.prod(np.maximum((reference - f) / scale, 0.0) ** 2, axis=1)


def sparsest(front: NDArray[np.float64], weights: Vector) -> tuple[int, Vector, float]:
    """The point with the widest weighted gaps, its reference point, and that measure."""
    gaps = (np.diff(scaled(front), axis=0) ** 2).sum(axis=1)
    if len(front) == 2:
        return 1, front.max(axis=0), gaps[0] / (weights[1] + 1)
    measures = (gaps[:-1] + gaps[1:]) / (weights[1:-1] + 1)
    j = int(np.argmax(measures)) + 1
    return j, np.array([front[j + 1, 0], front[j - 1, 1]]), measures[j - 1]


def _minimize(
    problem: Subproblem,
    objective: Objective,
    starts: Points,
    rng: Generator,
    inner: InnerMethod,
    allowance: int,
) -> None:
    """One inner run, from the best point so far for its objective."""
    archive = problem.archive
    if len(front := archive.front()):
        starts = archive.x[front[np.argmin(objective(archive.f[front]))]][None]
    elif (row := archive.best()) is not None:
        starts = archive.x[row][None]
    solve(inner, problem.subproblem(allowance, objective=objective), starts, rng)


def bipsomads(
    problem: Subproblem, starts: Points, rng: Generator, inner: InnerMethod, runs: int
) -> str:
    """Minimize each objective, then fill the sparsest part of the front (fig. 6.5).

    Runs that end early on their mesh leave budget for further runs.
    """
    archive, allowance = problem.archive, problem.remaining // runs
    visits: Counter[int] = Counter()
    idle = 0
    ends_known = False
    while idle < IDLE_RUNS:
        evaluated = archive.size
        rows = archive.front()
        if not ends_known or len(rows) < 2:
            for weights in np.eye(2):
                _minimize(problem, weighted_sum(weights), starts, rng, inner, allowance)
            ends_known = True
        else:
            front = archive.f[rows]
            j, reference, gap = sparsest(front, np.array([visits[row] for row in rows]))
            visits[rows[j]] += 1
            subproblem = problem.subproblem(allowance, objective=product(reference, extent(front)))
            coarse = replace(inner, last_mesh=max(inner.last_mesh, MESH_PER_GAP * gap))
            solve(coarse, subproblem, archive.x[rows[j]][None], rng)
        idle = idle + 1 if archive.size == evaluated else 0
    return "stalled"


def weighted(
    problem: Subproblem, starts: Points, rng: Generator, inner: InnerMethod, weights: int
) -> str:
    """Minimize weighted sums. The two ends go first, because they set the objectives' scales."""
    archive = problem.archive
    shares = [1.0, 0.0, *np.linspace(0, 1, weights)[1:-1]]
    scale = np.ones(2)
    for done, share in enumerate(shares):
        if done == 2 and len(front := archive.front()):
            scale = extent(archive.f[front])
        objective = weighted_sum(np.array([share, 1 - share]) / scale)
        _minimize(problem, objective, starts, rng, inner, problem.remaining // (weights - done))
    return "complete"
