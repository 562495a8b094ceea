"""The constraints that a case can set, each declared once, and how a plan fares against them."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from wellwright.field.calendar import SAME_DAY, Calendar
from wellwright.field.case import CheckedCase, Limit
from wellwright.field.drillable import DrillableCells
from wellwright.field.geometry import WellGeometry
from wellwright.field.plan import STRENGTH, Plans
from wellwright.field.production import (
    GAS_OUT,
    LIQUID_OUT,
    OIL_OUT,
    WATER_IN,
    WATER_OUT,
    Floats,
    Production,
    Stream,
    per_step,
)
from wellwright.optimize.statistic import Statistic

SPACING, COUNT, LENGTH = "well_spacing", "well_count", "well_length"
DOGLEG, AREA, SLOTS = "dogleg_excess", "outside_area", "wells_without_slot"
CELLS = "wells_without_cell"
IMPLIED = (DOGLEG, AREA, SLOTS, CELLS)
"""These are no keys of `constraints`. They follow from the wells, and have a max of 0."""

# The water cut of a well that hardly flows is noise: simulators report cumulative volumes to
# seven digits. So a step counts only above this rate, and this share of all the well's liquid.
TRICKLE_RATE = 1e-3
TRICKLE_SHARE = 1e-5
# Wells on rate control can add up to a limit exactly, and the simulator's round-off must not then
# break it. As a share of the limit:
ROUND_OFF = 1e-6
NOTHING_TO_MEASURE = -1.0


class FieldRate(NamedTuple):
    """A limit on a stream, as its average over each report step."""

    meaning: str  # for the schema and the manual
    stream: Stream
    capacity: str  # what a higher maximum gives more of


class FieldState(NamedTuple):
    """A limit on one number of the field in each report step."""

    meaning: str
    measure: Callable[[Production, Calendar], Floats]  # (plans, realizations, steps)
    is_pressure: bool = False  # otherwise it is a count


class WellFraction(NamedTuple):
    """A limit on a value from 0 to 1 in each well and report step."""

    meaning: str
    measure: Callable[[Production, Calendar], Floats]  # (plans, realizations, wells, steps)


class Geometric(NamedTuple):
    """A limit that needs no simulation. A search rejects the plans that break it, for free."""

    meaning: str
    measure: Callable[[WellGeometry, Plans], Floats]  # (plans, pairs or wells)
    wells: Callable[[WellGeometry, int], str] | None = None  # names a column. None: it is a count.


def _produces(lifted: Floats, production: Production, calendar: Calendar) -> NDArray[np.bool_]:
    """In which steps each well gives more than a trickle of this cumulative volume."""
    least = np.maximum(TRICKLE_RATE * calendar.step_lengths, TRICKLE_SHARE * lifted)
    # When an injector's pressure drops, Flow can report a moment's backflow as produced water.
    return (per_step(lifted) > least) & ~production.only_injects[:, None, :, None]


def _water_cuts(production: Production, calendar: Calendar) -> Floats:
    lifted = production.oil + production.water
    liquid = np.where(_produces(lifted, production, calendar), per_step(lifted), np.nan)
    return np.clip(per_step(production.water) / liquid, 0.0, 1.0)


def _open_producers(production: Production, calendar: Calendar) -> Floats:
    produces = _produces(production.oil + production.water, production, calendar)
    if production.gas is not None:
        produces |= _produces(production.gas, production, calendar)
    return np.asarray(produces.sum(axis=2), float)


def _field_pressure(production: Production, _: Calendar) -> Floats:
    assert production.field_pressure is not None
    return production.field_pressure


Constraint = FieldRate | FieldState | WellFraction | Geometric
CONSTRAINTS: dict[str, Constraint] = {
    "field_water_injection_rate": FieldRate("Water injected per day.", WATER_IN, "injection"),
    "field_oil_rate": FieldRate("Oil produced per day.", OIL_OUT, "oil"),
    "field_liquid_rate": FieldRate("Oil and water produced per day.", LIQUID_OUT, "liquid"),
    "field_water_rate": FieldRate("Water produced per day.", WATER_OUT, "water"),
    "field_gas_rate": FieldRate("Gas produced per day.", GAS_OUT, "gas"),
    "field_pressure": FieldState(
        "The mean over the hydrocarbons' pore volume (FPR), on each report day.",
        _field_pressure,
        is_pressure=True,
    ),
    "open_producers": FieldState(
        "The number of producers that flow in a report step, the deck's too.", _open_producers
    ),
    "well_water_cut": WellFraction("Of each producer that flows, the deck's too.", _water_cuts),
    SPACING: Geometric(
        "Between each new well and every other well.",
        WellGeometry.distances,
        lambda geometry, pair: " and ".join(geometry.names[n] for n in geometry.pairs[pair]),
    ),
    COUNT: Geometric(
        "The number of wells drilled, new or designed.",
        lambda geometry, plans: plans[:, geometry.drillable, STRENGTH].sum(axis=1, keepdims=True),
    ),
    LENGTH: Geometric(
        "Of each new well.",
        lambda geometry, plans: np.where(geometry.drilled(plans), geometry.lengths(plans), np.nan),
        lambda geometry, well: geometry.names[well],
    ),
    DOGLEG: Geometric(
        "The dogleg that a path needs beyond its max_dogleg.",
        WellGeometry.dogleg_excess,
        lambda geometry, well: geometry.names[well],
    ),
    AREA: Geometric(
        "The length of an open part outside its area.",
        WellGeometry.outside_area,
        lambda geometry, well: geometry.names[well],
    ),
    SLOTS: Geometric("Those beyond their platforms' slots.", WellGeometry.wells_without_slot),
    CELLS: Geometric("Those that cross no active cell.", WellGeometry.wells_without_cell),
}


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
        self.statistic = Statistic("best", limit.share)
        self._kind = CONSTRAINTS[limit.name]
        self.geometric = isinstance(self._kind, Geometric)
        self.by_well = isinstance(self._kind, WellFraction)
        self._calendar, self._geometry = calendar, geometry
        self._sign = 1.0 if limit.side == "max" else -1.0
        # A limit of zero cannot be its own scale, and takes a size that is typical of the field.
        grid, self.unit, typical = drillable.grid, "", 1.0
        if isinstance(self._kind, FieldRate):
            self.unit = getattr(grid.units, f"{self._kind.stream.unit}_label") + "/day"
            typical = float(grid.pore_volume[grid.active].sum()) / calendar.horizon
        elif isinstance(self._kind, FieldState) and self._kind.is_pressure:
            self.unit = grid.units.pressure_label
        elif limit.name == DOGLEG:
            self.unit = "degrees"
        elif isinstance(self._kind, Geometric) and self._kind.wells:
            self.unit, typical = grid.units.length_label, float(drillable.cell_size[0])
        self._scale = limit.bound or typical
        self._steps = np.where(calendar.days > limit.from_day + SAME_DAY, self._sign, np.nan)

    def of_plans(self, plans: Plans) -> Floats:
        """A geometric limit's measures, as (plans, pairs or wells)."""
        assert isinstance(self._kind, Geometric)
        return self._sign * self._kind.measure(self._geometry, plans)

    def of_production(self, production: Production) -> Floats:
        """Any other limit's measures, as (plans, realizations, wells or one field, steps).

        A field that its economic limit has stopped is held to none.
        """
        measures = self._in_every_step(production)
        return np.where(production.running, measures, np.nan) if production.stop else measures

    def _in_every_step(self, production: Production) -> Floats:
        if isinstance(self._kind, WellFraction):
            return self._steps * self._kind.measure(production, self._calendar)
        if isinstance(self._kind, FieldState):
            return self._steps * self._kind.measure(production, self._calendar)[:, :, None]
        assert isinstance(self._kind, FieldRate)
        total = production.total(self._kind.stream)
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

    def violations_and_pieces(
        self, production: Production, width: int, weights: Floats
    ) -> tuple[Floats, Floats]:
        """(plans,), and (plans, width): by period for the field, and else by well."""
        measures = self.of_production(production)
        if self.by_well:
            pieces = _worst(measures, axis=3)
        else:
            pieces = _worst(np.fmax.reduceat(measures, self._calendar.first_steps, axis=3), axis=2)
        whole = self.statistic.of(_worst(pieces, axis=2), weights)
        parts = self.statistic.of(pieces[:, :, :width].swapaxes(1, 2), weights)
        return self.scaled(whole), self.scaled(parts)

    def reading(self, plan: Plans, production: Production | None, weights: Floats) -> LimitValue:
        """For a batch of one. Without its production, a limit on flows is not met."""
        if isinstance(self._kind, Geometric):
            measures, wells = self.of_plans(plan)[0], self._kind.wells
            if np.isnan(measures).all():
                return LimitValue(None, met=True)
            place = int(np.nanargmax(measures))
            return self._reading(measures[place], None, wells and wells(self._geometry, place))
        if production is None:
            return LimitValue(None, met=False)
        measures = self.of_production(production)[0]
        worst = _worst(_worst(measures, axis=2), axis=1)
        deciding = measures[self.statistic.deciding(worst, weights)[0]]
        if np.isnan(deciding).all():
            return LimitValue(None, met=True)
        well, step = np.unravel_index(np.nanargmax(deciding), deciding.shape)
        name = production.wells[well] if self.by_well else None
        return self._reading(deciding[well, step], float(self._calendar.days[step]), name)

    def _reading(self, measure: float, day: float | None, well: str | None) -> LimitValue:
        excess = self.scaled(np.array([measure]))[0]
        worst = self.limit.bound if excess == 0 else float(self._sign * measure) + 0.0
        return LimitValue(worst, bool(excess <= 0), day, well)


def implied_limits(case: CheckedCase) -> list[Limit]:
    drillings = [well.drilling for well in case.wells if well.drilling]
    applies = {
        DOGLEG: any(drilling.max_dogleg for drilling in drillings),
        CELLS: any(drilling.heel for drilling in drillings),
        AREA: any(drilling.area for drilling in drillings),
        SLOTS: any(d.platform and d.platform.slots is not None for d in drillings),
    }
    return [Limit(name, "max", 0.0) for name in IMPLIED if applies[name]]


def allowed(case: CheckedCase, name: str) -> tuple[float, float]:
    """The least and the most that the limits of that name allow."""
    bounds = {limit.side: limit.bound for limit in case.limits if limit.name == name}
    return bounds.get("min", 0.0), bounds.get("max", np.inf)


def _worst(measures: Floats, axis: int) -> Floats:
    return np.fmax.reduce(measures, axis=axis, initial=-np.inf)
