"""The method that solves each subproblem of a nested method."""

from dataclasses import dataclass

from numpy.random import Generator

from wellwright.optimize.blackbox import Points
from wellwright.optimize.published.mads import mads
from wellwright.optimize.published.pso import pso, pso_mads
from wellwright.optimize.subproblem import Subproblem

FEWEST_MOVES = 30
"""A swarm that spends its allowance in a few batches is only a random search, so by default a
small allowance gets fewer than the usual 50 particles."""


@dataclass(frozen=True)
class InnerMethod:
    inner: str = "pso-mads"
    swarm_size: int | None = None
    first_mesh: float = 0.2
    last_mesh: float = 1e-12
    extended_stencil: bool = True

    def __call__(self, problem: Subproblem, starts: Points, rng: Generator) -> str:
        mesh = (self.first_mesh, self.last_mesh, self.extended_stencil)
        swarm_size = self.swarm_size or min(max(problem.remaining // FEWEST_MOVES, 5), 50)
        if self.inner == "mads":
            return mads(problem, starts, rng, *mesh)
        if self.inner == "pso":
            return pso(problem, starts, rng, swarm_size)
        return pso_mads(problem, starts, rng, swarm_size, *mesh)
