"""What each cell holds, and how readily it flows.

water = V b_w S_w,    oil = V (b_o S_o + Rv b_g S_g),    gas = V (b_g S_g + Rs b_o S_o)
"""

from wellwright.simulators.builtin.compiling import entry, inlined
from wellwright.simulators.builtin.compressibility import rock_growth
from wellwright.simulators.builtin.duals import Dual, chain
from wellwright.simulators.builtin.implicit.hysteresis import nonwetting
from wellwright.simulators.builtin.implicit.layout import Reservoir
from wellwright.simulators.builtin.implicit.phases import flash, take_step
from wellwright.simulators.builtin.implicit.pvt import hydrocarbon_at, water_at
from wellwright.simulators.builtin.implicit.saturation_functions import KRG, KRW, PCOW, two_phase
from wellwright.simulators.builtin.implicit.state import (
    DENSITY,
    MOBILE_GAS,
    MOBILE_OIL,
    MOBILITY,
    OFFSET,
    PHASE,
    RATIO,
    REST,
    UNKNOWNS,
    VOLUME_FACTOR,
    Memory,
    put_slopes,
    put_triple,
)
from wellwright.simulators.builtin.implicit.three_phase import oil_relperm
from wellwright.simulators.builtin.lanes import Buffer, any_of, where, zeros


@entry
def update_cells(reservoir: Reservoir, memory: Memory) -> None:
    now, nothing = memory.now, zeros(memory.scratch)
    abandoned = memory.lane.abandoned[0] > 0.0
    for row in range(len(now.unknowns) if any_of(abandoned) else 0):
        now.unknowns[row] = where(abandoned, memory.past.unknowns[row], now.unknowns[row])
    for row in range(len(now.change) if any_of(abandoned) else 0):
        now.change[row] = where(abandoned, 0.0, now.change[row])
    memory.lane.abandoned[0] = 0.0
    for cell in range(len(reservoir.pores.volume)):
        take_step(reservoir, memory, cell)
        _evaluate(reservoir, memory, cell)
        put_triple(now.outflow, cell, nothing, nothing, nothing)
        put_triple(now.residual, cell, nothing, nothing, nothing)


@inlined
def _evaluate(reservoir: Reservoir, memory: Memory, cell: int) -> None:
    pvt, region, now = reservoir.pvt, reservoir.pores.fluid_region[cell], memory.now
    pressure, sw, sg, rs, rv, gas_capillary = flash(reservoir, memory, cell)
    rest, at = now.unknowns[cell * UNKNOWNS + REST], cell * PHASE

    water_capillary = two_phase(reservoir.drainage, cell, PCOW, sw)
    bw, fluidity = water_at(pvt, region, pressure - water_capillary)
    mobility = two_phase(reservoir.drainage, cell, KRW, sw) * fluidity
    now.water[at + MOBILITY] = mobility.value
    now.water[at + MOBILITY + 1] = mobility.by_pressure
    now.water[at + MOBILITY + 2] = mobility.by_water
    now.water[at + DENSITY] = pvt.density[3 * region] * bw.value
    now.water[at + VOLUME_FACTOR] = 1.0 / bw.value
    now.water[at + OFFSET] = rest - water_capillary.value
    now.water[at + OFFSET + 1] = -water_capillary.by_water

    oil_density, gas_density = pvt.density[3 * region + 1], pvt.density[3 * region + 2]
    bo, fluidity = hydrocarbon_at(pvt, pvt.oil, region, pressure, rs)
    mobility = oil_relperm(reservoir, memory.past.history, cell, sw, sg) * fluidity
    _put_hydrocarbon(now.oil, at, mobility, bo, rs, oil_density, gas_density)
    now.oil[at + OFFSET] = rest
    mobile = MOBILE_OIL * _moves(mobility)

    bg, fluidity = hydrocarbon_at(pvt, pvt.gas, region, pressure + gas_capillary, rv)
    mobility = nonwetting(reservoir, memory.past.history, cell, KRG, sg) * fluidity
    _put_hydrocarbon(now.gas, at, mobility, bg, rv, gas_density, oil_density)
    now.gas[at + OFFSET] = rest + gas_capillary.value
    now.gas[at + OFFSET + 1] = gas_capillary.by_water
    now.gas[at + OFFSET + 2] = gas_capillary.by_third
    now.mobile[cell] = mobile + MOBILE_GAS * _moves(mobility)

    growth, slope = rock_growth(reservoir.pores, cell, pressure.value)
    volume = chain(1.0 + growth, slope, pressure) * reservoir.pores.volume[cell]
    water, liquid, vapour = volume * bw * sw, volume * bo * (1.0 - sw - sg), volume * bg * sg
    oil, gas, storage = liquid + rv * vapour, vapour + rs * liquid, memory.jacobian.storage
    put_triple(now.content, cell, water.value, oil.value, gas.value)
    storage[8 * cell], storage[8 * cell + 1] = water.by_pressure, water.by_water
    put_slopes(storage, 8 * cell + 2, oil)
    put_slopes(storage, 8 * cell + 5, gas)


@inlined
def _moves(mobility: Dual) -> bool:
    return any_of(abs(mobility.value) + abs(mobility.by_water) + abs(mobility.by_third) > 0.0)


@inlined
def _put_hydrocarbon(
    phase: Buffer, at: int, mobility: Dual, b: Dual, ratio: Dual, density: float, solute: float
) -> None:
    phase[at + MOBILITY] = mobility.value
    put_slopes(phase, at + MOBILITY + 1, mobility)
    phase[at + DENSITY] = (density + solute * ratio.value) * b.value
    phase[at + VOLUME_FACTOR] = 1.0 / b.value
    phase[at + RATIO] = ratio.value
    phase[at + RATIO + 1], phase[at + RATIO + 2] = ratio.by_pressure, ratio.by_third
