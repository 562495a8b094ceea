"""Simulates plans on every realization, on this machine's cores or on a cluster."""

import logging
from collections.abc import Generator, Iterable, Iterator, Sequence
from concurrent.futures import Future
from contextlib import closing
from itertools import islice
from queue import Empty, SimpleQueue
from typing import Self, TypeVar

from wellwright.deck.wells.schedule import Schedule
from wellwright.errors import Fault, InputError, RunError
from wellwright.simulators.engine import Engine, Failure, Volumes
from wellwright.simulators.external.process import Supervisor
from wellwright.simulators.external.simulator import SimulatorRemarks
from wellwright.workers.pool import Answers, Job, JobResult, Pool
from wellwright.workers.threads import ThreadPool

_Answer = TypeVar("_Answer")

log = logging.getLogger(__name__)


class Workers:
    """`engines` has one engine per realization. Leaving the `with` ends whatever still runs.

    `count` is how many simulations run at once: here at most the usable cores, which is the
    default; on a queue, the cores to ask for. `scheduler` is a Dask address, or a queue's name.
    """

    def __init__(
        self, engines: Sequence[Engine], count: int | None = None, scheduler: str | None = None
    ) -> None:
        if count is not None and count < 1:
            raise InputError(Fault(None, None, f"workers is {count}. Give 1 or more."))
        self.engines = tuple(engines)
        # For each realization, the first one that can share a call's lanes with it.
        groups = [getattr(engine, "lane_group", object()) for engine in engines]
        self.lane_groups = [groups.index(group) for group in groups]
        self._supervisors: set[Supervisor] = set()
        self._version = ""
        known = (getattr(engine, "remarks", None) for engine in engines)  # whoever heard, told
        self._notes = {note for remarks in known if remarks for note in remarks.notes}
        self._pool: Pool
        if scheduler:
            from wellwright.workers.cluster import Cluster

            self._pool = Cluster(self.engines, scheduler, count)
        else:
            self._pool = ThreadPool(self.engines, count)

    @property
    def count(self) -> int:
        return self._pool.count

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        for supervisor in self._supervisors.copy():
            supervisor.stop()
        self._pool.close()

    def simulate(
        self,
        schedules: Iterable[Schedule],
        accurate: bool,
        snapshots: Sequence[float] = (),
        realizations: Sequence[int] | None = None,
    ) -> Iterator[Answers]:
        """For each schedule in order, an answer per realization.

        Schedules are drawn, and answers are handed over, while others are being simulated.
        """
        return _in_order(self.as_finished(schedules, accurate, snapshots, realizations))

    def simulate_each(
        self, pairs: Iterable[tuple[Schedule, int]], accurate: bool
    ) -> Iterator[Volumes | Failure]:
        """In order, each schedule on its own realization."""
        return _in_order(self.each_as_finished(pairs, accurate))

    def as_finished(
        self,
        schedules: Iterable[Schedule],
        accurate: bool,
        snapshots: Sequence[float] = (),
        realizations: Sequence[int] | None = None,
    ) -> Generator[tuple[int, Answers]]:
        """As `simulate`, but each schedule's position and answers as soon as they are complete."""
        wanted = range(len(self.engines)) if realizations is None else realizations
        pairs = ((schedule, realization) for schedule in schedules for realization in wanted)
        partial: dict[int, dict[int, Volumes | Failure]] = {}
        with closing(self.each_as_finished(pairs, accurate, snapshots)) as finished:
            for position, answer in finished:
                row, column = divmod(position, len(wanted))
                found = partial.setdefault(row, {})
                found[column] = answer
                if len(found) == len(wanted):
                    del partial[row]
                    yield row, [found[column] for column in range(len(wanted))]

    def each_as_finished(
        self, pairs: Iterable[tuple[Schedule, int]], accurate: bool, snapshots: Sequence[float] = ()
    ) -> Generator[tuple[int, Volumes | Failure]]:
        """As `simulate_each`, but each pair's position and answer as soon as it is there."""
        with closing(self._run(self._jobs(pairs, accurate, tuple(snapshots)))) as finished:
            for job, answers in finished:
                yield from zip(job.positions, answers, strict=True)

    def _jobs(
        self, pairs: Iterable[tuple[Schedule, int]], accurate: bool, snapshots: tuple[float, ...]
    ) -> Iterator[Job]:
        """Full ones whatever the number of workers: a job costs the same, however few it holds."""
        filling: dict[int, Job] = {}
        for position, (schedule, realization) in enumerate(pairs):
            group = self.lane_groups[realization]
            job = filling.setdefault(group, Job([], [], [], accurate, snapshots))
            job.positions.append(position)
            job.realizations.append(realization)
            job.schedules.append(schedule)
            if len(job.schedules) == self.engines[realization].batch_size:
                yield filling.pop(group)
        yield from filling.values()

    def _run(self, jobs: Iterator[Job]) -> Generator[tuple[Job, Answers]]:
        supervisor = Supervisor()
        self._supervisors.add(supervisor)
        pending: dict[Future[JobResult], Job] = {}
        finished: SimpleQueue[Future[JobResult]] = SimpleQueue()
        try:
            while True:
                for job in islice(jobs, self._pool.backlog - len(pending)):
                    future = self._pool.submit(job, supervisor)
                    pending[future] = job
                    future.add_done_callback(finished.put)
                if not pending:
                    return
                future = self._next(finished)
                job, done = pending.pop(future), self._pool.result(future)
                if done.remarks:
                    self._hear(self.engines[job.realizations[0]], done.remarks)
                yield job, done.answers
        finally:
            for future in pending:
                future.cancel()
            supervisor.stop()
            self._supervisors.discard(supervisor)

    def _hear(self, engine: Engine, remarks: SimulatorRemarks) -> None:
        self._version = self._version or remarks.version
        if remarks.version not in ("", self._version):
            raise RunError(
                f"The simulator has changed from version {self._version} to {remarks.version}. "
                "Install the same one on every worker."
            )
        engine.remarks = remarks  # type: ignore[attr-defined]  # a cluster ran only its copy
        for note in remarks.notes:
            if note not in self._notes:
                self._notes.add(note)
                log.warning("%s", note)

    def _next(self, finished: SimpleQueue[Future[JobResult]]) -> Future[JobResult]:
        while True:
            try:
                return finished.get(timeout=0.5)  # without a timeout, Windows holds Ctrl-C back
            except Empty:
                self._pool.check()


def _in_order(finished: Generator[tuple[int, _Answer]]) -> Generator[_Answer]:
    early: dict[int, _Answer] = {}
    due = 0
    with closing(finished):
        for position, answer in finished:
            early[position] = answer
            while due in early:
                yield early.pop(due)
                due += 1
