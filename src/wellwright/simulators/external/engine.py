"""OPM Flow and ECLIPSE as engines: write a deck, run the program, read what it wrote."""

import errno
import math
import os
import re
import shutil
import signal
import sys
import tempfile
from abc import ABC, abstractmethod
from collections.abc import Sequence
from pathlib import Path

from wellwright.deck import Deck
from wellwright.deck.wells.schedule import Schedule
from wellwright.errors import RunError
from wellwright.simulators.engine import Failure, Volumes
from wellwright.simulators.external import flow_package
from wellwright.simulators.external.names import simulator_names
from wellwright.simulators.external.output import OutputError, read_oil_saturation, read_volumes
from wellwright.simulators.external.plan_deck import DECK_NAME, DeckTemplate
from wellwright.simulators.external.process import Outcome, current_supervisor, run_program
from wellwright.simulators.external.simulator import PACKAGE, TITLES, Simulator, missing_simulator

ACCURATE_STEP_DAYS = 5
NEARLY_FULL_BYTES = 1 << 20
_ERROR_LINE = re.compile(r"^.*\b(error|exception)\b.*$", re.IGNORECASE | re.MULTILINE)


class ExternalEngine(ABC):
    name: str
    has_cheap_mode: bool
    batch_size = 1

    def __init__(self, deck: Deck, simulator: Simulator = Simulator()) -> None:  # noqa: B008
        self._template = DeckTemplate(deck, lean=True)
        self._words = simulator.words(self.name)
        self._seconds = simulator.seconds()

    @abstractmethod
    def command(self, accurate: bool) -> list[str]:
        """What is run, in the folder that holds the deck."""

    def second_try(self, outcome: Outcome) -> list[str]:
        """Options that get round a known fault of the simulator, if it has just met one."""
        return []

    def simulate(
        self, schedules: Sequence[Schedule], accurate: bool, snapshots: Sequence[float] = ()
    ) -> list[Volumes | Failure]:
        return [self._in_new_folder(schedule, accurate, snapshots) for schedule in schedules]

    def _in_new_folder(
        self, schedule: Schedule, accurate: bool, snapshots: Sequence[float]
    ) -> Volumes | Failure:
        """No output of an earlier simulation can lie in a new folder."""
        # A water cut is only looked at between steps, so long ones would shut a well far too late.
        accurate = accurate or any(well.shut_at_water_cut for well in schedule.wells)
        try:
            with (
                current_supervisor().busy(),
                tempfile.TemporaryDirectory(prefix="wellwright-", ignore_cleanup_errors=True) as at,
            ):
                folder = Path(at)
                files = self._template.files(schedule, snapshots, self._words[0] == PACKAGE)
                for name, content in files.items():
                    (folder / name).write_bytes(content)
                outcome = self._run(folder, accurate)
                if outcome.status in (-signal.SIGTERM, -signal.SIGINT):
                    # A queue signals all of a job's processes. That says nothing about the plan.
                    outcome = self._run(folder, accurate)
                if options := self.second_try(outcome):
                    outcome = self._run(folder, accurate, options)
                return self._judge(folder, outcome, schedule, snapshots)
        except OSError as error:
            cause = "the disk is full" if error.errno == errno.ENOSPC else error.strerror or error
            raise RunError(
                f"Cannot simulate in the temporary folder: {cause}. "
                "Make room, or name another folder in TMPDIR."
            ) from error

    def _run(self, folder: Path, accurate: bool, options: Sequence[str] = ()) -> Outcome:
        program, *arguments = self.command(accurate)
        if program == PACKAGE:
            program, arguments = sys.executable, ["-P", flow_package.__file__, *arguments]
        found = shutil.which(program)
        if not found:
            raise missing_simulator(self.name, program)
        words = [str(Path(found).absolute()), *arguments, *options]
        try:
            return run_program(words, folder, _environment(folder), self._seconds)
        except OSError as error:
            raise missing_simulator(self.name, program, f"fails with {error.strerror!r}") from error

    def _judge(
        self, folder: Path, outcome: Outcome, schedule: Schedule, snapshots: Sequence[float]
    ) -> Volumes | Failure:
        """By the output alone: Flow's exit status misleads both ways."""
        try:
            return self._read(folder, schedule, snapshots)
        except OutputError as error:
            problem = str(error)
        except (ValueError, EOFError, IndexError):
            problem = "its output is damaged"
        if shutil.disk_usage(folder).free < NEARLY_FULL_BYTES:
            raise OSError(errno.ENOSPC, "")
        title = TITLES[self.name]
        if outcome.status is None:
            reason = f"{title} passed the time limit of {self._seconds / 60:g} min"
        else:
            reason = f"{title} failed: {problem}{_own_words(outcome)}"
        return Failure(reason, outcome.log)

    def _read(self, folder: Path, schedule: Schedule, snapshots: Sequence[float]) -> Volumes:
        names = simulator_names(schedule, self._template.own.wells)
        volumes = read_volumes(folder, self._template, schedule, names)
        if not snapshots:
            return volumes
        saturation = read_oil_saturation(folder, math.prod(self._template.shape), snapshots)
        return volumes._replace(oil_saturation=saturation)


class FlowEngine(ExternalEngine):
    """The cheap mode lets Flow choose its steps, up to the length of a report step."""

    name = "flow"
    has_cheap_mode = True

    def command(self, accurate: bool) -> list[str]:
        options = {"--threads-per-process": 1}
        if accurate:
            options["--solver-max-time-step-in-days"] = ACCURATE_STEP_DAYS
        given = {word.partition("=")[0] for word in self._words}  # Flow refuses an option twice
        ours = [f"{option}={value}" for option, value in options.items() if option not in given]
        return [*self._words, DECK_NAME, *ours]

    def second_try(self, outcome: Outcome) -> list[str]:
        # Flow 2022.10's default control of the step aborts when the reservoir is wholly at rest.
        at_rest = "errors_[i]>0" in outcome.log
        return ["--time-step-control=newtoniterationcount"] if at_rest else []


class EclipseEngine(ExternalEngine):
    """Its steps are those that the deck's TUNING allows."""

    name = "eclipse"
    has_cheap_mode = False

    def command(self, accurate: bool) -> list[str]:
        return [*self._words, DECK_NAME]


def _environment(folder: Path) -> dict[str, str]:
    # Debian's Flow starts Open MPI even when alone. Left to itself, that starts a daemon, listens
    # on every network, and races other simulations for one folder under TMPDIR.
    quiet_mpi = {"OMPI_MCA_ess_singleton_isolated": "1", "OMPI_MCA_btl": "^tcp,ofi,uct,openib"}
    one_thread = {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
    return {**quiet_mpi, **os.environ, **one_thread, "TMPDIR": str(folder)}


def _own_words(outcome: Outcome) -> str:
    """The first error that the simulator printed, or else how it ended."""
    if found := _ERROR_LINE.search(outcome.log):
        return f" ({' '.join(found[0].split())[:200]})"
    return f" (exit status {outcome.status})" if outcome.status else ""
