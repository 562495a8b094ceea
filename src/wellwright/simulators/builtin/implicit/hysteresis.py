"""Hysteresis of the relative permeability of oil to water, and of gas to oil.

Below the highest saturation M that it has had, such a phase leaves the drainage curve D for a
scanning curve, which is made of the imbibition curve I:

    k(S) = weight × I(offset + stretch × S)

Carlson (1981) shifts I until it meets D at M. Killough (1976) stretches it from there to Land's
trapped saturation, with critical saturations S_d and S_i and the largest saturation S_max:

    S_t = S_d + (M − S_d) / (1 + a (S_max − M) + C (M − S_d))
    C = 1 / (S_i − S_d) − 1 / (S_max − S_d)
"""

from wellwright.simulators.builtin.compiling import entry, inlined, kernel
from wellwright.simulators.builtin.duals import Dual, choose, dual
from wellwright.simulators.builtin.implicit.layout import Reservoir
from wellwright.simulators.builtin.implicit.saturation_functions import (
    KRG,
    KROW,
    SaturationFunctions,
    two_phase,
)
from wellwright.simulators.builtin.implicit.state import (
    HISTORY,
    SG,
    SW,
    UNKNOWNS,
    Memory,
    Triple,
)
from wellwright.simulators.builtin.lanes import (
    Buffer,
    Lanes,
    Mask,
    any_of,
    larger,
    where,
    zeros,
)

_BISECTIONS = 16
_SLIVER = 1e-6
_BRIDGE = 1e-4  # of saturation below M: where the curves do not meet, a ramp replaces the jump


@inlined
def _place(cell: int, curve: int) -> int:
    """Of M, offset, stretch and weight in the history, and of the four end points."""
    return cell * HISTORY + 4 * (curve == KRG)


@inlined
def nonwetting(reservoir: Reservoir, history: Buffer, cell: int, curve: int, s: Dual) -> Dual:
    drainage = two_phase(reservoir.drainage, cell, curve, s)
    if not reservoir.has_hysteresis:
        return drainage
    at = _place(cell, curve)
    scanning = two_phase(reservoir.imbibition, cell, curve, s * history[at + 2] + history[at + 1])
    left = (history[at] - s) * (1 / _BRIDGE)
    scanning *= history[at + 3]
    bridge = choose(left.value > 0.0, drainage + left * (scanning - drainage), drainage)
    return choose(left.value > 1.0, scanning, bridge)


@entry
def remember_saturations(reservoir: Reservoir, memory: Memory) -> None:
    unknowns, history = memory.now.unknowns, memory.past.history
    beginning = memory.lane.beginning[0] > 0.0
    for cell in range(len(reservoir.pores.volume) if any_of(beginning) else 0):
        water, gas = unknowns[cell * UNKNOWNS + SW], unknowns[cell * UNKNOWNS + SG]
        for curve, s in ((KROW, 1.0 - water - gas), (KRG, gas)):
            higher = beginning & (s > history[_place(cell, curve)])
            if any_of(higher):
                _remember(reservoir, history, cell, curve, s, higher)


@kernel
def _remember(
    reservoir: Reservoir, history: Buffer, cell: int, curve: int, s: Lanes, higher: Mask
) -> None:
    if reservoir.trapping.is_killough:
        offset, stretch, weight = _killough(reservoir, cell, curve, s, zeros(history))
    else:
        offset, stretch, weight = _carlson(reservoir, cell, curve, s, zeros(history))
    for row, value in enumerate((s, offset, stretch, weight), _place(cell, curve)):
        history[row] = where(higher, value, history[row])


@inlined
def _value(functions: SaturationFunctions, cell: int, curve: int, s: Lanes) -> Lanes:
    return two_phase(functions, cell, curve, dual(s, 0.0, 0.0, 0.0)).value


@inlined
def _carlson(reservoir: Reservoir, cell: int, curve: int, s: Lanes, zero: Lanes) -> Triple:
    reached = _value(reservoir.drainage, cell, curve, s)
    low, width = zero, reservoir.trapping.end_points[_place(cell, curve) + 3]
    for _ in range(_BISECTIONS):
        width /= 2
        trial = _value(reservoir.imbibition, cell, curve, low + width)
        low = where(trial > reached, low, low + width)
    return low - s, zero + 1.0, zero + 1.0


@inlined
def _killough(reservoir: Reservoir, cell: int, curve: int, s: Lanes, zero: Lanes) -> Triple:
    points, at = reservoir.trapping.end_points, _place(cell, curve)
    critical, largest, residual = points[at], points[at + 1], points[at + 2]
    land = 1 / (residual - critical + 1e-12) - 1 / max(largest - critical, _SLIVER)
    mobile = larger(s - critical, 0.0)
    trapped = critical + mobile / (
        1.0 + reservoir.trapping.parameter * (largest - s) + land * mobile
    )
    stretch = (largest - residual) / larger(s - trapped, _SLIVER)
    most = larger(_value(reservoir.drainage, cell, curve, zero + largest), _SLIVER)
    return residual - stretch * trapped, stretch, _value(reservoir.drainage, cell, curve, s) / most
