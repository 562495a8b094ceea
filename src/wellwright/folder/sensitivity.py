"""What each limit costs, from the plans that the search has paid for (Isebor 2013, 3.3).

Every figure is the gain of a real plan that keeps the other limits, so it is a lower bound.
"""

from math import ceil, floor, log10
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from wellwright.field.limits import CONSTRAINTS, FieldRate, Geometric
from wellwright.folder.arrays import ConvergenceCurves, Floats
from wellwright.folder.summary import LimitPrice, LimitSummary, UnitLabels, bound_of
from wellwright.wording import amount, figure, quantity, sense

EASINGS = (0.1, 0.25)  # shares of a limit; the least that brings a gain is reported
BINDING = 0.01  # a plan this near to a limit is held back by it
LEAST_GAIN = 1e-4  # as a share of the value; below this a gain is within the engine's noise


class Evidence(NamedTuple):
    """Plans with their first objective, and their limits scaled as in `ConvergenceCurves`."""

    values: Floats
    limits: Floats


def tradeoff(
    convergence: ConvergenceCurves, column: int
) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    """The plans that meet all the other limits, and those of them that no other dominates."""
    eligible = _meeting_the_others(convergence.limits, column)
    values = convergence.objectives[:, 0]
    ordered = eligible[np.lexsort((-values[eligible], convergence.limits[eligible, column]))]
    record = np.maximum.accumulate(np.append(-np.inf, values[ordered]))
    return eligible, ordered[record[1:] > record[:-1]]


def measured(scaled: Floats, limit: LimitSummary) -> Floats:
    """The inverse of equations 2.6 and 2.7, for a bound that is not zero."""
    side, bound = bound_of(limit)
    return bound + scaled * abs(bound) * (1 if side == "max" else -1)


def witnesses(evidence: Evidence, column: int, value: float) -> NDArray[np.intp]:
    """The plans that beat `value` by breaking this limit alone, by the least easing. Best first."""
    eligible = _meeting_the_others(evidence.limits, column)
    better = eligible[evidence.values[eligible] > value + LEAST_GAIN * abs(value)]
    excess = evidence.limits[better, column]
    for easing in EASINGS:
        if len(found := better[(excess > 0) & (excess <= easing)]):
            return found[np.argsort(-evidence.values[found], kind="stable")]
    return better[:0]


def price_of(
    limit: LimitSummary,
    column: int,
    evidence: Evidence,
    objective: tuple[str, float],
    units: UnitLabels,
) -> LimitPrice:
    """`limit` and `objective` are those of the best plan, which meets every limit."""
    name, value = objective
    side, bound = bound_of(limit)
    slack = None if limit.worst is None else abs(bound - limit.worst)
    binding = slack is not None and slack <= BINDING * abs(bound)
    value *= sense(name)
    found = witnesses(evidence, column, value)
    eased = gain = price = None
    if len(found) and bound != 0:
        percent = ceil(100 * evidence.limits[found[0], column])
        eased = float(measured(np.array(percent / 100), limit))
        gain = float(evidence.values[found[0]] - value)
        price = gain / abs(eased - bound)
        worth = amount(name, _round_down(gain), units)
        verb = "is worth" if sense(name) > 0 else "saves"
        sentence = f"{_easing(limit, percent, eased)} {verb} at least {worth}"
        sentence += "." if name in ("npv", "oil") else f" of {name.removeprefix('least ')}."
    elif binding:
        sentence = _no_figure(limit)
    else:
        sentence = _slack(limit)
    return LimitPrice(
        name=limit.name,
        bound=side,
        limit=bound,
        sentence=sentence,
        binding=binding,
        slack=slack,
        eased_limit=eased,
        gain=gain,
        price=price,
    )


def _meeting_the_others(limits: Floats, column: int) -> NDArray[np.intp]:
    return np.flatnonzero((np.delete(limits, column, axis=1) <= 0).all(axis=1))


def _round_down(gain: float) -> float:
    """To two digits, so that "at least" stays true."""
    step = 10.0 ** (floor(log10(gain)) - 1)
    return floor(gain / step) * step


def _easing(limit: LimitSummary, percent: int, eased: float) -> str:
    side, bound = bound_of(limit)
    change = f"{quantity(eased, limit.unit)} in place of {figure(bound, 6)}"
    if side == "max" and isinstance(kind := CONSTRAINTS[limit.name], FieldRate):
        return f"{percent}% more {kind.capacity} capacity ({change})"
    return f"{_title(limit).capitalize()} at {change}"


def _title(limit: LimitSummary) -> str:
    side = "maximum" if bound_of(limit)[0] == "max" else "minimum"
    return f"the {side} {limit.name.replace('_', ' ')}"


def _no_figure(limit: LimitSummary) -> str:
    reason = (
        "plans that break it are not simulated"
        if isinstance(CONSTRAINTS[limit.name], Geometric)
        else "none gains by breaking it alone"
    )
    return (
        f"{_title(limit).capitalize()} binds, but the evaluated plans cannot support a figure "
        f"for its cost: {reason}."
    )


def _slack(limit: LimitSummary) -> str:
    title = _title(limit).capitalize()
    if limit.worst is None:
        return f"{title} does not apply to this plan."
    return (
        f"{title} does not bind: the plan reaches {quantity(limit.worst, limit.unit)} against "
        f"{figure(bound_of(limit)[1], 6)}, so it could be tightened that far at no cost."
    )
