"""Decides for each lane whether its step stands, needs another iteration, or is cut short.

A step that stands hands its Jacobian on to the next, so no assembly serves only to confirm.
"""

from math import isfinite
from typing import NamedTuple

from wellwright.simulators.builtin.clock import (
    INSTANT,
    OPENING_STEP,
    Pace,
    learn_from_step,
    plan_step,
    preferred_step,
    report,
    shut_uneconomic_wells,
    update_wells,
)
from wellwright.simulators.builtin.compiling import entry, kernel
from wellwright.simulators.builtin.implicit.inflow import total
from wellwright.simulators.builtin.implicit.layout import Reservoir
from wellwright.simulators.builtin.implicit.state import Memory
from wellwright.simulators.builtin.implicit.well_flow import flows
from wellwright.simulators.builtin.lanes import Floats
from wellwright.simulators.builtin.records import (
    FAILED,
    GAS,
    IDLE,
    OIL,
    RUNNING,
    WATER,
    Record,
    Reports,
    Wells,
)


class Convergence(NamedTuple):
    imbalance: float  # the sum of all residuals, as a share of what the wells move
    at_rest: float  # or in one step as a share of the pore volume, if that is more
    saturation_change: float  # the largest in one iteration
    patience: int  # iterations, after which they are damped and the tolerance widens
    most_iterations: int
    linear: float
    first_reduction: float
    reduction: float


@entry
def judge_steps(
    reservoir: Reservoir,
    memory: Memory,
    wells: Wells,
    reports: Reports,
    pace: Pace,
    convergence: Convergence,
) -> None:
    """By the imbalance that was measured last."""
    state = memory.lane
    state.accepted[0] = state.beginning[0] = 0.0
    state.last_step[0] = state.step[0]
    for lane, clock in enumerate(reports.clocks):
        if clock.outcome != RUNNING or clock.tries == 0:
            continue
        imbalance = state.imbalance[0, lane]
        if imbalance < _tolerance(reservoir, memory, lane, convergence):
            if not state.unsettled[0, lane]:
                state.accepted[0, lane] = 1.0
                _end_step(reservoir, memory, wells, reports, lane, pace)
        if clock.tries and (clock.tries >= convergence.most_iterations or not isfinite(imbalance)):
            state.abandoned[0, lane] = 1.0
            _abandon_step(wells, clock, lane)
        if clock.outcome != RUNNING:
            for well in wells.state[lane]:
                well.mode = IDLE


@kernel
def _tolerance(reservoir: Reservoir, memory: Memory, lane: int, convergence: Convergence) -> float:
    least = convergence.at_rest * reservoir.pore_volume / memory.lane.step[0, lane]
    return max(convergence.imbalance * memory.lane.traffic[0, lane], least)


@entry
def begin_iterations(
    reservoir: Reservoir,
    memory: Memory,
    wells: Wells,
    reports: Reports,
    resolution: Floats,
    pace: Pace,
    convergence: Convergence,
) -> bool:
    """And steps, where the last one has ended. Says whether any lane has more to do."""
    state, running = memory.lane, False
    state.accepted[0] = state.tolerance[0] = 0.0
    for lane, clock in enumerate(reports.clocks):
        if clock.step_limit == 0:
            clock.step_limit = OPENING_STEP * pace.first_step
            report(memory.past.not_oil, wells, reports, lane)
        running |= clock.outcome == RUNNING
        if clock.outcome != RUNNING or state.abandoned[0, lane]:
            continue
        if clock.tries == 0:
            _begin_step(memory, wells, reports, resolution, lane, pace)
        clock.tries += 1
        state.tolerance[0, lane] = convergence.linear * _tolerance(
            reservoir, memory, lane, convergence
        )
        state.reduction[0, lane] = (
            convergence.first_reduction if clock.tries == 1 else convergence.reduction
        )
        late = max(clock.tries - convergence.patience, 0)
        state.damping[0, lane] = convergence.saturation_change / (1 + late)
    return running


@kernel
def _begin_step(
    memory: Memory, wells: Wells, reports: Reports, resolution: Floats, lane: int, pace: Pace
) -> None:
    """`resolution` has rows of a day, and the rises of Rs and Rv per day from then on."""
    state, clock = memory.lane, reports.clocks[lane]
    update_wells(wells, clock, lane, pace)
    plan_step(reports, lane, preferred_step(wells, clock, lane, pace))
    state.beginning[0, lane], state.step[0, lane] = 1.0, clock.step
    # A short step takes up only its share of a long one's debt, or its rates would show that.
    state.repayment[0, lane] = clock.step / max(clock.last_step, clock.step)
    for row in range(len(resolution)):
        if resolution[row, 0] <= clock.day + INSTANT:
            state.rs_rise[0, lane] = resolution[row, 1] * clock.step
            state.undersaturated_rs_rise[0, lane] = resolution[row, 2] * clock.step
            state.rv_rise[0, lane] = resolution[row, 3] * clock.step


@kernel
def _abandon_step(wells: Wells, clock: Record, lane: int) -> None:
    clock.step_limit, clock.tries = clock.step / 4, 0
    for well in wells.state[lane]:
        well.fresh = True
    if clock.step_limit < 10 * INSTANT:
        clock.outcome = FAILED


@kernel
def _end_step(
    reservoir: Reservoir, memory: Memory, wells: Wells, reports: Reports, lane: int, pace: Pace
) -> None:
    clock, factor = reports.clocks[lane], reservoir.pvt.factor
    change = flow = 1e-30
    for well in wells.state[lane]:
        for component in range(3):
            rate = well.rates[component] if flows(well) else 0.0
            change += abs(rate - well.last_rates[component])
            flow += abs(rate) + abs(well.last_rates[component])
            well.last_rates[component] = rate
        injects = flows(well) and wells.settings[well.setting].injector != 0
        produces = flows(well) and not injects and well.binding >= 0
        injected = -total(well.rates) if injects and well.binding >= 0 else 0.0
        gas = injected if injects and wells.settings[well.setting].injects_gas else 0.0
        well.water_rate = well.rates[WATER] / factor[WATER] if produces else 0.0
        well.oil_rate = well.rates[OIL] / factor[OIL] if produces else 0.0
        well.gas_rate = well.rates[GAS] / factor[GAS] if produces else 0.0
        well.water_injection_rate = (injected - gas) / factor[WATER]
        well.gas_injection_rate = gas / factor[GAS]
        well.water += clock.step * well.water_rate
        well.oil += clock.step * well.oil_rate
        well.gas += clock.step * well.gas_rate
        well.injected_water += clock.step * well.water_injection_rate
        well.injected_gas += clock.step * well.gas_injection_rate
    # Backward Euler's error in the volumes is about half of the change of the rates.
    clock.error = change / flow if clock.day > clock.last_change else 0.0
    clock.day, clock.tries, clock.steps = clock.end, 0, clock.steps + 1
    report(memory.past.not_oil, wells, reports, lane)
    shut_uneconomic_wells(wells, clock, lane)
    learn_from_step(clock, pace)
