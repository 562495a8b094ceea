"""The relative permeability of oil beside both water and gas.

By default, with both curves at S_o:

    k_ro = (S_g k_rog + (S_w − S_wc) k_row) / (S_g + S_w − S_wc)

Stone's models (1970, 1973) read k_row at 1 − S_w and k_rog at 1 − S_wc − S_g. With k the value of
k_row at S_wc, and the saturations W and G as shares of the room above S_wc:

    first:   k_ro = (k_row k_rog / k) ((1 − W − G) / ((1 − W) (1 − G)))^η
    second:  k_ro = k ((k_row / k + k_rw) (k_rog / k + k_rg) − k_rw − k_rg)
"""

from wellwright.simulators.builtin.compiling import inlined, kernel
from wellwright.simulators.builtin.duals import Dual, chain, choose, dual
from wellwright.simulators.builtin.implicit.curves import interpolate
from wellwright.simulators.builtin.implicit.hysteresis import nonwetting
from wellwright.simulators.builtin.implicit.layout import Reservoir
from wellwright.simulators.builtin.implicit.saturation_functions import (
    KRG,
    KROG,
    KROW,
    KRW,
    two_phase,
)
from wellwright.simulators.builtin.lanes import Buffer, any_of, larger, zeros

_TRACE = 1e-5  # of a saturation or a relative permeability, which keeps a quotient defined


@inlined
def oil_relperm(reservoir: Reservoir, history: Buffer, cell: int, water: Dual, gas: Dual) -> Dual:
    if reservoir.stone.model:
        return _stone(reservoir, history, cell, water, gas)
    connate = reservoir.pores.connate_water[cell]
    water = choose(water.value < connate, connate, water)
    oil = 1.0 - water - gas
    to_water, has_gas = nonwetting(reservoir, history, cell, KROW, oil), gas.value > 0.0
    if not any_of(has_gas):
        return to_water
    to_gas = two_phase(reservoir.drainage, cell, KROG, oil)
    share = gas / (gas + (water - connate) + _TRACE)
    return choose(has_gas, to_water + share * (to_gas - to_water), to_water)


@kernel
def _stone(reservoir: Reservoir, history: Buffer, cell: int, water: Dual, gas: Dual) -> Dual:
    connate, drainage = reservoir.pores.connate_water[cell], reservoir.drainage
    to_water = nonwetting(reservoir, history, cell, KROW, 1.0 - water)
    to_gas = two_phase(drainage, cell, KROG, (1.0 - connate) - gas)
    most_oil = dual(zeros(history) + (1.0 - connate), 0.0, 0.0, 0.0)
    most = larger(two_phase(drainage, cell, KROW, most_oil).value, _TRACE)
    if reservoir.stone.model == 1:
        relperm = to_water * to_gas * _blocking(reservoir, cell, water, gas) / most
    else:
        krw = two_phase(drainage, cell, KRW, water)
        krg = nonwetting(reservoir, history, cell, KRG, gas)
        relperm = ((to_water / most + krw) * (to_gas / most + krg) - krw - krg) * most
    return choose(relperm.value > 0.0, relperm, 0.0)


@inlined
def _blocking(reservoir: Reservoir, cell: int, water: Dual, gas: Dual) -> Dual:
    """The last factor of Stone's first model."""
    connate = reservoir.pores.connate_water[cell]
    w = choose(water.value > connate, (water - connate) / (1.0 - connate), 0.0)
    g = gas / (1.0 - connate)
    room = (1.0 - w) * (1.0 - g)
    free = choose(room.value > _TRACE, (1.0 - w - g) / choose(room.value > _TRACE, room, 1.0), 1.0)
    free = choose(free.value > 0.0, free, 0.0)
    value, slope = interpolate(reservoir.stone.powers, reservoir.stone.power[cell], free.value)
    return chain(value, slope, free)
