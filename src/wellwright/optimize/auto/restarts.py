"""Where descents start, and when they stop. There is one policy for each kind of problem."""

from abc import ABC, abstractmethod

import numpy as np
from numpy.random import Generator
from scipy.spatial import KDTree

from wellwright.optimize.auto.descent import Descent
from wellwright.optimize.auto.metric import squared_distances
from wellwright.optimize.auto.population import Population
from wellwright.optimize.auto.trust_region import Scalarization
from wellwright.optimize.blackbox import Indices, Mask, Points
from wellwright.optimize.dominance import scaled
from wellwright.optimize.subproblem import Subproblem

SETTLED_RADIUS = 0.02
"""Below this radius a descent has found its basin, and its model can say how deep that is."""
TUNED_RADIUS = 1e-3
"""Below this radius a descent on a simulator models its noise."""
PATIENCE = 60
"""The iterations after which a descent that does not lead is stopped."""
REMEMBERED = 200
PERTURBATION = 0.15
"""The standard deviation of a perturbation, as a share of each range."""
STALL, STALL_STEPS = 3e-4, 4
"""A descent has ended when its value changes by less than this share in so many steps."""
EVOLUTION_FIRST = 10
"""The points per decision for which evolution has most of a guided search."""


class RestartPolicy(ABC):
    """Keeps one descent going at a time."""

    share = 0.75
    """The most of a batch that it may take."""

    def __init__(self, problem: Subproblem, population: Population, rng: Generator) -> None:
        self.problem, self.population, self.rng = problem, population, rng
        self.archive, self.metric = problem.archive, population.metric
        self.descent: Descent | None = None
        self.visited: list[int] = []
        """The rows at which descents have started and ended."""
        self.turn = 0

    def propose(self, batch: int) -> Points:
        if self.descent and (self.descent.finished or self.should_stop(self.descent)):
            self.visited.append(self.descent.row)
            self.descent = None
        if self.descent is None:
            self.turn += 1
            if (seed := self.restart()) is not None:
                return seed
        if self.descent is None or self.descent.finished:
            return np.empty((0, self.problem.space.size))
        return self.descent.propose(max(int(self._share() * batch), 1))

    def _share(self) -> float:
        driver = self.problem.driver
        if self.metric.has_integer_parts:
            # Early on, a well-tuned point would only shut out better ones that are still untuned.
            return 0.125 if driver.evaluated < 0.7 * driver.budget else 0.3
        # Slopes cost a point for each decision, and the levels of parts are found for far less.
        early = driver.evaluated < EVOLUTION_FIRST * self.problem.space.size
        if early and self.metric.guide.parts:
            return 0.125 if self.archive.has_feasible else 0.25
        return self.share

    def learn(self, rows: Indices) -> None:
        if self.descent and len(rows):
            self.descent.learn(rows)
        elif len(rows) and rows[0] >= 0 and self.archive.h[rows[0]] < np.inf:
            self.start(int(rows[0]))

    def start(self, row: int, goal: Scalarization | None = None) -> None:
        self.visited.append(row)
        self.descent = Descent(self.archive, self.metric, self.rng, row, goal or Scalarization())

    @abstractmethod
    def restart(self) -> Points | None:
        """Start a descent, or return a new point from which to start one, or do neither."""

    @abstractmethod
    def should_stop(self, descent: Descent) -> bool: ...


class Multistart(RestartPolicy):
    """For a space that models suit: descend each basin until it is clearly not the deepest."""

    def restart(self) -> Points | None:
        best, members = self.archive.best(), self.population.rows
        assert best is not None
        if not self._near(np.array([best]), self.visited, 1e-3)[0]:
            self.start(best)
            return None
        if self.turn % 3 == 2 and (neighbour := self._whole_neighbour(best)) is not None:
            return neighbour
        fresh = members[~self._near(members, self.visited, self.population.first_gap / 3)]
        if self.turn % 3 and len(fresh):
            self.start(int(fresh[0]))
            return None
        return self.problem.space.sample(1, self.rng)

    def should_stop(self, descent: Descent) -> bool:
        best, row = self.problem.filter.best, descent.row
        leads = best is not None and self.archive.f[row, 0] <= best.f
        if descent.iterations > (4 * PATIENCE if leads else PATIENCE):
            return True
        if leads or descent.radius > SETTLED_RADIUS or best is None or best.h > 0:
            return False
        f = self.archive.f[row, 0]
        # The last row visited is this descent's own start.
        repeats = self._near(np.array([row]), self.visited[:-1], 0.01)[0]
        return bool(repeats or f - 20 * max(descent.predicted_gain, 0.0) > best.f)

    def _near(self, rows: Indices, visited: list[int], gap: float) -> Mask:
        x, embed = self.archive.x, self.metric.embed
        squares = squared_distances(embed(x[rows]), embed(x[visited[-REMEMBERED:]]))
        return squares.min(axis=1, initial=np.inf) < gap**2

    def _whole_neighbour(self, row: int) -> Points | None:
        """The point with an integer or two moved, to values that no descent has had."""
        space, rng = self.problem.space, self.rng
        whole = np.flatnonzero(space.integer & space.free)
        tried = self.archive.x[self.visited[-REMEMBERED:]][:, whole]
        for _ in range(20 if len(whole) else 0):
            seed = self.archive.x[[row]]
            moved = rng.permutation(whole)[: rng.integers(1, 3)]
            seed[0, moved] += rng.choice([-1, 1], len(moved))
            seed = space.project(seed)
            if not (tried == seed[:, whole]).all(axis=1).any():
                return seed
        return None


class LeaderDescent(RestartPolicy):
    """For a space of parts, whose integers evolution chooses: keep tuning the leader."""

    def __init__(self, problem: Subproblem, population: Population, rng: Generator) -> None:
        super().__init__(problem, population, rng)
        self._own: set[int] = set()

    def propose(self, batch: int) -> Points:
        leader = int(self.population.rows[0])
        if self.descent and self.follows(leader):
            self._own.add(leader)
            self.descent.move_to(leader)
        return super().propose(batch)

    def follows(self, leader: int) -> bool:
        return leader not in self._own

    def learn(self, rows: Indices) -> None:
        super().learn(rows)
        self._own.update(rows.tolist())

    def restart(self) -> Points | None:
        self._own.add(leader := int(self.population.rows[0]))
        self.start(leader)
        return None

    def should_stop(self, descent: Descent) -> bool:
        return descent.radius < TUNED_RADIUS


class IteratedLocalSearch(LeaderDescent):
    """For parts with no integers: once the leader is tuned, descend from perturbations of it.

    Limits make such a space one of many shallow basins, and evolution cannot cross their rims.
    """

    def __init__(self, problem: Subproblem, population: Population, rng: Generator) -> None:
        super().__init__(problem, population, rng)
        self._perturbed = False
        self._path: list[int] = []

    def restart(self) -> Points | None:
        best = self.archive.best()
        assert best is not None
        self._path = []
        self._perturbed = self.turn > 1 and self.archive.h[best] == 0 and best in self._own
        if not self._perturbed:
            return super().restart()
        space, centre = self.problem.space, self.archive.x[[best]]
        perturbation = PERTURBATION * space.span * self.rng.standard_normal(space.size)
        return space.project(centre + perturbation * self.metric.continuous)

    def follows(self, leader: int) -> bool:
        return not self._perturbed and super().follows(leader)

    def should_stop(self, descent: Descent) -> bool:
        self._path.append(descent.row)
        best, recent = self.problem.filter.best, self._path[-STALL_STEPS:]
        if best is not None and best.h == 0 and len(self._path) > STALL_STEPS:
            f = self.archive.f[recent, 0]
            # The farther behind a descent is, the more it must move to be worth its points.
            if np.ptp(f) < max(STALL * abs(best.f), 0.5 * (f.min() - best.f)):
                return True
        return super().should_stop(descent) or len(self._path) > PATIENCE


class GapFilling(RestartPolicy):
    """For a front: short descents into its widest gaps, and at times its ends."""

    share = 0.5

    def restart(self) -> None:
        count = self.problem.driver.box.objectives
        rows, objective = self.archive.front(), self.turn % count
        if len(rows) < 2 or 0 < self.turn % (8 * count) <= count:
            rows = rows if len(rows) else self.population.rows
            end = rows[np.argmin(self.archive.f[rows, objective])]
            self.start(int(end), Scalarization(objective))
            return
        pairs = _neighbours(front := scaled(self.archive.f[rows]))
        gaps = ((front[pairs[:, 0]] - front[pairs[:, 1]]) ** 2).sum(axis=1)
        sides = rows[pairs[self.rng.choice(len(gaps), p=gaps / gaps.sum())]]
        f = self.archive.f[sides]
        # Caps on the other objectives reach the parts of a front that no weighted sum does.
        goal = Scalarization(objective, f.mean(axis=0))
        self.start(int(sides[np.argmax(f[:, objective])]), goal)

    def should_stop(self, descent: Descent) -> bool:
        return descent.iterations >= (12 if descent.goal.caps is None else 4)


def _neighbours(front: Points) -> Indices:
    """Pairs of rows with a gap between them: along a curve, or to the nearest on a surface."""
    if front.shape[1] == 2:
        return np.arange(len(front) - 1)[:, None] + np.arange(2)
    nearest = KDTree(front).query(front, [2])[1]
    return np.column_stack([np.arange(len(front)), nearest])


def restart_policy(problem: Subproblem, population: Population, rng: Generator) -> RestartPolicy:
    if problem.driver.box.objectives > 1:
        return GapFilling(problem, population, rng)
    metric = population.metric
    if not metric.guide.parts:
        return Multistart(problem, population, rng)
    iterates = metric.continuous.any() and not metric.has_integer_parts
    return (IteratedLocalSearch if iterates else LeaderDescent)(problem, population, rng)
