"""The initial state from EQUIL: oil and water at rest around their contact."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from wellwright.deck.fluids.tables import Saturations, region_count, rows
from wellwright.deck.geology.cells import Cells
from wellwright.deck.model import Fluids, Phase
from wellwright.deck.syntax.keyword import Keyword
from wellwright.deck.syntax.numbers import Floats
from wellwright.deck.syntax.source import Deck

_NODES = 201  # of a column of fluid
_AT_END_POINT = 1e-6
_FINEST = 20  # item 9: slices in each half of a cell


class Equilibrium(NamedTuple):
    """One record of EQUIL."""

    datum: float
    pressure: float
    contact: float
    capillary_pressure: float  # at the contact
    slices: int  # each cell is the mean of so many level slices


class Column(NamedTuple):
    """The pressure of one phase at rest."""

    depth: Floats
    pressure: Floats

    def at(self, depth: Floats) -> Floats:
        return np.interp(depth, self.depth, self.pressure)


def read_equilibria(deck: Deck, keyword: Keyword) -> list[Equilibrium]:
    count = region_count(deck, "EQLDIMS", 1, keyword)
    table = rows(keyword, count, [0, np.nan, 0, 0, 0, 0, 0, 0, -5], width=11)
    if (table[:, 1] <= 0).any() or (np.abs(table) > 1e9).any():
        raise keyword.error("a pressure is not above 0, or a value is beyond 1e9. Check the items.")
    return [
        Equilibrium(row[0], row[1], row[2], row[3], max(2 * int(min(abs(row[8]), _FINEST)), 1))
        for row in table.tolist()
    ]


def equilibrate(
    equilibrium: Equilibrium,
    cells: Cells,
    members: NDArray[np.intp],
    fluids: Fluids,
    saturations: Saturations,
) -> tuple[Floats, Floats]:
    """Oil pressure and water saturation of cells that share their tables."""
    centre, thickness = cells.grid.centre[members, 2], cells.grid.size[members, 2]
    reach = (centre - thickness).min(), (centre + thickness).max()
    oil, water = _columns(equilibrium, fluids, cells.grid.units.gravity, reach)
    state = np.zeros((2, len(members)))
    for offset in (np.arange(equilibrium.slices) + 0.5) / equilibrium.slices - 0.5:
        depth = centre + offset * thickness
        state += _at_rest(oil.at(depth), water.at(depth), depth < equilibrium.contact, saturations)
    pressure, saturation = state / equilibrium.slices
    return pressure, saturation


def _columns(
    equilibrium: Equilibrium, fluids: Fluids, gravity: float, reach: tuple[float, float]
) -> tuple[Column, Column]:
    """Of oil and of water. The datum's pressure is that of the phase in whose zone it lies."""
    datum, pressure, contact, capillary_pressure, _ = equilibrium
    depths = np.unique([*np.linspace(*reach, _NODES), *np.linspace(datum, contact, _NODES)])
    at_contact = np.searchsorted(depths, contact)
    if datum > contact:
        water = _hydrostatic(fluids.water, gravity, depths, datum, pressure)
        pressure = water.pressure[at_contact] + capillary_pressure
        return _hydrostatic(fluids.oil, gravity, depths, contact, pressure), water
    oil = _hydrostatic(fluids.oil, gravity, depths, datum, pressure)
    pressure = oil.pressure[at_contact] - capillary_pressure
    return oil, _hydrostatic(fluids.water, gravity, depths, contact, pressure)


def _hydrostatic(
    phase: Phase, gravity: float, depths: Floats, depth: float, pressure: float
) -> Column:
    """Solves dp/dz = ρ(p) g by repeated integration: density hardly depends on pressure."""
    pressures = np.full(len(depths), pressure)
    for _ in range(8):
        gradient = gravity * phase.surface_density * _shrinkage(phase, pressures)
        weight = np.append(0, np.cumsum(np.diff(depths) * (gradient[1:] + gradient[:-1]) / 2))
        pressures = pressure + weight - np.interp(depth, depths, weight)
    return Column(depths, pressures)


def _shrinkage(phase: Phase, pressure: Floats) -> Floats:
    row = np.searchsorted(phase.pressure[1:-1], pressure)
    slope = np.diff(phase.shrinkage) / np.diff(phase.pressure)
    return phase.shrinkage[row] + slope[row] * (pressure - phase.pressure[row])


def _at_rest(
    oil: Floats, water: Floats, above_contact: NDArray[np.bool_], saturations: Saturations
) -> tuple[Floats, Floats]:
    table, lowest, highest = saturations
    capillary = table.capillary_pressure
    if capillary[0] == capillary[-1]:
        saturation = np.where(above_contact, lowest, highest)
    else:
        saturation = np.interp(water - oil, -capillary, table.water_saturation)
        saturation = saturation.clip(lowest, highest)
    # Where there is no oil to carry its own weight, its pressure follows that of the water.
    return np.where(saturation > highest - _AT_END_POINT, water + capillary[-1], oil), saturation
