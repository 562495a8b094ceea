"""Which cells touch, and over what area. Across a fault a cell may touch several."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from wellwright.deck.geometry import BATCH, TOUCHING, Geometry, Indices, cross
from wellwright.deck.syntax.numbers import Floats


class Faces(NamedTuple):
    before: Indices  # the cell on the side of the lower index along the axis
    after: Indices
    area: Floats  # (3, faces): normal to the face, and as long as it is large


def side_faces(geometry: Geometry, active: NDArray[np.bool_], axis: int) -> Iterator[Faces]:
    """The faces between neighbouring columns along i (axis 0) or j (axis 1), in batches."""
    nx, ny, nz = geometry.shape
    top_layer = np.arange(nx * ny).reshape(ny, nx)
    columns = (top_layer[:, :-1] if axis == 0 else top_layer[:-1]).ravel()
    # Depths as (top or bottom, first or second pillar, cell), on each side of a cell.
    near, far = (np.take(geometry.depths, side, axis=2 - axis) for side in (0, 1))
    step = max(BATCH // nz, 1)
    for start in range(0, len(columns), step):
        before = (columns[start : start + step, None] + nx * ny * np.arange(nz)).ravel()
        after = before + (1, nx)[axis]
        first, second = _overlapping(far[..., before], near[..., after], nz)
        both = active[before[first]] & active[after[second]]
        before, after = before[first[both]], after[second[both]]
        sides = ((0, 1), (1, 1)) if axis == 0 else ((1, 0), (1, 1))
        pillars = [geometry.pillar(before, *side) for side in sides]
        yield Faces(
            before, after, _shared_area(geometry, pillars, far[..., before], near[..., after])
        )


def base_faces(geometry: Geometry, upper: Indices, lower: Indices) -> Iterator[Faces]:
    """The base of each upper cell, as the face between it and a lower one, in batches."""
    for start in range(0, len(upper), BATCH):
        batch = slice(start, start + BATCH)
        base = geometry.corners(upper[batch])[:, 1]
        area = cross(base[:, 1, 1] - base[:, 0, 0], base[:, 1, 0] - base[:, 0, 1]) / 2
        yield Faces(upper[batch], lower[batch], area)


def _overlapping(one: Floats, other: Floats, nz: int) -> tuple[Indices, Indices]:
    """Pairs of places in two rows of columns whose sides may overlap."""
    places = np.arange(one.shape[-1])
    if np.array_equal(one, other):
        return places, places

    def search(sorted_depths: Floats, depths: Floats) -> Indices:
        # Complex numbers sort by their real part first, so each search stays in its own column.
        return np.searchsorted(places // nz + 1j * sorted_depths, places // nz + 1j * depths)

    low = np.minimum(*(search(other[1, p], one[0, p] + TOUCHING) for p in (0, 1)))
    high = np.maximum(*(search(other[0, p], one[1, p] - TOUCHING) for p in (0, 1)))
    counts = np.maximum(high - low, 0)
    offsets = np.arange(counts.sum()) - np.repeat(counts.cumsum() - counts, counts)
    return np.repeat(places, counts), np.repeat(low, counts) + offsets


def _shared_area(geometry: Geometry, pillars: list[Indices], one: Floats, other: Floats) -> Floats:
    """The overlap of two cells' sides has at most six corners.

    Going from the first pillar (0) to the second (1), it starts and ends where one cell's top
    crosses the other's bottom, and it has a kink where their tops cross, or their bottoms.
    """
    start, end = np.zeros(one.shape[-1]), np.ones(one.shape[-1])
    for gap in (one[1] - other[0], other[1] - one[0]):
        start = np.maximum(start, np.where(gap[0] < 0, _zero_of(gap), 0.0))
        end = np.minimum(end, np.where(gap[1] < 0, _zero_of(gap), 1.0))
        end[gap.max(axis=0) <= TOUCHING] = 0.0
    top_kink, bottom_kink = (_zero_of(gap).clip(start, end) for gap in one - other)
    places = np.stack((start, top_kink, end, end, bottom_kink, start))

    def along(ends: Floats | list[Floats]) -> Floats:
        return ends[0] + (ends[1] - ends[0]) * places

    top = np.maximum(along(one[0]), along(other[0]))
    bottom = np.minimum(along(one[1]), along(other[1]))
    depth = np.concatenate((top[:3], bottom[3:]))
    corners = along([geometry.points(pillar, depth) for pillar in pillars])
    spokes = corners[:, 1:] - corners[:, :1]
    return cross(spokes[:, :-1], spokes[:, 1:]).sum(axis=1) / 2 * (start < end)


def _zero_of(ends: Floats) -> Floats:
    """Where a straight line with these values at 0 and 1 is zero; 0 if it is level."""
    fall = ends[0] - ends[1]
    return np.divide(ends[0], fall, out=np.zeros_like(fall), where=fall != 0)
