"""The table of volumes, cash flow and recovery factor by year."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from wellwright.field.production import GAS_IN, GAS_OUT, OIL_OUT, WATER_IN, WATER_OUT, Stream
from wellwright.folder.arrays import Floats, PlanVolumes
from wellwright.folder.cash_flow import cash_flow
from wellwright.folder.reading import StoredRun
from wellwright.folder.summary import PlanSummary
from wellwright.report.charts import Scale
from wellwright.report.clock import Clock
from wellwright.report.production import volumes_of
from wellwright.report.uncertainty import weights_of

STREAMS = {
    "liquid": {"Oil": OIL_OUT, "Water": WATER_OUT, "Water injected": WATER_IN},
    "gas": {"Gas": GAS_OUT, "Gas injected": GAS_IN},
}
REVENUE, CAPITAL = ("oil_price", "gas_price"), ("well_cost", "abandonment_cost")


class YearlyColumn(NamedTuple):
    label: str
    unit: str
    entries: list[str]  # for each year, and then for them all


class YearlyTable(NamedTuple):
    years: list[str]
    volumes: list[YearlyColumn]
    money: list[YearlyColumn]


def yearly_table(plan: PlanSummary, flows: PlanVolumes, record: StoredRun) -> YearlyTable:
    """Means over the realizations. A report step is shared between years by its days."""
    years, edges = Clock.of(record.summary).years()
    weights = weights_of(plan.realizations)

    def at_edges(cumulative: Floats, first: float = 0.0) -> Floats:
        return np.interp(edges, np.append(0.0, flows.days), np.append(first, weights @ cumulative))

    def by_year(stream: Stream, plan_flows: PlanVolumes) -> Floats:
        return np.diff(at_edges(volumes_of(stream, plan_flows).sum(axis=2)))

    columns: list[YearlyColumn] = []
    baseline = record.flows(record.summary.baseline_plan)
    for unit, streams in STREAMS.items():
        volumes = {label: by_year(stream, flows) for label, stream in streams.items()}
        if unit == "liquid" and baseline and baseline.oil.any():
            gain = volumes["Oil"] - by_year(OIL_OUT, baseline)
            volumes = {"Oil": volumes["Oil"], "Gain in oil": gain} | volumes
        columns += _columns(volumes, getattr(record.summary.units, unit))
    if (factor := flows.recovery_factor()) is not None:
        ends = 100 * at_edges(factor, _first_factor(flows, weights))[1:]
        columns.append(
            YearlyColumn("Recovery factor", "%", [f"{end:.1f}" for end in (*ends, ends[-1])])
        )
    return YearlyTable(years, columns, [*_columns(_money(plan, flows, record, weights), "$")])


def _first_factor(flows: PlanVolumes, weights: Floats) -> float:
    if flows.earlier_oil is None or flows.oil_in_place is None:
        return 0.0
    return float(weights @ (flows.earlier_oil / flows.oil_in_place))


def _money(
    plan: PlanSummary, flows: PlanVolumes, record: StoredRun, weights: Floats
) -> dict[str, Floats]:
    summary = record.summary
    _, items, discounted = cash_flow(summary, plan, flows).by_year()
    capital = "Wells and abandonment" if np.any(items.get("abandonment_cost", 0)) else "Well costs"
    groups = {name: np.zeros(discounted.shape[1]) for name in ("Revenue", "Running costs", capital)}
    for key, amounts in items.items():
        name = "Revenue" if key in REVENUE else capital if key in CAPITAL else "Running costs"
        groups[name] += weights @ amounts
    groups |= {"Cash flow": np.sum([*groups.values()], axis=0), "Discounted": weights @ discounted}
    if (
        summary.baseline_plan
        and (before := record.flows(summary.baseline_plan))
        and before.cash.any()
    ):
        *_, left_alone = cash_flow(summary, summary.baseline_plan, before).by_year()
        groups["Gain, discounted"] = weights @ (discounted - left_alone)
    return groups


def _columns(figures: dict[str, Floats], unit: str) -> Iterator[YearlyColumn]:
    """With the same multiple and digits, so that they compare. A small gain gets more digits."""
    scale = Scale.of([*figures.values()], unit)
    for label, values in figures.items():
        if values.any():
            is_gain, scaled = label.startswith("Gain"), scale(values)
            largest = np.abs(scaled if is_gain else scale([*figures.values()])).max()
            decimals = int(np.clip(2 - np.floor(np.log10(largest)), 0, 3))
            style = f"{'+' * is_gain},.{decimals}f"
            entries = [
                format(value, style).replace("-", "−") if round(value, decimals) else "0"
                for value in (*scaled, scaled.sum())
            ]
            yield YearlyColumn(label, scale.unit, entries)
