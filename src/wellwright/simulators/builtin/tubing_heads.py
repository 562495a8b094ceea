"""The tubing head pressure that goes with a well's rates and bottom-hole pressure, by its table."""

from functools import lru_cache
from itertools import product
from math import inf

import numpy as np
from numpy.typing import NDArray

from wellwright.deck.wells.limits import tubing_of
from wellwright.deck.wells.timeline import Timeline
from wellwright.deck.wells.tubing import Ratio, VfpTable
from wellwright.simulators.builtin.clock import INSTANT

Floats = NDArray[np.float64]
Readings = NDArray[np.float32]


def tubing_heads(
    timeline: Timeline, rates: Readings, bhp: Readings, gradient: Readings
) -> Readings | None:
    """As (report days, wells), or None if no well with a table flows. `rates` are of water, oil
    and gas, and `gradient` is the rise of pressure with depth in the bore."""
    if not timeline.vfp_tables.given:
        return None
    thp, days = np.full_like(bhp, np.nan), np.array(timeline.report_days) - INSTANT
    for column, well in enumerate(timeline.wells):
        ends = [*(setting.day for setting in well.settings[1:]), inf]
        for setting, end in zip(well.settings, ends, strict=False):
            _, number, lift = tubing_of(setting)
            rows = np.flatnonzero((setting.day < days) & (days < end) & (bhp[:, column] > 0))
            table = len(rows) and timeline.vfp_tables.usable(setting.injector, number, setting.day)
            if table and len(table.pressures) > 1:
                drop = setting.datum - table.curves(table.pressures[0], lift).datum
                at_datum = bhp[rows, column] - gradient[rows, column] * drop
                on_stream = rates[:, rows, column] / setting.efficiency
                thp[rows, column] = _inverse(table, lift, on_stream, at_datum)
    return None if np.isnan(thp).all() else thp


def _inverse(table: VfpTable, lift: float, rates: Readings, bhp: Readings) -> Floats:
    """The table is linear between its points and beyond them."""
    curves, values = table.curves(table.pressures[0], lift), _values(table, lift)
    corners = (
        _neighbours(curves.water_ratios, _ratio(curves.water_ratio, rates)),
        _neighbours(curves.gas_ratios, _ratio(curves.gas_ratio, rates)),
        _neighbours(curves.rates, np.dot(curves.flow, rates)),
    )
    needed = np.zeros((len(table.pressures), len(bhp)))
    for (water, of_water), (gas, of_gas), (rate, of_rate) in product(*corners):
        needed += of_water * of_gas * of_rate * values[:, water, gas, rate]
    low, each = (needed[1:-1] < bhp).sum(axis=0), np.arange(len(bhp))
    rise = needed[low + 1, each] - needed[low, each]
    share = (bhp - needed[low, each]) / np.where(rise > 0, rise, np.nan)
    return np.array(table.pressures[low] + share * np.diff(table.pressures)[low])


@lru_cache(maxsize=64)
def _values(table: VfpTable, lift: float) -> Floats:
    """By tubing head pressure, water ratio, gas ratio and rate."""
    curves = [table.curves(thp, lift) for thp in table.pressures]
    shape = len(curves), len(curves[0].water_ratios), len(curves[0].gas_ratios), -1
    return np.array([own.bhp for own in curves]).reshape(shape)


def _ratio(ratio: Ratio, rates: Readings) -> Floats:
    above, below = np.maximum(np.dot(ratio, rates), 0.0)
    return np.array(above / np.maximum(below, 1e-9 * abs(rates).sum(axis=0) + 1e-30))


def _neighbours(axis: tuple[float, ...], at: Floats) -> list[tuple[NDArray[np.intp], Floats]]:
    """The places on the axis between which each value lies, with their weights."""
    low = np.searchsorted(axis[1:-1], at)
    if len(axis) == 1:
        return [(low, np.ones(len(at)))]
    share = (at - np.take(axis, low)) / np.diff(axis)[low]
    return [(low, 1 - share), (low + 1, share)]
