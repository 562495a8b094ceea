"""The wells in the balances and in their Jacobian.

Each well is solved exactly for the cells' present state. Where it holds a rate, its bhp follows the
cells, which ties all of them together: δrate = slopes δx − conductances δbhp, δbhp = Σ bhp_slopes
δx.
"""

from wellwright.simulators.builtin.compiling import entry, inlined, kernel
from wellwright.simulators.builtin.implicit.inflow import (
    drains,
    drawdown,
    read_cells,
    total,
    weighted,
)
from wellwright.simulators.builtin.implicit.layout import Reservoir
from wellwright.simulators.builtin.implicit.state import Memory
from wellwright.simulators.builtin.implicit.well_limits import excess, operate, set_limits
from wellwright.simulators.builtin.implicit.wellbore import set_heads
from wellwright.simulators.builtin.lanes import Buffer
from wellwright.simulators.builtin.records import IDLE, ON_PRESSURE, ON_RATE, Record, Wells

_FIRST_TURNS = 3  # in which a changed well's column and rates come to agree


@inlined
def flows(well: Record) -> bool:
    return well.mode == ON_PRESSURE or well.mode == ON_RATE


@inlined
def span(wells: Wells, well: Record) -> slice:
    """Of its present connections."""
    setting = wells.settings[well.setting]
    return slice(setting.first, setting.last)


@entry
def solve_wells(memory: Memory, wells: Wells) -> None:
    """For the new iterate, and add their rates to the residual."""
    for lane in range(len(wells.state)):
        settled = True
        for well in wells.state[lane]:
            if well.mode != IDLE:
                setting = wells.settings[well.setting]
                connections = wells.connections[span(wells, well)]
                read_cells(memory, setting, connections, lane)
                settled &= operate(well, setting, connections)
        memory.lane.unsettled[0, lane] = not settled
        _add_rates(memory, wells, lane)


@entry
def renew_wells(reservoir: Reservoir, memory: Memory, wells: Wells) -> None:
    """Where a step begins: each well's column and limits, which then hold for the step."""
    for lane in range(len(wells.state)):
        for well in wells.state[lane]:
            if well.mode == IDLE or not memory.lane.beginning[0, lane]:
                continue
            setting = wells.settings[well.setting]
            connections = wells.connections[span(wells, well)]
            read_cells(memory, setting, connections, lane)
            region = reservoir.pores.fluid_region[connections[0].cell]
            if well.fresh:
                well.bhp = connections[0].pressure
                for connection in connections:
                    connection.head = 0.0
                    for component in range(3):
                        connection.rates[component] = 0.0
                        well.composition[component] = connection.mobility[component, 0]
            for _ in range(_FIRST_TURNS if well.fresh else 1):
                set_heads(reservoir, memory.scratch, well, setting, connections)
                set_limits(reservoir, memory, well, setting, region, lane)
                well.mode = ON_PRESSURE if well.fresh else well.mode
                operate(well, setting, connections)
            well.fresh = False


@entry
def linearize_wells(memory: Memory, wells: Wells, ground: Buffer) -> None:
    """Add their rates to the residual, and their derivatives to the preconditioner."""
    for lane in range(len(wells.state)):
        _add_rates(memory, wells, lane)
        for well in wells.state[lane]:
            if flows(well):
                setting = wells.settings[well.setting]
                connections = wells.connections[span(wells, well)]
                _set_slopes(well, setting, connections)
                _add_diagonal(memory, well, connections, ground, lane)


@kernel
def _add_rates(memory: Memory, wells: Wells, lane: int) -> None:
    traffic = 0.0
    for well in wells.state[lane]:
        if flows(well):
            for connection in wells.connections[span(wells, well)]:
                for component in range(3):
                    rate = connection.rates[component]
                    memory.now.residual[3 * connection.cell + component, lane] += rate
                    traffic += abs(rate)
    memory.lane.traffic[0, lane] = traffic


@kernel
def _set_slopes(well: Record, setting: Record, connections: Record) -> None:
    one_way = well.mode == ON_PRESSURE and well.binding < 0
    per_bhp = 1 / excess(well)[1] if well.mode == ON_RATE and excess(well)[1] != 0 else 0.0
    for connection in connections:
        drop = 0.0 if one_way or total(connection.conductances) == 0 else drawdown(well, connection)
        draining = drains(well, setting, connection, one_way)
        for unknown in range(3):
            growth = connection.intake[unknown + 1] / (connection.intake[0] + 1e-30)
            for component in range(3):
                conductance = connection.conductances[component]
                rise = connection.mobility[component, unknown + 1]
                slope = drop * (rise if draining else conductance * growth)
                connection.slopes[unknown, component] = slope + conductance * (unknown == 0)
            slopes = connection.slopes[unknown]
            held = (
                total(slopes) if well.binding < 0 else weighted(well.limits[well.binding], slopes)
            )
            connection.bhp_slopes[unknown] = per_bhp * held


@kernel
def _add_diagonal(
    memory: Memory, well: Record, connections: Record, ground: Buffer, lane: int
) -> None:
    jacobian = memory.jacobian
    for connection in connections:
        cell, volume = connection.cell, 0.0
        for component in range(3):
            conductance = connection.conductances[component]
            volume += jacobian.weight[3 * cell + component, lane] * conductance
            for unknown in range(3):
                slope = connection.slopes[unknown, component]
                slope -= conductance * connection.bhp_slopes[unknown]
                jacobian.pivot[9 * cell + 3 * component + unknown, lane] += slope
        if well.mode == ON_PRESSURE:
            ground[cell, lane] += abs(volume)


@kernel
def add_well_product(wells: Wells, x: Buffer, unknowns: int, sign: float, product: Buffer) -> None:
    """The wells' part of J x, where x has the first so many unknowns of each cell."""
    for lane in range(len(wells.state)):
        for well in wells.state[lane]:
            if not flows(well):
                continue
            connections, bhp = wells.connections[span(wells, well)], 0.0
            for connection in connections:
                for unknown in range(unknowns):
                    change = x[unknowns * connection.cell + unknown, lane]
                    bhp += connection.bhp_slopes[unknown] * change
            for connection in connections:
                for component in range(3):
                    rate = -connection.conductances[component] * bhp
                    for unknown in range(unknowns):
                        change = x[unknowns * connection.cell + unknown, lane]
                        rate += connection.slopes[unknown, component] * change
                    product[3 * connection.cell + component, lane] += sign * rate
