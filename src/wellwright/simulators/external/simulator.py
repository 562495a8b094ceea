"""How to start an external simulator. This comes from a flag or the environment, never a file."""

import os
import shlex
import shutil
from pathlib import Path
from typing import NamedTuple

from wellwright.errors import Fault, InputError, RunError

DEFAULT_COMMANDS = {"flow": "flow", "eclipse": "eclrun eclipse"}
TITLES = {"flow": "OPM Flow", "eclipse": "ECLIPSE"}
DEFAULT_MINUTES = 240.0
PACKAGE = "opm-simulators"


class Simulator(NamedTuple):
    """The user's options. None falls back on the environment, then on the default."""

    command: str | None = None
    minutes: float | None = None  # the time limit of one simulation
    remote: bool = False  # it runs on a cluster's workers, so this machine need not have it

    def words(self, name: str) -> tuple[str, ...]:
        """The command for `flow` or `eclipse`, split at spaces outside quotes. No shell sees it."""
        command = self.command or os.environ.get(command_variable(name), "")
        if command == PACKAGE:
            return (PACKAGE,)
        if shutil.which(command):  # a path with spaces in it, and no arguments
            words = [command]
        else:
            words = _split(command) or DEFAULT_COMMANDS[name].split()
        if Path(words[0]).name != words[0] and not self.remote:
            words[0] = str(Path(words[0]).expanduser().absolute())  # it starts in another folder
        return tuple(words)

    def seconds(self) -> float:
        if self.minutes is None:
            return 60 * minutes_in_environment("WELLWRIGHT_SIMULATION_MINUTES", DEFAULT_MINUTES)
        return 60 * _positive_minutes("--simulation-minutes", self.minutes)

    def is_at_hand(self, name: str) -> bool:
        program = self.words(name)[0]
        return self.remote or program == PACKAGE or shutil.which(program) is not None


def command_variable(name: str) -> str:
    return f"WELLWRIGHT_{name.upper()}"


def missing_simulator(name: str, program: str, cause: str = "was not found") -> RunError:
    return RunError(
        f"{TITLES[name]} cannot start: `{program}` {cause}. Install it, or give its command "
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
