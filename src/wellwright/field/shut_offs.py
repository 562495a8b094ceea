"""Fits a plan's shut-offs to the layers in which their wells have connections."""

from collections.abc import Sequence
from functools import lru_cache, partial

import numpy as np

from wellwright.deck.grid import Grid
from wellwright.deck.wells.passage import passage
from wellwright.field.case import CaseWell
from wellwright.field.control_table import UNSET
from wellwright.field.decisions import DecisionLayout
from wellwright.field.plan import DRILL_DAY, ENDS, TO, K, Plans

REMEMBERED_PATHS = 10_000


def layers_crossed(grids: Sequence[Grid], ends: tuple[float, ...]) -> list[int]:
    """By the open part with this heel and toe, in any realization."""
    x, y, z, toe_x, toe_y, toe_z = ends
    return sorted(
        {
            cell // (grid.shape[0] * grid.shape[1]) + 1
            for grid in grids
            for cell in passage(grid, (x, y, z), (toe_x, toe_y, toe_z)).cells.tolist()
        }
    )


class ShutOffFit:
    """One that closes nothing is dropped, and decided layers shrink to those that are closed."""

    def __init__(self, layout: DecisionLayout, grids: Sequence[Grid]) -> None:
        self._layout = layout
        self._wells = [(n, w) for n, w in enumerate(layout.case.wells) if w.operation.shut_offs]
        self._crossed = lru_cache(REMEMBERED_PATHS)(partial(layers_crossed, grids))

    def apply(self, plans: Plans) -> None:
        table = self._layout.table
        for number, well in self._wells:
            sources = self._layout.source[number, table.shut_offs].reshape(-1, 3)
            for row in plans[:, number]:
                layers = self._layers(well, row)
                for entry in row[table.shut_offs].reshape(-1, 3) if layers else ():
                    closed = [k for k in layers if entry[0] <= k <= entry[1]]
                    if not closed:
                        entry[:] = UNSET
                    elif sources[:, :2].max() >= 0:
                        entry[:2] = closed[0], closed[-1]
        if self._wells:
            table.drop_idle(plans, plans[:, :, DRILL_DAY])  # which puts them in order again

    def _layers(self, well: CaseWell, row: Plans) -> Sequence[int]:
        """Empty if they are not known."""
        if not well.drilling:
            return well.operation.layers
        if well.drilling.heel:
            return self._crossed(tuple(row[ENDS].tolist()))
        bounds = row[[K, TO if well.drilling.direction == "k" else K]].astype(np.intp)
        return range(bounds.min(), bounds.max() + 1)
