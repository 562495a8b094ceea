"""The built-in engine: a model's schedules, a vector of them at a time."""

import threading
from collections.abc import Sequence
from typing import Any

from wellwright.deck.model import Model
from wellwright.deck.wells.overlay import overlay
from wellwright.deck.wells.schedule import Schedule
from wellwright.deck.wells.timeline import Timeline
from wellwright.simulators.builtin.batch import NARROW, WIDE, Batch, Scheme
from wellwright.simulators.engine import Failure, Volumes, watcher

# Cells. Above these, fewer lanes keep a batch near a gigabyte.
_LARGE_SEQUENTIAL, _LARGE_IMPLICIT = 250_000, 120_000


class BuiltinEngine:
    name = "builtin"
    has_cheap_mode = True

    def __init__(self, model: Model, timeline: Timeline) -> None:
        self._model, self._timeline = model, timeline
        self._is_plain = _is_plain_oil_and_water(model, timeline)
        large = _LARGE_SEQUENTIAL if self._is_plain else _LARGE_IMPLICIT
        self.batch_size = WIDE if len(model.pore_volume) <= large else NARROW
        self._scheme: Scheme | None = None
        self._lock = threading.Lock()

    def __reduce__(self) -> tuple[Any, ...]:
        return BuiltinEngine, (self._model, self._timeline)

    def simulate(
        self, schedules: Sequence[Schedule], accurate: bool, snapshots: Sequence[float] = ()
    ) -> list[Volumes | Failure]:
        answers: list[Volumes | Failure] = []
        for start in range(0, len(schedules), self.batch_size):
            batch = self.batch(schedules[start : start + self.batch_size], accurate, snapshots)
            while batch.advance():
                watcher.get()(batch.progress)
            answers += batch.answers()
            del batch  # before the next one takes as much memory again
        return answers

    def batch(
        self, schedules: Sequence[Schedule], accurate: bool, snapshots: Sequence[float] = ()
    ) -> Batch:
        with self._lock:
            scheme = self._scheme = self._scheme or self._new_scheme()
        timelines = [overlay(self._timeline, schedule, self._model.grid) for schedule in schedules]
        return Batch(scheme, timelines, [s.start_day for s in schedules], accurate, snapshots)

    def _new_scheme(self) -> Scheme:
        """Only the one that is needed is imported and compiled."""
        if self._is_plain:
            from wellwright.simulators.builtin.sequential.scheme import SequentialScheme

            return SequentialScheme(self._model)
        from wellwright.simulators.builtin.implicit.scheme import ImplicitScheme

        return ImplicitScheme(self._model, self._timeline)


def _is_plain_oil_and_water(model: Model, timeline: Timeline) -> bool:
    """Whether the sequential scheme, which is the quicker, has all the physics that is needed."""
    return not (
        model.fluids[0].gas
        or model.scaling
        or model.hysteresis
        or model.aquifers
        or model.threshold_pressure is not None
        or not timeline.has_plain_wells
    )
