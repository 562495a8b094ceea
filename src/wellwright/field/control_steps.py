"""Keeps each control on a multiple of its `step`, and within `max_change` of the period before."""

from collections.abc import Sequence
from itertools import pairwise
from math import inf
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from wellwright.field.case import Range, Value, ends
from wellwright.field.control_table import UNSET, phase_in
from wellwright.field.decisions import DecisionLayout
from wellwright.field.plan import ROLE, STRENGTH, Plans
from wellwright.optimize.blackbox import STEP_DECIMALS

Floats = NDArray[np.float64]
SLACK = 1e-9  # of a step, so that round-off never costs a whole one


class WellControl(NamedTuple):
    """One control of a well in one role, period after period."""

    well: int
    role: int
    columns: list[int]
    values: list[Value]


def _series(layout: DecisionLayout) -> list[WellControl]:
    """A rate of water and a rate of gas are two series, though one list may give both."""
    found: dict[object, WellControl] = {}
    for number, well in enumerate(layout.case.wells):
        for place in layout.places[number]:
            for role, value in place.values.items():
                phase = phase_in(well.operation, role, place.slot.converted, place.period)
                name = number, role, place.slot, place.slot.key == "rate" and phase
                series = found.setdefault(name, WellControl(number, role, [], []))
                series.columns.append(place.column)
                series.values.append(value)
    return [*found.values()]


def step_of(value: Value) -> float:
    return value.step if isinstance(value, Range) else 0.0


def allowed_changes(values: Sequence[Value]) -> list[float]:
    """Into each period. A decision's `max_change` holds towards both of its neighbours."""
    own = [value.max_change if isinstance(value, Range) else inf for value in values]
    return [inf, *map(min, pairwise(own))]


def reachable(values: Sequence[Value]) -> list[tuple[float, float]]:
    """The bounds of each period from which the later ones can be met. They cross if none can."""
    bounds, low, high = [], -inf, inf
    for value, change in zip(values[::-1], allowed_changes(values)[::-1], strict=True):
        least, most = ends(value)
        inner = _inward(max(low, least), min(high, most), least, step_of(value))
        bounds.append((float(inner[0]), float(inner[1])))
        low, high = bounds[-1][0] - change, bounds[-1][1] + change
    return bounds[::-1]


def _on_steps(values: ArrayLike, origin: ArrayLike, step: ArrayLike, whole: np.ufunc) -> Floats:
    size = np.where(step, step, 1.0)
    slack = SLACK * ((whole is np.floor) - (whole is np.ceil))
    count = whole(np.subtract(values, origin) / size + slack)
    return np.where(step, np.round(origin + count * size, STEP_DECIMALS), values)


def _inward(
    low: ArrayLike, high: ArrayLike, origin: ArrayLike, step: ArrayLike
) -> tuple[Floats, Floats]:
    return _on_steps(low, origin, step, np.ceil), _on_steps(high, origin, step, np.floor)


class ControlSteps:
    def __init__(self, layout: DecisionLayout) -> None:
        series = [
            own
            for own in _series(layout)
            if any(map(step_of, own.values)) or min(allowed_changes(own.values)) < inf
        ]
        self._periods = []
        for period in range(max((len(own.values) for own in series), default=0)):
            rows = [n for n, own in enumerate(series) if period < len(own.values)]
            places = [(series[n].well, series[n].role, series[n].columns[period]) for n in rows]
            self._periods.append((np.array(rows), *np.array(places).T))
        self._terms = np.zeros((len(self._periods), len(series), 5))
        for number, own in enumerate(series):
            origins, steps = [ends(v)[0] for v in own.values], [*map(step_of, own.values)]
            terms = np.c_[reachable(own.values), origins, steps, allowed_changes(own.values)]
            self._terms[: len(terms), number] = terms

    def __bool__(self) -> bool:
        return bool(self._periods)

    def enforce(self, plans: Plans) -> None:
        """A period in which a control is not used is passed over. So is a relaxed well."""
        before = np.full((len(plans), self._terms.shape[1]), np.nan)
        for (rows, wells, roles, columns), terms in zip(self._periods, self._terms, strict=True):
            least, most, origin, step, change = terms[rows].T
            wanted, last = plans[:, wells, columns], before[:, rows]
            used = (plans[:, wells, ROLE] == roles) & (plans[:, wells, STRENGTH] == 1)
            used &= wanted != UNSET
            window = np.fmax(last - change, least), np.fmin(last + change, most)
            near = _on_steps(wanted, origin, step, np.rint).clip(*_inward(*window, origin, step))
            near = near.clip(least, most)
            # Both roles of a free type share a column, so only the chosen one may write.
            which, series = np.nonzero(used)
            plans[which, wells[series], columns[series]] = near[used]
            before[:, rows] = np.where(used, near, last)
