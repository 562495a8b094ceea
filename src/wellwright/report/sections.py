"""A vertical section along each deviated well that the plan drills, before and after."""

from itertools import combinations
from typing import NamedTuple

import numpy as np
import shapely
from numpy.typing import NDArray

from wellwright.deck.geometry import Geometry, Indices
from wellwright.folder.arrays import Floats, PlanVolumes
from wellwright.folder.summary import PlanSummary, Summary, WellSummary
from wellwright.folder.surveys import survey_of
from wellwright.report.charts import (
    WELL_COLOURS,
    Chart,
    Trace,
    axis,
    chart,
    dots,
    line,
    unlisted,
)
from wellwright.report.clock import Clock
from wellwright.report.footprint import Footprint
from wellwright.report.labels import is_drilled

MOST_CELLS = 14_000  # in all the sections of a plan
SHADES = 20
SCALE = {0.0: (236, 238, 230), 0.25: (214, 230, 170), 0.6: (78, 165, 82), 1.0: (11, 74, 36)}
_EDGES = np.array([(a, b) for a, b in combinations(range(8), 2) if (a ^ b).bit_count() == 1])


class SectionCells(NamedTuple):
    """The cells that a vertical plane passes through. Distances along it count from the heel."""

    cells: Indices
    polygons: NDArray[np.object_]  # in distance and depth
    ends: tuple[float, float]


def sections(
    plan: PlanSummary, flows: PlanVolumes | None, footprint: Footprint, summary: Summary
) -> tuple[list[Chart], int]:
    """Two charts for each well, and the number of wells for which there was no room."""
    if not footprint.geometry or flows is None:
        return [], 0
    if flows.oil_saturation is None or flows.snapshot_days is None:
        return [], 0
    charts: list[Chart] = []
    room, omitted, clock = MOST_CELLS, 0, Clock.of(summary)
    for well in filter(is_drilled, plan.wells):
        points = footprint.open_part(well)
        if well.direction == "k" or np.hypot(*(points[-1] - points[0])[:2]) < 1.0:
            continue
        cut = cut_along(footprint.geometry, footprint.cells.active, points[0], points[-1])
        if len(cut.cells) > room:
            omitted += 1
        elif len(cut.cells):
            room -= len(cut.cells)
            for snapshot in (0, -1):
                day = flows.snapshot_days[snapshot]
                saturation = flows.oil_saturation[snapshot].ravel()[cut.cells]
                title = f"Along {well.name}: oil saturation on {clock.label(day)}"
                charts.append(_chart(title, cut, saturation, well, points, summary))
    return charts, omitted


def cut_along(
    geometry: Geometry, active: NDArray[np.bool_], heel: Floats, toe: Floats
) -> SectionCells:
    """Each cell's polygon joins the points at which its edges pierce the plane."""
    length = float(np.hypot(*(toe - heel)[:2]))
    along = (toe - heel)[:2] / length
    across = np.array([-along[1], along[0]])
    cells = _near(geometry, active, heel[:2], across)
    x, y, depth = geometry.corners(cells).reshape(3, 8, -1)
    offsets = np.stack([x - heel[0], y - heel[1]], axis=-1)
    side, distance = offsets @ across, offsets @ along
    first, second = _EDGES.T
    pierced = (side[first] > 0) != (side[second] > 0)
    margin = max(0.3 * length, 2 * float(np.median(np.ptp(distance, axis=0)))) if len(cells) else 0
    inside = (distance.max(axis=0) > -margin) & (distance.min(axis=0) < length + margin)
    cell, edge = np.nonzero((pierced & inside).T)
    one, other = (first[edge], cell), (second[edge], cell)
    share = side[one] / (side[one] - side[other])
    points = np.column_stack([v[one] + share * (v[other] - v[one]) for v in (distance, depth)])
    kept, owners = np.unique(cell, return_inverse=True)
    hulls = np.empty(0, dtype=object)
    if len(kept):
        hulls = shapely.convex_hull(shapely.multipoints(points, indices=owners))
    return SectionCells(cells[kept], hulls, (-margin, length + margin))


def _near(geometry: Geometry, active: NDArray[np.bool_], heel: Floats, across: Floats) -> Indices:
    """The active cells of those columns whose pillars reach both sides of the plane."""
    nx, ny, _ = geometry.shape
    depths = geometry.depths[..., active.ravel()]
    ends = np.array([[depths.min()], [depths.max()]], dtype=float)
    side = across @ (geometry.origin - heel[:, None]) + (across @ geometry.slope) * ends
    side = side.reshape(2, ny + 1, nx + 1) > 0
    corners = np.concatenate([side[:, j : ny + j, i : nx + i] for j in (0, 1) for i in (0, 1)])
    return np.flatnonzero(active & corners.any(axis=0) & ~corners.all(axis=0))


def _chart(
    title: str,
    cut: SectionCells,
    saturation: Floats,
    well: WellSummary,
    points: Floats,
    summary: Summary,
) -> Chart:
    shades = np.clip(np.nan_to_num(saturation) * SHADES, 0, SHADES - 1).astype(int)
    traces = [_filled(cut.polygons[shades == shade], shade) for shade in np.unique(shades).tolist()]
    heel, run = points[0, :2], (points[-1] - points[0])[:2]

    def projected(places: Floats) -> tuple[Floats, Floats]:
        return (places[:, :2] - heel) @ run / np.hypot(*run), places[:, 2]

    colour, unit = WELL_COLOURS[well.type], summary.units.length
    if well.heel:
        path = projected(survey_of(well, summary)[:, 1:])
        traces.append(line("Path", *path, colour, width=1.5, dash="dot"))
    scale = {"cmin": 0, "cmax": 1, "colorscale": [[at, _colour(at)] for at in SCALE]}
    bar = {"title": {"text": "S<sub>o</sub>"}, "thickness": 12, "outlinewidth": 0}
    traces += [
        line(well.name, *projected(points), colour, width=4),
        dots("Heel", [0], points[:1, 2], colour, size=10, line={"color": "white", "width": 1.5}),
        dots("", [np.nan], [np.nan], "", color=[0], showscale=True, colorbar=bar, **scale),
    ]
    depths = np.append(shapely.get_coordinates(cut.polygons)[:, 1], points[:, 2])
    margin = 0.05 * np.ptp(depths)
    x = axis(f"Distance from the heel on the map, {unit}", range=cut.ends, zeroline=False)
    y = axis(f"Depth, {unit}", range=[float(depths.max() + margin), float(depths.min() - margin)])
    frame = {"showgrid": False, "mirror": True}
    return chart(title, [*map(unlisted, traces)], x | frame, y | frame, height=320)


def _filled(polygons: NDArray[np.object_], shade: int) -> Trace:
    points, owners = shapely.get_coordinates(polygons, return_index=True)
    x, y = np.insert(points, np.flatnonzero(np.diff(owners)) + 1, np.nan, axis=0).T
    name = f"S<sub>o</sub> {shade / SHADES:g}–{(shade + 1) / SHADES:g}"
    fill = {"fill": "toself", "fillcolor": _colour((shade + 0.5) / SHADES), "hoveron": "fills"}
    outline = line("", x, y, "rgba(60,70,60,0.25)", width=0.4, simplify=False)
    return outline | fill | {"text": name, "hoverinfo": "text"}


def _colour(saturation: float) -> str:
    parts = (np.interp(saturation, [*SCALE], part) for part in np.transpose([*SCALE.values()]))
    return f"rgb({','.join(f'{part:.0f}' for part in parts)})"
