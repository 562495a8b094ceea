"""Solves each well exactly for the cells' present state, and shuts those that cannot lift."""

from math import inf

from wellwright.simulators.builtin.clock import INSTANT
from wellwright.simulators.builtin.compiling import entry, kernel
from wellwright.simulators.builtin.implicit.layout import Reservoir
from wellwright.simulators.builtin.implicit.state import Memory
from wellwright.simulators.builtin.implicit.wells.flow import flows, segment_span, span
from wellwright.simulators.builtin.implicit.wells.inflow import read_cells, total
from wellwright.simulators.builtin.implicit.wells.limits import (
    GROUP,
    operate,
    put_limit,
    set_limits,
)
from wellwright.simulators.builtin.implicit.wells.segment_losses import renew_losses
from wellwright.simulators.builtin.implicit.wells.segments import mix_segments
from wellwright.simulators.builtin.implicit.wells.wellbore import set_heads, set_offsets
from wellwright.simulators.builtin.records import IDLE, ON_RATE, STALLED, Record, Reports, Wells

_FIRST_TURNS = 3  # in which a changed well's column and rates come to agree
_SEGMENT_TURNS, _AGREEMENT = 8, 3e-3  # the same for the fluids and the rates in segments
_MOST_FAILURES = 3  # iterations of a step, as the first ones may overshoot
_MOST_STALLS = 2
_PATIENCE = 8  # iterations, after which a well that jumps between two rates can hold neither
_LONGEST_DYING_STEP = 10.0  # days
_TOO_MANY_TRIES = 1_000_000


@entry
def solve_wells(
    reservoir: Reservoir, memory: Memory, wells: Wells, reports: Reports, renewing: bool
) -> None:
    """For the new iterate or, `renewing`, in the lanes where a step begins. There a well gets its
    column and its limits, which then hold for the step."""
    for lane, clock in enumerate(reports.clocks):
        if renewing and not memory.lane.beginning[0, lane]:
            continue
        for well in wells.state[lane]:
            if well.mode == IDLE:
                continue
            setting = wells.settings[well.setting]
            read_cells(memory, setting, wells.connections[span(wells, well)], lane)
            well.was_on_rate = well.mode == ON_RATE and well.binding >= 0 and not well.fresh
            if renewing:
                well.stalls = 0
                _test(well, setting, clock.day)
                _renew(reservoir, memory, wells, well, lane)
            elif well.stalls < _MOST_STALLS:
                flowed = flows(well)
                _solve(reservoir, memory, wells, well)
                if flowed and well.mode == STALLED and _may_stay_stalled(well, setting, clock):
                    well.stalls += 1


@kernel
def _may_stay_stalled(well: Record, setting: Record, clock: Record) -> bool:
    """Crossflow stops with the well, so one whose net rate is near zero can swing between flowing
    and stalled for ever. It rests for the step, if that is short or it was resting already."""
    loses_little = clock.step <= _LONGEST_DYING_STEP or total(well.last_rates) == 0
    return loses_little and setting.lift < 0 and setting.last - setting.first > 1


@kernel
def _renew(reservoir: Reservoir, memory: Memory, wells: Wells, well: Record, lane: int) -> None:
    setting, connections = wells.settings[well.setting], wells.connections[span(wells, well)]
    segments = wells.segments[segment_span(setting)]
    if well.fresh:
        well.bhp = connections[0].pressure
        well.region = reservoir.pores.fluid_region[connections[0].cell]
        put_limit(well, GROUP, 0.0, 0.0, 0.0, inf)
        for segment in segments:
            segment.flow = segment.head = segment.loss = 0.0
        for connection in connections:
            connection.head = connection.loss = 0.0
            for component in range(3):
                connection.rates[component] = 0.0
                well.composition[component] = connection.mobility[component, 0]
    for _ in range(_FIRST_TURNS if well.fresh else 1):
        set_limits(reservoir, memory, well, setting, lane)
        if len(segments):
            set_offsets(reservoir, memory, connections, lane)
        else:
            set_heads(reservoir, memory.scratch, well, setting, connections)
        _solve(reservoir, memory, wells, well)
    well.fresh = False


@kernel
def _solve(reservoir: Reservoir, memory: Memory, wells: Wells, well: Record) -> None:
    setting, connections = wells.settings[well.setting], wells.connections[span(wells, well)]
    segments = wells.segments[segment_span(setting)]
    if not len(segments):
        operate(wells, well)
        return
    mix_segments(well, setting, connections, segments)
    for turn in range(_SEGMENT_TURNS):
        moved = renew_losses(reservoir.pvt, memory.scratch, well, setting, connections, segments)
        if turn and moved < _AGREEMENT:
            return
        operate(wells, well)


@kernel
def _test(well: Record, setting: Record, day: float) -> None:
    """Try a dead well again if its test is due, or if it died in a step that did not stand."""
    is_due = day + INSTANT >= well.last_test + setting.test_interval or day == well.last_test
    reopens = setting.reopens and abs(setting.day - day) < INSTANT
    if not well.dead or is_due or reopens or setting.lift < 0:
        well.dead, well.last_test, well.failures = False, day, 0


@entry
def shut_failing_wells(memory: Memory, wells: Wells, reports: Reports, renewing: bool) -> None:
    """A well is dead for the whole of a step at whose start or end it cannot flow. So a long step
    in which one dies is given up."""
    for lane, clock in enumerate(reports.clocks):
        if not (memory.lane.beginning[0, lane] if renewing else clock.tries):
            continue
        for well in wells.state[lane]:
            if well.mode == IDLE or wells.settings[well.setting].lift < 0:
                continue
            rate, before = abs(total(well.potential)), well.last_total
            jumps = clock.tries > _PATIENCE and min(rate, before) < max(rate, before) / 2
            well.last_total = rate
            if well.dead or not (well.failing or jumps):
                continue
            well.failures += 1
            if renewing or well.failures >= _MOST_FAILURES:
                well.dead = True
                operate(wells, well)
                if not renewing and total(well.last_rates) and clock.step > _LONGEST_DYING_STEP:
                    clock.tries, well.failing = _TOO_MANY_TRIES, True
