"""Points that trade one measure against another: the filter, and Pareto fronts."""

from bisect import bisect_left, bisect_right
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from wellwright.optimize.blackbox import Indices, Points, Vector

ROWS_AT_ONCE = 256


class FilterEntry(NamedTuple):
    h: float
    f: float
    x: Vector

    @property
    def rank(self) -> tuple[float, float]:
        """Lower is better: feasible points by objective, then the others by violation."""
        return self.h, self.f


class Filter:
    """The points that none dominates in violation and objective (Isebor 2013, 2.2.2).

    Entries are in order of rising violation, so the best feasible point, if any, is the first.
    """

    def __init__(self) -> None:
        self.entries: list[FilterEntry] = []
        self._violations: list[float] = []

    @property
    def best(self) -> FilterEntry | None:
        return self.entries[0] if self.entries else None

    @property
    def least_infeasible(self) -> FilterEntry | None:
        return next((entry for entry in self.entries[:2] if entry.h > 0), None)

    def offer(self, points: Points, f: Vector, h: Vector) -> bool:
        """Take in the unfiltered points, and say whether there were any."""
        accepted = False
        for index, (value, broken) in enumerate(zip(f.tolist(), h.tolist(), strict=True)):
            if broken < np.inf and not self._dominates(broken, value):
                self._insert(FilterEntry(broken, value, points[index].copy()))
                accepted = True
        return accepted

    def _dominates(self, h: float, f: float) -> bool:
        place = bisect_right(self._violations, h)
        return place > 0 and self.entries[place - 1].f <= f

    def _insert(self, entry: FilterEntry) -> None:
        first = last = bisect_left(self._violations, entry.h)
        while last < len(self.entries) and self.entries[last].f >= entry.f:
            last += 1
        self.entries[first:last] = [entry]
        self._violations[first:last] = [entry.h]


def nondominated(values: NDArray[np.float64]) -> Indices:
    """The rows that no other dominates or repeats, by the first column."""
    if values.shape[1] > 2:
        return _nondominated_of_many(values)
    order = np.lexsort((values[:, -1], values[:, 0]))
    second = values[order, -1]
    lowest_before = np.concatenate([[np.inf], np.minimum.accumulate(second)])[:-1]
    return order[second < lowest_before]


def _nondominated_of_many(values: NDArray[np.float64]) -> Indices:
    # In this order, only an earlier row can dominate a later one.
    order = np.lexsort(values.T[::-1])
    kept = order[:0]
    for first in range(0, len(order), ROWS_AT_ONCE):
        rows = order[first : first + ROWS_AT_ONCE]
        rivals = np.append(kept, rows)
        beaten = np.tri(len(rows), len(rivals), len(kept) - 1, dtype=bool)
        for column in values.T[1:]:
            beaten &= column[rivals] <= column[rows, None]
        kept = np.append(kept, rows[~beaten.any(axis=1)])
    return kept


def hypervolume(corners: NDArray[np.float64]) -> float:
    """The volume of the union of boxes from the origin to each row, summed in slices."""
    corners = corners[np.argsort(-corners[:, 0], kind="stable")]
    widths = -np.diff(corners[:, 0], append=0.0)
    if corners.shape[1] == 2:
        return float(widths @ np.maximum.accumulate(corners[:, 1]))
    slices = (width * hypervolume(corners[: n + 1, 1:]) for n, width in enumerate(widths) if width)
    return float(sum(slices))


def extent(front: NDArray[np.float64]) -> Vector:
    """Each objective's range over a front. Of a single point, its own size stands in."""
    ranges = np.ptp(front, axis=0)
    sizes = np.abs(front[0])
    return np.where(ranges > 0, ranges, np.where(sizes > 0, sizes, 1.0))


def scaled(front: NDArray[np.float64]) -> NDArray[np.float64]:
    """The front with its ideal point at 0 and its worst values at 1."""
    return (front - front.min(axis=0)) / extent(front)


def compromise(front: NDArray[np.float64]) -> int:
    """The row nearest the ideal point."""
    return int(np.argmin(np.linalg.norm(scaled(front), axis=1)))


def spread(front: NDArray[np.float64], count: int) -> Indices:
    """At most `count` rows of an ordered front: its ends, then each farthest from those before."""
    if len(front) <= count:
        return np.arange(len(front))
    if front.shape[1] > 2:
        return _spread_of_many(scaled(front), count)
    along = scaled(front) @ [1.0, -1.0]
    gaps = np.full(len(front), np.inf)
    chosen = []
    for _ in range(count):
        chosen.append(int(np.argmax(gaps)))
        gaps = np.minimum(gaps, np.abs(along - along[chosen[-1]]))
    return np.array(chosen, dtype=np.intp)


def _spread_of_many(front: NDArray[np.float64], count: int) -> Indices:
    chosen = [*dict.fromkeys(front.argmin(axis=0).tolist())][:count]
    gaps = ((front[:, None] - front[chosen]) ** 2).sum(axis=2).min(axis=1)
    while len(chosen) < count:
        chosen.append(int(np.argmax(gaps)))
        gaps = np.minimum(gaps, ((front - front[chosen[-1]]) ** 2).sum(axis=1))
    return np.array(chosen, dtype=np.intp)
