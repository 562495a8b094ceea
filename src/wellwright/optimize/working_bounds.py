"""Bounds on the scale of the answer, in place of given ones that are vastly wider.

Every method measures its steps in shares of each range, and cannot tell 1 from 3 in a range of a
trillion. So once the best points stay that near zero, the search starts again in a box around
zero, which grows whenever they come near its sides.
"""

from dataclasses import replace

import numpy as np

from wellwright.optimize.archive import Archive
from wellwright.optimize.blackbox import Points, Space

TOO_WIDE, TOO_WIDE_ON_A_BOUND = 1e4, 1e6
"""A range over the size of its best value. Many an optimum lies on a bound of 0 at any scale."""
REACH = 10
"""The sides of the box, in sizes of the best value."""


class WorkingBounds:
    def __init__(self, space: Space, starts: Points, patience: int) -> None:
        """A range is narrowed once it has been too wide for `patience` points."""
        self.space = self._given = space
        sizes = np.abs(starts).max(axis=0)
        self._least_size = np.where((sizes > 0) & (sizes < 1), sizes, 1.0)
        self._reach = np.full(space.size, np.inf)
        self._patience, self._wide_since = patience, 0

    def resize(self, archive: Archive, at_once: bool = False) -> bool:
        """Fit `space` to the best point, or to the front, and say whether it has changed."""
        given = self._given
        if (given.span <= TOO_WIDE * self._least_size).all() or (best := archive.best()) is None:
            return False
        x = archive.x[np.append(archive.front(), best)]
        size = np.maximum(np.abs(x).max(axis=0), self._least_size)
        on_a_bound = ((x == given.lower) | (x == given.upper)).all(axis=0)
        wide = self.space.span / np.where(on_a_bound, TOO_WIDE_ON_A_BOUND, TOO_WIDE) > size
        cramped = (size > self._reach / 2) & (self.space.span < given.span)
        if not wide.any():
            self._wide_since = archive.size
        waited = at_once or archive.size - self._wide_since >= self._patience
        if not (cramped.any() or (wide.any() and waited)):
            return False
        self._reach, self._wide_since = (
            np.where(wide | cramped, REACH * size, self._reach),
            archive.size,
        )
        lower, upper = given.project(np.array([-self._reach, self._reach]))
        self.space = replace(given, lower=lower, upper=upper)
        return True
