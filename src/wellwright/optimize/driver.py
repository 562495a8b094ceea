"""The one owner of the budget and the archives: it asks the box only for new, admitted points."""

from collections.abc import Callable, Sequence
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
from wellwright.optimize.ensemble import EnsembleBox
from wellwright.optimize.race import Race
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
        """`at_budget` is called when a point does not fit. It raises `allowed`, or stops."""
        self.box = box
        self.allowed = self.simulations = 0
        self.price = box.cost
        """The simulations that a point is expected to take. It is less than `cost` in a race."""
        self.race: Race | None = None
        """If there is one, it answers in the mode `CHEAP`."""
        self.deadline = np.inf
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
        self._outputs: dict[tuple[bytes, int], Vector] = {}
        """Of each point and realization that was simulated by itself."""
        self._tried: set[bytes] = set()
        self._failed: set[bytes] = set()

    @property
    def budget(self) -> int:
        """`allowed`, in points."""
        return self.allowed // self.price

    @property
    def evaluated(self) -> int:
        """`simulations`, in points."""
        return self.simulations // self.price

    @property
    def remaining(self) -> int:
        """The points that can still be paid for."""
        return (self.allowed - self.simulations) // self.price

    def await_budget(self, simulations: int = 1) -> None:
        """Returns once that many can be paid for, unless the search stops."""
        while True:
            if self.simulations and monotonic() > self.deadline:
                raise SearchStopped("minutes")
            if self.allowed - self.simulations >= simulations:
                return
            self._at_budget()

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
            if self.race and mode == CHEAP:
                self._run_race(self.race, new, points)
            else:
                self._pay_for(new, points, mode)
            rows[passed] = [archive.row_of.get(key, -1) for key in keys]
        h[rows >= 0] = archive.h[rows[rows >= 0]]
        return rows, h

    def evaluate_each(self, points: Points, realizations: Indices) -> Points:
        """The outputs of each point on its own realization. Infinite if it is rejected or fails."""
        assert isinstance(self.box, EnsembleBox)
        outputs = np.full((len(points), self.box.ensemble.outputs), np.inf)
        if (passed := self._screen(points, CHEAP) == np.inf).any():
            keys = self._keys(points[passed], CHEAP)
            outputs[passed] = self.sample(keys, points[passed], realizations[passed])
        return outputs

    def sample(self, keys: Sequence[bytes], points: Points, realizations: Indices) -> Points:
        """As `evaluate_each`, for admitted points whose keys are known."""
        box, pairs = self.box, list(zip(keys, realizations.tolist(), strict=True))
        assert isinstance(box, EnsembleBox)
        while new := {pair: row for row, pair in enumerate(pairs) if pair not in self._outputs}:
            self.await_budget()
            rows = [*new.values()][: self.allowed - self.simulations]
            f, c, pieces = self._call_box(box.evaluate_each, points[rows], realizations[rows])
            found = np.hstack([f, c] if pieces is None else [f, c, pieces])
            for pair, outputs in zip(new, found, strict=False):
                self._outputs[pair] = outputs
                self._tried.add(pair[0])
                if not np.isfinite(outputs).all():
                    self._failed.add(pair[0])
            self.simulations += len(rows)
            self._report()
        return np.array([self._outputs[pair] for pair in pairs])

    def estimate(self, points: Points, outcomes: Outcomes) -> None:
        """Put a model's figures for some points in place of the cheap archive."""
        self.forget_estimates()
        archive, keys = self.archive(CHEAP), self._keys(points, CHEAP)
        rows = [*{key: row for row, key in enumerate(keys) if key not in self._failed}.values()]
        if rows:
            kept = Outcomes(*(values[rows] for values in outcomes if values is not None))
            self._add(archive, [keys[row] for row in rows], points[rows], kept)

    def forget_estimates(self) -> None:
        self.archives.pop(CHEAP, None)
        self._lowest = (np.inf, (np.inf,) * self.box.objectives)

    def settle(self) -> None:
        """Spend the rest of the budget on the realizations that a race left out, best first."""
        assert isinstance(self.box, EnsembleBox)
        archive, count = self.archive(CHEAP), self.box.cost
        keys, rows = [*archive.row_of], archive.succeeded()
        for row in rows[np.lexsort((archive.f[rows, 0], archive.h[rows]))]:
            if self.allowed - self.simulations < count:
                return
            outputs = self.sample([keys[row]] * count, archive.x[[row] * count], np.arange(count))
            archive.revise(row, self.box.ensemble.outcomes(outputs.T[None]))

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
            self.await_budget(self.box.cost)
            # The end of an earlier budget may have paid for some.
            if not (keys := [key for key in keys if key not in archive.row_of][: self.remaining]):
                return
            batch = points[[new[key] for key in keys]]
            rows = archive.append(
                keys, batch, self._call_box(self.box.evaluate, batch.copy(), mode)
            )
            self.simulations += len(batch) * self.box.cost
            if mode in (CHEAP, ACCURATE):
                self._note_lowest(archive.f[rows], archive.h[rows])
            self._report()

    def _run_race(self, race: Race, new: dict[bytes, int], points: Points) -> None:
        waiting = [*new]
        while waiting:
            # A heat that the budget cuts short is lost, so the last ones are small.
            room = (self.allowed - self.simulations - self.box.cost) // (2 * self.price)
            keys, waiting = waiting[: max(room, 1)], waiting[max(room, 1) :]
            heat = points[[new[key] for key in keys]]
            outcomes, errors = race.run(keys, heat, self.allowed)
            self._add(archive := self.archive(CHEAP), keys, heat, outcomes)
            archive.error[-len(keys) :] = errors

    def _add(self, archive: Archive, keys: list[bytes], points: Points, outcomes: Outcomes) -> None:
        """For points whose simulations have been reported."""
        rows = archive.append(keys, points, outcomes)
        self._note_lowest(archive.f[rows], archive.h[rows])
        least, values = self._lowest
        self.history[-1] = self.history[-1]._replace(f=values, violation=least)

    def _call_box(self, evaluate: Callable[..., Outcomes], *question: object) -> Outcomes:
        work, self.background = self.background, None
        if work is None:
            return evaluate(*question)
        with ThreadPoolExecutor(1, "wellwright-search") as thread:
            working = thread.submit(work)
            outcomes = evaluate(*question)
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
        self.history.append(Progress(self.simulations, batches, values, least))
        if self._on_batch:
            self._on_batch(self.history[-1])
        tried = len(self._tried) + sum(archive.size for archive in self._exact_archives())
        if self.failures == tried and tried > len(self.box.starts):
            raise EveryPointFailedError(f"All of the first {tried} evaluations failed.")

    def _exact_archives(self) -> list[Archive]:
        return [each for mode, each in self.archives.items() if not (self.race and mode == CHEAP)]

    @property
    def failures(self) -> int:
        return len(self._failed) + sum(archive.failures for archive in self._exact_archives())
