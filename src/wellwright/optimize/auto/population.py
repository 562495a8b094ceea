"""The points worth breeding from: good, nearly feasible, and early on far apart."""

import numpy as np
from numpy.typing import NDArray

from wellwright.optimize.archive import Archive
from wellwright.optimize.auto.metric import DistanceMetric, squared_distances
from wellwright.optimize.blackbox import Indices, Vector
from wellwright.optimize.dominance import extent, nondominated, spread

FIRST_GAP = 0.5
"""How far apart members stay at first, as a share of the distance between the first points."""
GAP_CLOSES_AT = 0.6
"""The share of the budget by which that distance has shrunk to nothing."""
MARGIN = 0.05
PENALTY_FACTOR = 1.2
LOWEST_PENALTY = 0.1
"""Penalties start at 1, where a typical violation costs a typical difference in the objective."""


def _spread_of(values: NDArray[np.float64]) -> Vector:
    """A scale for each column that outliers do not move."""
    quartiles = np.diff(np.quantile(values, [0.25, 0.75], axis=0), axis=0)[0]
    sizes = np.abs(values).max(axis=0)
    return np.where(quartiles > 0, quartiles, np.where(sizes > 0, sizes, 1.0))


class Population:
    """Members are rows of the archive, best first.

    They compete on merit: the objectives plus an adaptive penalty for each broken limit. It rises
    while most members break the limit, and falls while few do. So the population straddles the
    limits, where optima lie, and a good point that is slightly outside survives to be repaired.
    """

    def __init__(self, archive: Archive, rows: Indices, metric: DistanceMetric, size: int) -> None:
        self.archive, self.metric, self.size = archive, metric, size
        self.rows = np.empty(0, dtype=np.intp)
        self.has_niches = archive.f.shape[1] == 1 or metric.has_integer_parts
        """Otherwise the front itself keeps the members apart."""
        self._f_scale, self._c_scale = map(_spread_of, archive.clipped(rows))
        self._penalties = np.ones(len(self._c_scale))
        places = metric.embed(archive.x[rows[:size]])
        self.first_gap = FIRST_GAP * float(np.sqrt(squared_distances(places, places).mean()))

    def merit(self, f: NDArray[np.float64], c: NDArray[np.float64]) -> NDArray[np.float64]:
        """(m, objectives), in units of the first points' spread."""
        return f / self._f_scale + (np.maximum(c, 0.0) @ (self._penalties / self._c_scale))[:, None]

    def excess(self, c: NDArray[np.float64]) -> Vector:
        """How far each row is from keeping every limit with a little to spare."""
        return np.square(np.maximum(c / self._c_scale + MARGIN, 0.0)).sum(axis=1)

    def merit_of(self, rows: Indices) -> NDArray[np.float64]:
        return self.merit(*self.archive.clipped(rows))

    def shortfall(self, merit: NDArray[np.float64]) -> Vector:
        """How far each merit is from beating the members. It is negative for one that does."""
        members = self.merit_of(self.rows)
        front = members[nondominated(members)]
        scale = extent(front) if len(front) > 1 else 1.0
        return ((merit[:, None] - front) / scale).min(axis=2).max(axis=1)

    def admit(self, rows: Indices, progress: float) -> None:
        """Choose the members anew from among themselves and `rows`."""
        pool = np.union1d(self.rows, rows[self.archive.h[rows] < np.inf])
        pool = pool[self._order(pool)[: 8 * self.size]]
        gap = self.first_gap * max(1 - progress / GAP_CLOSES_AT, 0.0)
        self.rows = pool[self._apart(pool, gap if self.has_niches else 0.0)]
        self._adjust_penalties()

    def _order(self, pool: Indices) -> Indices:
        merit = self.merit_of(pool)
        if merit.shape[1] == 1:
            return np.argsort(merit[:, 0], kind="stable")
        order: list[int] = []
        left = np.arange(len(pool))
        wanted = self.size * (3 if self.has_niches else 1)
        while len(left) and len(order) < wanted:
            layer = left[nondominated(merit[left])]
            order.extend(layer[spread(merit[layer], min(self.size, wanted - len(order)))])
            left = np.setdiff1d(left, layer)
        return np.array(order)

    def _apart(self, pool: Indices, gap: float) -> list[int]:
        """In order, each point that is farther than `gap` from those taken before it."""
        places = self.metric.embed(self.archive.x[pool])
        near = squared_distances(places, places) <= gap**2 + 1e-14
        crowded = np.zeros(len(pool), dtype=bool)
        taken: list[int] = []
        for index in range(len(pool)):
            if not crowded[index] and len(taken) < self.size:
                taken.append(index)
                crowded |= near[index]
        return taken

    def _adjust_penalties(self) -> None:
        leaders = self.rows[: max(len(self.rows) // 2, 1)]
        broken = (self.archive.pieces[leaders] > 0).mean(axis=0)
        steps = np.where(
            broken > 0.5, PENALTY_FACTOR, np.where(broken < 0.25, PENALTY_FACTOR**-0.5, 1.0)
        )
        self._penalties = np.clip(self._penalties * steps, LOWEST_PENALTY, 1e9)
