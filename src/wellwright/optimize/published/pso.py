"""Particle swarm optimization, alone and as the search step of MADS (Isebor 2013, 2.3, 2.4)."""

from itertools import count
from typing import Any

import numpy as np
from numpy.random import Generator

from wellwright.optimize.blackbox import Indices, Points
from wellwright.optimize.dominance import FilterEntry
from wellwright.optimize.published.mads import Mesh, poll_while_successful
from wellwright.optimize.subproblem import Subproblem

INERTIA = 0.729
ATTRACTION = 1.494
LINKS = 3
"""The particles that each one informs, besides itself, in Clerc's random topology."""
FIRST_SPEED = 0.1
LAST_SPEED = 1e-7
"""Speeds are shares of each decision's range."""


class Swarm:
    """Of a particle's filter only its best feasible or least infeasible point is ever used
    (section 2.3.2), so that point is all that a particle keeps."""

    def __init__(self, problem: Subproblem, starts: Points, rng: Generator, size: int) -> None:
        self.problem, self.rng = problem, rng
        space = problem.space
        self.x = np.vstack([starts, space.sample(max(size - len(starts), 0), rng)])
        self.velocity = FIRST_SPEED * space.span * rng.uniform(-1, 1, self.x.shape)
        self.links = self._random_links()
        self.best_x, self.best_f, self.best_h = (a.copy() for a in problem.evaluate(self.x)[:3])

    @property
    def moving(self) -> bool:
        return bool((np.abs(self.velocity) > LAST_SPEED * self.problem.space.span).any())

    def step(self) -> bool:
        """Move every particle (eq. 2.8, 2.9), and say whether the global best improved."""
        space, before = self.problem.space, self.problem.filter.best
        cognitive, social = ATTRACTION * self.rng.random((2, *self.x.shape))
        self.velocity = (
            INERTIA * self.velocity
            + cognitive * (self.best_x - self.x)
            + social * (self.best_x[self._best_neighbours()] - self.x)
        )
        unbounded = self.x + self.velocity
        self.x = np.clip(unbounded, space.lower, space.upper)
        self.velocity[self.x != unbounded] = 0.0
        x, f, h, *_ = self.problem.evaluate(self.x)
        better = (h < self.best_h) | ((h == self.best_h) & (f < self.best_f))
        self.best_x[better] = x[better]
        self.best_f[better], self.best_h[better] = f[better], h[better]
        improved = self.problem.filter.best is not before
        if not improved:
            self.links = self._random_links()
        return improved

    def adopt(self, found: FilterEntry | None) -> None:
        """Move the best particle to a better point that a poll found."""
        leader = self._order()[0]
        if found and found.rank < (self.best_h[leader], self.best_f[leader]):
            self.x[leader] = self.best_x[leader] = found.x
            self.best_h[leader], self.best_f[leader] = found.rank

    def _order(self) -> Indices:
        return np.lexsort((self.best_f, self.best_h))

    def _random_links(self) -> Indices:
        return self.rng.integers(len(self.x), size=(len(self.x), LINKS))

    def _best_neighbours(self) -> Indices:
        order = self._order()
        rank = np.argsort(order)
        best_seen = rank.copy()
        np.minimum.at(best_seen, self.links, rank[:, None])
        return order[best_seen]


def pso(
    problem: Subproblem, starts: Points, rng: Generator, swarm_size: int, iterations: int | None
) -> str:
    """Fly the swarm until it collapses (section 2.3)."""
    swarm = Swarm(problem, starts, rng, swarm_size)
    for _ in count() if iterations is None else range(iterations):
        if not swarm.moving:
            return "converged"
        swarm.step()
    return "iterations"


def pso_mads(
    problem: Subproblem, starts: Points, rng: Generator, swarm_size: int, **mesh_settings: Any
) -> str:
    """Fly the swarm while it improves, then poll around its best point (fig. 2.8)."""
    swarm = Swarm(problem, starts, rng, swarm_size)
    mesh = Mesh(problem.space, **mesh_settings)
    while not mesh.converged:
        while swarm.moving and swarm.step():
            pass
        poll_while_successful(problem, mesh, starts[0], rng)
        swarm.adopt(problem.filter.best)
    return "converged"
