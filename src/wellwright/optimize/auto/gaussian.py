"""A normal distribution that learns a function's shape from ranks alone (active CMA-ES)."""

from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from wellwright.optimize.blackbox import Mask, Points, Vector

THINNEST = 3e-7
"""The shortest axis, against the longest."""
SMALLEST, LARGEST = 1e-13, 0.3
"""The standard deviation along any axis."""
OUTSIDE = 1.5
"""The deviations by which the mean may pass a bound. Most points then lie on it, and some not."""
MOST_BEND = 3.0
"""The logarithm of the most that one curvature is believed to differ from the others."""


class _Rates(NamedTuple):
    """How fast each part learns, at the method's usual values."""

    weights: Vector
    """By rank. Those of the better half are positive, and add up to 1."""
    mass: float
    """As how many points the better half counts."""
    step_path: float
    damping: float
    shape_path: float
    rank_one: float
    rank_many: float


@cache
def _rates(size: int, count: int) -> _Rates:
    raw = np.log((count + 1) / 2) - np.log(np.arange(1, count + 1))
    good, bad = np.maximum(raw, 0.0), np.maximum(-raw, 0.0)
    good, bad = good / good.sum(), bad / bad.sum()
    mass = 1 / (good @ good)
    one = 2 / ((size + 1.3) ** 2 + mass)
    many = min(1 - one, 2 * (mass - 1.75 + 1 / mass) / ((size + 2) ** 2 + mass))
    negative = min(1 + one / many, 1 + 2 / (bad @ bad) / (mass + 2), (1 - one - many) / size / many)
    step_path = (mass + 2) / (size + mass + 5)
    damping = 1 + 2 * max(0.0, np.sqrt((mass - 1) / (size + 1)) - 1) + step_path
    shape_path = (4 + mass / size) / (size + 4 + 2 * mass / size)
    return _Rates(good - negative * bad, mass, step_path, damping, shape_path, one, many)


class Frame(NamedTuple):
    """Coordinates in which a distribution is the standard one, and so a learned shape is round."""

    origin: Vector
    axes: NDArray[np.float64]
    inverse: NDArray[np.float64]

    def steps(self, points: Points) -> Points:
        return (points - self.origin) @ self.inverse

    def points(self, steps: Points) -> Points:
        return self.origin + steps @ self.axes


class Gaussian:
    """Over the unit cube. Its points may lie outside, and stand for the nearest ones inside."""

    def __init__(self, mean: Vector, covariance: NDArray[np.float64], least: Vector) -> None:
        """`least` is the smallest standard deviation of each coordinate."""
        self.mean, self.size, self._least = mean, len(mean), least
        self._step = float(np.sqrt(covariance.max()))
        self._covariance = covariance / covariance.max()
        self._step_path, self._shape_path = np.zeros((2, self.size))
        self._factor()

    @property
    def deviations(self) -> Vector:
        return self._step * np.sqrt(np.diag(self._covariance))

    @property
    def frame(self) -> Frame:
        """About the mean, or the nearest point inside."""
        origin = np.clip(self.mean, 0.0, 1.0)
        return Frame(origin, self._step * self._root, self._inverse_root / self._step)

    def width(self, among: Mask) -> float:
        """The geometric mean of the axes, as seen in some coordinates."""
        logarithm = np.linalg.slogdet(self._covariance[among][:, among])[1]
        return float(self._step * np.exp(logarithm / 2 / among.sum()))

    def shape(self, among: Mask) -> NDArray[np.float64]:
        """The covariance of some coordinates with the others held. Its longest axis is 1."""
        _, sizes, axes = np.linalg.svd(self._inverse_root[:, among], full_matrices=False)
        return (axes.T * (sizes[-1] / sizes) ** 2) @ axes

    def sample(self, count: int, rng: Generator) -> Points:
        """In orthogonal directions, which show a slope better than independent ones do."""
        steps = rng.standard_normal((count, self.size))
        for block in np.split(steps, range(self.size, count, self.size)):
            axes, triangle = np.linalg.qr(block.T)
            block[:] = (
                axes.T * np.copysign(np.linalg.norm(block, axis=1), np.diag(triangle))[:, None]
            )
        return self.mean + self._step * steps @ self._root

    def update(self, ranked: Points) -> None:
        """Move, stretch and resize towards the first of these points, and away from the last."""
        size, rates = self.size, _rates(self.size, len(ranked))
        steps = (ranked - self.mean) / self._step
        lengths = np.linalg.norm(steps @ self._inverse_root, axis=1) + 1e-9
        # A point that a model chose may lie much farther out than a drawn one.
        cut = np.minimum(1.0, (np.sqrt(size) + 2) / lengths)
        steps, lengths = steps * cut[:, None], lengths * cut
        before, margin = self.mean, OUTSIDE * self.deviations
        moved = before + self._step * np.maximum(rates.weights, 0.0) @ steps
        self.mean = np.clip(moved, -margin, 1 + margin)
        shift = (self.mean - np.clip(before, -margin, 1 + margin)) / self._step

        def cumulated(path: Vector, rate: float, last: Vector) -> Vector:
            return (1 - rate) * path + np.sqrt(rate * (2 - rate) * rates.mass) * last

        self._step_path = cumulated(self._step_path, rates.step_path, shift @ self._inverse_root)
        stride = np.sqrt(self._step_path @ self._step_path / (size - 0.5))
        steady = stride < 1.4 + 2 / (size + 1)
        self._shape_path = cumulated(self._shape_path, rates.shape_path, steady * shift)
        weights = rates.weights * np.where(rates.weights < 0, size / lengths**2, 1.0)
        self._covariance *= max(1 - rates.rank_one - rates.rank_many * rates.weights.sum(), 1e-3)
        self._covariance += rates.rank_one * np.outer(self._shape_path, self._shape_path)
        self._covariance += rates.rank_many * (steps.T * weights) @ steps
        self.resize(np.exp(min(rates.step_path / rates.damping * (stride - 1), 1.0)))

    def bend(self, curvature: NDArray[np.float64], share: float) -> None:
        """Go a share of the way to the shape of a Hessian in the `frame`, and keep the volume."""
        sizes, axes = np.linalg.eigh(curvature)
        logs = np.log(np.abs(sizes) + 1e-9 * np.abs(sizes).max() + 1e-300)
        logs = np.clip(logs - np.median(logs), -MOST_BEND, MOST_BEND)
        root = self._root @ axes * np.exp(-share * (logs - logs.mean()) / 2)
        self._covariance = root @ root.T
        self._factor()

    def resize(self, factor: float) -> None:
        self._step *= factor
        self._factor()

    def _factor(self) -> None:
        """Keep the deviations within their bounds, and the longest axis of the covariance at 1."""
        deviations = self._step * np.sqrt(np.maximum(np.diag(self._covariance), THINNEST**2))
        stretch = np.maximum(np.maximum(self._least, SMALLEST) / deviations, 1.0)
        variances, axes = np.linalg.eigh(self._covariance * np.outer(stretch, stretch))
        variances = np.minimum(variances, (LARGEST / self._step) ** 2)
        lengths = np.sqrt(np.maximum(variances / variances[-1], THINNEST**2))
        self._step *= np.sqrt(variances[-1])
        self._shape_path = self._shape_path / np.sqrt(variances[-1])
        self._covariance = (axes * lengths**2) @ axes.T
        self._root, self._inverse_root = (axes * lengths) @ axes.T, (axes / lengths) @ axes.T
