"""What the search saw: its convergence, its final filter, and what each limit costs."""

import numpy as np
from numpy.typing import NDArray

from wellwright.report.charts import (
    CLOUD,
    LIMIT,
    PLAN,
    START,
    Chart,
    Scale,
    Trace,
    axis,
    chart,
    dots,
    line,
    star,
)
from wellwright.report.labels import bound_label, key_label, objective_label, objective_unit
from wellwright.study.arrays import Course, Floats
from wellwright.study.sensitivity import measured, tradeoff
from wellwright.study.summary import LimitSummary, Summary
from wellwright.study.wording import bound_of

VIOLATION = "Violation, % of the limits"
CLOUD_BINS = (80, 50)  # a cloud keeps one plan in each bin
MOST_POINTS = 1000  # of a curve


def objective_axis(objective: str, values: Floats, summary: Summary) -> tuple[Scale, Trace]:
    scale = Scale.of(values, objective_unit(objective, summary.units))
    return scale, axis(f"{objective_label(objective)}, {scale.unit}")


def convergence_charts(course: Course, summary: Summary) -> list[Chart]:
    if not np.isfinite(course.best).any():
        return []
    charts = [_convergence(course, summary, column) for column in range(course.best.shape[1])]
    if (course.violation > 0).any():
        at = _changes(course.violation)
        violation = 100 * course.violation[at]
        trace = line("Least violation", course.simulations[at], violation, LIMIT, shape="hv")
        scale = axis(VIOLATION, rangemode="tozero")
        title = "Violation of the closest plan"
        charts.append(chart(title, [_marked(trace, len(at))], _simulations_axis(), scale))
    return charts


def _convergence(course: Course, summary: Summary, column: int) -> Chart:
    objective, best = summary.maximize[column], course.best[:, column]
    scale, y = objective_axis(objective, best, summary)
    traces = []
    for name, batches, colour, dash in (
        ("Closest plan, outside the limits", course.violation > 0, START, "dot"),
        ("Best feasible plan", course.violation == 0, PLAN, "solid"),
    ):
        at = np.flatnonzero(batches & np.isfinite(best))
        if len(at):
            at = at[_changes(best[at])]
            trace = line(
                name, course.simulations[at], scale(best[at]), colour, shape="hv", dash=dash
            )
            traces.append(_marked(trace, len(at)))
    return chart(f"Convergence: {objective_label(objective)}", traces, _simulations_axis(), y)


def filter_chart(course: Course, summary: Summary) -> Chart | None:
    known = np.isfinite(course.filter_objective) & np.isfinite(course.filter_violation)
    violation, value = 100 * course.filter_violation[known], course.filter_objective[known]
    if not violation.any():
        return None
    scale, y = objective_axis(summary.maximize[0], value, summary)
    at = _spread(np.arange(len(value)))
    trace = line("Filter", violation[at], scale(value[at]), PLAN, shape="hv", width=1)
    traces = [trace | {"mode": "lines+markers"}]
    if violation[0] == 0:
        traces.append(star("Best feasible plan", 0, scale(value[0])))
    note = "No plan that was tried is both worth more and closer to the limits than one of these."
    return chart("Final filter", traces, axis(VIOLATION, rangemode="tozero"), y, note)


def limit_charts(course: Course | None, summary: Summary) -> list[Chart]:
    """For each bound, the plans that meet all the others (Isebor 2013, fig. 3.9)."""
    prices = {(price.name, price.bound): price.sentence for price in summary.sensitivity}
    charts = []
    for column, limit in enumerate(summary.constraints):
        title = f"{key_label(limit.name)}: {bound_label(limit)}"
        figure = _limit_figure(course, column, limit, summary) if course else {}
        sentence = prices.get((limit.name, bound_of(limit)[0]), "")
        charts.append(Chart(title, figure, sentence or _why_no_price(summary)))
    return charts


def _why_no_price(summary: Summary) -> str:
    if summary.feasible:
        return "Its cost is worked out when the run ends."
    return "No plan meets all the limits, so the evaluated plans cannot support a figure."


def _limit_figure(course: Course, column: int, limit: LimitSummary, summary: Summary) -> Trace:
    if not len(course.objectives):
        return {}
    eligible, frontier = tradeoff(course, column)
    if not len(eligible):
        return {}
    objective, bound = summary.maximize[0], bound_of(limit)[1]
    scale, y_axis = objective_axis(objective, course.objectives[eligible, 0], summary)
    x, y = measured(course.limits[:, column], limit), scale(course.objectives[:, 0])
    frontier = _spread(frontier[np.argsort(course.limits[frontier, column])])
    # Plans far from the limit, or far below the best, would squeeze the trade-off into a corner.
    near = eligible[np.abs(course.limits[eligible, column]) <= 0.6]
    near = near if len(near) >= 20 else eligible
    near = near[y[near] >= np.quantile(y[near], 0.05, method="lower")]
    cloud = near[thinned(x[near], y[near])]
    traces = [
        dots("Plans tried", x[cloud], y[cloud], CLOUD, size=4) | {"hoverinfo": "skip"},
        line("Trade-off", x[frontier], y[frontier], PLAN, shape="hv", width=1.5)
        | {"mode": "lines+markers", "marker": {"size": 5}},
    ]
    seen_x, seen_y = [*x[cloud], bound], [*y[cloud]]
    # On a front, a limit is priced at the end that is best in the first objective.
    priced, name = (summary.front[0], "Plan 1") if summary.front else (summary, "Reported plan")
    if (worst := priced.constraints[column].worst) is not None and objective in priced.objectives:
        seen_x.append(worst)
        seen_y.append(scale(priced.objectives[objective]))
        traces.append(star(name, seen_x[-1], seen_y[-1]))
    heights = _padded(seen_y)
    traces.append(line("Limit", [bound] * 2, heights, LIMIT, dash="dash", width=1.5))
    x_axis = axis(", ".join(filter(None, ["Worst value", limit.unit])), range=_padded(seen_x))
    return chart("", traces, x_axis, y_axis | {"range": heights}).figure


def thinned(x: Floats, y: Floats) -> NDArray[np.intp]:
    """The indices of enough points to draw the same cloud."""
    across, up = (
        np.rint((bins - 1) * (values - values.min()) / (np.ptp(values) or 1))
        for values, bins in zip((x, y), CLOUD_BINS, strict=True)
    )
    return np.unique(across * CLOUD_BINS[1] + up, return_index=True)[1]


def _changes(values: Floats) -> NDArray[np.intp]:
    """Where a step curve changes, and its end."""
    changed = np.append(True, values[1:] != values[:-1])
    changed[-1] = True
    return _spread(np.flatnonzero(changed))


def _spread(indices: NDArray[np.intp]) -> NDArray[np.intp]:
    count = min(len(indices), MOST_POINTS)
    return indices[np.linspace(0, len(indices) - 1, count).round().astype(int)]


def _marked(trace: Trace, points: int) -> Trace:
    """A line through one point cannot be seen."""
    return trace | {"mode": "lines+markers"} if points < 3 else trace


def _padded(values: list[float]) -> list[float]:
    low, high = float(min(values)), float(max(values))
    margin = 0.06 * (high - low or abs(high) or 1)
    return [low - margin, high + margin]


def _simulations_axis() -> Trace:
    return axis("Simulations", rangemode="tozero")
