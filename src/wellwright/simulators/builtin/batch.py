"""One vector of timelines, from day 0 or from a restart to their volumes."""

from collections.abc import Sequence
from typing import NamedTuple, Protocol

import numpy as np

from wellwright.deck.model import Model
from wellwright.deck.wells.timeline import Timeline
from wellwright.simulators.builtin.ordering import Ordering
from wellwright.simulators.builtin.readings import with_readings
from wellwright.simulators.builtin.records import (
    FINISHED,
    Reports,
    Wells,
    pack_reports,
    pack_wells,
)
from wellwright.simulators.builtin.restart import Restart, Solution, resume, store
from wellwright.simulators.engine import Failure, Volumes, watcher

WIDE, NARROW = 16, 4  # lanes. Both give the same bits, and a few plans are quicker in the narrow.


class Lane(NamedTuple):
    realization: int
    model: Model  # of that realization
    timeline: Timeline
    start_day: float
    restart: Restart | None = None  # from the start day


class Stepper(Protocol):
    def __call__(self) -> bool:
        """Simulate for a moment, and say whether there is more to do."""

    def solution(self, lane: int) -> Solution: ...


class Scheme(Protocol):
    """A way to take time steps on one ensemble. All of its batches share it."""

    model: Model  # has what the realizations have in common
    ordering: Ordering
    reference_pressure: float  # the kernels' pressures count from here

    def start(
        self, width: int, lanes: Sequence[Lane], wells: Wells, reports: Reports, accurate: bool
    ) -> Stepper: ...


class Batch:
    def __init__(
        self, scheme: Scheme, lanes: Sequence[Lane], accurate: bool, snapshots: Sequence[float] = ()
    ) -> None:
        timelines = [lane.timeline for lane in lanes]
        self.scheme, self.lanes, self.timelines = scheme, lanes, timelines
        place, cells = scheme.ordering.place, len(scheme.ordering.order)
        self.wells = pack_wells(timelines, scheme.model.grid, place, scheme.reference_pressure)
        days = [(lane.start_day, *lane.timeline.report_days) for lane in lanes]
        self.reports = pack_reports(days, self.wells.state.shape[1], snapshots, cells)
        width = NARROW if len(timelines) <= NARROW else WIDE
        for number, lane in enumerate(lanes):
            if lane.restart:
                resume(lane.restart, self.wells, self.reports, number)
        self._first_days = self.reports.clocks["day"].copy()
        self.advance = scheme.start(width, lanes, self.wells, self.reports, accurate)

    @property
    def progress(self) -> float:
        """The share of its days that the slowest lane has behind it."""
        spans = [timeline.report_days[-1] for timeline in self.timelines] - self._first_days
        return float(min((self.reports.clocks["day"] - self._first_days) / spans))

    def run(self) -> list[Volumes | Failure]:
        while self.advance():
            watcher.get()(self.progress)
        return self.answers()

    def restart(self, lane: int) -> Restart:
        count = len(self.timelines[lane].wells)
        return store(self.advance.solution(lane), self.wells, self.reports, lane, count)

    def answers(self) -> list[Volumes | Failure]:
        return [self._answer(lane, timeline) for lane, timeline in enumerate(self.timelines)]

    def _answer(self, lane: int, timeline: Timeline) -> Volumes | Failure:
        clock, place = self.reports.clocks[lane], self.scheme.ordering.place
        totals = self.reports.volumes[lane, :, : clock["reports"], : len(timeline.wells)]
        if clock["outcome"] != FINISHED or not np.isfinite(totals).all():
            return Failure(f"the built-in engine did not converge on day {clock['day']:g}")
        water, oil, gas, injected_water, injected_gas = totals[:, 1:] - totals[:, :1]
        names = tuple(well.name for well in timeline.wells)
        volumes = Volumes(names, oil, water, injected_water)
        if self.scheme.model.fluids[0].gas:
            volumes = volumes._replace(gas=gas, injected_gas=injected_gas)
        if self.reports.snapshots.shape[1]:
            saturation = np.clip(1 - self.reports.snapshots[lane][:, place], 0, 1)
            volumes = volumes._replace(oil_saturation=np.where(place < 0, np.nan, saturation))
        model, reference = self.lanes[lane].model, self.scheme.reference_pressure
        return with_readings(volumes, self.reports, lane, timeline, model, reference)
