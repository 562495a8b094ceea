"""The lengths of the new wells, and their distances from each other and from the deck's."""

from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from wellwright.deck.grid import Grid
from wellwright.field.case import CheckedCase, ExistingWell
from wellwright.field.drillable import AXES, DECIMALS, Cells, DrillableCells
from wellwright.field.plan import ROLE, SITE, Plans, axes_of

Floats = NDArray[np.float64]


class WellGeometry:
    """A new well's path is the line between the centres of its first and last cells.

    Two vertical wells are as far apart as they are on the map, whatever layers they are open in.
    """

    def __init__(self, case: CheckedCase, drillable: DrillableCells) -> None:
        self._drillable = drillable
        self.new = np.flatnonzero([well.drilling is not None for well in case.wells])
        self._axes = axes_of(case)
        self.names = [case.wells[number].name for number in self.new]
        # Each new well is one segment, and the segments of the deck's wells follow them.
        owners, vertical = list(range(len(self.new))), list(self._axes == AXES["k"])
        old: list[tuple[int, int]] = []
        for well in case.deck_wells:
            upright, segments = _segments(well, drillable)
            owners += [len(self.names)] * len(segments)
            vertical += [upright] * len(segments)
            old += segments
            self.names.append(well.name)
        self._old_ends = np.array(old, dtype=np.intp).reshape(-1, 2)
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
        """(plans, new wells), drilled or not."""
        return self._drillable.lengths(plans[:, self.new, SITE], self._axes)

    def distances(self, plans: Plans) -> Floats:
        """(plans, pairs), and NaN where one of the two is not drilled."""
        if not len(self.pairs):
            return np.empty((len(plans), 0))
        first, last = self._drillable.end_cells(plans[:, self.new, SITE], self._axes)
        cells = np.empty((2, len(plans), len(self.new) + len(self._old_ends)), dtype=np.intp)
        cells[:, :, : len(self.new)] = first, last
        cells[:, :, len(self.new) :] = self._old_ends.T[:, None]
        gaps = self._on_the_map(cells[0]) if self._all_points else self._in_space(cells)
        if len(self.pairs) < len(self._one):
            gaps = np.minimum.reduceat(gaps, self._pair_starts, axis=1)
        present = np.ones((len(plans), len(self.names)), dtype=bool)
        present[:, : len(self.new)] = self.drilled(plans)
        both = present[:, self.pairs[:, 0]] & present[:, self.pairs[:, 1]]
        return np.where(both, np.round(gaps, DECIMALS), np.nan)

    def _on_the_map(self, cells: Cells) -> Floats:
        x, y = self._drillable.grid.centre[cells, 0], self._drillable.grid.centre[cells, 1]
        across, along = x[:, self._one] - x[:, self._other], y[:, self._one] - y[:, self._other]
        return np.sqrt(across * across + along * along)

    def _in_space(self, cells: Cells) -> Floats:
        ends = self._drillable.grid.centre[cells.transpose(1, 2, 0)]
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
