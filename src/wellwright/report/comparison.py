"""The charts of `compare`: each method's progress, and its spread over seeds."""

from itertools import combinations

import numpy as np

from wellwright.folder.arrays import Floats
from wellwright.folder.summary import MethodComparison, Trial
from wellwright.report.charts import (
    Chart,
    Scale,
    Trace,
    axis,
    band,
    chart,
    dots,
    line,
    plain,
    series_colour,
    unlisted,
)
from wellwright.report.labels import objective_label
from wellwright.wording import amount, figure, objective_unit


def score(value: float | None, comparison: MethodComparison) -> str:
    if value is None:
        return "–"
    if comparison.measure in comparison.maximize:
        return amount(comparison.measure, value, comparison.units)
    return figure(value)


def comparison_charts(comparison: MethodComparison) -> list[Chart]:
    if not any(standing.feasible for standing in comparison.standings):
        return []
    fronts = [_fronts(comparison, p) for p in combinations(range(len(comparison.maximize)), 2)]
    return [_progress(comparison), _spread(comparison), *fronts]


def _axis(measure: str, values: list[float], comparison: MethodComparison) -> tuple[Scale, Trace]:
    if measure not in comparison.maximize:
        return Scale(1.0, ""), axis(objective_label(measure))
    scale = Scale.of(values, objective_unit(measure, comparison.units))
    return scale, axis(f"{objective_label(measure)}, {scale.unit}")


def _trials(comparison: MethodComparison) -> list[Trial]:
    return [trial for standing in comparison.standings for trial in standing.trials]


def _progress(comparison: MethodComparison) -> Chart:
    values = [value for trial in _trials(comparison) for _, value in trial.curve]
    scale, y = _axis(comparison.maximize[0], values, comparison)
    spent = np.unique(np.linspace(1, max(t.simulations for t in _trials(comparison)), 400).round())
    traces: list[Trace] = []
    for number, standing in enumerate(comparison.standings):
        curves = scale([_best_by(spent, trial) for trial in standing.trials if trial.curve])
        if len(curves):
            colour = series_colour(number)
            spread = band(standing.method, spent, curves.min(0), curves.max(0), colour, "hv")
            traces += map(unlisted, spread)
            traces.append(line(standing.method, spent, curves.mean(axis=0), colour, shape="hv"))
    note = "The mean and range of the seeds that met the limits, from when the last of them did so."
    x = axis("Simulations", rangemode="tozero")
    return chart("Best feasible plan so far", traces, x, y, note, height=400)


def _best_by(simulations: Floats, trial: Trial) -> Floats:
    spent, best = np.transpose(trial.curve)
    return np.append(np.nan, best)[np.searchsorted(spent, simulations, side="right")]


def _spread(comparison: MethodComparison) -> Chart:
    values = [trial.value for trial in _trials(comparison) if trial.value is not None]
    scale, y = _axis(comparison.measure, values, comparison)
    traces = []
    for number, standing in enumerate(comparison.standings):
        colour, trials = series_colour(number), standing.trials
        places = number + 0.4 * ((np.arange(len(trials)) + 0.5) / len(trials) - 0.5)
        finals = scale([np.nan if trial.value is None else trial.value for trial in trials])
        seeds = {"hovertext": [f"seed {trial.seed}" for trial in trials], "hoverinfo": "y+text"}
        traces.append(dots(standing.method, places, finals, colour, size=9) | seeds)
        if standing.mean is not None:
            mean = line("mean", [number - 0.3, number + 0.3], scale([standing.mean] * 2), colour)
            traces.append(mean | {"hoverinfo": "y+name"})
    names = [plain(standing.method) for standing in comparison.standings]
    x: Trace = {
        "tickvals": [*range(len(names))],
        "ticktext": names,
        "range": [-0.6, len(names) - 0.4],
    }
    x |= {"showgrid": False, "zeroline": False}
    note = "A dot for each seed that met the limits, and a line at their mean."
    return chart("Final result", [*map(unlisted, traces)], x, y, note, height=400)


def _fronts(comparison: MethodComparison, pair: tuple[int, int]) -> Chart:
    points = [point for trial in _trials(comparison) for point in trial.front]
    (x_scale, x), (y_scale, y) = (
        _axis(comparison.maximize[column], [point[column] for point in points], comparison)
        for column in pair
    )
    traces = []
    for number, standing in enumerate(comparison.standings):
        if own := [point for trial in standing.trials for point in trial.front]:
            first, second = np.transpose(own)[[*pair]]
            colour = series_colour(number)
            traces.append(dots(standing.method, x_scale(first), y_scale(second), colour, size=6))
    return chart("The fronts of all seeds", traces, x, y, height=400)
