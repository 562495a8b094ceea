"""What a method sees: a space, and batches scored by one objective and one violation."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from wellwright.optimize.blackbox import Indices, Mask, Points, Space, Vector
from wellwright.optimize.dominance import Filter
from wellwright.optimize.driver import Answers, Driver
from wellwright.optimize.record import Record

Objective: TypeAlias = Callable[[NDArray[np.float64]], Vector]
"""Turns (m, objectives) into the (m,) values to minimize."""

IDLE_BATCHES = 200
"""Cached and rejected points spend no budget, so this many batches of them in a row end a run."""


def first_objective(f: NDArray[np.float64]) -> Vector:
    return f[:, 0]


class Scores(NamedTuple):
    x: Points
    f: Vector
    h: Vector
    rows: Indices
    unfiltered: bool
    """Whether the problem's filter accepted any of the points."""


class _Finished(Exception):
    """Unwinds the method of one problem. Its argument is the reason."""


@dataclass
class Problem:
    """A single-objective view of the black box, with its own filter and share of the budget."""

    driver: Driver
    space: Space
    mode: str
    objective: Objective = first_objective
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
    def record(self) -> Record:
        return self.driver.record(self.mode)

    def subproblem(self, allowance: int, **changes: Any) -> "Problem":
        return replace(self, allowance=max(allowance, 1), **changes)

    def evaluate(self, points: Points) -> Scores:
        """Project the points onto the space, score them, and offer them to the filter."""
        x = self.space.project(points)
        evaluated, rejections = self.driver.evaluated, self.driver.rejections
        values, h, rows = self._answer(x)
        f = np.full(len(x), np.inf)
        sound = values[:, 0] < np.inf
        f[sound] = self.objective(values[sound])
        scores = Scores(x, f, h, rows, self.filter.offer(x, f, h))
        paid = self.driver.evaluated - evaluated
        self.allowance -= paid
        self._idle_batches = 0 if paid else self._idle_batches + 1
        if self.allowance <= 0:
            raise _Finished("budget")
        if self._idle_batches >= IDLE_BATCHES:
            raise _Finished("rejections" if self.driver.rejections > rejections else "stalled")
        return scores

    def _answer(self, x: Points) -> Answers:
        if self.relaxation is None:
            return self.driver.evaluate(x, self.mode, self.allowance)
        # A point with whole values is a real one: it shares the cache, and may be the result.
        between = ((x != np.rint(x)) & self.space.relaxable).any(axis=1)
        before = self.driver.evaluated
        whole = self.driver.evaluate(x[~between], self.mode, self.allowance)
        left = self.allowance - (self.driver.evaluated - before)
        relaxed = self.driver.evaluate(x[between], self.relaxation, left)
        order = np.argsort(np.argsort(between, kind="stable"))
        return Answers(*(np.concatenate(pair)[order] for pair in zip(whole, relaxed, strict=True)))


Solver: TypeAlias = Callable[[Problem, Points, Generator], str]
"""A method with its settings bound. It takes start points, and returns why it stopped."""


def solve(method: Solver, problem: Problem, starts: Points, rng: Generator) -> str:
    """Run a method until it returns, stalls or has spent its allowance. Returns the reason."""
    try:
        if not problem.space.free.any():
            problem.evaluate(starts[:1])
            return "complete"
        return method(problem, problem.space.project(starts), rng)
    except _Finished as finished:
        return str(finished)


def holding(space: Space, held: Mask, point: Vector) -> Space:
    """The space with some decisions held at their values in `point`."""
    lower, upper = np.where(held, point, space.lower), np.where(held, point, space.upper)
    return replace(space, lower=lower, upper=upper)
