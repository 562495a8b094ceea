"""The shape of every cell, as corner points on pillars, and its size and volume."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from wellwright.deck.syntax.numbers import Floats

Indices = NDArray[np.intp]
BATCH = 1 << 14  # cells or faces worked on at once: enough for NumPy, and little memory
TOUCHING = 1e-6  # depths closer than this are one depth


@dataclass(frozen=True, eq=False)
class Geometry:
    """A corner is numbered by its side along k, j and i, each 0 or 1. Points have x, y, z first."""

    shape: tuple[int, int, int]
    origin: Floats  # (2, pillars): x and y of each pillar at depth 0
    slope: Floats  # (2, pillars): their change with depth
    depths: Floats  # (2, 2, 2, cells)

    @classmethod
    def of(cls, shape: tuple[int, int, int], coord: Floats, zcorn: Floats) -> "Geometry":
        """From COORD and ZCORN, in the order that a deck gives them."""
        nx, ny, nz = shape
        top, bottom = coord.reshape(-1, 2, 3).transpose(1, 2, 0)
        height = bottom[2] - top[2]
        slope = (bottom[:2] - top[:2]) / np.where(np.abs(height) < 1e-9, np.inf, height)
        depths = zcorn.reshape(nz, 2, ny, 2, nx, 2).transpose(1, 3, 5, 0, 2, 4)
        return cls(shape, top[:2] - slope * top[2], slope, depths.reshape(2, 2, 2, -1))

    def pillar(self, cells: Indices, j_side: int, i_side: int) -> Indices:
        nx, ny, _ = self.shape
        column = cells % (nx * ny)
        return column + column // nx + i_side + (nx + 1) * j_side

    def points(self, pillars: Indices, depth: Floats) -> Floats:
        """Where pillars reach the given depths, whose last axis runs over those pillars."""
        x, y = (self.origin[a][pillars] + self.slope[a][pillars] * depth for a in (0, 1))
        return np.stack((x, y, depth))

    def corners(self, cells: Indices) -> Floats:
        """(3, 2, 2, 2, cells)"""
        pillars = np.array([[self.pillar(cells, j, i) for i in (0, 1)] for j in (0, 1)])
        return self.points(pillars, self.depths[..., cells])


@dataclass(frozen=True, eq=False)
class Measures:
    centre: Floats  # (3, cells): the mean of the corners
    spans: Floats  # (3 axes, 3, cells): from the centre of one face to that of the opposite one
    volume: Floats

    @property
    def size(self) -> Floats:
        """(cells, 3). Widths are horizontal and the thickness is vertical, as in Flow."""
        widths = np.hypot(self.spans[:2, 0], self.spans[:2, 1])
        return np.stack((*widths, self.spans[2, 2]), axis=1)


def measure(geometry: Geometry) -> Measures:
    count = geometry.depths.shape[-1]
    centre, spans, volume = np.empty((3, count)), np.empty((3, 3, count)), np.empty(count)
    for start in range(0, count, BATCH):
        batch = slice(start, min(start + BATCH, count))
        corners = geometry.corners(np.arange(batch.start, batch.stop))
        centre[:, batch] = corners.mean(axis=(1, 2, 3))
        for axis in range(3):
            spans[axis, :, batch] = np.diff(corners, axis=3 - axis).mean(axis=(1, 2, 3))
        volume[batch] = _volume(corners)
    volume[spans[2, 2] <= TOUCHING] = 0.0  # not the rounding error of a collapsed cell
    return Measures(centre, spans, volume)


def cross(a: Floats, b: Floats) -> Floats:
    return np.stack([a[n - 2] * b[n - 1] - a[n - 1] * b[n - 2] for n in range(3)])


def _volume(corners: Floats) -> Floats:
    """Exact for a hexahedron with bilinear faces (Grandy 1997)."""
    x0, x1, x2, x3, x4, x5, x6, x7 = corners.reshape(3, 8, -1).swapaxes(0, 1)
    products = (
        (x7 - x1 + x6 - x0) * cross(x7 - x2, x3 - x0)
        + (x6 - x0) * cross(x7 - x2 + x5 - x0, x7 - x4)
        + (x7 - x1) * cross(x5 - x0, x7 - x4 + x3 - x0)
    )
    return np.abs(products.sum(axis=0)) / 12
