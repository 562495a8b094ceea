"""The best step within a box, according to a local model whose first output is the objective."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import minimize

from wellwright.optimize.blackbox import Indices, Vector
from wellwright.optimize.local_model import LocalModel

STIFFNESS = 300.0
"""The cost of a broken limit, against the objective, when both are measured in radii."""
HIGHEST_PRICE = 2 * STIFFNESS


class Step(NamedTuple):
    step: Vector
    price: float
    """A cost of broken limits at which the step is worth its while."""


def best_step(
    model: LocalModel, low: Vector, high: Vector, margin: float = 0.0, start: Vector | None = None
) -> Step:
    """Minimize the objective with each limit `margin` radii inside, or as near as it can be.

    A last variable lets each limit keep a share of its present excess. So every start is feasible,
    and a limit that is far out of reach gives no licence to break the others.
    """
    scaled = model.select(np.append(0, _near_limits(model, low, high, margin)), model.ranges())
    scaled.at_centre = np.append(0.0, scaled.at_centre[1:] + margin)
    first = np.clip(np.zeros(len(low)) if start is None else start, low, high)
    step = _solve(scaled, first, low, high)
    return Step(step, _price(scaled, step, (step > low + 1e-9) & (step < high - 1e-9)))


def mending_step(
    model: LocalModel, low: Vector, high: Vector, reach: float, margin: float
) -> Vector:
    """Ignore the objective, and minimize the squared excess within a share `reach` of the box."""
    low, high = reach * low, reach * high
    near = _near_limits(model, low, high, margin)
    # In their own units, as violation is measured: a limit counts for as much as it is broken.
    limits = model.select(near, np.ones(len(model.at_centre)))
    limits.at_centre = limits.at_centre + margin * limits.ranges()
    at_first = float((np.maximum(limits.at_centre, 0.0) ** 2).sum()) or 1.0
    ridge = 0.003 / len(low) / reach**2

    def cost(step: Vector) -> tuple[float, Vector]:
        excess = np.maximum(limits(step), 0.0)
        slope = limits.jacobian(step) @ excess / at_first + ridge * step
        return excess @ excess / at_first + ridge * step @ step, 2 * slope

    bounds, options = np.column_stack([low, high]), {"maxiter": 30}
    found = minimize(cost, 0 * low, jac=True, method="L-BFGS-B", bounds=bounds, options=options)
    return np.clip(np.nan_to_num(found.x), low, high)


def _near_limits(model: LocalModel, low: Vector, high: Vector, margin: float) -> Indices:
    """The outputs that are limits, and that a step within the box could break."""
    ranges, reach = model.ranges()[1:], np.linalg.norm(np.maximum(-low, high))
    within = model.at_centre[1:] / ranges > -2 * reach - margin
    return 1 + np.flatnonzero(within & (ranges < np.inf))


def _solve(model: LocalModel, first: Vector, low: Vector, high: Vector) -> Vector:
    latest: dict[bytes, Vector] = {}
    broken = np.maximum(model.at_centre[1:], 0.0)
    shares = 0.05 + broken / broken.max(initial=1.0)

    def values(z: Vector) -> Vector:
        if (key := z.tobytes()) not in latest:
            latest[key] = model(z[:-1])
        return latest[key]

    # SLSQP starts with a unit Hessian, and with these weights its first step crosses the box.
    weight = 2 * np.sqrt(len(low))
    found = minimize(
        lambda z: weight * (values(z)[0] + STIFFNESS * z[-1]),
        np.append(first, (model(first)[1:] / shares).max(initial=0.0)),
        jac=lambda z: weight * np.append(model.jacobian(z[:-1])[:, 0], STIFFNESS),
        method="SLSQP",
        bounds=np.column_stack([np.append(low, 0.0), np.append(high, np.inf)]),
        constraints={
            "type": "ineq",
            "fun": lambda z: z[-1] * shares - values(z)[1:],
            "jac": lambda z: np.column_stack([-model.jacobian(z[:-1])[:, 1:].T, shares]),
        },
        # An iteration costs the cube of the size, and the next step makes up for a rough one.
        options={"maxiter": int(np.clip(130 // len(low), 4, 12)), "ftol": 1e-5},
    )
    return np.clip(np.nan_to_num(found.x[:-1]), low, high)


def _price(model: LocalModel, step: Vector, inside: NDArray[np.bool_]) -> float:
    """Twice what the multipliers, or the step's own trade of objective for feasibility, ask."""
    before, after = model.at_centre, model(step)
    slopes = model.jacobian(step)[inside]
    active = 1 + np.flatnonzero(after[1:] > -1e-3)
    price = 0.25
    if len(active) and len(slopes):
        multipliers = np.linalg.lstsq(slopes[:, active], -slopes[:, 0], rcond=1e-4)[0]
        price += np.maximum(multipliers, 0.0).sum()
    mended = np.maximum(before[1:], 0.0).sum() - np.maximum(after[1:], 0.0).sum()
    if mended > 1e-9:
        price = max(price, (after[0] - before[0]) / mended)
    return float(min(2 * price, HIGHEST_PRICE))
