"""Peaceman wells in the pressure equation, and the choice between their limits.

    rate = conductance (p_cell − head − bhp),    positive out of the rock

On pressure, bhp is known. On rate, it is eliminated, which couples the well's cells through the
bore. Wells differ from lane to lane, so these kernels take one lane at a time.
"""

from math import inf

from wellwright.deck.wells.timeline import Status
from wellwright.simulators.builtin.compiling import kernel
from wellwright.simulators.builtin.lanes import Lanes, zeros
from wellwright.simulators.builtin.records import (
    IDLE,
    ON_PRESSURE,
    ON_RATE,
    STALLED,
    Record,
    Wells,
)
from wellwright.simulators.builtin.sequential.layout import Layout
from wellwright.simulators.builtin.sequential.state import State
from wellwright.simulators.builtin.sequential.tables import at_pressure

_OPEN = int(Status.OPEN)
# Days. Flow weighs a column by the last step's rates, and checks a plan at steps of this length.
_COLUMN_LAG = 5.0
# Optimizers leave such rates at a bound of 0. Round-off misses them, which has steps repeated.
_LEAST_RATE = 1e-7
_BAND = 1e-3  # a well this close to the edge of its mode stays in it


@kernel
def rate_limit(layout: Layout, state: State, setting: Record, lane: int, mixture: float) -> float:
    """The most reference volume per day that the rate limits allow, at this share of water."""
    if setting.status != _OPEN:
        return 0.0
    mixture = 1.0 if setting.injector else mixture
    water, oil = mixture / layout.tables.water_factor, (1 - mixture) / layout.tables.oil_factor
    water_volume = 1 / (1.0 + state.round.water_expansion[0, lane])  # in the reservoir, on average
    oil_volume = 1 / (1.0 + state.round.oil_expansion[0, lane])
    observed = setting.observed_water * layout.tables.water_factor * water_volume
    observed += setting.observed_oil * layout.tables.oil_factor * oil_volume
    voidage = mixture * water_volume + (1 - mixture) * oil_volume
    limit = min(setting.reservoir_rate, observed) / voidage
    limit = min(limit, setting.liquid_rate / (water + oil))
    limit = min(limit, setting.water_rate / max(water, 1e-12))
    if not setting.injector:
        limit = min(limit, setting.oil_rate / max(oil, 1e-12))
    limit *= setting.efficiency
    return limit if limit > _LEAST_RATE else 0.0


@kernel
def inflow_mixture(state: State, connections: Record, lane: int) -> float:
    """Water's share of what enters the bore; before anything has, of what would."""
    water = total = 0.0
    for connection in connections:
        weight = max(connection.rate, 1e-9 * connection.conductance)
        water += weight * state.cells.fraction[connection.cell, lane]
        total += weight
    return water / total if total > 0 else 0.0


@kernel
def _set_conductances(state: State, setting: Record, connections: Record, lane: int) -> None:
    """Well index × mobility. Injected water moves with the mobility of what the cell holds."""
    cells = state.cells
    for connection in connections:
        cell = connection.cell
        oil = float(cells.oil_mobility[cell, lane])
        if setting.injector:
            oil *= (1.0 + cells.water_expansion[cell, lane]) / (
                1.0 + cells.oil_expansion[cell, lane]
            )
        mobility = cells.water_mobility[cell, lane] + oil
        connection.conductance = connection.factor * setting.efficiency * mobility


@kernel
def _set_heads(
    layout: Layout, state: State, well: Record, setting: Record, connections: Record, lane: int
) -> None:
    """The weight of the bore's fluid between the datum and each connection.

    The stretch that leads to a connection holds what enters there and further along.
    """
    rock, cells = layout.rock, state.cells
    water, oil, lag = 0.0, 0.0, min(_COLUMN_LAG / state.round.step[0, lane], 1.0)
    for number in range(len(connections) - 1, -1, -1):
        connection = connections[number]
        cell = connection.cell
        weight = max(connection.rate, 1e-9 * connection.conductance) + 1e-30
        fraction = 1.0 if setting.injector else cells.fraction[cell, lane]
        if connection.rate > 0 and not well.fresh and not setting.injector:
            fraction += lag * (connection.last_fraction - fraction)
        elif well.fresh:
            connection.last_fraction = fraction
        water, oil = water + weight * fraction, oil + weight * (1 - fraction)
        # Far above the rock, the column is lighter than it would be in the cell.
        above = connections[number - 1].head if number else 0.0
        pressure = zeros(cells.pressure) + (well.bhp + (connection.head + above) / 2)
        expansion, _ = at_pressure(layout.tables, rock.fluid_region[cell], pressure)
        state.round.scratch[0] = water / (1.0 + expansion.water) + oil / (1.0 + expansion.oil)
        mass = water * rock.water_density[cell] + oil * rock.oil_density[cell]
        connection.head = mass / state.round.scratch[0, lane]
    head, depth = 0.0, setting.datum
    for connection in connections:
        head += connection.head * (connection.depth - depth)
        connection.head, depth = head, connection.depth


@kernel
def _level(state: State, connection: Record, lane: int, solved: bool) -> float:
    """The bhp at which this connection would stand still, before or after the solve."""
    level = state.cells.pressure[connection.cell, lane] - connection.head
    return level + state.cells.change[connection.cell, lane] if solved else level


@kernel
def potential_of(
    state: State, setting: Record, connections: Record, lane: int, solved: bool
) -> float:
    """The well's rate at its bhp limit."""
    sign, potential = -1.0 if setting.injector else 1.0, 0.0
    for connection in connections:
        could = (
            sign * connection.conductance * (_level(state, connection, lane, solved) - setting.bhp)
        )
        potential += could if setting.crossflow else max(could, 0.0)
    return potential


@kernel
def _set_rates(
    state: State, well: Record, setting: Record, connections: Record, lane: int, solved: bool
) -> None:
    """Each connection's rate in the well's mode."""
    sign = -1.0 if setting.injector else 1.0
    conductance = weighted = 0.0
    for connection in connections:
        if not connection.checked:
            conductance += connection.conductance
            weighted += connection.conductance * _level(state, connection, lane, solved)
    well.bhp = setting.bhp
    if well.mode == ON_RATE and conductance > 0:
        well.bhp = (weighted - sign * well.target) / conductance
    for connection in connections:
        drawdown = _level(state, connection, lane, solved) - well.bhp
        closed = connection.checked or well.mode == STALLED
        connection.rate = 0.0 if closed else connection.conductance * drawdown


@kernel
def prepare_wells(layout: Layout, state: State, wells: Wells, lane: int) -> None:
    """Each well's conductances, column and mode for this solve, by its own limits."""
    for well in wells.state[lane]:
        if well.mode == IDLE:
            continue
        setting = wells.settings[well.setting]
        connections = wells.connections[setting.first : setting.last]
        _set_conductances(state, setting, connections, lane)
        if len(connections) == 1 and connections[0].depth == setting.datum:
            connections[0].head = 0.0
        else:
            if well.fresh:
                well.bhp = state.cells.pressure[connections[0].cell, lane] - connections[0].head
            _set_heads(layout, state, well, setting, connections, lane)
        well.mixture = inflow_mixture(state, connections, lane)
        well.target = well.allowed = rate_limit(layout, state, setting, lane, well.mixture)
        if well.target == 0:
            well.mode = ON_RATE if setting.crossflow and len(connections) > 1 else STALLED
        elif well.fresh and well.mode != ON_RATE:
            potential = potential_of(state, setting, connections, lane, False)
            well.mode = ON_RATE if potential > well.target else ON_PRESSURE
        if well.target == inf and well.mode == ON_RATE:
            well.mode = ON_PRESSURE
        well.fresh = False


@kernel
def couple_wells(state: State, wells: Wells, lane: int) -> float:
    """Add the wells to the pressure equation. Returns how much they move."""
    flow = 0.0
    for well in wells.state[lane]:
        if well.mode == IDLE:
            continue
        setting = wells.settings[well.setting]
        connections = wells.connections[setting.first : setting.last]
        _set_rates(state, well, setting, connections, lane, False)
        for connection in connections:
            flow += abs(connection.rate)
            state.network.residual[connection.cell, lane] -= connection.rate
            if well.mode == ON_PRESSURE and not connection.checked:
                state.network.ground[connection.cell, lane] += connection.conductance
    return flow


@kernel
def add_bore_flow(state: State, wells: Wells) -> Lanes:
    """Add conductance (x − mean x) of the wells on rate to the product. Returns x · that."""
    cells, energy = state.cells, state.round.scratch
    energy[0] = 0.0
    for lane in range(len(wells.state)):
        for well in wells.state[lane]:
            if well.mode != ON_RATE:
                continue
            setting = wells.settings[well.setting]
            connections = wells.connections[setting.first : setting.last]
            weighted, conductance = 0.0, 1e-30
            for connection in connections:
                if not connection.checked:
                    weighted += connection.conductance * cells.direction[connection.cell, lane]
                    conductance += connection.conductance
            for connection in connections:
                if not connection.checked:
                    drop = cells.direction[connection.cell, lane] - weighted / conductance
                    cells.product[connection.cell, lane] += connection.conductance * drop
                    energy[0, lane] += connection.conductance * drop * drop
    return energy[0]


@kernel
def settle_wells(state: State, wells: Wells, lane: int, one_way: bool) -> bool:
    """Take the rates from the solve. Says whether every well was in the right mode for it.

    `one_way` lets wells and connections only close, which ends any switching back and forth.
    """
    settled = True
    for well in wells.state[lane]:
        if well.mode == IDLE:
            continue
        setting = wells.settings[well.setting]
        connections = wells.connections[setting.first : setting.last]
        _set_rates(state, well, setting, connections, lane, True)
        if well.target == 0:
            continue
        mode = _next_mode(well, potential_of(state, setting, connections, lane, True), one_way)
        if not setting.crossflow and well.mode != STALLED:
            settled &= _check_valves(state, well, setting, connections, lane, one_way)
        settled &= mode == well.mode
        well.mode = mode
    return settled


@kernel
def _next_mode(well: Record, potential: float, one_way: bool) -> int:
    """Every switch passes through pressure control: from rate to stalled and back would cycle."""
    if well.mode == ON_RATE:
        return ON_PRESSURE if potential < (1 - _BAND) * well.target else ON_RATE
    if well.mode == STALLED:
        return ON_PRESSURE if potential > 0 and not one_way else STALLED
    if potential < 0:
        return STALLED
    return ON_RATE if potential > (1 + _BAND) * well.target else ON_PRESSURE


@kernel
def _check_valves(
    state: State, well: Record, setting: Record, connections: Record, lane: int, one_way: bool
) -> bool:
    """Without crossflow, a connection is checked while it would flow against the well."""
    settled = True
    for connection in connections:
        drawdown = _level(state, connection, lane, True) - well.bhp
        against = drawdown > 0 if setting.injector else drawdown < 0
        if against != (connection.checked != 0) and (against or not one_way):
            connection.checked = against
            settled = False
    return settled
