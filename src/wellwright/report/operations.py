"""The drilling schedule and the wells' controls."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from wellwright.field.controls import CONTROL_KINDS
from wellwright.folder.arrays import PlanVolumes
from wellwright.folder.summary import PlanSummary, Summary, WellSummary
from wellwright.report.charts import (
    WELL_COLOURS,
    Chart,
    Trace,
    axis,
    chart,
    day_axis,
    dots,
    line,
    plain,
    unlisted,
)

MOST_WELLS = 48  # in charts; the table has them all


class ControlSeries(NamedTuple):
    """One well's pressure or rate over the periods."""

    well: WellSummary
    kind: str  # a key of `CONTROL_KINDS`
    unit: str
    values: list[float | None]  # one per period of the case

    @property
    def label(self) -> str:
        return f"{CONTROL_KINDS[self.kind].label}, {self.unit}"

    @property
    def levels(self) -> set[float]:
        return {value for value in self.values if value is not None}


def schedule_chart(plan: PlanSummary, flows: PlanVolumes | None, summary: Summary) -> Chart | None:
    """A row per well: when it is drilled, and when it flows."""
    wells = sorted(plan.wells, key=lambda well: (not well.new, well.drill_day or 0))[:MOST_WELLS]
    if not wells:
        return None
    horizon = sum(summary.periods)
    traces = []
    for kind, colour in WELL_COLOURS.items():
        bars = [
            point
            for row, well in enumerate(wells)
            if well.type == kind
            for first, last in _flowing(well, flows, horizon)
            for point in ((first, row), (last, row), (np.nan, np.nan))
        ]
        if bars:
            name = "Injecting" if kind == "injector" else "Producing"
            days, rows = np.transpose(bars)
            traces.append(line(name, days, rows, colour, width=9) | {"hoverinfo": "x"})
    if drilled := [(well.drill_day or 0, row) for row, well in enumerate(wells) if well.new]:
        days, rows = np.transpose(drilled)
        mark = dots("Drilled", days, rows, "white", symbol="diamond", size=11, line={"width": 2})
        traces.append(mark | {"hoverinfo": "x"})
    names = {"tickvals": [*range(len(wells))], "ticktext": [plain(well.name) for well in wells]}
    rows_axis = {**names, "range": [len(wells) - 0.4, -0.6], "zeroline": False, "showline": False}
    note = f"The first {MOST_WELLS} wells." if len(plan.wells) > MOST_WELLS else ""
    days_axis = axis("Day", range=[-0.012 * horizon, 1.012 * horizon])
    return chart("Schedule", traces, days_axis, rows_axis, note, height=115 + 22 * len(wells))


def _flowing(
    well: WellSummary, flows: PlanVolumes | None, horizon: float
) -> list[tuple[float, float]]:
    """The spans of days in which the well flows in any realization."""
    opens = well.drill_day or 0.0
    if flows is None or well.name not in flows.wells:
        return [(opens, horizon)]
    volumes = (flows.oil, flows.water, flows.injected_water, flows.gas, flows.injected_gas)
    rates = np.array([flows.rates(volume) for volume in volumes if volume is not None])
    flowing = (rates[..., list(flows.wells).index(well.name)] > 0).any(axis=(0, 1))
    changes = np.append(0.0, flows.days)[np.flatnonzero(np.diff(flowing, prepend=0, append=0))]
    return [(max(first, opens), last) for first, last in changes.reshape(-1, 2)]


def controls(plan: PlanSummary, flows: PlanVolumes | None, summary: Summary) -> list[ControlSeries]:
    return [found for well in plan.wells for found in _well_controls(well, flows, summary)]


def _well_controls(
    well: WellSummary, flows: PlanVolumes | None, summary: Summary
) -> Iterator[ControlSeries]:
    fluid = summary.units.gas if _injects_gas(well, flows) else summary.units.liquid
    # A well that is drilled within a period has a control for the end of that period only.
    last_moments = np.cumsum(summary.periods) - 1e-6
    periods = [
        next((period for period in well.controls if period.from_day <= day < period.to_day), None)
        for day in last_moments
    ]
    for kind, declared in CONTROL_KINDS.items():
        unit = summary.units.pressure if declared.pressure else f"{fluid}/day"
        control = ControlSeries(
            well, kind, unit, [getattr(period, kind, None) for period in periods]
        )
        if control.levels:
            yield control


def _injects_gas(well: WellSummary, flows: PlanVolumes | None) -> bool:
    if flows is None or flows.injected_gas is None:
        return False
    # The rate of a well that injects both in turn is its water's.
    own = flows.wells == well.name
    return bool(flows.injected_gas[:, -1, own].any() and not flows.injected_water[:, -1, own].any())


def control_charts(every: list[ControlSeries], summary: Summary) -> list[Chart]:
    """A small chart per control. Like controls share a scale, so that the wells compare."""
    if len(summary.periods) == 1:
        return []
    steered = {(c.well.type, c.label) for c in every if len(c.levels) > 1}
    shown = [c for c in every if (c.well.type, c.label) in steered][:MOST_WELLS]
    edges = np.cumsum([0.0, *summary.periods])
    charts = []
    for control in shown:
        well = control.well
        values = np.repeat(np.array(control.values, dtype=float), 2)
        days = np.maximum(np.repeat(edges, 2)[1:-1], well.drill_day or 0)
        trace = unlisted(line(well.name, days, values, WELL_COLOURS[well.type]))
        peers = [c for c in shown if (c.well.type, c.label) == (well.type, control.label)]
        scale = _common_axis(control.label, [level for c in peers for level in c.levels])
        days_axis = day_axis(edges[-1]) | {"nticks": 4}
        charts.append(chart(f"{well.name}, {well.type}", [trace], days_axis, scale, height=160))
    return charts


def _common_axis(label: str, levels: list[float]) -> Trace:
    low, high = min(levels), max(levels)
    margin = max(0.1 * (high - low), 0.01 * high)
    return axis(label, range=[low - margin, high + margin], nticks=5)
