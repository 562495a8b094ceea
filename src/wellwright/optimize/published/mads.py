"""Mesh adaptive direct search with a filter (Isebor 2013, 2.2)."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from wellwright.optimize.blackbox import Points, Space, Vector
from wellwright.optimize.subproblem import Subproblem

IDLE_SUCCESSES = 3
"""A filter can accept points for ever while the best stands still. After this many such polls in
a row the next counts as a failure, so that the mesh shrinks and a swarm gets its turn."""


def orthogonal_directions(size: int, reach: float, rng: Generator) -> NDArray[np.float64]:
    """Rows of whole numbers, orthogonal and of one length, which is at most `reach` (OrthoMADS).

    They are the Householder reflection of the longest whole vector along a random line that fits.
    """
    line = rng.standard_normal(size)
    line /= np.linalg.norm(line)
    lengths = np.linspace(0.5 / np.abs(line).max(), np.sqrt(reach) + np.sqrt(size) / 2, 32)
    whole = np.rint(np.outer(lengths, line))
    whole[0] = np.arange(size) == np.argmax(np.abs(line))
    q = whole[np.flatnonzero((whole**2).sum(axis=1) <= reach)[-1]]
    return (q @ q) * np.eye(size) - 2 * np.outer(q, q)


@dataclass
class Mesh:
    """The mesh and poll sizes of figure 2.4, as shares of each decision's range."""

    space: Space
    first_mesh: float = 0.2
    last_mesh: float = 1e-12
    extended_stencil: bool = True
    level: int = 0

    @property
    def size(self) -> float:
        return self.first_mesh * 0.5 ** max(self.level, 0)

    @property
    def poll_size(self) -> float:
        return self.first_mesh * 0.5 ** (self.level / 2)

    @property
    def converged(self) -> bool:
        return self.size < min(self.last_mesh, self.first_mesh)

    def contract(self) -> None:
        self.level += 1

    def expand(self) -> None:
        # A poll wider than the space would only land on its bounds.
        if self.poll_size * np.sqrt(2) <= 1:
            self.level -= 1

    def stencil(self, centre: Vector, rng: Generator) -> Points:
        """The poll points: 2n directions, or every other category in place of a decision's two."""
        space = self.space
        listed = space.free & space.categorical & self.extended_stencil
        # An integer's mesh stops at one. It then leaves the others' directions, which go on.
        unit = space.granularity
        at_unit_mesh = space.free & ~listed & (self.poll_size * space.span < 2 * unit)
        turning = space.free & ~listed & ~at_unit_mesh
        steps = np.zeros((np.count_nonzero(turning), space.size))
        if len(steps):
            directions = orthogonal_directions(len(steps), self.poll_size / self.size, rng)
            steps[:, turning] = directions * self.size * space.span[turning]
        steps = np.where(space.integer, np.rint(steps), steps)
        steps = np.vstack([steps, _axes(at_unit_mesh) * unit])
        others = [_other_categories(space, centre, index) for index in np.flatnonzero(listed)]
        return np.vstack([centre + steps, centre - steps, *others])


def _axes(chosen: NDArray[np.bool_]) -> Points:
    return (np.flatnonzero(chosen)[:, None] == np.arange(len(chosen))).astype(float)


def _other_categories(space: Space, centre: Vector, index: np.intp) -> Points:
    """The extended stencil of section 5.1.4, for one decision."""
    categories = np.arange(space.lower[index], space.upper[index] + 1)
    points = np.tile(centre, (len(categories), 1))
    points[:, index] = categories
    return points[categories != centre[index]]


def poll_while_successful(
    problem: Subproblem, mesh: Mesh, fallback: Vector, rng: Generator, secondary: bool = False
) -> None:
    """Poll and expand while the filter accepts a point, then contract."""
    idle = 0
    while True:
        best = problem.filter.best
        centre = (problem.filter.least_infeasible if secondary else None) or best
        scores = problem.evaluate(mesh.stencil(centre.x if centre else fallback, rng))
        idle = idle + 1 if problem.filter.best is best else 0
        if not scores.unfiltered or idle > IDLE_SUCCESSES:
            break
        mesh.expand()
    mesh.contract()


def mads(problem: Subproblem, starts: Points, rng: Generator, **mesh_settings: Any) -> str:
    """Poll around the best point and the least infeasible in turn (fig. 2.4, section 2.2.2)."""
    mesh = Mesh(problem.space, **mesh_settings)
    problem.evaluate(starts)
    secondary = False
    while not mesh.converged:
        poll_while_successful(problem, mesh, starts[0], rng, secondary)
        secondary = not secondary
    return "converged"
