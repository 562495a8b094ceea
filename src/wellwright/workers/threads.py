"""Runs jobs on this machine's cores."""

from collections.abc import Sequence
from concurrent.futures import Future, ThreadPoolExecutor

from wellwright.simulators.engine import Engine
from wellwright.simulators.external.process import Supervisor
from wellwright.workers.cores import usable_cores
from wellwright.workers.pool import Job, JobResult


class ThreadPool:
    """Threads suffice: the built-in engine lets go of the GIL, and the others are programs."""

    def __init__(self, engines: Sequence[Engine], count: int | None) -> None:
        cores = usable_cores()
        self.count = min(count or cores, cores)
        self.backlog = 3 * self.count
        self._engines = engines
        self._executor = ThreadPoolExecutor(self.count, "wellwright")

    def submit(self, job: Job, supervisor: Supervisor) -> Future[JobResult]:
        return self._executor.submit(supervisor.call, job.run, self._engines)

    def result(self, future: Future[JobResult]) -> JobResult:
        return future.result()

    def check(self) -> None:
        """A thread is never lost."""

    def close(self) -> None:
        self._executor.shutdown(wait=False, cancel_futures=True)
