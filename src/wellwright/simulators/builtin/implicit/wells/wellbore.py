"""Fluids outside the rock: their volume at a pressure, and the weight of a well's column."""

from math import inf

from wellwright.simulators.builtin.compiling import inlined, kernel
from wellwright.simulators.builtin.duals import dual
from wellwright.simulators.builtin.implicit.layout import Reservoir
from wellwright.simulators.builtin.implicit.pvt import (
    Pvt,
    hydrocarbon_at,
    saturated_ratio,
    water_at,
)
from wellwright.simulators.builtin.implicit.state import (
    DENSITY,
    MOBILITY,
    PHASE,
    RATIO,
    Memory,
    Triple,
)
from wellwright.simulators.builtin.implicit.wells.inflow import component_volumes
from wellwright.simulators.builtin.lanes import Buffer, smaller, zeros
from wellwright.simulators.builtin.records import GAS, OIL, WATER, Record

_RS, _RV = 6, 7  # rows of the scratch, after each phase's B and B μ


@kernel
def stream_volumes(
    pvt: Pvt,
    scratch: Buffer,
    region: int,
    pressure: float,
    oil: float,
    gas: float,
    most: tuple[float, float],
) -> Triple:
    """The volume of each component of a stream, per reference volume. As much of its gas dissolves,
    and of its oil vaporizes, as the pressure allows, up to the `most` Rs and Rv."""
    at = dual(zeros(scratch) + pressure, 0.0, 0.0, 0.0)
    rs = smaller(saturated_ratio(pvt, pvt.oil, region, at).value, min(gas / (oil + 1e-30), most[0]))
    rv = smaller(saturated_ratio(pvt, pvt.gas, region, at).value, min(oil / (gas + 1e-30), most[1]))
    phases = (
        water_at(pvt, region, at),
        hydrocarbon_at(pvt, pvt.oil, region, at, dual(rs, 0.0, 0.0, 0.0)),
        hydrocarbon_at(pvt, pvt.gas, region, at, dual(rv, 0.0, 0.0, 0.0)),
    )
    for phase in range(3):
        scratch[phase], scratch[3 + phase] = (
            1.0 / phases[phase][0].value,
            1.0 / phases[phase][1].value,
        )
    scratch[_RS], scratch[_RV] = rs, rv
    return _by_component(scratch, 0)


@inlined
def _by_component(scratch: Buffer, row: int) -> Triple:
    water, oil, gas = scratch[row, 0], scratch[row + 1, 0], scratch[row + 2, 0]
    return component_volumes(water, oil, gas, scratch[_RS, 0], scratch[_RV, 0])


@kernel
def free_stream(
    pvt: Pvt, scratch: Buffer, region: int, pressure: float, oil: float, gas: float
) -> tuple[Triple, Triple]:
    """`stream_volumes` in a bore, and the same with each phase weighted by its viscosity."""
    pressure = max(pressure, 1 - pvt.reference_pressure)
    volumes = stream_volumes(pvt, scratch, region, pressure, oil, gas, (inf, inf))
    return volumes, _by_component(scratch, 3)


@kernel
def set_offsets(reservoir: Reservoir, memory: Memory, connections: Record, lane: int) -> None:
    """The weight of each cell's fluid between its centre and where it enters a segment. Phases
    count by their relative permeabilities."""
    pvt, now, scratch = reservoir.pvt, memory.now, memory.scratch
    for connection in connections:
        region, at = reservoir.pores.fluid_region[connection.cell], connection.cell * PHASE
        pressure = dual(zeros(scratch) + connection.pressure, 0.0, 0.0, 0.0)
        rs, rv = dual(now.oil[at + RATIO], 0.0, 0.0, 0.0), dual(now.gas[at + RATIO], 0.0, 0.0, 0.0)
        water = now.water[at + MOBILITY] / water_at(pvt, region, pressure)[1].value
        oil = now.oil[at + MOBILITY] / hydrocarbon_at(pvt, pvt.oil, region, pressure, rs)[1].value
        gas = now.gas[at + MOBILITY] / hydrocarbon_at(pvt, pvt.gas, region, pressure, rv)[1].value
        mass = water * now.water[at + DENSITY] + oil * now.oil[at + DENSITY]
        scratch[0] = (mass + gas * now.gas[at + DENSITY]) / (water + oil + gas + 1e-30)
        connection.offset = scratch[0, lane] * (connection.depth - connection.inlet_depth)


@kernel
def set_heads(
    reservoir: Reservoir, scratch: Buffer, well: Record, setting: Record, connections: Record
) -> None:
    """The weight of the bore's fluid between the datum and each connection.

    The stretch that leads to a connection holds what enters there and further along.
    """
    pvt = reservoir.pvt
    water = oil = gas = 0.0
    for number in range(len(connections) - 1, -1, -1):
        connection = connections[number]
        if setting.injector:
            water, gas = 1.0 - setting.injects_gas, 1.0 * setting.injects_gas
        else:
            water += max(connection.rates[WATER], 1e-9 * connection.mobility[WATER, 0]) + 1e-30
            oil += max(connection.rates[OIL], 1e-9 * connection.mobility[OIL, 0])
            gas += max(connection.rates[GAS], 1e-9 * connection.mobility[GAS, 0])
        above = connections[number - 1].head if number else 0.0
        pressure = well.bhp + (connection.head + above) / 2
        region = reservoir.pores.fluid_region[connection.cell]
        volumes = free_stream(pvt, scratch, region, pressure, oil, gas)[0]
        mass = water * pvt.density[3 * region] + oil * pvt.density[3 * region + OIL]
        mass += gas * pvt.density[3 * region + GAS]
        connection.head = mass / (water * volumes[WATER] + oil * volumes[OIL] + gas * volumes[GAS])
    head, depth, well.density = 0.0, setting.datum, connections[0].head
    for connection in connections:
        head += connection.head * (connection.depth - depth)
        connection.head, depth = head, connection.depth
