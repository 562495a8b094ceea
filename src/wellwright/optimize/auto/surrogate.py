"""A model that predicts the objectives and limits of candidates, so that the best are paid for."""

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import block_diag, cho_factor, cho_solve

from wellwright.optimize.archive import Archive
from wellwright.optimize.auto.metric import DistanceMetric, squared_distances
from wellwright.optimize.blackbox import Indices, Points

Floats = NDArray[np.float64]

NOISE = 1e-4
VARIANCE = 1.3
"""The most that the values' is taken to be, in the kernel's units."""
FAMILY_SPREAD, OWN_SPREAD = 2.0, 1.4
"""Of the logarithm of a feature's weight, before any data: with its family, and by itself."""
LEARNING_STEP = 0.3
LIMITS_WEIGHT = 0.5
"""The say that all the limits together have in the weights, against the objectives' 1."""


class Surrogate:
    """The mean of a Gaussian process: rough along the integers, smooth along the others.

    The smooth part sees each continuous decision, their means by part, by place and overall, and
    the guide's features. It learns the weight of each (automatic relevance determination), and how
    much they leave to the rough part, by itself and times the smooth one.
    """

    def __init__(self, archive: Archive, metric: DistanceMetric) -> None:
        self._archive, self._terrain = archive, metric
        self._pooling, families = _pooling(metric)
        self._guide_features = metric.guide.features
        if self._guide_features:
            count = self._guide_features(archive.x[:1]).shape[1]
            families = np.append(families, np.full(count, -1))
        same_family = families[:, None] == np.unique(families)
        of_weights = np.hstack([FAMILY_SPREAD * same_family, OWN_SPREAD * np.eye(len(families))])
        self._prior = block_diag(FAMILY_SPREAD * np.eye(2), of_weights)
        self._variance = VARIANCE
        self._hyperparameters = np.zeros(self._prior.shape[1])
        """Standard normal before any data. `_prior` turns them into logarithms: of the rough part's
        two amplitudes against the smooth part's, and then of the weights."""

    def fit(self, rows: Indices, iterations: int) -> None:
        """Fit to these rows, after that many steps towards the likeliest weights."""
        values = np.hstack(self._archive.clipped(rows))
        # One very bad point would bend the whole model, and only the good ones need ranking.
        low, high = np.quantile(values, [0.25, 0.75], axis=0)
        values = np.minimum(values, np.where(high > low, high + 2 * (high - low), np.inf))
        self._mean = values.mean(axis=0)
        self._discrete, continuous = self._terrain.coordinates(self._archive.x[rows])
        squares = squared_distances(self._discrete, self._discrete)
        self._squared_length = _squared_length(squares)
        rough = np.exp(-np.sqrt(squares / self._squared_length))
        features = self._features_of(self._archive.x[rows], continuous)
        self._centre, unit = features.mean(axis=0), self._units(features)
        unsure = self._archive.error[rows] ** 2 / (values[:, 0].var() + 1e-30)
        for iteration in range(iterations + 1):
            odds, weights = np.split(np.exp(self._prior @ self._hyperparameters), [2])
            # Their sum is fixed, so that `NOISE` always outweighs the round-off.
            self._amplitudes = np.append(odds, 1.0) * 3 / (odds.sum() + 1)
            self._scales = np.sqrt(weights) / unit
            self._features = (features - self._centre) * self._scales
            smooth = 1 / (1 + squared_distances(self._features, self._features))
            kernel = self._kernel(rough, smooth) + np.diag(NOISE + self._variance * unsure)
            factor = cho_factor(kernel, overwrite_a=True, check_finite=False)
            self._weights = cho_solve(factor, values - self._mean, check_finite=False)
            if iteration < iterations:
                inverse = cho_solve(factor, np.eye(len(rows)), check_finite=False)
                self._learn(values - self._mean, inverse, rough, smooth)

    def __call__(self, points: Points) -> tuple[Floats, Floats]:
        discrete, continuous = self._terrain.coordinates(points)
        rough = np.exp(-np.sqrt(squared_distances(discrete, self._discrete) / self._squared_length))
        features = (self._features_of(points, continuous) - self._centre) * self._scales
        smooth = 1 / (1 + squared_distances(features, self._features))
        values = self._mean + self._kernel(rough, smooth) @ self._weights
        objectives = self._archive.f.shape[1]
        return values[:, :objectives], values[:, objectives:]

    def _kernel(self, rough: Floats, smooth: Floats) -> Floats:
        of_rough, of_both, of_smooth = self._amplitudes
        return rough * (of_rough + of_both * smooth) + of_smooth * smooth

    def _features_of(self, points: Points, continuous: Points) -> Floats:
        pooled = continuous @ self._pooling
        return np.hstack([pooled, self._guide_features(points)]) if self._guide_features else pooled

    def _units(self, features: Floats) -> Floats:
        """Decisions share a unit and each of the guide's features has its own, to weigh alike."""
        variances, pooled = features.var(axis=0), self._pooling.shape[1]
        squares = variances * (len(variances) - pooled)
        squares[:pooled] = variances[:pooled].sum()
        return np.sqrt(4 * squares + 1e-4)

    def _learn(self, values: Floats, inverse: Floats, rough: Floats, smooth: Floats) -> None:
        """One step up the posterior."""
        variances = (values * self._weights).mean(axis=0)
        objectives = self._archive.f.shape[1]
        importance = np.full(len(variances), LIMITS_WEIGHT / max(len(variances) - objectives, 1))
        importance[:objectives] = 1 / objectives
        importance *= variances > 0
        residuals = self._weights * np.sqrt(importance / np.where(importance > 0, variances, 1.0))
        by_kernel = residuals @ residuals.T - importance.sum() * inverse
        by_rough = by_kernel * rough
        amplitudes = self._amplitudes
        by_part = np.array([by_rough.sum(), np.vdot(by_rough, smooth), np.vdot(by_kernel, smooth)])
        by_odds = (amplitudes * (by_part - amplitudes @ by_part / 3))[:2] / 2
        by_square = -(amplitudes[2] * by_kernel + amplitudes[1] * by_rough) * smooth**2
        x = self._features
        by_weight = by_square.sum(axis=1) @ x**2 - (x * (by_square @ x)).sum(axis=0)
        slope = np.append(by_odds, by_weight) @ self._prior - self._hyperparameters
        if variances[0] > 0:
            self._variance = min(values[:, 0].var() / variances[0], VARIANCE)
        self._hyperparameters += LEARNING_STEP * slope / (1 + np.abs(slope))


def _squared_length(squares: Floats) -> float:
    # The floor keeps round-off from passing for distance when all the points agree.
    return float(2 * squares.mean() + 1e-4)


def _pooling(metric: DistanceMetric) -> tuple[Floats, Indices]:
    """A unit column for each feature of the continuous decisions, and the family of each."""
    continuous = metric.continuous
    families = [np.eye(int(continuous.sum()))]
    if metric.guide.parts:
        for labels in (metric.part_of, metric.place_in_part, np.zeros_like(metric.part_of)):
            members = labels[continuous, None] == np.unique(labels[continuous])
            families.append(members / np.sqrt(members.sum(axis=0)))
    widths = [family.shape[1] for family in families]
    return np.hstack(families), np.repeat(np.arange(len(families)), widths)
