"""An engine that only tells where and with what it was called."""

import os
import time
from dataclasses import dataclass
from pathlib import Path

from wellwright.deck.wells.schedule import Schedule
from wellwright.simulators.engine import Failure


def numbered(count):
    return [Schedule(number, (number + 1,)) for number in range(count)]


@dataclass
class Echo:
    """Answers with its label and the schedule's number, and notes its calls in `folder`."""

    folder: Path
    label: str = ""
    batch_size: int = 1
    held: int | None = None  # this schedule waits until the file `go` exists
    name = "echo"
    has_cheap_mode = False

    def simulate(self, schedules, accurate, snapshots=()):
        self._note("calls", len(schedules))
        if any(schedule.start_day == self.held for schedule in schedules):
            self._note("holding", os.getpid())
            deadline = time.monotonic() + 60
            while not (self.folder / "go").exists() and time.monotonic() < deadline:
                time.sleep(0.02)
        return [Failure(f"{self.label}{schedule.start_day}") for schedule in schedules]

    def noted(self, what):
        file = self.folder / what
        return [int(word) for word in file.read_text().split()] if file.exists() else []

    def _note(self, what, number):
        with (self.folder / what).open("a") as file:
            print(number, file=file)

    def __setstate__(self, state):
        self.__dict__.update(state)
        self._note("unpickled", os.getpid())


class Unloadable(Echo):
    """As an engine is to a worker that lacks Wellwright."""

    def __setstate__(self, state):
        raise ModuleNotFoundError("No module named 'wellwright'")


def reasons(answers):
    return [[answer.reason for answer in plan] for plan in answers]
