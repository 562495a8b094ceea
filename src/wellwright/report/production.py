"""Rates against their limits, and cumulative volumes and cash beside the baseline's."""

from collections.abc import Sequence

import numpy as np

from wellwright.field.limits import CONSTRAINTS, FieldRate
from wellwright.field.production import (
    GAS_IN,
    GAS_OUT,
    LIQUID_OUT,
    OIL_OUT,
    WATER_IN,
    WATER_OUT,
    Stream,
)
from wellwright.folder.arrays import Floats, PlanVolumes
from wellwright.folder.summary import LimitSummary, UnitLabels, bound_of
from wellwright.report.charts import (
    GAS,
    LIMIT,
    LONGEST_LEGEND,
    OIL,
    PLAN,
    START,
    WATER,
    Chart,
    Scale,
    Trace,
    axis,
    band,
    chart,
    day_axis,
    line,
    series_colour,
)
from wellwright.wording import figure

MOST_WELLS = 40  # in one chart


def _volumes(stream: Stream, flows: PlanVolumes) -> Floats:
    parts = [getattr(flows, part) for part in stream.parts]
    return sum((part for part in parts if part is not None), np.zeros_like(flows.oil))


def _colour(stream: Stream) -> str:
    return GAS if stream.unit == "gas" else {OIL_OUT: OIL, LIQUID_OUT: PLAN}.get(stream, WATER)


def field_rate_charts(
    flows: PlanVolumes, limits: Sequence[LimitSummary], units: UnitLabels
) -> list[Chart]:
    charts = []
    kinds = {limit.name: CONSTRAINTS[limit.name] for limit in limits}
    limited = {kind.stream: name for name, kind in kinds.items() if isinstance(kind, FieldRate)}
    for stream in dict.fromkeys((OIL_OUT, LIQUID_OUT, WATER_IN, GAS_OUT, GAS_IN, *limited)):
        rates = flows.rates(_volumes(stream, flows)).sum(axis=2)
        bounds = _limit_lines(limited.get(stream, ""), limits, flows)
        if rates.any() or bounds:
            traces = _ensemble(_edges(flows), _held(rates), _colour(stream), "vh")
            scale = axis(f"{getattr(units, stream.unit)}/day", rangemode="tozero")
            charts.append(_timed(f"Field {stream.name}", traces + bounds, flows, scale))
    return charts


def well_rate_charts(
    flows: PlanVolumes, limits: Sequence[LimitSummary], units: UnitLabels
) -> list[Chart]:
    charts = []
    for stream in (OIL_OUT, WATER_IN, GAS_OUT, GAS_IN):
        rates = flows.rates(_volumes(stream, flows)).mean(axis=0)
        if rates.any():
            traces, note = _by_well(flows, rates, rates.sum(axis=0), "The mean")
            scale = axis(f"{getattr(units, stream.unit)}/day", rangemode="tozero")
            charts.append(_timed(f"{stream.name.capitalize()} by well", traces, flows, scale, note))
    liquid = flows.rates(_volumes(LIQUID_OUT, flows))
    if liquid.any():
        with np.errstate(invalid="ignore"):
            water_cut = np.fmax.reduce(flows.rates(flows.water) / liquid, axis=0)
        traces, note = _by_well(flows, water_cut, liquid.sum(axis=(0, 1)), "The highest")
        traces += _limit_lines("well_water_cut", limits, flows)
        scale = axis("Water / liquid", range=[-0.01, 1.01])
        charts.insert(1, _timed("Water cut by well", traces, flows, scale, note))
    return charts


def cumulative_charts(
    flows: PlanVolumes, name: str, reference: PlanVolumes | None, units: UnitLabels
) -> list[Chart]:
    plans = [flows, reference] if reference else [flows]
    charts = [_beside("Cumulative discounted cash flow", name, plans, [p.cash for p in plans], "$")]
    for stream in (OIL_OUT, WATER_OUT, WATER_IN, GAS_OUT, GAS_IN):
        totals = [_volumes(stream, plan).sum(axis=2) for plan in plans]
        if any(total.any() for total in totals):
            title = f"Cumulative {stream.name}"
            charts.append(
                _beside(title, name, plans, totals, getattr(units, stream.unit), _colour(stream))
            )
    return charts


def _beside(
    title: str,
    name: str,
    plans: list[PlanVolumes],
    totals: list[Floats],
    unit: str,
    colour: str = PLAN,
) -> Chart:
    scale = Scale.of(np.concatenate(totals, axis=None), unit)
    curves = [np.pad(scale(total), ((0, 0), (1, 0))) for total in totals]
    traces = _ensemble(_edges(plans[0]), curves[0], colour, "linear")
    if len(plans) > 1:
        traces.append(line(name, _edges(plans[1]), curves[1].mean(0), START, dash="dash"))
    return _timed(title, traces, plans[0], axis(scale.unit))


def _ensemble(days: Floats, curves: Floats, colour: str, shape: str) -> list[Trace]:
    """One curve per realization, as their mean inside their range."""
    if len(curves) == 1:
        return [line("Plan", days, curves[0], colour, shape=shape)]
    spread = band("Range", days, curves.min(axis=0), curves.max(axis=0), colour, shape)
    return [*spread, line("Mean", days, curves.mean(axis=0), colour, shape=shape)]


def _by_well(
    flows: PlanVolumes, values: Floats, sizes: Floats, statistic: str
) -> tuple[list[Trace], str]:
    """A line for each of the largest wells, and a note on what the lines are."""
    flowing = np.flatnonzero(sizes > 0)
    shown = np.sort(flowing[np.argsort(-sizes[flowing], kind="stable")[:MOST_WELLS]])
    days, held = _edges(flows), _held(values.T)
    traces = [
        line(str(flows.wells[well]), days, held[well], series_colour(well), shape="vh", width=1.6)
        for well in shown
    ]
    notes = [f"{statistic} over the realizations."] if len(flows.oil) > 1 else []
    if len(shown) >= LONGEST_LEGEND:
        notes.append("Point at a line for its well's name.")
    if len(shown) < len(flowing):
        notes.append(f"The {len(shown)} largest of {len(flowing)} wells.")
    return traces, " ".join(notes)


def _limit_lines(name: str, limits: Sequence[LimitSummary], flows: PlanVolumes) -> list[Trace]:
    return [
        line(
            f"{bound_of(limit)[0].capitalize()} {figure(bound_of(limit)[1], 6)}",
            [limit.from_day, flows.days[-1]],
            [bound_of(limit)[1]] * 2,
            LIMIT,
            dash="dash",
            width=1.5,
        )
        for limit in limits
        if limit.name == name
    ]


def _timed(title: str, traces: list[Trace], flows: PlanVolumes, y: Trace, note: str = "") -> Chart:
    return chart(title, traces, day_axis(flows.days[-1]), y, note)


def _edges(flows: PlanVolumes) -> Floats:
    return np.append(0.0, flows.days)


def _held(rates: Floats) -> Floats:
    """A rate is an average over its step, so the first one holds from day 0."""
    return np.concatenate([rates[:, :1], rates], axis=1)
