"""A model that guesses the objectives and limits of candidates, so that the best are paid for."""

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import cho_factor, cho_solve

from wellwright.optimize.auto.terrain import Terrain, squared_distances
from wellwright.optimize.blackbox import Indices, Points
from wellwright.optimize.record import Record

NOISE = 1e-4


class Surrogate:
    """The mean of a Gaussian process: rough along the integers, smooth along the others."""

    def __init__(self, record: Record, rows: Indices, terrain: Terrain) -> None:
        self._terrain = terrain
        self._objectives = record.f.shape[1]
        self._known = terrain.coordinates(record.x[rows])
        squares = [squared_distances(known, known) for known in self._known]
        # The floor keeps round-off from passing for distance when all the points agree.
        self._reach = [2 * square.mean() + 1e-4 for square in squares]
        values = np.hstack(record.tamed(rows))
        # One very bad point would bend the whole model, and only the good ones need ranking.
        low, high = np.quantile(values, [0.25, 0.75], axis=0)
        values = np.minimum(values, np.where(high > low, high + 2 * (high - low), np.inf))
        self._mean = values.mean(axis=0)
        kernel = self._kernel(*squares) + NOISE * np.eye(len(rows))
        factor = cho_factor(kernel, overwrite_a=True, check_finite=False)
        self._weights = cho_solve(factor, values - self._mean, check_finite=False)

    def __call__(self, points: Points) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
        pairs = zip(self._terrain.coordinates(points), self._known, strict=True)
        kernel = self._kernel(*(squared_distances(new, known) for new, known in pairs))
        values = self._mean + kernel @ self._weights
        return values[:, : self._objectives], values[:, self._objectives :]

    def _kernel(
        self, discrete: NDArray[np.float64], continuous: NDArray[np.float64]
    ) -> NDArray[np.float64]:
        rough = np.exp(-np.sqrt(discrete / self._reach[0]))
        smooth = 1 / (1 + continuous / self._reach[1])
        return rough * (1 + smooth) + smooth
