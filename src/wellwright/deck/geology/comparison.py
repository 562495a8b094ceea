"""A deck's grid under two comparison, and where they part."""

from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from wellwright.deck.geology.cells import Cells, read_cells
from wellwright.deck.geology.connections import (
    CellConnections,
    are_neighbours,
    concatenated,
    summed,
)
from wellwright.deck.geology.dialects import as_eclipse_reads, as_flow_reads, is_block_centred
from wellwright.deck.geology.pinch_outs import VerticalPairs, joined
from wellwright.deck.geology.transmissibility import read_connections
from wellwright.deck.syntax.numbers import Floats
from wellwright.deck.syntax.source import Deck
from wellwright.deck.syntax.vocabulary import OPERATIONS


class DialectComparison:
    """Flow's and ECLIPSE's. Values count as different if they part by more than `tolerance`."""

    def __init__(self, deck: Deck, tolerance: float) -> None:
        self._decks = as_flow_reads(deck), as_eclipse_reads(deck)
        self._tolerance = tolerance
        self.flow, self.eclipse = map(read_cells, self._decks)

    @cached_property
    def rock(self) -> NDArray[np.bool_]:
        """The cells whose porosity or permeability differs."""
        one, other = (np.column_stack(_rock(cells)) for cells in (self.flow, self.eclipse))
        return np.asarray(~np.isclose(one, other, rtol=self._tolerance, atol=0.0).all(axis=1))

    @cached_property
    def depths(self) -> NDArray[np.bool_]:
        """The cells whose depth differs, against their thickness."""
        grid, shift = self.flow.grid, self.flow.measures.centre[2] - self.eclipse.measures.centre[2]
        return grid.active & (np.abs(shift) > self._tolerance * grid.size[:, 2])

    @cached_property
    def gaps(self) -> int:
        """How many gaps in a column only one of the two closes."""
        pairs = VerticalPairs.of(self.flow)
        one, other = (joined(deck, self.flow, pairs) for deck in self._decks)
        return int(np.count_nonzero(one != other))

    @cached_property
    def connections(self) -> int:
        """How many differ in transmissibility."""
        if not (self.gaps or self.depths.any() or self._has_uneven_blocks() or self._sets_faces()):
            return 0
        one, other = map(read_connections, self._decks, (self.flow, self.eclipse))
        opposed = CellConnections(other.before, other.after, -other.transmissibility)
        change, total = (summed(self.flow.grid, concatenated([one, x])) for x in (opposed, other))
        size = total.transmissibility / 2
        if is_block_centred(self._decks[1]) and size.size:  # slivers to other layers hardly count
            direct = are_neighbours(self.flow.grid, total.before, total.after)
            size = np.where(direct, size, np.maximum(size, np.median(size)))
        return int(np.count_nonzero(np.abs(change.transmissibility) > self._tolerance * size))

    def _has_uneven_blocks(self) -> bool:
        grid = self.eclipse.grid
        values = np.column_stack(
            (self.eclipse.measures.centre[2], grid.size[:, 2], grid.net_to_gross)
        )
        layers = values.reshape(grid.shape[2], -1, 3)
        return is_block_centred(self._decks[1]) and bool(np.ptp(layers, axis=1).any())

    def _sets_faces(self) -> bool:
        return any(
            keyword.name.startswith("TRAN")
            or (keyword.name in OPERATIONS - {"MULTIPLY"} and "TRAN" in keyword.text.upper())
            for keyword in self._decks[0].section("EDIT")
        )


def _rock(cells: Cells) -> tuple[Floats, Floats]:
    grid = cells.grid
    return grid.pore_volume * grid.active, grid.permeability * grid.active[:, None]
