"""The open parts that one well with a heel and a toe may have, whatever the other wells do."""

from collections.abc import Callable, Sequence
from functools import cached_property
from math import inf

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from wellwright.deck.wells.passage import passage
from wellwright.field.case import Drilling, ends
from wellwright.field.cell_finder import OUTSIDE
from wellwright.field.drillable import DrillableCells
from wellwright.field.lease import lease_of
from wellwright.field.trajectory import Floats, build, doglegs, open_lengths, radius_of

Mask = NDArray[np.bool_]
Shortfall = Callable[[Floats], Floats]
"""By how much each of some open parts misses a limit, in about the size of that limit."""

_MARGIN = 1e-6  # of a length limit, by which a fitted path stays inside it
_ROUNDS, _PATIENCE, _TRIES, _LEADERS = 30, 4, 384, 12


class PathSpace:
    """Open parts are arrays (n, heel and toe, 3), on the map."""

    def __init__(
        self, drilling: Drilling, drillable: DrillableCells, lengths: tuple[float, float] = (0, inf)
    ) -> None:
        assert drilling.heel and drilling.toe
        self.drilling, self.drillable, self.lengths = drilling, drillable, lengths
        bounds = np.array([[ends(value) for value in end] for end in (drilling.heel, drilling.toe)])
        self.low, self.high = bounds[..., 0], bounds[..., 1]
        values = (*drilling.heel, *drilling.toe)
        self._steps = np.reshape([getattr(value, "step", 0.0) for value in values], (2, 3))
        self.is_fixed = bool((self.low == self.high).all())
        self.finder = drillable.finder
        self.cell_width = float(drillable.cell_size[:2].mean())
        self._metres = drillable.grid.units.metres
        self._lease = lease_of(drilling.area) if drilling.area else None
        self._targets = self._cells_in_reach()
        corners = self.finder.centres[self._targets]
        self.extent = np.maximum(np.ptp(corners, axis=0), drillable.cell_size)
        """Of the rock that it may reach, along x, y and depth."""

    def fitted(self, paths: Floats) -> Floats:
        """Inside the bounds, on their steps, and as near to an allowed length as they permit."""
        least, most = self.lengths
        paths = np.clip(paths, self.low, self.high)
        # Both ends move, until a bound stops one.
        for shares in ((0.5, 0.5), (0.0, 1.0), (1.0, 0.0), (0.0, 1.0)):
            length = open_lengths(paths)
            wanted = np.clip(length, least * (1 + _MARGIN), most * (1 - _MARGIN))
            if least == most:
                wanted[:] = least
            stretch = np.where((length < least) | (length > most), wanted / (length + 1e-12) - 1, 0)
            if not stretch.any():
                break
            change = stretch[:, None, None] * (paths[:, 1:] - paths[:, :1])
            paths = np.clip(paths + change * [[-shares[0]], [shares[1]]], self.low, self.high)
        if self._steps.any():
            counts = np.rint((paths - self.low) / np.where(self._steps, self._steps, 1.0))
            paths = np.where(self._steps, self.low + counts * self._steps, paths)
        return paths

    def allows(self, paths: Floats) -> Mask:
        """Whether each keeps to its length, lease and dogleg, and seems to pass through rock."""
        allowed = (self.length_shortfall(paths) == 0) & (open_lengths(paths) > 0)
        allowed[allowed] = self.share_in_rock(paths[allowed]) > 0
        if self._lease:
            allowed[allowed] = self._lease.holds(paths[allowed])
        if (platform := self.drilling.platform) and (limit := self.drilling.max_dogleg):
            allowed[allowed] = build(
                platform, paths[allowed], radius_of(limit, self._metres)
            ).exists
        return allowed

    def share_in_rock(self, paths: Floats) -> Floats:
        return (self.finder.along(paths) != OUTSIDE).mean(axis=1)

    def connects(self, path: Floats) -> list[bool]:
        """Whether one open part passes through an active cell, in each realization."""
        return [len(passage(grid, *path).cells) > 0 for grid in self.drillable.grids]

    def length_shortfall(self, paths: Floats) -> Floats:
        length = np.round(open_lengths(paths), 6)
        return np.abs(np.clip(length, *self.lengths) - length) / self.cell_width

    def lease_shortfall(self, paths: Floats) -> Floats:
        return self._lease.outside(paths) / self.cell_width if self._lease else np.zeros(len(paths))

    def dogleg_shortfall(self, paths: Floats) -> Floats:
        if (platform := self.drilling.platform) and (limit := self.drilling.max_dogleg):
            return np.maximum(doglegs(platform, paths, limit, self._metres) / limit - 1, 0.0)
        return np.zeros(len(paths))

    def uniform(self, count: int, rng: Generator) -> Floats:
        return rng.uniform(self.low, self.high, (count, 2, 3))

    def aimed(self, count: int, rng: Generator, worth: Floats | None = None) -> Floats:
        """Fitted paths that run from one active cell to another, both drawn by their `worth`."""
        grid, finder = self.drillable.grid, self.finder
        worth = grid.active * (1.0 if worth is None else worth + 1e-9 * worth.max() + 1e-300)
        odds = worth[self._targets]
        first = finder.centres[rng.choice(self._targets, count, p=odds / odds.sum())]
        azimuth = rng.uniform(0, 2 * np.pi, count)
        if platform := self.drilling.platform:  # a well that turns back needs much room
            away = np.arctan2(first[:, 1] - platform.y, first[:, 0] - platform.x)
            azimuth = np.where(rng.random(count) < 0.5, away + rng.normal(0, 0.7, count), azimuth)
        least, most = self.lengths
        most = max(least, min(most, 0.6 * float(np.hypot(*self.extent[:2]))))
        reach = most * np.minimum(1.3 * np.sqrt(rng.random(count)), 1.0)
        last = first + reach[:, None] * np.c_[np.cos(azimuth), np.sin(azimuth), 0 * azimuth]
        column = finder.columns(last)[:, None] + finder.column_count * np.arange(grid.shape[2])
        drawn = worth[column] / rng.exponential(size=column.shape)
        depth = finder.centres[column[np.arange(count), drawn.argmax(axis=1)], 2]
        last[:, 2] = np.where(drawn.any(axis=1), depth, first[:, 2])
        paths = np.stack((first, last), axis=1)
        # Where the bounds differ, the first cell may suit the toe better.
        strays = [np.abs(np.clip(p, self.low, self.high) - p) for p in (paths, paths[:, ::-1])]
        turned = strays[1].sum(axis=(1, 2)) < strays[0].sum(axis=(1, 2))
        return self.fitted(np.where(turned[:, None, None], paths[:, ::-1], paths))

    def shaken(self, paths: Floats, sizes: Floats, rng: Generator) -> Floats:
        """Each path shifted as a whole, and its ends apart, by about that share of the extent."""
        whole, apart = rng.standard_normal((2, len(paths), 2, 3))
        mix = rng.random((len(paths), 1, 1))
        shift = (mix * whole[:, :1] + (1 - mix) * apart) * self.extent
        return self.fitted(paths + sizes[:, None, None] * shift)

    @cached_property
    def stock(self) -> Floats:
        """Varied paths that are allowed, however few of all within the bounds are."""
        rng = np.random.default_rng(0)
        shortfalls = (self.length_shortfall, self.lease_shortfall, self.dogleg_shortfall)
        found, tries = self.nearest_miss(shortfalls)[0][None], self._varied(_TRIES, rng)
        for _ in range(_ROUNDS):
            if len(found := np.concatenate([found, tries[self.allows(tries)]])) >= _TRIES:
                break
            tries = self.shaken(rng.choice(found, _TRIES), 10 ** rng.uniform(-2, -0.3, _TRIES), rng)
        return found

    def nearest_miss(self, shortfalls: Sequence[Shortfall]) -> tuple[Floats, float]:
        """A path through active cells that meets these limits, or else the best that was found,
        with what it lacks. That is infinite if no path was found to pass through an active cell."""
        rng = np.random.default_rng(0)
        paths = self.low[None] if self.is_fixed else self._varied(_TRIES // 8, rng)
        best, least, before = paths[0], inf, [inf] * _PATIENCE
        for _ in range(1 if self.is_fixed else _ROUNDS):
            lacks = sum((shortfall(paths) for shortfall in shortfalls), np.zeros(len(paths)))
            in_rock = self.share_in_rock(paths)
            leaders = np.lexsort((-in_rock, lacks, in_rock == 0))[:_LEADERS]
            for row in leaders:
                if lacks[row] < least and len(passage(self.drillable.grid, *paths[row]).cells):
                    best, least = paths[row], float(lacks[row])
            if least == 0 or least > 0.97 * before[-_PATIENCE]:
                break
            before.append(least)
            sizes = 10 ** rng.uniform(-3, -0.5, _TRIES)
            shaken = self.shaken(paths[np.resize(leaders, _TRIES)], sizes, rng)
            paths = np.concatenate([paths[leaders], shaken, self._varied(_TRIES // 4, rng)])
        return best, least

    def _varied(self, count: int, rng: Generator) -> Floats:
        return np.concatenate([self.aimed(count, rng), self.fitted(self.uniform(count, rng))])

    def _cells_in_reach(self) -> NDArray[np.intp]:
        """The active cells in and around the bounds and the lease, as far as there are any."""
        grid, centres = self.drillable.grid, self.finder.centres
        slack = np.c_[np.hypot(*grid.size[:, :2].T)[:, None].repeat(2, 1), grid.size[:, 2]] / 2
        near = (centres + slack >= self.low.min(axis=0)) & (
            centres - slack <= self.high.max(axis=0)
        )
        tests = [near[:, :2].all(axis=1), near[:, 2]]
        if self._lease:
            tests.append(self._lease.holds_points(centres))
        chosen = grid.active
        for test in tests:
            chosen = chosen & test if (chosen & test).any() else chosen
        return np.flatnonzero(chosen)
