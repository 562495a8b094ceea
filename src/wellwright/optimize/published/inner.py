"""The method that solves each subproblem of a nested method."""

from dataclasses import dataclass

from numpy.random import Generator

from wellwright.optimize.blackbox import Points
from wellwright.optimize.problem import Problem
from wellwright.optimize.published.mads import mads
from wellwright.optimize.published.pso import pso, pso_mads


@dataclass(frozen=True)
class Inner:
    inner: str = "pso-mads"
    swarm_size: int = 50
    first_mesh: float = 0.2
    last_mesh: float = 1e-12
    extended_stencil: bool = True

    def __call__(self, problem: Problem, starts: Points, rng: Generator) -> str:
        mesh = (self.first_mesh, self.last_mesh, self.extended_stencil)
        # A swarm that took a small allowance in one batch would be a random search.
        swarm_size = min(self.swarm_size, max(problem.remaining // 4, 2))
        if self.inner == "mads":
            return mads(problem, starts, rng, *mesh)
        if self.inner == "pso":
            return pso(problem, starts, rng, swarm_size)
        return pso_mads(problem, starts, rng, swarm_size, *mesh)
