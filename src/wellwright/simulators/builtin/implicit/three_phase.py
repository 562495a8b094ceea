"""The relative permeability of oil beside both water and gas.

k_ro = (S_g k_rog + (S_w − S_wc) k_row) / (S_g + S_w − S_wc),    both curves at S_o
"""

from wellwright.simulators.builtin.compiling import inlined
from wellwright.simulators.builtin.duals import Dual, choose
from wellwright.simulators.builtin.implicit.hysteresis import nonwetting
from wellwright.simulators.builtin.implicit.layout import Reservoir
from wellwright.simulators.builtin.implicit.saturation_functions import KROG, KROW, two_phase
from wellwright.simulators.builtin.lanes import Buffer, any_of

_TRACE = 1e-5  # of mobile water, which keeps the weights defined


@inlined
def oil_relperm(reservoir: Reservoir, history: Buffer, cell: int, water: Dual, gas: Dual) -> Dual:
    connate = reservoir.pores.connate_water[cell]
    water = choose(water.value < connate, connate, water)
    oil = 1.0 - water - gas
    to_water, has_gas = nonwetting(reservoir, history, cell, KROW, oil), gas.value > 0.0
    if not any_of(has_gas):
        return to_water
    to_gas = two_phase(reservoir.drainage, cell, KROG, oil)
    share = gas / (gas + (water - connate) + _TRACE)
    return choose(has_gas, to_water + share * (to_gas - to_water), to_water)
