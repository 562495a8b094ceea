"""Quadratic models of the objective and of each limit, from points that are already paid for."""

from contextlib import AbstractContextManager
from copy import copy
from functools import cache

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import minimize
from threadpoolctl import ThreadpoolController

from wellwright.optimize.blackbox import Indices, Points, Vector


@cache
def _thread_pools() -> ThreadpoolController:
    return ThreadpoolController()


def one_thread() -> AbstractContextManager[object]:
    """On matrices this small, BLAS threads only spin, and make sums depend on the core count."""
    return _thread_pools().limit(limits=1, user_api="blas")


class LocalModel:
    """Several outputs as quadratics in the step from a centre, where a step of 1 is the radius.

    The fit is the likeliest quadratic when slopes are of order 1, bends of order `curvature`, and
    what is left grows with the cube of the distance. So it is nearly linear on few points, exact
    for a quadratic on enough, and little moved by points that are far away.
    """

    def __init__(
        self,
        steps: Points,
        values: NDArray[np.float64],
        at_centre: Vector,
        curvature: float,
        noise: Vector | float = 0.0,
        slopes: NDArray[np.float64] | None = None,
    ) -> None:
        """`slopes` are a first guess, which stands in the directions that no step takes."""
        guess = np.zeros((steps.shape[1], len(at_centre))) if slopes is None else slopes
        unexplained = values - at_centre - steps @ guess
        inner = steps @ steps.T
        remainder = curvature**4 * np.diag(inner) ** 3 / 36 + noise + 1e-10
        kernel = inner + (curvature * inner / 2) ** 2
        kernel[np.diag_indices_from(kernel)] += remainder + 1e-10 * np.diag(kernel)
        unit = 1 / np.sqrt(np.diag(kernel))[:, None]
        weights = unit * np.linalg.solve(unit * kernel * unit.T, unit * unexplained)
        self.steps = steps
        self.at_centre = at_centre
        self.slopes = guess + steps.T @ weights
        self.curvature_weights = weights * curvature**2 / 4

    def __call__(self, step: Points) -> NDArray[np.float64]:
        curved = (step @ self.steps.T) ** 2 @ self.curvature_weights
        return self.at_centre + step @ self.slopes + curved

    def jacobian(self, step: Vector) -> NDArray[np.float64]:
        """(decisions, outputs)."""
        return self.slopes + 2 * (self.steps.T * (self.steps @ step)) @ self.curvature_weights

    def select(self, outputs: Indices, units: Vector) -> "LocalModel":
        """The model of some outputs, each divided by its unit."""
        chosen = copy(self)
        chosen.at_centre = self.at_centre[outputs] / units[outputs]
        chosen.slopes = self.slopes[:, outputs] / units[outputs]
        chosen.curvature_weights = self.curvature_weights[:, outputs] / units[outputs]
        return chosen

    def ranges(self) -> Vector:
        """About how much each output changes over one radius."""
        change = np.linalg.norm(self.slopes, axis=0)
        return np.where(change > 0, change, np.inf)


def shortest_step(slopes: NDArray[np.float64], excess: Vector, low: Vector, high: Vector) -> Vector:
    """The shortest step within its bounds that lowers each linear output by its excess."""
    sizes = np.linalg.norm(slopes, axis=0)
    moving = sizes > 0
    normals, distances = slopes[:, moving] / sizes[moving], excess[moving] / sizes[moving]
    found = minimize(
        lambda step: (step @ step / 2, step),
        np.zeros(len(slopes)),
        jac=True,
        method="SLSQP",
        bounds=np.column_stack([low, high]),
        constraints={
            "type": "ineq",
            "fun": lambda step: -distances - step @ normals,
            "jac": lambda step: -normals.T,
        },
        options={"maxiter": 5, "ftol": 1e-14},
    )
    return np.clip(np.nan_to_num(found.x), low, high)
