"""From an oil-water deck to the model that the built-in engine runs."""

import numpy as np
from numpy.typing import NDArray

from wellwright.deck.fluids.equilibrium import equilibrate, read_equilibria
from wellwright.deck.fluids.tables import Saturations, read_fluids, read_rock, read_saturations
from wellwright.deck.geology.cells import Cells, read_cells
from wellwright.deck.geology.properties import Properties
from wellwright.deck.geology.transmissibility import read_transmissibilities
from wellwright.deck.grid import Grid
from wellwright.deck.model import Fluids, Model
from wellwright.deck.scope import declined, unsupported
from wellwright.deck.syntax.binary import read_attached
from wellwright.deck.syntax.numbers import Floats
from wellwright.deck.syntax.source import Deck
from wellwright.errors import UnsupportedError

_OIL_GRADIENT = 0.08 / 1.01325  # atmospheres per metre


def read_model(deck: Deck) -> Model:
    """Raises UnsupportedError, naming each keyword that the built-in engine does not model."""
    if faults := unsupported(deck):
        raise UnsupportedError(*faults)
    cells = read_cells(deck)
    grid, properties = cells.grid, cells.properties
    _check_blocks_line_up(properties)
    faces, transmissibility = read_transmissibilities(deck, cells)
    _check_nonnc_is_idle(deck, grid, faces)
    properties.apply(deck.section("PROPS", "REGIONS", "SOLUTION"))
    fluids, saturations = read_fluids(deck), read_saturations(deck)
    fluid_region = properties.regions("PVTNUM", grid.active, len(fluids))
    saturation_region = properties.regions("SATNUM", grid.active, len(saturations))
    rock_regions = deck.record("ROCKOPTS").choice(3, ("PVTNUM", "SATNUM", "ROCKNUM"), "PVTNUM")
    rock = read_rock(deck, len(fluids) if rock_regions == "PVTNUM" else None)
    rock_region = properties.regions(rock_regions, grid.active, len(rock))
    pressure, water_saturation = _initial_state(
        deck, cells, fluids, fluid_region, saturations, saturation_region
    )
    return Model(
        grid=grid,
        faces=faces,
        transmissibility=transmissibility,
        depth=grid.centre[grid.active, 2],
        pore_volume=grid.pore_volume[grid.active],
        rock_compressibility=rock[rock_region, 1],
        rock_reference_pressure=rock[rock_region, 0],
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
        pressures = _given_pressure(deck, properties, grid.active)
    return float(pressures.min()), float(pressures.max())


def _check_blocks_line_up(properties: Properties) -> None:
    """Simulators differ on what blocks mean that do not stand in straight rows and columns."""
    for name, index, first in (("DX", "i", np.s_[:1, :1, :]), ("DY", "j", np.s_[:1, :, :1])):
        sizes = properties[name].reshape(properties.layout)
        if name in properties and not np.allclose(sizes, sizes[first], rtol=1e-4, equal_nan=True):
            keyword, line = properties.origins[name]
            raise UnsupportedError(
                declined(keyword, f"{name} that varies other than with {index}", line)
            )


def _check_nonnc_is_idle(deck: Deck, grid: Grid, faces: NDArray[np.int32]) -> None:
    """Simulators differ on whether it drops the connections between cells that are apart."""
    if keyword := deck.last("NONNC"):
        places = np.array(np.unravel_index(np.flatnonzero(grid.active), grid.shape, order="F"))
        if (np.abs(places[:, faces[:, 0]] - places[:, faces[:, 1]]).sum(axis=0) > 1).any():
            raise UnsupportedError(
                declined(keyword, "NONNC on a grid with non-neighbour connections")
            )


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
    for record in keyword.records():
        if record.number(9, 0.0) > 0 and "TOPS" not in properties:  # blocks are level anyway
            what = "Item 9 of EQUIL (integration over tilted cells)"
            raise UnsupportedError(declined(keyword, what, record.line))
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
