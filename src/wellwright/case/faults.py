"""Collects what is wrong with a case, so that the user sees it all at once."""

from pathlib import Path

from wellwright.case import sizes
from wellwright.errors import Fault, InputError

Key = tuple[str | int, ...]
"""A place in the case, such as ("wells", 1, "bhp")."""


class EntryError(ValueError):
    """What is wrong with one entry of a mapping that is read as a whole."""

    def __init__(self, entry: str, message: str) -> None:
        super().__init__(message)
        self.entry = entry


class Faults:
    def __init__(self, file: Path) -> None:
        self.file = file
        self.lines: dict[Key, int] = {}
        self.spoiled: set[Key] = set()
        """Keys that are given but unusable. What follows from that is not worth a second fault."""
        self._found: dict[Fault, None] = {}

    def __bool__(self) -> bool:
        return bool(self._found)

    def add(self, key: Key, message: str, line: int | None = None) -> None:
        known = (self.lines[key[:n]] for n in range(len(key), -1, -1) if key[:n] in self.lines)
        text = f"{spelled(key)}: {message}" if key else message
        self._found[Fault(self.file, line or next(known, 1), text)] = None

    def adopt(self, error: InputError) -> None:
        self._found |= dict.fromkeys(error.faults)

    def usable(self, *keys: Key) -> bool:
        return not any(key[:n] in self.spoiled for key in keys for n in range(1, len(key) + 1))

    def error(self) -> InputError:
        """The case's faults by line, then those of other files."""
        faults = sorted(self._found, key=lambda f: f.line or 0 if f.file == self.file else 10**9)
        if len(faults) > sizes.FAULTS_SHOWN:
            more = faults[sizes.FAULTS_SHOWN]._replace(
                message="there are more problems from here on."
            )
            faults[sizes.FAULTS_SHOWN :] = [more]
        return InputError(*faults)


def spelled(key: Key) -> str:
    parts = (f"[{part}]" if isinstance(part, int) else f".{shortened(part)}" for part in key)
    return "".join(parts).removeprefix(".")


def shortened(text: str) -> str:
    """The user's text, fit to stand in a message of one line."""
    printable = "".join(char if char.isprintable() else "?" for char in text[:61])
    return printable if len(text) <= 60 else printable[:57] + "..."
