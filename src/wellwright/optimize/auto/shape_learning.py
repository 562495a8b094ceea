"""Where strategies start and stop, in a space whose shape no guide explains."""

import numpy as np
from numpy.random import Generator

from wellwright.optimize.auto.descent import MOST_DECISIONS
from wellwright.optimize.auto.population import Population
from wellwright.optimize.auto.restarts import SETTLED_RADIUS, Multistart
from wellwright.optimize.auto.strategy import FEWEST_POINTS, Strategy
from wellwright.optimize.blackbox import Indices, Points, Vector
from wellwright.optimize.subproblem import Subproblem

WIDE, NARROW, LOCAL = 0.2, 0.1, 0.025
"""First deviations, as shares of each range."""
WITH_INTEGERS = 0.6
"""There, a strategy's share of each batch and of the budget that is left."""
FEWEST_GENERATIONS = 6
SETTLED, CONVERGED_WITH_INTEGERS, CONVERGED = 3e-3, 1e-7, 1e-9
"""The reach at which integers have had their say, and those at which a run has no more to give."""


def has_shape(problem: Subproblem) -> bool:
    """Whether the decisions are few enough, and all lie along lines, for a shape to be learned."""
    box, space = problem.driver.box, problem.space
    ordered = not (space.categorical & space.free).any() and not np.any(space.step)
    few = space.free.sum() <= MOST_DECISIONS
    return bool(box.objectives == 1 and not box.guide.parts and ordered and few)


def limits_bind(problem: Subproblem) -> bool:
    """Whether the lowest value lies beyond a limit. Only descents can follow one."""
    archive = problem.archive
    return bool(archive.size and 0 < archive.h[np.argmin(archive.f[:, 0])] < np.inf)


def generation_size(problem: Subproblem) -> int:
    """Nearly a point for each slope. With integers, the evolution needs a few more."""
    space = problem.space
    spare = 2 if (space.integer & space.free).any() else 0
    return max(round(0.8 * int(space.free.sum())), FEWEST_POINTS) + spare


class ShapeLearning(Multistart):
    """Runs one strategy after another, and leaves the search to descents once limits bind."""

    def __init__(self, problem: Subproblem, population: Population, rng: Generator) -> None:
        super().__init__(problem, population, rng)
        self._strategy: Strategy | None = None
        self._sample = np.arange(self.archive.size)
        self._has_integers = bool(self.metric.ordinal.any())
        self._shape = np.eye(self.metric.continuous.sum())
        """Of the continuous decisions alone, as the latest run left it."""

    def propose(self, batch: int) -> Points:
        if self._strategy and self._has_ended(self._strategy):
            self._end(self._strategy)
        if self._strategy is None:
            points = super().propose(batch)
            if self._strategy is None:
                return points
        share = WITH_INTEGERS if self._has_integers else 1
        return self._strategy.propose(max(round(share * batch), 1))

    def learn(self, rows: Indices) -> None:
        if self._strategy:
            self._strategy.learn(rows)
        else:
            super().learn(rows)

    def restart(self) -> Points | None:
        best, space = self.archive.best(), self.problem.space
        assert best is not None
        if limits_bind(self.problem):
            return super().restart()
        if self.turn == 1 and not self._is_given(best):
            # The middle of the better points is a start that no ripple has drawn aside.
            rows = self.problem.inside(self._sample)
            rows = rows[np.lexsort((self.archive.f[rows, 0], self.archive.h[rows]))]
            self._run(self.archive.x[rows[: len(rows) // 8 + 1]].mean(axis=0), WIDE)
        elif not self._near(np.array([best]), self.visited, 1e-3)[0]:
            self._tune(best)
        elif not self._has_integers:
            wide = self.turn % 4 == 1
            self._run(
                space.sample(4 if wide else 1, self.rng).mean(axis=0), WIDE if wide else NARROW
            )
        elif self.turn % 3 == 2 and (neighbour := self._whole_neighbour(best)) is not None:
            return neighbour
        elif self.turn % 3 == 1:
            self._run(self.archive.x[best], NARROW)
        else:
            self._run(space.sample(1, self.rng)[0], WIDE)
        return None

    def _is_given(self, row: int) -> bool:
        """Whether it is a start that the caller chose, as the middle of the bounds is not."""
        space = self.problem.space
        middle = (self.archive.x[row] == space.project(space.lower + space.span / 2)).all()
        return row < len(self.problem.driver.box.starts) and not middle

    def _run(self, start: Vector, deviation: float) -> None:
        free = self.problem.space.free
        spread = deviation**2 * np.eye(free.sum())
        self._strategy = Strategy(
            self.problem, self.rng, start, free, spread, self._sample, self._allowance()
        )

    def _tune(self, row: int) -> None:
        """Search near one point, with its integers held."""
        if not (moving := self.metric.continuous).any():
            self.start(row)
            return
        self.visited.append(row)
        spread, known = LOCAL**2 * self._shape, np.array([row])
        self._strategy = Strategy(
            self.problem, self.rng, self.archive.x[row], moving, spread, known, self._allowance()
        )

    def _allowance(self) -> float:
        return max(self.problem.remaining, 1) * (WITH_INTEGERS if self._has_integers else 1)

    def _has_ended(self, strategy: Strategy) -> bool:
        if limits_bind(self.problem):
            return True
        if strategy.generations < FEWEST_GENERATIONS:
            return False
        if strategy.row is None:
            return True
        best = int(np.argmin(self.archive.f[:, 0]))
        own, lowest = self.archive.f[[strategy.row, best], 0].tolist()
        if own - 20 * strategy.variation > lowest or strategy.variation <= 1e-13 * abs(own):
            return True
        idle, reach = strategy.idle_generations, strategy.reach
        if strategy.whole.any():
            patience = 0 if 0 < reach < SETTLED else 12
            return (reach < SETTLED_RADIUS and idle > patience) or strategy.progress > 1
        # A leader that nothing has tuned must not wait for the end of the budget.
        if strategy.progress > 0.5 and best < len(self._sample) and best not in self.visited:
            return True
        converged = CONVERGED_WITH_INTEGERS if self._has_integers else CONVERGED
        return reach < converged or (idle > 30 and reach < 1e-3)

    def _end(self, strategy: Strategy) -> None:
        self._strategy = None
        if self._has_integers and not strategy.whole.all():
            self._shape = strategy.gaussian.shape(~strategy.whole)
        if strategy.row is not None and not (strategy.whole.any() or limits_bind(self.problem)):
            self.visited.append(strategy.row)
