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
from wellwright.simulators.builtin.implicit.layout import Reservoir
from wellwright.simulators.builtin.implicit.state import Memory
from wellwright.simulators.builtin.implicit.wells.flow import flows
from wellwright.simulators.builtin.implicit.wells.inflow import total
from wellwright.simulators.builtin.implicit.wells.limits import acting_limit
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

_MOST_DEBT = 0.02  # of the pore volume. With more, the volumes could not be trusted.
_MOST_SETBACKS = 30
_MOST_CARRY = 0.4
_COLLAPSE = 0.3  # of the rates in one step
_LOST = 0.02
_PENALTY = 20


class Iteration(NamedTuple):
    """How closely a step is solved."""

    imbalance: float  # the sum of all residuals, as a share of what the wells move
    least: float  # and its bounds, as shares of the pore volume in one step
    most: float
    saturation_change: float  # the largest in one iteration
    patience: int  # iterations, after which that change shrinks
    most_iterations: int
    reduction: float  # of the residual in one linear solve
    # Days by which a step's mean rates may be those of a time after its middle. At 2.5 a step of
    # any length errs like backward Euler steps of five days, which is how Flow checks a plan.
    lag: float


@entry
def judge_steps(
    reservoir: Reservoir,
    memory: Memory,
    wells: Wells,
    reports: Reports,
    pace: Pace,
    iteration: Iteration,
) -> None:
    """By the imbalance that was measured last."""
    state = memory.lane
    state.accepted[0] = state.beginning[0] = 0.0
    for lane, clock in enumerate(reports.clocks):
        if clock.outcome != RUNNING or clock.tries == 0:
            continue
        imbalance = state.imbalance[0, lane]
        settled = not state.unsettled[0, lane]
        tolerance = _tolerance(reservoir, memory, lane, iteration)
        if clock.end >= reports.days[lane, clock.reports - 1] and clock.tries < iteration.patience:
            tolerance /= 5  # no later step takes up its debt
        if settled and imbalance < tolerance and state.carry[0, lane] and _collapses(wells, lane):
            # What was carried on from the last step was not there to be had. Do without.
            state.carry[0, lane], state.implicit_days[0, lane] = 0.0, clock.step
        elif settled and imbalance < tolerance:
            state.accepted[0, lane] = 1.0
            _end_step(reservoir, memory, wells, reports, lane, pace)
        elif clock.tries >= iteration.most_iterations or not isfinite(imbalance):
            state.abandoned[0, lane] = 1.0
            _abandon_step(memory, wells, clock, lane)
        if clock.outcome != RUNNING:
            for well in wells.state[lane]:
                well.mode = IDLE


@kernel
def _collapses(wells: Wells, lane: int) -> bool:
    """Whether wells that matter have lost more than half of their rates in this step."""
    lost = flow = 0.0
    for well in wells.state[lane]:
        before = abs(total(well.last_rates))
        lost += max(before - 2 * abs(total(well.rates) if flows(well) else 0.0), 0.0)
        flow += before
    return lost > _LOST * flow


@kernel
def _tolerance(reservoir: Reservoir, memory: Memory, lane: int, iteration: Iteration) -> float:
    per_day = reservoir.pore_volume / memory.lane.step[0, lane]
    share = iteration.imbalance * memory.lane.traffic[0, lane] / per_day
    return min(max(share, iteration.least), iteration.most) * per_day


@entry
def begin_iterations(
    reservoir: Reservoir,
    memory: Memory,
    wells: Wells,
    reports: Reports,
    resolution: Floats,
    pace: Pace,
    iteration: Iteration,
) -> bool:
    """And steps, where the last one has ended. Says whether any lane has more to do."""
    state, running = memory.lane, False
    state.accepted[0] = state.tolerance[0] = 0.0
    for lane, clock in enumerate(reports.clocks):
        if clock.step_limit == 0:
            clock.step_limit = OPENING_STEP * pace.first_step
            report(memory.past.not_oil, wells, reports, lane)
        if state.debt[0, lane] > _MOST_DEBT * reservoir.pore_volume:
            clock.outcome = FAILED
        running |= clock.outcome == RUNNING
        if clock.outcome != RUNNING or state.abandoned[0, lane]:
            continue
        if clock.tries == 0:
            _begin_step(memory, wells, reports, resolution, lane, pace, iteration.lag)
        clock.tries += 1
        state.tolerance[0, lane] = _tolerance(reservoir, memory, lane, iteration) / 2
        state.reduction[0, lane] = iteration.reduction
        state.remembers[0, lane] = clock.tries > 2
        late = max(clock.tries - iteration.patience, 0)
        state.damping[0, lane] = iteration.saturation_change / (1 + late)
    return running


@kernel
def _begin_step(
    memory: Memory,
    wells: Wells,
    reports: Reports,
    resolution: Floats,
    lane: int,
    pace: Pace,
    lag: float,
) -> None:
    """`resolution` has rows of a day, and the rises of Rs and Rv per day from then on."""
    state, clock = memory.lane, reports.clocks[lane]
    update_wells(wells, clock, lane, pace)
    plan_step(reports, lane, preferred_step(wells, clock, lane, pace))
    carry = 0.0
    # Rates that have just jumped, or that collapse, are no guide to the next step.
    is_settled = clock.day - clock.last_step > clock.last_change + INSTANT
    if is_settled and clock.error < _COLLAPSE and clock.step > 2 * lag:
        span = clock.step + clock.last_step / 2 - state.lag[0, lane]
        carry = min((clock.step / 2 - lag) / span, _MOST_CARRY)
        carry = min(carry, 1 / (clock.step * state.drain[0, lane] + 1e-30))
    state.carry[0, lane], state.implicit_days[0, lane] = carry, (1 - carry) * clock.step
    state.penalty[0, lane] = _PENALTY / state.implicit_days[0, lane]
    state.beginning[0, lane], state.step[0, lane] = 1.0, clock.step
    # A short step takes up only its share of a long one's debt, or its rates would show that.
    state.repayment[0, lane] = clock.step / max(clock.last_step, clock.step)
    for row in range(len(resolution)):
        if resolution[row, 0] <= clock.day + INSTANT:
            state.rs_rise[0, lane] = resolution[row, 1] * clock.step
            state.undersaturated_rs_rise[0, lane] = resolution[row, 2] * clock.step
            state.rv_rise[0, lane] = resolution[row, 3] * clock.step


@kernel
def _abandon_step(memory: Memory, wells: Wells, clock: Record, lane: int) -> None:
    clock.step_limit, clock.tries = clock.step / 4, 0
    for well in wells.state[lane]:
        well.fresh = True
    memory.lane.setbacks[0, lane] += 1
    if clock.step_limit < 10 * INSTANT or memory.lane.setbacks[0, lane] > _MOST_SETBACKS:
        clock.outcome = FAILED


@kernel
def _mean(carry: float, last_mean: float, at_end: float) -> float:
    return at_end + carry * (last_mean - at_end)


@kernel
def _end_step(
    reservoir: Reservoir, memory: Memory, wells: Wells, reports: Reports, lane: int, pace: Pace
) -> None:
    clock, factor = reports.clocks[lane], reservoir.pvt.factor
    carry, lag = memory.lane.carry[0, lane], memory.lane.lag[0, lane]
    memory.lane.lag[0, lane] = clock.step / 2 - carry * (clock.step + clock.last_step / 2 - lag)
    memory.lane.setbacks[0, lane] = max(memory.lane.setbacks[0, lane] - clock.step, 0.0)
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
        well.water_rate = _mean(
            carry, well.water_rate, well.rates[WATER] / factor[WATER] if produces else 0.0
        )
        well.oil_rate = _mean(
            carry, well.oil_rate, well.rates[OIL] / factor[OIL] if produces else 0.0
        )
        well.gas_rate = _mean(
            carry, well.gas_rate, well.rates[GAS] / factor[GAS] if produces else 0.0
        )
        water = (injected - gas) / factor[WATER]
        well.water_injection_rate = _mean(carry, well.water_injection_rate, water)
        well.gas_injection_rate = _mean(carry, well.gas_injection_rate, gas / factor[GAS])
        well.acting_limit = acting_limit(wells, well)
        well.water += clock.step * well.water_rate
        well.oil += clock.step * well.oil_rate
        well.gas += clock.step * well.gas_rate
        well.injected_water += clock.step * well.water_injection_rate
        well.injected_gas += clock.step * well.gas_injection_rate
    # Backward Euler's error in the volumes is about half of the change of the rates.
    clock.error = change / flow if clock.day > clock.last_change else 0.0
    clock.day, clock.tries, clock.steps = clock.end, 0, clock.steps + 1
    clock.pressure = memory.lane.pressure[0, lane]
    report(memory.past.not_oil, wells, reports, lane)
    # Mean rates are half a step old, and the next chance to shut a well is a whole step away.
    shut_uneconomic_wells(wells, clock, lane, clock.step - 2 * memory.lane.lag[0, lane])
    learn_from_step(clock, pace)
