"""Two-point transmissibilities across the faces between active cells, and their edits."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from wellwright.deck.geology.cells import Cells
from wellwright.deck.geology.dialects import follows_eclipse, is_block_centred
from wellwright.deck.geology.faces import Faces, base_faces, side_faces
from wellwright.deck.geology.geometry import TOUCHING, Indices, irregular_size
from wellwright.deck.geology.links import Links, are_neighbours, concatenated, next_cells
from wellwright.deck.geology.multipliers import FaceMultipliers
from wellwright.deck.geology.non_neighbours import with_non_neighbours
from wellwright.deck.geology.pinch_outs import Stack, joined, read_pinch
from wellwright.deck.geology.region_multipliers import RegionMultipliers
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
    links = read_links(deck, cells)
    pairs = np.stack((links.before, links.after), axis=1)
    return (cells.grid.active.cumsum() - 1)[pairs].astype(np.int32), links.transmissibility


def read_links(deck: Deck, cells: Cells) -> Links:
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
            by_axis.append(_edited(deck, cells, Links(before, after, values * factors), axis))
        if pinch.in_series and not deck.last("NONNC"):
            _join_in_series(deck, cells, by_axis[2], on_faces, regions)
        links = with_non_neighbours(deck, grid, concatenated(by_axis), regions)
    if not (links.transmissibility <= LARGEST_NUMBER).all():
        raise deck.all("GRID")[0].error("transmissibilities overflow. Check the multipliers.")
    return links.where(links.transmissibility > 0)


def _unscaled(deck: Deck, cells: Cells, axis: int) -> Links:
    if axis == 2:
        stack = Stack.of(cells)
        chosen = joined(deck, cells, stack)
        batches = base_faces(cells.geometry, stack.upper[chosen], stack.lower[chosen])
    elif is_block_centred(deck):
        return _between_block_centres(cells, axis)
    else:
        batches = side_faces(cells.geometry, cells.grid.active, axis)
    spans = cells.measures.spans[axis]
    return concatenated(
        Links(f.before, f.after, _across(cells, f, axis, spans[:, f.after] / 2)) for f in batches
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


def _between_block_centres(cells: Cells, axis: int) -> Links:
    """ECLIPSE's formula for blocks: a mean area, and a correction for the dip between centres."""
    grid = cells.grid
    pair = np.stack(next_cells(grid, axis))
    length = grid.size[pair, axis]
    area = grid.size[pair, 1 - axis] * grid.size[pair, 2] * grid.net_to_gross[pair]
    mean_area = (area * length[::-1]).sum(axis=0) / length.sum(axis=0)
    resistance = (length / grid.permeability[pair, axis]).mean(axis=0)
    slope = np.subtract(*cells.measures.centre[2][pair]) / length.mean(axis=0)
    return Links(pair[0], pair[1], grid.units.darcy * mean_area / resistance / (1 + slope**2))


def _descent(cells: Cells, upper: Indices, lower: Indices) -> Iterator[tuple[Indices, ...]]:
    """Layer by layer, the pairs that have not met yet, and the two cells of their next face."""
    nx, ny, _ = cells.grid.shape
    chosen = np.arange(len(upper))
    while chosen.size:
        yield chosen, upper, upper + nx * ny
        further = upper + nx * ny < lower[chosen]
        chosen, upper = chosen[further], upper[further] + nx * ny


def _join_in_series(
    deck: Deck, cells: Cells, links: Links, on_faces: FaceMultipliers, regions: RegionMultipliers
) -> None:
    """Item 4 of PINCH: across a gap or inactive cells, the resistances of all faces add up."""
    stack = Stack.between(cells, links.before, links.after)
    apart = ~stack.adjacent | ~(stack.touching | is_block_centred(deck))
    upper, lower = links.before[apart], links.after[apart]
    centre, spans = cells.measures.centre, cells.measures.spans[2]
    resistance = np.zeros(len(upper))
    for chosen, above, below in _descent(cells, upper, lower):
        values = np.zeros(len(cells.grid.active))
        for faces in base_faces(cells.geometry, above, below):
            base = centre[:, faces.before] + spans[:, faces.before] / 2
            values[faces.before] = _across(cells, faces, 2, centre[:, faces.after] - base)
        values = _edited_array(deck, cells, "TRANZ", values)
        resistance[chosen] += 1 / (values[above] * on_faces.across(above, below, 2))
    factors = regions.across(upper, lower, None, np.zeros(len(upper), np.bool_))
    sealed = stack.any_between(cells.grid.permeability[:, 2] == 0) & ~stack.touching
    links.transmissibility[apart] = np.where(sealed[apart], 0.0, factors / resistance)


def _edited(deck: Deck, cells: Cells, links: Links, axis: int) -> Links:
    """TRANX and its like belong to the face between a cell and the next one along an axis."""
    if not deck.section("EDIT"):
        return links
    before, after = next_cells(cells.grid, axis)
    direct = are_neighbours(cells.grid, links.before, links.after)
    values = np.zeros(len(cells.grid.active))
    values[links.before[direct]] = links.transmissibility[direct]
    values = _edited_array(deck, cells, TRANSMISSIBILITIES[axis], values)
    if not follows_eclipse(deck):  # Flow drops a value between cells that share no face
        before, after = links.before[direct], links.after[direct]
    return concatenated([Links(before, after, values[before]), links.where(~direct)])


def _edited_array(deck: Deck, cells: Cells, name: str, values: Floats) -> Floats:
    cells.properties.arrays[name] = values
    cells.properties.apply(deck.section("EDIT"), lambda target: target == name)
    return cells.properties.checked(name, cells.grid.active)
