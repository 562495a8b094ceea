"""Where on the grid a well can go, and how long it is there."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from wellwright.deck.grid import Grid
from wellwright.field.case import Drilling, Range, Value, ends
from wellwright.field.cell_finder import CellFinder
from wellwright.field.lease import Area, lease_of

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
        self.grids = grids
        self.grid = grid = grids[0]
        self._leased: dict[Area, NDArray[np.bool_]] = {}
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

    @cached_property
    def finder(self) -> CellFinder:
        return CellFinder(self.grid)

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
        """The active sites (n, 4) inside the well's bounds and area, with this k and to."""
        i, j = np.meshgrid(_indices(drilling.i), _indices(drilling.j))
        sites = np.stack(np.broadcast_arrays(i.ravel(), j.ravel(), k, to), axis=1)
        sites = sites[self.reach_active(sites, AXES[drilling.direction])]
        return sites[self.in_area(drilling, sites)] if drilling.area else sites

    def on_the_map(self, sites: NDArray, axes: Cells | int) -> NDArray[np.float64]:
        """(..., 2, 3): the centres of the first and the last cell of each site."""
        cells = np.stack(self.end_cells(sites, axes), axis=-1)
        return self.grid.map_axes.to_map(self.grid.centre[cells])

    def through_cells(self, site: NDArray, axis: int) -> NDArray[np.float64]:
        """(2, 3), on the map: the faces at which one site's well begins and ends."""
        geometry, onwards = self.grid.geometry, site[3] >= site[axis] or axis == AXES["k"]
        assert geometry
        corners = geometry.corners(np.array(self.end_cells(site, axis)))
        faces = [np.take(corners[..., end], end, axis=3 - axis).mean(axis=(1, 2)) for end in (0, 1)]
        return self.grid.map_axes.to_map(faces if onwards else faces[::-1])

    def in_area(self, drilling: Drilling, sites: NDArray) -> NDArray[np.bool_]:
        """Whether the line between those centres lies in the well's area, for sites (n, 4)."""
        assert drilling.area
        lease, axis = lease_of(drilling.area), AXES[drilling.direction]
        if (leased := self._leased.get(drilling.area)) is None:
            centres = self.grid.map_axes.to_map(self.grid.centre)
            leased = self._leased[drilling.area] = lease.holds_points(centres)
        first, last = self.end_cells(sites, axis)
        inside = leased[first] & leased[last]
        inside[inside] = lease.holds(self.on_the_map(sites[inside], axis))
        return inside

    def nearest_active(self, drilling: Drilling, site: Site) -> Site | None:
        """The nearest site with an active cell. It keeps k and to, unless no column has any."""
        i, j, k, to = site
        # A lease may lie anywhere between the bounds.
        others = (
            sorted(_indices(drilling.to), key=lambda end: abs(end - to)) if drilling.area else []
        )
        for layer in sorted(_indices(drilling.k), key=lambda other: abs(other - k)):
            for end in dict.fromkeys((to, *others, *map(int, ends(drilling.to)))):
                sites = self.columns(drilling, layer, end)
                if len(sites):
                    offsets = (sites[:, :2] - (i, j)) * self.cell_size[:2]
                    return tuple(sites[np.square(offsets).sum(axis=1).argmin()].tolist())
        return None
