"""Where the oil is, and what an open part through it promises."""

import numpy as np

from wellwright.field.cell_finder import OUTSIDE, SAMPLES
from wellwright.field.drillable import DrillableCells
from wellwright.field.trajectory import Floats, open_lengths

RESIDUAL_OIL = 0.2  # a typical saturation, below which oil is not worth a well
SMOOTHING_STEPS = 8
_NOTHING = 1e-4  # of a typical value: what stands for none in a logarithm


class OilMap:
    """The rock is the mean of these realizations. Without saturations, all pores count as oil."""

    def __init__(
        self, drillable: DrillableCells, realizations: list[int], oil_saturation: Floats | None
    ) -> None:
        grids, (nx, ny, nz) = [drillable.grids[n] for n in realizations], drillable.grid.shape
        self._finder, self._width = drillable.finder, float(drillable.cell_size[:2].mean())
        net = (np.nan_to_num(g.permeability.T * g.net_to_gross) * g.active for g in grids)
        x, y, z = sum(net, np.zeros((3, nx * ny * nz)))
        across = np.sqrt(x * y)
        self._permeability = np.array([np.sqrt(across * z), across])  # lying, and upright
        self._permeability /= across[grids[0].active].mean() + 1e-300
        mobile = np.ones(nx * ny * nz)
        if oil_saturation is not None and np.nanmax(oil_saturation) > RESIDUAL_OIL:
            mobile = np.maximum(np.nan_to_num(oil_saturation) - RESIDUAL_OIL, 0.0)
        self._oil_share = (mobile / mobile.max()) ** 1.5
        pores = sum(grid.pore_volume * grid.active for grid in grids)
        around = (pores * mobile).reshape(nz, ny, nx).sum(axis=0)
        for _ in range(SMOOTHING_STEPS):
            rim = np.pad(around, 1)
            around = (around + rim[2:, 1:-1] + rim[:-2, 1:-1] + rim[1:-1, 2:] + rim[1:-1, :-2]) / 5
        self._oil_around = np.tile(around.ravel() / around.max(), nz)

    def worth(self, produces: bool) -> Floats:
        """Of each cell, as a place for a well."""
        rock = self._oil_around * np.sqrt(self._permeability[1])
        return rock * self._oil_share * self._oil_around if produces else rock

    def measures(self, paths: Floats) -> Floats:
        """(paths, 3), as logarithms: flow capacity, oil's share of the flow, and oil to drain."""
        cells, length = self._finder.along(paths), open_lengths(paths)
        steepness = np.abs(paths[:, 1:, 2] - paths[:, :1, 2]) / (length[:, None] + 1e-300)
        lying, upright = self._permeability[:, cells] * (cells != OUTSIDE)
        flow = np.hypot(lying * np.sqrt(np.maximum(1 - steepness**2, 0.0)), upright * steepness)
        total = flow.sum(axis=1)
        oil, around = (
            (flow * values[cells]).sum(axis=1) / (total + 1e-300)
            for values in (self._oil_share, self._oil_around)
        )
        return np.log(np.c_[total * length / (SAMPLES * self._width), oil, around] + _NOTHING)

    def promise(self, paths: Floats, produces: bool) -> Floats:
        """A well's rate grows less than its flow capacity, since the reservoir limits it too."""
        return self.measures(paths) @ np.array([0.4, 1.0 if produces else 0.0, 1.0])
