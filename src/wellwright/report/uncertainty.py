"""How sure the gain is. Each realization is paired with its own baseline."""

from collections.abc import Iterator, Sequence
from itertools import compress
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from wellwright.folder.arrays import Floats
from wellwright.folder.summary import PlanSummary, Realization, Summary
from wellwright.report.charts import (
    GAIN,
    LOSS,
    PLAN,
    START,
    Chart,
    Scale,
    Trace,
    axis,
    chart,
    dots,
    line,
    packed,
    plain,
    unlisted,
)
from wellwright.report.labels import objective_label
from wellwright.wording import amount, counted, objective_unit

# By the share of outcomes at or below. P10 is the low case to a statistician and the high case in
# a reserves report, so neither name is used alone.
CASES = (
    ("Low case", 0.1, "90% chance of at least this"),
    ("Middle case", 0.5, "50% chance of at least this"),
    ("High case", 0.9, "10% chance of at least this"),
)
MOST_NAMES = 24  # along an axis
ROUND_OFF = 1e-9


class Pairs(NamedTuple):
    """A plan's realizations, and the same ones under another plan if that was simulated."""

    after: Sequence[Realization]
    before: Sequence[Realization] = ()

    @property
    def weights(self) -> Floats:
        return weights_of(self.after)

    @property
    def weighted(self) -> bool:
        return bool(np.ptp(self.weights) > ROUND_OFF)

    def where(self, chosen: NDArray[np.bool_]) -> "Pairs":
        return Pairs([*compress(self.after, chosen)], [*compress(self.before, chosen)])

    def values(self, key: str) -> Floats:
        return np.array([getattr(one, key) for one in self.after])

    def baselines(self, key: str) -> Floats:
        return np.array([getattr(one, key) for one in self.before])

    def gains(self, key: str) -> Floats:
        gains = self.values(key) - self.baselines(key)
        return np.where(np.abs(gains) > ROUND_OFF * np.abs(self.values(key)), gains, 0.0)

    def mean(self, values: Floats) -> float:
        return float(self.weights @ values)

    def case(self, values: Floats, share: float) -> float:
        """The least value that has this share of the weight at or below it, as in `maximize`."""
        order = np.argsort(values, kind="stable")
        place = int(np.searchsorted(np.cumsum(self.weights[order]), share - ROUND_OFF))
        return float(values[order[min(place, len(order) - 1)]])

    @property
    def losses(self) -> int:
        return int((self.gains("npv") < 0).sum())

    @property
    def chance_of_loss(self) -> float:
        return float(self.weights[self.gains("npv") < 0].sum())


class Row(NamedTuple):
    label: str
    quantity: str  # npv or oil
    is_gain: bool
    figures: list[float]  # the worst, `CASES`, the best and the mean


class Spread(NamedTuple):
    pairs: Pairs
    held_out: NDArray[np.bool_]  # by realization
    findings: list[str]
    rows: list[Row]
    charts: list[Chart]


def weights_of(realizations: Sequence[Realization]) -> Floats:
    """They add up to 1. A subset that has no weight at all counts equally."""
    weights = np.array([1.0 if one.weight is None else one.weight for one in realizations])
    return weights / weights.sum() if weights.any() else np.ones_like(weights) / len(weights)


def paired(plan: PlanSummary, summary: Summary) -> Pairs:
    baseline = summary.baseline_plan
    return Pairs(plan.realizations, baseline.realizations if baseline else ())


def spread(plan: PlanSummary, summary: Summary) -> Spread | None:
    pairs = paired(plan, summary)
    if len(pairs.after) < 2:
        return None
    names = summary.held_out.realizations if summary.held_out else ()
    held_out = np.array([one.name in names for one in pairs.after])
    keys = ["npv", "oil"] if any(name.endswith("oil") for name in summary.maximize) else ["npv"]
    keys = keys if pairs.values("npv").any() else ["oil"]
    charts = []
    for key in keys:
        if pairs.before:
            charts.append(_gain_chart(key, pairs, held_out, summary))
        charts.append(_exceedance_chart(key, pairs, summary))
    findings = [*_findings(keys[0], pairs, held_out, summary)] if pairs.before else []
    return Spread(pairs, held_out, findings, [*_rows(pairs, held_out)], charts)


def _findings(
    key: str, pairs: Pairs, held_out: NDArray[np.bool_], summary: Summary
) -> Iterator[str]:
    def signed(gain: float) -> str:
        return ("+" if gain > 0 else "") + amount(key, gain, summary.units, 3)

    def losses(some: Pairs) -> str:
        count = int((some.gains(key) < 0).sum())
        return f"{count} of {counted(len(some.after), 'realization')}"

    gains = pairs.gains(key)
    low, middle, high = (signed(pairs.case(gains, share)) for _, share, _ in CASES)
    yield (
        f"The plan gains {low} in the low case, {middle} in the middle case and {high} in the high "
        f"case. It does worse than the deck left alone in {losses(pairs)}."
    )
    if held_out.any():
        unseen, seen = pairs.where(held_out), pairs.where(~held_out)
        yield (
            f"On the realizations that the search never saw, the mean gain is "
            f"{signed(unseen.mean(unseen.gains(key)))}, with a loss in {losses(unseen)}. On those "
            f"that it saw, it is {signed(seen.mean(seen.gains(key)))}, which may flatter a plan "
            "that was fitted to them."
        )


def _rows(pairs: Pairs, held_out: NDArray[np.bool_]) -> Iterator[Row]:
    def row(label: str, key: str, some: Pairs, is_gain: bool) -> Row:
        values = some.gains(key) if is_gain else some.values(key)
        cases = [some.case(values, share) for _, share, _ in CASES]
        figures = [float(values.min()), *cases, float(values.max()), some.mean(values)]
        return Row(label, key, is_gain, figures)

    for key, name in (("npv", "NPV"), ("oil", "oil")):
        if not pairs.values(key).any():
            continue
        if pairs.before:
            yield row(f"Gain in {name}", key, pairs, True)
        if pairs.before and held_out.any():
            yield row(f"Gain in {name}, held out only", key, pairs.where(held_out), True)
        yield row(f"Plan's {name}", key, pairs, False)


def _gain_chart(key: str, pairs: Pairs, held_out: NDArray[np.bool_], summary: Summary) -> Chart:
    gains, names = pairs.gains(key), np.array([plain(one.name) for one in pairs.after])
    order = np.argsort(gains, kind="stable")
    gains, names, kept = gains[order], names[order], held_out[order]
    scale = Scale.of(gains, objective_unit(key, summary.units))
    traces: list[Trace] = []
    for name, chosen, colour in (
        ("Loss", ~kept & (gains < 0), LOSS),
        ("Gain", ~kept & (gains >= 0), GAIN),
        ("Held out", kept, PLAN),
    ):
        if chosen.any():
            bars = {"x": packed(np.flatnonzero(chosen)), "y": packed(scale(gains[chosen]))}
            hover = {"hovertext": names[chosen].tolist(), "hoverinfo": "text+y"}
            traces.append(
                {"type": "bar", "width": 0.8, "name": name, "marker": {"color": colour}}
                | bars
                | hover
            )
    mean = scale(pairs.mean(pairs.gains(key)))
    ends = [-0.5, len(gains) - 0.5]
    traces.append(line("Mean", ends, [mean] * 2, "#222222", dash="dot", width=1.5))
    x = axis("Realizations, by rising gain", range=ends, showgrid=False, zeroline=False)
    if len(names) <= MOST_NAMES:
        x |= {"tickvals": [*range(len(names))], "ticktext": names.tolist()}
    else:
        x |= {"showticklabels": False, "ticks": ""}
    title = f"Gain in {'NPV' if key == 'npv' else key} in each realization"
    return chart(title, traces, x, axis(scale.unit), height=340, barmode="overlay")


def _exceedance_chart(key: str, pairs: Pairs, summary: Summary) -> Chart:
    scale = Scale.of(pairs.values(key), objective_unit(key, summary.units))
    traces = []
    for name, values, colour in (
        ("Baseline", pairs.baselines(key), START),
        ("Plan", pairs.values(key), PLAN),
    ):
        if values.any():
            order = np.argsort(-values, kind="stable")
            x, chance = scale(values[order]), 100 * np.cumsum(pairs.weights[order])
            names = {"hovertext": [plain(pairs.after[n].name) for n in order]}
            traces += [
                unlisted(line(name, [x[0], *x], [0, *chance], colour, shape="hv", width=1.5)),
                dots(name, x, chance, colour, size=7 if len(x) <= MOST_NAMES else 4) | names,
            ]
    x_axis = axis(f"{objective_label(key)}, {scale.unit}")
    y_axis = axis("Chance of at least this, %", range=[0, 104])
    title = f"{objective_label(key)} over the realizations"
    return chart(title, traces, x_axis, y_axis, height=340)
