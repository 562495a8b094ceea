"""The wells in the balances and in their Jacobian.

Where a rate or the tubing sets a well's bhp, that follows the cells, which ties them all together:

    change = slopes δx,    δbhp = feedback Σ change,    δrate = change − conductances δbhp
"""

from wellwright.simulators.builtin.compiling import entry, kernel
from wellwright.simulators.builtin.implicit.state import Memory
from wellwright.simulators.builtin.implicit.wells.flow import flows, segment_span, span
from wellwright.simulators.builtin.implicit.wells.inflow import drains, drawdown, total, weighted
from wellwright.simulators.builtin.implicit.wells.segments import push_back
from wellwright.simulators.builtin.lanes import Buffer
from wellwright.simulators.builtin.records import IDLE, ON_PRESSURE, Record, Wells


@entry
def add_well_rates(memory: Memory, wells: Wells) -> None:
    """To the residual."""
    for lane in range(len(wells.state)):
        traffic, unsettled = 0.0, False
        for well in wells.state[lane]:
            unsettled |= well.mode != IDLE and well.failing != 0
            if flows(well):
                unsettled |= well.mode == ON_PRESSURE and well.binding < 0
                for connection in wells.connections[span(wells, well)]:
                    for component in range(3):
                        rate = connection.rates[component]
                        memory.now.residual[3 * connection.cell + component, lane] += rate
                        traffic += abs(rate)
        memory.lane.traffic[0, lane], memory.lane.unsettled[0, lane] = traffic, unsettled


@entry
def linearize_wells(memory: Memory, wells: Wells, ground: Buffer) -> None:
    """Add their derivatives to the preconditioner."""
    for lane in range(len(wells.state)):
        for well in wells.state[lane]:
            if flows(well):
                setting = wells.settings[well.setting]
                connections = wells.connections[span(wells, well)]
                _set_slopes(well, setting, connections)
                segments = wells.segments[segment_span(setting)]
                _add_diagonal(memory, well, connections, segments, ground, lane)


@kernel
def _set_slopes(well: Record, setting: Record, connections: Record) -> None:
    one_way = well.mode == ON_PRESSURE and well.binding < 0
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


@kernel
def _add_diagonal(
    memory: Memory, well: Record, connections: Record, segments: Record, ground: Buffer, lane: int
) -> None:
    jacobian = memory.jacobian
    # Of a rise of all its cells' pressures, the share that the bhp does not follow.
    grip = min(1 - weighted(well.feedback, well.conductances), 1.0)
    grip = grip if well.mode == ON_PRESSURE else 0.0
    whole = total(well.conductances) + 1e-30
    for connection in connections:
        cell, exposure = connection.cell, connection.exposure
        impedance = segments[connection.segment].impedance if len(segments) else 0.0
        for unknown in range(3):
            slopes = connection.slopes[unknown]
            rise = exposure**2 * weighted(well.feedback, slopes)
            rise += impedance * weighted(well.surface_density, slopes)
            for component in range(3):
                slope = slopes[component] - connection.conductances[component] * rise
                jacobian.pivot[9 * cell + 3 * component + unknown, lane] += slope
        volume = 0.0
        for component in range(3):
            weight = jacobian.weight[3 * cell + component, lane]
            volume += weight * connection.conductances[component]
        others = max(1 - total(connection.conductances) / whole, 0.0)
        ground[cell, lane] += abs(volume) * exposure * max(grip, memory.lane.grip[0, lane] * others)


@kernel
def add_well_product(wells: Wells, x: Buffer, unknowns: int, sign: float, product: Buffer) -> None:
    """The wells' part of J x, where x has the first so many unknowns of each cell."""
    for lane in range(len(wells.state)):
        for well in wells.state[lane]:
            if not flows(well):
                continue
            setting = wells.settings[well.setting]
            connections, bhp = wells.connections[span(wells, well)], 0.0
            for connection in connections:
                for component in range(3):
                    change = 0.0
                    for unknown in range(unknowns):
                        step = x[unknowns * connection.cell + unknown, lane]
                        change += connection.slopes[unknown, component] * step
                    connection.change[component] = change
            if setting.last_segment > setting.first_segment:
                push_back(well, connections, wells.segments[segment_span(setting)])
            for connection in connections:
                bhp += weighted(well.feedback, connection.change)
            for connection in connections:
                for component in range(3):
                    rate = connection.change[component]
                    rate -= connection.conductances[component] * connection.exposure * bhp
                    product[3 * connection.cell + component, lane] += sign * rate
