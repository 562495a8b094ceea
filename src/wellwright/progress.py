"""Tell how long work is going: one live line on a terminal, a plain line now and then in a log."""

import logging
import shutil
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cache
from html import escape
from typing import Any

from wellwright.wording import duration

TERMINAL_SECONDS = 0.2
FIRST_LOG_SECONDS = 2.0
NOTEBOOK_SECONDS = 0.5
LONGEST_LOG_SECONDS = 60.0
TASK_SECONDS = 3.0
TASK_SHARE = 0.02

log = logging.getLogger(__name__)


class ProgressMeter:
    """Logs the state of some work, as often as is of use. `Console` shows it."""

    def __init__(self, total: int, seconds_allowed: float | None = None) -> None:
        self.state = self._line = ""
        self._total = total
        self._shown = time.monotonic()
        self._deadline = self._shown + (seconds_allowed or float("inf"))
        self._pace_from: tuple[float, int] | None = None
        self._first_done: int | None = None

    def show(self, done: int, replayed: bool = False) -> None:
        now = time.monotonic()
        # Replay says nothing of the pace to come, nor does the compiling for the first two batches.
        if replayed:
            self._pace_from = self._first_done = None
        elif self._first_done is None:
            self._first_done = done
        elif self._pace_from is None and done > self._first_done:
            self._pace_from = (now, done)
        if now - self._shown >= TERMINAL_SECONDS:
            self._shown = now
            count = f"{min(done, self._total):,} of {self._total:,} simulations"
            left = "replaying the journal" if replayed else self._time_left(now, done)
            self._line = ", ".join(filter(None, (count, left, self.state)))
            log.info("%s", self._line, extra={"passing": True, "share": done / self._total})

    def show_share(self, share: float) -> None:
        """Between answers, which on a large model are minutes apart."""
        if time.monotonic() - self._shown >= FIRST_LOG_SECONDS:
            line = self._line or "Simulating"
            log.info("%s", f"{line}; {share:.0%} of the one under way", extra={"passing": True})

    def _time_left(self, now: float, done: int) -> str:
        since, done_then = self._pace_from or (now, done)
        if done <= done_then:
            return ""
        left = (now - since) * (self._total - done) / (done - done_then)
        return f"{duration(max(0, min(left, self._deadline - now)))} left"


class PeriodicTask:
    """Something done again and again, but so seldom that it takes a small share of the time."""

    def __init__(self) -> None:
        self._began = self._next = 0.0

    @property
    def due(self) -> bool:
        return time.monotonic() >= self._next

    def __enter__(self) -> None:
        self._began = time.monotonic()

    def __exit__(self, *_: object) -> None:
        took = time.monotonic() - self._began
        self._next = self._began + max(TASK_SECONDS, took / TASK_SHARE)


@contextmanager
def waiting(activity: str) -> Iterator[Callable[[float], None]]:
    """Show that work with no steps to count is going on. It may report the share that is done."""
    began, over, shares = time.monotonic(), threading.Event(), [0.0]

    def tick() -> None:
        while not over.wait(FIRST_LOG_SECONDS):
            done = f", {shares[-1]:.0%} done" if shares[-1] else ""
            elapsed = duration(time.monotonic() - began)
            log.info("%s: %s%s", activity, elapsed, done, extra={"passing": True})

    ticker = threading.Thread(target=tick, daemon=True)
    ticker.start()
    try:
        yield shares.append
    finally:
        over.set()
        ticker.join()


class Console(logging.Handler):
    """Standard error. Passing lines replace each other on a terminal, and thin out in a log."""

    def __init__(self) -> None:
        super().__init__()
        self._live = sys.stderr.isatty()
        self._width = 0  # of the passing line that is on the screen
        self._interval = FIRST_LOG_SECONDS
        self._due = 0.0

    def emit(self, record: logging.LogRecord) -> None:
        text = record.getMessage()
        if not getattr(record, "passing", False):
            self.clear()
            self._write(text + "\n")
        elif self._live:
            text = text[: shutil.get_terminal_size().columns - 1]
            self._write("\r" + text.ljust(self._width))
            self._width = len(text)
        elif record.created >= self._due:
            self._write(text + "\n")
            self._due = record.created + self._interval
            self._interval = min(1.3 * self._interval, LONGEST_LOG_SECONDS)

    def clear(self) -> None:
        if self._width:
            self._write(f"\r{' ' * self._width}\r")
            self._width = 0

    def _write(self, text: str) -> None:
        # A closed terminal or a full log must not end a run.
        with suppress(OSError):
            sys.stderr.write(text)
            sys.stderr.flush()


class NotebookBar(logging.Handler):
    """One output of the running cell: the messages, and below them a bar. It needs no widgets."""

    def __init__(self) -> None:
        from IPython.display import DisplayHandle

        super().__init__()
        self._messages: list[str] = []
        self._bar, self._share, self._due = "<progress></progress>", "", 0.0
        self._output = DisplayHandle()
        self._output.display(self._content(), raw=True)

    def emit(self, record: logging.LogRecord) -> None:
        if not getattr(record, "passing", False):
            self._messages.append(record.getMessage())
        elif record.created < self._due:
            return
        else:
            self._due = record.created + NOTEBOOK_SECONDS
            if share := getattr(record, "share", None):
                self._share = f' value="{min(share, 1):.3f}"'
            self._bar = f"<progress{self._share}></progress> {escape(record.getMessage())}"
        self._output.update(self._content(), raw=True)

    def clear(self) -> None:
        self._bar = ""
        self._output.update(self._content(), raw=True)

    def _content(self) -> dict[str, str]:
        lines = [*map(escape, self._messages), self._bar]
        html = "".join(f"<div>{line}</div>" for line in lines)
        return {"text/html": html, "text/plain": "\n".join(self._messages)}


def in_a_notebook() -> bool:
    """IPython is never imported to find out: where it runs, it is loaded."""
    shell = getattr(sys.modules.get("IPython"), "get_ipython", lambda: None)()
    return hasattr(shell, "kernel")


@contextmanager
def showing_progress() -> Iterator[None]:
    """Send Wellwright's messages to standard error, or to a notebook's cell."""
    package = logging.getLogger("wellwright")
    console = NotebookBar() if in_a_notebook() else Console()
    level, propagate = package.level, package.propagate
    package.addHandler(console)
    package.setLevel(logging.INFO)
    package.propagate = False
    try:
        yield
    finally:
        console.clear()
        package.removeHandler(console)
        package.setLevel(level)
        package.propagate = propagate


@cache
def announce_compilation() -> None:
    """Say so, once, if a kernel is not in Numba's cache: the wait would look like a hang."""
    from numba.core import event

    class Announcer(event.Listener):
        said = False

        def on_start(self, compilation: Any) -> None:
            module = compilation.data["dispatcher"].py_func.__module__
            if not self.said and module.startswith("wellwright"):
                self.said = True
                log.info("Compiling the built-in engine for this machine. The result is kept.")

        def on_end(self, compilation: Any) -> None:
            pass

    event.register("numba:compile", Announcer())
