"""The distance between points, which allows for idle decisions and for parts that are alike."""

from collections import defaultdict
from collections.abc import Hashable

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import linear_sum_assignment

from wellwright.optimize.blackbox import Indices, Mask, Points, SearchGuide, Space, Vector

MOST_LISTED_CATEGORIES = 16
CONTINUOUS_WEIGHT = 0.35
"""Where parts have integers, those tell points apart more than the continuous decisions do."""


def squared_distances(a: NDArray[np.float64], b: NDArray[np.float64]) -> NDArray[np.float64]:
    squares = (a * a).sum(axis=1)[:, None] + (b * b).sum(axis=1)
    return np.maximum(squares - 2 * a @ b.T, 0.0)


class DistanceMetric:
    def __init__(self, space: Space, guide: SearchGuide) -> None:
        self.space, self.guide = space, guide
        self.continuous = space.free & ~space.integer
        self.ordinal = space.free & space.integer & ~space.categorical
        self.categorical = space.free & space.categorical
        self.part_of = np.arange(space.size) + len(guide.parts)
        """The number of each decision's part. A decision outside the guide's parts is its own."""
        self.place_in_part = np.zeros(space.size, dtype=np.intp)
        kinds: dict[Hashable, list[Indices]] = defaultdict(list)
        for number, part in enumerate(guide.parts):
            self.part_of[part.decisions] = number
            continuous = part.decisions[self.continuous[part.decisions]]
            self.place_in_part[continuous] = np.arange(len(continuous))[::-1]
            kinds[part.kind].append(part.decisions)
        self.part_of = np.unique(self.part_of, return_inverse=True)[1]
        self.parts = int(self.part_of.max()) + 1
        self._alike = [np.array(parts) for parts in kinds.values() if len(parts) > 1]
        self._unit = 1 / np.where(space.free, space.span, np.inf)
        self.has_integer_parts = bool(guide.parts and self.ordinal.any())
        """Whether parts have integers, which make a rough landscape with many deep basins."""
        self._weight = CONTINUOUS_WEIGHT if self.has_integer_parts else 1.0
        self._in_use: dict[bytes, Mask] = {}

    def in_use(self, points: Points) -> Mask:
        """(m, n): the free decisions that have an effect, judged by each point's categories."""
        if self.guide.in_use is None:
            return np.broadcast_to(self.space.free, points.shape)
        distinct = points if self.categorical.any() else points[:1]
        return np.broadcast_to(self._in_use_by_category(distinct), points.shape)

    def _in_use_by_category(self, points: Points) -> Mask:
        assert self.guide.in_use
        keys = [categories.tobytes() for categories in points[:, self.categorical]]
        for key, point in zip(keys, points, strict=True):
            if key not in self._in_use:
                self._in_use[key] = self.guide.in_use(point) & self.space.free
        return np.array([self._in_use[key] for key in keys], dtype=bool).reshape(points.shape)

    def unit(self, points: Points) -> Points:
        return (points - self.space.lower) * self._unit

    def coordinates(self, points: Points) -> tuple[Points, Points]:
        """The discrete and the continuous decisions, as coordinates that distances suit."""
        unit = np.where(self.in_use(points), self.unit(points) - 0.5, 0.0)
        discrete = [unit[:, self.ordinal]]
        for index in np.flatnonzero(self.categorical):
            count = min(int(self.space.span[index]) + 1, MOST_LISTED_CATEGORIES)
            category = (points[:, [index]] - self.space.lower[index]) % count
            discrete.append(0.5 * (category == np.arange(count)))
        return np.hstack(discrete), self._weight * unit[:, self.continuous]

    def embed(self, points: Points) -> Points:
        return np.hstack(self.coordinates(points))

    def align(self, points: Points, reference: Vector) -> Points:
        """Exchange like parts so that each lies where its nearest match does in `reference`.

        The outcome is the same, and a column then means the same thing in every point.
        """
        points = points.copy()
        weights = self._unit * np.where(self.space.integer, 1.0, 0.1)
        for decisions in self._alike:
            parts = points[:, decisions]
            gaps = (reference[decisions][:, None] - parts[:, None]) * weights[decisions[0]]
            orders = [linear_sum_assignment(cost)[1] for cost in (gaps**2).sum(axis=3)]
            if orders:
                points[:, decisions] = np.take_along_axis(parts, np.array(orders)[..., None], 1)
        return points
