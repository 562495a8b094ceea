"""Rounder and more level values near a point, steered by a linear model to stay within its limits.

Values come in series, such as one well's pressure in each period. Neighbours in a series that
share a value are a run.
"""

from collections.abc import Iterable, Sequence
from itertools import groupby
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from wellwright.optimize.blackbox import Indices, Vector

STRICT = -1.0  # as a reach: only equal values are a run, and none is taken to be idle
MOST_DIGITS = 12
AT_A_BOUND = 0.002  # of a range. A run goes to the bound at which half of it is.
UNIT_DIGITS = 4  # up to which a series with a unit of its own keeps that unit
SLOPE_ERROR = 0.4  # the share of its own prediction by which the model may be wrong
_MOVES = np.array([1, -1, 3, -3, 10, -10])  # of a run, in units of its last digit


class Series(NamedTuple):
    places: Indices  # in order
    unit: float = 0.0  # to round to, if not to significant digits


class Style(NamedTuple):
    digits: int
    reach: tuple[float, ...]  # for each series: how far a value may go to join a run, in ranges


class Values(NamedTuple):
    """A row for each value."""

    found: Vector
    low: Vector
    high: Vector
    step: Vector  # 0, or the spacing above `low` of the values that are allowed
    weight: Vector
    idle: NDArray[np.float64]  # (n, 2): the values between which nothing is likely to change


class Outlook(NamedTuple):
    """What is known of the outputs, each of which must stay at or below 0."""

    values: Vector  # where they were measured
    outputs: Vector
    slopes: NDArray[np.float64]  # (values, outputs)


class _Run(NamedTuple):
    places: Indices
    value: float
    unit: float
    low: float
    high: float


class Rounder:
    def __init__(self, values: Values, series: Sequence[Series]) -> None:
        self._values, self.series = values, series
        self._known: dict[tuple[int, float, int], list[_Run]] = {}

    def propose(self, style: Style, outlook: Outlook) -> tuple[Vector, bool]:
        """The values in that style, and whether they promise to keep the limits."""
        found, runs = self._values.found, []
        strict = Rounder(self._values._replace(idle=np.column_stack([found, found])), self.series)
        for number, (series, reach) in enumerate(zip(self.series, style.reach, strict=True)):
            if (key := (number, reach, style.digits)) not in self._known:
                own = strict if reach == STRICT else self
                parts = own._runs(series.places, max(reach, 0.0))
                self._known[key] = [own._rounded(places, series, style.digits) for places in parts]
            runs += self._known[key]
        chosen, excess = self._steered(runs, outlook)
        values = found.copy()
        for run, value in zip(runs, chosen, strict=True):
            values[run.places] = value
        return values, excess == 0

    def clutter(self, values: Vector) -> int:
        """About the characters that it takes to write each run once."""
        own = self._values
        given = (values == own.low) | (values == own.high) | (own.step > 0)
        return sum(
            3 + (1 if given[next(places)] else _digits(value))
            for series in self.series
            for value, places in groupby(series.places.tolist(), values.item)
        )

    def is_tidy(self, values: Vector) -> bool:
        """Whether every series is level, and has few digits."""
        given = (
            (values == self._values.low) | (values == self._values.high) | (self._values.step > 0)
        )
        for series in self.series:
            value = values[first := series.places[0]]
            is_round = _is_multiple(value, series.unit) if series.unit else _digits(value) <= 3
            if len(self.jumps(values, series)) or not (is_round or given[first]):
                return False
        return True

    def jumps(self, values: Vector, series: Series) -> Vector:
        """Those that are left in a series, as shares of its range."""
        span = (self._values.high - self._values.low)[series.places].max()
        sizes = np.abs(np.diff(values[series.places]))
        return sizes[sizes > 0] / span

    def _runs(self, places: Indices, reach: float) -> list[Indices]:
        """The fewest runs in which one value is within reach of every member."""
        own = self._values
        slack = reach * (own.high - own.low)[places]
        lows = np.maximum(own.idle[places, 0] - slack, own.low[places])
        highs = np.minimum(own.idle[places, 1] + slack, own.high[places])
        starts, low, high = [], -np.inf, np.inf
        for n, place in enumerate(places):
            low, high = max(low, lows[n]), min(high, highs[n])
            if n and (low > high or not self._on_one_grid(places[n - 1], place)):
                starts.append(n)
                low, high = lows[n], highs[n]
        return np.split(places, starts)

    def _on_one_grid(self, one: int, other: int) -> bool:
        step, low = self._values.step, self._values.low
        return step[one] == step[other] and (not step[one] or low[one] == low[other])

    def _rounded(self, places: Indices, series: Series, digits: int) -> _Run:
        own = self._values
        low, high = own.low[places].max(), own.high[places].min()
        idle_low, idle_high = own.idle[places].T
        value = float(np.average(own.found[places], weights=own.weight[places]))
        for _ in range(8 * len(places)):  # towards the value that is nearest to them all
            nearest = np.clip(value, idle_low, idle_high)
            if not (apart := nearest != value).any():
                break
            value = float(np.average(nearest[apart], weights=own.weight[places][apart]))
        for bound in (low, high) if len(places) > 1 else ():
            is_there = np.abs(own.found[places] - bound) <= AT_A_BOUND * (high - low)
            value = bound if 2 * is_there.sum() >= len(places) and apart.any() else value
        if step := own.step[places[0]]:
            value = low + step * min(
                round((value - low) / step), np.floor((high - low) / step + 1e-9)
            )
            return _Run(places, value, step, value, value)
        size = max(np.abs(own.found[series.places]).max(), 1e-3 * (high - low), 1e-300)
        unit = 10.0 ** (np.floor(np.log10(size)) + 1 - digits)
        if series.unit:
            unit = series.unit / 10 ** max(digits - UNIT_DIGITS, 0)
        for coarser in (1000 * unit, 100 * unit, 10 * unit, unit) if not series.unit else ():
            ends = np.floor(value / coarser) * coarser, np.ceil(value / coarser) * coarser
            for end in sorted(
                np.clip(_clean(np.array(ends)), low, high), key=lambda e: abs(e - value)
            ):
                if idle_low.max() <= end <= idle_high.min():
                    return _Run(places, end, unit, low, high)
        if low < value < high:
            value = round(value / unit) * unit
        return _Run(places, float(np.clip(_clean(np.array(value)), low, high)), unit, low, high)

    def _steered(self, runs: list[_Run], outlook: Outlook) -> tuple[Vector, float]:
        """Move one run at a time, while that brings the outputs nearer to their limits."""
        chosen = np.array([run.value for run in runs])
        effects = np.array(
            [self._effects(run, chosen[[n]], outlook)[0] for n, run in enumerate(runs)]
        )
        excess = float(_excess(outlook, effects.sum(axis=0), (effects**2).sum(axis=0)))
        tried = np.zeros((len(runs), len(_MOVES)))
        new = np.zeros((*tried.shape, len(outlook.outputs)))
        moved: Iterable[int] = range(len(runs))
        for _ in range(min(3 * len(runs), 60)):
            if excess == 0:
                break
            for n in moved:
                run = runs[n]
                values = _clean((np.round(chosen[n] / run.unit) + _MOVES) * run.unit)
                tried[n] = np.clip(values, run.low, run.high)
                new[n] = self._effects(run, tried[n], outlook)
            others, squares = (each.sum(axis=0) - each for each in (effects, effects**2))
            left = _excess(outlook, others[:, None] + new, squares[:, None] + new**2)
            n, move = divmod(int(left.argmin()), len(_MOVES))
            if not left[n, move] < excess * (1 - 1e-6):
                break
            excess, chosen[n], effects[n] = float(left[n, move]), tried[n, move], new[n, move]
            moved = [n]
        return chosen, excess

    def _effects(self, run: _Run, tried: Vector, outlook: Outlook) -> NDArray[np.float64]:
        """On each output, for each value tried."""
        low, high = self._values.idle[run.places].T
        now, before = tried[:, None], outlook.values[run.places]
        moves = (now - np.clip(now, low, high)) - (before - np.clip(before, low, high))
        return (moves[:, :, None] * outlook.slopes[run.places]).sum(axis=1)


def _excess(
    outlook: Outlook, change: NDArray[np.float64], squares: NDArray[np.float64]
) -> NDArray[np.float64]:
    margin = SLOPE_ERROR * np.sqrt(np.maximum(squares, 0.0))
    return (np.maximum(outlook.outputs + change + margin, 0.0) ** 2).sum(axis=-1)


def _clean(values: NDArray[np.float64]) -> NDArray[np.float64]:
    """Without the round-off of a product, such as that of 3 × 0.1."""
    return np.reshape([float(f"{v:.{MOST_DIGITS}g}") for v in values.ravel()], values.shape)


def _is_multiple(value: float, unit: float) -> bool:
    return abs(value / unit - round(value / unit)) < 1e-9


def _digits(value: float) -> int:
    return len(f"{abs(value):.{MOST_DIGITS}e}".partition("e")[0].replace(".", "").rstrip("0")) or 1
