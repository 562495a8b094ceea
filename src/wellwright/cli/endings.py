"""How a command ends: with a message and an exit status, never a traceback."""

import atexit
import gc
import io
import os
import shlex
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import NoReturn

from wellwright.errors import InputError, RunError

FAILED, BAD_INPUT, LIMITS_MISSED, INTERRUPTED = 1, 2, 3, 130
ECHO_SECONDS = 2.0  # a queue or `timeout` may deliver one signal twice
PARTING_SECONDS = 5.0


@contextmanager
def ending_politely() -> Iterator[None]:
    try:
        yield
    except InputError as error:
        _leave(BAD_INPUT, str(error))
    except RunError as error:
        _leave(FAILED, str(error))
    except MemoryError:
        _leave(FAILED, "The machine is out of memory. Use fewer --workers.")
    except OSError as error:
        _leave(FAILED, f"{error.filename or 'wellwright'}: {error.strerror or error}.")
    except Exception as error:
        if os.environ.get("WELLWRIGHT_TRACEBACK"):
            raise
        advice = "Please report it, with the output under WELLWRIGHT_TRACEBACK=1."
        _leave(FAILED, f"Wellwright has a fault of its own: {error!r}. {advice}")


@contextmanager
def resumable(folder: Path) -> Iterator[None]:
    """For a command whose work is kept: on an interrupt, say how to go on with it."""
    try:
        yield
    except KeyboardInterrupt:
        kept = f" The work so far is in {folder}." if folder.is_dir() else ""
        _leave(INTERRUPTED, f"Interrupted.{kept} To resume, run:\n  {command_line(*sys.argv[1:])}")


def command_line(*arguments: object) -> str:
    """A command of ours, quoted so that it can be pasted into a shell."""
    join = subprocess.list2cmdline if sys.platform == "win32" else shlex.join
    return join(["wellwright", *map(str, arguments)])


def _leave(status: int, message: str) -> NoReturn:
    with suppress(OSError):
        print(message, file=sys.stderr, flush=True)
    sys.exit(status)


@contextmanager
def owning_the_process() -> Iterator[None]:
    _write_any_name()
    _take_signals_as_interrupts()
    _collect_less_garbage()
    try:
        yield
    except SystemExit as ending:
        if ending.code in (FAILED, INTERRUPTED):
            # Python waits for its threads, and one may be deep in a simulation or in compiling.
            timer = threading.Timer(PARTING_SECONDS, os._exit, [ending.code])
            timer.daemon = True
            timer.start()
        raise
    finally:
        # Collecting Numba's objects on the way out would add a tenth to a short command.
        gc.freeze()


def _collect_less_garbage() -> None:
    """Searching Numba's modules for cycles, as they load and on exit, slows a short command."""
    gc.set_threshold(100_000)
    atexit.register(gc.freeze)


def _take_signals_as_interrupts() -> None:
    last = -ECHO_SECONDS

    def interrupt(*_: object) -> None:
        nonlocal last
        if time.monotonic() - last > ECHO_SECONDS:
            last = time.monotonic()
            raise KeyboardInterrupt

    numbers = [signal.SIGINT, signal.SIGTERM]
    # Under nohup, a hang-up stays ignored.
    if sys.platform != "win32" and signal.getsignal(signal.SIGHUP) != signal.SIG_IGN:
        numbers.append(signal.SIGHUP)
    for number in numbers:
        signal.signal(number, interrupt)


def _write_any_name() -> None:
    """A console that lacks a letter of some name or unit shows a stand-in for it."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
