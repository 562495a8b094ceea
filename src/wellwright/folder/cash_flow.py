"""A plan's cash flow item by item, from a run folder alone, at its own prices or at others."""

from collections.abc import Mapping
from datetime import datetime
from typing import Literal, NamedTuple

import numpy as np

from wellwright.field import value
from wellwright.field.calendar import moment
from wellwright.field.prices import DAYS_PER_YEAR, PriceTable, discount, on_days, scaled
from wellwright.folder.arrays import Floats, PlanVolumes
from wellwright.folder.summary import PlanSummary, Summary


class Payment(NamedTuple):
    """A part of an item that falls due on one day."""

    item: str
    day: Floats  # by realization
    amount: Floats  # by realization


class CashFlow(NamedTuple):
    """Money comes in above zero. Each array is (realizations, steps)."""

    days: Floats  # on which the steps end
    items: dict[str, Floats]  # by key of `economics`, not discounted; all wells are `well_cost`
    discounted: Floats  # all the items together
    start: datetime | None  # of the plan
    payments: list[Payment]
    discount_rate: float | PriceTable

    @property
    def npv(self) -> Floats:
        return self.discounted.sum(axis=1)

    def by_year(self) -> tuple[list[int], dict[str, Floats], Floats]:
        """The years, and `items` and `discounted` for each. Without a start they count from 1.

        A step that crosses New Year is shared by its days, but a payment stays in its own year.
        """
        years, ends = self._years()
        edges, steps = np.append(0.0, ends), np.append(0.0, self.days)
        overlap = np.minimum(steps[1:, None], edges[1:]) - np.maximum(steps[:-1, None], edges[:-1])
        shares = np.maximum(overlap, 0.0) / np.diff(steps)[:, None]
        items = {name: amounts @ shares for name, amounts in self.items.items()}
        discounted = self.discounted @ shares
        for item, day, amount in self.payments:
            # A well that opens on a report day is in the step after it, and abandonment before.
            side: Literal["left", "right"] = "right" if item == value.WELLS else "left"
            step = np.searchsorted(self.days[:-1], day, side=side)
            year = np.searchsorted(ends[:-1], day, side=side)
            moved = amount[:, None] * (np.eye(len(years))[year] - shares[step])
            items[item] = items[item] + moved
            discounted += moved * discount(self.discount_rate, day)[:, None]
        return years, items, discounted

    def _years(self) -> tuple[list[int], Floats]:
        """Each with the day on which it ends."""
        horizon = float(self.days[-1])
        if self.start is None:
            years = list(range(1, int(np.ceil(round(horizon / DAYS_PER_YEAR, 9))) + 1))
            return years, DAYS_PER_YEAR * np.array(years)
        years = list(range(self.start.year, moment(self.start, horizon - 1e-4).year + 1))
        ends = [(datetime(year, 1, 1) - self.start).total_seconds() / 86400 for year in years[1:]]
        return years, np.array([*ends, horizon])


def cash_flow(
    summary: Summary, plan: PlanSummary, flows: PlanVolumes, scale: Mapping[str, float] = {}
) -> CashFlow:
    """`scale` multiplies keys of `economics`. An economic limit moves with the prices."""
    days = flows.days
    prices = {
        name: scaled(_forecast(price), scale.get(name, 1.0))
        for name, price in summary.economics.items()
    }
    drilled = [well for well in plan.wells if well.drill_day is not None]
    costs = scale.get(value.WELLS, 1.0) * np.array([[well.cost for well in drilled]])
    drill_days = np.array([[well.drill_day for well in drilled]], dtype=float)
    totals = _totals(flows)[:, None]
    running = value.cash_so_far(totals, costs, drill_days, prices, days)
    last = value.last_steps(running, prices, days)

    items = {name: cash[0] for name, cash in value.running_cash(totals, prices, days).items()}
    items[value.WELLS] = -value.by_opening_step(costs, drill_days, days)
    steps = np.arange(len(days))
    items[value.ABANDONMENT] = -on_days(prices.get(value.ABANDONMENT, 0.0), days) * (
        steps == last.T
    )
    items = {name: cash * (steps <= last.T) + 0.0 for name, cash in items.items() if cash.any()}
    discounted = np.diff(value.until_abandoned(running, last, prices, days)[0], prepend=0.0)
    stop = days[last[0]]
    payments = [
        Payment(value.WELLS, np.full(len(stop), day), -cost * (day < stop))
        for cost, day in zip(costs[0], drill_days[0], strict=True)
        if cost and value.WELLS in items
    ]
    if value.ABANDONMENT in items:
        payments.append(Payment(value.ABANDONMENT, stop, items[value.ABANDONMENT].sum(axis=1)))
    rate = prices.get(value.DISCOUNT_RATE, 0.0)
    return CashFlow(days, items, discounted, summary.time_of(0.0), payments, rate)


def _forecast(price: float | tuple[tuple[float, float], ...]) -> float | PriceTable:
    return PriceTable(*zip(*price, strict=True)) if isinstance(price, tuple) else price


def _totals(flows: PlanVolumes) -> Floats:
    if flows.unstopped_totals is not None:
        return flows.unstopped_totals
    totals = np.zeros((len(value.PRICES), *flows.cash.shape))
    for total, price in zip(totals, value.PRICES.values(), strict=True):
        for part in price.stream.parts:
            if (volumes := getattr(flows, part)) is not None:
                total += volumes.sum(axis=2)
    return totals
