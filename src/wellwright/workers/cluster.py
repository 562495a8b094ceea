"""Runs jobs on Dask: at a scheduler's address, or on workers that a batch queue starts."""

import signal
import threading
import time
import uuid
from collections.abc import Sequence
from concurrent.futures import CancelledError, Future
from contextlib import ExitStack, suppress
from math import ceil
from types import ModuleType
from typing import Any

from wellwright.errors import Fault, InputError, RunError
from wellwright.simulators.engine import Engine
from wellwright.simulators.external.process import Supervisor
from wellwright.simulators.external.simulator import minutes_in_environment
from wellwright.workers.pool import Job, JobResult

NO_DASK = "--scheduler needs Dask: pip install '.[cluster]' in Wellwright's source folder."
SAME_VERSIONS = (
    "Install the same versions of Python and Wellwright for the scheduler and every worker."
)

try:
    import dask
    import distributed
except ImportError as error:
    raise RunError(NO_DASK) from error

QUEUES = {"slurm": "SLURMCluster", "pbs": "PBSCluster", "lsf": "LSFCluster"}
PATIENCE_VARIABLE = "WELLWRIGHT_WORKER_WAIT_MINUTES"
ADDRESS_PATIENCE_MINUTES = 1.0
QUEUE_PATIENCE_MINUTES = 60.0


class EnginePlugin(distributed.WorkerPlugin):
    """Carries the engines. The scheduler gives it once to each worker, latecomers too."""

    def __init__(self, engines: Sequence[Engine]) -> None:
        self.name = f"wellwright-{uuid.uuid4().hex}"  # studies may share a cluster
        self.engines = engines

    def setup(self, worker: distributed.Worker) -> None:
        self.supervisor = Supervisor()

    def teardown(self, worker: distributed.Worker) -> None:
        self.supervisor.stop()


def simulate(models_name: str, job: Job) -> JobResult:
    """What runs on a worker."""
    models = distributed.get_worker().plugins[models_name]
    assert isinstance(models, EnginePlugin)
    try:
        return models.supervisor.call(job.run, models.engines)
    except CancelledError:  # the worker is closing, as at the end of its time in the queue
        raise distributed.Reschedule from None


class Cluster:
    """Dask itself sends a lost worker's jobs to another."""

    backlog = 20_000

    def __init__(self, engines: Sequence[Engine], scheduler: str, cores: int | None) -> None:
        queue = scheduler.lower() if scheduler.lower() in QUEUES else None
        default_patience = QUEUE_PATIENCE_MINUTES if queue else ADDRESS_PATIENCE_MINUTES
        self._patience_minutes = minutes_in_environment(PATIENCE_VARIABLE, default_patience)
        self._scheduler = scheduler
        self._models = EnginePlugin(engines)
        with ExitStack() as stack:
            self._queue = BatchQueue(queue, cores, stack) if queue else None
            target = self._queue.cluster if self._queue else scheduler
            self._client = stack.enter_context(_connect(target))
            stack.callback(self._withdraw_models)
            self._send_models()
            self._stack = stack.pop_all()
        self._executor = self._client.get_executor(pure=False)
        self._alone_since: float | None = None

    @property
    def count(self) -> int:
        return self._queue.cores if self._queue else max(1, self._threads())

    def submit(self, job: Job, supervisor: Supervisor) -> Future[JobResult]:
        self._require_scheduler()
        return self._executor.submit(simulate, self._models.name, job)

    def result(self, future: Future[JobResult]) -> JobResult:
        try:
            return future.result()
        except distributed.KilledWorker as error:
            raise RunError(
                "Worker after worker died on the same simulation. They may be short of memory, "
                "or of time in the queue: see their logs."
            ) from error
        except (CancelledError, OSError) as error:
            raise self._lost() from error
        except (RunError, InputError):
            raise
        except Exception as error:  # whatever unpickling raised over there
            raise RunError(f"The cluster cannot simulate: {error!r}. {SAME_VERSIONS}") from error

    def check(self) -> None:
        if self._queue:
            self._queue.submit_missing_jobs()
        if self._threads():
            self._alone_since = None
        elif self._alone_since is None:
            self._alone_since = time.monotonic()
        elif time.monotonic() - self._alone_since > 60 * self._patience_minutes:
            raise RunError(
                f"{self._scheduler} has had no worker for {self._patience_minutes:g} min. See the "
                f"workers' logs; each needs Wellwright installed. To wait longer, set "
                f"{PATIENCE_VARIABLE}."
            )

    def close(self) -> None:
        self._stack.close()

    def _threads(self) -> int:
        self._require_scheduler()
        try:
            return sum(self._client.nthreads().values())
        except (OSError, CancelledError) as error:
            raise self._lost() from error

    def _require_scheduler(self) -> None:
        if self._client.status != "running":
            raise self._lost()

    def _lost(self) -> RunError:
        return RunError(f"The scheduler at {self._scheduler} was lost. Start it, and run again.")

    def _send_models(self) -> None:
        try:
            self._client.register_plugin(self._models, name=self._models.name)
        except Exception as error:  # whatever unpickling raised over there
            raise RunError(
                f"The cluster cannot load the model: {error}. {SAME_VERSIONS}"
            ) from error

    def _withdraw_models(self) -> None:
        """This also ends the simulators that still run on the workers."""
        if self._client.status == "running":
            with suppress(Exception):  # a broken cluster must not hide why the run stopped
                self._client.unregister_worker_plugin(self._models.name)


def _connect(target: Any) -> distributed.Client:
    try:
        return distributed.Client(target, set_as_default=False)
    except (ValueError, TypeError) as error:
        message = (
            f"--scheduler {target} is not understood. Give an address such as tcp://host:8786, "
            f"or one of {', '.join(QUEUES)}."
        )
        raise InputError(Fault(None, None, message)) from error
    except OSError as error:
        raise RunError(
            f"No Dask scheduler answers at {target}. Check the address, and that it runs."
        ) from error


class BatchQueue:
    """Keeps enough jobs in a batch queue for that many cores, or else one job."""

    def __init__(self, name: str, cores: int | None, stack: ExitStack) -> None:
        # One process holds the model once, and its threads can use all of a job's cores.
        processes = dask.config.get(f"jobqueue.{name}.processes", None) or 1
        kind = getattr(_import_jobqueue(), QUEUES[name])
        try:
            self.cluster = kind(processes=processes)
        except ValueError as error:
            message = f"{error} Set them under jobqueue.{name} in ~/.config/dask/jobqueue.yaml."
            raise InputError(Fault(None, None, message)) from error
        except (OSError, RuntimeError) as error:
            raise RunError(f"Dask cannot start a scheduler for {name}: {error}") from error
        stack.callback(self._close)
        cores_per_job = dask.config.get(f"jobqueue.{name}.cores")
        self._jobs = ceil((cores or 1) / cores_per_job)
        self.cores: int = self._jobs * cores_per_job
        self.submit_missing_jobs()

    def submit_missing_jobs(self) -> None:
        async def submit() -> None:
            # `scale` would submit in the background, where a refused job is only logged.
            while len(self.cluster.worker_spec) < self._jobs:
                self.cluster.worker_spec.update(self.cluster.new_worker_spec())
            await self.cluster

        try:
            self.cluster.sync(submit)
        except (OSError, RuntimeError, ValueError) as error:
            raise RunError(f"The queue did not take the workers' job: {error}") from error

    def _close(self) -> None:
        with suppress(AssertionError):  # Dask's last check expects every job to have been taken
            self.cluster.close()


def _import_jobqueue() -> ModuleType:
    """On import it takes over Ctrl-C, which would end a run with nothing written."""
    is_main = threading.current_thread() is threading.main_thread()
    handler = signal.getsignal(signal.SIGINT)
    try:
        import dask_jobqueue
    except ImportError as error:
        raise RunError(NO_DASK) from error
    except ValueError as error:
        raise RunError("Import dask_jobqueue in the main thread first: it insists.") from error
    finally:
        if is_main:
            signal.signal(signal.SIGINT, handler)
    return dask_jobqueue
