"""The chart of `map`: the objective over every position of one well."""

import numpy as np
from numpy.typing import NDArray

from wellwright.folder.arrays import Floats, StoredGrid
from wellwright.folder.summary import WellMap
from wellwright.report.charts import Chart, Scale, Trace, packed, plain, star, unlisted
from wellwright.report.footprint import Footprint
from wellwright.report.labels import objective_label
from wellwright.report.well_marks import well_marks
from wellwright.wording import objective_unit


def surface_chart(well_map: WellMap, cells: StoredGrid) -> Chart:
    values = np.full(cells.active.shape[1:], np.nan)
    feasible = np.zeros(values.shape, dtype=bool)
    for position in well_map.positions:
        if position.value is not None:
            values[position.j - 1, position.i - 1] = position.value
            feasible[position.j - 1, position.i - 1] = position.feasible
    scale = Scale.of(values, objective_unit(well_map.objective, well_map.units))
    traces = [_heatmap(scale(values), scale.unit)]
    broken = np.isfinite(values) & ~feasible
    note = "Grey: inactive, rejected or failed. " if np.isnan(values).any() else ""
    if broken.any() and feasible.any():
        traces.append(_veil(broken))
        note += "Pale: the plan breaks a limit."
    marks = well_marks(well_map.wells, Footprint(cells))
    traces += marks["data"]
    if well_map.best:
        traces.append(unlisted(star("Best position", well_map.best.i, well_map.best.j)))
    layout = marks["layout"] | {"plot_bgcolor": "#dfe3e7"}
    title = f"{objective_label(well_map.objective)} with {well_map.well} in each position"
    return Chart(title, {"data": traces, "layout": layout}, note.strip())


def _heatmap(values: Floats, unit: str) -> Trace:
    return {
        "type": "heatmap",
        "z": packed(values),
        "x0": 1,
        "y0": 1,
        "colorscale": "Viridis",
        "colorbar": {"title": {"text": plain(unit), "side": "right"}},
        "hoverongaps": False,
        "hovertemplate": "i %{x}, j %{y}: %{z:,.5~r}<extra></extra>",
    }


def _veil(broken: NDArray[np.bool_]) -> Trace:
    return {
        "type": "heatmap",
        "z": packed(np.where(broken, 1, np.nan)),
        "x0": 1,
        "y0": 1,
        "colorscale": [[0, "white"], [1, "white"]],
        "opacity": 0.55,
        "showscale": False,
        "hoverinfo": "skip",
    }
