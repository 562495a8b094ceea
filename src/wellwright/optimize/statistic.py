"""One figure from a value for each realization, where higher values are worse."""

from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]

ROUND_OFF = 1e-11
"""Without it, 7% of 100 equal weights would take 8 of them."""


class Statistic(NamedTuple):
    """`worst` and `best` count realizations from that end until they hold `share` of the weight,
    and take the last one's value. `tail` is the mean of those that `worst` counts."""

    kind: Literal["mean", "worst", "best", "tail"] = "mean"
    share: float = 0.0

    def of(self, values: Floats, weights: Floats) -> Floats:
        """Realizations lie along the last axis. One whose weight is 0 does not count."""
        if self.kind in ("worst", "best"):
            return np.take_along_axis(values, self.deciding(values, weights), -1)[..., 0]
        counted = self._counted(values, weights)
        return (values * counted).sum(axis=-1) / counted.sum(axis=-1)

    def slopes(self, values: Floats, weights: Floats) -> Floats:
        """How much the figure moves with each value. They add up to 1."""
        if self.kind in ("worst", "best"):
            return 1.0 * (np.arange(len(weights)) == self.deciding(values, weights))
        counted = self._counted(values, weights)
        return counted / counted.sum(axis=-1, keepdims=True)

    def deciding(self, values: Floats, weights: Floats) -> NDArray[np.intp]:
        """The last realization that is counted, with an axis of length 1 for it."""
        order, last = self._ranked(values, weights)
        return np.take_along_axis(order, last, -1)

    def _ranked(self, values: Floats, weights: Floats) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
        order = np.argsort(values if self.kind == "best" else -values, axis=-1, kind="stable")
        held = np.cumsum(weights[order], axis=-1) / weights.sum()
        enough = (held >= self.share - ROUND_OFF) & (held > 0)
        return order, np.argmax(enough, axis=-1, keepdims=True)

    def _counted(self, values: Floats, weights: Floats) -> Floats:
        if self.kind == "mean":
            return np.broadcast_to(weights, values.shape)
        order, last = self._ranked(values, weights)
        return weights * (np.argsort(order, axis=-1) <= last)
