"""The order in which the kernels hold a model's cells and faces."""

from typing import NamedTuple

import numpy as np

from wellwright.deck.model import Model
from wellwright.simulators.builtin.graph import Indices, merge
from wellwright.simulators.builtin.hierarchy import Hierarchy, coarsen
from wellwright.simulators.builtin.lanes import Floats


class Ordering(NamedTuple):
    """Cells go with k running fastest, which keeps neighbours close in memory."""

    order: Indices  # the model's cell at each of the kernels' places
    place: Indices  # the kernels' place of each cell of the grid; −1 if it is inactive
    indices: Indices  # (3, cells): k, j and i
    faces: Indices  # (faces, 2): sorted, the lower place first
    face_place: Indices  # of each of the model's faces
    transmissibility: Floats
    drop: Floats  # g (depth of the face's first cell − depth of its second)
    levels: Hierarchy


def order_cells(model: Model) -> Ordering:
    grid, active = model.grid, np.flatnonzero(model.grid.active)
    k, j, i = np.unravel_index(active, grid.shape[::-1])
    order = np.lexsort((k, i, j))
    place = np.full(len(grid.active), -1, np.int32)
    place[active[order]] = np.arange(len(order))
    indices = np.array([k, j, i])[:, order]
    faces, face_place = merge(model.faces, np.argsort(order))
    transmissibility = np.bincount(face_place, model.transmissibility).astype(float)
    depth = model.depth[order]
    drop = grid.units.gravity * (depth[faces[:, 0]] - depth[faces[:, 1]])
    drop[abs(drop) < 1e-7 * grid.units.gravity] = 0
    levels = coarsen(indices.astype(float), faces, transmissibility)
    return Ordering(order, place, indices, faces, face_place, transmissibility, drop, levels)
