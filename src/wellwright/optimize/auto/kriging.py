"""A Gaussian process of one value, in coordinates that have taken out the function's shape.

With a long length and no noise it is a quadratic and more, and with noise it is the trend under
a rugged surface. The likelihood chooses both, and a power of the values that suits the model.
"""

from contextlib import suppress

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import LinAlgError, cho_factor, cho_solve

from wellwright.optimize.auto.metric import squared_distances
from wellwright.optimize.blackbox import Points, Vector

Floats = NDArray[np.float64]

POWERS = np.array([1.0, 0.5, 0.01, 2.0])
"""Of the excess over the lowest value (Box-Cox). The third is all but a logarithm."""
FIRST, LOWEST, HIGHEST = np.array([[1.5, -14.0], [-2.5, -29.0], [4.0, 0.0]])
"""The logarithms of the length, in spreads of the points, and of the noise."""
MOVES = np.array([[0.5, 0.0], [0.0, 2.0], [0.5, -2.0]])
"""Each fit tries one of these changes to them, both ways."""
SAFE_NOISE = -6.0
REACH = 1.5
"""The deviations over which a curvature is averaged, so that ripples do not count."""


def _matern(distances: Floats) -> Floats:
    """The kernel of order 7/2."""
    return (1 + distances * (1 + distances * (0.4 + distances / 15))) * np.exp(-distances)


class Kriging:
    """Its values and slopes keep the function's order and directions, but not its units."""

    def __init__(self) -> None:
        self._logs, self._fits = FIRST, 0

    def fit(self, points: Points, values: Vector) -> None:
        self._points, self._fits = points, self._fits + 1
        self._unit = np.sqrt(2 * np.median((points * points).sum(axis=1))) + 1e-9
        distances = np.sqrt(squared_distances(points, points)) / self._unit
        excess = values - values.min()
        small = np.quantile(excess[excess > 0], 0.15) if excess.any() else 1.0
        logs = np.log1p(np.minimum(excess, 1e30 * small) / small)
        move, fits = MOVES[self._fits % len(MOVES)], []
        for trial in np.clip([self._logs, self._logs + move, self._logs - move], LOWEST, HIGHEST):
            with suppress(LinAlgError):
                fits.append((*_likeliest(distances, logs, trial), trial))
        if not fits:
            trial = np.array([self._logs[0], SAFE_NOISE])
            fits.append((*_likeliest(distances, logs, trial), trial))
        _, self._weights, self._logs = max(fits, key=lambda fit: fit[0])

    def __call__(self, points: Points) -> Vector:
        return _matern(self._distances(points)) @ self._weights

    def slopes(self, points: Points) -> Points:
        distances = self._distances(points)
        pulls = (1 + distances + distances**2 / 3) * np.exp(-distances) * self._weights
        return pulls @ self._points - pulls.sum(axis=1, keepdims=True) * points

    def curvature(self, centre: Vector) -> Floats:
        """The Hessian, in the units of `slopes`."""
        axes = REACH * np.eye(len(centre))
        change = self.slopes(centre + axes) - self.slopes(centre - axes)
        return (change + change.T) / (4 * REACH)

    def _distances(self, points: Points) -> Floats:
        length = self._unit * np.exp(self._logs[0])
        return np.sqrt(squared_distances(points, self._points)) / length


def _likeliest(distances: Floats, logs: Vector, trial: Vector) -> tuple[float, Vector]:
    """The log-likelihood and the weights for the best power, at one length and noise."""
    count, (length, noise) = len(logs), np.exp(trial)
    kernel = _matern(distances / length)
    kernel.flat[:: count + 1] += noise
    factor = cho_factor(kernel.T, lower=True, overwrite_a=True, check_finite=False)
    values = np.expm1(np.outer(logs, POWERS)) / POWERS
    solved = cho_solve(factor, np.column_stack([np.ones(count), values]), check_finite=False)
    means = solved[:, 1:].sum(axis=0) / solved[:, 0].sum()
    weights = solved[:, 1:] - solved[:, :1] * means
    misfits = np.maximum((weights * (values - means)).sum(axis=0), 1e-300)
    likelihoods = (POWERS - 1) * logs.sum() - count / 2 * np.log(misfits)
    best = likelihoods.argmax()
    return float(likelihoods[best] - np.log(np.diag(factor[0])).sum()), weights[:, best]
