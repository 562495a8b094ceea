"""The append-only record of a run, and its only state: one line of JSON per evaluation."""

import errno
import json
import logging
import os
import struct
import sys
import time
import zlib
from binascii import a2b_base64, b2a_base64
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from io import FileIO
from math import inf, isfinite
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from wellwright.errors import Fault, InputError
from wellwright.folder.folder import writing
from wellwright.folder.reading import check_format
from wellwright.folder.summary import FORMAT

Floats = NDArray[np.float64]

SYNC_SECONDS = 5.0
_ON_ONE = "cheap on "
_CHECKSUM = b',"crc":"%08x"}\n'
_CHECKSUM_SIZE = len(_CHECKSUM % 0)
_encode = json.JSONEncoder(separators=(",", ":"), allow_nan=False).encode

log = logging.getLogger(__name__)


class Answer(NamedTuple):
    """What one plan gave. It is replayed bit for bit."""

    f: list[float]
    c: list[float]
    pieces: Floats
    failure: str | None = None


class Earlier(NamedTuple):
    """What a run keeps of its work under a simulator whose answers no longer count."""

    evaluations: int = 0
    seconds: float = 0.0
    reason: str = ""  # what has changed
    starts: Sequence[Sequence[float]] = ()  # its best plans, from which the search goes on
    singles: int = 0  # those of its evaluations that were on one realization


def on_one(realization: int) -> str:
    """The mode of a cheap simulation of one realization, by its place among those searched."""
    return f"{_ON_ONE}{realization}"


def is_on_one(mode: str) -> bool:
    return mode.startswith(_ON_ONE)


class SimulatorChangedError(Exception):
    """The simulator has turned out to be of another version than the journal's answers."""


class _Packed(NamedTuple):
    """An answer in little memory, while it waits to be replayed."""

    values: bytes
    objectives: int
    limits: int
    failure: str | None


class Journal:
    """Open one with `open_journal`. An answer is found by mode and plan, never by its place."""

    def __init__(self, file: Path, stream: FileIO) -> None:
        self.file = file
        self.study: dict[str, Any] | None = None  # what its answers depend on; None if it is new
        self.version = ""
        self.simulator = ""  # the version of Flow or ECLIPSE that gave the answers, if known
        self.earlier = Earlier()
        self.budgets: list[int] = []
        self.evaluations = self.singles = 0  # as in `Earlier`
        self.damaged_lines = 0
        self._stream = stream
        self._answers: dict[tuple[str, bytes], _Packed] = {}
        self._last_failures: list[tuple[str, bytes]] = []  # those since the last success
        self._header_end = 0  # of the header that holds
        self._size = 0  # up to the end of the last whole line
        self._earlier_seconds = 0.0
        self._opened = self._synced = time.monotonic()
        self._read()

    @property
    def seconds(self) -> float:
        """Wall time over all attempts."""
        return self._earlier_seconds + time.monotonic() - self._opened

    @property
    def unreplayed(self) -> int:
        return len(self._answers)

    def simulations(self, realizations: int) -> tuple[int, int]:
        """Those spent under an earlier simulator, and those since."""
        earlier, since = (
            (each.evaluations - each.singles) * realizations + each.singles
            for each in (self.earlier, self)
        )
        return earlier, since

    def begin(self, study: Mapping[str, Any], version: str, earlier: Earlier | None = None) -> None:
        """No line before this one is replayed again."""
        header: dict[str, Any] = {"format": FORMAT, "version": version, "study": study}
        if earlier:
            header["earlier"] = earlier._asdict()
        self._append(header)
        self._take(header)

    def record_simulator(self, version: str) -> None:
        """On a cluster or behind a wrapper, the version shows only once a simulation has run."""
        if version and self.simulator and version != self.simulator:
            raise SimulatorChangedError
        if version and not self.simulator:
            self._append({"simulator": version})
            self.simulator = version

    def successes(self) -> Iterator[tuple[str, list[float], list[float], Floats]]:
        """The mode, `f`, `c` and decisions of each plan that did not fail, read from the file."""
        with open(self._stream.fileno(), "rb", closefd=False) as lines:
            lines.seek(self._header_end)
            for line in lines:
                with suppress(ValueError, KeyError, TypeError):
                    if "key" in (entry := _parse(line)) and "failure" not in entry:
                        point = np.frombuffer(a2b_base64(entry["x"]), "<f8")
                        yield entry["mode"], entry["f"], entry["c"], point

    def record_budgets(self, budgets: list[int]) -> None:
        if budgets != self.budgets:
            self._append({"budgets": budgets})
            self.budgets = budgets

    def record(self, mode: str, key: bytes, point: Floats, answer: Answer) -> None:
        entry: dict[str, Any] = {
            "mode": mode,
            "f": [value if isfinite(value) else None for value in answer.f],
            "c": [value if isfinite(value) else None for value in answer.c],
            "key": key.hex(),
            "x": _base64(point),
            "pieces": _base64(answer.pieces),
        }
        if answer.failure is not None:
            entry["failure"] = answer.failure
        self._append(entry)
        self._count(mode, 1)
        if time.monotonic() - self._synced > SYNC_SECONDS:
            self.sync()

    def doubt_last_failures(self) -> None:
        """The failures since the last success may be the machine's: a resumed run tries again."""
        self._append({"retry": True})

    def replay(self, mode: str, key: bytes) -> Answer | None:
        """The answer from an earlier attempt, once: the search's own cache holds it from then."""
        packed = self._answers.pop((mode, key), None)
        if packed is None:
            return None
        values = np.frombuffer(packed.values, "<f8")
        f_end, c_end = packed.objectives, packed.objectives + packed.limits
        f, c = values[:f_end].tolist(), values[f_end:c_end].tolist()
        return Answer(f, c, values[c_end:], packed.failure)

    def sync(self) -> None:
        """Note the time, and guard against a power cut. A killed process loses nothing anyway."""
        self._append({"seconds": round(self.seconds, 3)})
        with writing(self.file):
            os.fsync(self._stream.fileno())
        self._synced = time.monotonic()

    def _append(self, entry: Mapping[str, Any]) -> None:
        body = _encode(entry).encode()[:-1]
        line = body + _CHECKSUM % zlib.crc32(body)
        try:
            rest = line
            while rest:
                rest = rest[self._stream.write(rest) :]
        except OSError:
            with suppress(OSError):
                self._stream.truncate(self._size)
            with writing(self.file):
                raise
        self._size += len(line)

    def _read(self) -> None:
        with open(self._stream.fileno(), "rb", closefd=False) as lines:
            lines.seek(0)
            self._read_header(lines.readline())
            for line in lines:
                if not line.endswith(b"\n"):
                    break
                self._size += len(line)
                try:
                    self._take(_parse(line))
                except (ValueError, KeyError, TypeError):
                    self.damaged_lines += 1
        if len(self._last_failures) == self.evaluations:
            self._forget_last_failures()
        if self.damaged_lines:
            log.warning(
                "%s: %d lines are damaged, and are left out.", self.file, self.damaged_lines
            )
        if self._size < os.fstat(self._stream.fileno()).st_size:
            self._stream.truncate(self._size)

    def _read_header(self, line: bytes) -> None:
        if not line.endswith(b"\n") and _begins_like_a_header(line):
            return
        try:
            check_format(json.loads(line)["format"], self.file)
            self._size = len(line)
            self._take_header(_parse(line))
        except InputError:
            raise
        except (ValueError, KeyError, TypeError, RecursionError) as error:
            message = "This is no journal of Wellwright's, or is damaged. Choose another --out."
            raise InputError(Fault(self.file, 1, message)) from error

    def _take(self, entry: dict[str, Any]) -> None:
        if "key" in entry:
            self._take_answer(entry)
        elif "study" in entry:
            self._take_header(entry)
        elif "retry" in entry:
            self._forget_last_failures()
        elif "budgets" in entry:
            self.budgets = [int(budget) for budget in entry["budgets"]]
        elif "simulator" in entry:
            self.simulator = str(entry["simulator"])
        elif "seconds" in entry:
            self._earlier_seconds = float(entry["seconds"])

    def _take_header(self, header: dict[str, Any]) -> None:
        self.study, self.version = dict(header["study"]), str(header["version"])
        self.earlier, self.simulator = Earlier(**header.get("earlier", {})), ""
        self.budgets, self.evaluations, self._earlier_seconds = [], 0, self.earlier.seconds
        self._header_end, self._opened = self._size, time.monotonic()
        self._answers, self._last_failures, self.singles = {}, [], 0

    def _take_answer(self, entry: dict[str, Any]) -> None:
        place = (sys.intern(entry["mode"]), bytes.fromhex(entry["key"]))
        f, c = entry["f"], entry["c"]
        values = struct.pack(f"<{len(f) + len(c)}d", *(inf if v is None else v for v in f + c))
        values += a2b_base64(entry["pieces"])
        self._answers[place] = _Packed(values, len(f), len(c), entry.get("failure"))
        self._count(place[0], 1)
        if "failure" in entry:
            self._last_failures.append(place)
        else:
            self._last_failures.clear()

    def _forget_last_failures(self) -> None:
        while self._last_failures:
            self._answers.pop(place := self._last_failures.pop(), None)
            self._count(place[0], -1)

    def _count(self, mode: str, change: int) -> None:
        self.evaluations += change
        self.singles += change * is_on_one(mode)


@contextmanager
def open_journal(file: Path) -> Iterator[Journal]:
    """Read the journal, or start one, and hold it against any other run."""
    with writing(file):
        file.parent.mkdir(parents=True, exist_ok=True)
        stream = FileIO(file, "a+")
    with stream:
        _lock(stream, file)
        yield Journal(file, stream)


def _lock(stream: FileIO, file: Path) -> None:
    """The system lets go of this lock when the process ends, however it ends."""
    try:
        if sys.platform == "win32":
            import msvcrt

            # Windows bars readers from a locked range, so take one far beyond the content.
            stream.seek(2**40)
            msvcrt.locking(stream.fileno(), msvcrt.LK_NBLCK, 1)
        else:
            import fcntl

            fcntl.flock(stream, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except OSError as error:
        if error.errno in (errno.EAGAIN, errno.EACCES):
            message = "Another run is using this folder. Wait for it, or choose another --out."
            raise InputError(Fault(file.parent, None, message)) from error
        log.warning("%s: This file system has no locks. Start no second run here.", file.parent)


def _begins_like_a_header(line: bytes) -> bool:
    """True of what a run leaves that is killed before its first line is whole."""
    opening = b'{"format":%d,"version":' % FORMAT
    return opening.startswith(line[: len(opening)])


def _parse(line: bytes) -> dict[str, Any]:
    line = line.replace(b"\r\n", b"\n")
    if line[-_CHECKSUM_SIZE:] != _CHECKSUM % zlib.crc32(line[:-_CHECKSUM_SIZE]):
        raise ValueError("The checksum is wrong.")
    return json.loads(line)


def _base64(values: Floats) -> str:
    return b2a_base64(values.astype("<f8", copy=False).tobytes(), newline=False).decode()
