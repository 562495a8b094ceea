"""One vector of timelines, from day 0 to their volumes."""

from collections.abc import Callable, Sequence
from typing import Protocol

import numpy as np

from wellwright.deck.model import Model
from wellwright.deck.wells.timeline import Timeline
from wellwright.simulators.builtin.ordering import Ordering
from wellwright.simulators.builtin.records import (
    FINISHED,
    Reports,
    Wells,
    pack_reports,
    pack_wells,
)
from wellwright.simulators.engine import Failure, Volumes

WIDE, NARROW = 16, 4  # lanes. Both give the same bits, and a few plans are quicker in the narrow.


class Scheme(Protocol):
    """A way to take time steps on one model. All of the model's batches share it."""

    model: Model
    ordering: Ordering
    reference_pressure: float  # the kernels' pressures count from here

    def start(
        self, width: int, wells: Wells, reports: Reports, accurate: bool
    ) -> Callable[[], bool]:
        """A function that simulates for a moment, and says whether there is more to do."""


class Batch:
    def __init__(
        self,
        scheme: Scheme,
        timelines: Sequence[Timeline],
        start_days: Sequence[float],
        accurate: bool,
        snapshots: Sequence[float] = (),
    ) -> None:
        self.scheme, self.timelines = scheme, timelines
        place, cells = scheme.ordering.place, len(scheme.ordering.order)
        self.wells = pack_wells(timelines, scheme.model.grid, place, scheme.reference_pressure)
        days = [(start, *t.report_days) for start, t in zip(start_days, timelines, strict=True)]
        self.reports = pack_reports(days, self.wells.state.shape[1], snapshots, cells)
        width = NARROW if len(timelines) <= NARROW else WIDE
        self.advance = scheme.start(width, self.wells, self.reports, accurate)

    @property
    def progress(self) -> float:
        """The share of its days that the slowest lane has behind it."""
        last_days = [timeline.report_days[-1] for timeline in self.timelines]
        return float(min(self.reports.clocks["day"] / last_days))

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
        return volumes
