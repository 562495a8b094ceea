"""The cells of a deck: what placing a well and drawing a map need, on any engine."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from wellwright.deck.geometry import Geometry
from wellwright.deck.map_axes import MapAxes
from wellwright.deck.units import Units


@dataclass(frozen=True, eq=False)
class Grid:
    """Arrays cover every cell, active or not, in the deck's order: i runs fastest, then j."""

    units: Units
    shape: tuple[int, int, int]  # along i, j, k
    active: NDArray[np.bool_]  # after ACTNUM, MINPV and zero pore volume
    size: NDArray[np.float64]  # (cells, 3): along i, j, k
    centre: NDArray[np.float64]  # (cells, 3): x, y, depth
    permeability: NDArray[np.float64]  # (cells, 3)
    net_to_gross: NDArray[np.float64]
    pore_volume: NDArray[np.float64]  # at the rock's reference pressure
    geometry: Geometry | None = None  # the corner points; a grid from a deck has them
    map_axes: MapAxes = MapAxes()  # noqa: RUF009 (it is immutable)

    def cell(self, i: int, j: int, k: int) -> int:
        """The place in the arrays of the cell whose indices, counted from 1, are given."""
        nx, ny, _ = self.shape
        return (i - 1) + nx * ((j - 1) + ny * (k - 1))
