"""The passage of a straight line through corner-point cells.

As in OPM Flow's COMPTRAJ, each face of a cell is four triangles that meet at its centre.
"""

from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import ArrayLike, NDArray

from wellwright.deck.geometry import Geometry, Indices, cross
from wellwright.deck.grid import Grid
from wellwright.deck.syntax.numbers import Floats

# The line is moved aside by this much, so that it runs along no face and through no edge.
_ASIDE = 1e-7 * np.array([0.6180339887, 0.4142135624, 1.0])
_GRAZING = 1e-4  # a shorter way through a cell is none
# The corners of each face, numbered 4 k + 2 j + i, all turning the same way as seen from outside.
_FACES = np.array(
    [[0, 4, 6, 2], [1, 3, 7, 5], [0, 1, 5, 4], [2, 6, 7, 3], [0, 2, 3, 1], [4, 5, 7, 6]]
)
_column_boxes: WeakKeyDictionary[Geometry, Floats] = WeakKeyDictionary()


class Passage(NamedTuple):
    cells: Indices  # the active ones, in the order in which they are first entered
    lengths: Floats  # (cells, 3): the way through each, projected on its own i, j and k axes


def passage(grid: Grid, heel: ArrayLike, toe: ArrayLike) -> Passage:
    """Between two points on the map. The ways through a cell that is entered twice add up."""
    geometry = grid.geometry
    assert geometry
    start, end = grid.map_axes.to_grid(np.array([heel, toe]))
    length = float(np.linalg.norm(end - start))
    if length < _GRAZING:
        return Passage(np.empty(0, dtype=np.intp), np.empty((0, 3)))
    nx, ny, nz = grid.shape
    columns = np.flatnonzero(_touches(_boxes_of_columns(geometry), start, end))
    cells = (columns + nx * ny * np.arange(nz)[:, None]).ravel()
    cells = cells[grid.active[cells]]
    corners = geometry.corners(cells).reshape(3, 8, -1)
    near = _touches(np.stack((corners.min(axis=1), corners.max(axis=1))), start, end)
    cells, corners = cells[near], corners[..., near] - start[:, None, None]
    direction = (end - start) / length
    inside, entry = _ways_through(corners, direction, length)
    crossed = np.flatnonzero(inside > _GRAZING)
    crossed = crossed[np.argsort(entry[crossed], kind="stable")]
    cosines = np.abs(np.einsum("x,axc->ca", direction, _own_axes(corners[..., crossed])))
    return Passage(cells[crossed], cosines * inside[crossed, None])


def _boxes_of_columns(geometry: Geometry) -> Floats:
    """(least and most, 3, columns)"""
    if geometry not in _column_boxes:
        nx, ny, _ = geometry.shape
        columns, depths = np.arange(nx * ny), geometry.depths.reshape(-1, nx * ny)
        pillars = np.array([[geometry.pillar(columns, j, i)] for j in (0, 1) for i in (0, 1)])
        ends = np.broadcast_to([depths.min(axis=0), depths.max(axis=0)], (4, 2, nx * ny))
        points = geometry.points(pillars, ends)
        _column_boxes[geometry] = np.stack((points.min(axis=(1, 2)), points.max(axis=(1, 2))))
    return _column_boxes[geometry]


def _touches(boxes: Floats, start: Floats, end: Floats) -> NDArray[np.bool_]:
    step = np.where(np.abs(end - start) < 1e-12, 1e-12, end - start)
    shares = (boxes + np.array([-_GRAZING, _GRAZING])[:, None, None] - start[:, None]) / step[
        :, None
    ]
    first, last = shares.min(axis=0).max(axis=0), shares.max(axis=0).min(axis=0)
    return np.maximum(first, 0.0) <= np.minimum(last, 1.0)


def _ways_through(corners: Floats, direction: Floats, length: float) -> tuple[Floats, Floats]:
    """How long the line from the origin stays in each cell, and where it first is there.

    Seen along the line it is a point, and it crosses each triangle that surrounds that point.
    Entries and exits turn opposite ways, so their signed distances add up to the way inside.
    """
    across = np.cross(direction, np.eye(3)[np.abs(direction).argmin()])
    across /= np.linalg.norm(across)
    view = np.array([across, np.cross(direction, across), direction])
    seen = (view[:, :, None, None] * corners).sum(axis=1)
    seen[:2] -= (view[:2] @ _ASIDE)[:, None, None]
    a = seen[:, _FACES]
    b, centre = np.roll(a, -1, axis=2), a.mean(axis=2, keepdims=True)
    weights = [p[0] * q[1] - p[1] * q[0] for p, q in ((b, centre), (centre, a), (a, b))]
    turn = np.all([w > 0 for w in weights], axis=0) * 1.0 - np.all([w < 0 for w in weights], axis=0)
    reach = weights[0] * a[2] + weights[1] * b[2] + weights[2] * centre[2]
    distance = np.clip(reach / np.where(turn, sum(weights), 1.0), 0.0, length)
    inside = np.abs((turn * distance).sum(axis=(0, 1)))
    return inside, distance.min(axis=(0, 1), where=turn != 0, initial=np.inf)


def _own_axes(corners: Floats) -> Floats:
    """(axes, 3, cells): k is normal to the layer, and i and j share its skew between them."""
    centres = corners[:, _FACES].mean(axis=2)
    along_i, along_j = centres[:, 1] - centres[:, 0], centres[:, 3] - centres[:, 2]
    normal = _unit(cross(along_i, along_j))
    i, j = along_i + cross(along_j, normal), along_j - cross(along_i, normal)
    return np.stack((_unit(i), _unit(j), normal))


def _unit(vectors: Floats) -> Floats:
    return vectors / np.linalg.norm(vectors, axis=0)
