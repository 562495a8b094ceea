"""The working memory of one batch. Every row of a buffer holds one value per lane.

A cell or a face has its rows side by side, so that memory streams. Triples go by component (water,
oil, gas) or by unknown (pressure, water saturation, the third).

Most of a field is water leg, where only pressure changes. The kernels leave out the terms that are
zero there in every lane. They add up the others in the same order, one product at a time, so that a
lane gets the same bits whether or not its neighbours have brought oil to a cell.
"""

from typing import NamedTuple

import numpy as np

from wellwright.simulators.builtin.compiling import inlined
from wellwright.simulators.builtin.duals import Dual, dual
from wellwright.simulators.builtin.implicit.layout import Reservoir
from wellwright.simulators.builtin.lanes import Buffer, Lanes, allocate, shared

Triple = tuple[Lanes, Lanes, Lanes]

# Rows of `unknowns`. A thin cell's flux shows the last digit of a float32 pressure, so `REST` holds
# what that has no room for. `THIRD` says what the third unknown is.
PRESSURE, REST, SW, SG, RS, RV, THIRD = range(7)
UNKNOWNS = 7
IS_SG, IS_RS, IS_RV = 0.0, 1.0, -1.0
# Rows of a phase: b k_r / μ with three derivatives; its pressure less `PRESSURE`, with those by the
# saturations; Rs or Rv, with those by pressure and by the third unknown; density; and B.
MOBILITY, DENSITY, VOLUME_FACTOR, OFFSET, RATIO = 0, 4, 5, 6, 9
PHASE = 12
MOBILE_OIL, MOBILE_GAS = 1, 2
HISTORY = 8  # rows of `history`


class Iterate(NamedTuple):
    """The cells, as Newton's method has them now."""

    unknowns: Buffer
    water: Buffer
    oil: Buffer
    gas: Buffer
    content: Buffer  # the reference volume of each component
    outflow: Buffer  # through the faces, per day
    residual: Buffer
    change: Buffer  # that the linear solver takes off the unknowns
    last_change: Buffer  # of the two saturations, in this step
    saturated: Buffer  # per cell, for all lanes: k_rw and p_cow while it holds only water
    mobile: Buffer  # likewise: which hydrocarbons can move
    components: Buffer  # likewise: 3, or 1 while no hydrocarbon has come near it in any lane


class Past(NamedTuple):
    """The cells at the start of the step."""

    unknowns: Buffer
    content: Buffer
    debt: Buffer  # what the cell holds by the fluxes, beyond the content that its unknowns give
    trend: Buffer  # the mean change of both together, per day of the last step
    not_oil: Buffer  # the saturation of water and gas together
    history: Buffer  # of the hysteresis; empty without


class Jacobian(NamedTuple):
    """Water does not feel the third unknown, so its rows have two derivatives."""

    storage: Buffer  # 8 per cell: of the content, and later of the content per day of the step
    water: Buffer  # 4 per face: of its flux of water, by both pressures and then by both S_w
    by_low: Buffer  # 6 per face: of its fluxes of oil and gas
    by_high: Buffer
    mobile: Buffer  # per face, for all lanes together. Where 0, the last two are not written.
    pivot: Buffer  # 9 per cell: the incomplete factorization's diagonal, and then its inverse
    weight: Buffer  # 3 per cell: sums the balances to one that no saturation enters


class Pass(NamedTuple):
    """One number per lane. Lanes keep their own time, and iterate on a step while others go on."""

    step: Buffer  # days
    carry: Buffer  # the share of the step that goes at the last one's mean rates
    implicit_days: Buffer  # the rest of it, which goes at the rates of its end
    lag: Buffer  # days by which the step's mean rates are those of a time after its middle
    repayment: Buffer  # the share of the debt that this step takes up
    accepted: Buffer  # 1 where the iterate ends a step, else 0
    abandoned: Buffer  # 1 where the step starts again, shorter
    beginning: Buffer  # 1 where a step begins
    unsettled: Buffer  # 1 where a well is between two modes
    imbalance: Buffer  # the sum of the residuals' magnitudes
    traffic: Buffer  # through wells and aquifers
    tolerance: Buffer  # of the linear solver; 0 in a lane that needs none
    reduction: Buffer  # of its residual, beyond which the linear model is not worth solving
    grip: Buffer  # the share of the bores' conductance that holds their cells in the multigrid
    debt: Buffer  # the sum of all debts' magnitudes
    setbacks: Buffer  # abandoned steps, less one for each day gained since
    remembers: Buffer  # 1 where `last_change` is of the same step
    penalty: Buffer  # on a debt that its cell cannot bear, as a rate
    drain: Buffer  # 1 / the days in which the last rates would leave a cell without a component
    damping: Buffer  # the largest change of a saturation
    rs_rise: Buffer  # the most in this step (DRSDT), where there is free gas
    undersaturated_rs_rise: Buffer
    rv_rise: Buffer
    pressure: Buffer  # the field's mean, weighted by hydrocarbons, as are the next two
    rs: Buffer
    rv: Buffer


class Memory(NamedTuple):
    now: Iterate
    past: Past
    jacobian: Jacobian
    lane: Pass
    scratch: Buffer  # through which the kernels of one lane read a vector


def new_memory(reservoir: Reservoir, width: int) -> Memory:
    cells, faces = len(reservoir.pores.volume), len(reservoir.faces.transmissibility)
    history = HISTORY * reservoir.has_hysteresis

    def rows(count: int, *each: int) -> list[Buffer]:
        return allocate(width, [count * number for number in each])

    def flags(count: int) -> Buffer:
        return shared(np.zeros(count), np.uint8)

    storage, pivot, weight = rows(cells, 8, 9, 3)
    marks = shared(np.zeros(2 * cells)), flags(cells), shared(np.full(cells, 3), np.uint8)
    return Memory(
        Iterate._make([*rows(cells, UNKNOWNS, PHASE, PHASE, PHASE, 3, 3, 3, 3, 2), *marks]),
        Past._make(rows(cells, UNKNOWNS, 3, 3, 3, 1, history)),
        Jacobian._make([storage, *rows(faces, 4, 6, 6), flags(faces), pivot, weight]),
        Pass._make(rows(1, *[1] * len(Pass._fields))),
        *rows(1, 20),
    )


@inlined
def rows_of(now: Iterate, cell: int) -> range:
    """Of a vector with a triple for each cell. The others are zero, and stay so."""
    return range(3 * cell, 3 * cell + now.components[cell])


@inlined
def triple(buffer: Buffer, cell: int) -> Triple:
    return buffer[3 * cell], buffer[3 * cell + 1], buffer[3 * cell + 2]


@inlined
def put_triple(buffer: Buffer, cell: int, first: Lanes, second: Lanes, third: Lanes) -> None:
    buffer[3 * cell], buffer[3 * cell + 1], buffer[3 * cell + 2] = first, second, third


@inlined
def slopes(buffer: Buffer, at: int) -> Dual:
    """A row of the Jacobian. The dual's value means nothing."""
    return dual(buffer[at], buffer[at], buffer[at + 1], buffer[at + 2])


@inlined
def water_slopes(buffer: Buffer, at: int) -> Dual:
    return dual(buffer[at], buffer[at], buffer[at + 1], 0.0)


@inlined
def times(row: Dual, x: Triple) -> Lanes:
    return row.by_pressure * x[0] + row.by_water * x[1] + row.by_third * x[2]


@inlined
def put_slopes(buffer: Buffer, at: int, row: Dual) -> None:
    buffer[at], buffer[at + 1], buffer[at + 2] = row.by_pressure, row.by_water, row.by_third


@inlined
def mobility_of(phase: Buffer, cell: int, is_water: bool) -> Dual:
    at = cell * PHASE + MOBILITY
    if is_water:
        return dual(phase[at], phase[at + 1], phase[at + 2], 0.0)
    return dual(phase[at], phase[at + 1], phase[at + 2], phase[at + 3])


@inlined
def ratio_of(phase: Buffer, cell: int) -> Dual:
    at = cell * PHASE + RATIO
    return dual(phase[at], phase[at + 1], 0.0, phase[at + 2])
