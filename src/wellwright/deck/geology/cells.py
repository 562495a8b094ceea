"""The GRID and EDIT sections: which cells are active, and what they hold."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from wellwright.deck.geology.corner_points import read_geometry
from wellwright.deck.geology.properties import FILLED_DOWNWARDS, Properties
from wellwright.deck.geometry import Geometry, Measures, measure
from wellwright.deck.grid import Grid
from wellwright.deck.map_axes import MapAxes, read_map_axes
from wellwright.deck.syntax.keyword import LARGEST_NUMBER
from wellwright.deck.syntax.numbers import Floats
from wellwright.deck.syntax.source import Deck
from wellwright.deck.syntax.vocabulary import MULTIPLIERS, TRANSMISSIBILITIES
from wellwright.errors import InputError


@dataclass(frozen=True, eq=False)
class Cells:
    """The grid, with what went into it and is needed again for a model."""

    grid: Grid
    properties: Properties
    geometry: Geometry
    measures: Measures
    too_small: NDArray[np.bool_]  # removed by MINPV
    edits: dict[str, Floats]  # the multipliers of the EDIT section, without those of GRID


def read_grid(deck: Deck) -> Grid:
    """The cells of any deck, whether or not the built-in engine can run it."""
    return read_cells(deck).grid


def read_cells(deck: Deck) -> Cells:
    if keyword := deck.last("RADIAL", "SPIDER"):
        raise keyword.error("wells cannot be placed on a radial grid. Use a Cartesian one.")
    properties = Properties(deck)
    properties.apply(deck.section("GRID"))
    geometry = read_geometry(deck, properties)
    measures = measure(geometry)
    present = (properties["ACTNUM"] > 0) & (measures.volume > 0)
    for name in FILLED_DOWNWARDS:
        properties.fill_downwards(name)

    properties.arrays["DEPTH"] = measures.centre[2].copy()
    _compute_pore_volume(deck, properties, measures.volume, present)
    edits = _edit(deck, properties)
    pore_volume = properties.checked("PORV", present) * properties.checked("MULTPV", present)
    pore_volume *= present
    porous = (pore_volume > 0) | ((properties["ACTNUM"] > 0) & ~present & (properties["PORO"] > 0))
    too_small = porous & (pore_volume < _least_pore_volume(deck, properties))
    active = present & ~too_small & (pore_volume > 0)
    if not active.any():
        raise deck.missing("active cell with a pore volume", "GRID")
    depth = properties.checked("DEPTH", active, -1e9, 1e9)
    grid = Grid(
        units=deck.units,
        shape=deck.shape,
        active=active,
        size=measures.size,
        centre=np.stack((*measures.centre[:2], depth), axis=1),
        permeability=_permeability(properties, active),
        net_to_gross=properties.checked("NTG", active),
        pore_volume=pore_volume,
        geometry=geometry,
        map_axes=_map_axes(deck),
    )
    return Cells(grid, properties, geometry, measures, too_small, edits)


def _map_axes(deck: Deck) -> MapAxes:
    """Faulty ones change no simulation. A case that uses the map reports them."""
    try:
        return read_map_axes(deck)
    except InputError:
        return MapAxes()


def _permeability(properties: Properties, active: NDArray[np.bool_]) -> Floats:
    """PERMX stands in for a PERMY or PERMZ that is left out."""
    names = [name if name in properties else "PERMX" for name in ("PERMX", "PERMY", "PERMZ")]
    return np.stack([properties.checked(name, active) for name in names], axis=1)


def _compute_pore_volume(
    deck: Deck, properties: Properties, volume: Floats, present: NDArray[np.bool_]
) -> None:
    if "PORO" in properties or not deck.last("PORV"):
        # A few cells may stand for an aquifer, but if most are above 1 they are in per cent.
        in_per_cent = 2 * np.count_nonzero(properties["PORO"][present] > 1) > present.sum()
        porosity = properties.checked("PORO", present, 0.0, 1.0 if in_per_cent else LARGEST_NUMBER)
        computed = volume * deck.units.volume * porosity * properties.checked("NTG", present)
        computed *= properties.checked("MULTPV", present)
        given = properties["PORV"]
        properties.arrays["PORV"] = np.where(np.isnan(given), computed, given)


def _edit(deck: Deck, properties: Properties) -> dict[str, Floats]:
    """Carry out EDIT, but for transmissibilities. Its multipliers come on top of those of GRID."""
    properties.arrays.pop("MULTPV", None)
    of_grid = {name: properties.arrays.pop(name) for name in MULTIPLIERS if name in properties}
    properties.apply(deck.section("EDIT"), lambda name: name not in TRANSMISSIBILITIES)
    edits = {name: properties[name] for name in MULTIPLIERS if name in properties}
    for name, values in of_grid.items():
        properties.arrays[name] = values * properties[name]
    return edits


def _least_pore_volume(deck: Deck, properties: Properties) -> Floats:
    keyword = deck.last("MINPV", "MINPORV")
    least = keyword.record().amount(1, 1e-6) if keyword else 0.0
    return np.where(np.isnan(properties["MINPVV"]), least, properties["MINPVV"])
