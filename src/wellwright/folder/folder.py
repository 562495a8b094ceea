"""Write into a folder that may hold other people's files, and lose none of them."""

import errno
import hashlib
import logging
import os
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from itertools import count
from pathlib import Path

from wellwright.errors import Fault, InputError, RunError

WRITTEN = "data/written.txt"
PARTIAL = ".wellwright-partial"

log = logging.getLogger(__name__)


class Folder:
    """A file appears whole or not at all, and replaces only what Wellwright itself wrote.

    The digest of each file is noted before the file appears. So a kill at any moment leaves no
    file of ours unknown, and a file that someone has edited since is no longer taken for ours.
    """

    def __init__(self, path: Path) -> None:
        self.path = path

    def refuse_strangers(self, files: Iterable[str], folders: Iterable[str] = ()) -> None:
        """Stop before any work is done if something else has a name that will be needed."""
        known = {entry.partition(" ")[2] for entry in self._written()}
        taken = {name for name in files if name not in known and os.path.lexists(self.path / name)}
        taken |= {name for name in (".", "data", *folders) if (self.path / name).is_file()}
        if taken:
            message = "Wellwright did not write this, and would. Move it, or choose another --out."
            raise InputError(*(Fault(self.path / name, None, message) for name in sorted(taken)))

    def write(self, name: str, content: str | bytes) -> Path:
        data = content.encode() if isinstance(content, str) else content
        file = self.path / name
        with writing(file):
            present = file.read_bytes() if file.is_file() else None
            if present == data:
                if not self.is_unedited(name):
                    self._note(_entry(name, data))
                return file
            if os.path.lexists(file) and not self._wrote(name, present):
                _set_aside(file)
            self._note(_entry(name, data))
            _replace(file, data)
        return file

    def is_unedited(self, name: str) -> bool:
        """Whether the file is the last that Wellwright wrote under that name."""
        file = self.path / name
        noted = [entry for entry in self._written() if entry.partition(" ")[2] == name]
        return file.is_file() and noted[-1:] == [_entry(name, file.read_bytes())]

    def tidy(self, prefix: str, keep: Iterable[str] = ()) -> None:
        """Remove our own unedited files whose names begin so, but for those to keep."""
        known = {entry.partition(" ")[2] for entry in self._written()}
        for name in known.difference(keep):
            file = self.path / name
            if not name.startswith(prefix) or ".." in Path(name).parts or not file.is_file():
                continue
            if self._wrote(name, file.read_bytes()):
                with suppress(OSError):
                    file.unlink()
                    file.parent.rmdir()

    def sweep(self) -> None:
        """Remove what a killed run left half written."""
        for pattern in ("*", "*/*", "front/*/*"):
            for file in self.path.glob(pattern + PARTIAL):
                file.unlink(missing_ok=True)

    def _wrote(self, name: str, data: bytes | None) -> bool:
        return data is not None and _entry(name, data) in self._written()

    def _written(self) -> list[str]:
        # Read each time: `report` and `verify` add to it while a run goes on.
        try:
            return (self.path / WRITTEN).read_text("utf-8", "replace").splitlines()
        except (FileNotFoundError, NotADirectoryError):
            return []

    def _note(self, entry: str) -> None:
        (self.path / WRITTEN).parent.mkdir(parents=True, exist_ok=True)
        with (self.path / WRITTEN).open("ab") as stream:
            # The line break comes first, so that a torn entry cannot swallow the next.
            stream.write(f"\n{entry}".encode())


def default_folder(case: Path, suffix: str) -> Path:
    """In the working directory, since the case may lie where its user cannot write."""
    return Path(f"{case.stem}-{suffix}")


@contextmanager
def writing(file: Path) -> Iterator[None]:
    """Turn the system's refusal to write into a message."""
    try:
        yield
    except OSError as error:
        if error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
            remedy = "Make room, and run the same command to resume."
            raise RunError(f"{file}: The disk is full ({error.strerror}). {remedy}") from error
        remedy = "Check the folder and its permissions, or choose another."
        raise RunError(f"{file}: Cannot write here ({error.strerror}). {remedy}") from error


def _entry(name: str, data: bytes) -> str:
    return f"{hashlib.sha256(data).hexdigest()[:16]} {name}"


def _replace(file: Path, data: bytes) -> None:
    file.parent.mkdir(parents=True, exist_ok=True)
    partial = file.with_name(f"{file.name}.{os.getpid()}{PARTIAL}")
    try:
        with partial.open("wb") as stream:
            stream.write(data)
            stream.flush()
            os.fsync(stream.fileno())
        partial.replace(file)
    finally:
        partial.unlink(missing_ok=True)


def _set_aside(file: Path) -> None:
    names = (file.with_stem(f"{file.stem}-edited-{number}") for number in count(1))
    aside = next(name for name in names if not os.path.lexists(name))
    file.rename(aside)
    log.warning("%s is not as Wellwright wrote it, so it is kept as %s.", file, aside.name)
