"""Rates and pressures against their limits, and cumulative volumes and cash."""

from collections.abc import Callable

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
from wellwright.folder.reading import StoredRun
from wellwright.folder.summary import PlanSummary, bound_of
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
    line,
    series_colour,
)
from wellwright.report.clock import Clock
from wellwright.report.labels import reference
from wellwright.report.uncertainty import weights_of
from wellwright.wording import figure

MOST_WELLS = 40  # in one chart
FACILITIES = {
    OIL_OUT: "oil_rate",
    LIQUID_OUT: "liquid_rate",
    WATER_OUT: "water_rate",
    GAS_OUT: "gas_rate",
    WATER_IN: "water_injection_rate",
}


def volumes_of(stream: Stream, flows: PlanVolumes) -> Floats:
    parts = [getattr(flows, part) for part in stream.parts]
    return sum((part for part in parts if part is not None), np.zeros_like(flows.oil))


def _colour(stream: Stream) -> str:
    return GAS if stream.unit == "gas" else {OIL_OUT: OIL, LIQUID_OUT: PLAN}.get(stream, WATER)


class ProductionCharts:
    """Of one plan. Those of the field have the baseline beside it."""

    def __init__(self, plan: PlanSummary, flows: PlanVolumes, record: StoredRun) -> None:
        summary = record.summary
        self._flows, self._limits, self._units = flows, plan.constraints, summary.units
        self._clock, self._weights = Clock.of(summary), weights_of(plan.realizations)
        self._reference_name, beside = reference(summary)
        self._reference = record.flows(beside)
        self._facilities = summary.facilities or {}
        self._edges = np.append(0.0, flows.days)

    def cumulative(self) -> list[Chart]:
        charts = [self._total("Cumulative discounted cash flow", lambda p: p.cash, "$", PLAN)]
        for stream in (OIL_OUT, WATER_OUT, WATER_IN, GAS_OUT, GAS_IN):
            if any(
                plan and volumes_of(stream, plan).any() for plan in (self._flows, self._reference)
            ):
                charts.append(self._stream_total(stream))
        return charts

    def field_rates(self) -> list[Chart]:
        streams = (OIL_OUT, LIQUID_OUT, WATER_OUT, WATER_IN, GAS_OUT, GAS_IN)
        return [found for stream in streams if (found := self._field_rate(stream))]

    def well_rates(self) -> list[Chart]:
        flows, charts = self._flows, []
        for stream in (OIL_OUT, WATER_IN, GAS_OUT, GAS_IN):
            rates = self._mean(flows.rates(volumes_of(stream, flows)))
            if rates.any():
                scale = Scale.of_rate(rates, getattr(self._units, stream.unit))
                traces, note = self._by_well(scale(rates), rates.sum(axis=0), "The mean")
                title = f"{stream.name.capitalize()} by well"
                charts.append(self._clock.chart(title, traces, _from_zero(scale.unit), note))
        liquid = flows.rates(volumes_of(LIQUID_OUT, flows))
        if liquid.any():
            with np.errstate(invalid="ignore"):
                water_cut = np.fmax.reduce(flows.rates(flows.water) / liquid, axis=0)
            traces, note = self._by_well(water_cut, liquid.sum(axis=(0, 1)), "The highest")
            traces += self._limit_lines("well_water_cut")
            y = axis("Water / liquid", range=[-0.01, 1.01])
            charts.insert(1, self._clock.chart("Water cut by well", traces, y, note))
        if flows.gas is not None and flows.gas.any() and flows.oil.any():
            gas, oil = (self._mean(flows.rates(volume)) for volume in (flows.gas, flows.oil))
            ratio = gas / np.where(oil > 1e-6 * oil.max(), oil, np.nan)
            traces, note = self._by_well(ratio, oil.sum(axis=0), "The ratio of the means")
            y = _from_zero(f"{self._units.gas}/{self._units.liquid}")
            charts.append(self._clock.chart("Gas–oil ratio by well", traces, y, note))
        return charts

    def pressures(self) -> list[Chart]:
        flows, y, charts = self._flows, axis(self._units.pressure), []
        if (pressure := flows.field_pressure) is not None:
            traces = self._ensemble(flows.days, pressure, PLAN, "linear")
            if self._reference and (before := self._reference.field_pressure) is not None:
                traces.append(self._beside(flows.days, before, "linear"))
            traces += self._limit_lines("field_pressure")
            charts.append(self._clock.chart("Field pressure", traces, y))
        for values, title in ((flows.bhp, "Bottom-hole"), (flows.thp, "Tubing-head")):
            if values is not None and np.isfinite(values).any():
                with np.errstate(invalid="ignore"):
                    mean = self._mean(np.nan_to_num(values)) / self._mean(np.isfinite(values))
                sizes = np.isfinite(mean).sum(axis=0)
                traces, note = self._by_well(mean, sizes, "The mean, while it flows,", held=False)
                charts.append(self._clock.chart(f"{title} pressure by well", traces, y, note))
        return charts

    def _mean(self, values: Floats) -> Floats:
        return np.tensordot(self._weights, values, 1)

    def _field_rate(self, stream: Stream) -> Chart | None:
        def rates(plan: PlanVolumes) -> Floats:
            return _held(plan.rates(volumes_of(stream, plan)).sum(axis=2))

        own = rates(self._flows)
        scale = Scale.of_rate(own, getattr(self._units, stream.unit))
        bounds = [
            trace
            for name, kind in CONSTRAINTS.items()
            if isinstance(kind, FieldRate) and kind.stream == stream
            for trace in self._limit_lines(name, scale.size)
        ]
        if (cap := self._facilities.get(FACILITIES.get(stream, ""))) is not None:
            bounds.append(self._level(f"Capacity {figure(cap, 6)}", 0.0, cap / scale.size, "dot"))
        if not (own.any() or bounds):
            return None
        traces = self._ensemble(self._edges, scale(own), _colour(stream), "vh")
        if self._reference and (before := rates(self._reference)).any():
            traces.append(self._beside(self._edges, scale(before), "vh"))
        return self._clock.chart(f"Field {stream.name}", traces + bounds, _from_zero(scale.unit))

    def _stream_total(self, stream: Stream) -> Chart:
        return self._total(
            f"Cumulative {stream.name}",
            lambda plan: volumes_of(stream, plan).sum(axis=2),
            getattr(self._units, stream.unit),
            _colour(stream),
        )

    def _total(
        self, title: str, total: Callable[[PlanVolumes], Floats], unit: str, colour: str
    ) -> Chart:
        plans = filter(None, (self._flows, self._reference))
        totals = [np.pad(total(plan), ((0, 0), (1, 0))) for plan in plans]
        scale = Scale.of(np.concatenate(totals, axis=None), unit)
        traces = self._ensemble(self._edges, scale(totals[0]), colour, "linear")
        traces += [self._beside(self._edges, scale(before), "linear") for before in totals[1:]]
        return self._clock.chart(title, traces, axis(scale.unit), height=250)

    def _ensemble(self, days: Floats, curves: Floats, colour: str, shape: str) -> list[Trace]:
        """One curve per realization, as their mean inside their range."""
        if len(curves) == 1:
            return [line("Plan", days, curves[0], colour, shape=shape)]
        spread = band("Range", days, curves.min(axis=0), curves.max(axis=0), colour, shape)
        return [*spread, line("Mean", days, self._mean(curves), colour, shape=shape)]

    def _beside(self, days: Floats, curves: Floats, shape: str) -> Trace:
        mean = self._mean(curves)
        return line(self._reference_name, days, mean, START, dash="dash", shape=shape, width=1.6)

    def _by_well(
        self, values: Floats, sizes: Floats, statistic: str, held: bool = True
    ) -> tuple[list[Trace], str]:
        """A line for each of the largest wells, and a note on what the lines are."""
        flowing = np.flatnonzero(sizes > 0)
        shown = np.sort(flowing[np.argsort(-sizes[flowing], kind="stable")[:MOST_WELLS]])
        days, curves = (self._edges, _held(values.T)) if held else (self._flows.days, values.T)
        style = {"shape": "vh" if held else "linear", "width": 1.6}
        traces = [
            line(str(self._flows.wells[well]), days, curves[well], series_colour(well), **style)
            for well in shown
        ]
        notes = [f"{statistic} over the realizations."] if len(self._weights) > 1 else []
        if len(shown) >= LONGEST_LEGEND:
            notes.append("Point at a line for its well's name.")
        if len(shown) < len(flowing):
            notes.append(f"The {len(shown)} largest of {len(flowing)} wells.")
        return traces, " ".join(notes)

    def _limit_lines(self, name: str, size: float = 1.0) -> list[Trace]:
        limits = [(limit, *bound_of(limit)) for limit in self._limits if limit.name == name]
        return [
            self._level(f"{side.capitalize()} {figure(at, 6)}", limit.from_day, at / size, "dash")
            for limit, side, at in limits
        ]

    def _level(self, name: str, first_day: float, value: float, dash: str) -> Trace:
        return line(name, [first_day, self._edges[-1]], [value] * 2, LIMIT, dash=dash, width=1.5)


def _from_zero(unit: str) -> Trace:
    return axis(unit, rangemode="tozero")


def _held(rates: Floats) -> Floats:
    """A rate is an average over its step, so the first one holds from day 0."""
    return np.concatenate([rates[:, :1], rates], axis=1)
