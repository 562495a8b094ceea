"""What passes a well's connections at a given bottom-hole pressure (Peaceman).

    rate = factor × mobility × (p_cell − head − bhp),    by component, positive out of the rock

A connection that drains takes the cell's own fluids. One that feeds the rock gives what the bore
holds, with the mobility of all the cell's phases together. Wells differ from lane to lane, so these
kernels take one lane at a time.
"""

from wellwright.simulators.builtin.compiling import inlined, kernel
from wellwright.simulators.builtin.duals import Dual
from wellwright.simulators.builtin.implicit.state import (
    PHASE,
    PRESSURE,
    RATIO,
    REST,
    UNKNOWNS,
    VOLUME_FACTOR,
    Memory,
    mobility_of,
    put_slopes,
    ratio_of,
)
from wellwright.simulators.builtin.lanes import Buffer
from wellwright.simulators.builtin.records import GAS, OIL, WATER, Record

LEAST_VOLUME = 0.05  # of a reference volume in the reservoir


@inlined
def _put(scratch: Buffer, row: int, quantity: Dual) -> None:
    scratch[4 * row] = quantity.value
    put_slopes(scratch, 4 * row + 1, quantity)


@kernel
def read_cells(memory: Memory, setting: Record, connections: Record, lane: int) -> None:
    """Give each connection its cell's pressure, each component's `mobility` and the `intake` of all
    phases, both times the factor and with their derivatives, and the components' volume factors."""
    now, scratch = memory.now, memory.scratch
    for connection in connections:
        cell = connection.cell
        water = mobility_of(now.water, cell, True)
        oil, gas = mobility_of(now.oil, cell, False), mobility_of(now.gas, cell, False)
        at = cell * PHASE + VOLUME_FACTOR
        _put(scratch, WATER, water)
        _put(scratch, OIL, oil + ratio_of(now.gas, cell) * gas)
        _put(scratch, GAS, gas + ratio_of(now.oil, cell) * oil)
        _put(scratch, 3, water * now.water[at] + oil * now.oil[at] + gas * now.gas[at])
        factor = connection.factor * setting.efficiency
        for part in range(4):
            connection.intake[part] = factor * scratch[12 + part, lane]
            for component in range(3):
                connection.mobility[component, part] = factor * scratch[4 * component + part, lane]
        rs, rv = now.oil[cell * PHASE + RATIO, lane], now.gas[cell * PHASE + RATIO, lane]
        volumes = component_volumes(
            now.water[at, lane], now.oil[at, lane], now.gas[at, lane], rs, rv
        )
        for component in range(3):
            connection.volume_factors[component] = volumes[component]
        connection.pressure = now.unknowns[cell * UNKNOWNS + PRESSURE, lane]
        connection.pressure += now.unknowns[cell * UNKNOWNS + REST, lane]


@inlined
def component_volumes(
    bw: float, bo: float, bg: float, rs: float, rv: float
) -> tuple[float, float, float]:
    """What a reference volume of each component adds to the volume of phases with these B."""
    determinant = 1.0 - rs * rv
    return bw * 1.0, (bo - rs * bg) / determinant, (bg - rv * bo) / determinant


@inlined
def weighted(weights: Record, values: Record) -> float:
    return weights[0] * values[0] + weights[1] * values[1] + weights[2] * values[2]


@inlined
def total(values: Record) -> float:
    return values[0] + values[1] + values[2]


@inlined
def drawdown(well: Record, connection: Record) -> float:
    return connection.pressure - connection.head - connection.loss - well.bhp


@inlined
def drains(well: Record, setting: Record, connection: Record, one_way: bool) -> bool:
    return not setting.injector if one_way else drawdown(well, connection) > 0


@inlined
def passes(setting: Record, draining: bool) -> bool:
    """Without crossflow, a connection is closed while it would flow against the well."""
    return setting.crossflow != 0 or draining != (setting.injector != 0)


@kernel
def set_rates(well: Record, setting: Record, connections: Record, one_way: bool) -> None:
    """The rates and conductances of the connections and of the well, at `well.bhp`.

    `one_way` continues the well's own direction of flow through zero, for Newton's sake.
    """
    _mix(well, setting, connections, one_way)
    for component in range(3):
        well.rates[component] = well.conductances[component] = 0.0
    for connection in connections:
        draining = drains(well, setting, connection, one_way)
        is_open = passes(setting, draining)
        for component in range(3):
            conductance = connection.conductance * well.composition[component]
            conductance = is_open * (connection.mobility[component, 0] if draining else conductance)
            connection.conductances[component] = conductance
            connection.rates[component] = conductance * drawdown(well, connection)
            well.conductances[component] += conductance
            well.rates[component] += connection.rates[component]


@kernel
def _mix(well: Record, setting: Record, connections: Record, one_way: bool) -> None:
    """What the bore holds: all that enters it, from the rock and from the surface. Also gives the
    connections that it leaves by their conductance."""
    water = oil = gas = 0.0
    if not setting.injector or (setting.crossflow and not one_way):
        least = 0.0 if setting.injector else 1e-12
        for connection in connections:
            drop = max(drawdown(well, connection), least)
            water += connection.mobility[WATER, 0] * drop
            oil += connection.mobility[OIL, 0] * drop
            gas += connection.mobility[GAS, 0] * drop
    entering, injected = water + oil + gas, 1e-30 + setting.injector
    for turn in range(4 if setting.injector and entering > 0 else 2):
        if turn:
            leaving = 0.0
            for connection in connections:
                volume = max(weighted(connection.volume_factors, well.composition), LEAST_VOLUME)
                connection.conductance = connection.intake[0] / volume
                leaving -= connection.conductance * min(drawdown(well, connection), 0.0)
            injected = 1e-30 + setting.injector * max(leaving - entering, 0.0)
        held = entering + injected
        well.composition[WATER] = (water + injected * (1 - setting.injects_gas)) / held
        well.composition[OIL] = oil / held
        well.composition[GAS] = (gas + injected * setting.injects_gas) / held
