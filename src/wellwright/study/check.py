"""Finds every problem in a case and its deck, or else says what a run of it would be."""

import re
from collections import Counter
from collections.abc import Iterator
from math import ceil
from pathlib import Path
from time import perf_counter

from wellwright.case.loaded import LoadedCase
from wellwright.case.reading import read_case
from wellwright.case.spelling import plain
from wellwright.errors import InputError
from wellwright.simulators.engine import Failure
from wellwright.simulators.external.simulator import Simulator
from wellwright.wording import counted, duration, figure, table
from wellwright.workers.engines import EngineChoice, choose_engines
from wellwright.workers.workers import Workers

# Rough seconds per active cell and report step. They stand in where a timing would take too long.
BUILTIN_PACE = 3e-7
EXTERNAL_PACE = 1e-5
GAS_SLOWDOWN = 3
LONGEST_TIMING = 20.0


def check_case(
    path: Path,
    engine: str | None = None,
    simulator: Simulator = Simulator(),  # noqa: B008
    workers: int | None = None,
) -> list[str]:
    """The lines to show for a sound case. Raises InputError with every problem of another."""
    reading = read_case(Path(path))
    choice = None
    if reading.geology:
        try:
            choice = choose_engines(reading.geology.decks, engine or reading.form.engine, simulator)
        except InputError as error:
            reading.faults.adopt(error)
    loaded = LoadedCase(reading)
    assert choice, "a case without faults has its decks and their engine"
    return [
        f"{loaded.path} has no problems.",
        *_overview(loaded),
        "",
        *_decisions(loaded),
        "",
        f"Engine: {choice.name}. {choice.reason}",
        *_time_estimate(loaded, choice, workers),
        *(f"Note: {note}" for note in (*loaded.notes, *_on_the_start(loaded))),
    ]


def _overview(loaded: LoadedCase) -> Iterator[str]:
    case, grid = loaded.case, loaded.problem.grid
    yield (
        f"Deck: {loaded.decks[0].path.name}, {' x '.join(map(str, grid.shape))} cells of which "
        f"{grid.active.sum():,} are active, in {grid.units.name} units."
    )
    if len(loaded.decks) > 1:
        first, *_, last = loaded.realizations
        yield f"Realizations: {len(loaded.decks)}, from {first} to {last}."
    history = f", after {figure(case.start_day)} days of history" if case.start_day else ""
    periods = counted(len(case.periods), "period")
    yield f"Horizon: {figure(sum(case.periods))} days in {periods}{history}."
    yield f"Maximize: {' and '.join(objective.name for objective in case.objectives)}."
    limits = [f"{limit.name} {limit.side} {plain(limit.bound)}" for limit in case.limits]
    yield f"Limits: {', '.join(limits) or 'none'}."


def _decisions(loaded: LoadedCase) -> Iterator[str]:
    """A line for each well. The periods of a control are counted, not listed."""
    problem = loaded.problem
    yield counted(problem.space.size, "decision") + (":" if problem.space.size else ".")
    by_well: dict[str, Counter[str]] = {}
    for label, low, high in zip(
        problem.labels, problem.space.lower, problem.space.upper, strict=True
    ):
        well, _, key = re.sub(r"\[\d+\]$", "", label).rpartition(".")
        is_choice = key in ("type", "drilled") or (key in ("bhp", "rate") and (low, high) == (0, 1))
        span = "" if is_choice else f" {plain(low)} to {plain(high)}"
        by_well.setdefault(well, Counter())[key + span] += 1
    rows = [
        (
            f"  {well}",
            ", ".join(f"{key} ({n} periods)" if n > 1 else key for key, n in keys.items()),
        )
        for well, keys in by_well.items()
    ]
    yield from table(rows).splitlines()


def _time_estimate(loaded: LoadedCase, choice: EngineChoice, count: int | None) -> Iterator[str]:
    search, batch = loaded.search, choice.batch_size
    with Workers(choice.engines, count) as workers:
        seconds, basis = _rough_seconds(loaded, choice), "judged from the deck's size alone"
        if seconds <= LONGEST_TIMING:
            timing = _timed_seconds(loaded, choice, workers)
            if isinstance(timing, Failure):
                yield f"The start plan fails to simulate: {timing.reason}"
            else:
                seconds, basis = timing, "timed on the start plan"
        total = seconds * ceil(search.budget / batch / workers.count)
    limit = f" It stops after {plain(search.minutes)} minutes." if search.minutes else ""
    yield (
        f"Time: about {duration(max(total, 1))} for {counted(search.budget, 'simulation')} of "
        f"{search.method} on {counted(workers.count, 'worker')}, at {figure(seconds / batch, 2)} s "
        f"each ({basis}).{limit}"
    )


def _rough_seconds(loaded: LoadedCase, choice: EngineChoice) -> float:
    """For one batch on one core."""
    problem = loaded.problem
    steps = len(problem.days) + loaded.case.start_day / 30
    pace = BUILTIN_PACE if choice.name == "builtin" else EXTERNAL_PACE
    slowdown = GAS_SLOWDOWN if "GAS" in loaded.decks[0].phases else 1
    return pace * slowdown * steps * int(problem.grid.active.sum()) * choice.batch_size


def _timed_seconds(loaded: LoadedCase, choice: EngineChoice, workers: Workers) -> float | Failure:
    schedule = loaded.problem.schedule(loaded.problem.plan(loaded.problem.starts[0]))
    if choice.name == "builtin":  # its first call loads or compiles the kernels
        first_step = schedule._replace(report_days=schedule.report_days[:1])
        list(workers.simulate([first_step] * choice.batch_size, accurate=False, realizations=[0]))
    began = perf_counter()
    (answer,), *_ = workers.simulate([schedule] * choice.batch_size, False, realizations=[0])
    return answer if isinstance(answer, Failure) else perf_counter() - began


def _on_the_start(loaded: LoadedCase) -> Iterator[str]:
    problem = loaded.problem
    violations = problem.geometric_violations(problem.starts, "accurate")[0]
    for limit, violation in zip(loaded.case.limits, violations, strict=True):
        if violation > 0:
            yield f"The start plan breaks {limit.name}, so a search does not simulate it."
