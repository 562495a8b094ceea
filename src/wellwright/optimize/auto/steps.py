"""The best step within a box, according to a local model whose first output is the objective."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import minimize

from wellwright.optimize.blackbox import Vector
from wellwright.optimize.local_model import LocalModel

ELASTIC_PENALTY = 300.0
"""The cost of a broken limit, against the objective, when both are measured in radii."""


class ModelStep(NamedTuple):
    step: Vector
    penalty: float
    """A cost of broken limits at which the step is worth its while."""


def best_step(
    model: LocalModel, low: Vector, high: Vector, margin: float = 0.0, start: Vector | None = None
) -> ModelStep:
    """Minimize the objective with each limit `margin` radii inside, or as near as it can be.

    A last variable lets each limit keep a share of its present excess. So every start is feasible,
    and a limit that is far out of reach gives no licence to break the others.
    """
    ranges = model.ranges()
    reach = np.linalg.norm(np.maximum(-low, high))
    near = 1 + np.flatnonzero(
        (model.at_centre[1:] / ranges[1:] > -2 * reach - margin) & (ranges[1:] < np.inf)
    )
    scaled = model.select(np.append(0, near), ranges)
    scaled.at_centre = np.append(0.0, scaled.at_centre[1:] + margin)
    first = np.clip(np.zeros(len(low)) if start is None else start, low, high)
    step = _solve(scaled, first, low, high)
    return ModelStep(step, _penalty(scaled, step, (step > low + 1e-9) & (step < high - 1e-9)))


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
        lambda z: weight * (values(z)[0] + ELASTIC_PENALTY * z[-1]),
        np.append(first, (model(first)[1:] / shares).max(initial=0.0)),
        jac=lambda z: weight * np.append(model.jacobian(z[:-1])[:, 0], ELASTIC_PENALTY),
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


def _penalty(model: LocalModel, step: Vector, inside: NDArray[np.bool_]) -> float:
    """Twice what the multipliers, or the step's own trade of objective for feasibility, ask."""
    before, after = model.at_centre, model(step)
    slopes = model.jacobian(step)[inside]
    active = 1 + np.flatnonzero(after[1:] > -1e-3)
    penalty = 0.25
    if len(active) and len(slopes):
        multipliers = np.linalg.lstsq(slopes[:, active], -slopes[:, 0], rcond=1e-4)[0]
        penalty += np.maximum(multipliers, 0.0).sum()
    repaired = np.maximum(before[1:], 0.0).sum() - np.maximum(after[1:], 0.0).sum()
    if repaired > 1e-9:
        penalty = max(penalty, (after[0] - before[0]) / repaired)
    return float(min(2 * penalty, 2 * ELASTIC_PENALTY))
