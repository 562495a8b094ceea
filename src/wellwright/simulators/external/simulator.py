"""How to start an external simulator. This comes from a flag or the environment, never a file."""

import os
import shlex
import shutil
from pathlib import Path
from typing import NamedTuple

from wellwright.errors import Fault, InputError, RunError

TITLES = {"flow": "OPM Flow", "eclipse": "ECLIPSE"}
DEFAULT_MINUTES = 240.0
REFUSES = "refuses the deck."
INSTALL_FLOW = "pip install '.[flow]' in Wellwright's source folder"


class SimulatorRemarks(NamedTuple):
    """What a simulator's run showed beside its volumes."""

    version: str  # empty if it does not say
    notes: tuple[str, ...]  # on input that it passes over or misreads


class Simulator(NamedTuple):
    """The user's options. None falls back on the environment, then on the default."""

    command: str | None = None
    minutes: float | None = None  # the time limit of one simulation
    remote: bool = False  # it runs on a cluster's workers, so this machine need not have it

    def words(self, name: str) -> tuple[str, ...]:
        """The user's command for `flow` or `eclipse`, if any, split at spaces outside quotes."""
        command = self.command or os.environ.get(command_variable(name), "")
        # A path may have spaces in it, if there are no arguments.
        words = [command] if shutil.which(command) else _split(command)
        if words and Path(words[0]).name != words[0] and not self.remote:
            words[0] = str(Path(words[0]).expanduser().absolute())  # it starts in another folder
        return tuple(words)

    def seconds(self) -> float:
        if self.minutes is None:
            return 60 * minutes_in_environment("WELLWRIGHT_SIMULATION_MINUTES", DEFAULT_MINUTES)
        return 60 * _positive_minutes("--simulation-minutes", self.minutes)


def command_variable(name: str) -> str:
    return f"WELLWRIGHT_{name.upper()}"


def missing_simulator(name: str, program: str, cause: str = "was not found") -> RunError:
    how = f" ({INSTALL_FLOW})" if name == "flow" else ""
    return RunError(
        f"{TITLES[name]} cannot start: `{program}` {cause}. Install it{how}, or give its command "
        f"with --simulator-command or {command_variable(name)}."
    )


def minutes_in_environment(variable: str, default: float) -> float:
    return _positive_minutes(variable, os.environ.get(variable) or default)


def _positive_minutes(source: str, given: str | float) -> float:
    try:
        if float(given) > 0:
            return float(given)
    except ValueError:
        pass
    raise InputError(Fault(None, None, f"{source} is {given}. Give a number of minutes above 0."))


def _split(command: str) -> list[str]:
    lexer = shlex.shlex(command, posix=True)
    lexer.whitespace_split = True
    lexer.commenters = lexer.escape = ""  # a backslash is part of a Windows path
    try:
        return list(lexer)
    except ValueError:
        message = f"The simulator's command has an open quote: {command}. Close it."
        raise InputError(Fault(None, None, message)) from None
