"""A point's decisions as the plan has them: in the deck's units, and only those that it uses."""

import re
from typing import NamedTuple

import numpy as np

from wellwright.field.control_table import UNSET
from wellwright.field.plan import ROLE
from wellwright.field.problem import FieldProblem
from wellwright.optimize.blackbox import Mask, Points, Vector

_LABEL = re.compile(r"(.*?)(?:\[(\d+)\])?")


class DecisionName(NamedTuple):
    """Of `P1.bhp[2]`: P1, bhp and 1."""

    well: str
    key: str
    period: int | None


def names_of(problem: FieldProblem) -> list[DecisionName]:
    names = []
    for decision in problem.layout.decisions:
        well = problem.case.wells[decision.well]
        owner = well.name if decision.label.startswith(f"{well.name}.") else well.group
        key, period = _LABEL.fullmatch(decision.label[len(owner) + 1 :]).groups()  # type: ignore[union-attr]
        names.append(DecisionName(well.name, key, int(period) - 1 if period else None))
    return names


def levels_of(problem: FieldProblem) -> Mask:
    """Which decisions are rates and pressures."""
    levels, columns = problem.layout.table.levels, problem.layout.columns
    return (columns >= levels.start) & (columns < levels.stop)


class DecisionValues:
    """For the types of one point: a free type's control is a share of that type's range."""

    def __init__(self, problem: FieldProblem, point: Vector) -> None:
        layout, space = problem.layout, problem.space
        self._problem, self._point = problem, point
        self._is_control = levels_of(problem)
        batch = problem.plan(point).batch[0]
        cells = batch[layout.wells, layout.columns]
        # Shut-offs change places in a plan, so their cells say nothing of one decision.
        in_place = space.second_stage & (layout.columns < layout.table.shut_offs.start)
        self.used = (batch[layout.wells, ROLE] != 0) & ~(in_place & (cells == UNSET))
        self._is_share = self._is_control & layout.free_type[layout.wells] & self.used
        ends = (self.of(np.where(self._is_share, end, point)) for end in (space.lower, space.upper))
        self.low, self.high = (
            np.where(self._is_share, end, own)
            for end, own in zip(ends, (space.lower, space.upper), strict=True)
        )
        self.scale = np.ones(space.size)
        """What one unit of each decision is worth."""
        np.divide(self.high - self.low, space.span, out=self.scale, where=self._is_share)

    def of(self, point: Vector) -> Vector:
        layout = self._problem.layout
        cells = self._problem.plan(point).batch[0, layout.wells, layout.columns]
        return np.where(self._is_control & self.used & (cells != UNSET), cells, point)

    def points(self, values: Points) -> Points:
        space = self._problem.space
        shares = space.lower + (values - self.low) / np.where(self.scale > 0, self.scale, np.inf)
        return space.project(np.where(self._is_share, shares, values))
