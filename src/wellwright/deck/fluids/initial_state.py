"""The reservoir on day 0: at rest, as EQUIL asks, or given cell by cell."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from wellwright.deck.fluids.columns import pressures_at_rest, read_columns, read_equilibria
from wellwright.deck.fluids.end_points import EndPoints
from wellwright.deck.fluids.equilibrium import Capillary, Zone
from wellwright.deck.geology.cells import Cells
from wellwright.deck.geology.properties import Properties
from wellwright.deck.model import Fluids
from wellwright.deck.phases import LivePhase
from wellwright.deck.scope import declined
from wellwright.deck.syntax.keyword import Keyword
from wellwright.deck.syntax.numbers import Floats, read_tables
from wellwright.deck.syntax.source import Deck
from wellwright.errors import UnsupportedError

TRACE = 1.5e-8  # of a phase: less is a rounding error


class InitialState(NamedTuple):
    pressure: Floats
    water_saturation: Floats
    gas_saturation: Floats
    dissolved_gas: Floats
    vaporized_oil: Floats


def read_initial_state(
    deck: Deck,
    cells: Cells,
    fluids: tuple[Fluids, ...],
    fluid_region: NDArray[np.int32],
    end_points: EndPoints,
) -> InitialState:
    """With SWATINIT, this also scales the capillary pressure in `end_points`."""
    properties = cells.properties
    keyword = deck.last("EQUIL")
    if not keyword:
        return _given(deck, properties, cells.grid.active, fluids[0])
    for name in ("PRESSURE", "SWAT", "SGAS", "RS", "RV"):
        if name in properties:
            raise properties.error(name, "EQUIL gives the initial state too. Keep one of the two.")
    for record in keyword.records():
        if record.number(9, 0.0) > 0 and "TOPS" not in properties:  # blocks are level anyway
            what = "Item 9 of EQUIL (integration over tilted cells)"
            raise UnsupportedError(declined(keyword, what, record.line))
    with np.errstate(all="ignore"):
        state = _equilibrated(deck, keyword, cells, fluids, fluid_region, end_points)
    if not (np.isfinite(state).all() and ((state.pressure > 0) & (state.pressure < 1e9)).all()):
        raise keyword.error(
            "some cells get no positive pressure, or one beyond 1e9. Check the depths, the fluids "
            "and the units."
        )
    return state


def given_pressure(deck: Deck, properties: Properties, active: NDArray[np.bool_]) -> Floats:
    if "PRESSURE" not in properties:
        raise deck.missing("EQUIL or PRESSURE", "SOLUTION")
    return properties.checked("PRESSURE", active, 0, 1e9)[active]


def _given(
    deck: Deck, properties: Properties, active: NDArray[np.bool_], fluids: Fluids
) -> InitialState:
    pressure = given_pressure(deck, properties, active)
    water, gas, dissolved, vaporized = (
        properties.checked(name, active, 0, high, "SOLUTION")[active] if needed else 0 * pressure
        for name, high, needed in (
            ("SWAT", 1, True),
            ("SGAS", 1, fluids.gas is not None),
            ("RS", 1e9, isinstance(fluids.oil, LivePhase)),
            ("RV", 1e9, isinstance(fluids.gas, LivePhase)),
        )
    )
    if (water + gas > 1 + 1e-4).any():
        cell = properties.indices(np.flatnonzero(active)[np.argmax(water + gas)])
        raise properties.error("SGAS", f"with SWAT it exceeds 1 in cell {cell}. Lower one of them.")
    return InitialState(pressure, water, np.minimum(gas, 1 - water), dissolved, vaporized)


def _equilibrated(
    deck: Deck,
    keyword: Keyword,
    cells: Cells,
    fluids: tuple[Fluids, ...],
    fluid_region: NDArray[np.int32],
    end_points: EndPoints,
) -> InitialState:
    grid, properties = cells.grid, cells.properties
    equilibria, given = read_equilibria(deck, keyword), read_tables(keyword)
    region = properties.regions("EQLNUM", grid.active, len(equilibria))
    depth, thickness = grid.centre[grid.active, 2], grid.size[grid.active, 2]
    given_water = None
    if "SWATINIT" in properties:
        given_water = properties.checked("SWATINIT", grid.active, 0, 1 + 1e-6)[grid.active]
    limits = _capillary_limits(deck, len(end_points.tables))
    largest = end_points.of_cell["PCW"] = end_points.of_cell["PCW"].copy()
    po, pg, sw, sg, rs, rv = state = np.zeros((6, len(region)))
    for number in np.unique(region).tolist():
        if not given[number].size:
            raise keyword.error(f"record {number + 1} is empty, but has cells. Give its items.")
        inside = region == number
        fluid = fluids[fluid_region[inside.argmax()]]  # one column has one fluid: its first cell's
        columns = read_columns(deck, equilibria, number, fluid)
        reach = (depth - thickness)[inside].min(), (depth + thickness)[inside].max()
        pressures = pressures_at_rest(equilibria[number], columns, grid.units.gravity, reach)
        for table in np.unique(end_points.region[inside]):
            members = np.flatnonzero(inside & (end_points.region == table))
            zone = Zone(
                equilibria[number],
                pressures,
                Capillary.of("pcow", end_points, members),
                Capillary.of("pcgo", end_points, members) if fluid.gas else None,
                None if given_water is None else given_water[members],
                limits[table],
            )
            state[:4, members] = zone.at_rest(depth[members], thickness[members])
            largest[members] = zone.water.largest
        if fluid.gas:
            # Oil and gas that share a cell saturate each other.
            for name, ratio, pressure, other in (("oil", rs, po, sg), ("gas", rv, pg, 1 - sw - sg)):
                ratio[inside] = np.where(
                    other[inside] > TRACE,
                    columns[name].phase.saturated_ratio(pressure[inside]),
                    columns[name].ratio(depth[inside], pressure[inside]),
                )
    if isinstance(fluids[0].gas, LivePhase):
        only_gas = (sg > 0) & (1 - sw - sg <= TRACE)
        po = np.where(only_gas, pg - end_points.curve_at("pcgo", sg), po)
    return InitialState(po, sw, sg, rs, rv)


def _capillary_limits(deck: Deck, count: int) -> list[float]:
    """PPCWMAX: the most that SWATINIT may make of the capillary pressure of each table."""
    keyword = deck.last("PPCWMAX")
    if not keyword:
        return [np.inf] * count
    records = list(keyword.all_records())[:count]
    if len(records) < count:
        raise keyword.error(f"found {len(records)} records, expected {count}. Give one per table.")
    for record in records:
        if record.choice(2, ("YES", "NO"), "NO") == "YES":
            what = "Item 2 of PPCWMAX (moving the connate water saturation)"
            raise UnsupportedError(declined(keyword, what, record.line))
    return [record.amount(1, np.inf) for record in records]
