"""How long a run would take: its batches, at the cost of the engine's calls that they fill."""

import os
from collections import defaultdict
from collections.abc import Iterator
from math import ceil
from time import perf_counter, process_time
from typing import NamedTuple

from wellwright.case.loaded import LoadedCase
from wellwright.optimize.blackbox import ACCURATE
from wellwright.simulators.engine import Failure, Volumes
from wellwright.study.rehearsal import ExpectedBatch, Rehearsal, rehearse, simulations_in
from wellwright.workers.workers import Workers

# Rough seconds of a cheap call, per active cell and report step, until a timing corrects them.
BUILTIN_PACE = 4e-7
EXTERNAL_PACE = 2e-5
GAS_SLOWDOWN = {True: 4, False: 2}  # by whether the engine is the built-in one
ACCURATE_SLOWDOWN = 4.5
WIDE_SLOWDOWN = 3.5
NARROW_LANES = 4  # the built-in engine's call costs the same up to so many plans, and beyond
TIMING_SECONDS = 30.0
LEAST_SHARE_TIMED = 0.15
MOST_EXTERNAL_TIMINGS = 4


class CallKind(NamedTuple):
    accurate: bool
    wide: bool


class Estimate(NamedTuple):
    seconds: float
    processor_seconds: float
    report_simulations: int
    timed: list[Volumes | Failure]  # the answers of the timings, the start plan's first


class _Seconds(NamedTuple):
    elapsed: float
    processor: float


def estimate_run(loaded: LoadedCase, workers: Workers) -> Estimate:
    rehearsal = rehearse(loaded, workers)
    calls: dict[CallKind, float] = defaultdict(float)
    turns: dict[CallKind, float] = defaultdict(float)  # a batch waits for its last call
    for batch in (*rehearsal.search, *rehearsal.report):
        kinds = list(_calls_of(batch, workers.engines[0].batch_size)) * loaded.problem.cost
        for kind in kinds:
            calls[kind] += batch.repeats
            turns[kind] += batch.repeats * ceil(len(kinds) / workers.count) / len(kinds)
    costs, timed = _costs(loaded, workers, rehearsal, calls)
    return Estimate(
        rehearsal.method_seconds + sum(turns[kind] * costs[kind].elapsed for kind in calls),
        rehearsal.method_seconds + sum(calls[kind] * costs[kind].processor for kind in calls),
        simulations_in(rehearsal.report, loaded.problem.cost),
        timed,
    )


def _calls_of(batch: ExpectedBatch, lanes: int) -> Iterator[CallKind]:
    for first in range(0, batch.plans, lanes):
        yield CallKind(batch.accurate, wide=min(batch.plans - first, lanes) > NARROW_LANES)


def _costs(
    loaded: LoadedCase, workers: Workers, rehearsal: Rehearsal, calls: dict[CallKind, float]
) -> tuple[dict[CallKind, _Seconds], list[Volumes | Failure]]:
    """Time the kinds that weigh most and can be afforded. The others are scaled by the first."""
    rough = {
        kind: _rough_seconds(loaded, workers, kind) for kind in {*calls, CallKind(False, False)}
    }
    weights = {kind: calls.get(kind, 0) * rough[kind] for kind in rough}
    costs: dict[CallKind, _Seconds] = {}
    answers: list[Volumes | Failure] = []
    scale, left = _Seconds(1.0, 1.0), TIMING_SECONDS
    for kind in sorted(rough, key=weights.__getitem__, reverse=True):
        matters = not costs or weights[kind] >= LEAST_SHARE_TIMED * sum(weights.values())
        if matters and rough[kind] * scale.processor <= left:
            costs[kind], found = _time(loaded, workers, rehearsal, kind)
            answers += found
            left -= costs[kind].processor
            if len(costs) == 1:
                scale = _Seconds(*(seconds / rough[kind] for seconds in costs[kind]))
    scaled = {kind: _Seconds(*(rough[kind] * factor for factor in scale)) for kind in rough}
    return scaled | costs, answers


def _rough_seconds(loaded: LoadedCase, workers: Workers, kind: CallKind) -> float:
    problem, builtin = loaded.problem, workers.engines[0].name == "builtin"
    steps = len(problem.days) + loaded.case.start_day / 30
    seconds = (BUILTIN_PACE if builtin else EXTERNAL_PACE) * steps * int(problem.grid.active.sum())
    if "GAS" in loaded.decks[0].phases:
        seconds *= GAS_SLOWDOWN[builtin]
    if kind.accurate and workers.engines[0].has_cheap_mode:
        seconds *= ACCURATE_SLOWDOWN
    return seconds * (WIDE_SLOWDOWN if kind.wide else 1)


def _time(
    loaded: LoadedCase, workers: Workers, rehearsal: Rehearsal, kind: CallKind
) -> tuple[_Seconds, list[Volumes | Failure]]:
    """On unlike plans, as a call lasts as long as its slowest one."""
    engine = workers.engines[0]
    if engine.name == "builtin":
        size, calls = engine.batch_size if kind.wide else NARROW_LANES, 1
    else:
        affordable = int(TIMING_SECONDS / 2 / _rough_seconds(loaded, workers, kind))
        size, calls = 1, max(1, min(affordable, MOST_EXTERNAL_TIMINGS, len(rehearsal.points)))
    schedules = list(loaded.problem.schedules(rehearsal.points[: size * calls], ACCURATE))
    if engine.name == "builtin":  # its first call loads or compiles the kernels
        first_steps = [plan._replace(report_days=plan.report_days[:1]) for plan in schedules]
        list(workers.simulate(first_steps, kind.accurate, realizations=[0]))
    began = _clocks()
    answers = [
        answer
        for first in range(0, len(schedules), size)
        for (answer,) in workers.simulate(schedules[first : first + size], kind.accurate, (), [0])
    ]
    elapsed, processor = ((now - then) / calls for now, then in zip(_clocks(), began, strict=True))
    # A launcher's simulator works elsewhere, and Windows does not count a child's time.
    is_counted = engine.name == "builtin" or processor > elapsed / 20
    return _Seconds(elapsed, processor if is_counted else elapsed), answers


def _clocks() -> _Seconds:
    return _Seconds(perf_counter(), process_time() + sum(os.times()[2:4]))
