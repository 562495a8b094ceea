"""One simulation of a deck as written."""

import logging
from contextvars import copy_context
from itertools import pairwise
from pathlib import Path

from wellwright.deck import deck_notes, read_deck, read_grid, read_wells
from wellwright.deck.wells.schedule import Schedule
from wellwright.errors import Fault, InputError
from wellwright.field.calendar import steps_in
from wellwright.folder.csv_files import csv_text
from wellwright.progress import announce_compilation, waiting
from wellwright.simulators.engine import Failure, Volumes, watcher
from wellwright.simulators.external.simulator import Simulator
from wellwright.workers.engines import EngineChoice, choose_engines
from wellwright.workers.failures import volumes_or_error
from wellwright.workers.workers import Workers

log = logging.getLogger(__name__)


def simulate_deck(
    path: Path, engine: str | None, simulator: Simulator, dialect: str = "flow"
) -> str:
    """The field's cumulative volumes, as CSV."""
    deck = read_deck(path, dialect=dialect)
    announce_compilation()
    choice = choose_engines([deck], engine, simulator)
    days = _at_least_monthly(read_wells(deck, read_grid(deck)).report_days)
    if not days:
        message = "The deck has no report steps. Add TSTEP or DATES to its SCHEDULE section."
        raise InputError(Fault(path, None, message))
    for note in deck_notes(deck):
        log.warning("%s", note)
    log.info("%s", choice.reason)
    answer = _simulate(choice, Schedule(0.0, days))
    volumes = volumes_or_error(answer, "The simulation failed.")
    vectors = {"FOPT": volumes.oil, "FWPT": volumes.water, "FWIT": volumes.injected_water}
    if "GAS" in deck.phases and volumes.gas is not None and volumes.injected_gas is not None:
        vectors |= {"FGPT": volumes.gas, "FGIT": volumes.injected_gas}
    totals = [by_well.sum(axis=1).tolist() for by_well in vectors.values()]
    return csv_text(["day", *vectors], zip(days, *totals, strict=True))


def _simulate(choice: EngineChoice, schedule: Schedule) -> Volumes | Failure:
    with waiting("Simulating") as show_share, Workers(choice.engines, 1) as workers:
        if choice.name != "builtin":
            return next(workers.simulate([schedule], True))[0]
        # In this thread, where the engine can tell how far it has come.
        context = copy_context()
        context.run(watcher.set, show_share)
        return context.run(choice.engines[0].simulate, [schedule], True)[0]


def _at_least_monthly(report_days: tuple[float, ...]) -> tuple[float, ...]:
    days: list[float] = []
    for begin, end in pairwise((0.0, *report_days)):
        steps = steps_in(end - begin)
        days += [end - (end - begin) * left / steps for left in reversed(range(steps))]
    return tuple(days)
