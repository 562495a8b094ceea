"""Controls from coarse to fine: level, then straight between ever more knots, then each period."""

from collections.abc import Iterator, Sequence

import numpy as np
from scipy.linalg import block_diag

from wellwright.optimize.blackbox import Indices, Mask
from wellwright.optimize.statistic import Floats


class Timescales:
    """Matrices have a row for each of `decisions`, which lists them series by series."""

    def __init__(self, series: Sequence[Indices], moving: Mask) -> None:
        """A moving decision that is in no series is one by itself."""
        kept = [each[moving[each]] for each in series if moving[each].any()]
        alone = np.setdiff1d(np.flatnonzero(moving), [index for each in kept for index in each])
        self.lengths = [len(each) for each in kept] + [1] * len(alone)
        self.decisions: Indices = np.concatenate([*kept, alone]).astype(np.intp)

    def bases(self) -> Iterator[Floats]:
        """Each has a column for each knot, and can make all the shapes of the one before."""
        knots = 1
        while True:
            yield block_diag(*(_hats(length, knots) for length in self.lengths))
            if knots >= max(self.lengths):
                return
            knots = max(2 * knots - 1, 2)

    def features(self) -> tuple[Floats, Indices]:
        """Means over the whole, the halves and so on of each series, and of all series at once.

        Also (3, features): the scale, the series and the stretch of time of each, as numbers.
        """
        columns, labels = [], []
        firsts = np.cumsum([0, *self.lengths])
        for scale in range((max(self.lengths) - 1).bit_length() + 1):
            together = np.zeros((2**scale, firsts[-1]))
            for number, length in enumerate(self.lengths):
                stretches = np.arange(length) * 2**scale // length
                for stretch in np.unique(stretches) if 2**scale < 2 * length else ():
                    members = firsts[number] + np.flatnonzero(stretches == stretch)
                    column = np.zeros(firsts[-1])
                    column[members] = 1 / np.sqrt(len(members) * length)
                    together[stretch] += column / np.sqrt(len(self.lengths))
                    columns.append(column)
                    labels.append((2 * scale, number, 2**scale + stretch))
            for stretch in np.flatnonzero(together.any(axis=1)):
                columns.append(together[stretch])
                labels.append((2 * scale + 1, -1, 2**scale + stretch))
        return np.array(columns).T, np.array(labels).T


def _hats(periods: int, knots: int) -> Floats:
    knots = min(knots, periods)
    places = np.linspace(0, knots - 1, periods)
    return np.maximum(1 - np.abs(places[:, None] - np.arange(knots)), 0.0)
