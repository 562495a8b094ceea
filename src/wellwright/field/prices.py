"""Prices that may change with time, and discounting."""

from collections.abc import Mapping
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from wellwright.field.calendar import SAME_DAY

Floats = NDArray[np.float64]
DAYS_PER_YEAR = 365.0


class PriceTable(NamedTuple):
    """Each value holds from its day until the next. The days rise from 0."""

    days: tuple[float, ...]
    values: tuple[float, ...]


Forecast: TypeAlias = float | PriceTable
Prices: TypeAlias = Mapping[str, Forecast]
"""The keys of `economics`. One that is left out is 0, and `economic_limit` is True if it is in."""


def on_days(price: Forecast, days: Floats) -> Floats:
    if not isinstance(price, PriceTable):
        return np.full(np.shape(days), price)
    return np.array(price.values)[np.searchsorted(price.days, days + SAME_DAY, side="right") - 1]


def by_step(price: Forecast, days: Floats) -> Floats:
    """The mean over the step that ends on each day, since rates are taken as even within it."""
    if not isinstance(price, PriceTable):
        return np.full(len(days), price)
    return np.diff(_integral(price, days), prepend=0.0) / np.diff(days, prepend=0.0)


def discount(rate: Forecast, days: Floats) -> Floats:
    """A rate that changes compounds: each of its values discounts the time that it holds for."""
    if not isinstance(rate, PriceTable):
        return (1.0 + rate) ** (-days / DAYS_PER_YEAR)
    force = rate._replace(values=tuple(np.log1p(rate.values)))
    return np.exp(-_integral(force, days) / DAYS_PER_YEAR)


def scaled(price: Forecast, factor: float) -> Forecast:
    if isinstance(price, PriceTable):
        return price._replace(values=tuple(factor * value for value in price.values))
    return factor * price


def _integral(table: PriceTable, days: Floats) -> Floats:
    starts, values = np.array(table.days), np.array(table.values)
    before = np.append(0.0, np.cumsum(values[:-1] * np.diff(starts)))
    row = np.searchsorted(starts, days, side="right") - 1
    return before[row] + values[row] * (days - starts[row])
