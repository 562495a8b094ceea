"""OPM Flow and ECLIPSE as engines: write a deck, run the program, read what it wrote."""

import errno
import math
import re
import shutil
import signal
import sys
import tempfile
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from wellwright.deck import Deck, old_flow_notes
from wellwright.deck.wells.schedule import Schedule
from wellwright.errors import Fault, InputError, RunError
from wellwright.simulators.engine import Failure, Volumes
from wellwright.simulators.external import flow_package
from wellwright.simulators.external.flow_versions import (
    CURRENT,
    PACKAGE,
    PROGRAM,
    beyond_the_package,
    default_flow,
    version_in,
    version_of,
)
from wellwright.simulators.external.messages import MessageReader, fails_by_round_off
from wellwright.simulators.external.names import simulator_names
from wellwright.simulators.external.output import OutputError, read_oil_saturation, read_volumes
from wellwright.simulators.external.plan_deck import CASE_NAME, DECK_NAME, DeckTemplate
from wellwright.simulators.external.process import (
    ProgramResult,
    current_supervisor,
    run_program,
    simulator_environment,
)
from wellwright.simulators.external.simulator import (
    REFUSES,
    TITLES,
    Simulator,
    SimulatorRemarks,
    missing_simulator,
)
from wellwright.simulators.external.steps import ACCURATE_STEP_DAYS

NEARLY_FULL_BYTES = 1 << 20
PRINT_FILE_BYTES = 8 << 20  # what it says of the input comes first
MOST_MESSAGES = 20
_ERROR_LINE = re.compile(
    r"^.*\b(error(?! message)|exception|assertion)\b.*$", re.IGNORECASE | re.MULTILINE
)
_NO_END_POINT_CHECK = "--check-satfunc-consistency=false"


class ExternalEngine(ABC):
    name: str
    has_cheap_mode: bool
    batch_size = 1

    def __init__(self, deck: Deck, simulator: Simulator = Simulator()) -> None:  # noqa: B008
        self._template = DeckTemplate(deck, self.name)
        self._messages = MessageReader(deck)
        self._given = simulator.words(self.name)
        self._seconds = simulator.seconds()
        self._deck = str(deck.path)
        self.remarks: SimulatorRemarks | None = None  # from the first run that got under way
        # Is shown each simulation's folder before that goes, with more in it for a viewer.
        self.keeper: Callable[[Path], None] | None = None

    @abstractmethod
    def program(self) -> tuple[str, ...]:
        """The simulator's command on this machine."""

    @abstractmethod
    def command(self, accurate: bool) -> list[str]:
        """What is run, in the folder that holds the deck."""

    @abstractmethod
    def _passes_dry_run(self, folder: Path) -> tuple[bool, ProgramResult]: ...

    def version(self) -> str:
        """Of the simulator on this machine, if that can be told without a simulation."""
        return ""

    def is_at_hand(self) -> bool:
        return shutil.which(self.program()[0]) is not None

    def simulate(
        self, schedules: Sequence[Schedule], accurate: bool, snapshots: Sequence[float] = ()
    ) -> list[Volumes | Failure]:
        return [self._simulate(schedule, accurate, snapshots) for schedule in schedules]

    def dry_run(self, schedule: Schedule) -> None:
        """Let the simulator read the deck and set the model up. Raises InputError if it cannot."""
        with self._new_folder(schedule) as folder:
            passes, outcome = self._passes_dry_run(folder)
            if passes:
                self._take_remarks(folder, outcome)
                return
            faults = self._refusals(folder, outcome)
        failed = Fault(self._deck, None, self._failed("it cannot set the model up", outcome))
        raise InputError(*faults or [failed])

    def _simulate(
        self, schedule: Schedule, accurate: bool, snapshots: Sequence[float]
    ) -> Volumes | Failure:
        # A water cut is only looked at between steps, so long ones would shut a well far too late.
        accurate = accurate or any(well.shut_at_water_cut for well in schedule.wells)
        with self._new_folder(schedule, snapshots) as folder:
            answer = self._judge(folder, self._run(folder, accurate), schedule, snapshots)
            if self.keeper:
                self.keeper(folder)
            return answer

    @contextmanager
    def _new_folder(self, schedule: Schedule, snapshots: Sequence[float] = ()) -> Iterator[Path]:
        """With the deck in it. No output of an earlier simulation can lie in a new folder."""
        three_phases = self.program()[0] == PACKAGE
        files = self._template.files(schedule, snapshots, three_phases, bool(self.keeper))
        try:
            with (
                current_supervisor().busy(),
                tempfile.TemporaryDirectory(prefix="wellwright-", ignore_cleanup_errors=True) as at,
            ):
                for name, content in files.items():
                    Path(at, name).write_bytes(content)
                yield Path(at)
        except OSError as error:
            cause = "the disk is full" if error.errno == errno.ENOSPC else error.strerror or error
            raise RunError(
                f"Cannot simulate in the temporary folder: {cause}. "
                "Make room, or name another folder in TMPDIR."
            ) from error

    def _run(self, folder: Path, accurate: bool, options: Sequence[str] = ()) -> ProgramResult:
        program, *arguments = [*self.command(accurate), *options]
        if not self.is_at_hand():
            raise missing_simulator(self.name, program)
        if program == PACKAGE:
            words = [sys.executable, "-P", flow_package.__file__, *arguments]
        else:
            words = [str(Path(shutil.which(program) or program).absolute()), *arguments]
        environment = simulator_environment() | {"TMPDIR": str(folder)}
        try:
            outcome = run_program(words, folder, environment, self._seconds)
            if outcome.status in (-signal.SIGTERM, -signal.SIGINT):
                # A queue signals all of a job's processes. That says nothing about the plan.
                outcome = run_program(words, folder, environment, self._seconds)
        except OSError as error:
            raise missing_simulator(self.name, program, f"fails with {error.strerror!r}") from error
        return outcome

    def _judge(
        self, folder: Path, outcome: ProgramResult, schedule: Schedule, snapshots: Sequence[float]
    ) -> Volumes | Failure:
        """By the output alone: Flow's exit status misleads both ways."""
        try:
            volumes = self._read(folder, schedule, snapshots)
        except OutputError as error:
            problem = str(error)
        except (ValueError, EOFError, IndexError):
            problem = "its output is damaged"
        else:
            self._take_remarks(folder, outcome)
            return volumes
        if shutil.disk_usage(folder).free < NEARLY_FULL_BYTES:
            raise OSError(errno.ENOSPC, "")
        refusals = "\n".join(map(str, self._refusals(folder, outcome)))
        return Failure(refusals or self._failed(problem, outcome), outcome.log)

    def _read(self, folder: Path, schedule: Schedule, snapshots: Sequence[float]) -> Volumes:
        names = simulator_names(schedule, self._template.own.wells)
        volumes = read_volumes(folder, self._template, schedule, names)
        if not snapshots:
            return volumes
        saturation = read_oil_saturation(folder, math.prod(self._template.shape), snapshots)
        return volumes._replace(oil_saturation=saturation)

    def _failed(self, problem: str, outcome: ProgramResult) -> str:
        title = TITLES[self.name]
        if outcome.status is None:
            return f"{title} passed the time limit of {self._seconds / 60:g} min"
        return f"{title} failed: {problem}{_own_words(outcome)}"

    def _refusals(self, folder: Path, outcome: ProgramResult) -> list[Fault]:
        printed, copy = _printed(folder), _copy(folder)
        faults = self._messages.refusals(outcome.log, copy) or self._messages.refusals(
            printed, copy
        )
        title = f"{TITLES[self.name]} {version_in(printed)}".strip()
        return [
            fault._replace(message=f"{title} {REFUSES} {fault.message} {self._remedy(fault)}")
            for fault in faults[:MOST_MESSAGES]
        ]

    def _remedy(self, refusal: Fault) -> str:
        return "Correct the deck."

    def _take_remarks(self, folder: Path, outcome: ProgramResult) -> None:
        if self.remarks is None:
            printed = _printed(folder) or outcome.log
            version = version_in(printed)
            title = f"{TITLES[self.name]} {version}".strip()
            warnings = [
                fault._replace(message=f"{title} warns: {fault.message}")
                for fault in self._messages.warnings(printed, _copy(folder))[:MOST_MESSAGES]
            ]
            notes = (*warnings, *self._misreadings(version))
            self.remarks = SimulatorRemarks(version, tuple(map(str, notes)))

    def _misreadings(self, version: str) -> list[Fault]:
        """What that version of the simulator is known to get wrong in this deck."""
        return []


class FlowEngine(ExternalEngine):
    """The cheap mode lets Flow choose its steps, up to the length of a report step.

    Which Flow runs is settled where it runs, as a cluster's workers may have another.
    """

    name = "flow"
    has_cheap_mode = True

    def __init__(self, deck: Deck, simulator: Simulator = Simulator()) -> None:  # noqa: B008
        super().__init__(deck, simulator)
        self._beyond_the_package = beyond_the_package(deck)
        is_current = not simulator.remote and self.version() >= CURRENT
        self._old_flow_notes = [] if is_current else old_flow_notes(deck)
        self._gets_inert_gas = deck.phases == {"OIL", "WATER"}
        self._fails_by_round_off = False

    def program(self) -> tuple[str, ...]:
        words = self._given or (
            default_flow(not self._beyond_the_package) or default_flow() or PROGRAM,
        )
        if words[0] == PACKAGE and self._beyond_the_package:
            raise InputError(self._beyond_the_package)
        return words

    def version(self) -> str:
        return version_of(self.program())

    def is_at_hand(self) -> bool:
        return bool(self.version()) if self.program()[0] == PACKAGE else super().is_at_hand()

    def command(self, accurate: bool) -> list[str]:
        words = self.program()
        options = ["--threads-per-process=1"]
        if accurate:
            options.append(f"--solver-max-time-step-in-days={ACCURATE_STEP_DAYS}")
        # The inert gas's end points do not follow a scaled connate water saturation.
        if self._fails_by_round_off or (words[0] == PACKAGE and self._gets_inert_gas):
            options.append(_NO_END_POINT_CHECK)
        given = {word.partition("=")[0] for word in words}  # Flow refuses an option twice
        return [*words, DECK_NAME, *(o for o in options if o.partition("=")[0] not in given)]

    def _run(self, folder: Path, accurate: bool, options: Sequence[str] = ()) -> ProgramResult:
        """With a second try that gets round a known fault, if Flow has just met one."""
        outcome = super()._run(folder, accurate, options)
        if fails_by_round_off(outcome.log):
            self._fails_by_round_off = True
            outcome = super()._run(folder, accurate, options)
        # Flow's default control of the step aborts when the reservoir is wholly at rest.
        if "errors_[i]>0" in outcome.log:
            options = [*options, "--time-step-control=newtoniterationcount"]
            outcome = super()._run(folder, accurate, options)
        return outcome

    def _passes_dry_run(self, folder: Path) -> tuple[bool, ProgramResult]:
        outcome = self._run(folder, False, [flow_package.DRY_RUN])
        quiet = outcome.status == 0 and not _ERROR_LINE.search(outcome.log)
        return flow_package.DRY_RUN_PASSED in outcome.log or quiet, outcome

    def _remedy(self, refusal: Fault) -> str:
        if "end points" in refusal.message:
            return f"Correct them, or add {_NO_END_POINT_CHECK} to the simulator's command."
        if re.search("not supported|invalid value", refusal.message):
            return "Flow cannot model this. Change it or leave it out, or use --engine eclipse."
        return super()._remedy(refusal)

    def _misreadings(self, version: str) -> list[Fault]:
        return self._old_flow_notes if version and version < CURRENT else []


class EclipseEngine(ExternalEngine):
    """Its steps are those that the deck's TUNING allows."""

    name = "eclipse"
    has_cheap_mode = False

    def program(self) -> tuple[str, ...]:
        return self._given or ("eclrun", "eclipse")

    def command(self, accurate: bool) -> list[str]:
        return [*self.program(), DECK_NAME]

    def _passes_dry_run(self, folder: Path) -> tuple[bool, ProgramResult]:
        (folder / DECK_NAME).write_bytes(
            _copy(folder).replace(b"RUNSPEC\n", b"RUNSPEC\nNOSIM\n", 1)
        )
        outcome = self._run(folder, False)
        return outcome.status == 0 and not self._refusals(folder, outcome), outcome


def _copy(folder: Path) -> bytes:
    deck = folder / DECK_NAME
    return deck.read_bytes() if deck.is_file() else b""


def _printed(folder: Path) -> str:
    try:
        with (folder / f"{CASE_NAME}.PRT").open("rb") as file:
            return file.read(PRINT_FILE_BYTES).decode(errors="replace")
    except OSError:
        return ""


def _own_words(outcome: ProgramResult) -> str:
    """The first error that the simulator printed, or else how it ended."""
    if found := _ERROR_LINE.search(outcome.log):
        return f" ({' '.join(found[0].split())[:200]})"
    return f" (exit status {outcome.status})" if outcome.status else ""
