"""The balance of each component in each cell, over a step of backward Euler.

    residual = (content − content before − debt) / Δt + outflow + wells − aquifers

What a step leaves unbalanced becomes the cell's debt, which the next one takes up. So each
component is conserved to round-off, and Newton's method can stop early.
"""

from wellwright.simulators.builtin.compiling import entry, inlined
from wellwright.simulators.builtin.implicit.layout import Reservoir
from wellwright.simulators.builtin.implicit.state import (
    PHASE,
    PRESSURE,
    RS,
    RV,
    SG,
    SW,
    UNKNOWNS,
    VOLUME_FACTOR,
    Memory,
    put_slopes,
    put_triple,
    slopes,
    times,
    triple,
    water_slopes,
)
from wellwright.simulators.builtin.implicit.well_terms import add_well_product
from wellwright.simulators.builtin.lanes import Buffer, Lanes, any_of, larger, where, zeros
from wellwright.simulators.builtin.records import Wells

_LEAST_STORAGE = 1e-5  # over the reference pressure; keeps an incompressible model solvable


@inlined
def _accumulation(memory: Memory, row: int, per_day: Lanes, repayment: Lanes) -> Lanes:
    gain = memory.now.content[row] - memory.past.content[row]
    return (gain - repayment * memory.past.debt[row]) * per_day


@entry
def measure_imbalance(reservoir: Reservoir, memory: Memory) -> None:
    """Complete the residual, which has the sources, and take the field's means."""
    now, lane = memory.now, memory.lane
    per_day, repayment = 1.0 / lane.step[0], lane.repayment[0]
    imbalance = hydrocarbons = pressure = rs = rv = zeros(now.residual)
    for cell in range(len(now.mobile)):
        for row in range(3 * cell, 3 * cell + 3):
            now.residual[row] += now.outflow[row] + _accumulation(memory, row, per_day, repayment)
            imbalance += abs(now.residual[row])
        at = cell * UNKNOWNS
        weight = reservoir.pores.volume[cell] * larger(1.0 - now.unknowns[at + SW], 1e-6)
        hydrocarbons += weight
        pressure += weight * now.unknowns[at + PRESSURE]
        rs, rv = rs + weight * now.unknowns[at + RS], rv + weight * now.unknowns[at + RV]
        memory.past.not_oil[cell] = now.unknowns[at + SW] + now.unknowns[at + SG]
    lane.imbalance[0], lane.pressure[0] = imbalance, pressure / hydrocarbons
    lane.rs[0], lane.rv[0] = rs / hydrocarbons, rv / hydrocarbons


@entry
def measure_change(memory: Memory, wells: Wells) -> None:
    """The imbalance if the faces took the fluxes that the linear solver has found for them.

    Between thin cells a small error of saturation makes a large one of flux, which one cell lacks and
    the other has too much. This measure sees only what would have to change in the cells themselves.
    """
    now, storage = memory.now, memory.jacobian.storage
    add_well_product(wells, now.change, 3, 1.0, now.residual)
    imbalance = zeros(now.residual)
    for cell in range(len(now.mobile)):
        change, (water, oil, gas) = triple(now.change, cell), triple(now.residual, cell)
        water += times(water_slopes(storage, 8 * cell), change)
        oil += times(slopes(storage, 8 * cell + 2), change)
        gas += times(slopes(storage, 8 * cell + 5), change)
        put_triple(now.residual, cell, water, oil, gas)
        imbalance += abs(water) + abs(oil) + abs(gas)
    memory.lane.imbalance[0] = imbalance


@entry
def close_steps(memory: Memory) -> None:
    """Where a step stands, the present becomes the past."""
    now, past, lane = memory.now, memory.past, memory.lane
    accepted, kept = lane.accepted[0] > 0.0, 1.0 - lane.repayment[0]
    if not any_of(accepted):
        return
    for row in range(len(now.unknowns)):
        past.unknowns[row] = where(accepted, now.unknowns[row], past.unknowns[row])
    for row in range(len(now.content)):
        debt = kept * past.debt[row] - lane.step[0] * now.residual[row]
        past.debt[row] = where(accepted, debt, past.debt[row])
        past.content[row] = where(accepted, now.content[row], past.content[row])


@entry
def linearize_cells(reservoir: Reservoir, memory: Memory, ground: Buffer) -> None:
    """For each lane's present step: the residual without sources, and the cells' derivatives."""
    now, per_day, repayment = memory.now, 1.0 / memory.lane.step[0], memory.lane.repayment[0]
    least = _LEAST_STORAGE / reservoir.pvt.reference_pressure
    for cell in range(len(now.mobile)):
        for row in range(3 * cell, 3 * cell + 3):
            now.residual[row] = now.outflow[row] + _accumulation(memory, row, per_day, repayment)
        ground[cell] = _storage(memory, cell, per_day, least * reservoir.pores.volume[cell])


@inlined
def _storage(memory: Memory, cell: int, per_day: Lanes, least: float) -> Lanes:
    """Scale the storage to the step. Returns what it adds to the pressure equation, which is the
    sum of the balances in reservoir volumes (true IMPES)."""
    storage, pivot, at = memory.jacobian.storage, memory.jacobian.pivot, 8 * cell
    by_pressure, by_water = storage[at] * per_day, storage[at + 1] * per_day
    oil, gas = slopes(storage, at + 2) * per_day, slopes(storage, at + 5) * per_day
    water_weight = memory.now.water[cell * PHASE + VOLUME_FACTOR]
    scale = water_weight * by_water / (oil.by_water * gas.by_third - gas.by_water * oil.by_third)
    oil_weight, gas_weight = -scale * gas.by_third, scale * oil.by_third
    put_triple(memory.jacobian.weight, cell, water_weight, oil_weight, gas_weight)
    ground = water_weight * by_pressure + oil_weight * oil.by_pressure
    ground += gas_weight * gas.by_pressure
    lack = larger(least * per_day - abs(ground), 0.0)

    storage[at], storage[at + 1] = by_pressure + lack, by_water
    put_slopes(storage, at + 2, oil)
    put_slopes(storage, at + 5, gas)
    for row in range(9 * cell, 9 * cell + 9):
        pivot[row] = 0.0
    return abs(ground) + lack
