"""From an oil-water deck to the model that the built-in engine runs."""

import numpy as np
from numpy.typing import NDArray

from wellwright.errors import UnsupportedError
from wellwright.reservoir.deck.cells import Cells, read_cells
from wellwright.reservoir.deck.equilibrium import equilibrate, read_equilibria
from wellwright.reservoir.deck.numbers import Floats
from wellwright.reservoir.deck.properties import Properties
from wellwright.reservoir.deck.scope import unsupported
from wellwright.reservoir.deck.source import Deck
from wellwright.reservoir.deck.tables import Saturations, read_fluids, read_rock, read_saturations
from wellwright.reservoir.deck.transmissibility import read_transmissibilities
from wellwright.reservoir.grid import Grid
from wellwright.reservoir.model import Fluids, Model

_OIL_GRADIENT = 0.08 / 1.01325  # atmospheres per metre


def read_model(deck: Deck) -> Model:
    """Raises UnsupportedError, naming each keyword that the built-in engine does not model."""
    if faults := unsupported(deck):
        raise UnsupportedError(*faults)
    cells = read_cells(deck)
    grid, properties = cells.grid, cells.properties
    faces, transmissibility = read_transmissibilities(deck, cells)
    properties.apply(deck.section("PROPS", "REGIONS", "SOLUTION"))
    fluids, saturations = read_fluids(deck), read_saturations(deck)
    fluid_region = properties.regions("PVTNUM", grid.active, len(fluids))
    saturation_region = properties.regions("SATNUM", grid.active, len(saturations))
    reference_pressure, compressibility = read_rock(deck, len(fluids)).T
    pressure, water_saturation = _initial_state(
        deck, cells, fluids, fluid_region, saturations, saturation_region
    )
    return Model(
        grid=grid,
        faces=faces,
        transmissibility=transmissibility,
        depth=grid.centre[grid.active, 2],
        pore_volume=grid.pore_volume[grid.active],
        rock_compressibility=compressibility[fluid_region],
        rock_reference_pressure=reference_pressure[fluid_region],
        fluids=fluids,
        fluid_region=fluid_region,
        saturation_tables=tuple(region.table for region in saturations),
        saturation_region=saturation_region,
        pressure=pressure,
        water_saturation=water_saturation,
    )


def initial_pressure_range(deck: Deck, grid: Grid) -> tuple[float, float]:
    """The lowest and highest initial pressure of any deck. From EQUIL it is an estimate."""
    if keyword := deck.last("EQUIL"):
        metres = grid.centre[grid.active, 2] * (0.3048 if grid.units.name == "FIELD" else 1.0)
        scale = 0.3048 if grid.units.name == "FIELD" else 1.0
        gradient = _OIL_GRADIENT * grid.units.atmosphere
        pressures = np.array(
            [
                region.pressure + gradient * (depth - region.datum * scale)
                for region in read_equilibria(deck, keyword)
                for depth in (metres.min(), metres.max())
            ]
        ).clip(grid.units.atmosphere)
    else:
        properties = Properties(deck)
        properties.apply(deck.section("GRID"), lambda name: name.endswith("NUM"))
        properties.apply(deck.section("REGIONS", "SOLUTION"))
        pressures = _given_pressure(deck, properties, grid.active)
    return float(pressures.min()), float(pressures.max())


def _initial_state(
    deck: Deck,
    cells: Cells,
    fluids: tuple[Fluids, ...],
    fluid_region: NDArray[np.int32],
    saturations: tuple[Saturations, ...],
    saturation_region: NDArray[np.int32],
) -> tuple[Floats, Floats]:
    properties, active = cells.properties, cells.grid.active
    keyword = deck.last("EQUIL")
    if not keyword:
        pressure = _given_pressure(deck, properties, active)
        return pressure, properties.checked("SWAT", active, 0, 1, "SOLUTION")[active]
    for name in ("PRESSURE", "SWAT"):
        if name in properties:
            raise properties.error(name, "EQUIL gives the initial state too. Keep one of the two.")
    equilibria = read_equilibria(deck, keyword)
    region = properties.regions("EQLNUM", active, len(equilibria))
    state, places = np.empty((2, len(region))), np.flatnonzero(active)
    for number in np.unique(region):
        inside = region == number
        fluid = fluids[fluid_region[inside.argmax()]]  # one column has one fluid: its first cell's
        for table in np.unique(saturation_region[inside]):
            members = inside & (saturation_region == table)
            with np.errstate(all="ignore"):
                state[:, members] = equilibrate(
                    equilibria[number], cells, places[members], fluid, saturations[table]
                )
    if not (np.isfinite(state).all() and (state[0] > 0).all()):
        raise keyword.error("some cells get no positive pressure. Check the depths and the units.")
    return state[0], state[1]


def _given_pressure(deck: Deck, properties: Properties, active: NDArray[np.bool_]) -> Floats:
    if "PRESSURE" not in properties:
        raise deck.missing("EQUIL or PRESSURE", "SOLUTION")
    return properties.checked("PRESSURE", active, 0, 1e9)[active]
