"""What a plan is worth, in each realization and over all of them."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from wellwright.field.geometry import WellGeometry
from wellwright.field.plan import COST, COST_PER_LENGTH, DRILL_DAY, STRENGTH, Plans
from wellwright.field.production import (
    GAS_IN,
    GAS_OUT,
    OIL_OUT,
    WATER_IN,
    WATER_OUT,
    Floats,
    Production,
    Stream,
    per_step,
)

DAYS_PER_YEAR = 365.0
EARNED, PAID = 1.0, -1.0


class Price(NamedTuple):
    """A key of `economics`: money for each unit of a stream."""

    stream: Stream
    sign: float
    meaning: str  # for the schema and the manual
    may_be_negative: bool = False


PRICES = {
    "oil_price": Price(OIL_OUT, EARNED, "Earned per unit of oil. An NPV needs it."),
    "water_production_cost": Price(WATER_OUT, PAID, "Paid per unit of water produced."),
    "water_injection_cost": Price(WATER_IN, PAID, "Paid per unit of water injected."),
    "gas_price": Price(GAS_OUT, EARNED, "Earned per unit of gas produced.", may_be_negative=True),
    "gas_injection_cost": Price(GAS_IN, PAID, "Paid per unit of gas injected."),
}


def discount(prices: Mapping[str, float], days: Floats) -> Floats:
    return (1.0 + prices["discount_rate"]) ** (-days / DAYS_PER_YEAR)


def well_costs(plans: Plans, geometry: WellGeometry) -> Floats:
    """(plans, new wells), before discounting."""
    new = plans[:, geometry.new]
    full = new[:, :, COST] + new[:, :, COST_PER_LENGTH] * geometry.drilled_lengths(plans)
    return full * new[:, :, STRENGTH]


def cumulative_cash(
    plans: Plans,
    production: Production,
    geometry: WellGeometry,
    prices: Mapping[str, float],
    days: Floats,
) -> Floats:
    """(plans, realizations, steps), discounted. It ends at the NPV (Isebor 2013, eq. 5.5)."""
    terms = [p.sign * prices[name] * production.total(p.stream) for name, p in PRICES.items()]
    earned = sum(terms[1:], terms[0])
    cash = per_step(earned) * discount(prices, days)

    # A well is discounted from its own day, and booked in the step that it opens in.
    drill_days = plans[:, geometry.new, DRILL_DAY]
    spent = np.zeros((len(plans), len(days)))
    bookings = (np.arange(len(plans))[:, None], np.searchsorted(days, drill_days, side="right"))
    np.add.at(spent, bookings, well_costs(plans, geometry) * discount(prices, drill_days))
    return np.cumsum(cash - spent[:, None], axis=2)
