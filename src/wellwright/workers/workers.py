"""Simulates plans on every realization, on this machine's cores or on a cluster."""

import logging
from collections.abc import Generator, Iterable, Iterator, Sequence
from concurrent.futures import Future
from contextlib import closing
from itertools import count as count_up
from itertools import islice
from queue import Empty, SimpleQueue
from typing import Self

from wellwright.deck.wells.schedule import Schedule
from wellwright.errors import Fault, InputError, RunError
from wellwright.simulators.engine import Engine
from wellwright.simulators.external.process import Supervisor
from wellwright.simulators.external.simulator import SimulatorRemarks
from wellwright.workers.pool import Answers, Job, JobResult, Pool
from wellwright.workers.threads import ThreadPool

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
        early: dict[int, Answers] = {}
        due = 0
        with closing(self.as_finished(schedules, accurate, snapshots, realizations)) as finished:
            for position, answers in finished:
                early[position] = answers
                while due in early:
                    yield early.pop(due)
                    due += 1

    def as_finished(
        self,
        schedules: Iterable[Schedule],
        accurate: bool,
        snapshots: Sequence[float] = (),
        realizations: Sequence[int] | None = None,
    ) -> Generator[tuple[int, Answers]]:
        """As `simulate`, but each schedule's position and answers as soon as they are complete."""
        wanted = range(len(self.engines)) if realizations is None else realizations
        jobs = (
            Job(first, realization, chunk, accurate, tuple(snapshots))
            for first, chunk in _chunks(schedules, self.engines[0].batch_size)
            for realization in wanted
        )
        partial: dict[int, dict[int, Answers]] = {}
        with closing(self._run(jobs)) as finished:
            for job, answers in finished:
                found = partial.setdefault(job.first, {})
                found[job.realization] = answers
                if len(found) == len(wanted):
                    del partial[job.first]
                    by_schedule = zip(*(found[realization] for realization in wanted), strict=True)
                    yield from enumerate(map(list, by_schedule), job.first)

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
                    self._hear(self.engines[job.realization], done.remarks)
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


def _chunks(schedules: Iterable[Schedule], size: int) -> Iterator[tuple[int, list[Schedule]]]:
    """Full chunks whatever the number of workers: a chunk costs the same, however few it holds."""
    remaining = iter(schedules)
    for first in count_up(0, size):
        if not (chunk := list(islice(remaining, size))):
            return
        yield first, chunk
