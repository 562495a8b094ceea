"""Darcy's law between two cells, each phase from its own upwind side.

    flux = T (b k_r / μ)_upwind (Δp − ρ g Δz − threshold)

The oil carries Rs times its flux of gas along, and the gas Rv times its flux of oil.

Across a sharp contact, an iterate with a slightly wrong pressure has a flux far beyond all that the
wells move. Its derivatives by the saturations would throw Newton's method about, so they are those
of a plausible flux. The flux itself is exact, and so is what the iterations converge to.
"""

from typing import NamedTuple

from wellwright.simulators.builtin.compiling import entry, inlined
from wellwright.simulators.builtin.duals import Dual, choose, dual
from wellwright.simulators.builtin.implicit.layout import Passages
from wellwright.simulators.builtin.implicit.state import (
    DENSITY,
    MOBILE_GAS,
    MOBILE_OIL,
    OFFSET,
    PHASE,
    PRESSURE,
    UNKNOWNS,
    VOLUME_FACTOR,
    Memory,
    mobility_of,
    put_slopes,
    ratio_of,
)
from wellwright.simulators.builtin.lanes import (
    TINY,
    Buffer,
    Lanes,
    Mask,
    larger,
    smaller,
    where,
    zeros,
)
from wellwright.simulators.builtin.records import GAS, OIL, WATER

_PLAUSIBLE = 0.1  # of all that the wells move, for one phase through one face


class _Flux(NamedTuple):
    by_low: Dual
    by_high: Dual  # of the same value
    forward: Mask
    conductance: Lanes  # in reservoir volumes


@entry
def assemble_faces(faces: Passages, memory: Memory, conductances: Buffer) -> None:
    """Each cell's outflow, each face's derivatives, and its conductance for the multigrid."""
    now, jacobian = memory.now, memory.jacobian
    none = dual(zeros(conductances), 0.0, 0.0, 0.0)
    most = larger(_PLAUSIBLE * memory.lane.traffic[0], memory.lane.tolerance[0]) + TINY
    for low in range(len(now.mobile)):
        pressure = now.unknowns[low * UNKNOWNS + PRESSURE]
        for face in range(faces.fans.first[low], faces.fans.first[low + 1]):
            high = faces.fans.high[face]
            drop = pressure - now.unknowns[high * UNKNOWNS + PRESSURE]
            water = _flux(faces, face, low, high, drop, now.water, WATER, most)
            at, conductance = 4 * face, water.conductance
            jacobian.water[at], jacobian.water[at + 1] = water[0].by_pressure, water[1].by_pressure
            if now.components[low] == 3:
                jacobian.water[at + 2] = water.by_low.by_water
            if now.components[high] == 3:
                jacobian.water[at + 3] = water.by_high.by_water
            _pass_on(now.outflow, low, high, WATER, water.by_low.value)

            mobile = jacobian.mobile[face] = now.mobile[low] | now.mobile[high]
            if mobile:
                oil_low = oil_high = gas_low = gas_high = none
                if mobile & MOBILE_OIL:
                    oil = _flux(faces, face, low, high, drop, now.oil, OIL, most)
                    oil_low, oil_high = oil.by_low, oil.by_high
                    gas_low, gas_high = _carried(oil, now.oil, low, high)
                    conductance += oil.conductance
                if mobile & MOBILE_GAS:
                    gas = _flux(faces, face, low, high, drop, now.gas, GAS, most)
                    vapour_low, vapour_high = _carried(gas, now.gas, low, high)
                    oil_low, oil_high = oil_low + vapour_low, oil_high + vapour_high
                    gas_low, gas_high = gas_low + gas.by_low, gas_high + gas.by_high
                    conductance += gas.conductance
                put_slopes(jacobian.by_low, 6 * face, oil_low)
                put_slopes(jacobian.by_low, 6 * face + 3, gas_low)
                put_slopes(jacobian.by_high, 6 * face, oil_high)
                put_slopes(jacobian.by_high, 6 * face + 3, gas_high)
                _pass_on(now.outflow, low, high, OIL, oil_low.value)
                _pass_on(now.outflow, low, high, GAS, gas_low.value)
            conductances[face] = conductance


@inlined
def _pass_on(outflow: Buffer, low: int, high: int, component: int, flux: Lanes) -> None:
    outflow[3 * low + component] += flux
    outflow[3 * high + component] -= flux


@inlined
def _offset(phase: Buffer, cell: int, kind: int) -> Dual:
    at = cell * PHASE + OFFSET
    if kind == WATER:
        return dual(phase[at], 1.0, phase[at + 1], 0.0)
    if kind == OIL:
        return dual(phase[at], 1.0, 0.0, 0.0)
    return dual(phase[at], 1.0, phase[at + 1], phase[at + 2])


@inlined
def _flux(
    faces: Passages,
    face: int,
    low: int,
    high: int,
    drop: Lanes,
    phase: Buffer,
    kind: int,
    most: Lanes,
) -> _Flux:
    near, far = _offset(phase, low, kind), _offset(phase, high, kind)
    head = faces.drop[face] * (phase[low * PHASE + DENSITY] + phase[high * PHASE + DENSITY])
    potential = drop + (near.value - far.value) - head
    transmissibility, threshold = zeros(phase) + faces.transmissibility[face], faces.threshold[face]
    if threshold > 0:
        transmissibility = where(abs(potential) > threshold, transmissibility, 0.0)
        potential -= larger(smaller(potential, threshold), -threshold)
    forward = potential > 0.0
    own, other = mobility_of(phase, low, kind == WATER), mobility_of(phase, high, kind == WATER)
    conductance = transmissibility * where(forward, own.value, other.value)
    flux = conductance * potential
    driving = transmissibility * potential * smaller(most / (abs(flux) + TINY), 1.0)
    by_low = own * where(forward, driving, 0.0) + near * conductance
    by_high = other * where(forward, 0.0, driving) - far * conductance
    return _Flux(
        dual(flux, by_low.by_pressure, by_low.by_water, by_low.by_third),
        dual(flux, by_high.by_pressure, by_high.by_water, by_high.by_third),
        forward,
        conductance * phase[low * PHASE + VOLUME_FACTOR],
    )


@inlined
def _carried(flux: _Flux, phase: Buffer, low: int, high: int) -> tuple[Dual, Dual]:
    own, other = ratio_of(phase, low), ratio_of(phase, high)
    return (
        flux.by_low * choose(flux.forward, own, other.value),
        flux.by_high * choose(flux.forward, own.value, other),
    )
