"""Where descents start, and when they give way. There is one policy for each kind of problem."""

from abc import ABC, abstractmethod

import numpy as np
from numpy.random import Generator

from wellwright.optimize.auto.descent import Descent
from wellwright.optimize.auto.population import Population
from wellwright.optimize.auto.region import Aim
from wellwright.optimize.auto.terrain import squared_distances
from wellwright.optimize.blackbox import Indices, Mask, Points
from wellwright.optimize.dominance import scaled
from wellwright.optimize.problem import Problem

SETTLED_RADIUS = 0.02
"""Below this radius a descent has found its basin, and its model can say how deep that is."""
TUNED_RADIUS = 1e-3
"""Below this radius a descent on a simulator models its noise."""
PATIENCE = 60
"""The iterations after which a descent that does not lead gives way."""
REMEMBERED = 200
KICK = 0.15
"""The standard deviation of a hop, as a share of each range."""
STILL, STILL_STEPS = 3e-4, 4
"""A descent has ended when its value changes by less than this share in so many steps."""
LEVELS_FIRST = 10
"""The points per decision for which evolution has most of a guided search."""


class Descents(ABC):
    """Keeps one descent going at a time."""

    share = 0.75
    """The most of a batch that it may take."""

    def __init__(self, problem: Problem, population: Population, rng: Generator) -> None:
        self.problem, self.population, self.rng = problem, population, rng
        self.record, self.terrain = problem.record, population.terrain
        self.descent: Descent | None = None
        self.visited: list[int] = []
        """The rows at which descents have started and ended."""
        self.turn = 0

    def propose(self, batch: int) -> Points:
        if self.descent and (self.descent.finished or self.gives_way(self.descent)):
            self.visited.append(self.descent.row)
            self.descent = None
        if self.descent is None:
            self.turn += 1
            if (seed := self.begin()) is not None:
                return seed
        if self.descent is None or self.descent.finished:
            return np.empty((0, self.problem.space.size))
        return self.descent.propose(max(int(self._share() * batch), 1))

    def _share(self) -> float:
        driver = self.problem.driver
        if self.terrain.has_layout:
            # Early on, a well-tuned layout would only shut out better ones that are still untuned.
            return 0.125 if driver.evaluated < 0.7 * driver.limit else 0.3
        # Slopes cost a point for each decision, and the levels of parts are found for far less.
        early = driver.evaluated < LEVELS_FIRST * self.problem.space.size
        return (
            0.125 if early and self.terrain.guide.parts and self.record.has_feasible else self.share
        )

    def learn(self, rows: Indices) -> None:
        if self.descent and len(rows):
            self.descent.learn(rows)
        elif len(rows) and rows[0] >= 0 and self.record.h[rows[0]] < np.inf:
            self.start(int(rows[0]))

    def start(self, row: int, aim: Aim | None = None) -> None:
        self.visited.append(row)
        self.descent = Descent(self.record, self.terrain, self.rng, row, aim or Aim())

    @abstractmethod
    def begin(self) -> Points | None:
        """Start a descent, or return a new point from which to start one, or do neither."""

    @abstractmethod
    def gives_way(self, descent: Descent) -> bool: ...


class Restarts(Descents):
    """For a space that models suit: descend each basin until it is clearly not the deepest."""

    def begin(self) -> Points | None:
        best, members = self.record.best(), self.population.rows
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

    def gives_way(self, descent: Descent) -> bool:
        best, row = self.problem.filter.best, descent.row
        leads = best is not None and self.record.f[row, 0] <= best.f
        if descent.iterations > (4 * PATIENCE if leads else PATIENCE):
            return True
        if leads or descent.radius > SETTLED_RADIUS or best is None or best.h > 0:
            return False
        f = self.record.f[row, 0]
        # The last row visited is this descent's own start.
        repeats = self._near(np.array([row]), self.visited[:-1], 0.01)[0]
        return bool(repeats or f - 20 * max(descent.promise, 0.0) > best.f)

    def _near(self, rows: Indices, visited: list[int], gap: float) -> Mask:
        x, embed = self.record.x, self.terrain.embed
        squares = squared_distances(embed(x[rows]), embed(x[visited[-REMEMBERED:]]))
        return squares.min(axis=1, initial=np.inf) < gap**2

    def _whole_neighbour(self, row: int) -> Points | None:
        """The point with an integer or two moved, to values that no descent has had."""
        space, rng = self.problem.space, self.rng
        whole = np.flatnonzero(space.integer & space.free)
        tried = self.record.x[self.visited[-REMEMBERED:]][:, whole]
        for _ in range(20 if len(whole) else 0):
            seed = self.record.x[[row]]
            moved = rng.permutation(whole)[: rng.integers(1, 3)]
            seed[0, moved] += rng.choice([-1, 1], len(moved))
            seed = space.project(seed)
            if not (tried == seed[:, whole]).all(axis=1).any():
                return seed
        return None


class Following(Descents):
    """For a space of parts, whose integers evolution chooses: keep tuning the leader."""

    def __init__(self, problem: Problem, population: Population, rng: Generator) -> None:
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

    def begin(self) -> Points | None:
        self._own.add(leader := int(self.population.rows[0]))
        self.start(leader)
        return None

    def gives_way(self, descent: Descent) -> bool:
        return descent.radius < TUNED_RADIUS


class Hopping(Following):
    """For parts with no integers to place: once the leader is tuned, descend from kicks to it.

    Limits make such a space one of many shallow basins, and evolution cannot cross their rims.
    """

    def __init__(self, problem: Problem, population: Population, rng: Generator) -> None:
        super().__init__(problem, population, rng)
        self._kicked = False
        self._course: list[int] = []

    def begin(self) -> Points | None:
        best = self.record.best()
        assert best is not None
        self._course = []
        self._kicked = self.turn > 1 and self.record.h[best] == 0 and best in self._own
        if not self._kicked:
            return super().begin()
        space, centre = self.problem.space, self.record.x[[best]]
        kick = KICK * space.span * self.rng.standard_normal(space.size)
        return space.project(centre + kick * self.terrain.continuous)

    def follows(self, leader: int) -> bool:
        return not self._kicked and super().follows(leader)

    def gives_way(self, descent: Descent) -> bool:
        self._course.append(descent.row)
        best, recent = self.problem.filter.best, self._course[-STILL_STEPS:]
        if best is not None and best.h == 0 and len(self._course) > STILL_STEPS:
            f = self.record.f[recent, 0]
            # The farther behind a descent is, the more it must move to be worth its points.
            if np.ptp(f) < max(STILL * abs(best.f), 0.5 * (f.min() - best.f)):
                return True
        return super().gives_way(descent) or len(self._course) > PATIENCE


class GapFilling(Descents):
    """For two objectives: short descents into the front's widest gaps, and at times its ends."""

    share = 0.5

    def begin(self) -> None:
        rows, objective = self.record.front(), self.turn % 2
        if len(rows) < 2 or self.turn % 16 in (1, 2):
            rows = rows if len(rows) else self.population.rows
            self.start(int(rows[np.argmin(self.record.f[rows, objective])]), Aim(objective))
            return
        front = self.record.f[rows]
        gaps = (np.diff(scaled(front), axis=0) ** 2).sum(axis=1)
        gap = self.rng.choice(len(gaps), p=gaps / gaps.sum())
        # A cap on the other objective reaches the parts of a front that no weighted sum does.
        cap = front[gap : gap + 2, 1 - objective].mean()
        self.start(int(rows[gap + 1 - objective]), Aim(objective, cap))

    def gives_way(self, descent: Descent) -> bool:
        return descent.iterations >= (12 if descent.aim.cap is None else 4)


def descents_for(problem: Problem, population: Population, rng: Generator) -> Descents:
    if problem.driver.box.objectives == 2:
        return GapFilling(problem, population, rng)
    terrain = population.terrain
    if not terrain.guide.parts:
        return Restarts(problem, population, rng)
    hops = terrain.continuous.any() and not terrain.has_layout
    return (Hopping if hops else Following)(problem, population, rng)
