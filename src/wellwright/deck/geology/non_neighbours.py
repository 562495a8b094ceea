"""Non-neighbour connections: NNC adds them, EDITNNC and EDITNNCR change them, NONNC drops them."""

import numpy as np

from wellwright.deck.geology.links import Links, are_neighbours, concatenated, pair_keys, summed
from wellwright.deck.geology.region_multipliers import RegionMultipliers
from wellwright.deck.grid import Grid
from wellwright.deck.syntax.keyword import Keyword, Record
from wellwright.deck.syntax.source import Deck

SMALLEST = 1e-6  # simulators drop a non-neighbour connection below this, in the deck's units


def with_non_neighbours(deck: Deck, grid: Grid, faces: Links, regions: RegionMultipliers) -> Links:
    if deck.last("NONNC"):
        return summed(grid, faces.where(are_neighbours(grid, faces.before, faces.after)))

    def scaled(links: Links) -> Links:
        factors = regions.across(links.before, links.after, None, np.zeros(len(links.before), bool))
        return Links(links.before, links.after, links.transmissibility * factors)

    given = concatenated(_listed(grid, keyword, 0.0) for keyword in deck.all("NNC"))
    links = summed(grid, concatenated([faces, scaled(given)]))
    keys, apart = pair_keys(grid, links), ~are_neighbours(grid, links.before, links.after)
    for keyword in (*deck.all("EDITNNC"), *deck.all("EDITNNCR")):
        edits = _listed(grid, keyword, 1.0 if keyword.name == "EDITNNC" else None)
        edits = edits.where(np.isin(pair_keys(grid, edits), keys[apart]))
        places = np.searchsorted(keys, pair_keys(grid, edits))
        if keyword.name == "EDITNNC":
            np.multiply.at(links.transmissibility, places, edits.transmissibility)
        else:
            links.transmissibility[places] = scaled(edits).transmissibility
    return links.where(~(apart & (links.transmissibility < SMALLEST)))


def _listed(grid: Grid, keyword: Keyword, default: float | None) -> Links:
    """Six indices and a number in each record. Those of inactive cells are passed over."""
    records = list(keyword.records())
    before, after = np.array([_pair(grid, r) for r in records], dtype=np.intp).reshape(-1, 2).T
    links = Links(before, after, np.array([record.amount(7, default) for record in records]))
    return links.where(grid.active[before] & grid.active[after] & (before != after))


def _pair(grid: Grid, record: Record) -> tuple[int, int]:
    indices = [record.index(item, count) for item, count in enumerate(grid.shape * 2, 1)]
    return grid.cell(*indices[:3]), grid.cell(*indices[3:])
