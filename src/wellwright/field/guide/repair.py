"""Repairs plans that break a limit on count, length, area or spacing, with a small change."""

from math import inf

import numpy as np
from numpy.random import Generator

from wellwright.field.case import INJECTOR, PRODUCER, UNDRILLED
from wellwright.field.drillable import DrillableCells, Site
from wellwright.field.geometry import WellGeometry
from wellwright.field.guide.editor import DecisionIndex, PlanEditor
from wellwright.field.guide.order import renumbered
from wellwright.field.guide.quality_map import QualityMap
from wellwright.field.limits import COUNT, LENGTH, SPACING, allowed
from wellwright.optimize.blackbox import Indices, Mask, Points

PUSHES = 6  # after that many, a well that is still in the way is placed afresh
MOST_ROUNDS = 40


class Repair:
    def __init__(
        self,
        index: DecisionIndex,
        quality_map: QualityMap,
        geometry: WellGeometry,
        drillable: DrillableCells,
    ) -> None:
        self._index, self._quality_map, self._geometry = index, quality_map, geometry
        self._drillable, self._cell_size = drillable, drillable.cell_size[:2]
        case = index.layout.case
        self._allowed = {name: allowed(case, name) for name in (COUNT, LENGTH, SPACING)}
        self._nearest: dict[tuple[str, Site], Site | None] = {}
        self._heads = np.array([well.head for well in case.deck_wells]).reshape(-1, 2)

    def repaired(self, points: Points, rng: Generator) -> Points:
        if self._index.ordered.any():
            points = renumbered(self._index, points)
        if not len(self._geometry.drillable):
            return points
        editor = PlanEditor(self._index, points)
        if self._allowed[COUNT] != (0, inf):
            self._repair_count(editor, rng)
        if self._allowed[LENGTH] != (0, inf):
            self._repair_lengths(editor)
        self._into_areas(editor)
        points = editor.points
        if self._allowed[SPACING] == (0, inf) or not len(self._geometry.pairs):
            return points
        rows = np.arange(len(points))
        for round_ in range(min(PUSHES + 2 * int(self._index.movable.sum()), MOST_ROUNDS)):
            editor = PlanEditor(self._index, points[rows])
            pushed = self._separate_the_worst_pair(editor, round_ % (PUSHES + 1) == PUSHES, rng)
            if not len(pushed):
                break
            self._into_areas(editor)
            rows = rows[pushed]
            points[rows] = editor.points[pushed]
        return points

    def _into_areas(self, editor: PlanEditor) -> None:
        """Each well that is placed by cell index goes to the nearest site in its lease."""
        layout, drillable = self._index.layout, self._drillable
        for number, well in enumerate(layout.case.wells):
            if well.drilling and well.drilling.area and layout.by_cells[number]:
                sites = editor.sites[:, number]
                strays = ~drillable.in_area(well.drilling, sites) & (editor.roles[:, number] != 0)
                for row in np.flatnonzero(strays):
                    site = tuple(sites[row].astype(int).tolist())
                    if (well.group, site) not in self._nearest:
                        self._nearest[well.group, site] = drillable.nearest_active(
                            well.drilling, site
                        )
                    sites[row] = self._nearest[well.group, site] or site

    def _repair_count(self, editor: PlanEditor, rng: Generator) -> None:
        least, most = self._allowed[COUNT]
        optional = self._index.layout.optional
        for _ in range(optional.sum()):
            count = np.count_nonzero(
                editor.roles[:, self._geometry.drillable], axis=1, keepdims=True
            )
            if np.all((least <= count) & (count <= most)):
                return
            editor.assign(
                *editor.pick(optional & (editor.roles != 0) & (count > most), rng), UNDRILLED
            )
            rows, wells = editor.pick(optional & (editor.roles == 0) & (count < least), rng)
            editor.assign(rows, wells, rng.choice([INJECTOR, PRODUCER], len(rows)))

    def _repair_lengths(self, editor: PlanEditor) -> None:
        """Moves `to` as far as its bounds let it, and then the other end."""
        index, new = self._index, self._geometry.new
        least, most = self._allowed[LENGTH]
        axes = index.axis[new]
        head, tail = editor.sites[:, new, axes], editor.sites[:, new, 3]
        cells = np.abs(tail - head) + 1
        size = np.maximum(self._geometry.lengths(editor.plans), 1e-9) / cells
        wanted = np.clip(cells, np.ceil(least / size - 1e-6), np.floor(most / size + 1e-6))
        reach = (np.maximum(wanted, 1) - 1) * np.where(tail >= head, 1, -1)

        def within_bounds(place: Indices | int, now: Points, value: Points) -> Points:
            decisions = index.site[new, place]
            low = index.lower[decisions]
            return np.where(decisions >= 0, np.clip(value, low, low + index.span[decisions]), now)

        editor.sites[:, new, 3] = tail = within_bounds(3, tail, head + reach)
        editor.sites[:, new, axes] = within_bounds(axes, head, tail - reach)

    def _separate_the_worst_pair(self, editor: PlanEditor, afresh: bool, rng: Generator) -> Indices:
        """Moves one well in each plan that needs it, and returns their rows."""
        geometry, new = self._geometry, self._geometry.new
        distances = geometry.distances(editor.plans)
        lacking = np.nan_to_num(np.clip(distances, *self._allowed[SPACING]) - distances)
        movable: Mask = np.append(self._index.movable[new], np.zeros(len(self._heads), dtype=bool))
        lacking *= movable[geometry.pairs].max(axis=1)
        rows = np.flatnonzero(lacking.any(axis=1))
        worst = np.abs(lacking[rows]).argmax(axis=1)
        pairs = geometry.pairs[worst]
        side = (rng.random(pairs.shape) + movable[pairs]).argmax(axis=1)
        mover, stayer = pairs[np.arange(len(rows)), side], pairs[np.arange(len(rows)), 1 - side]
        wells = new[mover]
        if afresh:
            editor.place(rows, wells, self._quality_map.draw(editor, rows, wells, rng))
            return rows
        others = np.broadcast_to(self._heads, (len(editor.rows), *self._heads.shape))
        columns = np.concatenate([editor.sites[:, new, :2], others], axis=1)
        away = columns[rows, mover] - columns[rows, stayer] + rng.normal(0, 0.7, (len(rows), 2))
        away *= self._cell_size
        away /= np.linalg.norm(away, axis=1, keepdims=True)
        gap = lacking[rows, worst, None]
        # A little further than needed, or rounding to a cell would undo half the pushes.
        steps = away * (gap / self._cell_size + 0.7 * np.sign(gap))
        editor.place(rows, wells, columns[rows, mover] + steps)
        return rows
