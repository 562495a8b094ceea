"""What each cell holds, and how readily it flows.

water = V b_w S_w,    oil = V (b_o S_o + Rv b_g S_g),    gas = V (b_g S_g + Rs b_o S_o)
"""

from wellwright.simulators.builtin.compiling import entry, inlined, kernel
from wellwright.simulators.builtin.compressibility import rock_growth
from wellwright.simulators.builtin.duals import Dual, chain, choose, dual
from wellwright.simulators.builtin.graph import Fans
from wellwright.simulators.builtin.implicit.hysteresis import nonwetting
from wellwright.simulators.builtin.implicit.layout import Reservoir
from wellwright.simulators.builtin.implicit.phases import flash, step_composition, step_pressure
from wellwright.simulators.builtin.implicit.pvt import hydrocarbon_at, water_at
from wellwright.simulators.builtin.implicit.saturation_functions import KRG, KRW, PCOW, two_phase
from wellwright.simulators.builtin.implicit.state import (
    DENSITY,
    MOBILE_GAS,
    MOBILE_OIL,
    MOBILITY,
    OFFSET,
    PHASE,
    PRESSURE,
    RATIO,
    REST,
    SW,
    UNKNOWNS,
    VOLUME_FACTOR,
    Iterate,
    Memory,
    put_slopes,
    rows_of,
)
from wellwright.simulators.builtin.implicit.three_phase import oil_relperm
from wellwright.simulators.builtin.lanes import Buffer, any_of, where, zeros

_REACHED = 2  # in `components`, until the cell has been evaluated with all three


@entry
def update_cells(reservoir: Reservoir, memory: Memory) -> None:
    now, stepping = memory.now, True
    abandoned = memory.lane.abandoned[0] > 0.0
    for row in range(len(now.unknowns) if any_of(abandoned) else 0):
        now.unknowns[row] = where(abandoned, memory.past.unknowns[row], now.unknowns[row])
    for row in range(len(now.change) if any_of(abandoned) else 0):
        now.change[row] = where(abandoned, 0.0, now.change[row])
    memory.lane.abandoned[0] = 0.0
    while True:
        for cell in range(len(now.mobile)):
            if stepping:
                step_pressure(reservoir, memory, cell)
                if now.components[cell] == 3:
                    step_composition(memory, cell)
            elif now.components[cell] == _REACHED:
                now.components[cell] = 3
            else:
                continue
            _water(reservoir, memory, cell)
            if now.components[cell] == 3:
                _hydrocarbons(reservoir, memory, cell)
            for row in rows_of(now, cell):
                now.outflow[row] = now.residual[row] = 0.0
        if not stepping or not _reach_neighbours(reservoir.faces.fans, now):
            return
        stepping = False


@kernel
def _reach_neighbours(faces: Fans, now: Iterate) -> bool:
    """Mark the cells of water that a hydrocarbon could now enter. Says whether there are any."""
    found = False
    for low in range(len(now.mobile)):
        for face in range(faces.first[low], faces.first[low + 1]):
            high = faces.high[face]
            if now.mobile[low] and now.components[high] == 1:
                now.components[high], found = _REACHED, True
            if now.mobile[high] and now.components[low] == 1:
                now.components[low], found = _REACHED, True
    return found


@inlined
def _pore_volume(reservoir: Reservoir, cell: int, pressure: Dual) -> Dual:
    growth, slope = rock_growth(reservoir.pores, cell, pressure.value)
    return chain(1.0 + growth, slope, pressure) * reservoir.pores.volume[cell]


@inlined
def _water(reservoir: Reservoir, memory: Memory, cell: int) -> None:
    pvt, region, now = reservoir.pvt, reservoir.pores.fluid_region[cell], memory.now
    pressure = dual(now.unknowns[cell * UNKNOWNS + PRESSURE], 1.0, 0.0, 0.0)
    sw, at = dual(now.unknowns[cell * UNKNOWNS + SW], 0.0, 1.0, 0.0), cell * PHASE
    if now.components[cell] == 3:
        relperm = two_phase(reservoir.drainage, cell, KRW, sw)
        capillary = two_phase(reservoir.drainage, cell, PCOW, sw)
        memory.scratch[0], memory.scratch[1] = relperm.value, capillary.value
        now.saturated[2 * cell] = memory.scratch[0, 0]
        now.saturated[2 * cell + 1] = memory.scratch[1, 0]
    else:
        relperm = dual(zeros(now.water) + now.saturated[2 * cell], 0.0, 0.0, 0.0)
        capillary = dual(zeros(now.water) + now.saturated[2 * cell + 1], 0.0, 0.0, 0.0)
    b, fluidity = water_at(pvt, region, pressure - capillary)
    mobility, water = relperm * fluidity, _pore_volume(reservoir, cell, pressure) * b * sw
    now.water[at + MOBILITY], now.water[at + MOBILITY + 1] = mobility.value, mobility.by_pressure
    now.water[at + DENSITY] = pvt.density[3 * region] * b.value
    now.water[at + VOLUME_FACTOR] = 1.0 / b.value
    now.water[at + OFFSET] = now.unknowns[cell * UNKNOWNS + REST] - capillary.value
    now.content[3 * cell], memory.jacobian.storage[8 * cell] = water.value, water.by_pressure
    if now.components[cell] == 3:
        now.water[at + MOBILITY + 2] = mobility.by_water
        now.water[at + OFFSET + 1] = -capillary.by_water
        memory.jacobian.storage[8 * cell + 1] = water.by_water


@inlined
def _hydrocarbons(reservoir: Reservoir, memory: Memory, cell: int) -> None:
    pvt, region, now = reservoir.pvt, reservoir.pores.fluid_region[cell], memory.now
    pressure, sw, sg, rs, rv, gas_capillary = flash(reservoir, memory, cell)
    rest, at = now.unknowns[cell * UNKNOWNS + REST], cell * PHASE

    oil_density, gas_density = pvt.density[3 * region + 1], pvt.density[3 * region + 2]
    bo, fluidity = hydrocarbon_at(pvt, pvt.oil, region, pressure, rs)
    # A saturation below zero is a debt. It must not make room for another phase to flow out of.
    free_gas = choose(sg.value > 1.0 - sw.value, 1.0 - sw, sg)
    free_gas = choose(free_gas.value < 0.0, 0.0, free_gas)
    mobility = oil_relperm(reservoir, memory.past.history, cell, sw, free_gas) * fluidity
    _put_hydrocarbon(now.oil, at, mobility, bo, rs, oil_density, gas_density)
    now.oil[at + OFFSET] = rest
    mobile = MOBILE_OIL * _moves(mobility)

    bg, fluidity = hydrocarbon_at(pvt, pvt.gas, region, pressure + gas_capillary, rv)
    mobility = nonwetting(reservoir, memory.past.history, cell, KRG, free_gas) * fluidity
    _put_hydrocarbon(now.gas, at, mobility, bg, rv, gas_density, oil_density)
    now.gas[at + OFFSET] = rest + gas_capillary.value
    now.gas[at + OFFSET + 1] = gas_capillary.by_water
    now.gas[at + OFFSET + 2] = gas_capillary.by_third
    now.mobile[cell] = mobile + MOBILE_GAS * _moves(mobility)

    volume = _pore_volume(reservoir, cell, pressure)
    liquid, vapour = volume * bo * (1.0 - sw - sg), volume * bg * sg
    oil, gas, storage = liquid + rv * vapour, vapour + rs * liquid, memory.jacobian.storage
    now.content[3 * cell + 1], now.content[3 * cell + 2] = oil.value, gas.value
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
