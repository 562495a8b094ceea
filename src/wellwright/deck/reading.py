"""From a deck to the model that the built-in engine runs."""

from dataclasses import replace

import numpy as np

from wellwright.deck.fluids.aquifers import read_aquifers
from wellwright.deck.fluids.columns import read_equilibria
from wellwright.deck.fluids.end_points import read_end_points
from wellwright.deck.fluids.hysteresis import read_hysteresis
from wellwright.deck.fluids.initial_state import given_pressure, read_initial_state
from wellwright.deck.fluids.pvt import read_fluids, read_rock
from wellwright.deck.fluids.saturation import (
    read_saturations,
    read_stone_exponents,
    read_three_phase,
)
from wellwright.deck.fluids.thresholds import read_thresholds
from wellwright.deck.geology.cells import read_cells
from wellwright.deck.geology.properties import Properties
from wellwright.deck.geology.transmissibility import read_transmissibilities
from wellwright.deck.grid import Grid
from wellwright.deck.model import Model
from wellwright.deck.scope import unsupported
from wellwright.deck.syntax.binary import read_attached
from wellwright.deck.syntax.source import Deck
from wellwright.errors import UnsupportedError

_OIL_GRADIENT = 0.08 / 1.01325  # atmospheres per metre


def read_model(deck: Deck) -> Model:
    """Raises UnsupportedError, naming each keyword that the built-in engine does not model."""
    if faults := unsupported(deck):
        raise UnsupportedError(*faults)
    return build_model(deck)


def build_model(deck: Deck) -> Model:
    """The model, without the check that the deck holds nothing else."""
    cells = read_cells(deck)
    grid, properties = cells.grid, cells.properties
    faces, transmissibility = read_transmissibilities(deck, cells)
    fluids, saturations = read_fluids(deck), read_saturations(deck)
    properties.apply(deck.section("REGIONS"))
    properties.apply(deck.section("PROPS", "SOLUTION"))
    fluid_region = properties.regions("PVTNUM", grid.active, len(fluids))
    saturation_region = properties.regions("SATNUM", grid.active, len(saturations))
    rock_regions = deck.record("ROCKOPTS").choice(3, ("PVTNUM", "SATNUM", "ROCKNUM"), "PVTNUM")
    rock = read_rock(deck, len(fluids) if rock_regions == "PVTNUM" else None)
    rock_region = properties.regions(rock_regions, grid.active, len(rock))
    end_points = read_end_points(properties, grid.active, saturations, saturation_region)
    state = read_initial_state(deck, cells, fluids, fluid_region, end_points)
    is_stored = deck.record("ROCKOPTS").choice(2, ("STORE", "NOSTORE"), "NOSTORE") == "STORE"
    has_gas = "GAS" in deck.phases
    model = Model(
        grid=grid,
        faces=faces,
        transmissibility=transmissibility,
        depth=grid.centre[grid.active, 2],
        pore_volume=grid.pore_volume[grid.active],
        rock_compressibility=rock[rock_region, 1],
        rock_reference_pressure=state.pressure if is_stored else rock[rock_region, 0],
        fluids=fluids,
        fluid_region=fluid_region,
        saturation_tables=end_points.tables,
        saturation_region=saturation_region,
        pressure=state.pressure,
        water_saturation=state.water_saturation,
        gas_saturation=state.gas_saturation if has_gas else None,
        dissolved_gas=state.dissolved_gas if has_gas else None,
        vaporized_oil=state.vaporized_oil if has_gas else None,
        scaling=end_points.scaling(),
        connate_water=end_points.of_cell["SWL"],
        three_phase=read_three_phase(deck),
        stone_exponent=read_stone_exponents(deck, len(saturations))[saturation_region],
        hysteresis=read_hysteresis(deck, saturations, end_points),
    )
    return replace(
        model,
        threshold_pressure=read_thresholds(deck, model, end_points),
        aquifers=read_aquifers(deck, cells, model, end_points),
    )


def initial_pressure_range(deck: Deck, grid: Grid) -> tuple[float, float]:
    """The lowest and highest initial pressure of any deck. From EQUIL it is an estimate."""
    if keyword := deck.last("EQUIL"):
        depths = grid.centre[grid.active, 2]
        gradient = _OIL_GRADIENT * grid.units.atmosphere * grid.units.metres
        datums, at_datums = np.array([region[:2] for region in read_equilibria(deck, keyword)]).T
        heights = np.array([[depths.min()], [depths.max()]]) - datums
        pressures = np.maximum(at_datums + gradient * heights, grid.units.atmosphere)
    elif keyword := deck.last("RESTART"):
        pressures = read_attached(deck, keyword).get("PRESSURE", np.empty(0))
        if not pressures.size:
            raise keyword.error("the file holds no pressures. Name a restart file.")
    else:
        properties = Properties(deck)
        properties.apply(deck.section("GRID"), lambda name: name.endswith("NUM"))
        properties.apply(deck.section("REGIONS", "SOLUTION"))
        pressures = given_pressure(deck, properties, grid.active)
    return float(pressures.min()), float(pressures.max())
