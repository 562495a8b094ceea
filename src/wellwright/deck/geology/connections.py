"""Connections between cells, which are counted over the whole grid."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from wellwright.deck.geometry import Indices
from wellwright.deck.grid import Grid
from wellwright.deck.syntax.numbers import Floats


class CellConnections(NamedTuple):
    before: Indices
    after: Indices
    transmissibility: Floats

    def where(self, chosen: NDArray[np.bool_]) -> "CellConnections":
        return CellConnections(
            self.before[chosen], self.after[chosen], self.transmissibility[chosen]
        )


def concatenated(parts: Iterable[CellConnections]) -> CellConnections:
    nothing = CellConnections(np.empty(0, np.intp), np.empty(0, np.intp), np.empty(0))
    return CellConnections(
        *(np.concatenate(column) for column in zip(nothing, *parts, strict=True))
    )


def summed(grid: Grid, connections: CellConnections) -> CellConnections:
    """Each pair once and in order, the lower cell first."""
    keys, places = np.unique(pair_keys(grid, connections), return_inverse=True)
    totals = np.bincount(places, connections.transmissibility, len(keys)).astype(np.float64)
    return CellConnections(keys // len(grid.active), keys % len(grid.active), totals)


def pair_keys(grid: Grid, connections: CellConnections) -> Indices:
    one, other, _ = connections
    return np.minimum(one, other) * len(grid.active) + np.maximum(one, other)


def are_neighbours(grid: Grid, one: Indices, other: Indices) -> NDArray[np.bool_]:
    """Whether the cells' indices differ by one, along one axis."""
    first, second = (np.unravel_index(cells, grid.shape[::-1]) for cells in (one, other))
    return np.abs(np.subtract(first, second)).sum(axis=0) == 1


def next_cells(grid: Grid, axis: int) -> tuple[Indices, Indices]:
    """The pairs of active cells of which the second follows the first along an axis."""
    nx, ny, nz = grid.shape
    before = np.delete(np.arange(nx * ny * nz).reshape(nz, ny, nx), -1, axis=2 - axis).ravel()
    after = before + (1, nx, nx * ny)[axis]
    both = grid.active[before] & grid.active[after]
    return before[both], after[both]
