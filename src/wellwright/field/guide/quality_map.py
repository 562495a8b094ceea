"""The quality map, which ranks the places for a well by the rock around them."""

from collections.abc import Sequence

import numpy as np
from numpy.random import Generator

from wellwright.deck.grid import Grid
from wellwright.field.decisions import DecisionLayout
from wellwright.field.drillable import DrillableCells
from wellwright.field.guide.connectivity import by_column, flow_capacity
from wellwright.field.guide.editor import Floats, PlanEditor
from wellwright.field.plan import SITE
from wellwright.optimize.blackbox import Indices

SMOOTHING_STEPS = 12
MOST_TRIES = 6


class QualityMap:
    def __init__(
        self,
        layout: DecisionLayout,
        drillable: DrillableCells,
        grids: Sequence[Grid],
        start_plan: Floats,
    ) -> None:
        self.values = np.mean([rock_quality(grid) for grid in grids], axis=0)
        """Indexed [i, j], from 1. It is the mean over the realizations that have these `grids`."""
        self._cell_size = drillable.cell_size[:2]
        self._heads = np.array([well.head for well in layout.case.deck_wells]).reshape(-1, 2)
        self._is_new = layout.by_cells
        # The columns that each group may take, best first, one group after another.
        columns: list[np.ndarray] = [np.ones((1, 2), dtype=np.intp)]
        self._first, self._count = np.zeros((2, len(start_plan)), dtype=np.intp)
        for number, well in enumerate(layout.case.wells):
            if not (well.drilling and layout.by_cells[number]):
                continue
            if not well.rank:
                *_, k, to = start_plan[number, SITE].astype(int)
                sites = drillable.columns(well.drilling, k, to)[:, :2]
                columns.append(sites[np.argsort(-self.values[*sites.T], kind="stable")])
            self._first[number] = sum(map(len, columns[:-1]))
            self._count[number] = len(columns[-1])
        self._columns = np.concatenate(columns)

    def draw(self, editor: PlanEditor, rows: Indices, wells: Indices, rng: Generator) -> Floats:
        """A column for each well: of a few that favour good rock, the farthest from other wells."""
        count = len(rows)
        ranks = rng.random((count, MOST_TRIES)) ** rng.uniform(1.0, 4.0, (count, 1))
        places = self._first[wells, None] + (ranks * self._count[wells, None]).astype(np.intp)
        tries = self._columns[places]
        others = np.where(
            (editor.roles[rows] != 0)[..., None] & self._is_new[:, None],
            editor.sites[rows, :, :2],
            np.inf,
        )
        others[np.arange(count), wells] = np.inf
        others = np.concatenate(
            [others, np.broadcast_to(self._heads, (count, *self._heads.shape))], axis=1
        )
        gaps = (tries[:, :, None] - others[:, None]) * self._cell_size
        room = np.square(gaps).sum(axis=3).min(axis=2)
        room[np.arange(MOST_TRIES) > rng.integers(MOST_TRIES, size=(count, 1))] = -1.0
        return tries[np.arange(count), room.argmax(axis=1)].astype(float)

    def best_nearby(self, columns: Floats, rng: Generator) -> Floats:
        """For each column, the best rock of a few others close to it."""
        reach = rng.uniform(1.0, 4.0, (len(columns), 1, 1))
        tries = columns[:, None] + np.rint(reach * rng.standard_normal((len(columns), 3, 2)))
        inside = np.clip(tries, 1, np.array(self.values.shape) - 1).astype(np.intp)
        best = self.values[inside[..., 0], inside[..., 1]].argmax(axis=1)
        return inside[np.arange(len(columns)), best].astype(float)


def rock_quality(grid: Grid) -> Floats:
    """Each column's pore volume times the flow capacity around it, as a logarithm, by [i, j].

    Good rock in a pocket drains little. So capacity is averaged geometrically over the cells
    nearby, which a barrier pulls down far more than a streak lifts it.
    """
    capacity = np.log(by_column(grid, flow_capacity(grid)))
    around = capacity + np.log(by_column(grid, grid.pore_volume))
    for _ in range(SMOOTHING_STEPS):
        rim = np.pad(around, 1, mode="edge")
        around = (around + rim[2:, 1:-1] + rim[:-2, 1:-1] + rim[1:-1, 2:] + rim[1:-1, :-2]) / 5
    return np.pad(capacity + around, ((1, 0), (1, 0)))
