"""The built-in engine: a model's schedules, a vector of them at a time."""

import threading
from collections.abc import Sequence
from typing import Any

from wellwright.deck.model import Model
from wellwright.deck.wells.overlay import overlay
from wellwright.deck.wells.schedule import Schedule
from wellwright.deck.wells.timeline import Timeline
from wellwright.simulators.builtin.batch import NARROW, WIDE, Batch, Prepared, prepare
from wellwright.simulators.builtin.clock import Pace
from wellwright.simulators.engine import Failure, Volumes, watcher

CHEAP = Pace(
    first_step=5.0,
    growth=0.7,
    longest_step=30.0,
    surprise=0.01,
    pressure_tolerance=0.07,
    saturation_tolerance=1.5e-3,
    nonlinearity=0.05,
)
ACCURATE = CHEAP._replace(
    longest_step=5.0, pressure_tolerance=0.012, saturation_tolerance=3e-4, nonlinearity=0.005
)

_LARGE = 250_000  # cells; above this, fewer lanes keep a batch near a gigabyte


class BuiltinEngine:
    name = "builtin"
    has_cheap_mode = True

    def __init__(self, model: Model, timeline: Timeline) -> None:
        self._model, self._timeline = model, timeline
        self.batch_size = WIDE if len(model.pore_volume) <= _LARGE else NARROW
        self._prepared: Prepared | None = None
        self._lock = threading.Lock()

    def __reduce__(self) -> tuple[Any, ...]:
        return BuiltinEngine, (self._model, self._timeline)

    def simulate(
        self, schedules: Sequence[Schedule], accurate: bool, snapshots: Sequence[float] = ()
    ) -> list[Volumes | Failure]:
        with self._lock:
            prepared = self._prepared = self._prepared or prepare(self._model)
        answers: list[Volumes | Failure] = []
        for start in range(0, len(schedules), self.batch_size):
            some = schedules[start : start + self.batch_size]
            timelines = [overlay(self._timeline, schedule, self._model.grid) for schedule in some]
            batch = Batch(prepared, timelines, [s.start_day for s in some], snapshots)
            while batch.advance(ACCURATE if accurate else CHEAP):
                watcher.get()(batch.progress)
            answers += batch.answers()
        return answers
