"""Non-neighbour connections: NNC adds them, EDITNNC and EDITNNCR change them, NONNC drops them."""

import numpy as np

from wellwright.deck.geology.connections import (
    CellConnections,
    are_neighbours,
    concatenated,
    pair_keys,
    summed,
)
from wellwright.deck.geology.region_multipliers import RegionMultipliers
from wellwright.deck.grid import Grid
from wellwright.deck.syntax.keyword import Keyword, Record
from wellwright.deck.syntax.source import Deck

SMALLEST = 1e-6  # simulators drop a non-neighbour connection below this, in the deck's units


def with_non_neighbours(
    deck: Deck, grid: Grid, faces: CellConnections, regions: RegionMultipliers
) -> CellConnections:
    if deck.last("NONNC"):
        return summed(grid, faces.where(are_neighbours(grid, faces.before, faces.after)))

    def scaled(connections: CellConnections) -> CellConnections:
        factors = regions.across(
            connections.before, connections.after, None, np.zeros(len(connections.before), bool)
        )
        return CellConnections(
            connections.before, connections.after, connections.transmissibility * factors
        )

    given = concatenated(_listed(grid, keyword, 0.0) for keyword in deck.all("NNC"))
    connections = summed(grid, concatenated([faces, scaled(given)]))
    keys, apart = (
        pair_keys(grid, connections),
        ~are_neighbours(grid, connections.before, connections.after),
    )
    for keyword in (*deck.all("EDITNNC"), *deck.all("EDITNNCR")):
        edits = _listed(grid, keyword, 1.0 if keyword.name == "EDITNNC" else None)
        edits = edits.where(np.isin(pair_keys(grid, edits), keys[apart]))
        places = np.searchsorted(keys, pair_keys(grid, edits))
        if keyword.name == "EDITNNC":
            np.multiply.at(connections.transmissibility, places, edits.transmissibility)
        else:
            connections.transmissibility[places] = scaled(edits).transmissibility
    return connections.where(~(apart & (connections.transmissibility < SMALLEST)))


def _listed(grid: Grid, keyword: Keyword, default: float | None) -> CellConnections:
    """Six indices and a number in each record. Those of inactive cells are passed over."""
    records = list(keyword.records())
    before, after = np.array([_pair(grid, r) for r in records], dtype=np.intp).reshape(-1, 2).T
    connections = CellConnections(
        before, after, np.array([record.amount(7, default) for record in records])
    )
    return connections.where(grid.active[before] & grid.active[after] & (before != after))


def _pair(grid: Grid, record: Record) -> tuple[int, int]:
    indices = [record.index(item, count) for item, count in enumerate(grid.shape * 2, 1)]
    return grid.cell(*indices[:3]), grid.cell(*indices[3:])
