"""What a point gains on its rival on some realizations, given its gains on the others.

A gain is a level of the point's own, plus a part in proportion to the change in the guide's
features on that realization (a control variate), plus scatter, which grows with the distance
between the two points.
"""

from collections import deque
from typing import NamedTuple

import numpy as np

from wellwright.optimize.blackbox import Indices, Mask, Vector
from wellwright.optimize.statistic import Floats

MEMORY = 60
"""The latest points, each on several realizations, that slopes and scatter are learned from."""
ALIKE = 6
"""A point is expected to scatter as so many did that were about as far from their rivals."""
RIDGE = 0.1


class Duels(NamedTuple):
    """Some points, each against its rival."""

    gains: Floats  # (points, outputs, realizations)
    changes: Floats  # (points, features, realizations)
    seen: Mask  # (points, realizations): where the gains are known
    distances: Vector

    def only(self, rows: Indices | Mask) -> "Duels":
        return Duels(self.gains[rows], self.changes[rows], self.seen[rows], self.distances[rows])


class GainModel:
    def __init__(self, weights: Vector) -> None:
        self._weights = weights
        self._known: deque[tuple[Floats, Floats, Mask, float]] = deque(maxlen=MEMORY)
        self._slopes, self._variances = np.empty((0, 0)), np.empty((0, 0, 1))
        self._distances = np.empty(0)

    @property
    def fewest(self) -> int:
        """The realizations that an estimate with an error takes."""
        return 1 if self._known else 2

    def estimates(self, duels: Duels, finish: int) -> tuple[Floats, Floats]:
        """The gains where they are not known, and the standard error of their mean. A point that
        has been on `finish` realizations has no error."""
        expected = self._slopes @ duels.changes if self._known else np.zeros(duels.gains.shape)
        level, strays = self._centred(duels.gains - expected, duels.seen)
        count = duels.seen.sum(axis=1)[:, None, None]
        squares = (strays**2).sum(axis=2, keepdims=True)
        if self._known:
            unlike = np.abs(np.log(duels.distances[:, None] / self._distances))
            alike = np.argsort(unlike, axis=1, kind="stable")[:, :ALIKE]
            variance = (squares + self._variances[alike].mean(axis=1)) / count
        else:
            variance = squares / np.maximum(count - 1, 1)
        errors = np.sqrt(variance * (1 / count + 1 / np.maximum(finish - count, 1)))
        return level + expected, errors * (~duels.seen[:, None] & (count < finish))

    def learn(self, duels: Duels) -> None:
        self._known.extend(zip(*duels.only(duels.seen.sum(axis=1) > 1), strict=True))
        if not self._known:
            return
        gains, changes, seen, self._distances = map(np.array, zip(*self._known, strict=True))
        y, x = self._centred(gains, seen)[1], self._centred(changes, seen)[1]
        freedom = seen.sum(axis=1)[:, None, None] - 1
        # A point that differs wildly from its rival would decide the slopes alone.
        weighed = x / (0.1 + (x**2).sum(axis=(1, 2), keepdims=True) / freedom)
        normal = np.einsum("pfr,pgr->fg", weighed, x) + RIDGE * np.eye(x.shape[1])
        self._slopes = np.linalg.solve(normal, np.einsum("pfr,por->fo", weighed, y)).T
        self._variances = ((y - self._slopes @ x) ** 2).sum(axis=2, keepdims=True) / freedom

    def _centred(self, values: Floats, seen: Mask) -> tuple[Floats, Floats]:
        """The mean of those that were seen, and how they stray from it."""
        weights = (seen * self._weights)[:, None]
        mean = (values * weights).sum(axis=2, keepdims=True) / weights.sum(axis=2, keepdims=True)
        return mean, (values - mean) * seen[:, None]
