"""Wells on a map, with their paths from a platform and their leases."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from wellwright.folder.arrays import Floats
from wellwright.folder.summary import Summary, WellSummary
from wellwright.folder.surveys import survey_of
from wellwright.report.charts import WELL_COLOURS, Trace, plain, unlisted
from wellwright.report.footprint import LEASE, Footprint
from wellwright.report.labels import is_drilled, span, span_label

MOST_LABELS = 20


def well_marks(
    wells: Sequence[WellSummary], footprint: Footprint, summary: Summary | None = None
) -> dict[str, Any]:
    """The traces, labels for as many wells as stay legible, and a layout that takes them in."""
    places = {well.name: footprint.open_part(well)[:, :2] for well in wells}
    labelled = wells if len(wells) <= MOST_LABELS else [*filter(is_drilled, wells)]
    around = (
        [*_leases(wells), *_platforms(wells, summary)] if footprint.geometry and summary else []
    )
    points = [np.column_stack([trace["x"], trace["y"]]) for trace in around]
    layout = footprint.layout(np.vstack([np.empty((0, 2)), *points, *places.values()]))
    labels = [_label(well.name, places[well.name], layout) for well in labelled]
    return {
        "data": [*around, *(_trace(well, places[well.name]) for well in wells)],
        "layout": layout | {"annotations": labels},
    }


def _leases(wells: Sequence[WellSummary]) -> Iterator[Trace]:
    holders = defaultdict(list)
    for well in wells:
        for ring in well.area or ():
            holders[ring].append(plain(well.name))
    stroke = {"color": LEASE, "width": 2, "dash": "dash"}
    for ring, names in holders.items():
        yield _line(np.array([*ring, ring[0]]), f"Lease of {', '.join(names)}", stroke)


def _platforms(wells: Sequence[WellSummary], summary: Summary) -> Iterator[Trace]:
    """Each with the paths of its wells."""
    for well in wells:
        if well.platform and well.heel:
            stroke = {"color": WELL_COLOURS[well.type], "width": 1.5, "dash": "dot"}
            yield _line(survey_of(well, summary)[:, 1:], f"Path of {plain(well.name)}", stroke)
    edge = {"color": "white", "width": 1.5}
    mark = {"symbol": "square", "size": 11, "color": "#1c2530", "line": edge}
    for platform in summary.platforms or ():
        point = _line(np.array([[platform.x, platform.y]]), f"Platform {plain(platform.name)}", {})
        yield point | {"mode": "markers", "marker": mark}


def _line(points: Floats, text: str, stroke: Trace) -> Trace:
    x, y = points[:, :2].round(2).T.tolist()
    hover = {"hovertext": text, "hoverinfo": "text"}
    return unlisted({"x": x, "y": y, "mode": "lines", "line": stroke, **hover})


def _trace(well: WellSummary, points: Floats) -> Trace:
    colour = WELL_COLOURS[well.type]
    fill, edge = (colour, "white") if is_drilled(well) else ("white", colour)
    symbol, size = ("triangle-down", 15) if well.type == "injector" else ("circle", 12)
    cells = ", ".join(f"{along} {span_label(well, along)}" for along in "ijk" if span(well, along))
    layers = [k for _, _, k in well.cells] if well.cells else span(well, "k")
    text = f"{plain(well.name)}, {well.type}<br>{cells}"
    return _line(points, text, {"color": colour, "width": 4 if is_drilled(well) else 2.5}) | {
        "meta": [min(layers), max(layers)] if layers else [],
        "mode": "lines+markers",
        "marker": {
            "symbol": symbol,
            "size": [size] + [0] * (len(points) - 1),
            "color": fill,
            "opacity": 1,
            "line": {"color": edge, "width": 2},
        },
        "cliponaxis": False,
    }


def _label(name: str, points: Floats, layout: dict[str, Any]) -> Trace:
    """Beside the well, on the side that faces the middle of the map and is clear of its path."""
    low, high = np.array([layout["xaxis"]["range"], layout["yaxis"]["range"]]).T
    (right, up), (run, rise) = (
        (points[0] - low) / (high - low),
        (points[-1] - points[0]) / (high - low),
    )
    left = bool(right > 0.8 or (right > 0.2 and run > 0.01))
    crossed = abs(run) > 0.01 and (run < 0) == left
    shift = -1 if up > 0.95 or (crossed and rise > 0 and up > 0.05) else int(crossed or up < 0.05)
    return {
        "x": float(points[0, 0]),
        "y": float(points[0, 1]),
        "text": plain(name),
        "showarrow": False,
        "xanchor": "right" if left else "left",
        "xshift": -8 if left else 8,
        "yshift": 12 * shift,
        "bgcolor": "rgba(255,255,255,0.85)",
        "borderpad": 0,
        "font": {"size": 11},
    }
