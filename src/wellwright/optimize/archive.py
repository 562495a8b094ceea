"""Every point that was evaluated in one mode, in order. It is also the cache."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from wellwright.optimize.blackbox import Indices, Outcomes, Points, Vector
from wellwright.optimize.dominance import nondominated
from wellwright.optimize.result import Evaluation

REJECTED = 1e100
"""A rejected point's violation is a multiple of this, so it ranks below every evaluated point."""


def violation(c: NDArray[np.float64]) -> Vector:
    """The 2-norm of the broken limits (eq. 2.5). `hypot` neither overflows nor underflows."""
    return np.minimum(np.hypot.reduce(np.maximum(c, 0.0), axis=-1, initial=0.0), REJECTED / 2)


class Archive:
    """Columns `x`, `f`, `c`, `pieces` and `h`. A failed point has infinite `f` and `h`."""

    def __init__(self, decisions: int, objectives: int, accurate: bool) -> None:
        self.accurate = accurate
        self.row_of: dict[bytes, int] = {}
        self.size = 0
        self.failures = 0
        self._x = np.empty((0, decisions))
        self._f = np.empty((0, objectives))
        self._c = np.empty((0, 0))
        self._pieces = np.empty((0, 0))
        self._h, self._error = np.empty((2, 0))
        self._front, self._front_as_of = np.empty(0, dtype=np.intp), 0

    @property
    def x(self) -> Points:
        return self._x[: self.size]

    @property
    def f(self) -> NDArray[np.float64]:
        return self._f[: self.size]

    @property
    def c(self) -> NDArray[np.float64]:
        return self._c[: self.size]

    @property
    def pieces(self) -> NDArray[np.float64]:
        """The smoothest form of the limits that the box gives."""
        return self._pieces[: self.size] if self._pieces.shape[1] else self.c

    @property
    def h(self) -> Vector:
        return self._h[: self.size]

    @property
    def error(self) -> Vector:
        """The standard error of the first objective. It is 0 unless a race has estimated it."""
        return self._error[: self.size]

    @property
    def has_feasible(self) -> bool:
        return bool((self.h == 0).any())

    def append(self, keys: Sequence[bytes], points: Points, outcomes: Outcomes) -> slice:
        """Add a batch, and return its rows."""
        count = len(points)
        f = np.asarray(outcomes.f, dtype=float).reshape(count, -1)
        c = np.asarray(outcomes.c, dtype=float).reshape(count, -1)
        pieces = np.empty((count, 0)) if outcomes.pieces is None else outcomes.pieces
        # A limit of minus infinity is met, as boxes write one that does not apply.
        succeeded = np.isfinite(f).all(axis=1) & (c < np.inf).all(axis=1)
        if self.failures == self.size and succeeded.any():
            # Only a point that did not fail shows how many limits there are.
            self._c = np.zeros((len(self._x), c.shape[1]))
            self._pieces = np.zeros((len(self._x), pieces.shape[1]))
        rows = slice(self.size, self.size + count)
        self._make_room(rows.stop)
        self._x[rows] = points
        self._f[rows] = np.where(succeeded[:, None], f, np.inf)
        self._h[rows] = np.inf
        if succeeded.any():
            self._c[rows] = np.where(succeeded[:, None], np.maximum(c, -REJECTED), 0.0)
            self._pieces[rows] = np.nan_to_num(pieces, nan=0.0, posinf=1.0, neginf=-1.0)
            self._h[rows] = np.where(succeeded, violation(self._c[rows]), np.inf)
        self.row_of.update(zip(keys, range(rows.start, rows.stop), strict=True))
        self.failures += count - int(succeeded.sum())
        self.size = rows.stop
        return rows

    def revise(self, row: int, outcomes: Outcomes) -> None:
        """Replace the estimates in a row that has not failed."""
        new = Archive(self._x.shape[1], self._f.shape[1], self.accurate)
        new.append([b""], self.x[[row]], outcomes)
        self._f[row], self._h[row], self._error[row] = new.f[0], new.h[0], 0.0
        if not new.failures:
            self._c[row], self._pieces[row] = new._c[0], new._pieces[0]
        self.failures += new.failures
        self._front, self._front_as_of = self._front[:0], 0

    def clipped(self, rows: Indices) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
        """The objectives and pieces of some rows, cut to a size that a model can square."""
        return np.clip(self.f[rows], -1e60, 1e60), np.clip(self.pieces[rows], -1e60, 1e60)

    def succeeded(self) -> Indices:
        """The rows that did not fail."""
        return np.flatnonzero(self.h < np.inf)

    def best(self) -> int | None:
        """The best feasible row by the first objective, else the least infeasible."""
        if self.failures == self.size:
            return None
        closest = np.flatnonzero(self.h == self.h.min())
        return int(closest[np.argmin(self.f[closest, 0])])

    def front(self) -> Indices:
        """The feasible nondominated rows, by rising first objective."""
        new = self._front_as_of + np.flatnonzero(self.h[self._front_as_of :] == 0)
        rows = np.append(self._front, new)
        self._front, self._front_as_of = rows[nondominated(self.f[rows])], self.size
        return self._front

    def evaluation(self, row: int) -> Evaluation:
        x, f, c = self.x[row].copy(), self.f[row].copy(), self.c[row].copy()
        return Evaluation(x, f, c, float(self.h[row]), self.accurate)

    def _make_room(self, rows: int) -> None:
        if rows <= len(self._x):
            return
        for name in ("_x", "_f", "_c", "_pieces", "_h", "_error"):
            old = getattr(self, name)
            new = np.zeros((max(64, rows * 3 // 2), *old.shape[1:]))
            new[: self.size] = old[: self.size]
            setattr(self, name, new)
