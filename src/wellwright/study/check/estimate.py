"""How long a run would take: its batches, at the cost of the engine's calls that they fill."""

import os
from collections import defaultdict
from collections.abc import Iterator
from contextvars import copy_context
from itertools import islice
from math import ceil
from time import perf_counter, process_time
from typing import NamedTuple

from wellwright.case.loaded import LoadedCase
from wellwright.deck.wells.schedule import Schedule
from wellwright.optimize.blackbox import ACCURATE
from wellwright.simulators.engine import Engine, Failure, Volumes, watcher
from wellwright.study.check.rehearsal import ExpectedBatch, Rehearsal, rehearse, simulations_in
from wellwright.workers.workers import Workers

# Rough seconds of a cheap call, per active cell and report step, until a timing corrects them.
BUILTIN_PACE = 4e-7
EXTERNAL_PACE = 2e-5
GAS_SLOWDOWN = {True: 20, False: 2}  # by whether the engine is the built-in one
ACCURATE_SLOWDOWN = 6.0
WIDE_SLOWDOWN = 3.5
NARROW_LANES = 4  # the built-in engine's call costs the same up to so many plans, and beyond
TIMING_SECONDS = 15.0  # for each kind of call
HISTORY_SECONDS = 90.0
_MOMENT = 0.001  # days
LEAST_SHARE_DONE = 0.02
LEAST_SHARE_TIMED = 0.15
MOST_EXTERNAL_TIMINGS = 4


class CallKind(NamedTuple):
    accurate: bool
    wide: bool


class Estimate(NamedTuple):
    seconds: float
    processor_seconds: float
    report_simulations: int
    is_timed: bool
    answers: list[Volumes | Failure]  # of the timings that ran to their end, the start plan's first


class _Seconds(NamedTuple):
    elapsed: float
    processor: float


class _Timing(NamedTuple):
    seconds: _Seconds  # of one call
    answers: list[Volumes | Failure]


class _TimeIsUp(Exception):
    pass


def estimate_run(loaded: LoadedCase, workers: Workers) -> Estimate:
    rehearsal = rehearse(loaded, workers)
    calls: dict[CallKind, float] = defaultdict(float)
    turns: dict[CallKind, float] = defaultdict(float)  # a batch waits for its last call
    groups = len(set(workers.lane_groups))
    for batch in (*rehearsal.search, *rehearsal.report):
        kinds = list(_calls_of(batch, workers.engines[0].batch_size, groups))
        for kind in kinds:
            calls[kind] += batch.repeats
            turns[kind] += batch.repeats * ceil(len(kinds) / workers.count) / len(kinds)
    history, is_at_hand = _history(loaded, workers)
    costs, timings = _costs(loaded, workers, rehearsal, calls, is_at_hand)
    elapsed = history / min(workers.count, groups) + rehearsal.method_seconds
    processor = history + rehearsal.method_seconds
    return Estimate(
        elapsed + sum(turns[kind] * costs[kind].elapsed for kind in calls),
        processor + sum(calls[kind] * costs[kind].processor for kind in calls),
        simulations_in(rehearsal.report),
        bool(timings),
        [answer for timing in timings for answer in timing.answers],
    )


def _history(loaded: LoadedCase, workers: Workers) -> tuple[float, bool]:
    """The processor seconds in which the built-in engine simulates each history, which it does
    once; and whether it now has the first realization's."""
    engine, day = workers.engines[0], loaded.case.start_day
    if engine.name != "builtin" or not day:
        return 0.0, True
    timing = _time_call(engine, [Schedule(day, (day + _MOMENT,))], True, HISTORY_SECONDS)
    if timing is None:
        return 0.0, False
    calls = ceil(loaded.problem.cost / NARROW_LANES)
    return max(calls, len(set(workers.lane_groups))) * timing.seconds.processor, bool(
        timing.answers
    )


def _calls_of(batch: ExpectedBatch, lanes: int, groups: int) -> Iterator[CallKind]:
    """Only the realizations of one group share a call. A small batch takes in only some groups."""
    if not batch.accurate:
        groups = min(groups, ceil(batch.simulations / NARROW_LANES))
    for group in range(groups):
        count = len(range(group, batch.simulations, groups))
        for first in range(0, count, lanes):
            yield CallKind(batch.accurate, wide=min(count - first, lanes) > NARROW_LANES)


def _costs(
    loaded: LoadedCase,
    workers: Workers,
    rehearsal: Rehearsal,
    calls: dict[CallKind, float],
    can_be_timed: bool,
) -> tuple[dict[CallKind, _Seconds], list[_Timing]]:
    """Time the kinds that weigh most and can be afforded. The others are scaled by the first."""
    engine = workers.engines[0]
    kinds = dict.fromkeys([*calls, CallKind(accurate=False, wide=False)])
    rough = {kind: _rough_seconds(loaded, engine, kind) for kind in kinds}
    weights = {kind: calls.get(kind, 0) * rough[kind] for kind in kinds}
    timings: dict[CallKind, _Timing] = {}
    scale = _Seconds(1.0, 1.0)
    for kind in sorted(kinds, key=weights.__getitem__, reverse=True):
        is_slight = timings and weights[kind] < LEAST_SHARE_TIMED * sum(weights.values())
        if is_slight or not can_be_timed:
            break
        schedules = loaded.problem.schedules(rehearsal.points, ACCURATE)
        if engine.name == "builtin":
            timing = _time_builtin(engine, schedules, kind)
        else:
            affordable = int(TIMING_SECONDS / (rough[kind] * scale.processor))
            some = list(islice(schedules, min(affordable, MOST_EXTERNAL_TIMINGS)))
            timing = _time_external(workers, some, kind) if some else None
        if timing:
            timings[kind] = timing
            if len(timings) == 1:
                scale = _Seconds(*(seconds / rough[kind] for seconds in timing.seconds))
    scaled = {kind: _Seconds(*(rough[kind] * factor for factor in scale)) for kind in kinds}
    return scaled | {kind: timing.seconds for kind, timing in timings.items()}, [*timings.values()]


def _rough_seconds(loaded: LoadedCase, engine: Engine, kind: CallKind) -> float:
    problem, builtin = loaded.problem, engine.name == "builtin"
    steps = len(problem.days) + (0 if builtin else loaded.case.start_day / 30)
    seconds = (BUILTIN_PACE if builtin else EXTERNAL_PACE) * steps * int(problem.grid.active.sum())
    if "GAS" in loaded.decks[0].phases:
        seconds *= GAS_SLOWDOWN[builtin]
    if kind.accurate and engine.has_cheap_mode:
        seconds *= ACCURATE_SLOWDOWN
    return seconds * (WIDE_SLOWDOWN if kind.wide else 1)


def _time_builtin(engine: Engine, plans: Iterator[Schedule], kind: CallKind) -> _Timing | None:
    """On unlike plans, as a call lasts as long as its slowest. A long one is timed in part."""
    schedules = list(islice(plans, engine.batch_size if kind.wide else NARROW_LANES))
    return _time_call(engine, schedules, kind.accurate, TIMING_SECONDS)


def _time_call(
    engine: Engine, schedules: list[Schedule], accurate: bool, patience: float
) -> _Timing | None:
    engine.simulate([Schedule(0.0, (_MOMENT,))] * len(schedules), accurate)  # it may compile
    began = _clocks()

    def watch(share_done: float) -> None:
        if _clocks().processor - began.processor > patience:
            raise _TimeIsUp(share_done)

    context = copy_context()
    context.run(watcher.set, watch)
    try:
        answers, share = context.run(engine.simulate, schedules, accurate), 1.0
    except _TimeIsUp as stop:
        answers, share = [], stop.args[0]
    return _Timing(_since(began, share), answers) if share >= LEAST_SHARE_DONE else None


def _time_external(workers: Workers, schedules: list[Schedule], kind: CallKind) -> _Timing:
    began = _clocks()
    answers = [next(workers.simulate([plan], kind.accurate, (), [0]))[0] for plan in schedules]
    elapsed, processor = _since(began, len(schedules))
    # A launcher's simulator works elsewhere, and Windows does not count a child's time.
    return _Timing(_Seconds(elapsed, processor if processor > elapsed / 20 else elapsed), answers)


def _since(began: _Seconds, calls: float) -> _Seconds:
    return _Seconds(*((now - then) / calls for now, then in zip(_clocks(), began, strict=True)))


def _clocks() -> _Seconds:
    return _Seconds(perf_counter(), process_time() + sum(os.times()[2:4]))
