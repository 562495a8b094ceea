"""Blocks as corner points at their true depths, as Flow reads no DEPTH and one layer of TOPS."""

import numpy as np

from wellwright.deck.geology.cells import Cells
from wellwright.deck.geology.dialects import has_blocks
from wellwright.deck.geometry import TOUCHING
from wellwright.deck.syntax.numbers import Floats
from wellwright.deck.syntax.source import Deck


def depths_for_flow(deck: Deck, cells: Cells) -> Floats:
    """Of each corner. A block that would reach into the one above it is moved down."""
    if not has_blocks(deck):
        return cells.geometry.depths
    edited = cells.geometry.depths + (cells.grid.centre[:, 2] - cells.measures.centre[2])
    top, bottom = edited.reshape(2, 4, deck.shape[2], -1)
    for k in range(1, deck.shape[2]):
        thickness = bottom[:, k] - top[:, k]
        top[:, k] = np.where(top[:, k] - bottom[:, k - 1] < TOUCHING, bottom[:, k - 1], top[:, k])
        bottom[:, k] = top[:, k] + thickness
    return edited


def misplaced(deck: Deck, cells: Cells) -> int:
    """How many cells Flow then still has at another depth, by over 1% of their thickness."""
    grid, centres = cells.grid, depths_for_flow(deck, cells).mean(axis=(0, 1, 2))
    return int(
        np.count_nonzero(grid.active & (abs(centres - grid.centre[:, 2]) > grid.size[:, 2] / 100))
    )


def corner_points(cells: Cells, depths: Floats) -> dict[str, Floats]:
    nx, ny, nz = cells.grid.shape
    coord = np.empty(((nx + 1) * (ny + 1), 2, 3))
    coord[:, :, :2], coord[:, :, 2] = cells.geometry.origin.T[:, None], (depths.min(), depths.max())
    zcorn = depths.reshape(2, 2, 2, nz, ny, nx).transpose(3, 0, 4, 1, 5, 2)
    return {"COORD": coord.ravel(), "ZCORN": zcorn.ravel()}
