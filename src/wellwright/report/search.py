"""What the search saw: how its best plan improved, and what it found beyond the limits."""

import numpy as np
from numpy.typing import NDArray

from wellwright.folder.arrays import ConvergenceCurves, Floats
from wellwright.folder.summary import PlanSummary, Summary
from wellwright.report.charts import (
    LIMIT,
    PLAN,
    START,
    Chart,
    Scale,
    Trace,
    axis,
    chart,
    line,
    star,
)
from wellwright.report.labels import objective_label
from wellwright.wording import amount, objective_unit, sense

VIOLATION = "Excess over the limits, %"
CLOUD_BINS = (80, 50)  # a cloud keeps one plan in each bin
MOST_POINTS = 1000  # of a curve


def objective_axis(objective: str, values: Floats, summary: Summary) -> tuple[Scale, Trace]:
    scale = Scale.of(values, objective_unit(objective, summary.units))
    return scale, axis(f"{objective_label(objective)}, {scale.unit}")


def late_progress(convergence: ConvergenceCurves, summary: Summary) -> str:
    """What the last quarter of the simulations found, which tells whether to run more."""
    if summary.front or len(convergence.simulations) < 4:
        return ""
    spent, objective = convergence.simulations, summary.maximize[0]
    earlier = max(int(np.searchsorted(spent, 0.75 * spent[-1], side="right")) - 1, 0)
    before, after = convergence.best[[earlier, -1], 0]
    if convergence.violation[earlier] > 0 or not np.isfinite(after - before):
        return ""
    subject = f"The last {spent[-1] - spent[earlier]:,} of {spent[-1]:,} simulations"
    if after <= before:
        return f"{subject} found no better plan."
    gain = amount(objective, after - before, summary.units, 3)
    return (
        f"{subject} improved the plan by {gain}. To look further, run again with a larger budget."
    )


def convergence_charts(convergence: ConvergenceCurves, summary: Summary) -> list[Chart]:
    if not np.isfinite(convergence.best).any():
        return []
    charts = [
        _convergence(convergence, summary, column) for column in range(convergence.best.shape[1])
    ]
    if (convergence.violation > 0).any():
        at = _changes(convergence.violation)
        violation = 100 * convergence.violation[at]
        trace = line("Closest plan", convergence.simulations[at], violation, LIMIT, shape="hv")
        scale = axis(VIOLATION, rangemode="tozero")
        title = "The way to within the limits"
        charts.append(chart(title, [_marked(trace, len(at))], _simulations_axis(), scale))
    return charts


def _convergence(convergence: ConvergenceCurves, summary: Summary, column: int) -> Chart:
    objective = summary.maximize[column]
    best = sense(objective) * convergence.best[:, column]
    scale, y = objective_axis(objective, best, summary)
    traces = []
    for name, batches, colour, dash in (
        ("Breaks a limit", convergence.violation > 0, START, "dot"),
        ("Within the limits", convergence.violation == 0, PLAN, "solid"),
    ):
        at = np.flatnonzero(batches & np.isfinite(best))
        if len(at):
            at = at[_changes(best[at])]
            trace = line(
                name, convergence.simulations[at], scale(best[at]), colour, shape="hv", dash=dash
            )
            traces.append(_marked(trace, len(at)))
    return chart(
        f"{objective_label(objective)} of the best plan so far", traces, _simulations_axis(), y
    )


def filter_chart(convergence: ConvergenceCurves, summary: Summary) -> Chart | None:
    """The plans outside the limits that are worth more than the reported one (Isebor, fig. 3.8)."""
    if not summary.constraints or not len(convergence.objectives):
        return None
    objective = summary.maximize[0]
    sign, title = sense(objective), "What breaking the limits would gain"
    best = sign * leader(summary).objectives[objective] if summary.feasible else -np.inf
    at = spread(
        np.flatnonzero((convergence.filter_violation > 0) & (convergence.filter_objective > best))
    )
    if not len(at):
        return Chart(title, {}, "The search found no plan that gains by breaking them.")
    violation, value = 100 * convergence.filter_violation[at], convergence.filter_objective[at]
    scale, y = objective_axis(objective, value, summary)
    trace = line(
        "Best plans beyond them", violation, scale(sign * value), PLAN, shape="hv", width=1
    )
    traces = [trace | {"mode": "lines+markers"}]
    if summary.feasible:
        traces.append(star("Best within them", 0, scale(sign * best)))
    note = "Several excesses count as the root of the sum of their squares."
    return chart(title, traces, axis(VIOLATION, rangemode="tozero"), y, note)


def leader(summary: Summary) -> PlanSummary:
    """The plan that is best in the first objective: on a front, not the compromise."""
    return summary.front[0] if summary.front else summary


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
    return spread(np.flatnonzero(changed))


def spread(indices: NDArray[np.intp]) -> NDArray[np.intp]:
    count = min(len(indices), MOST_POINTS)
    return indices[np.linspace(0, len(indices) - 1, count).round().astype(int)]


def _marked(trace: Trace, points: int) -> Trace:
    """A line through one point cannot be seen."""
    return trace | {"mode": "lines+markers"} if points < 3 else trace


def _simulations_axis() -> Trace:
    return axis("Simulations", rangemode="tozero")
