"""The default method."""

from numpy.random import Generator

from wellwright.optimize.blackbox import Points
from wellwright.optimize.problem import Problem
from wellwright.optimize.published.fronts import bipsomads
from wellwright.optimize.published.inner import Inner


def auto(problem: Problem, starts: Points, rng: Generator, batch: int | None = None) -> str:
    inner = Inner(swarm_size=max(batch or 48, 2))
    if problem.driver.box.objectives == 2:
        return bipsomads(problem, starts, rng, inner)
    return inner(problem, starts, rng)
