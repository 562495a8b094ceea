"""Simulates plans on every realization, on this machine's cores or on a cluster."""

from collections.abc import Generator, Iterable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import closing
from itertools import count as count_up
from itertools import islice
from queue import Empty, SimpleQueue
from typing import NamedTuple, Protocol, Self

from wellwright.deck.wells.schedule import Schedule
from wellwright.errors import Fault, InputError
from wellwright.simulators.engine import Engine, Failure, Volumes
from wellwright.simulators.external.process import Supervisor
from wellwright.workers.cores import usable_cores

Answers = list[Volumes | Failure]


class Job(NamedTuple):
    """One call of one realization's engine."""

    first: int  # the position of its first schedule among those asked for
    realization: int
    schedules: list[Schedule]
    accurate: bool
    snapshots: tuple[float, ...]

    def run(self, engines: Sequence[Engine]) -> Answers:
        return engines[self.realization].simulate(self.schedules, self.accurate, self.snapshots)


class Pool(Protocol):
    @property
    def count(self) -> int:
        """How many jobs run at once."""

    @property
    def backlog(self) -> int:
        """How many jobs to have handed in, so that no worker waits for the caller."""

    def submit(self, job: Job, supervisor: Supervisor) -> Future[Answers]: ...

    def result(self, future: Future[Answers]) -> Answers: ...

    def check(self) -> None:
        """Raise RunError if waiting longer is of no use."""

    def close(self) -> None: ...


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
        self._pool: Pool
        if scheduler:
            from wellwright.workers.cluster import Cluster

            self._pool = Cluster(self.engines, scheduler, count)
        else:
            self._pool = Threads(self.engines, count)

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
        pending: dict[Future[Answers], Job] = {}
        finished: SimpleQueue[Future[Answers]] = SimpleQueue()
        try:
            while True:
                for job in islice(jobs, self._pool.backlog - len(pending)):
                    future = self._pool.submit(job, supervisor)
                    pending[future] = job
                    future.add_done_callback(finished.put)
                if not pending:
                    return
                future = self._next(finished)
                yield pending.pop(future), self._pool.result(future)
        finally:
            for future in pending:
                future.cancel()
            supervisor.stop()
            self._supervisors.discard(supervisor)

    def _next(self, finished: SimpleQueue[Future[Answers]]) -> Future[Answers]:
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


class Threads:
    """Threads suffice: the built-in engine lets go of the GIL, and the others are programs."""

    def __init__(self, engines: Sequence[Engine], count: int | None) -> None:
        cores = usable_cores()
        self.count = min(count or cores, cores)
        self.backlog = 3 * self.count
        self._engines = engines
        self._executor = ThreadPoolExecutor(self.count, "wellwright")

    def submit(self, job: Job, supervisor: Supervisor) -> Future[Answers]:
        return self._executor.submit(supervisor.call, job.run, self._engines)

    def result(self, future: Future[Answers]) -> Answers:
        return future.result()

    def check(self) -> None:
        """A thread is never lost."""

    def close(self) -> None:
        self._executor.shutdown(wait=False, cancel_futures=True)
