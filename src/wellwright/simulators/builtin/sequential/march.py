"""The main loop: a pressure solve, then transport, in all lanes at once.

A lane whose step does not stand, because a well was on the wrong limit or a prediction was poor,
takes it again in the next round with what it has learnt. The other lanes do not wait.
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
from wellwright.simulators.builtin.compressibility import rock_growth
from wellwright.simulators.builtin.records import FAILED, IDLE, RUNNING, Reports, Wells
from wellwright.simulators.builtin.sequential.facilities import (
    Throttles,
    choke_wells,
    follow_solve,
    keep_facilities,
    misplaced_share,
)
from wellwright.simulators.builtin.sequential.layout import Layout
from wellwright.simulators.builtin.sequential.pressure import (
    apply_change,
    assemble_cells,
    assemble_faces,
    surplus_at,
)
from wellwright.simulators.builtin.sequential.production import (
    add_well_sources,
    book_wells,
    gauge_wells,
)
from wellwright.simulators.builtin.sequential.solver import solve_pressure
from wellwright.simulators.builtin.sequential.state import State
from wellwright.simulators.builtin.sequential.tables import at_pressure
from wellwright.simulators.builtin.sequential.transport import (
    commit_transport,
    measure_prediction_error,
    prepare_transport,
    sweep,
)
from wellwright.simulators.builtin.sequential.wells import couple_wells, prepare_wells, settle_wells

# Faces that the flow crosses between wells. On a finer grid it crosses more, and the same error of
# the pressure then adds up to a larger residual.
_TYPICAL_PATH = 20
_LAST_STEP = 4  # divides the last step's tolerance, as no later one takes up its debt
_PATIENCE = 6  # tries at a step before a small inconsistency is let pass
_MOST_TRIES = 16  # before the step is cut
# Pressure is of first order in time, so only steps with this little change pass a month.
_STEADY, _MONTH = 0.05, 30.0
_OFFSET = 0.3  # of the wells' changes counts, even where they cancel
_MISPLACED = (
    0.4  # of the nonlinearity: the share of a facility's flow that the wrong wells may give
)


class Tolerances(NamedTuple):
    pressure: float  # the residual's share of the wells' flow
    saturation: float
    nonlinearity: float  # a step is solved again if a mobility or a rate was off by this share


@entry
def fill(layout: Layout, state: State) -> None:
    """The volumes that go with the pressures and saturations."""
    rock, tables, cells = layout.rock, layout.tables, state.cells
    for cell in range(len(cells.water)):
        pressure, saturation = cells.pressure[cell], cells.saturation[cell]
        expansion, _ = at_pressure(tables, rock.fluid_region[cell], pressure)
        pores = (1.0 + rock_growth(rock, cell, pressure)[0]) * (1.0 + expansion.water)
        cells.water[cell] = rock.pore_volume[cell] * pores * saturation
        cells.surplus[cell] = surplus_at(rock, cell, pressure, saturation, expansion)[0]


@entry
def march(
    layout: Layout,
    state: State,
    wells: Wells,
    reports: Reports,
    pace: Pace,
    tolerances: Tolerances,
    throttles: Throttles,
    rounds: int,
) -> tuple[int, int, int]:
    """Go on for at most so many rounds. Returns the rounds, V-cycles and cell visits taken."""
    cycles = visits = 0
    for number in range(rounds):
        if not _begin_steps(state, wells, reports, pace):
            return number, cycles, visits
        assemble_cells(layout, state)
        assemble_faces(layout, state)
        _couple(layout, state, wells, reports, tolerances, throttles)
        cycles += solve_pressure(layout.levels, state, wells, throttles)
        _settle(layout, state, wells, reports, tolerances, throttles)
        apply_change(layout, state)
        _start_moving(layout, state, wells, reports, tolerances)
        prepare_transport(layout, state)
        visits += sweep(layout, state, tolerances.saturation)
        measure_prediction_error(state)
        _judge(layout, state, wells, reports, tolerances, throttles)
        commit_transport(layout, state, tolerances.saturation, 0.02 * pace.first_step)
        _end_steps(state, wells, reports, pace)
    return rounds, cycles, visits


@kernel
def _begin_steps(state: State, wells: Wells, reports: Reports, pace: Pace) -> bool:
    running = False
    for lane, clock in enumerate(reports.clocks):
        if clock.outcome == RUNNING and clock.day == 0 and clock.step_limit == 0:
            clock.step_limit = OPENING_STEP * pace.first_step
            report(state.cells.saturation, wells, reports, lane)
        if clock.outcome != RUNNING:
            for well in wells.state[lane]:
                well.mode = IDLE
        elif clock.tries == 0:
            update_wells(wells, clock, lane, pace)
            plan_step(reports, lane, preferred_step(wells, clock, lane, pace))
            state.round.step[0, lane] = clock.step
        running |= clock.outcome == RUNNING
    return running


@kernel
def _couple(
    layout: Layout,
    state: State,
    wells: Wells,
    reports: Reports,
    tolerances: Tolerances,
    throttles: Throttles,
) -> None:
    state.round.tolerance[0] = 0.0
    for lane, clock in enumerate(reports.clocks):
        if clock.outcome == RUNNING:
            prepare_wells(layout, state, wells, lane)
            if throttles is not None and wells.facilities[lane].hold:
                was_rejected = clock.tries > 0 and not state.round.solved[0, lane]
                choke_wells(layout, state, wells, lane, was_rejected)
            flow = couple_wells(state, wells, lane)
            flow += state.round.traffic[0, lane] / _TYPICAL_PATH
            if clock.end >= reports.days[lane, clock.reports - 1]:
                flow /= _LAST_STEP
            least = 1e-7 * layout.pore_volume / clock.step
            state.round.tolerance[0, lane] = max(tolerances.pressure * flow, least)


@kernel
def _settle(
    layout: Layout,
    state: State,
    wells: Wells,
    reports: Reports,
    tolerances: Tolerances,
    throttles: Throttles,
) -> None:
    state.round.solved[0] = 0.0
    for lane, clock in enumerate(reports.clocks):
        if clock.outcome != RUNNING:
            continue
        clock.tries += 1
        if not state.round.converged[0, lane]:
            clock.tries = _MOST_TRIES
            continue
        is_late, is_throttled = clock.tries > _PATIENCE, wells.facilities[lane].hold != 0
        if throttles is not None and is_throttled:
            follow_solve(state, wells, lane)
        settled = settle_wells(state, wells, lane, is_late)
        if throttles is not None and settled and is_throttled:
            most = _MISPLACED * tolerances.nonlinearity * (5 if is_late else 1)
            settled = misplaced_share(layout, state, wells, lane) < most
        state.round.solved[0, lane] = 1.0 if settled else 0.0


@kernel
def _start_moving(
    layout: Layout, state: State, wells: Wells, reports: Reports, tolerances: Tolerances
) -> None:
    """Not where the pressure has changed so much that the fluids were assembled wrong."""
    state.round.moving[0] = 0.0
    for lane, clock in enumerate(reports.clocks):
        error = state.round.largest_change[0, lane] * layout.tables.sensitivity
        if state.round.solved[0, lane] and (
            error < tolerances.nonlinearity or clock.tries > _PATIENCE
        ):
            state.round.moving[0, lane] = 1.0
            add_well_sources(state, wells, lane)


@kernel
def _judge(
    layout: Layout,
    state: State,
    wells: Wells,
    reports: Reports,
    tolerances: Tolerances,
    throttles: Throttles,
) -> None:
    state.round.accepted[0] = 0.0
    for lane, clock in enumerate(reports.clocks):
        if state.round.moving[0, lane]:
            clock.error = max(clock.error, state.round.prediction_error[0, lane])
            missed = max(
                gauge_wells(layout, state, wells, lane), state.round.prediction_error[0, lane]
            )
            if throttles is not None and wells.facilities[lane].hold:
                missed = max(missed, keep_facilities(layout, wells, lane))
            if missed < tolerances.nonlinearity or clock.tries > _PATIENCE:
                state.round.accepted[0, lane] = 1.0
                book_wells(layout, state, wells, lane, clock.step)


@kernel
def _end_steps(state: State, wells: Wells, reports: Reports, pace: Pace) -> None:
    for lane, clock in enumerate(reports.clocks):
        if clock.outcome != RUNNING:
            continue
        if state.round.accepted[0, lane]:
            clock.pressure = state.round.field_pressure[0, lane]
            clock.day, clock.tries, clock.steps = clock.end, 0, clock.steps + 1
            report(state.cells.saturation, wells, reports, lane)
            shut_uneconomic_wells(wells, clock, lane, 0.0)
            clock.error *= min(_MONTH / clock.step, 1.0)  # errors add up by the month
            learn_from_step(clock, pace)
            steady = _STEADY * clock.step / _change_of_rates(wells, lane)
            clock.step_limit = min(clock.step_limit, max(steady, _MONTH))
        elif clock.tries >= _MOST_TRIES:
            clock.step_limit, clock.tries = clock.step / 4, 0
        if clock.step_limit < 10 * INSTANT or not isfinite(state.round.oil_expansion[0, lane]):
            clock.outcome = FAILED


@kernel
def _change_of_rates(wells: Wells, lane: int) -> float:
    """Since the last step, as a share of what the wells move. What counts is the change of their
    balance, which compresses the fluids. Parts of a field may offset each other in that."""
    net, change, flow = 0.0, 1e-30, 1e-30
    for well in wells.state[lane]:
        total = well.water_rate + well.oil_rate - well.water_injection_rate
        net, change = net + total - well.last_total, change + abs(total - well.last_total)
        flow, well.last_total = flow + abs(total), total
    return max(abs(net), _OFFSET * change) / flow
