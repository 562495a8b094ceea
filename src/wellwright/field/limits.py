"""Measures plans against their limits."""

from typing import NamedTuple

import numpy as np

from wellwright.field.calendar import SAME_DAY, Calendar
from wellwright.field.case import CheckedCase, Limit
from wellwright.field.drillable import DrillableCells
from wellwright.field.geometry import WellGeometry
from wellwright.field.plan import STRENGTH, Plans
from wellwright.field.production import Floats, Production, field_total, per_step
from wellwright.field.value import count_of

RATES = ("field_water_injection_rate", "field_oil_rate", "field_liquid_rate")
WATER_CUT = "well_water_cut"
SPACING, COUNT, LENGTH = GEOMETRIC = ("well_spacing", "well_count", "well_length")

# The water cut of a well that hardly flows is noise: simulators report cumulative volumes to
# seven digits. So a step counts only above this rate, and this share of all the well's liquid.
TRICKLE_RATE = 1e-3
TRICKLE_SHARE = 1e-5
# Wells on rate control can add up to a limit exactly, and the simulator's round-off must not then
# break it. As a share of the limit:
ROUND_OFF = 1e-6
NOTHING_TO_MEASURE = -1.0


class LimitValue(NamedTuple):
    """How one plan fares against one limit."""

    worst: float | None  # None where there is nothing to measure
    met: bool
    day: float | None = None
    well: str | None = None


class LimitCheck:
    """Reads one limit. Its measures are signed so that higher is worse, and NaN is no measure."""

    def __init__(
        self, limit: Limit, calendar: Calendar, geometry: WellGeometry, drillable: DrillableCells
    ):
        self.limit = limit
        self.geometric = limit.name in GEOMETRIC
        self._calendar, self._geometry = calendar, geometry
        self._sign = 1.0 if limit.side == "max" else -1.0
        self._scale = limit.bound or _typical_size(limit.name, calendar, drillable)
        self._steps = np.where(calendar.days > limit.from_day + SAME_DAY, self._sign, np.nan)

    def of_plans(self, plans: Plans) -> Floats:
        """A geometric limit's measures, as (plans, pairs or wells)."""
        geometry = self._geometry
        if self.limit.name == SPACING:
            values = geometry.distances(plans)
        elif self.limit.name == LENGTH:
            values = np.where(geometry.drilled(plans), geometry.lengths(plans), np.nan)
        else:
            values = plans[:, geometry.new, STRENGTH].sum(axis=1, keepdims=True)
        return self._sign * values

    def of_production(self, production: Production) -> Floats:
        """Any other limit's measures, as (plans, realizations, wells or one field, steps)."""
        if self.limit.name == WATER_CUT:
            return self._steps * _water_cuts(production, self._calendar)
        if self.limit.name == "field_water_injection_rate":
            total = field_total(production.injected_water)
        elif self.limit.name == "field_oil_rate":
            total = field_total(production.oil)
        else:
            total = field_total(production.oil) + field_total(production.water)
        return self._steps * per_step(total[:, :, None]) / self._calendar.step_lengths

    def scaled(self, measures: Floats) -> Floats:
        """Equations 2.6 and 2.7: above zero is a violation."""
        excess = (measures - self._sign * self.limit.bound) / self._scale
        if not self.geometric:
            excess[np.abs(excess) < ROUND_OFF] = 0.0
        return np.where(np.isfinite(excess), excess, NOTHING_TO_MEASURE)

    def violations(self, plans: Plans) -> Floats:
        """(plans,), for a geometric limit."""
        return self.scaled(_worst(self.of_plans(plans), axis=1))

    def violations_and_pieces(self, production: Production, width: int) -> tuple[Floats, Floats]:
        """(plans,), and (plans, width): by period for a rate, and by well for the water cut."""
        measures = self.of_production(production)
        if self.limit.name == WATER_CUT:
            pieces = _worst(measures, axis=3)
        else:
            pieces = _worst(np.fmax.reduceat(measures, self._calendar.first_steps, axis=3), axis=2)
        deciding = self._needed(pieces.shape[1]) - 1
        whole = np.sort(_worst(pieces, axis=2), axis=1)[:, deciding]
        return self.scaled(whole), self.scaled(np.sort(pieces, axis=1)[:, deciding, :width])

    def reading(self, plan: Plans, production: Production | None) -> LimitValue:
        """For a batch of one. Without its production, a limit on flows is not met."""
        if self.geometric:
            return self._geometric_reading(self.of_plans(plan)[0])
        if production is None:
            return LimitValue(None, met=False)
        measures = self.of_production(production)[0]
        ranking = np.argsort(_worst(_worst(measures, axis=2), axis=1), kind="stable")
        deciding = measures[ranking[self._needed(len(measures)) - 1]]
        if np.isnan(deciding).all():
            return LimitValue(None, met=True)
        well, step = np.unravel_index(np.nanargmax(deciding), deciding.shape)
        name = production.wells[well] if self.limit.name == WATER_CUT else None
        return self._reading(deciding[well, step], float(self._calendar.days[step]), name)

    def _geometric_reading(self, measures: Floats) -> LimitValue:
        if np.isnan(measures).all():
            return LimitValue(None, met=True)
        place, names, well = np.nanargmax(measures), self._geometry.names, None
        if self.limit.name == SPACING:
            well = " and ".join(names[number] for number in self._geometry.pairs[place])
        elif self.limit.name == LENGTH:
            well = names[place]
        return self._reading(measures[place], None, well)

    def _reading(self, measure: float, day: float | None, well: str | None) -> LimitValue:
        excess = self.scaled(np.array([measure]))[0]
        worst = self.limit.bound if excess == 0 else float(self._sign * measure) + 0.0
        return LimitValue(worst, bool(excess <= 0), day, well)

    def _needed(self, realizations: int) -> int:
        return count_of(self.limit.share, realizations)


def allowed(case: CheckedCase, name: str) -> tuple[float, float]:
    """The least and the most that the limits of that name allow."""
    bounds = {limit.side: limit.bound for limit in case.limits if limit.name == name}
    return bounds.get("min", 0.0), bounds.get("max", np.inf)


def _worst(measures: Floats, axis: int) -> Floats:
    return np.fmax.reduce(measures, axis=axis, initial=-np.inf)


def _water_cuts(production: Production, calendar: Calendar) -> Floats:
    lifted = production.oil + production.water
    liquid = per_step(lifted)
    flows = liquid > np.maximum(TRICKLE_RATE * calendar.step_lengths, TRICKLE_SHARE * lifted)
    # When an injector's pressure drops, Flow can report a moment's backflow as produced water.
    flows &= ~production.only_injects[:, None, :, None]
    return np.clip(per_step(production.water) / np.where(flows, liquid, np.nan), 0.0, 1.0)


def _typical_size(name: str, calendar: Calendar, drillable: DrillableCells) -> float:
    """The scale for a limit of zero, which cannot be its own."""
    if name in RATES:
        return float(drillable.grid.pore_volume[drillable.grid.active].sum()) / calendar.horizon
    return float(drillable.cell_size[0]) if name in (SPACING, LENGTH) else 1.0
