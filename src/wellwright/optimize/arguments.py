"""Checks on the arguments of `minimize` and `pareto`. Each error names its argument."""

import os
from dataclasses import replace
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from wellwright.optimize.blackbox import Mask, Points, Space, Vector


def space(
    bounds: Any, integrality: ArrayLike | None, categorical: ArrayLike | None, method: str
) -> Space:
    lower, upper = _bounds(bounds)
    whole = _marks("integrality", integrality, len(lower))
    if categorical is None and method in ("exhaustive", "branch-and-bound"):
        # With no categories to enumerate or relax, these two take the integers.
        categorical = whole
    found = Space.of(lower, upper, whole, _marks("categorical", categorical, len(lower)))
    for index in np.flatnonzero(found.lower > found.upper):
        raise ValueError(f"bounds[{index}] holds no whole number, but its variable is an integer.")
    return replace(found, first_stage_rule=False)


def starts(x0: ArrayLike | None, space: Space) -> Points:
    if x0 is None:
        return space.project((space.lower + space.span / 2)[None])
    try:
        points = np.atleast_2d(np.asarray(x0, dtype=float))
    except (TypeError, ValueError):
        raise ValueError("x0 must be a point, or a list of points of one length.") from None
    if points.ndim != 2 or points.shape[1] != space.size or not len(points):
        raise ValueError(f"x0 has shape {np.shape(x0)}, but bounds has {space.size} variables.")
    margin = 0.5 * space.integer
    outside = ~((points >= space.lower - margin) & (points <= space.upper + margin))
    for row, index in np.argwhere(outside):
        raise ValueError(
            f"x0 has {points[row, index]:g} for variable {index}, outside its bounds "
            f"({space.lower[index]:g}, {space.upper[index]:g})."
        )
    return space.project(points)


def whole_number(name: str, value: Any, minimum: int) -> int:
    number = not isinstance(value, bool) and isinstance(value, Real)
    if not (number and float(value).is_integer() and value >= minimum):
        raise ValueError(f"{name} must be a whole number of at least {minimum}, not {value!r}.")
    return int(value)


def seed(value: int | None) -> int:
    if value is None:
        return int(np.random.default_rng().integers(2**63))
    return whole_number("seed", value, minimum=0)


def workers(value: int) -> int:
    return (os.cpu_count() or 1) if value == -1 else whole_number("workers", value, minimum=1)


def _bounds(bounds: Any) -> tuple[Vector, Vector]:
    try:
        if hasattr(bounds, "lb"):
            bounds = np.column_stack(np.broadcast_arrays(bounds.lb, bounds.ub))
        pairs = np.array(list(bounds), dtype=float)
    except (TypeError, ValueError):
        pairs = np.empty(0)
    if pairs.ndim != 2 or pairs.shape[1] != 2 or not len(pairs):
        raise ValueError("bounds must hold a (min, max) pair for each variable, as in [(0, 1)].")
    for index, (low, high) in enumerate(pairs.tolist()):
        if not np.isfinite(high - low):
            raise ValueError(f"bounds[{index}] is ({low}, {high}). Give finite bounds.")
        if low > high:
            raise ValueError(f"bounds[{index}]: min {low:g} is above max {high:g}. Swap them.")
    return pairs[:, 0], pairs[:, 1]


def _marks(name: str, marks: ArrayLike | None, size: int) -> Mask:
    given = np.asarray(False if marks is None else marks)
    if given.shape not in ((), (1,), (size,)) or not np.isin(given, (0, 1)).all():
        raise ValueError(f"{name} must hold True or False for each of the {size} variables.")
    return np.broadcast_to(given.astype(bool), size)
