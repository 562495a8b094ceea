"""Fluids outside the rock: their volume at a pressure, and the weight of a well's column."""

from math import inf

from wellwright.simulators.builtin.compiling import kernel
from wellwright.simulators.builtin.duals import dual
from wellwright.simulators.builtin.implicit.inflow import component_volumes
from wellwright.simulators.builtin.implicit.layout import Reservoir
from wellwright.simulators.builtin.implicit.pvt import (
    Pvt,
    hydrocarbon_at,
    saturated_ratio,
    water_at,
)
from wellwright.simulators.builtin.lanes import Buffer, smaller, zeros
from wellwright.simulators.builtin.records import GAS, OIL, WATER, Record


@kernel
def stream_volumes(
    pvt: Pvt,
    scratch: Buffer,
    region: int,
    pressure: float,
    oil: float,
    gas: float,
    most: tuple[float, float],
) -> tuple[float, float, float]:
    """The volume of each component of a stream, per reference volume. As much of its gas dissolves,
    and of its oil vaporizes, as the pressure allows, up to the `most` Rs and Rv."""
    at = dual(zeros(scratch) + pressure, 0.0, 0.0, 0.0)
    rs = smaller(saturated_ratio(pvt, pvt.oil, region, at).value, min(gas / (oil + 1e-30), most[0]))
    rv = smaller(saturated_ratio(pvt, pvt.gas, region, at).value, min(oil / (gas + 1e-30), most[1]))
    scratch[0] = 1.0 / water_at(pvt, region, at)[0].value
    scratch[1] = 1.0 / hydrocarbon_at(pvt, pvt.oil, region, at, dual(rs, 0.0, 0.0, 0.0))[0].value
    scratch[2] = 1.0 / hydrocarbon_at(pvt, pvt.gas, region, at, dual(rv, 0.0, 0.0, 0.0))[0].value
    scratch[3], scratch[4] = rs, rv
    return component_volumes(
        scratch[0, 0], scratch[1, 0], scratch[2, 0], scratch[3, 0], scratch[4, 0]
    )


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
        pressure = max(well.bhp + (connection.head + above) / 2, 1 - pvt.reference_pressure)
        region = reservoir.pores.fluid_region[connection.cell]
        volumes = stream_volumes(pvt, scratch, region, pressure, oil, gas, (inf, inf))
        mass = water * pvt.density[3 * region] + oil * pvt.density[3 * region + OIL]
        mass += gas * pvt.density[3 * region + GAS]
        connection.head = mass / (water * volumes[WATER] + oil * volumes[OIL] + gas * volumes[GAS])
    head, depth = 0.0, setting.datum
    for connection in connections:
        head += connection.head * (connection.depth - depth)
        connection.head, depth = head, connection.depth
