"""Where the grid, its faults and its wells lie on the map.

A run that kept no cell corners is drawn by cell index instead.
"""

from dataclasses import astuple
from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray

from wellwright.deck.geometry import Geometry
from wellwright.folder.arrays import Floats, Outlines, PlanVolumes, StoredGrid
from wellwright.folder.summary import WellSummary
from wellwright.report.charts import Trace, axis, base64, plain, unlisted
from wellwright.report.labels import span

PIXELS = 500  # along the longer side of a grid that is not square to the map
TRACE_OF_OIL = 0.05  # a saturation
FAULT, LEASE = "#30363d", "#9c27b0"
_FRAME = {"showgrid": False, "zeroline": False, "constrain": "domain", "mirror": True}


class Footprint:
    """A column of cells is drawn where its pillars pass the middle of the reservoir."""

    def __init__(
        self,
        cells: StoredGrid,
        outlines: Outlines | None = None,
        unit: str = "",
        flows: PlanVolumes | None = None,
    ) -> None:
        """A map opens on the columns that have oil in `flows`: an aquifer may be far larger."""
        self.cells, self.outlines, self.unit = cells, outlines, unit
        nz, ny, nx = cells.active.shape
        self.geometry = outlines and Geometry(
            (nx, ny, nz),
            outlines.pillar_origin,
            outlines.pillar_slope,
            outlines.corner_depths.astype(float),
        )
        if self.geometry:
            depths = _pillar_depths(cells).ravel()
            nodes = self.geometry.points(np.arange(len(depths)), depths)[:2]
            self.nodes = nodes.T.reshape(ny + 1, nx + 1, 2)
        else:
            self.nodes = np.stack(np.meshgrid(np.arange(nx + 1), np.arange(ny + 1)), axis=-1) + 0.5
        corners = _corners(self.nodes)
        self._oil = self._live = corners[cells.active.any(axis=0)].reshape(-1, 2)
        if flows and flows.oil_saturation is not None:
            oil = (flows.oil_saturation[:1] > TRACE_OF_OIL).any(axis=(0, 1))
            self._oil = corners[oil].reshape(-1, 2) if oil.any() else self._live

    @property
    def areas(self) -> Floats:
        """Of the columns, as [j, i]."""
        if self.geometry:
            one = self.nodes[1:, 1:] - self.nodes[:-1, :-1]
            other = self.nodes[1:, :-1] - self.nodes[:-1, 1:]
            return np.abs(one[..., 0] * other[..., 1] - one[..., 1] * other[..., 0]) / 2
        return (self.cells.size[..., 0] * self.cells.size[..., 1]).mean(axis=0, dtype=float)

    def canvas(self, stride: int) -> dict[str, Any]:
        """The edges of a heatmap's bricks. With a `lookup`, they are pixels that name a block."""
        rows, columns = (
            np.append(np.arange(0, n - 1, stride), n - 1) for n in self.nodes.shape[:2]
        )
        nodes = self.nodes[np.ix_(rows, columns)]
        x, y = nodes[0, :, 0], nodes[:, 0, 1]
        square = np.abs(nodes - np.stack(np.meshgrid(x, y), axis=-1)).max() < 1e-3
        if square and all(abs(np.sign(np.diff(edges)).mean()) == 1 for edges in (x, y)):
            return {"x": x.tolist(), "y": y.tolist()}
        low, high = self._live.min(axis=0), self._live.max(axis=0)
        counts = np.ceil(PIXELS * (high - low) / (high - low).max()).astype(int)
        x, y = (np.linspace(low[n], high[n], counts[n] + 1) for n in (0, 1))
        live = self.cells.active.any(axis=0)
        live = np.logical_or.reduceat(np.logical_or.reduceat(live, rows[:-1]), columns[:-1], axis=1)
        pixels = np.stack(np.meshgrid((x[1:] + x[:-1]) / 2, (y[1:] + y[:-1]) / 2), axis=-1)
        blocks = shapely.polygons(_corners(nodes)[live])
        tree = shapely.STRtree(shapely.points(pixels.reshape(-1, 2)))
        block, pixel = tree.query(blocks, predicate="intersects")
        lookup = np.zeros(counts.prod(), dtype="<u4")  # 0 is no block
        lookup[pixel] = 1 + np.flatnonzero(live)[block]
        return {"x": x.tolist(), "y": y.tolist(), "lookup": base64(lookup.tobytes())}

    def layout(self, more: Floats) -> dict[str, Any]:
        """In true proportions, unless the map would be a sliver. `more` are points to take in."""
        if not self.geometry:
            return _index_layout(self.cells)
        inner, outer = (np.vstack([points, more]) for points in (self._oil, self._live))
        margin = 0.08 * np.ptp(inner, axis=0).max()
        rim = 0.0 if _bounds(outer) == _bounds(self._live) else margin / 3
        x0, y0 = np.maximum(inner.min(axis=0) - margin, outer.min(axis=0) - rim).tolist()
        x1, y1 = np.minimum(inner.max(axis=0) + margin, outer.max(axis=0) + rim).tolist()
        true = (y1 - y0) / (x1 - x0)
        proportion = min(max(true, 0.25), 2.5)
        frame = _FRAME | {"nticks": 7, "hoverformat": ",.0f"}
        shape = {"scaleanchor": "x", "scaleratio": proportion / true}
        return {
            "xaxis": axis(f"x, {self.unit}", range=[x0, x1], tickangle=0, **frame),
            "yaxis": axis(f"y, {self.unit}", range=[y0, y1], **frame, **shape),
            **_size(proportion),
        }

    def faults(self) -> list[Trace]:
        if self.outlines is None:
            return []
        names, ends = self.outlines.fault_names, self.outlines.fault_pillars
        traces = []
        for name in dict.fromkeys(names.tolist()):
            points = self.nodes.reshape(-1, 2)[ends[names == name]]
            x, y = np.pad(points, ((0, 0), (0, 1), (0, 0)), constant_values=np.nan).reshape(-1, 2).T
            style = {"mode": "lines", "line": {"color": FAULT, "width": 1.1}, "hoverinfo": "text"}
            place = {"x": _listed(x), "y": _listed(y), "hovertext": f"Fault {plain(name)}"}
            traces.append(unlisted(style | place))
        return traces

    def open_part(self, well: WellSummary) -> Floats:
        """Points along it: x, y and depth, or i, j and k where the run kept no corners."""
        if well.heel and well.toe and self.geometry:
            return np.array([astuple(well.heel), astuple(well.toe)])
        ends = np.array([span(well, along) or (1, 1) for along in "ijk"]).T
        if not (self.geometry and self.outlines):
            return ends.astype(float)
        cells = self.outlines.track_cells[self.outlines.track_wells == well.name]
        if not len(cells):
            first, last = ends - 1
            run = np.linspace(first, last, np.abs(last - first).max() + 1).round().astype(int)
            cells = np.ravel_multi_index(tuple(run.T[::-1]), self.cells.active.shape)
        return self.geometry.corners(cells).mean(axis=(1, 2, 3)).T


def _bounds(points: Floats) -> list[float]:
    return [*points.min(axis=0), *points.max(axis=0)]


def _listed(values: Floats) -> list[float | None]:
    """Single precision would not do for a northing."""
    return [None if np.isnan(value) else value for value in values.round(1).tolist()]


def _index_layout(cells: StoredGrid) -> dict[str, Any]:
    """Cell (1, 1) at the top left, and true proportions unless the map would be a sliver."""
    _, ny, nx = cells.active.shape
    dx, dy = (float(cells.size[..., n][cells.active].mean()) for n in (0, 1))
    proportion = min(max(ny * dy / (nx * dx), 0.25), 2.5)

    def ticks(count: int) -> Trace:
        return {"dtick": 1} if count < 12 else {}

    shape = {"scaleanchor": "x", "scaleratio": proportion * nx / ny}
    return {
        "xaxis": axis("i", range=[0.5, nx + 0.5], **_FRAME, **ticks(nx)),
        "yaxis": axis("j", range=[ny + 0.5, 0.5], **_FRAME, **ticks(ny), **shape),
        **_size(proportion),
    }


def _size(proportion: float) -> dict[str, Any]:
    return {
        "height": round(80 + 370 * min(max(proportion, 0.45), 1.3)),
        "margin": {"r": 76},  # room for any colour bar, so that maps side by side are of one size
        "showlegend": False,
    }


def _corners(nodes: Floats) -> Floats:
    """(j, i, 4 corners, xy), in order around each column."""
    return np.stack((nodes[:-1, :-1], nodes[:-1, 1:], nodes[1:, 1:], nodes[1:, :-1]), axis=2)


def _pillar_depths(cells: StoredGrid) -> Floats:
    """The mean depth of the active cells around each pillar, or else of them all."""

    def around(columns: NDArray[np.number]) -> Floats:
        padded = np.pad(columns.astype(float), 1)
        return padded[:-1, :-1] + padded[:-1, 1:] + padded[1:, :-1] + padded[1:, 1:]

    total = around(np.where(cells.active, cells.centre[..., 2], 0.0).sum(axis=0))
    count = around(cells.active.sum(axis=0))
    return np.where(count > 0, total / np.maximum(count, 1), total.sum() / count.sum())
