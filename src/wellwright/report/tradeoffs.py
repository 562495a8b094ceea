"""The front of several objectives."""

from itertools import combinations

import numpy as np

from wellwright.folder.arrays import ConvergenceCurves, Floats
from wellwright.folder.summary import Summary
from wellwright.report.charts import (
    CHOICE,
    CLOUD,
    PLAN,
    Chart,
    chart,
    dots,
    star,
    unlisted,
)
from wellwright.report.search import objective_axis, thinned
from wellwright.wording import sense


def front_charts(summary: Summary, convergence: ConvergenceCurves | None) -> list[Chart]:
    """One for each pair of objectives.

    The last trace of each rings the chosen plan, and its `customdata` number the plans.
    """
    if not summary.front:
        return []
    values = np.array(
        [[p.objectives.get(o, np.nan) for o in summary.maximize] for p in summary.front]
    )
    tried = values[:0]
    if convergence is not None and len(convergence.objectives):
        signs = np.array([sense(objective) for objective in summary.maximize])
        tried = convergence.objectives[(convergence.limits <= 0).all(axis=1)]
        reach = np.maximum(np.ptp(values, axis=0) / 2, 0.02 * np.abs(values).max(axis=0))
        tried = signs * tried[(tried >= (signs * values).min(axis=0) - reach).all(axis=1)]
    pairs = map(list, combinations(range(len(summary.maximize)), 2))
    return [_pair_chart(summary, pair, values[:, pair], tried[:, pair]) for pair in pairs]


def _pair_chart(summary: Summary, pair: list[int], values: Floats, tried: Floats) -> Chart:
    (x_scale, x_axis), (y_scale, y_axis) = (
        objective_axis(summary.maximize[objective], column, summary)
        for objective, column in zip(pair, values.T, strict=True)
    )
    x, y = x_scale(values[:, 0]), y_scale(values[:, 1])
    traces = []
    if len(tried):
        tried = tried[thinned(tried[:, 0], tried[:, 1])]
        cloud = dots("Plans tried", x_scale(tried[:, 0]), y_scale(tried[:, 1]), CLOUD, size=4)
        traces.append(cloud | {"hoverinfo": "skip"})
    numbers = [*range(len(values))]
    choices = {"customdata": numbers, "hovertext": [f"Plan {number + 1}" for number in numbers]}
    middle = summary.compromise or 0
    ring = dots("Shown", [x[middle]], [y[middle]], CHOICE, symbol="circle-open", size=24)
    traces += [
        dots("Front", x, y, PLAN, size=9) | choices,
        star("Compromise", x[middle], y[middle]) | {"hoverinfo": "skip"},
        unlisted(ring) | {"hoverinfo": "skip", "marker": ring["marker"] | {"line": {"width": 2.5}}},
    ]
    note = "The compromise is the plan nearest the best of each objective, scaled to the front."
    if len(summary.maximize) > 2:
        note += " A plan that is beaten in these two is ahead in another."
    title = "Pareto front: click a plan to show it"
    return chart(title, traces, x_axis, y_axis, note if pair == [0, 1] else "", height=470)
