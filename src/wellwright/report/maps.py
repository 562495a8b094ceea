"""Maps by cell index: the wells over permeability and oil saturation, layer by layer.

A large grid is averaged into blocks, so that a page's size does not follow the model's.
The browser puts the layer and the day together, in templates/maps.js.
"""

from collections.abc import Sequence
from math import ceil, sqrt
from typing import Any

import numpy as np
from numpy.typing import NDArray

from wellwright.folder.arrays import Floats, PlanVolumes, StoredGrid
from wellwright.folder.summary import WellSummary
from wellwright.report.charts import WELL_COLOURS, Trace, axis, base64, plain
from wellwright.report.labels import span, span_label

MOST_LAYERS = 20
MOST_BLOCKS = 220_000  # in one day's maps, over all layers
MOST_COLUMNS = 60_000
MOST_DAYS = 12
MOST_LABELS = 20


class LayerMaps:
    """The views of one grid: all layers together, then each layer or group of layers."""

    def __init__(self, cells: StoredGrid) -> None:
        self.cells = cells
        nz, ny, nx = cells.active.shape
        self.group = ceil(nz / MOST_LAYERS)
        groups = [(k + 1, min(k + self.group, nz)) for k in range(0, nz, self.group)]
        self.views = groups if nz == 1 else [(1, nz), *groups]
        self.stride = ceil(sqrt(nx * ny / min(MOST_COLUMNS, MOST_BLOCKS / len(self.views))))
        self.weight = np.where(cells.active, cells.pore_volume, 0.0).astype(np.float64)
        self.block_weight = self._sums(self.weight)

    def rock(self) -> dict[str, Any]:
        """What every plan's maps share."""
        mean = self._means(self.cells.permeability)
        # Rock of no permeability has no logarithm: it is drawn as 0.001 mD.
        logarithm = np.log10(np.maximum(mean, 1e-3))
        # A few extreme cells must not take up the whole colour scale.
        colour_range = np.nanpercentile(logarithm, [1, 99.5]).tolist()
        return {
            "layout": map_layout(self.cells),
            "blocks": mean.shape[1:],
            "stride": self.stride,
            "views": self.views,
            "permeability": _quantized(logarithm, "<u2"),
            "colourRange": colour_range,
        }

    def sweep(self, flows: PlanVolumes | None) -> dict[str, Any] | None:
        """One plan's oil saturation in time, if the run kept it."""
        if flows is None or flows.oil_saturation is None or flows.snapshot_days is None:
            return None
        kept = len(flows.snapshot_days)
        if not kept:
            return None
        chosen = np.linspace(0, kept - 1, min(kept, MOST_DAYS)).round().astype(int)
        saturation = np.array([self._means(flows.oil_saturation[n]) for n in chosen])
        return {"days": flows.snapshot_days[chosen].tolist(), **_quantized(saturation, "u1")}

    def _means(self, values: NDArray[np.floating]) -> Floats:
        """By pore volume, as (views, j, i). NaN where a block has no active cell."""
        with np.errstate(invalid="ignore"):
            return (
                self._sums(np.where(self.weight > 0, values, 0) * self.weight) / self.block_weight
            )

    def _sums(self, values: Floats) -> Floats:
        layered = len(values) > 1
        for along, size in enumerate((self.group, self.stride, self.stride)):
            values = np.add.reduceat(values, np.arange(0, values.shape[along], size), axis=along)
        return np.concatenate([values.sum(axis=0, keepdims=True), values]) if layered else values


def _quantized(values: Floats, kind: str) -> dict[str, Any]:
    """Whole numbers from 1 up that span `low` to `high`, and 0 where there is no value."""
    known = np.isfinite(values)
    low, high = (values[known].min(), values[known].max()) if known.any() else (0.0, 1.0)
    levels = np.iinfo(kind).max - 1
    codes = np.where(known, 1 + np.rint(levels * (values - low) / (high - low or 1)), 0)
    content = base64(codes.astype(kind).tobytes())
    return {"low": float(low), "high": float(high), "levels": levels, "codes": content}


def map_layout(cells: StoredGrid) -> dict[str, Any]:
    """Cell (1, 1) at the top left, and true proportions unless the map would be a sliver."""
    _, ny, nx = cells.active.shape
    dx, dy = (float(cells.size[..., n][cells.active].mean()) for n in (0, 1))
    proportion = min(max(ny * dy / (nx * dx), 0.25), 2.5)
    frame = {"showgrid": False, "zeroline": False, "constrain": "domain", "mirror": True}

    def ticks(count: int) -> Trace:
        return {"dtick": 1} if count < 12 else {}

    shape = {"scaleanchor": "x", "scaleratio": proportion * nx / ny}
    return {
        "xaxis": axis("i", range=[0.5, nx + 0.5], **frame, **ticks(nx)),
        "yaxis": axis("j", range=[ny + 0.5, 0.5], **frame, **ticks(ny), **shape),
        "height": round(100 + 370 * min(max(proportion, 0.45), 1.3)),
        "margin": {"r": 76},  # room for any colour bar, so that maps side by side are of one size
        "showlegend": False,
    }


def well_marks(wells: Sequence[WellSummary], cells: StoredGrid) -> dict[str, list[Trace]]:
    """A trace for each well, and labels for as many as stay legible."""
    labelled = wells if len(wells) <= MOST_LABELS else [well for well in wells if well.new]
    return {
        "data": [_well_trace(well) for well in wells],
        "annotations": [_well_label(well, cells) for well in labelled],
    }


def _well_trace(well: WellSummary) -> Trace:
    colour = WELL_COLOURS[well.type]
    fill, edge = (colour, "white") if well.new else ("white", colour)
    symbol, size = ("triangle-down", 15) if well.type == "injector" else ("circle", 12)
    path = ", ".join(f"{along} {span_label(well, along)}" for along in "ijk" if span(well, along))
    return {
        "x": span(well, "i"),
        "y": span(well, "j"),
        "meta": sorted(span(well, "k") or ()),
        "mode": "lines+markers",
        "line": {"color": colour, "width": 4},
        "marker": {
            "symbol": symbol,
            "size": [size, 0],
            "color": fill,
            "opacity": 1,
            "line": {"color": edge, "width": 2},
        },
        "hovertext": f"{plain(well.name)}, {well.type}<br>{path}",
        "hoverinfo": "text",
        "cliponaxis": False,
        "showlegend": False,
    }


def _well_label(well: WellSummary, cells: StoredGrid) -> Trace:
    """Beside the well, on the side that faces the middle of the map and is clear of its path."""
    _, ny, nx = cells.active.shape
    left = well.i > 0.8 * nx
    down = (well.direction == "i" and well.j <= ny / 2) or well.j < 0.04 * ny + 1
    up = not down and (well.direction == "i" or well.j > 0.96 * ny)
    return {
        "x": well.i,
        "y": well.j,
        "text": plain(well.name),
        "showarrow": False,
        "xanchor": "right" if left else "left",
        "xshift": -8 if left else 8,
        "yshift": 12 * (up - down),
        "bgcolor": "rgba(255,255,255,0.85)",
        "borderpad": 0,
        "font": {"size": 11},
    }
