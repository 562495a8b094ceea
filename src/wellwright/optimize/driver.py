"""The one owner of the budget and the archives: it asks the box only for new, admitted points."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from hashlib import blake2b
from time import monotonic

import numpy as np
from numpy.typing import NDArray

from wellwright.optimize.archive import REJECTED, Archive
from wellwright.optimize.blackbox import (
    ACCURATE,
    CHEAP,
    BlackBox,
    Indices,
    Outcomes,
    Points,
    Vector,
)
from wellwright.optimize.result import EveryPointFailedError, Progress


class SearchStopped(Exception):
    """Unwinds every method. Its argument is the reason: the budget, the time or new bounds."""


class Driver:
    def __init__(
        self,
        box: BlackBox,
        at_budget: Callable[[], None],
        on_batch: Callable[[Progress], None] | None = None,
    ) -> None:
        """`at_budget` is called when a point does not fit, to lift `budget` or stop the search."""
        self.box = box
        self.budget = 0
        self.deadline = np.inf
        self.evaluated = 0
        self.rejections = 0
        self.closest_rejected: tuple[float, Vector | None] = (np.inf, None)
        self.history: list[Progress] = []
        self.archives: dict[str, Archive] = {}
        self.background: Callable[[], None] | None = None
        """Work to do once, on another thread, during the next call of the box. Nothing here
        changes until both have ended, so what the work sees does not depend on timing."""
        self._at_budget = at_budget
        self._on_batch = on_batch
        self._lowest = (np.inf, (np.inf,) * box.objectives)

    @property
    def remaining(self) -> int:
        """The points that can still be paid for. `budget` and `evaluated` count points too."""
        return self.budget - self.evaluated

    def archive(self, mode: str) -> Archive:
        if mode not in self.archives:
            self.archives[mode] = Archive(
                self.box.space.size, self.box.objectives, mode == ACCURATE
            )
        return self.archives[mode]

    def evaluate(self, points: Points, mode: str, most: float = np.inf) -> tuple[Indices, Vector]:
        """Answer each point from the screen, the cache or the box, paying for at most `most`.

        Returns each point's row in the archive, or -1 if it has none, and its violation. Points
        beyond `most` are answered as if they had failed.
        """
        archive = self.archive(mode)
        h = self._screen(points, mode)
        rows = np.full(len(points), -1, dtype=np.intp)
        passed = np.flatnonzero(h == np.inf)
        if len(passed):
            keys = self._keys(points[passed], mode)
            new: dict[bytes, int] = {}
            for key, index in zip(keys, passed.tolist(), strict=True):
                if key not in archive.row_of and len(new) < most:
                    new.setdefault(key, index)
            self._pay_for(new, points, mode)
            rows[passed] = [archive.row_of.get(key, -1) for key in keys]
        h[rows >= 0] = archive.h[rows[rows >= 0]]
        return rows, h

    def unseen(self, points: Points, mode: str) -> Indices:
        """The points that would be paid for: admitted, not cached, and not repeated."""
        if not len(points):
            return np.empty(0, dtype=np.intp)
        passed = np.flatnonzero(~(self.box.screen(points, mode) > 0))
        first: dict[bytes, int] = {}
        if len(passed):
            cached = self.archive(mode).row_of
            for key, index in zip(self._keys(points[passed], mode), passed.tolist(), strict=True):
                if key not in cached:
                    first.setdefault(key, index)
        return np.array([*first.values()], dtype=np.intp)

    def _keys(self, points: Points, mode: str) -> list[bytes]:
        # A key may be as long as its point. Its digest keeps a long run's cache small.
        return [blake2b(key, digest_size=16).digest() for key in self.box.keys(points, mode)]

    def _screen(self, points: Points, mode: str) -> Vector:
        """The violation of each rejected point. The others are infinite, as they are unknown."""
        if not len(points):
            return np.empty(0)
        broken = np.asarray(self.box.screen(points, mode), dtype=float)
        h = np.where(broken > 0, REJECTED * (1 + np.minimum(broken, REJECTED)), np.inf)
        self.rejections += int(np.count_nonzero(broken > 0))
        if mode in (CHEAP, ACCURATE) and h.min() < self.closest_rejected[0]:
            self.closest_rejected = (float(h.min()), points[np.argmin(h)].copy())
        return h

    def _pay_for(self, new: dict[bytes, int], points: Points, mode: str) -> None:
        archive = self.archive(mode)
        while keys := [key for key in new if key not in archive.row_of]:
            if self.evaluated and monotonic() > self.deadline:
                raise SearchStopped("minutes")
            if self.remaining <= 0:
                self._at_budget()
                continue
            keys = keys[: self.remaining]
            batch = points[[new[key] for key in keys]]
            rows = archive.append(keys, batch, self._call_box(batch.copy(), mode))
            self.evaluated += len(batch)
            if mode in (CHEAP, ACCURATE):
                self._note_lowest(archive.f[rows], archive.h[rows])
            self._report()

    def _call_box(self, points: Points, mode: str) -> Outcomes:
        work, self.background = self.background, None
        if work is None:
            return self.box.evaluate(points, mode)
        with ThreadPoolExecutor(1, "wellwright-search") as thread:
            working = thread.submit(work)
            outcomes = self.box.evaluate(points, mode)
        working.result()
        return outcomes

    def _note_lowest(self, f: NDArray[np.float64], h: Vector) -> None:
        least, values = self._lowest
        if h.min() <= least:
            lowest = f[h == h.min()].min(axis=0)
            lowest = np.minimum(lowest, values) if h.min() == least else lowest
            self._lowest = (float(h.min()), tuple(lowest.tolist()))

    def _report(self) -> None:
        least, values = self._lowest
        batches = len(self.history) + 1
        self.history.append(Progress(self.evaluated * self.box.cost, batches, values, least))
        if self._on_batch:
            self._on_batch(self.history[-1])
        if self.failures == self.evaluated and self.evaluated > len(self.box.starts):
            raise EveryPointFailedError(f"All of the first {self.evaluated} evaluations failed.")

    @property
    def failures(self) -> int:
        return sum(archive.failures for archive in self.archives.values())
