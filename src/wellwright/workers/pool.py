"""A job, and what every place that runs jobs offers."""

from collections.abc import Sequence
from concurrent.futures import Future
from typing import NamedTuple, Protocol, cast

from wellwright.deck.wells.schedule import Schedule
from wellwright.simulators.engine import Engine, Failure, SharedLanesEngine, Volumes
from wellwright.simulators.external.process import Supervisor
from wellwright.simulators.external.simulator import SimulatorRemarks

Answers = list[Volumes | Failure]


class JobResult(NamedTuple):
    answers: Answers
    remarks: SimulatorRemarks | None  # from Flow or ECLIPSE


class Job(NamedTuple):
    """One call of an engine. Its realizations are all the same, or can share lanes."""

    positions: list[int]  # among the simulations that were asked for
    realizations: list[int]
    schedules: list[Schedule]
    accurate: bool
    snapshots: tuple[float, ...]

    def run(self, engines: Sequence[Engine]) -> JobResult:
        engine = engines[self.realizations[0]]
        call = self.schedules, self.accurate, self.snapshots
        if len(set(self.realizations)) > 1:
            answers = cast(SharedLanesEngine, engine).simulate(*call, self.realizations)
        else:
            answers = engine.simulate(*call)
        return JobResult(answers, getattr(engine, "remarks", None))


class Pool(Protocol):
    @property
    def count(self) -> int:
        """How many jobs run at once."""

    @property
    def backlog(self) -> int:
        """How many jobs to have handed in, so that no worker waits for the caller."""

    def submit(self, job: Job, supervisor: Supervisor) -> Future[JobResult]: ...

    def result(self, future: Future[JobResult]) -> JobResult: ...

    def check(self) -> None:
        """Raise RunError if waiting longer is of no use."""

    def close(self) -> None: ...
