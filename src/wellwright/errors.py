"""The errors that a user sees as a message, without a traceback."""

from pathlib import Path
from typing import NamedTuple


class Fault(NamedTuple):
    """One thing wrong with the input. The message gives the cause, then the remedy."""

    file: Path | str | None
    line: int | None
    message: str

    def __str__(self) -> str:
        place = ":".join(str(part) for part in (self.file, self.line) if part)
        return f"{place}: {self.message}" if place else self.message


class InputError(ValueError):
    """The case, the deck or an option is wrong. Exit status 2."""

    def __init__(self, *faults: Fault) -> None:
        super().__init__(*faults)
        self.faults = faults

    def __str__(self) -> str:
        return "\n".join(map(str, self.faults))


class UnsupportedError(InputError):
    """The deck may be right, but it holds something that the built-in engine does not model."""


class RunError(RuntimeError):
    """The run cannot go on: no simulator, a full disk, a lost cluster. Exit status 1."""
