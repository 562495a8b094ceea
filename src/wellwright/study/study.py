"""A case with the engines and workers that simulate it."""

import logging
from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from wellwright.case.loaded import LoadedCase
from wellwright.case.mapping import CaseSource, load_source
from wellwright.field.plan import Plan
from wellwright.progress import announce_compilation
from wellwright.simulators.engine import Volumes
from wellwright.simulators.external.simulator import Simulator
from wellwright.study.own_objective import OwnObjective, RatesFunction
from wellwright.workers.engines import choose_engines
from wellwright.workers.pool import Answers
from wellwright.workers.workers import Workers

HURRIED_SECONDS = 10.0  # a queue kills a job some 30 s after it asks it to end

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Machines:
    """Where and with what to simulate. None leaves the choice to the case or to Wellwright."""

    engine: str | None = None
    workers: int | None = None
    scheduler: str | None = None
    simulator_command: str | None = None
    simulation_minutes: float | None = None

    @property
    def simulator(self) -> Simulator:
        return Simulator(self.simulator_command, self.simulation_minutes)


class Study:
    def __init__(
        self,
        loaded: LoadedCase,
        machines: Machines,
        stack: ExitStack,
        objective: RatesFunction | None = None,
    ) -> None:
        self.loaded = loaded
        self.objective = None if objective is None else OwnObjective(loaded, objective)
        self.problem = loaded.problem
        wish = machines.engine or loaded.engine
        if wish in (None, "builtin"):
            announce_compilation()
        remote, throttled = bool(machines.scheduler), bool(loaded.case.facilities)
        choice = choose_engines(loaded.decks, wish, machines.simulator, remote, throttled)
        self.choice, self.engines, self.engine = choice, choice.engines, choice.name
        self.hurried = False  # simulations now have a few seconds each
        self._machines = machines
        self._stack = stack
        self._told: set[str] = set()

    @property
    def builtin(self) -> bool:
        """Whether one more simulation is a small thing to ask."""
        return self.engine == "builtin"

    @cached_property
    def workers(self) -> Workers:
        """Started on first use, so that a run that is refused never asks for a cluster."""
        workers = Workers(self.engines, self._machines.workers, self._machines.scheduler)
        return self._stack.enter_context(workers)

    def tell(self, notes: Iterable[str]) -> None:
        """Warn of each once. The workers tell the simulator's own."""
        for note in notes:
            if note not in self._told and note not in self.choice.notes:
                self._told.add(note)
                log.warning("%s", note)

    def simulate(
        self,
        plans: Sequence[Plan],
        snapshots: Sequence[float] = (),
        realizations: Sequence[int] | None = None,
    ) -> list[Answers]:
        return simulate_plans(self.loaded, self.workers, plans, snapshots, realizations)

    def stop_workers(self, simulation_seconds: float) -> None:
        """End every simulation and leave the cluster. Any further work is done on this machine."""
        self._stack.close()
        engines = self.engines
        quick = simulation_seconds * len(engines) < HURRIED_SECONDS / 4
        if quick and not (self.builtin or self._machines.scheduler):
            simulator = self._machines.simulator._replace(minutes=HURRIED_SECONDS / 60)
            engines = choose_engines(self.loaded.decks, self.engine, simulator).engines
            self.hurried = True
        self.workers = self._stack.enter_context(Workers(engines))


def simulate_plans(
    loaded: LoadedCase,
    workers: Workers,
    plans: Sequence[Plan],
    snapshots: Sequence[float] = (),
    realizations: Sequence[int] | None = None,
) -> list[Answers]:
    """Accurately. A field with no well at all gives nothing, and needs no simulator."""
    idle = [not (plan.wells or loaded.case.deck_wells) for plan in plans]
    schedules = [loaded.problem.schedule(p) for p, no in zip(plans, idle, strict=True) if not no]
    answers = iter([*workers.simulate(schedules, True, snapshots, realizations)])
    nothing = Volumes((), *np.zeros((3, len(loaded.problem.days), 0)))
    count = len(realizations or workers.engines)
    return [[nothing] * count if no else next(answers) for no in idle]


@contextmanager
def open_study(
    case: CaseSource, machines: Machines, objective: RatesFunction | None = None
) -> Iterator[Study]:
    loaded = load_source(case, needs_prices=objective is None)
    with ExitStack() as stack:
        study = Study(loaded, machines, stack, objective)
        study.tell(loaded.notes)
        log.info("%s", study.choice.reason)
        yield study
