"""Finds the cells at many points of the map at once, roughly, as if each were a flat block.

That serves to aim and to rank paths. Connections come from `deck.wells.passage`.
"""

import numpy as np
from numpy.typing import NDArray

from wellwright.deck.grid import Grid

Floats = NDArray[np.float64]
Cells = NDArray[np.intp]

OUTSIDE = -1
SAMPLES = 12  # points along a path


class CellFinder:
    def __init__(self, grid: Grid) -> None:
        from scipy.spatial import KDTree  # few cases need it

        assert grid.geometry
        layers = grid.shape[2]
        active = grid.active.reshape(layers, -1).T
        tops, bases = grid.geometry.depths.mean(axis=(1, 2))
        self.centres = grid.map_axes.to_map(np.c_[grid.centre[:, :2], (tops + bases) / 2])
        """Of every cell, on the map."""
        self.column_count = len(active)
        self._tops = np.where(active, tops.reshape(layers, -1).T, np.inf)
        self._bases = np.maximum.accumulate(
            np.where(active, bases.reshape(layers, -1).T, -np.inf), axis=1
        )
        weights = (active.T + 1e-9)[..., None]

        def by_column(values: Floats) -> Floats:
            return (values[:, :2].reshape(layers, -1, 2) * weights).sum(0) / weights.sum(0)

        self._tree = KDTree(by_column(self.centres))
        self._reach = np.hypot(*by_column(grid.size).T) / 2

    def columns(self, points: Floats) -> Cells:
        """The nearest to each point (..., 2 or 3), as the cell in its top layer."""
        return np.asarray(self._tree.query(points[..., :2])[1])

    def cells(self, points: Floats) -> Cells:
        """The active cell at each point (..., 3), or else OUTSIDE."""
        distance, column = self._tree.query(points[..., :2])
        depth = points[..., 2]
        layer = (self._bases[column, :-1] <= depth[..., None]).sum(axis=-1)
        inside = (self._tops[column, layer] <= depth) & (depth <= self._bases[column, layer])
        inside &= distance <= self._reach[column]
        return np.where(inside, column + self.column_count * layer, OUTSIDE)

    def along(self, ends: Floats) -> Cells:
        """(n, SAMPLES): the cells at even steps along open parts (n, heel and toe, 3)."""
        shares = (np.arange(SAMPLES)[:, None] + 0.5) / SAMPLES
        return self.cells(ends[:, :1] + shares * (ends[:, 1:] - ends[:, :1]))
