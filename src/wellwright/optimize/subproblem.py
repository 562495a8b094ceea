"""What a method sees: a space, and batches scored by one objective and one violation."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from wellwright.optimize.archive import Archive
from wellwright.optimize.blackbox import Indices, Mask, Points, Space, Vector
from wellwright.optimize.dominance import Filter
from wellwright.optimize.driver import Driver

Objective: TypeAlias = Callable[[NDArray[np.float64]], Vector]
"""Turns (m, objectives) into the (m,) values to minimize."""

IDLE_BATCHES = 200
"""Cached and rejected points spend no budget, so this many batches of them in a row end a run."""


class Scores(NamedTuple):
    x: Points
    f: Vector
    h: Vector
    rows: Indices
    unfiltered: bool
    """Whether the problem's filter accepted any of the points."""


class _Ended(Exception):
    """Unwinds the method of one problem. Its argument is the reason."""


@dataclass
class Subproblem:
    """A single-objective view of the black box, with its own filter and share of the budget."""

    driver: Driver
    space: Space
    mode: str
    objective: Objective | None = None
    """By default, the first."""
    allowance: float = np.inf
    """The points that it may still pay for."""
    relaxation: str | None = None
    """The mode for points that lie between categories."""
    filter: Filter = field(default_factory=Filter, init=False)
    _idle_batches: int = field(default=0, init=False)

    @property
    def remaining(self) -> int:
        return int(min(self.allowance, self.driver.remaining))

    @property
    def archive(self) -> Archive:
        return self.driver.archive(self.mode)

    def inside(self, rows: Indices) -> Indices:
        """Those rows of the archive that did not fail, and lie within this problem's bounds."""
        x = self.archive.x[rows]
        within = ((self.space.lower <= x) & (x <= self.space.upper)).all(axis=1)
        return rows[within & (self.archive.h[rows] < np.inf)]

    def subproblem(self, allowance: int, **changes: Any) -> "Subproblem":
        return replace(self, allowance=max(allowance, 1), **changes)

    def evaluate(self, points: Points) -> Scores:
        """Project the points onto the space, score them, and offer them to the filter."""
        x = self.space.project(points)
        spent, rejections = self.driver.simulations, self.driver.rejections
        f, h, rows = self._score(x)
        scores = Scores(x, f, h, rows, self.filter.offer(x, f, h))
        self._idle_batches = 0 if self.driver.simulations > spent else self._idle_batches + 1
        if self.allowance <= 0:
            raise _Ended("budget")
        if self._idle_batches >= IDLE_BATCHES:
            raise _Ended("rejections" if self.driver.rejections > rejections else "stalled")
        return scores

    def _score(self, x: Points) -> tuple[Vector, Vector, Indices]:
        f, h, rows = np.full(len(x), np.inf), np.empty(len(x)), np.empty(len(x), dtype=np.intp)
        # A point with whole values is a real one: it shares the cache, and may be the result.
        between = ((x != np.rint(x)) & self.space.relaxable).any(axis=1)
        between &= self.relaxation is not None
        values = np.full((len(x), self.driver.box.objectives), np.inf)
        for mode, its in ((self.mode, ~between), (self.relaxation, between)):
            if mode is not None:
                before = self.driver.evaluated
                rows[its], h[its] = self.driver.evaluate(x[its], mode, self.allowance)
                self.allowance -= self.driver.evaluated - before
                known = its & (rows >= 0)
                values[known] = self.driver.archive(mode).f[rows[known]]
        succeeded = values[:, 0] < np.inf
        f[succeeded] = self.objective(values[succeeded]) if self.objective else values[succeeded, 0]
        return f, h, rows


Solver: TypeAlias = Callable[[Subproblem, Points, Generator], str]
"""A method with its settings bound. It takes start points, and returns why it stopped."""


def solve(method: Solver, problem: Subproblem, starts: Points, rng: Generator) -> str:
    """Run a method until it returns, stalls or has spent its allowance. Returns the reason."""
    try:
        if not problem.space.free.any():
            problem.evaluate(starts[:1])
            return "complete"
        return method(problem, problem.space.project(starts), rng)
    except _Ended as finished:
        return str(finished)


def holding(space: Space, held: Mask, point: Vector) -> Space:
    """The space with some decisions held at their values in `point`."""
    lower, upper = np.where(held, point, space.lower), np.where(held, point, space.upper)
    return replace(space, lower=lower, upper=upper)
