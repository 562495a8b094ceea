"""What a plan is worth, in each realization and over all of them."""

from math import ceil

import numpy as np

from wellwright.field.case import Objective, Prices
from wellwright.field.geometry import WellGeometry
from wellwright.field.plan import COST, COST_PER_LENGTH, DRILL_DAY, STRENGTH, Plans
from wellwright.field.production import Floats, Production, field_total, per_step

DAYS_PER_YEAR = 365.0


def discount(prices: Prices, days: Floats) -> Floats:
    return (1.0 + prices.discount_rate) ** (-days / DAYS_PER_YEAR)


def well_costs(plans: Plans, geometry: WellGeometry) -> Floats:
    """(plans, new wells), before discounting."""
    new = plans[:, geometry.new]
    full = new[:, :, COST] + new[:, :, COST_PER_LENGTH] * geometry.lengths(plans)
    return full * new[:, :, STRENGTH]


def cumulative_cash(
    plans: Plans, production: Production, geometry: WellGeometry, prices: Prices, days: Floats
) -> Floats:
    """(plans, realizations, steps), discounted. It ends at the NPV (Isebor 2013, eq. 5.5)."""
    earned = (
        prices.oil_price * field_total(production.oil)
        - prices.water_production_cost * field_total(production.water)
        - prices.water_injection_cost * field_total(production.injected_water)
    )
    if production.gas is not None and production.injected_gas is not None:
        earned += prices.gas_price * field_total(production.gas)
        earned -= prices.gas_injection_cost * field_total(production.injected_gas)
    cash = per_step(earned) * discount(prices, days)

    # A well is discounted from its own day, and booked in the step that it opens in.
    drill_days = plans[:, geometry.new, DRILL_DAY]
    spent = np.zeros((len(plans), len(days)))
    bookings = (np.arange(len(plans))[:, None], np.searchsorted(days, drill_days, side="right"))
    np.add.at(spent, bookings, well_costs(plans, geometry) * discount(prices, drill_days))
    return np.cumsum(cash - spent[:, None], axis=2)


def count_of(share: float, realizations: int) -> int:
    """The fewest realizations that make up the share. Unrounded, 0.07 × 100 would ask for 8."""
    return max(1, ceil(round(share * realizations, 9)))


def over_realizations(objective: Objective, values: Floats) -> Floats:
    """The objective of each plan, from (plans, realizations)."""
    if objective.statistic == "mean":
        return values.mean(axis=1)
    if objective.statistic == "worst":
        return values.min(axis=1)
    lowest = np.sort(values, axis=1)[:, : count_of(objective.percent / 100, values.shape[1])]
    return lowest[:, -1] if objective.statistic == "p" else lowest.mean(axis=1)
