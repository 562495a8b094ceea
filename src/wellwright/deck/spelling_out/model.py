"""The deck in keywords that Flow reads as they are meant, in either dialect."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from wellwright.deck.geology.cells import Cells, read_cells
from wellwright.deck.geology.comparison import DialectComparison
from wellwright.deck.geology.connections import CellConnections, are_neighbours
from wellwright.deck.geology.corner_points import irregular_size
from wellwright.deck.geology.dialects import as_flow_reads, follows_eclipse, has_blocks
from wellwright.deck.geology.operations import target_of
from wellwright.deck.geology.pinch_outs import flat_in_series
from wellwright.deck.geology.region_multipliers import region_records
from wellwright.deck.geology.transmissibility import read_connections
from wellwright.deck.spelling_out.arrays import (
    ended_with,
    inserted,
    operations,
    with_arrays,
    with_whole_arrays,
    without_arrays,
)
from wellwright.deck.spelling_out.blocks import corner_points, depths_for_flow
from wellwright.deck.syntax.keyword import Keyword
from wellwright.deck.syntax.numbers import Floats
from wellwright.deck.syntax.source import Deck
from wellwright.deck.syntax.vocabulary import (
    BLOCK_ARRAYS,
    LOCAL_GRIDS,
    MULTIPLIERS,
    TRANSMISSIBILITIES,
    words,
)

_ROUNDING = 1e-6
_CONNECTING = words("PINCH NNC EDITNNC EDITNNCR NONNC MULTFLT MULTREGT")
_OF_BLOCKS = words("DXV DYV DZV GRIDUNIT") | set(BLOCK_ARRAYS)
_FACE_OPERATIONS = words("EQUALS ADD MULTIPLY MINVALUE MAXVALUE")  # all that Flow has for TRANX
_SURE_OVERLAP = 1e-3


def spelled_out(deck: Deck) -> Deck:
    """The same model. What Flow reads rightly as it stands is left so."""
    if deck.last(*LOCAL_GRIDS, "RADIAL", "SPIDER"):
        return deck
    copy = with_whole_arrays(deck)
    cells = read_cells(deck)
    if needs_connections(deck, cells):
        copy = _with_connections(copy, cells, read_connections(deck, cells))
    else:
        copy = _with_region_sets(copy, cells)
    if _has_porous_flat_cells(cells) and not deck.last("MINPV", "MINPORV", "MINPVV"):
        # Flow may abort on the pore volume that rounding leaves in them.
        copy = ended_with(copy, "GRID", [replace(deck.all("GRID")[0], name="MINPV", text="1e-6 /")])
    if (unit := copy.last("GRIDUNIT")) and unit.imported_from:  # Flow imports only arrays
        copy = inserted(copy, unit, [replace(unit, imported_from="")])
    if (nonnc := copy.last("NONNC")) and nonnc.section != "RUNSPEC":
        copy = without_arrays(copy, nonnc.section, {"NONNC"})
        copy = inserted(copy, deck.all("RUNSPEC")[0], [replace(nonnc, section="RUNSPEC")])
    return as_flow_reads(copy) if has_blocks(deck) else replace(copy, dialect="flow")


def needs_connections(deck: Deck, cells: Cells) -> bool:
    """Whether Flow must be given every transmissibility, as it would not arrive at them itself."""
    if has_blocks(deck) and (cells.grid.centre[:, 2] != cells.measures.centre[2]).any():
        return True
    if follows_eclipse(deck):
        if name := irregular_size(cells.properties):
            raise cells.properties.error(
                name,
                "blocks that do not stand in straight rows cannot be given to Flow as ECLIPSE "
                "reads them. Run the deck on ECLIPSE, or export it as corner points.",
            )
        comparison = DialectComparison(deck, _ROUNDING)
        if comparison.depths.any() or comparison.connections:
            return True
    on_faces = (r for r in operations(deck, "EDIT") if target_of(r) in TRANSMISSIBILITIES)
    return flat_in_series(deck, cells) > 0 or any(
        record.keyword.name not in _FACE_OPERATIONS for record in on_faces
    )


def _with_region_sets(deck: Deck, cells: Cells) -> Deck:
    """Versions of Flow differ on what item 6 of MULTREGT means when it is defaulted."""
    texts: dict[Keyword, str] = {}
    for record, name in region_records(deck, cells.properties):
        items = "".join(f" {record.text(item, '1*')}" for item in range(1, 6))
        texts[record.keyword] = f"{texts.get(record.keyword, '')}{items} {name[0]} /\n"
    keywords = (replace(k, text=texts[k] + "/\n") if k in texts else k for k in deck.keywords)
    return replace(deck, keywords=tuple(keywords))


def _has_porous_flat_cells(cells: Cells) -> bool:
    properties = cells.properties
    return bool(
        ((cells.measures.volume == 0) & (properties["ACTNUM"] * properties["PORO"] > 0)).any()
    )


def _with_connections(deck: Deck, cells: Cells, connections: CellConnections) -> Deck:
    """Flow's own connections are all closed, and TRANX, TRANY, TRANZ and NNC give the deck's."""
    changes = (k for k in deck.section("SCHEDULE") if k.name in MULTIPLIERS | _CONNECTING)
    if keyword := deck.last("AQUNUM") or next(changes, None):
        raise keyword.error(
            "Flow needs this deck's connections written out, and those would not follow this "
            "keyword. Run the deck on ECLIPSE, or remove the keyword."
        )
    heading, blocks = deck.all("GRID")[0], has_blocks(deck)
    deck = replace(deck, keywords=tuple(k for k in deck.keywords if k.name not in _CONNECTING))
    if not deck.last("EDIT"):
        edit = replace(heading, name="EDIT", section="EDIT")
        deck = inserted(deck, deck.section("GRID")[-1], [edit])
    deck = without_arrays(deck, "EDIT", set(MULTIPLIERS))
    depths = depths_for_flow(deck, cells)
    if blocks:
        deck = without_arrays(without_arrays(deck, "GRID", set(_OF_BLOCKS)), "EDIT", {"DEPTH"})
        deck = with_arrays(deck, "GRID", corner_points(cells, depths))
    on_faces = np.zeros(len(connections.before), np.bool_)
    arrays = {}
    for axis, name in enumerate(TRANSMISSIBILITIES):
        chosen = _on_a_face(cells, depths, connections, axis)
        arrays[name] = np.zeros(len(cells.grid.active))
        arrays[name][connections.before[chosen]] = connections.transmissibility[chosen]
        on_faces |= chosen
    closed = replace(heading, name="EQUALS", text=" MULTX 0 /\n MULTY 0 /\n MULTZ 0 /\n/\n")
    deck = ended_with(deck, "GRID", [closed, *_nnc(heading, cells, connections.where(~on_faces))])
    return with_arrays(deck, "EDIT", arrays)


def _on_a_face(
    cells: Cells, depths: Floats, connections: CellConnections, axis: int
) -> NDArray[np.bool_]:
    """Which connections cross a face along this axis that Flow is sure to find."""
    grid = cells.grid
    before, after, _ = connections
    step = (1, grid.shape[0], grid.shape[0] * grid.shape[1])[axis]
    along = are_neighbours(grid, before, after) & (after - before == step) & (grid.shape[axis] > 1)
    one, other = (np.take(depths, side, axis=2 - axis) for side in (1, 0))
    one, other = one[..., before], other[..., after]
    if axis == 2:
        return along & (one == other).all(axis=(0, 1))
    overlap = np.minimum(one[1], other[1]) - np.maximum(one[0], other[0])
    return along & (overlap.max(axis=0) > _SURE_OVERLAP)


def _nnc(heading: Keyword, cells: Cells, connections: CellConnections) -> Iterator[Keyword]:
    indices = cells.properties.indices
    records = [
        f" {' '.join(map(str, (*indices(one), *indices(other))))} {value!r} /\n"
        for one, other, value in zip(*(column.tolist() for column in connections), strict=True)
    ]
    if records:
        yield replace(heading, name="NNC", text="".join(records) + "/\n")
