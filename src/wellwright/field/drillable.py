"""Where on the grid a well can go, and how long it is there."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from wellwright.deck.grid import Grid
from wellwright.field.case import Drilling, Range, Value, ends

Cells = NDArray[np.intp]
Site = tuple[int, int, int, int]
"""A well's i, j, k and to."""

AXES = {"i": 0, "j": 1, "k": 2}
# Lengths and distances are rounded, so that ten cells of 130 ft are exactly 1300 ft.
DECIMALS = 6


def _indices(value: Value) -> range:
    low, high = map(int, ends(value))
    return range(low, high + 1, int(value.step or 1) if isinstance(value, Range) else 1)


class DrillableCells:
    """The geometry is the first realization's. A well needs an active cell in all of them."""

    def __init__(self, grids: Sequence[Grid]) -> None:
        self.grid = grid = grids[0]
        nx, ny, _ = grid.shape
        self._strides = np.array([1, nx, nx * ny])
        self._active = np.array(list({g.active.tobytes(): g.active for g in grids}.values()))
        self.all_active = bool(self._active.all())
        self.cell_size = grid.size[grid.active].mean(axis=0)
        # Running sums along each axis give any straight run's total from its two ends.
        self._length_to = np.array([self._running(grid.size[:, a], a) for a in range(3)])
        self._active_to = np.array(
            [[self._running(mask, a) for a in range(3)] for mask in self._active], dtype=np.int32
        )

    def _running(self, values: NDArray, axis: int) -> NDArray:
        return values.reshape(self.grid.shape[::-1]).cumsum(axis=2 - axis).ravel()

    def end_cells(self, sites: NDArray, axes: Cells | int) -> tuple[Cells, Cells]:
        """The first and last cell of each of the sites (..., 4), which run along `axes`."""
        index = sites.astype(np.intp) - 1
        head = index[..., :3] @ self._strides
        along = np.choose(axes, (index[..., 0], index[..., 1], index[..., 2]))
        tail = head + (index[..., 3] - along) * self._strides[axes]
        return np.minimum(head, tail), np.maximum(head, tail)

    def lengths(self, sites: NDArray, axes: Cells | int) -> NDArray[np.float64]:
        first, last = self.end_cells(sites, axes)
        beyond_first = self._length_to[axes, last] - self._length_to[axes, first]
        return np.round(beyond_first + self.grid.size[first, axes], DECIMALS)

    def reach_active(self, sites: NDArray, axes: Cells | int) -> NDArray[np.bool_]:
        first, last = self.end_cells(sites, axes)
        beyond_first = self._active_to[:, axes, last] > self._active_to[:, axes, first]
        return np.asarray((beyond_first | self._active[:, first]).all(axis=0))

    def columns(self, drilling: Drilling, k: int, to: int) -> Cells:
        """The sites (n, 4) inside the well's bounds, with this k and to, that are active."""
        i, j = np.meshgrid(_indices(drilling.i), _indices(drilling.j))
        sites = np.stack(np.broadcast_arrays(i.ravel(), j.ravel(), k, to), axis=1)
        return sites[self.reach_active(sites, AXES[drilling.direction])]

    def nearest_active(self, drilling: Drilling, site: Site) -> Site | None:
        """The nearest site with an active cell. It keeps k and to, unless no column has any."""
        i, j, k, to = site
        for layer in sorted(_indices(drilling.k), key=lambda other: abs(other - k)):
            for end in dict.fromkeys((to, *map(int, ends(drilling.to)))):
                sites = self.columns(drilling, layer, end)
                if len(sites):
                    offsets = (sites[:, :2] - (i, j)) * self.cell_size[:2]
                    return tuple(sites[np.square(offsets).sum(axis=1).argmin()].tolist())
        return None
