"""The main loop: a pressure solve, then transport, in all lanes at once.

A lane whose step does not stand, because a well was on the wrong limit or a prediction was poor,
takes it again in the next round with what it has learnt. The other lanes do not wait.
"""

from math import isfinite

from wellwright.simulators.builtin.clock import (
    INSTANT,
    OPENING_STEP,
    Pace,
    learn_from_step,
    plan_step,
    report,
    retire_wells,
    update_wells,
    wished_step,
)
from wellwright.simulators.builtin.lanes import entry, kernel
from wellwright.simulators.builtin.layout import Layout
from wellwright.simulators.builtin.pressure import (
    apply_change,
    assemble_cells,
    assemble_faces,
    rock_growth,
    surplus_at,
)
from wellwright.simulators.builtin.production import add_well_sources, book_wells, gauge_wells
from wellwright.simulators.builtin.records import FAILED, IDLE, RUNNING, Calendar, Wells
from wellwright.simulators.builtin.solver import solve_pressure
from wellwright.simulators.builtin.state import State
from wellwright.simulators.builtin.tables import at_pressure
from wellwright.simulators.builtin.transport import (
    commit_transport,
    measure_surprise,
    prepare_transport,
    sweep,
)
from wellwright.simulators.builtin.wells import couple_wells, settle_wells

# Faces that the flow crosses between wells. On a finer grid it crosses more, and the same error of
# the pressure then adds up to a larger residual.
_TYPICAL_PATH = 20
_PATIENCE = 6  # tries at a step before a small inconsistency is let pass
_MOST_TRIES = 16  # before the step is cut


@entry
def fill(layout: Layout, state: State) -> None:
    """The volumes that go with the pressures and saturations."""
    rock, tables, cells = layout.rock, layout.tables, state.cells
    for cell in range(len(cells.water)):
        pressure, saturation = cells.pressure[cell], cells.saturation[cell]
        swelling, _ = at_pressure(tables, rock.fluid_region[cell], pressure)
        room = (1.0 + rock_growth(rock, cell, pressure)[0]) * (1.0 + swelling.water)
        cells.water[cell] = rock.pore_volume[cell] * room * saturation
        cells.surplus[cell] = surplus_at(rock, cell, pressure, saturation, swelling)[0]


@entry
def march(
    layout: Layout, state: State, wells: Wells, calendar: Calendar, pace: Pace, rounds: int
) -> tuple[int, int, int]:
    """Go on for at most so many rounds. Returns the rounds, V-cycles and cell visits taken."""
    cycles = visits = 0
    for number in range(rounds):
        if not _begin_steps(state, wells, calendar, pace):
            return number, cycles, visits
        assemble_cells(layout, state)
        assemble_faces(layout, state)
        _couple(layout, state, wells, calendar, pace)
        cycles += solve_pressure(layout.levels, state, wells)
        _settle(state, wells, calendar)
        apply_change(layout, state)
        _start_moving(layout, state, wells, calendar, pace)
        prepare_transport(layout, state)
        visits += sweep(layout, state, pace.saturation_tolerance)
        measure_surprise(state)
        _judge(layout, state, wells, calendar, pace)
        commit_transport(layout, state, pace.saturation_tolerance, 0.02 * pace.first_step)
        _end_steps(state, wells, calendar, pace)
    return rounds, cycles, visits


@kernel
def _begin_steps(state: State, wells: Wells, calendar: Calendar, pace: Pace) -> bool:
    running = False
    for lane, clock in enumerate(calendar.clocks):
        if clock.outcome == RUNNING and clock.day == 0 and clock.calm == 0:
            clock.calm = OPENING_STEP * pace.first_step
            report(state, wells, calendar, lane)
        if clock.outcome != RUNNING:
            for well in wells.state[lane]:
                well.mode = IDLE
        elif clock.tries == 0:
            update_wells(wells, clock, lane, pace)
            plan_step(calendar, lane, wished_step(wells, clock, lane, pace))
            state.round.step[0, lane] = clock.step
        running |= clock.outcome == RUNNING
    return running


@kernel
def _couple(layout: Layout, state: State, wells: Wells, calendar: Calendar, pace: Pace) -> None:
    state.round.tolerance[0] = 0.0
    for lane, clock in enumerate(calendar.clocks):
        if clock.outcome == RUNNING:
            flow = couple_wells(layout, state, wells, lane)
            flow += state.round.traffic[0, lane] / _TYPICAL_PATH
            least = 1e-7 * layout.pore_volume / clock.step
            state.round.tolerance[0, lane] = max(pace.pressure_tolerance * flow, least)


@kernel
def _settle(state: State, wells: Wells, calendar: Calendar) -> None:
    state.round.solved[0] = 0.0
    for lane, clock in enumerate(calendar.clocks):
        if clock.outcome != RUNNING:
            continue
        clock.tries += 1
        if not state.round.converged[0, lane]:
            clock.tries = _MOST_TRIES
        elif settle_wells(state, wells, lane, clock.tries > _PATIENCE):
            state.round.solved[0, lane] = 1.0


@kernel
def _start_moving(
    layout: Layout, state: State, wells: Wells, calendar: Calendar, pace: Pace
) -> None:
    """Not where the pressure has changed so much that the fluids were assembled wrong."""
    state.round.moving[0] = 0.0
    for lane, clock in enumerate(calendar.clocks):
        error = state.round.largest_change[0, lane] * layout.tables.sensitivity
        if state.round.solved[0, lane] and (error < pace.nonlinearity or clock.tries > _PATIENCE):
            state.round.moving[0, lane] = 1.0
            add_well_sources(state, wells, lane)


@kernel
def _judge(layout: Layout, state: State, wells: Wells, calendar: Calendar, pace: Pace) -> None:
    state.round.accepted[0] = 0.0
    for lane, clock in enumerate(calendar.clocks):
        if state.round.moving[0, lane]:
            clock.surprise = max(clock.surprise, state.round.surprise[0, lane])
            missed = max(gauge_wells(layout, state, wells, lane), state.round.surprise[0, lane])
            if missed < pace.nonlinearity or clock.tries > _PATIENCE:
                state.round.accepted[0, lane] = 1.0
                book_wells(layout, state, wells, lane, clock.step)


@kernel
def _end_steps(state: State, wells: Wells, calendar: Calendar, pace: Pace) -> None:
    for lane, clock in enumerate(calendar.clocks):
        if clock.outcome != RUNNING:
            continue
        if state.round.accepted[0, lane]:
            clock.day, clock.tries, clock.steps = clock.end, 0, clock.steps + 1
            report(state, wells, calendar, lane)
            retire_wells(wells, clock, lane)
            learn_from_step(clock, pace)
        elif clock.tries >= _MOST_TRIES:
            clock.calm, clock.tries = clock.step / 4, 0
        if clock.calm < 10 * INSTANT or not isfinite(state.round.oil_swelling[0, lane]):
            clock.outcome = FAILED
