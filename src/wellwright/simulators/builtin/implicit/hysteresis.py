"""Hysteresis of the relative permeability of oil to water, and of gas to oil (Carlson 1981).

Below the highest saturation that it has had, such a phase follows the imbibition curve, shifted so
that it meets the drainage curve there.
"""

from wellwright.simulators.builtin.compiling import entry, inlined, kernel
from wellwright.simulators.builtin.duals import Dual, choose, dual
from wellwright.simulators.builtin.implicit.layout import Reservoir
from wellwright.simulators.builtin.implicit.saturation_functions import KRG, KROW, two_phase
from wellwright.simulators.builtin.implicit.state import HISTORY, SG, SW, UNKNOWNS, Memory
from wellwright.simulators.builtin.lanes import Buffer, Lanes, Mask, any_of, where, zeros

_BISECTIONS = 16


@inlined
def _place(cell: int, curve: int) -> int:
    """Of the highest saturation in the history. The shift follows it."""
    return cell * HISTORY + 2 * (curve == KRG)


@inlined
def nonwetting(reservoir: Reservoir, history: Buffer, cell: int, curve: int, s: Dual) -> Dual:
    drainage = two_phase(reservoir.drainage, cell, curve, s)
    if not reservoir.has_hysteresis:
        return drainage
    at = _place(cell, curve)
    scanning = two_phase(reservoir.imbibition, cell, curve, s + history[at + 1])
    return choose(s.value < history[at], scanning, drainage)


@entry
def remember_saturations(reservoir: Reservoir, memory: Memory) -> None:
    unknowns, history = memory.now.unknowns, memory.past.history
    beginning = memory.lane.beginning[0] > 0.0
    for cell in range(len(reservoir.pores.volume) if any_of(beginning) else 0):
        water, gas = unknowns[cell * UNKNOWNS + SW], unknowns[cell * UNKNOWNS + SG]
        _remember(reservoir, history, cell, KROW, 1.0 - water - gas, beginning)
        _remember(reservoir, history, cell, KRG, gas, beginning)


@kernel
def _remember(
    reservoir: Reservoir, history: Buffer, cell: int, curve: int, s: Lanes, beginning: Mask
) -> None:
    at = _place(cell, curve)
    higher = beginning & (s > history[at])
    if not any_of(higher):
        return
    reached = two_phase(reservoir.drainage, cell, curve, dual(s, 0.0, 0.0, 0.0)).value
    low, width = zeros(history), 1.0
    for _ in range(_BISECTIONS):
        width /= 2
        trial = two_phase(reservoir.imbibition, cell, curve, dual(low + width, 0.0, 0.0, 0.0))
        low = where(trial.value > reached, low, low + width)
    history[at + 1] = where(higher, low - s, history[at + 1])
    history[at] = where(higher, s, history[at])
