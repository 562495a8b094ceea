"""The drilling timeline and the wells' controls."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from wellwright.field.calendar import SAME_DAY
from wellwright.field.controls import CONTROL_KINDS, ControlInterval
from wellwright.folder.arrays import Floats, PlanVolumes
from wellwright.folder.summary import PlanSummary, Summary, WellSummary
from wellwright.report.charts import (
    CHOICE,
    CLOUD,
    WELL_COLOURS,
    Chart,
    Trace,
    axis,
    dots,
    line,
    plain,
    unlisted,
)
from wellwright.report.clock import Clock
from wellwright.report.labels import is_drilled
from wellwright.wording import figure

MOST_WELLS = 48  # in charts; the table has them all

Bar = tuple[int, float, float]  # its row, first day and last day


class ControlSeries(NamedTuple):
    """One well's pressure or rate, for as long as it is of one type and in one unit."""

    well: WellSummary
    type: str
    kind: str  # a key of `CONTROL_KINDS`
    unit: str
    intervals: Sequence[ControlInterval]

    @property
    def label(self) -> str:
        return f"{CONTROL_KINDS[self.kind].label}, {self.unit}"

    @property
    def values(self) -> list[float]:
        return [getattr(interval, self.kind) for interval in self.intervals]

    def during(self, first: float, last: float) -> str:
        """Its entry in the table of periods."""
        if found := _within(self.intervals, first, last):
            return figure(getattr(found[-1], self.kind), 5)
        return "shut" if _is_shut(self.well, first, last) else "–"


def _within(
    intervals: Sequence[ControlInterval], first: float, last: float
) -> list[ControlInterval]:
    return [i for i in intervals if min(i.to_day, last) - max(i.from_day, first) > SAME_DAY]


def _is_shut(well: WellSummary, first: float, last: float) -> bool:
    return any(interval.open is False for interval in _within(well.controls, first, last))


def openings(plan: PlanSummary, periods: Sequence[tuple[float, float]]) -> dict[str, list[str]]:
    """For each well that the plan opens and shuts by period, what it is in each."""

    def state(well: WellSummary, first: float, last: float) -> str:
        if not _within(well.controls, first, last):
            return "–"
        return "shut" if _is_shut(well, first, last) else "open"

    return {
        well.name: [state(well, *period) for period in periods]
        for well in plan.wells
        if any(interval.open is not None for interval in well.controls)
    }


def timeline(plan: PlanSummary, flows: PlanVolumes | None, summary: Summary) -> Chart | None:
    """A row per well: when it is drilled, and when it flows. The deck's own come last."""
    clock = Clock.of(summary)
    every = sorted(plan.wells, key=lambda well: (not is_drilled(well), well.drill_day or 0))
    every += flowing_deck_wells(summary, flows) if flows else []
    if not (wells := every[:MOST_WELLS]):
        return None
    groups: dict[str, list[Bar]] = defaultdict(list)
    for row, well in enumerate(wells):
        if well.drill_day is not None and (time := well.drill_time):
            groups["Drilling"].append((row, well.drill_day - time, well.drill_day))
        for kind, first, last in _flowing(well, flows, clock):
            groups["Injecting" if kind == "injector" else "Producing"].append((row, first, last))
    names = [well.name for well in wells]
    for rig in summary.rigs or ():
        if gaps := [(len(names), first, last) for first, last in rig.unavailable]:
            groups["Rig away"] += gaps
            names.append(rig.name)
    colours = {
        "Drilling": CHOICE,
        "Producing": WELL_COLOURS["producer"],
        "Injecting": WELL_COLOURS["injector"],
        "Rig away": CLOUD,
    }
    traces = [bars(name, groups[name], colour) for name, colour in colours.items() if groups[name]]
    if opened := [(w.drill_day, row) for row, w in enumerate(wells) if w.drill_day is not None]:
        days, rows = np.transpose(opened)
        mark = dots("Opens", days, rows, "white", symbol="diamond", size=11, line={"width": 2})
        traces.append(mark | {"hoverinfo": "x"})
    note = f"The first {MOST_WELLS} wells." if len(every) > MOST_WELLS else ""
    return clock.chart("Timeline", traces, note=note, margin=0.02, **well_rows(names))


def bars(name: str, spans: Sequence[Bar], colour: str, width: float = 10) -> Trace:
    ends = [((first, row), (last, row), (np.nan, np.nan)) for row, first, last in spans]
    days, rows = np.reshape(ends, (-1, 2)).T
    return line(name, days, rows, colour, width=width) | {"hoverinfo": "x+name"}


def well_rows(names: Sequence[str]) -> dict[str, Any]:
    """The y axis and the height of a chart with a row for each name."""
    ticks = {"tickvals": [*range(len(names))], "ticktext": [*map(plain, names)]}
    y = {**ticks, "range": [len(names) - 0.4, -0.6], "zeroline": False, "showline": False}
    return {"y": y, "height": 90 + (26 if len(names) < 12 else 21) * len(names)}


def spans_of(steps: NDArray[np.bool_], days: Floats) -> list[list[float]]:
    """The first and last day of each run of marked report steps."""
    changes = np.append(0.0, days)[np.flatnonzero(np.diff(steps, prepend=0, append=0))]
    return changes.reshape(-1, 2).tolist()


def flowing_deck_wells(summary: Summary, flows: PlanVolumes) -> list[WellSummary]:
    """Of those that the case does not name."""
    clock = Clock.of(summary)
    return [well for well in summary.deck_wells if _flowing(well, flows, clock)]


def _flowing(
    well: WellSummary, flows: PlanVolumes | None, clock: Clock
) -> list[tuple[str, float, float]]:
    """The type and the span of each time that the well flows in any realization."""
    opens = well.drill_day or 0.0
    if flows is None:
        return [(well.type, opens, clock.horizon)]
    found = []
    for kind, volumes in (
        ("producer", (flows.oil, flows.water, flows.gas)),
        ("injector", (flows.injected_water, flows.injected_gas)),
    ):
        own = [flows.rates(v[..., flows.wells == well.name]) for v in volumes if v is not None]
        flowing = np.asarray((np.array(own) > 0).any(axis=(0, 1, 3)))
        found += [(kind, max(first, opens), last) for first, last in spans_of(flowing, flows.days)]
    return found


def controls(plan: PlanSummary, flows: PlanVolumes | None, summary: Summary) -> list[ControlSeries]:
    return [found for well in plan.wells for found in _well_controls(well, flows, summary)]


def _well_controls(
    well: WellSummary, flows: PlanVolumes | None, summary: Summary
) -> Iterator[ControlSeries]:
    units, only_gas = summary.units, _injects_gas(well, flows)
    for kind, declared in CONTROL_KINDS.items():
        series = defaultdict(list)
        for interval in well.controls:
            if getattr(interval, kind) is not None:
                injects = interval.injects
                gas = kind == "gas_rate" or (injects == "gas" if injects else only_gas)
                rate = f"{units.gas if gas else units.liquid}/day"
                rate += " of gas" if gas and kind == "rate" else ""
                unit = units.pressure if declared.pressure else rate
                series["injector" if injects else well.type, unit].append(interval)
        for (role, unit), intervals in series.items():
            yield ControlSeries(well, role, kind, unit, intervals)


def _injects_gas(well: WellSummary, flows: PlanVolumes | None) -> bool:
    if flows is None or flows.injected_gas is None or well.type != "injector":
        return False
    # The rate of a well that injects both in turn is its water's.
    own = flows.wells == well.name
    return bool(flows.injected_gas[:, -1, own].any() and not flows.injected_water[:, -1, own].any())


def control_charts(every: list[ControlSeries], clock: Clock) -> list[Chart]:
    """A chart per control that changes. Like controls share a scale, so that the wells compare."""
    steered = {(c.type, c.label) for c in every if len(set(c.values)) > 1}
    shown = [c for c in every if (c.type, c.label) in steered][:MOST_WELLS]
    charts = []
    for control in shown:
        peers = [c for c in shown if (c.type, c.label) == (control.type, control.label)]
        scale = _common_axis(control.label, [level for c in peers for level in c.values])
        days, values = _steps(control)
        trace = unlisted(line(control.well.name, days, values, WELL_COLOURS[control.type]))
        charts.append(
            clock.chart(f"{control.well.name}, {control.type}", [trace], scale, height=230)
        )
    return charts


def _steps(control: ControlSeries) -> Floats:
    """Days and values, with a gap where the control does not hold."""
    points: list[tuple[float, float]] = []
    for interval, value in zip(control.intervals, control.values, strict=True):
        if points and interval.from_day > points[-1][0] + SAME_DAY:
            points.append((np.nan, np.nan))
        points += [(interval.from_day, value), (interval.to_day, value)]
    return np.transpose(points)


def _common_axis(label: str, levels: list[float]) -> Trace:
    low, high = min(levels), max(levels)
    margin = max(0.1 * (high - low), 0.01 * high)
    return axis(label, range=[low - margin, high + margin], nticks=6)
