"""Turns vectors of decisions into plans."""

import numpy as np
from numpy.typing import NDArray

from wellwright.field.case import INJECTOR, PRODUCER
from wellwright.field.control_steps import ControlSteps
from wellwright.field.control_table import SHORTEST_LIFE, UNSET
from wellwright.field.decisions import DecisionLayout
from wellwright.field.drillable import DrillableCells, Site
from wellwright.field.plan import (
    DRILL_DAY,
    DRILL_INTERVAL,
    INDEX_SCALE,
    ROLE,
    SHUT_AT,
    SITE,
    STRENGTH,
    Plans,
    axes_of,
)
from wellwright.field.prices import on_days
from wellwright.field.rigs import RigSchedule
from wellwright.field.shut_offs import ShutOffFit
from wellwright.optimize.blackbox import ACCURATE, FIRST_STAGE, STEP_DECIMALS, Points, Vector

ECONOMIC_WATER_CUT = 0.9  # at which the first stage of `sequential` shuts a producer (4.1.1)
REMEMBERED_MOVES = 100_000


class Decoder:
    def __init__(self, layout: DecisionLayout, drillable: DrillableCells) -> None:
        self._layout, self._drillable = layout, drillable
        self._cells = np.flatnonzero(layout.source >= 0)
        self._sources = layout.source.ravel()[self._cells]
        self._chosen = np.flatnonzero(layout.source[:, ROLE] >= 0)
        self._ranks = np.array([well.rank for well in layout.case.wells])
        self._axes = axes_of(layout.case)
        self._table = layout.table
        self._rigs = RigSchedule(layout.case, layout.calendar.horizon)
        self._steps = ControlSteps(layout)
        self._shut_offs = ShutOffFit(layout, drillable.grids)
        self._moves: dict[tuple[str, Site], Site | None] = {}

    def plans(self, points: Points, mode: str = ACCURATE) -> Plans:
        template = self._layout.template
        flat = np.repeat(template.reshape(1, -1), len(points), axis=0)
        flat[:, self._cells] = points[:, self._sources]
        plans = flat.reshape(len(points), *template.shape)
        if len(self._chosen):
            self._choose_roles(plans)
        if self._layout.free_type.any():
            self._map_shares(plans)
        if mode == FIRST_STAGE:
            self._open_fully(plans)
        elif mode == "linear":
            self._narrow_controls(plans)
        elif mode == "well-index":
            plans[:, :, INDEX_SCALE] = plans[:, :, STRENGTH]
        self._time_drilling(plans)
        self._table.drop_idle(plans, plans[:, :, DRILL_DAY])
        for well, column, table in self._layout.cost_tables:
            plans[:, well, column] = on_days(table, plans[:, well, DRILL_DAY])
        if self._steps:
            self._steps.enforce(plans)
        plans[:, :, SHUT_AT][plans[:, :, ROLE] == INJECTOR] = UNSET
        if not self._drillable.all_active:
            self._leave_inactive_cells(plans)
        self._shut_offs.apply(plans)
        return plans

    def hand_over(self, point: Vector) -> Vector:
        """The point with its controls as the first stage had them."""
        layout, space = self._layout, self._layout.space
        produces = self.plans(point[None])[0, layout.wells, ROLE] == PRODUCER
        is_drawdown = np.zeros(self._table.end, dtype=bool)
        is_drawdown[self._table.levels] = self._table.is_drawdown
        opened = np.where(is_drawdown[layout.columns] & produces, space.lower, space.upper)
        opened[layout.columns == SHUT_AT] = ECONOMIC_WATER_CUT
        # The first stage converts wells and shuts off layers as the point says.
        ruled = space.second_stage & (layout.columns < self._table.convert_day.start)
        return np.where(ruled, np.clip(opened, space.lower, space.upper), point)

    def _choose_roles(self, plans: Plans) -> None:
        layout, wells = self._layout, self._chosen
        choice = plans[:, wells, ROLE]
        either = np.where(layout.optional[wells], choice, 2 * choice - 1)
        signed = np.where(layout.free_type[wells], either, choice * layout.template[wells, ROLE])
        plans[:, wells, ROLE] = np.sign(signed)
        plans[:, wells, STRENGTH] = np.abs(signed)

    def _bounds(self, plans: Plans) -> tuple[NDArray, NDArray]:
        """Of each control, in the role that its well has."""
        role, wells = (plans[:, :, ROLE] >= 0).astype(int), np.arange(plans.shape[1])
        return self._layout.low[role, wells], self._layout.high[role, wells]

    def _map_shares(self, plans: Plans) -> None:
        low, high = self._bounds(plans)
        mapped = low + plans[:, :, self._table.levels] * (high - low)
        # Round-off may leave no share that gives a round value exactly.
        rounded = np.round(mapped, STEP_DECIMALS)
        is_round = np.abs(rounded - mapped) <= 4 * np.spacing(np.abs(high))
        mapped = np.clip(np.where(is_round, rounded, mapped), low, high)
        np.copyto(plans[:, :, self._table.levels], mapped, where=self._layout.free_type[:, None])

    def _drawdown(self, plans: Plans) -> NDArray[np.bool_]:
        """Marks the controls that give more flow when they are lower: producers' pressures."""
        return (plans[:, :, ROLE, None] == PRODUCER) & self._table.is_drawdown

    def _open_fully(self, plans: Plans) -> None:
        low, high = self._bounds(plans)
        plans[:, :, self._table.levels] = np.where(self._drawdown(plans), low, high)
        plans[:, :, self._table.open][:, self._layout.source[:, self._table.open] >= 0] = 1.0
        fixed = self._layout.template[:, SHUT_AT]
        plans[:, :, SHUT_AT] = np.where(fixed == UNSET, ECONOMIC_WATER_CUT, fixed)

    def _narrow_controls(self, plans: Plans) -> None:
        """Equation 5.3: a control's range shrinks towards the end at which the well flows least."""
        low, high = self._bounds(plans)
        least = np.where(self._drawdown(plans), high, low)
        least[(least > 0) & ~self._table.is_pressure] = 0.0
        controls, strength = plans[:, :, self._table.levels], plans[:, :, STRENGTH, None]
        np.copyto(controls, least + strength * (controls - least), where=strength < 1)
        # A well at a fixed pressure has no range to shrink, and would flow fully at any price.
        rigid = (least == np.where(self._drawdown(plans), low, high)).all(axis=2)
        np.copyto(plans[:, :, INDEX_SCALE], plans[:, :, STRENGTH], where=rigid)

    def _time_drilling(self, plans: Plans) -> None:
        days = plans[:, :, DRILL_DAY] + self._ranks * plans[:, :, DRILL_INTERVAL]
        plans[:, :, DRILL_INTERVAL] = 0.0
        plans[:, :, DRILL_DAY] = np.minimum(days, self._layout.calendar.horizon - SHORTEST_LIFE)
        if self._rigs.jobs:
            self._rigs.assign(plans)

    def _leave_inactive_cells(self, plans: Plans) -> None:
        """Move a well that has no active cell. A rejection would tell the search much less."""
        new = self._layout.new
        stranded = ~self._drillable.reach_active(plans[:, new, SITE], self._axes)
        stranded &= self._layout.by_cells[new]
        if len(self._moves) > REMEMBERED_MOVES:
            self._moves = {}
        moves = self._moves
        for plan, place in np.argwhere(stranded).tolist():
            well = self._layout.case.wells[new[place]]
            site = tuple(plans[plan, new[place], SITE].astype(int).tolist())
            if well.drilling and (well.group, site) not in moves:
                moves[well.group, site] = self._drillable.nearest_active(well.drilling, site)
            plans[plan, new[place], SITE] = moves[well.group, site]
