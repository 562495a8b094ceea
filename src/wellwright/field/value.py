"""What a plan is worth, in each realization and over all of them."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from wellwright.field.geometry import WellGeometry
from wellwright.field.plan import COST, COST_PER_LENGTH, DRILL_DAY, STRENGTH, Plans
from wellwright.field.prices import DAYS_PER_YEAR, Prices, by_step, discount, on_days
from wellwright.field.production import (
    GAS_IN,
    GAS_OUT,
    OIL_OUT,
    WATER_IN,
    WATER_OUT,
    Floats,
    Production,
    Stop,
    Stream,
    per_step,
)

Steps = NDArray[np.intp]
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
OPERATING, ABANDONMENT, WELLS = "operating_cost", "abandonment_cost", "well_cost"
ECONOMIC_LIMIT, DISCOUNT_RATE = "economic_limit", "discount_rate"


def well_costs(plans: Plans, geometry: WellGeometry) -> Floats:
    """(plans, wells of the case), before discounting."""
    costs = plans[:, :, COST].copy()
    lengths = geometry.drilled_lengths(plans)
    costs[:, geometry.new] += plans[:, geometry.new, COST_PER_LENGTH] * lengths
    return costs * plans[:, :, STRENGTH]


def priced_totals(production: Production) -> Floats:
    """The field's cumulative stream for each of `PRICES`: (prices, plans, realizations, steps)."""
    return np.array([production.total(price.stream) for price in PRICES.values()])


def running_cash(totals: Floats, prices: Prices, days: Floats) -> dict[str, Floats]:
    """What each price and the operating cost bring in each step, signed and not discounted."""
    items = {
        name: price.sign * by_step(prices.get(name, 0.0), days) * volumes
        for (name, price), volumes in zip(PRICES.items(), per_step(totals), strict=True)
    }
    if OPERATING in prices:
        years = np.diff(days, prepend=0.0) / DAYS_PER_YEAR
        items[OPERATING] = np.broadcast_to(
            -by_step(prices[OPERATING], days) * years, totals[0].shape
        )
    return items


def by_opening_step(amounts: Floats, drill_days: Floats, days: Floats) -> Floats:
    """(plans, steps) from (plans, wells): each well is booked in the step that it opens in."""
    booked = np.zeros((len(amounts), len(days)))
    steps = np.minimum(np.searchsorted(days, drill_days, side="right"), len(days) - 1)
    np.add.at(booked, (np.arange(len(amounts))[:, None], steps), amounts)
    return booked


def cash_so_far(
    totals: Floats, costs: Floats, drill_days: Floats, prices: Prices, days: Floats
) -> Floats:
    """(plans, realizations, steps), discounted, of a field that runs on (Isebor 2013, eq. 5.5)."""
    rate = prices.get(DISCOUNT_RATE, 0.0)
    cash = sum(running_cash(totals, prices, days).values()) * discount(rate, days)
    # A well is discounted from its own day.
    spent = by_opening_step(costs * discount(rate, drill_days), drill_days, days)
    return np.cumsum(cash - spent[:, None], axis=2)


def last_steps(cash: Floats, prices: Prices, days: Floats) -> Steps:
    """(plans, realizations): with which step the field stops, given its `cash_so_far`."""
    if not prices.get(ECONOMIC_LIMIT):
        return np.full(cash.shape[:2], len(days) - 1)
    # A NaN, which is a failure, wins here and so reaches the NPV.
    return np.argmax(cash - _abandonment(prices, days), axis=2)


def until_abandoned(cash: Floats, last: Steps, prices: Prices, days: Floats) -> Floats:
    """`cash_so_far` of a field that is abandoned after those steps. It ends at the NPV."""
    if not (prices.get(ECONOMIC_LIMIT) or ABANDONMENT in prices):
        return cash
    npv = np.take_along_axis(cash - _abandonment(prices, days), last[..., None], axis=2)
    return np.where(np.arange(len(days)) < last[..., None], cash, npv)


def with_economic_limit(
    plans: Plans, production: Production, geometry: WellGeometry, prices: Prices, days: Floats
) -> Production:
    """Nothing flows after the report day on which stopping gives the highest NPV."""
    if not prices.get(ECONOMIC_LIMIT):
        return production
    totals = priced_totals(production)
    cash = cash_so_far(totals, well_costs(plans, geometry), plans[:, :, DRILL_DAY], prices, days)
    return production.stopped(Stop(last_steps(cash, prices, days), totals))


def cumulative_cash(
    plans: Plans, production: Production, geometry: WellGeometry, prices: Prices, days: Floats
) -> Floats:
    """(plans, realizations, steps), discounted. It ends at the NPV."""
    totals = production.stop.totals if production.stop else priced_totals(production)
    cash = cash_so_far(totals, well_costs(plans, geometry), plans[:, :, DRILL_DAY], prices, days)
    return until_abandoned(cash, last_steps(cash, prices, days), prices, days)


def _abandonment(prices: Prices, days: Floats) -> Floats:
    cost = on_days(prices.get(ABANDONMENT, 0.0), days)
    return cost * discount(prices.get(DISCOUNT_RATE, 0.0), days)
