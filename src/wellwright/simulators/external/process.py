"""Runs a program, and sees to it that neither it nor its children outlive their purpose."""

import contextlib
import os
import signal
import subprocess
import sys
import threading
import time
from collections import deque
from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import CancelledError
from contextvars import ContextVar, copy_context
from pathlib import Path
from typing import IO, Any, NamedTuple, TypeVar

import psutil

from wellwright.simulators.engine import watcher
from wellwright.simulators.external import watchdog

T = TypeVar("T")

LOG_LINES = 400
POLL_SECONDS = 0.05
# Out of the terminal's reach, a Ctrl-C comes only to us, and so never looks like a crash.
_APART: dict[str, Any] = {
    "start_new_session": True,
    "creationflags": getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
}


class ProgramResult(NamedTuple):
    status: int | None  # negative for a signal; None if it was ended at the time limit
    log: str  # the end of what it printed


class Supervisor:
    """Lets one thread end the simulations that other threads wait for."""

    def __init__(self) -> None:
        self.stopping = threading.Event()
        self._idle = threading.Condition()
        self._busy = 0
        self._context = copy_context()  # so that the caller's watcher hears from other threads

    def call(self, function: Callable[..., T], *arguments: object) -> T:
        """Call a function. The simulations that it runs are this supervisor's."""
        context = self._context.copy()
        context.run(_supervisor.set, self)
        context.run(watcher.set, self._watch)
        return context.run(function, *arguments)

    def _watch(self, share_done: float) -> None:
        if self.stopping.is_set():
            raise CancelledError
        if outer := self._context.get(watcher):
            outer(share_done)

    def stop(self) -> None:
        """End the programs, refuse new ones, and wait until they have been cleared up after."""
        with self._idle:
            self.stopping.set()
            self._idle.wait_for(lambda: not self._busy)

    @contextlib.contextmanager
    def busy(self) -> Iterator[None]:
        with self._idle:
            if self.stopping.is_set():
                raise CancelledError
            self._busy += 1
        try:
            yield
        finally:
            with self._idle:
                self._busy -= 1
                self._idle.notify_all()


_supervisor: ContextVar[Supervisor] = ContextVar("supervisor")


def current_supervisor() -> Supervisor:
    return _supervisor.get(Supervisor())


def simulator_environment() -> dict[str, str]:
    # Debian's Flow starts Open MPI even when alone. Left to itself, that starts a daemon, listens
    # on every network, and races other simulations for one folder under TMPDIR.
    quiet_mpi = {"OMPI_MCA_ess_singleton_isolated": "1", "OMPI_MCA_btl": "^tcp,ofi,uct,openib"}
    return {**quiet_mpi, **os.environ, "OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}


def run_program(
    words: Sequence[str], folder: Path, environment: Mapping[str, str], seconds: float
) -> ProgramResult:
    """Run it in a scratch folder, which is deleted if this process is killed meanwhile.

    Raises OSError if it cannot start, and CancelledError if its supervisor stops it.
    """
    lines: deque[bytes] = deque(maxlen=LOG_LINES)
    with _watchdog(folder) as lifeline:
        process = subprocess.Popen(
            words,
            cwd=folder,
            env=environment,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            **_APART,
        )
        reader = threading.Thread(target=_drain, args=(process, lines), daemon=True)
        try:
            with contextlib.suppress(OSError):  # a queue's signal may have ended the watchdog
                lifeline.write(b"%d" % process.pid)
            reader.start()
            status = _wait(process, seconds)
        finally:
            _end_family(process)
    reader.join(timeout=2)  # a daemon that left the family may hold the pipe open
    return ProgramResult(status, b"".join(lines.copy()).decode(errors="replace"))


@contextlib.contextmanager
def _watchdog(folder: Path) -> Iterator[IO[bytes]]:
    command = [sys.executable, "-I", "-S", watchdog.__file__, str(folder)]
    with subprocess.Popen(command, bufsize=0, stdin=subprocess.PIPE, **_APART) as process:
        assert process.stdin
        try:
            yield process.stdin
        finally:
            _end_family(process)


def _drain(process: subprocess.Popen[bytes], lines: deque[bytes]) -> None:
    assert process.stdout
    with process.stdout as output:
        lines.extend(output)


def _wait(process: subprocess.Popen[bytes], seconds: float) -> int | None:
    stopping = current_supervisor().stopping
    deadline = time.monotonic() + seconds
    while process.poll() is None and time.monotonic() < deadline:
        if stopping.wait(POLL_SECONDS):
            raise CancelledError
    return process.returncode


def _end_family(process: subprocess.Popen[bytes]) -> None:
    """The tree finds children that left the process group, and the group finds orphans."""
    children = []
    if process.poll() is None:
        _signal_group(process, "SIGSTOP")  # or it could start a child that the list lacks
        with contextlib.suppress(psutil.Error):
            children = psutil.Process(process.pid).children(recursive=True)
    _signal_group(process, "SIGKILL")
    for child in children:
        with contextlib.suppress(psutil.Error):
            child.kill()
    process.kill()
    process.wait()


def _signal_group(process: subprocess.Popen[bytes], name: str) -> None:
    if sys.platform != "win32":
        with contextlib.suppress(ProcessLookupError, PermissionError):
            os.killpg(process.pid, signal.Signals[name])
