"""The lengths and paths of the new wells, and their distances from all other wells."""

from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from wellwright.deck.grid import Grid
from wellwright.deck.wells.passage import passage
from wellwright.field.case import CheckedCase, ExistingWell
from wellwright.field.cell_finder import OUTSIDE
from wellwright.field.drillable import AXES, DECIMALS, Cells, DrillableCells
from wellwright.field.lease import lease_of
from wellwright.field.plan import ENDS, ROLE, SITE, STRENGTH, Plans, axes_of
from wellwright.field.trajectory import (
    Platform,
    doglegs,
    measured_depths,
    open_lengths,
    radius_of,
    survey,
)

Floats = NDArray[np.float64]
_PLAINLY_IN_ROCK = 0.4  # the share of a path that `CellFinder` places in active cells


class WellGeometry:
    """A new well is open from its heel to its toe, or between the centres of its end cells.

    Two vertical runs of cells are as far apart as they are on the map, whatever their layers.
    """

    def __init__(self, case: CheckedCase, drillable: DrillableCells) -> None:
        self._drillable = drillable
        self.new = np.flatnonzero([well.drilling is not None for well in case.wells])
        self.drillable = np.flatnonzero([well.terms is not None for well in case.wells])
        self._axes = axes_of(case)
        self.names = [case.wells[number].name for number in self.new]
        self._drillings = [well.drilling for well in case.wells if well.drilling]
        self._has_heel = np.array([bool(drilling.heel) for drilling in self._drillings], dtype=bool)
        self._metres = drillable.grid.units.metres
        self.on_platforms: dict[Platform, list[int]] = {}
        """The places in `new` of each platform's wells."""
        for place, drilling in enumerate(self._drillings):
            if drilling.platform:
                self.on_platforms.setdefault(drilling.platform, []).append(place)
        # Each new well is one segment, and the segments of the deck's wells follow them.
        owners, vertical = (
            list(range(len(self.new))),
            list((self._axes == AXES["k"]) & ~self._has_heel),
        )
        old: list[tuple[int, int]] = []
        for well in case.deck_wells:
            upright, segments = _segments(well, drillable)
            owners += [len(self.names)] * len(segments)
            vertical += [upright] * len(segments)
            old += segments
            self.names.append(well.name)
        designed = [(n, self.names.index(w.name)) for n, w in enumerate(case.wells) if w.designed]
        self._designed_rows, self._designed = np.array(designed, dtype=np.intp).reshape(-1, 2).T
        self._old_ends = np.array(old, dtype=np.intp).reshape(-1, 2)
        self._owners = np.array(owners, dtype=np.intp)
        self._all_points = all(vertical) and _has_upright_columns(drillable.grid)

        one, other = np.nonzero(np.arange(len(self.new))[:, None] < np.arange(len(owners)))
        self._one, self._other = one, other
        upright_pair = np.array(vertical, dtype=bool)[one] & np.array(vertical, dtype=bool)[other]
        self._weights = np.where(upright_pair[:, None], [1.0, 1.0, 0.0], 1.0)
        pairs = np.c_[one, np.array(owners, dtype=int)[other]]
        self._pair_starts = np.flatnonzero(np.diff(pairs, axis=0, prepend=-1).any(axis=1))
        self.pairs = pairs[self._pair_starts]
        """(pairs, 2): places in `names`, of which the first is a new well's."""

    def drilled(self, plans: Plans) -> NDArray[np.bool_]:
        return plans[:, self.new, ROLE] != 0

    def lengths(self, plans: Plans) -> Floats:
        """(plans, new wells): of the open part, drilled or not."""
        lengths = self._drillable.lengths(plans[:, self.new, SITE], self._axes)
        if self._has_heel.any():
            lengths[:, self._has_heel] = np.round(open_lengths(self._paths(plans)), DECIMALS)
        return lengths

    def drilled_lengths(self, plans: Plans) -> Floats:
        """What is paid for: the whole path from a platform, and else the open part."""
        lengths = self.lengths(plans)
        for place, drilling in enumerate(self._drillings):
            if drilling.platform:
                radius = radius_of(drilling.max_dogleg, self._metres)
                depths = measured_depths(drilling.platform, self.ends(plans, place), radius)
                lengths[:, place] = np.round(depths, DECIMALS)
        return lengths

    def ends(self, plans: Plans, place: int) -> Floats:
        """(plans, 2, 3): those of one new well's open part, on the map."""
        rows = plans[:, self.new[place]]
        if self._has_heel[place]:
            return rows[:, ENDS].reshape(-1, 2, 3)
        return self._drillable.on_the_map(rows[:, SITE], int(self._axes[place]))

    def surveys(self, plan: Plans) -> dict[str, Floats]:
        """Of the wells that a batch of one drills, by name."""
        found = {}
        for place in np.flatnonzero(self.drilled(plan)[0]).tolist():
            drilling, ends = self._drillings[place], self.ends(plan, place)[0]
            if not drilling.heel:
                ends = self._drillable.through_cells(
                    plan[0, self.new[place], SITE], self._axes[place]
                )
            radius = radius_of(drilling.max_dogleg, self._metres)
            found[self.names[place]] = survey(ends, drilling.platform, radius)
        return found

    def dogleg_excess(self, plans: Plans) -> Floats:
        """(plans, new wells): the degrees that each needs beyond its limit. NaN if it has none."""
        excess = np.full((len(plans), len(self.new)), np.nan)
        for place, drilling in enumerate(self._drillings):
            if drilling.platform and (limit := drilling.max_dogleg):
                rows = plans[:, self.new[place], ROLE] != 0
                needed = doglegs(
                    drilling.platform, self.ends(plans[rows], place), limit, self._metres
                )
                excess[rows, place] = np.maximum(needed - limit, 0.0)
        return excess

    def outside_area(self, plans: Plans) -> Floats:
        """(plans, new wells), as `Lease.outside` measures it. NaN for a well without an area."""
        outside = np.full((len(plans), len(self.new)), np.nan)
        for place, drilling in enumerate(self._drillings):
            if drilling.area:
                rows = plans[:, self.new[place], ROLE] != 0
                outside[rows, place] = lease_of(drilling.area).outside(
                    self.ends(plans[rows], place)
                )
        return outside

    def wells_without_slot(self, plans: Plans) -> Floats:
        """(plans, 1), over all platforms."""
        lacking = np.zeros((len(plans), 1))
        for platform, places in self.on_platforms.items():
            if platform.slots is not None:
                taken = plans[:, self.new[places], STRENGTH].sum(axis=1, keepdims=True)
                lacking += np.maximum(taken - platform.slots, 0.0)
        return lacking

    def wells_without_cell(self, plans: Plans) -> Floats:
        """(plans, 1): the drilled open parts that cross no active cell in any realization."""
        lacking, drillable = np.zeros((len(plans), 1)), self._drillable
        for place in np.flatnonzero(self._has_heel).tolist():
            ends = self.ends(plans, place)
            # Only those that are not plainly in the rock are followed cell by cell.
            is_plain = (drillable.finder.along(ends) != OUTSIDE).mean(axis=1) >= _PLAINLY_IN_ROCK
            is_plain &= open_lengths(ends) > drillable.cell_size.min()
            for row in np.flatnonzero(~is_plain & (plans[:, self.new[place], ROLE] != 0)):
                lacking[row] += not any(len(passage(g, *ends[row]).cells) for g in drillable.grids)
        return lacking

    def distances(self, plans: Plans) -> Floats:
        """(plans, pairs), and NaN where one of the two is not drilled."""
        if not len(self.pairs):
            return np.empty((len(plans), 0))
        gaps = self._on_the_map(plans) if self._all_points else self._in_space(plans)
        if len(self.pairs) < len(self._one):
            gaps = np.minimum.reduceat(gaps, self._pair_starts, axis=1)
        present = self._present(plans)
        both = present[:, self.pairs[:, 0]] & present[:, self.pairs[:, 1]]
        return np.where(both, np.round(gaps, DECIMALS), np.nan)

    def gaps_around(self, plans: Plans, rows: Cells, number: int, paths: Floats) -> Floats:
        """(paths, wells): from each path, as that well's in the plan of its row, to the others."""
        own = self._drillable.grid.map_axes.to_grid(paths)
        gaps = segment_distances(own[:, None], self._segment_ends(plans)[rows])
        firsts = np.flatnonzero(np.diff(self._owners, prepend=-1))
        present = self._present(plans)[rows]
        present[:, np.flatnonzero(self.new == number)] = False
        least = np.round(np.minimum.reduceat(gaps, firsts, axis=1), DECIMALS)
        return np.where(present[:, self._owners[firsts]], least, np.nan)

    def _present(self, plans: Plans) -> NDArray[np.bool_]:
        """(plans, names)"""
        present = np.ones((len(plans), len(self.names)), dtype=bool)
        present[:, : len(self.new)] = self.drilled(plans)
        present[:, self._designed] = plans[:, self._designed_rows, ROLE] != 0
        return present

    def _paths(self, plans: Plans) -> Floats:
        """(plans, wells with a heel, 2, 3), on the map."""
        return plans[:, self.new[self._has_heel], ENDS].reshape(
            len(plans), self._has_heel.sum(), 2, 3
        )

    def _end_cells(self, plans: Plans) -> Cells:
        """(first and last, plans, segments)"""
        first, last = self._drillable.end_cells(plans[:, self.new, SITE], self._axes)
        cells = np.empty((2, len(plans), len(self.new) + len(self._old_ends)), dtype=np.intp)
        cells[:, :, : len(self.new)] = first, last
        cells[:, :, len(self.new) :] = self._old_ends.T[:, None]
        return cells

    def _segment_ends(self, plans: Plans) -> Floats:
        """(plans, segments, 2, 3), in the grid's coordinates."""
        grid = self._drillable.grid
        ends = grid.centre[self._end_cells(plans).transpose(1, 2, 0)]
        if self._has_heel.any():
            ends[:, np.flatnonzero(self._has_heel)] = grid.map_axes.to_grid(self._paths(plans))
        return ends

    def _on_the_map(self, plans: Plans) -> Floats:
        cells = self._end_cells(plans)[0]
        x, y = self._drillable.grid.centre[cells, 0], self._drillable.grid.centre[cells, 1]
        across, along = x[:, self._one] - x[:, self._other], y[:, self._one] - y[:, self._other]
        return np.sqrt(across * across + along * along)

    def _in_space(self, plans: Plans) -> Floats:
        ends = self._segment_ends(plans)
        weights = self._weights[:, None]
        return segment_distances(ends[:, self._one] * weights, ends[:, self._other] * weights)


def segment_distances(one: Floats, other: Floats) -> Floats:
    """The shortest distance between line segments, each given as (..., two ends, xyz)."""
    u, v = one[..., 1, :] - one[..., 0, :], other[..., 1, :] - other[..., 0, :]
    w = one[..., 0, :] - other[..., 0, :]
    # Minimize |w + s u − t v| over s and t in [0, 1]: s for the two endless lines, then
    # the best t for that s, then the best s for that t.
    uu, uv, vv, uw, vw = _dot(u, u), _dot(u, v), _dot(v, v), _dot(u, w), _dot(v, w)
    s = _fraction(uv * vw - vv * uw, uu * vv - uv * uv)
    t = _fraction(uv * s + vw, vv)
    s = _fraction(uv * t - uw, uu)
    w = w + s[..., None] * u - t[..., None] * v
    return np.sqrt(_dot(w, w))


def _dot(a: Floats, b: Floats) -> Floats:
    return a[..., 0] * b[..., 0] + a[..., 1] * b[..., 1] + a[..., 2] * b[..., 2]


def _fraction(above: Floats, below: Floats) -> Floats:
    return np.clip(above / np.where(below > 0, below, np.inf), 0.0, 1.0)


def _has_upright_columns(grid: Grid) -> bool:
    layers = grid.centre[:, :2].reshape(grid.shape[2], -1)
    return bool(np.abs(layers - layers[0]).max() < 10.0**-DECIMALS)


def _segments(well: ExistingWell, drillable: DrillableCells) -> tuple[bool, list[tuple[int, int]]]:
    """Whether a well of the deck is vertical, and the cells at the ends of its segments."""
    nx, ny, _ = drillable.grid.shape
    if len({cell % (nx * ny) for cell in well.cells}) == 1:
        return True, [(min(well.cells), max(well.cells))]
    return False, list(pairwise(well.cells))
