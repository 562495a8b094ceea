"""Finds every problem in a case and its deck, or else says what a run of it would be."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from pathlib import Path
from time import monotonic

from wellwright.case.loaded import LoadedCase
from wellwright.case.reading import read_case
from wellwright.case.spelling import plain
from wellwright.errors import InputError
from wellwright.field.controls import CONTROL_KINDS
from wellwright.simulators.engine import Failure, Volumes
from wellwright.simulators.external.engine import ExternalEngine
from wellwright.simulators.external.simulator import Simulator
from wellwright.study.check.estimate import Estimate, estimate_run
from wellwright.wording import counted, duration, figure, table
from wellwright.workers.engines import EngineChoice, choose_engines
from wellwright.workers.failures import volumes_or_error
from wellwright.workers.workers import Workers

DRY_RUN_SECONDS = 20.0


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
            wish, throttled = engine or reading.form.engine, bool(reading.case.facilities)
            choice = choose_engines(reading.geology.decks, wish, simulator, throttled=throttled)
        except InputError as error:
            reading.faults.adopt(error)
    loaded = LoadedCase(reading)
    assert choice, "a case without faults has its decks and their engine"
    _try_the_decks(loaded, choice)
    with Workers(choice.engines, workers) as pool:
        estimate = estimate_run(loaded, pool)
    notes = (*loaded.notes, *choice.notes, *_on_the_start(loaded), *_on_failures(estimate.answers))
    return [
        f"{loaded.path} has no problems.",
        *_overview(loaded),
        "",
        *_decisions(loaded),
        "",
        f"Engine: {choice.name}. {choice.reason}",
        *_tried(choice),
        *_time(loaded, estimate, pool.count),
        *(f"Note: {note}" for note in notes),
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
    if capacities := [f"{name} {plain(limit)}" for name, limit in case.capacities.items()]:
        yield f"Facilities: {', '.join(capacities)}."


def _decisions(loaded: LoadedCase) -> Iterator[str]:
    """A line for each well. The periods of a control are counted, not listed."""
    problem = loaded.problem
    yield counted(problem.space.size, "decision") + (":" if problem.space.size else ".")
    by_well: dict[str, Counter[str]] = {}
    for label, number, _, bounds in problem.layout.decisions:
        own = loaded.case.wells[number]
        well = own.name if label.startswith(f"{own.name}.") else own.group
        key = re.sub(r"\[\d+\]$", "", label.removeprefix(f"{well}."))
        is_share = key in CONTROL_KINDS and len(own.controls) == 2
        span = f" {plain(bounds.low)} to {plain(bounds.high)}"
        span += f" by {plain(bounds.step)}" if bounds.step else ""
        span = "" if is_share or key in ("type", "drilled", "open") else span
        by_well.setdefault(well, Counter())[key + span] += 1
    rows = [
        (
            f"  {well}",
            ", ".join(f"{key} ({n} periods)" if n > 1 else key for key, n in keys.items()),
        )
        for well, keys in by_well.items()
    ]
    yield from table(rows).splitlines()


def _try_the_decks(loaded: LoadedCase, choice: EngineChoice) -> None:
    """Let the simulator set the start plan up, on as many realizations as takes a few seconds."""
    schedule = loaded.problem.schedule(loaded.problem.plan(loaded.problem.starts[0]))
    began = monotonic()
    for engine in choice.engines:
        if isinstance(engine, ExternalEngine) and monotonic() - began < DRY_RUN_SECONDS:
            engine.dry_run(schedule)


def _tried(choice: EngineChoice) -> Iterator[str]:
    if tried := sum(getattr(engine, "remarks", None) is not None for engine in choice.engines):
        count = len(choice.engines)
        decks = "the deck" if count == 1 else f"{tried} of the {count} realizations"
        yield f"A dry run on {decks} passed."


def _time(loaded: LoadedCase, estimate: Estimate, workers: int) -> Iterator[str]:
    search = loaded.search
    basis = "timed on a few plans" if estimate.is_timed else "judged from the deck's size alone"
    limit = f" It stops after {plain(search.minutes)} minutes." if search.minutes else ""
    yield (
        f"Time: about {duration(max(estimate.seconds, 1))} for "
        f"{counted(search.budget, 'simulation')} of {search.method} on "
        f"{counted(workers, 'worker')} ({basis}).{limit}"
    )
    yield (
        f"That is {duration(max(estimate.processor_seconds, 1))} of processor time. It includes up "
        f"to {estimate.report_simulations:,} more simulations for the report, outside the budget."
    )


def _on_failures(answers: Sequence[Volumes | Failure]) -> Iterator[str]:
    """A search can do without its start, but not if nothing simulates."""
    if answers and all(isinstance(answer, Failure) for answer in answers):
        volumes_or_error(answers[0], "No plan that was tried could be simulated.")
    if answers and isinstance(answers[0], Failure):
        yield f"The start plan fails to simulate: {answers[0].reason}"


def _on_the_start(loaded: LoadedCase) -> Iterator[str]:
    problem = loaded.problem
    violations = problem.geometric_violations(problem.starts, "accurate")[0]
    for check, violation in zip(problem.checks, violations, strict=True):
        if violation > 0:
            yield f"The start plan breaks {check.limit.name}, so a search does not simulate it."
