"""Which limit holds each well: through time, and in each control period."""

from typing import NamedTuple

import numpy as np

from wellwright.folder.arrays import Floats, PlanVolumes
from wellwright.folder.summary import PlanSummary, Summary
from wellwright.report.charts import GAS, OIL, PLAN, START, WATER, Chart, line, unlisted
from wellwright.report.clock import Clock
from wellwright.report.operations import MOST_WELLS, bars, spans_of, well_rows
from wellwright.report.uncertainty import weights_of
from wellwright.simulators.engine import ActingLimit

LIMITS = {
    ActingLimit.BHP: ("BHP", "#e0a100"),
    ActingLimit.THP: ("THP", "#cc79a7"),
    ActingLimit.OIL_RATE: ("Oil rate", OIL),
    ActingLimit.WATER_RATE: ("Water rate", WATER),
    ActingLimit.GAS_RATE: ("Gas rate", GAS),
    ActingLimit.LIQUID_RATE: ("Liquid rate", PLAN),
    ActingLimit.RESERVOIR_RATE: ("Reservoir rate", "#00a6a6"),
    ActingLimit.GROUP: ("Group or facility", "#6a3d9a"),
    ActingLimit.OTHER: ("Other", START),
    ActingLimit.SHUT: ("Not flowing", "#e3e7eb"),
}
LEAST_SHARE = 0.005  # of a period, for a limit to be named


class ActingLimits(NamedTuple):
    chart: Chart
    table: dict[str, list[str]]  # by well, then by period


def acting_limits(plan: PlanSummary, flows: PlanVolumes, summary: Summary) -> ActingLimits | None:
    if flows.acting_limit is None:
        return None
    flowing = np.flatnonzero((flows.acting_limit != ActingLimit.SHUT).any(axis=(0, 1)))
    if not len(flowing):
        return None
    acting, weights = flows.acting_limit[..., flowing], weights_of(summary.realizations)
    shares = np.array([np.tensordot(weights, acting == limit, 1) for limit in LIMITS])
    names = flows.wells[flowing].tolist()
    lengths = np.diff(flows.days, prepend=0.0)
    periods = np.searchsorted(np.cumsum(summary.periods), flows.days - lengths / 2)
    within = (periods == np.arange(len(summary.periods))[:, None]) * lengths
    drill_days = {well.name: well.drill_day for well in plan.wells}
    opens = np.array([drill_days.get(name) or 0.0 for name in names])
    # A well that opens within a step does not flow for all of it.
    of_time = shares * np.clip((flows.days[:, None] - opens) / lengths[:, None], 0, 1)
    of_time[[*LIMITS].index(ActingLimit.SHUT)] += 1 - of_time.sum(axis=0)
    by_period = np.einsum("ps,lsw->wpl", within / within.sum(axis=1, keepdims=True), of_time)
    table = {name: [*map(_words, own)] for name, own in zip(names, by_period, strict=True)}
    return ActingLimits(_chart(shares, names, opens, flows.days, summary), table)


def _words(shares: Floats) -> str:
    labels = [label for label, _ in LIMITS.values()]
    order = [n for n in np.argsort(-shares, kind="stable") if shares[n] >= LEAST_SHARE]
    if shares[order[0]] > 0.995:
        return labels[order[0]]
    return ", ".join(f"{labels[n]} {shares[n]:.0%}" for n in order)


def _chart(
    shares: Floats, names: list[str], opens: Floats, days: Floats, summary: Summary
) -> Chart:
    usual = shares.argmax(axis=0).T[:MOST_WELLS]
    traces = []
    for number, (limit, (label, colour)) in enumerate(LIMITS.items()):
        spans = [
            (row, max(first, opens[row]), last)
            for row, steps in enumerate(usual)
            for first, last in spans_of(steps == number, days)
            if last > opens[row]
        ]
        if limit == ActingLimit.SHUT:
            spans += [(row, 0.0, day) for row, day in enumerate(opens[:MOST_WELLS]) if day]
        if spans:
            traces.append(bars(label, spans, colour, width=15))
    if len(ends := np.cumsum(summary.periods)[:-1]):
        rows = np.tile([-1, len(usual), np.nan], len(ends))
        rules = line("", np.repeat(ends, 3), rows, "#57626e", width=0.7, dash="dot")
        traces.append(unlisted(rules) | {"hoverinfo": "skip"})
    notes = ["At the end of each report step."]
    notes += ["The most common over the realizations."] * (len(summary.realizations) > 1)
    notes += ["Dotted lines part the control periods."] * bool(len(ends))
    notes += [f"The first {MOST_WELLS} wells."] * (len(names) > MOST_WELLS)
    title, layout = "The limit that holds each well", well_rows(names[:MOST_WELLS])
    return Clock.of(summary).chart(title, traces, note=" ".join(notes), **layout)
