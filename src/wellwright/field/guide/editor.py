"""A batch of points that can be changed well by well, in an engineer's terms."""

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from wellwright.field.case import PRODUCER
from wellwright.field.decisions import DecisionLayout
from wellwright.field.decoder import Decoder
from wellwright.field.drillable import AXES
from wellwright.field.plan import ORDER, ROLE, SITE, Plans
from wellwright.optimize.blackbox import Indices, Mask, Points

Floats = NDArray[np.float64]


class DecisionIndex:
    """Which decisions each well has. A value that is fixed has the decision -1."""

    def __init__(self, layout: DecisionLayout, decoder: Decoder) -> None:
        self.layout, self.decoder = layout, decoder
        self.role, self.site = layout.source[:, ROLE], layout.source[:, SITE]
        self.controls = layout.source[:, layout.table.levels]
        self.movable: Mask = self.site[:, :2].max(axis=1) >= 0
        self.order = layout.source[:, ORDER]
        self.ordered: Mask = self.order >= 0
        self.on_a_rig = np.flatnonzero([well.rig_time is not None for well in layout.case.wells])
        self.controlled = (self.controls >= 0).any(axis=1)
        drillings = [well.drilling for well in layout.case.wells]
        self.axis = np.array([AXES[d.direction if d else "k"] for d in drillings], dtype=np.intp)
        self.is_drawdown = layout.table.is_drawdown
        starts = layout.calendar.period_starts / layout.calendar.horizon
        self.period_starts = starts[layout.table.period]
        self.lower = np.append(layout.space.lower, 0.0)
        self.span = np.append(layout.space.span, 0.0)


class PlanEditor:
    """`wells` names one well of each point. Changes to values that the case fixes are dropped."""

    def __init__(self, index: DecisionIndex, points: Points) -> None:
        self.index = index
        # The spare last column, which is decision -1, takes the changes to fixed values.
        self._x = np.concatenate([points, np.zeros((len(points), 1))], axis=1)
        self.plans: Plans = index.decoder.plans(points)
        self.roles, self.sites = self.plans[:, :, ROLE], self.plans[:, :, SITE]
        self.rows = np.arange(len(points))

    @property
    def points(self) -> Points:
        """With each well where the plan has it, which is never in inactive cells."""
        self._x[:, self.index.site] = self.sites
        return self.index.layout.space.project(self._x[:, :-1])

    def pick(self, eligible: Mask, rng: Generator) -> tuple[Indices, Indices]:
        """The rows that have an eligible well, and one such well of each."""
        draws = (1.0 - rng.random(self.roles.shape)) * eligible
        rows = np.flatnonzero(draws.any(axis=1))
        return rows, draws[rows].argmax(axis=1)

    def place(self, rows: Indices, wells: Indices, columns: Floats) -> None:
        """Move wells to these (i, j). A horizontal well takes its other end along."""
        index, sites = self.index, self.sites[rows, wells]
        decisions = index.site[wells, :2]
        low = index.lower[decisions]
        inside = np.clip(np.rint(columns), low, low + index.span[decisions])
        shift = np.where(decisions >= 0, inside - sites[:, :2], 0.0)
        sites[:, :2] += shift
        sites[:, 3] += (shift * (index.axis[wells, None] == (0, 1))).sum(axis=1)
        self.sites[rows, wells] = sites

    def assign(self, rows: Indices, wells: Indices, roles: Floats | float) -> None:
        """Drill, drop or convert wells. A converted well stays as wide open as it was."""
        layout, openings = self.index.layout, self.openings()
        ternary = layout.free_type[wells] & layout.optional[wells]
        binary = np.where(layout.free_type[wells], np.greater(roles, 0), np.not_equal(roles, 0))
        self._x[rows, self.index.role[wells]] = np.where(ternary, roles, binary)
        free = layout.free_type[wells]
        self.roles[rows, wells] = np.where(free, roles, binary * layout.template[wells, ROLE])
        self.open(openings)

    def decide(self, rows: Indices, decisions: Indices, values: Floats | Mask) -> None:
        """Set decisions that are neither roles, places, rates nor pressures."""
        self._x[rows, decisions] = values

    def places(self) -> Floats:
        """(points, wells): the turn of each drilled well whose order is decided, from 1."""
        return self._ranked(self._x[:, self.index.order], self.roles != 0)

    def reorder(self, places: Floats) -> None:
        """Drill in the order of these numbers. Undrilled wells come after all others."""
        drilled = self.roles != 0
        self._x[:, self.index.order] = self._ranked(places, drilled)

    def _ranked(self, numbers: Floats, drilled: Mask) -> Floats:
        ordered = self.index.ordered
        numbers = np.where(drilled, numbers, len(ordered) + 1)
        queue = np.argsort(np.where(ordered, numbers, np.inf), axis=1, kind="stable")
        return (np.argsort(queue, axis=1) + 1).astype(float)

    def openings(self) -> Floats:
        """(points, wells, controls): 0 where a control lets least flow, and 1 where most."""
        decisions = self.index.controls
        span = self.index.span[decisions]
        shares = (self._x[:, decisions] - self.index.lower[decisions]) / np.where(span, span, 1.0)
        return np.where(self._falls_as_it_opens(), 1.0 - shares, shares)

    def open(self, openings: Floats) -> None:
        decisions = self.index.controls
        shares = np.where(self._falls_as_it_opens(), 1.0 - openings, openings)
        values = self.index.lower[decisions] + shares * self.index.span[decisions]
        # Controls that are left alone keep their exact values, and so their place in the cache.
        changed = np.abs(values - self._x[:, decisions]) > 1e-9 * self.index.span[decisions]
        self._x[:, decisions] = np.where(changed, values, self._x[:, decisions])

    def levels(self) -> Floats:
        """(points, wells, 1): the mean opening of each well's decisions."""
        decided = self.index.controls >= 0
        counts = np.maximum(decided.sum(axis=1, keepdims=True), 1)
        return (self.openings() * decided).sum(axis=2, keepdims=True) / counts

    def _falls_as_it_opens(self) -> Mask:
        # An undrilled well counts as what its case makes it first, so that it can be drilled.
        roles = np.where(self.roles == 0, self.index.layout.template[:, ROLE], self.roles)
        return (roles[:, :, None] == PRODUCER) & self.index.is_drawdown
