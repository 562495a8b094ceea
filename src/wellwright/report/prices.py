"""How the gain in NPV moves with prices, from the volumes that are already simulated."""

from collections.abc import Callable
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy.optimize import brentq

from wellwright.folder.arrays import Floats, PlanVolumes
from wellwright.folder.cash_flow import cash_flow
from wellwright.folder.reading import StoredRun
from wellwright.folder.summary import PlanSummary
from wellwright.report.charts import (
    CHOICE,
    PLAN,
    Chart,
    Scale,
    axis,
    band,
    chart,
    line,
    packed,
    star,
    unlisted,
)
from wellwright.report.labels import key_label
from wellwright.report.uncertainty import CASES, Pairs
from wellwright.wording import amount, figure

SWING = 0.2
OIL_FACTORS = np.linspace(0.4, 1.6, 7)
BREAK_EVEN_FACTORS = (0.0, 0.5, 1.0, 2.0, 5.0)

Gains = Callable[[dict[str, float]], Floats]  # by realization, with these prices multiplied


class PriceSensitivity(NamedTuple):
    finding: str
    charts: list[Chart]


def price_sensitivity(
    plan: PlanSummary, flows: PlanVolumes, record: StoredRun
) -> PriceSensitivity | None:
    summary = record.summary
    baseline, before = summary.baseline_plan, record.flows(summary.baseline_plan)
    if summary.objective or not (baseline and before):
        return None
    if not np.any(cash_flow(summary, plan, flows).items.get("oil_price", 0)):
        return None

    def gains(factors: dict[str, float]) -> Floats:
        with_plan = cash_flow(summary, plan, flows, factors).npv
        return with_plan - cash_flow(summary, baseline, before, factors).npv

    pairs = Pairs(plan.realizations)
    price = summary.economics["oil_price"]
    level = float(price) if isinstance(price, float | int) else None
    unit = f"$/{summary.units.liquid}"
    charts = [_tornado(gains, pairs, [*summary.economics, "well_cost"])]
    charts.append(_oil_chart(gains, pairs, level, unit))

    def mean_gain(factor: float) -> float:
        return pairs.mean(gains({"oil_price": factor}))

    def words(factor: float) -> str:
        if level is None:
            return f"{factor:.0%} of the case's oil prices"
        return f"an oil price of ${figure(level * factor, 3)}/{summary.units.liquid}"

    low, high = (amount("npv", mean_gain(f), summary.units, 3) for f in (1 - SWING, 1 + SWING))
    finding = f"With oil {SWING:.0%} cheaper the gain is {low}, and {SWING:.0%} dearer, {high}. "
    return PriceSensitivity(finding + _break_even(mean_gain, words), charts)


def _break_even(gain: Callable[[float], float], words: Callable[[float], str]) -> str:
    values = [gain(factor) for factor in BREAK_EVEN_FACTORS]
    for (low, first), (high, second) in pairwise(zip(BREAK_EVEN_FACTORS, values, strict=True)):
        if (first < 0 <= second) or (first > 0 >= second):
            side = "above" if first < 0 else "below"
            return (
                f"The plan beats the baseline {side} {words(brentq(gain, low, high, xtol=1e-5))}."
            )
    if not any(values):
        return ""
    highest = BREAK_EVEN_FACTORS[-1]
    verb = "beats" if max(values) > 0 else "trails"
    return (
        f"The plan {verb} the baseline with oil at anything from 0 to {highest:g} times its price."
    )


def _tornado(gains: Gains, pairs: Pairs, keys: list[str]) -> Chart:
    middle = pairs.mean(gains({}))
    swings = {
        key: np.array([pairs.mean(gains({key: factor})) for factor in (1 - SWING, 1 + SWING)])
        for key in keys
        if key != "economic_limit"
    }
    moved = [key for key, ends in swings.items() if np.ptp(ends) > 1e-9 * abs(middle)]
    moved.sort(key=lambda key: float(np.ptp(swings[key])))
    ends = np.array([swings[key] for key in moved]).reshape(-1, 2)
    scale = Scale.of(ends, "$")
    traces = [
        {
            "type": "bar",
            "orientation": "h",
            "name": f"{SWING:.0%} {word}",
            "y": [*map(key_label, moved)],
            "x": packed(scale(ends[:, column] - middle)),
            "base": float(scale(middle)),
            "marker": {"color": colour},
        }
        for column, (word, colour) in enumerate((("lower", CHOICE), ("higher", PLAN)))
    ]
    x = axis(f"Gain in NPV, {scale.unit}")
    title = "Each price or cost on its own"
    return chart(title, traces, x, {"type": "category"}, barmode="overlay", bargap=0.4, height=320)


def _oil_chart(gains: Gains, pairs: Pairs, price: float | None, unit: str) -> Chart:
    every = np.array([gains({"oil_price": factor}) for factor in OIL_FACTORS.tolist()])
    scale, size = Scale.of(every, "$"), 100 if price is None else price
    x, traces = size * OIL_FACTORS, []
    if len(pairs.after) > 1:
        low, _, high = ([pairs.case(row, share) for row in every] for _, share, _ in CASES)
        traces += band("Low to high case", x, scale(low), scale(high), PLAN)
    curve = line("Mean", x, scale(every @ pairs.weights), PLAN)
    traces += [curve if traces else unlisted(curve)]
    traces += [star("As in the case", size, scale(pairs.mean(gains({}))))]
    x_axis = axis("Oil prices, % of the case's" if price is None else f"Oil price, {unit}")
    y_axis = axis(f"Gain in NPV, {scale.unit}", rangemode="tozero")
    return chart("The gain against the price of oil", traces, x_axis, y_axis, height=320)
