"""Two-point transmissibilities between active cells, computed as OPM Flow does."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from wellwright.deck.geology.cells import Cells
from wellwright.deck.geology.faces import Faces, side_faces, stacked_faces
from wellwright.deck.geology.geometry import Indices
from wellwright.deck.geology.multipliers import Multipliers
from wellwright.deck.grid import Grid
from wellwright.deck.syntax.keyword import LARGEST_NUMBER, Record
from wellwright.deck.syntax.numbers import Floats
from wellwright.deck.syntax.source import Deck
from wellwright.deck.syntax.vocabulary import TRANSMISSIBILITIES


class Links(NamedTuple):
    before: Indices
    after: Indices
    transmissibility: Floats


def read_transmissibilities(deck: Deck, cells: Cells) -> tuple[NDArray[np.int32], Floats]:
    """Pairs of active cells, the lower first, and the transmissibility of each."""
    grid = cells.grid
    with np.errstate(over="ignore", invalid="ignore"):
        multipliers = Multipliers(deck, cells)
        by_axis = [_joined(list(_along(deck, cells, multipliers, axis))) for axis in range(3)]
        _edit_neighbours(deck, cells, by_axis)
        before, after, values = _joined([*by_axis, _given_links(deck, grid)])
        keys, places = np.unique(_key(grid, before, after), return_inverse=True)
        totals = np.bincount(places, values, len(keys)).astype(np.float64)
        _edit_non_neighbours(deck, grid, keys, totals)
    if not (totals <= LARGEST_NUMBER).all():
        raise deck.all("GRID")[0].error("transmissibilities overflow. Check the multipliers.")
    pairs = np.stack(np.divmod(keys[totals > 0], len(grid.active)), axis=1)
    return (grid.active.cumsum() - 1)[pairs].astype(np.int32), totals[totals > 0]


def _along(deck: Deck, cells: Cells, multipliers: Multipliers, axis: int) -> Iterator[Links]:
    if axis < 2:
        batches = side_faces(cells.geometry, cells.grid.active, axis)
    else:
        pinch = deck.record("PINCH").amount(1, 0.001) if deck.last("PINCH") else None
        batches = stacked_faces(cells, pinch)
    for faces in batches:
        one, other = (_half(cells, faces, side, axis) for side in (faces.before, faces.after))
        in_series = one * other / np.maximum(one + other, 1e-300)
        yield Links(faces.before, faces.after, in_series * multipliers.across(faces, axis))


def _half(cells: Cells, faces: Faces, side: Indices, axis: int) -> Floats:
    """k |A·d| / |d|², where d runs from the cell's centre to that of its own whole face."""
    grid = cells.grid
    reach = cells.measures.spans[axis][:, side] / 2
    permeability = grid.permeability[side, axis] * (grid.net_to_gross[side] if axis < 2 else 1.0)
    projected = np.abs((faces.area * reach).sum(axis=0))
    return grid.units.darcy * permeability * projected / np.maximum((reach**2).sum(axis=0), 1e-30)


def _edit_neighbours(deck: Deck, cells: Cells, by_axis: list[Links]) -> None:
    """TRANX and its like belong to the face between a cell and the next one along an axis."""
    edits, properties = deck.section("EDIT"), cells.properties
    if len(edits) <= 1:
        return
    nx, ny, _ = cells.grid.shape
    steps = 1, nx, nx * ny
    direct = [links.after - links.before == s for links, s in zip(by_axis, steps, strict=True)]
    for name, links, chosen in zip(TRANSMISSIBILITIES, by_axis, direct, strict=True):
        properties.arrays[name] = np.zeros(len(cells.grid.active))
        properties.arrays[name][links.before[chosen]] = links.transmissibility[chosen]
    properties.apply(edits, lambda name: name in TRANSMISSIBILITIES)
    for name, links, chosen in zip(TRANSMISSIBILITIES, by_axis, direct, strict=True):
        edited = properties.checked(name, cells.grid.active)
        links.transmissibility[chosen] = edited[links.before[chosen]]


def _given_links(deck: Deck, grid: Grid) -> Links:
    """NNC adds to whatever joins two cells already."""
    records = [record for keyword in deck.all("NNC") for record in keyword.records()]
    before, after = np.array([_pair(grid, r) for r in records], dtype=np.intp).reshape(-1, 2).T
    values = np.array([record.amount(7, 0.0) for record in records])
    kept = grid.active[before] & grid.active[after] & (before != after)
    return Links(before[kept], after[kept], values[kept])


def _edit_non_neighbours(deck: Deck, grid: Grid, keys: Indices, totals: Floats) -> None:
    for keyword in deck.all("EDITNNC"):
        for record in keyword.records():
            key = _key(grid, *np.array(_pair(grid, record)))
            steps = sum(abs(record.integer(item) - record.integer(item + 3)) for item in (1, 2, 3))
            place = np.searchsorted(keys, key)
            if steps > 1 and place < len(keys) and keys[place] == key:
                totals[place] *= record.amount(7, 1.0)


def _pair(grid: Grid, record: Record) -> tuple[int, int]:
    indices = [record.index(item, count) for item, count in enumerate(grid.shape * 2, 1)]
    return grid.cell(*indices[:3]), grid.cell(*indices[3:])


def _key(grid: Grid, one: Indices, other: Indices) -> Indices:
    return np.minimum(one, other) * len(grid.active) + np.maximum(one, other)


def _joined(parts: list[Links]) -> Links:
    nothing = Links(np.empty(0, np.intp), np.empty(0, np.intp), np.empty(0))
    return Links(*(np.concatenate(column) for column in zip(nothing, *parts, strict=True)))
