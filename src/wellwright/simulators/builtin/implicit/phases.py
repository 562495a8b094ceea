"""Takes Newton's step in a cell, and lets a phase appear or vanish.

The third unknown is S_g where oil and gas are both saturated, Rs where there is no free gas, and Rv
where there is no liquid oil. A switch keeps the cell's content, so that it does not set Newton
back.
"""

from typing import NamedTuple

from wellwright.simulators.builtin.compiling import inlined
from wellwright.simulators.builtin.duals import Dual, chain, choose, dual
from wellwright.simulators.builtin.implicit.layout import Reservoir
from wellwright.simulators.builtin.implicit.pvt import saturated_ratio
from wellwright.simulators.builtin.implicit.saturation_functions import PCGO, two_phase
from wellwright.simulators.builtin.implicit.state import (
    IS_RS,
    IS_RV,
    IS_SG,
    PRESSURE,
    REST,
    RS,
    RV,
    SG,
    SW,
    THIRD,
    UNKNOWNS,
    Memory,
    triple,
)
from wellwright.simulators.builtin.lanes import TINY, Lanes, any_of, larger, smaller, where

_PRESSURE_SHARE = 0.3  # the largest change in one iteration
_RATIO_SHARE, _RATIO_CHANGE = 0.4, 0.1  # of Rs or Rv, but at least so much
_TURN, _LEAST_CHANGE = 0.6, 0.03  # of the last change, when a saturation turns back; but so much
_TRACE = 1e-3  # a phase with less saturation cannot carry the third unknown
_FIRST_SATURATION = 0.02  # the most that a phase appears with


class Composition(NamedTuple):
    pressure: Dual  # of the oil
    water: Dual  # saturations
    gas: Dual
    rs: Dual
    rv: Dual
    gas_capillary: Dual  # gas pressure less oil pressure


@inlined
def _within(change: Lanes, most: Lanes) -> Lanes:
    return larger(smaller(change, most), -most)


@inlined
def step_pressure(reservoir: Reservoir, memory: Memory, cell: int) -> None:
    unknowns, at = memory.now.unknowns, cell * UNKNOWNS
    before = unknowns[at + PRESSURE]
    most = _PRESSURE_SHARE * (before + reservoir.pvt.reference_pressure)
    rise = unknowns[at + REST] - _within(memory.now.change[3 * cell], most)
    unknowns[at + PRESSURE] = before + rise
    unknowns[at + REST] = rise - (unknowns[at + PRESSURE] - before)


@inlined
def step_composition(memory: Memory, cell: int) -> None:
    """Cut short where the change is large, and where it turns back: a cell whose upwind side flips
    would otherwise swing between the same two states."""
    unknowns, last, at = memory.now.unknowns, memory.now.last_change, cell * UNKNOWNS
    _, water, third = triple(memory.now.change, cell)
    is_rs, is_rv = unknowns[at + THIRD] > 0.0, unknowns[at + THIRD] < 0.0
    gas = where(is_rs, 0.0, where(is_rv, -water, third))
    last_water, last_gas, most = last[2 * cell], last[2 * cell + 1], memory.lane.damping[0]
    turns = memory.lane.remembers[0] * (water * last_water + gas * last_gas) < 0.0
    most = where(
        turns, smaller(larger(_TURN * _size(last_water, last_gas), _LEAST_CHANGE), most), most
    )
    share = smaller(most / (_size(water, gas) + TINY), 1.0)
    most = larger(_RATIO_SHARE * where(is_rs, unknowns[at + RS], unknowns[at + RV]), _RATIO_CHANGE)
    share = where(is_rs | is_rv, smaller(most / (abs(third) + TINY), share), share)
    last[2 * cell], last[2 * cell + 1] = share * water, share * gas
    unknowns[at + SW] -= last[2 * cell]
    unknowns[at + SG] -= last[2 * cell + 1]
    third = share * third
    unknowns[at + RS] = larger(unknowns[at + RS] - where(is_rs, third, 0.0), 0.0)
    unknowns[at + RV] = larger(unknowns[at + RV] - where(is_rv, third, 0.0), 0.0)


@inlined
def _size(water: Lanes, gas: Lanes) -> Lanes:
    return larger(larger(abs(water), abs(gas)), abs(water + gas))


@inlined
def flash(reservoir: Reservoir, memory: Memory, cell: int) -> Composition:
    """Choose the third unknown anew, and give the cell's state as functions of the three."""
    pvt, region = reservoir.pvt, reservoir.pores.fluid_region[cell]
    unknowns, past, lane, at = (
        memory.now.unknowns,
        memory.past.unknowns,
        memory.lane,
        cell * UNKNOWNS,
    )
    pressure = dual(unknowns[at + PRESSURE], 1.0, 0.0, 0.0)
    sw, sg, rs, rv = unknowns[at + SW], unknowns[at + SG], unknowns[at + RS], unknowns[at + RV]
    was_rs, was_rv = unknowns[at + THIRD] > 0.0, unknowns[at + THIRD] < 0.0
    so = 1.0 - sw - sg
    capillary = two_phase(reservoir.drainage, cell, PCGO, dual(sg, 0.0, 0.0, 1.0))

    most_rs = saturated_ratio(pvt, pvt.oil, region, pressure)
    most_rv = saturated_ratio(pvt, pvt.gas, region, pressure + capillary)
    if reservoir.limits_resolution:
        rise = where(past[at + SG] > 0.0, lane.rs_rise[0], lane.undersaturated_rs_rise[0])
        limit = past[at + RS] + rise
        most_rs = choose(most_rs.value > limit, limit, most_rs)
        limit = past[at + RV] + lane.rv_rise[0]
        most_rv = choose(most_rv.value > limit, limit, most_rv)

    # The saturations if both phases were saturated, with b_g / b_o roughly that of an ideal gas.
    density = larger(1.0 + pressure.value * (1.0 / pvt.reference_pressure), 0.05)
    freed = where(was_rs, (rs - most_rs.value) * larger(so, 0.0) / density, sg)
    condensed = where(was_rv, (rv - most_rv.value) * larger(sg, 0.0) * density, so)
    is_rs = (freed < 0.0) & (so + smaller(sg, 0.0) > _TRACE) & (most_rs.value > 0.0)
    is_rv = (condensed < 0.0) & (sg + smaller(so, 0.0) > _TRACE) & (most_rv.value > 0.0)
    rs = where(
        was_rs,
        rs,
        larger(most_rs.value + freed * density / larger(so, _TRACE), 0.98 * most_rs.value),
    )
    rv = where(
        was_rv,
        rv,
        larger(most_rv.value + condensed / (density * larger(sg, _TRACE)), 0.9 * most_rv.value),
    )
    sg = where(was_rs, smaller(freed, _FIRST_SATURATION), sg)
    sg = where(was_rv, 1.0 - sw - smaller(condensed, _FIRST_SATURATION), sg)
    sg = where(is_rs, 0.0, where(is_rv, 1.0 - sw, sg))

    gas = dual(sg, 0.0, where(is_rv, -1.0, 0.0), where(is_rs | is_rv, 0.0, 1.0))
    if any_of(abs(sg - unknowns[at + SG]) > 0.0):
        capillary = two_phase(reservoir.drainage, cell, PCGO, dual(sg, 0.0, 0.0, 1.0))
    slope = capillary.by_third
    most_rv = dual(
        most_rv.value, most_rv.by_pressure, 0.0, most_rv.by_pressure * slope * gas.by_third
    )
    dissolved = choose(is_rs, dual(rs, 0.0, 0.0, 1.0), most_rs)
    vaporized = choose(is_rv, dual(rv, 0.0, 0.0, 1.0), most_rv)
    unknowns[at + SG], unknowns[at + RS], unknowns[at + RV] = sg, dissolved.value, vaporized.value
    unknowns[at + THIRD] = where(is_rs, IS_RS, where(is_rv, IS_RV, IS_SG))
    water = dual(sw, 0.0, 1.0, 0.0)
    return Composition(
        pressure, water, gas, dissolved, vaporized, chain(capillary.value, slope, gas)
    )
