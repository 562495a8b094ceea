"""The points worth breeding from: good, nearly feasible, and early on far apart."""

import numpy as np
from numpy.typing import NDArray

from wellwright.optimize.auto.terrain import Terrain, squared_distances
from wellwright.optimize.blackbox import Indices, Vector
from wellwright.optimize.dominance import extent, nondominated, spread
from wellwright.optimize.record import Record

FIRST_GAP = 0.5
"""How far apart members stay at first, as a share of the distance between the first points."""
GAP_CLOSES_AT = 0.6
"""The share of the budget by which that distance has shrunk to nothing."""
SPARE = 0.05
PRICE_STEP = 1.2
LOWEST_PRICE = 0.1
"""Prices start at 1, where a typical violation costs a typical difference in the objective."""


def _spread_of(values: NDArray[np.float64]) -> Vector:
    """A scale for each column that outliers do not move."""
    quartiles = np.diff(np.quantile(values, [0.25, 0.75], axis=0), axis=0)[0]
    sizes = np.abs(values).max(axis=0)
    return np.where(quartiles > 0, quartiles, np.where(sizes > 0, sizes, 1.0))


class Population:
    """Members are rows of the record, best first.

    They compete on merit: the objectives plus a price for each broken limit. A price rises while
    most members break its limit, and falls while few do. So the population straddles the limits,
    which is where optima lie, and a good point that is slightly outside survives to be mended.
    """

    def __init__(self, record: Record, terrain: Terrain, size: int) -> None:
        self.record, self.terrain, self.size = record, terrain, size
        rows = record.sound()
        self.rows = np.empty(0, dtype=np.intp)
        self.has_niches = record.f.shape[1] == 1 or terrain.has_layout
        """Otherwise the front itself keeps the members apart."""
        self._f_scale, self._c_scale = map(_spread_of, record.tamed(rows))
        self._prices = np.ones(len(self._c_scale))
        places = terrain.embed(record.x[rows[:size]])
        self.first_gap = FIRST_GAP * float(np.sqrt(squared_distances(places, places).mean()))

    def merit(self, f: NDArray[np.float64], c: NDArray[np.float64]) -> NDArray[np.float64]:
        """(m, objectives), in units of the first points' spread."""
        return f / self._f_scale + (np.maximum(c, 0.0) @ (self._prices / self._c_scale))[:, None]

    def excess(self, c: NDArray[np.float64]) -> Vector:
        """How far each row is from keeping every limit with a little to spare."""
        return np.square(np.maximum(c / self._c_scale + SPARE, 0.0)).sum(axis=1)

    def merit_of(self, rows: Indices) -> NDArray[np.float64]:
        return self.merit(*self.record.tamed(rows))

    def shortfall(self, merit: NDArray[np.float64]) -> Vector:
        """How far each merit is from beating the members. It is negative for one that does."""
        members = self.merit_of(self.rows)
        front = members[nondominated(members)]
        scale = extent(front) if len(front) > 1 else 1.0
        return ((merit[:, None] - front) / scale).min(axis=2).max(axis=1)

    def admit(self, rows: Indices, progress: float) -> None:
        """Choose the members anew from among themselves and `rows`."""
        pool = np.union1d(self.rows, rows[self.record.h[rows] < np.inf])
        pool = pool[self._order(pool)[: 8 * self.size]]
        gap = self.first_gap * max(1 - progress / GAP_CLOSES_AT, 0.0)
        self.rows = pool[self._apart(pool, gap if self.has_niches else 0.0)]
        self._adjust_prices()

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
        places = self.terrain.embed(self.record.x[pool])
        near = squared_distances(places, places) <= gap**2 + 1e-14
        crowded = np.zeros(len(pool), dtype=bool)
        taken: list[int] = []
        for index in range(len(pool)):
            if not crowded[index] and len(taken) < self.size:
                taken.append(index)
                crowded |= near[index]
        return taken

    def _adjust_prices(self) -> None:
        leaders = self.rows[: max(len(self.rows) // 2, 1)]
        broken = (self.record.pieces[leaders] > 0).mean(axis=0)
        steps = np.where(broken > 0.5, PRICE_STEP, np.where(broken < 0.25, PRICE_STEP**-0.5, 1.0))
        self._prices = np.clip(self._prices * steps, LOWEST_PRICE, 1e9)
