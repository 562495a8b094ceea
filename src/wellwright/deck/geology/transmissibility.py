"""Two-point transmissibilities across the faces between active cells, and their edits."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from wellwright.deck.geology.cells import Cells
from wellwright.deck.geology.connections import (
    CellConnections,
    are_neighbours,
    concatenated,
    next_cells,
)
from wellwright.deck.geology.corner_points import irregular_size
from wellwright.deck.geology.dialects import follows_eclipse, is_block_centred
from wellwright.deck.geology.faces import Faces, base_faces, side_faces
from wellwright.deck.geology.multipliers import FaceMultipliers
from wellwright.deck.geology.non_neighbours import with_non_neighbours
from wellwright.deck.geology.pinch_outs import VerticalPairs, joined, read_pinch
from wellwright.deck.geology.region_multipliers import RegionMultipliers
from wellwright.deck.geometry import TOUCHING, Indices
from wellwright.deck.syntax.keyword import LARGEST_NUMBER, declined
from wellwright.deck.syntax.numbers import Floats
from wellwright.deck.syntax.source import Deck
from wellwright.deck.syntax.vocabulary import TRANSMISSIBILITIES
from wellwright.errors import UnsupportedError


def read_transmissibilities(deck: Deck, cells: Cells) -> tuple[NDArray[np.int32], Floats]:
    """Pairs of active cells, the lower first, and the transmissibility of each."""
    if name := irregular_size(cells.properties):
        keyword, line = cells.properties.origins[name]
        what = f"{name} that varies other than with {'i' if name == 'DX' else 'j'}"
        raise UnsupportedError(declined(keyword, what, line))
    connections = read_connections(deck, cells)
    pairs = np.stack((connections.before, connections.after), axis=1)
    return (cells.grid.active.cumsum() - 1)[pairs].astype(np.int32), connections.transmissibility


def read_connections(deck: Deck, cells: Cells) -> CellConnections:
    """Each connection that lets anything through, once and in order, the lower cell first."""
    grid, pinch = cells.grid, read_pinch(deck)
    with np.errstate(over="ignore", invalid="ignore", divide="ignore"):
        on_faces = FaceMultipliers(deck, cells)
        regions = RegionMultipliers(deck, cells.properties, grid.active)
        by_axis = []
        for axis in range(3):
            before, after, values = _unscaled(deck, cells, axis)
            factors = on_faces.across(before, after, axis)
            if axis == 2 and pinch.least_multz:
                factors[:] = np.inf
                for chosen, upper, lower in _descent(cells, before, after):
                    factors[chosen] = np.minimum(factors[chosen], on_faces.across(upper, lower, 2))
            factors *= regions.across(before, after, axis, are_neighbours(grid, before, after))
            by_axis.append(CellConnections(before, after, values * factors))
        by_axis = list(_edited(deck, cells, by_axis))
        if pinch.in_series and not deck.last("NONNC"):
            _join_in_series(deck, cells, by_axis[2], on_faces, regions)
        connections = with_non_neighbours(deck, grid, concatenated(by_axis), regions)
    if not (connections.transmissibility <= LARGEST_NUMBER).all():
        raise deck.all("GRID")[0].error("transmissibilities overflow. Check the multipliers.")
    return connections.where(connections.transmissibility > 0)


def _unscaled(deck: Deck, cells: Cells, axis: int) -> CellConnections:
    if axis == 2:
        pairs = VerticalPairs.of(cells)
        chosen = joined(deck, cells, pairs)
        batches = base_faces(cells.geometry, pairs.upper[chosen], pairs.lower[chosen])
    elif is_block_centred(deck):
        return _between_block_centres(cells, axis)
    else:
        batches = side_faces(cells.geometry, cells.grid.active, axis)
    spans = cells.measures.spans[axis]
    return concatenated(
        CellConnections(f.before, f.after, _across(cells, f, axis, spans[:, f.after] / 2))
        for f in batches
    )


def _across(cells: Cells, faces: Faces, axis: int, far_reach: Floats) -> Floats:
    """Two halves in series, each k |A·d| / |d|², where d runs from a cell's centre to its face."""
    grid, resistance = cells.grid, np.zeros(len(faces.before))
    near_reach = cells.measures.spans[axis][:, faces.before] / 2
    for side, reach in ((faces.before, near_reach), (faces.after, far_reach)):
        permeability = grid.permeability[side, axis] * (grid.net_to_gross[side] if axis < 2 else 1)
        projected = np.abs((faces.area * reach).sum(axis=0))
        square = (reach**2).sum(axis=0)
        flat = square < TOUCHING**2  # so it has no resistance, whatever its permeability
        resistance += np.where(flat, 0.0, square / projected / permeability)
    return grid.units.darcy / np.maximum(resistance, 1e-30)


def _between_block_centres(cells: Cells, axis: int) -> CellConnections:
    """ECLIPSE's formula for blocks: a mean area, and a correction for the dip between centres."""
    grid = cells.grid
    pair = np.stack(next_cells(grid, axis))
    length = grid.size[pair, axis]
    area = grid.size[pair, 1 - axis] * grid.size[pair, 2] * grid.net_to_gross[pair]
    mean_area = (area * length[::-1]).sum(axis=0) / length.sum(axis=0)
    resistance = (length / grid.permeability[pair, axis]).mean(axis=0)
    slope = np.subtract(*cells.measures.centre[2][pair]) / length.mean(axis=0)
    return CellConnections(
        pair[0], pair[1], grid.units.darcy * mean_area / resistance / (1 + slope**2)
    )


def _descent(cells: Cells, upper: Indices, lower: Indices) -> Iterator[tuple[Indices, ...]]:
    """Layer by layer, the pairs that have not met yet, and the two cells of their next face."""
    nx, ny, _ = cells.grid.shape
    chosen = np.arange(len(upper))
    while chosen.size:
        yield chosen, upper, upper + nx * ny
        further = upper + nx * ny < lower[chosen]
        chosen, upper = chosen[further], upper[further] + nx * ny


def _join_in_series(
    deck: Deck,
    cells: Cells,
    connections: CellConnections,
    on_faces: FaceMultipliers,
    regions: RegionMultipliers,
) -> None:
    """Item 4 of PINCH: across a gap or inactive cells, the resistances of all faces add up."""
    pairs = VerticalPairs.between(cells, connections.before, connections.after)
    apart = ~pairs.adjacent | ~(pairs.touching | is_block_centred(deck))
    upper, lower = connections.before[apart], connections.after[apart]
    centre, spans = cells.measures.centre, cells.measures.spans[2]
    steps, values = list(_descent(cells, upper, lower)), np.zeros(len(cells.grid.active))
    for _, above, below in steps:
        for faces in base_faces(cells.geometry, above, below):
            base = centre[:, faces.before] + spans[:, faces.before] / 2
            values[faces.before] = _across(cells, faces, 2, centre[:, faces.after] - base)
    values = _edited_arrays(deck, cells, {"TRANZ": values})[0]
    resistance = np.zeros(len(upper))
    for chosen, above, below in steps:
        resistance[chosen] += 1 / (values[above] * on_faces.across(above, below, 2))
    factors = regions.across(upper, lower, None, np.zeros(len(upper), np.bool_))
    sealed = pairs.any_between(cells.grid.permeability[:, 2] == 0) & ~pairs.touching
    connections.transmissibility[apart] = np.where(sealed[apart], 0.0, factors / resistance)


def _edited(deck: Deck, cells: Cells, by_axis: list[CellConnections]) -> Iterator[CellConnections]:
    """TRANX and its like belong to the face between a cell and the next one along an axis."""
    grid = cells.grid
    direct = [
        are_neighbours(grid, connections.before, connections.after) for connections in by_axis
    ]
    arrays = {name: np.zeros(len(grid.active)) for name in TRANSMISSIBILITIES}
    for values, connections, chosen in zip(arrays.values(), by_axis, direct, strict=True):
        values[connections.before[chosen]] = connections.transmissibility[chosen]
    for axis, values in enumerate(_edited_arrays(deck, cells, arrays)):
        # Flow drops a value between cells that share no face.
        before, after, _ = by_axis[axis].where(direct[axis])
        if follows_eclipse(deck):
            before, after = next_cells(grid, axis)
        yield concatenated(
            [CellConnections(before, after, values[before]), by_axis[axis].where(~direct[axis])]
        )


def _edited_arrays(deck: Deck, cells: Cells, arrays: dict[str, Floats]) -> list[Floats]:
    if not deck.section("EDIT"):
        return list(arrays.values())
    cells.properties.arrays |= arrays
    cells.properties.apply(deck.section("EDIT"), arrays.__contains__)
    return [cells.properties.checked(name, cells.grid.active) for name in arrays]
