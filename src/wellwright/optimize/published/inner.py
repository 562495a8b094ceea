"""The method that solves each subproblem of a nested method."""

from dataclasses import asdict, dataclass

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
    inner: str
    swarm_size: int | None
    first_mesh: float
    last_mesh: float
    extended_stencil: bool

    def __call__(self, problem: Subproblem, starts: Points, rng: Generator) -> str:
        mesh = asdict(self)
        inner, given_size = mesh.pop("inner"), mesh.pop("swarm_size")
        swarm_size = given_size or min(max(problem.remaining // FEWEST_MOVES, 5), 50)
        if inner == "mads":
            return mads(problem, starts, rng, **mesh)
        if inner == "pso":
            return pso(problem, starts, rng, swarm_size, iterations=None)
        return pso_mads(problem, starts, rng, swarm_size, **mesh)
