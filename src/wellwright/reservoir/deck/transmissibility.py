"""Two-point transmissibilities between active cells, computed as OPM Flow does."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from wellwright.reservoir.deck.cells import Cells
from wellwright.reservoir.deck.faces import Faces, base_area, side_faces
from wellwright.reservoir.deck.geometry import Indices
from wellwright.reservoir.deck.numbers import Floats
from wellwright.reservoir.deck.source import Deck


def read_transmissibilities(deck: Deck, cells: Cells) -> tuple[NDArray[np.int32], Floats]:
    pairs, values = [], []
    active = cells.grid.active
    for axis in range(3):
        plus, minus = (
            cells.properties.checked("MULT" + "XYZ"[axis] + s, active) for s in ("", "-")
        )
        for faces in side_faces(cells.geometry, active, axis) if axis < 2 else _base_faces(cells):
            a, b = (_half(cells, side, axis, faces.area) for side in (faces.before, faces.after))
            t = a * b / np.maximum(a + b, 1e-300) * plus[faces.before] * minus[faces.after]
            pairs.append(np.stack((faces.before, faces.after), axis=1)[t > 0])
            values.append(t[t > 0])
    number = active.cumsum() - 1
    return number[np.sort(np.concatenate(pairs), axis=1)].astype(np.int32), np.concatenate(values)


def _base_faces(cells: Cells) -> Iterator[Faces]:
    nx, ny, _ = cells.grid.shape
    active = cells.grid.active
    upper = np.flatnonzero(active[: -nx * ny] & active[nx * ny :])
    yield Faces(upper, upper + nx * ny, base_area(cells.geometry, upper, 1))


def _half(cells: Cells, side: Indices, axis: int, area: Floats) -> Floats:
    """k |A·d| / |d|², where d runs from the cell's centre to that of its own whole face."""
    grid = cells.grid
    reach = cells.measures.spans[axis][:, side] / 2
    permeability = grid.permeability[side, axis] * (grid.net_to_gross[side] if axis < 2 else 1.0)
    length_squared = np.maximum((reach * reach).sum(axis=0), 1e-30)
    return grid.units.darcy * permeability * np.abs((area * reach).sum(axis=0)) / length_squared
