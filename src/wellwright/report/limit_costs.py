"""What each limit costs: the plans that meet all the other limits (Isebor 2013, fig. 3.9)."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from wellwright.folder.arrays import ConvergenceCurves, Floats
from wellwright.folder.sensitivity import measured, tradeoff
from wellwright.folder.summary import LimitSummary, PlanSummary, Summary, bound_of
from wellwright.report.charts import CLOUD, LIMIT, PLAN, Chart, Trace, axis, chart, dots, line, star
from wellwright.report.labels import IMPLIED_LIMITS, bound_label, key_label
from wellwright.report.search import leader, objective_axis, spread, thinned
from wellwright.wording import sense


def limit_charts(convergence: ConvergenceCurves | None, summary: Summary) -> list[Chart]:
    prices = {(price.name, price.bound): price.sentence for price in summary.sensitivity}
    plan = leader(summary)
    convergence = (
        _ending_on(plan, convergence)
        if convergence and convergence.limits.size and plan.objectives
        else None
    )
    return [
        Chart(
            f"{key_label(limit.name)}: {bound_label(limit)}",
            _figure(convergence, column, summary) if convergence else {},
            prices.get((limit.name, bound_of(limit)[0])) or _why_no_price(summary),
        )
        for column, limit in enumerate(summary.constraints)
        if limit.name not in IMPLIED_LIMITS
    ]


def _why_no_price(summary: Summary) -> str:
    if summary.feasible:
        return "Its cost is worked out when the run ends."
    return "No plan meets all the limits, so the evaluated plans cannot support a figure."


def _ending_on(plan: PlanSummary, convergence: ConvergenceCurves) -> ConvergenceCurves:
    """With the plan's accurate figures as the last row: the others are the search's own."""
    return replace(
        convergence,
        objectives=np.vstack(
            [convergence.objectives, [sense(o) * v for o, v in plan.objectives.items()]]
        ),
        limits=np.vstack([convergence.limits, [*map(_scaled, plan.constraints)]]),
    )


def _scaled(limit: LimitSummary) -> float:
    _, bound = bound_of(limit)
    size = abs(bound - (bound if limit.worst is None else limit.worst)) / (abs(bound) or 1)
    return -size if limit.met else size


def _figure(convergence: ConvergenceCurves, column: int, summary: Summary) -> Trace:
    eligible, frontier = tradeoff(convergence, column)
    limit = summary.constraints[column]
    # A bound of 0 is scaled by a size that the run folder does not hold.
    if len(eligible) < 2 or bound_of(limit)[1] == 0:
        return {}
    scale, y_axis = objective_axis(
        summary.maximize[0], convergence.objectives[eligible, 0], summary
    )
    x, y = measured(convergence.limits[:, column], limit), scale(convergence.objectives[:, 0])
    near = _near_the_limit(eligible, convergence.limits[:, column], y)
    y *= sense(summary.maximize[0])
    cloud, frontier = near[thinned(x[near], y[near])], spread(frontier)
    bound, heights = bound_of(limit)[1], _padded([*y[near], y[-1]])
    traces = [
        dots("Plans tried", x[cloud], y[cloud], CLOUD, size=4) | {"hoverinfo": "skip"},
        line("Trade-off", x[frontier], y[frontier], PLAN, shape="hv", width=1.5)
        | {"mode": "lines+markers", "marker": {"size": 5}},
        line("Limit", [bound] * 2, heights, LIMIT, dash="dash", width=1.5),
        star("Plan 1" if summary.front else "Reported plan", x[-1], y[-1]),
    ]
    measure = f"Worst {key_label(limit.name).lower()}, {limit.unit}".removesuffix(", ")
    x_axis = axis(measure, range=_padded([*x[near], x[-1], bound]))
    return chart("", traces, x_axis, y_axis | {"range": heights}).figure


def _near_the_limit(plans: NDArray[np.intp], scaled: Floats, values: Floats) -> NDArray[np.intp]:
    """Plans far from the limit, or far below the best, would squeeze the rest into a corner."""
    near = plans[np.abs(scaled[plans]) <= 0.6]
    near = near if len(near) >= 20 else plans
    return near[values[near] >= np.quantile(values[near], 0.25)] if len(near) > 200 else near


def _padded(values: list[float]) -> list[float]:
    low, high = float(min(values)), float(max(values))
    margin = 0.06 * (high - low or abs(high) or 1)
    return [low - margin, high + margin]
