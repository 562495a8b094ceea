"""Finds the Flow to run: the package opm-simulators, or a `flow` program that is no older."""

import re
import shutil
import subprocess
from functools import cache
from importlib.metadata import distributions
from pathlib import Path

from wellwright.deck import Deck
from wellwright.deck.syntax.vocabulary import words
from wellwright.errors import Fault
from wellwright.simulators.external.process import simulator_environment

PACKAGE = "opm-simulators"  # as a command, it stands for the package
PROGRAM = "flow"
CURRENT = "2026.04"  # what `old_flow_notes` lists is known to be right from this release on
ANSWER_SECONDS = 60
_VERSION = re.compile(r"\bflow (?:Version\s*=\s*)?(\d{4})\.(\d\d?)", re.IGNORECASE)
# Each of these takes a build of Flow that only the program has.
_OTHER_BUILDS = words("""
    POLYMER POLYMW SOLVENT FOAM BRINE PRECSALT THERMAL TEMP MICP BIOFILM MECH VAPWAT DISGASW
    CO2STORE H2STORE CO2SOL H2SOL DIFFUSE DISPERC COMPS
""")


def default_flow(package_suits: bool = True) -> str | None:
    """The command of the newest Flow on this machine, if there is one."""
    package = _package_version() if package_suits else ""
    if shutil.which(PROGRAM) and (not package or version_of((PROGRAM,)) >= package):
        return PROGRAM
    return PACKAGE if package else None


def version_of(command: tuple[str, ...]) -> str:
    """Such as 2026.04, so that versions sort as text. Empty where only a simulation can tell."""
    if command[0] == PACKAGE:
        return _package_version()
    program = shutil.which(command[0])
    if not program or Path(program).stem != PROGRAM:  # a launcher might queue a job to answer
        return ""
    return _program_version(program, Path(program).stat().st_mtime_ns)


def version_in(text: str) -> str:
    found = _VERSION.search(text)
    return f"{found[1]}.{found[2]:0>2}" if found else ""


def beyond_the_package(deck: Deck) -> Fault | None:
    """What in the deck only the `flow` program runs."""
    keywords = [keyword for keyword in deck.keywords if keyword.name in _OTHER_BUILDS]
    if deck.phases == {"OIL", "WATER"}:
        keywords += deck.all("RESTART")  # its file lacks the inert gas
    remedy = "Install the `flow` program."
    if keywords:
        return keywords[0].fault(f"{PACKAGE} has no build for this. {remedy}")
    if deck.phases and "WATER" not in deck.phases:
        return deck.all("RUNSPEC")[0].fault(f"{PACKAGE} has no build without WATER. {remedy}")
    return None


@cache
def _package_version() -> str:
    return next((version_in(f"flow {found.version}") for found in distributions(name=PACKAGE)), "")


@cache
def _program_version(program: str, modified: int) -> str:
    try:
        answer = subprocess.run(
            [program, "--version"],
            stdin=subprocess.DEVNULL,
            capture_output=True,
            env=simulator_environment(),
            timeout=ANSWER_SECONDS,
        )
    except (OSError, subprocess.TimeoutExpired):
        return ""
    return version_in(answer.stdout.decode(errors="replace"))
