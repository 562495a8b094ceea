"""One vector of timelines, from day 0 to their volumes."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from wellwright.deck.model import Model
from wellwright.deck.wells.timeline import Timeline
from wellwright.simulators.builtin.clock import Pace
from wellwright.simulators.builtin.graph import Indices
from wellwright.simulators.builtin.layout import Layout, cell_order, lay_out
from wellwright.simulators.builtin.march import fill, march
from wellwright.simulators.builtin.records import FINISHED, pack_calendar, pack_wells
from wellwright.simulators.builtin.state import new_state
from wellwright.simulators.engine import Failure, Volumes

WIDE, NARROW = 16, 4  # lanes. Both give the same bits, and a few plans are quicker in the narrow.
_CELL_ROUNDS = 2_000_000  # per call of the kernel, so that Python soon hears of an interrupt


class Prepared(NamedTuple):
    """What all batches of a model share."""

    model: Model
    layout: Layout
    order: Indices  # the model's cell at each of the kernels' places
    place: Indices  # the kernels' place of each active cell of the grid


def prepare(model: Model) -> Prepared:
    order = cell_order(model)
    place = np.full(len(model.grid.active), -1, np.int32)
    place[np.flatnonzero(model.grid.active)[order]] = np.arange(len(order))
    return Prepared(model, lay_out(model, order), order, place)


class Batch:
    def __init__(
        self,
        prepared: Prepared,
        timelines: Sequence[Timeline],
        start_days: Sequence[float],
        snapshots: Sequence[float] = (),
    ) -> None:
        model, layout, order, place = self.prepared = prepared
        self.timelines = timelines
        reference = layout.tables.reference_pressure
        self.wells = pack_wells(timelines, model.grid, place, reference)
        days = [(start, *t.report_days) for start, t in zip(start_days, timelines, strict=True)]
        self.calendar = pack_calendar(days, self.wells.state.shape[1], snapshots, len(order))
        self.state = new_state(layout, NARROW if len(timelines) <= NARROW else WIDE)
        self.state.cells.pressure[:] = model.pressure[order, None] - reference
        self.state.cells.saturation[:] = model.water_saturation[order, None]
        self.state.round.step[:] = 1.0
        fill(layout, self.state)
        self.work = np.zeros(3, int)  # rounds, V-cycles, visits to cells

    def advance(self, pace: Pace) -> bool:
        """Simulate for a moment. Says whether there is more to do."""
        rounds = max(_CELL_ROUNDS // len(self.prepared.order), 1)
        work = march(self.prepared.layout, self.state, self.wells, self.calendar, pace, rounds)
        self.work += work
        return bool(work[0] == rounds)

    @property
    def progress(self) -> float:
        """The share of its days that the slowest lane has behind it."""
        last_days = [timeline.report_days[-1] for timeline in self.timelines]
        return float(min(self.calendar.clocks["day"] / last_days))

    def answers(self) -> list[Volumes | Failure]:
        return [self._answer(lane, timeline) for lane, timeline in enumerate(self.timelines)]

    def _answer(self, lane: int, timeline: Timeline) -> Volumes | Failure:
        clock, place = self.calendar.clocks[lane], self.prepared.place
        totals = self.calendar.volumes[lane, :, : clock["reports"], : len(timeline.wells)]
        if clock["outcome"] != FINISHED or not np.isfinite(totals).all():
            return Failure(f"the built-in engine did not converge on day {clock['day']:g}")
        oil, water, injected = totals[:, 1:] - totals[:, :1]
        saturation = None
        if self.calendar.snapshots.shape[1]:
            saturation = np.where(place < 0, np.nan, 1 - self.calendar.snapshots[lane][:, place])
        names = tuple(well.name for well in timeline.wells)
        return Volumes(names, oil, water, injected, oil_saturation=saturation)
