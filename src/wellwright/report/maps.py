"""The values of the maps: permeability and oil saturation by layer, and remaining oil.

A large grid is averaged into blocks, so that a page's size does not follow the model's.
The browser puts the layer and the day together, in templates/maps.js.
"""

from math import ceil, sqrt
from typing import Any

import numpy as np
from numpy.typing import NDArray

from wellwright.deck.units import FIELD, METRIC
from wellwright.folder.arrays import Floats, PlanVolumes
from wellwright.folder.summary import UnitLabels
from wellwright.report.charts import base64
from wellwright.report.clock import Clock
from wellwright.report.footprint import Footprint

MOST_LAYERS = 20
MOST_BLOCKS = 220_000  # in one day's maps, over all layers
MOST_COLUMNS = 60_000
MOST_DAYS = 12


class LayerMaps:
    """The views of one grid: all layers together, then each layer or group of layers."""

    def __init__(self, footprint: Footprint) -> None:
        self.footprint = footprint
        self.cells = cells = footprint.cells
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
        # The mean of all layers varies far less than one layer does, so it has a scale of its own.
        parts = (logarithm[0], logarithm)
        colour_ranges = [np.nanpercentile(part, [1, 99.5]).tolist() for part in parts]
        return {
            "canvas": self.footprint.canvas(self.stride),
            "faults": self.footprint.faults(),
            "blocks": mean.shape[1:],
            "stride": self.stride,
            "views": self.views,
            "permeability": _quantized(logarithm, "<u2"),
            "colourRanges": colour_ranges,
        }

    def sweep(self, flows: PlanVolumes | None, clock: Clock) -> dict[str, Any] | None:
        """One plan's oil saturation in time, if the run kept it."""
        if flows is None or flows.oil_saturation is None or flows.snapshot_days is None:
            return None
        if not (kept := len(flows.snapshot_days)):
            return None
        chosen = np.linspace(0, kept - 1, min(kept, MOST_DAYS)).round().astype(int)
        saturation = np.array([self._means(flows.oil_saturation[n]) for n in chosen])
        dates = [clock.label(day) for day in flows.snapshot_days[chosen]]
        return {"dates": dates, "hasGas": flows.gas is not None, **_quantized(saturation, "u1")}

    def remaining_oil(
        self, flows: PlanVolumes | None, baseline: PlanVolumes | None, units: UnitLabels
    ) -> dict[str, Any] | None:
        """Before and after, and what the plan takes that the baseline leaves.

        As a thickness: the reservoir volume of the oil in all layers, over their area.
        """
        if flows is None or flows.oil_saturation is None or not len(flows.oil_saturation):
            return None
        volume = (FIELD if units.system == FIELD.name else METRIC).volume
        area = self._sums(np.where(self.cells.active.any(axis=0), self.footprint.areas, 0)[None])[0]

        def thickness(saturation: NDArray[np.floating]) -> Floats:
            return self._means(saturation)[0] * self.block_weight[0] / (volume * area)

        before, after = thickness(flows.oil_saturation[0]), thickness(flows.oil_saturation[-1])
        left = None if baseline is None else baseline.oil_saturation
        taken = (before if left is None else thickness(left[-1])) - after
        return {
            "unit": units.length,
            "overBaseline": left is not None,
            "thickness": _quantized(np.array([before, after]), "<u2"),
            "taken": _quantized(taken, "<u2"),
            # As for permeability, a few extreme columns must not take up the whole scale.
            "thickest": float(np.nanpercentile([before, after], 99.8)) or 1.0,
            "mostTaken": float(np.nanpercentile(np.abs(taken), 99.8)) or 1.0,
        }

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
