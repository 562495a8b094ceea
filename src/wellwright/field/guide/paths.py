"""Starts, moves and repairs for wells with a heel and a toe. A path is always handled whole."""

from dataclasses import replace

import numpy as np
from numpy.random import Generator

from wellwright.field.case import INJECTOR, UNDRILLED
from wellwright.field.drillable import DrillableCells
from wellwright.field.geometry import WellGeometry
from wellwright.field.guide.editor import DecisionIndex, PlanEditor
from wellwright.field.guide.oil_map import OilMap
from wellwright.field.guide.path_moves import MOVES
from wellwright.field.limits import LENGTH, SPACING, allowed
from wellwright.field.paths import PathSpace
from wellwright.field.plan import ENDS, ROLE, Plans
from wellwright.field.trajectory import Floats
from wellwright.optimize.blackbox import Indices, Mask, Points, SearchGuide

START_TRIES, MOVE_TRIES, REPAIR_TRIES = 48, 6, 10
REPAIR_SIZES = (0.01, 0.04, 0.12, 0.3)  # shares of the extent. After these, known paths are tried.
DRAWS_FROM_STOCK = 3


class PathGuide:
    def __init__(
        self,
        base: SearchGuide,
        index: DecisionIndex,
        geometry: WellGeometry,
        drillable: DrillableCells,
        oil: OilMap,
    ) -> None:
        """`base` is the guide to all other decisions."""
        self._base, self._index, self._geometry = base, index, geometry
        self._layout = layout = index.layout
        self._spacing = allowed(layout.case, SPACING)
        self._oil = oil
        self._spaces = {
            number: PathSpace(well.drilling, drillable, allowed(layout.case, LENGTH))
            for number, well in enumerate(layout.case.wells)
            if well.drilling and layout.source[number, ENDS].max() >= 0
        }
        # The moves are shared out by the number of decisions, but paths get at least half.
        self._share = max(0.5, float((layout.source[:, ENDS] >= 0).sum()) / layout.space.size)

    @property
    def guide(self) -> SearchGuide:
        guide = replace(self._base, repair=self.repaired)
        if self._spaces:
            return replace(guide, starts=self.starts, moves=self.moved, features=self.features)
        return guide

    def starts(self, count: int, rng: Generator) -> Points:
        """Each path is the most promising of some that are aimed at the oil."""
        assert self._base.starts
        points = self._base.starts(count, rng)
        for number in rng.permutation(list(self._spaces)).tolist():
            plans = self._index.decoder.plans(points)
            tries = self._aimed(number, count * START_TRIES, rng).reshape(count, -1, 2, 3)
            self._take_best(points, plans, np.arange(count), number, tries, rng)
        return points

    def moved(self, points: Points, rng: Generator) -> Points:
        assert self._base.moves
        children, plans = self._base.moves(points, rng), self._index.decoder.plans(points)
        numbers = list(self._spaces)
        draws = (1 - rng.random((len(points), len(numbers)))) * (plans[:, numbers, ROLE] != 0)
        on_path = (rng.random(len(points)) < self._share) | (children == points).all(axis=1)
        on_path &= draws.any(axis=1)
        children[on_path] = points[on_path]
        for place, (number, space) in enumerate(self._spaces.items()):
            rows = np.flatnonzero(on_path & (draws.argmax(axis=1) == place))
            tries = np.repeat(_paths(plans[rows], number), MOVE_TRIES, axis=0)
            kinds = np.repeat(rng.integers(len(MOVES) + 1, size=len(rows)), MOVE_TRIES)
            for kind in np.unique(kinds).tolist():
                its = kinds == kind
                if kind < len(MOVES):
                    tries[its] = space.fitted(MOVES[kind](tries[its], space, rng))
                else:
                    tries[its] = self._aimed(number, int(its.sum()), rng)
            self._take_best(children, plans, rows, number, tries.reshape(-1, MOVE_TRIES, 2, 3), rng)
        return children

    def repaired(self, points: Points, rng: Generator) -> Points:
        assert self._base.repair
        points = self._within_slots(self._base.repair(points, rng), rng).copy()
        for number in rng.permutation(list(self._spaces)).tolist():
            self._repair(points, number, rng)
        return points

    def features(self, points: Points) -> Points:
        """For each path: its flow capacity, its oil, its middle and the length that is paid for."""
        plans = self._index.decoder.plans(points)
        found = [self._base.features(points)] if self._base.features else []
        drilled_lengths = self._geometry.drilled_lengths(plans)
        for number, space in self._spaces.items():
            paths, drilled = _paths(plans, number), plans[:, number, ROLE, None] != 0
            paid = drilled_lengths[:, self._geometry.new == number]
            middle = (paths.mean(axis=1) - (space.low + space.high).mean(axis=0) / 2) / space.extent
            found.append(drilled * np.c_[np.exp(self._oil.measures(paths) / 2), middle, paid])
        return np.hstack(found)

    def _within_slots(self, points: Points, rng: Generator) -> Points:
        """Optional wells are dropped from a platform that has too many."""
        geometry = self._geometry
        if not geometry.wells_without_slot(self._index.decoder.plans(points)).any():
            return points
        editor = PlanEditor(self._index, points)
        for platform, places in geometry.on_platforms.items():
            its = np.isin(np.arange(editor.roles.shape[1]), geometry.new[places])
            for _ in range(0 if platform.slots is None else len(places) - platform.slots):
                drilled = (editor.roles != 0) & its
                over = drilled.sum(axis=1, keepdims=True) > platform.slots
                editor.assign(*editor.pick(drilled & over & self._layout.optional, rng), UNDRILLED)
        return editor.points

    def _repair(self, points: Points, number: int, rng: Generator) -> None:
        """Fit the length. Then try ever larger changes, and take the least that is allowed."""
        space, plans = self._spaces[number], self._index.decoder.plans(points)
        rows = np.flatnonzero(plans[:, number, ROLE])
        paths = space.fitted(_paths(plans[rows], number))
        self._put(points, rows, number, paths)
        broken = ~self._allows(plans, rows, number, paths[:, None])[:, 0]
        for size in (*REPAIR_SIZES, *[0.0] * DRAWS_FROM_STOCK):
            rows, paths = rows[broken], paths[broken]
            if not (count := len(rows) * REPAIR_TRIES):
                return
            if size:
                tries = np.repeat(paths, REPAIR_TRIES, axis=0)
                tries[::REPAIR_TRIES] = tries[::REPAIR_TRIES, ::-1]  # heel for toe
                tries = space.shaken(tries, size * rng.random(count), rng)
            else:
                tries = rng.choice(space.stock, count)
            tries = tries.reshape(len(rows), -1, 2, 3)
            shifts = (tries - paths[:, None]).mean(axis=2) / space.extent
            changes = np.linalg.norm(shifts, axis=2)
            changes[~self._allows(plans, rows, number, tries)] = np.inf
            broken = np.isinf(changes).all(axis=1)
            least = tries[np.arange(len(rows)), changes.argmin(axis=1)]
            self._put(points, rows[~broken], number, least[~broken])

    def _aimed(self, number: int, count: int, rng: Generator) -> Floats:
        produces = self._layout.template[number, ROLE] != INJECTOR
        return self._spaces[number].aimed(count, rng, self._oil.worth(produces))

    def _take_best(
        self,
        points: Points,
        plans: Plans,
        rows: Indices,
        number: int,
        tries: Floats,
        rng: Generator,
    ) -> None:
        """Of a random number of each row's tries, so that the map is not always trusted."""
        if not len(rows):
            return
        flat, produces = tries.reshape(-1, 2, 3), plans[rows, number, ROLE, None] != INJECTOR
        promise = np.where(
            produces, *(self._oil.promise(flat, p).reshape(len(rows), -1) for p in (True, False))
        )
        allows = self._allows(plans, rows, number, tries)
        counted = allows.cumsum(axis=1) <= rng.integers(1, tries.shape[1] + 1, (len(rows), 1))
        best = np.where(allows & counted, promise, -np.inf).argmax(axis=1)
        self._put(points, rows, number, tries[np.arange(len(rows)), best])

    def _allows(self, plans: Plans, rows: Indices, number: int, tries: Floats) -> Mask:
        """(rows, tries), among the other wells of each row's plan."""
        flat, owners = tries.reshape(-1, 2, 3), np.repeat(rows, tries.shape[1])
        allows = self._spaces[number].allows(flat)
        if self._spacing != (0, np.inf):
            gaps = self._geometry.gaps_around(plans, owners[allows], number, flat[allows])
            allows[allows] = ~((gaps < self._spacing[0]) | (gaps > self._spacing[1])).any(axis=1)
        return allows.reshape(tries.shape[:2])

    def _put(self, points: Points, rows: Indices, number: int, paths: Floats) -> None:
        sources = self._layout.source[number, ENDS]
        points[rows[:, None], sources[sources >= 0]] = paths.reshape(-1, 6)[:, sources >= 0]


def _paths(plans: Plans, number: int) -> Floats:
    return plans[:, number, ENDS].reshape(-1, 2, 3)
