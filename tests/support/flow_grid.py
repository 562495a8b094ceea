"""Holds a deck's cells and connections to those in the INIT and EGRID files that Flow writes."""

import numpy as np
import pytest
from support.flow_setup import run_current_flow

from wellwright.deck import flow_refuses, spelled_out
from wellwright.deck.geology.cells import read_cells
from wellwright.deck.geology.transmissibility import read_connections


def connections(deck):
    """Transmissibilities by pair of cells, counted over the whole grid."""
    before, after, values = (column.tolist() for column in read_connections(deck, read_cells(deck)))
    return dict(zip(zip(before, after, strict=True), values, strict=True))


def write_copy(deck):
    path = deck.path.with_name("COPY.DATA")
    keywords = spelled_out(deck).keywords
    path.write_text("".join(k.written() for k in keywords if not flow_refuses(k.name)))
    return path


def assert_flow_agrees(deck, copy=False, run=run_current_flow):
    """On the deck as it stands, or on the copy that is written for Flow."""
    theirs, grid = run(write_copy(deck) if copy else deck.path), read_cells(deck).grid
    assert grid.pore_volume * grid.active == pytest.approx(theirs.init["PORV"], rel=1e-5, abs=0)
    assert grid.centre[grid.active, 2] == pytest.approx(theirs.init["DEPTH"], rel=1e-6)
    # INIT lists an NNC between the next active cells of a column under TRANZ as well.
    for keyword in (spelled_out(deck) if copy else deck).all("NNC"):
        for record in keyword.records():
            i, j, k, *other = map(int, record.items[:6])
            pair = grid.cell(i, j, k), grid.cell(*other)
            column = grid.active[pair[0] : pair[1] : deck.shape[0] * deck.shape[1]]
            if [i, j] == other[:2] and len(column) > 1 and not np.any(column[1:]):
                theirs.transmissibility[pair] /= 2
    # The old Flow also lists an NNC to an inactive cell.
    used = {pair: t for pair, t in theirs.transmissibility.items() if grid.active[[*pair]].all()}
    assert connections(deck) == pytest.approx(used, rel=1e-5)
