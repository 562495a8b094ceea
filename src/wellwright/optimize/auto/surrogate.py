"""A model that guesses the objectives and limits of candidates, so that the best are paid for."""

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import cho_factor, cho_solve

from wellwright.optimize.auto.terrain import Terrain, squared_distances
from wellwright.optimize.blackbox import Indices, Points
from wellwright.optimize.record import Record

Floats = NDArray[np.float64]

NOISE = 1e-4
FAMILY_SPREAD, OWN_SPREAD = 2.0, 0.7
"""Of the logarithm of a feature's weight, before any data: with its family, and by itself."""
LEARNING_STEP = 0.15
LIMITS_WEIGHT = 0.5
"""The say that all the limits together have in the weights, against the objectives' 1."""


class Surrogate:
    """The mean of a Gaussian process: rough along the integers, smooth along the others.

    The smooth part sees each setting, their means by part, by place and overall, and the guide's
    traits. It learns how much each of these matters, so that a few points go a long way.
    """

    def __init__(self, record: Record, terrain: Terrain) -> None:
        self._record, self._terrain = record, terrain
        self._pooling, families = _features(terrain)
        self._traits = terrain.guide.traits
        if self._traits:
            count = self._traits(record.x[:1]).shape[1]
            families = np.append(families, np.full(count, -1))
        same_family = families[:, None] == np.unique(families)
        self._prior = np.hstack([FAMILY_SPREAD * same_family, OWN_SPREAD * np.eye(len(families))])
        self._beliefs = np.zeros(self._prior.shape[1])
        """Standard normal before any data. `_prior` turns them into logarithms of weights."""

    def fit(self, rows: Indices, lessons: int) -> None:
        """Fit to these rows, after that many steps towards the likeliest weights."""
        values = np.hstack(self._record.tamed(rows))
        # One very bad point would bend the whole model, and only the good ones need ranking.
        low, high = np.quantile(values, [0.25, 0.75], axis=0)
        values = np.minimum(values, np.where(high > low, high + 2 * (high - low), np.inf))
        self._mean = values.mean(axis=0)
        self._discrete, settings = self._terrain.coordinates(self._record.x[rows])
        squares = squared_distances(self._discrete, self._discrete)
        self._reach = _reach(squares)
        rough = np.exp(-np.sqrt(squares / self._reach))
        features = self._describe(self._record.x[rows], settings)
        unit = self._units(features)
        for lesson in range(lessons + 1):
            scales = np.exp(self._prior @ self._beliefs / 2) / unit
            self._scales, self._features = scales, features * scales
            smooth = 1 / (1 + squared_distances(self._features, self._features))
            kernel = rough * (1 + smooth) + smooth + NOISE * np.eye(len(rows))
            factor = cho_factor(kernel, overwrite_a=True, check_finite=False)
            self._weights = cho_solve(factor, values - self._mean, check_finite=False)
            if lesson < lessons:
                inverse = cho_solve(factor, np.eye(len(rows)), check_finite=False)
                self._learn(values - self._mean, inverse, -(rough + 1) * smooth**2)

    def __call__(self, points: Points) -> tuple[Floats, Floats]:
        discrete, settings = self._terrain.coordinates(points)
        rough = np.exp(-np.sqrt(squared_distances(discrete, self._discrete) / self._reach))
        features = self._describe(points, settings) * self._scales
        smooth = 1 / (1 + squared_distances(features, self._features))
        values = self._mean + (rough * (1 + smooth) + smooth) @ self._weights
        objectives = self._record.f.shape[1]
        return values[:, :objectives], values[:, objectives:]

    def _describe(self, points: Points, settings: Points) -> Floats:
        pooled = settings @ self._pooling
        return np.hstack([pooled, self._traits(points)]) if self._traits else pooled

    def _units(self, features: Floats) -> Floats:
        """The settings share one unit and each trait has its own, so the two groups weigh alike."""
        variances, pooled = features.var(axis=0), self._pooling.shape[1]
        squares = variances * (len(variances) - pooled)
        squares[:pooled] = variances[:pooled].sum()
        return np.sqrt(4 * squares + 1e-4)

    def _learn(self, values: Floats, inverse: Floats, by_square: Floats) -> None:
        """One step up the posterior. `by_square` is the kernel's slope in the squared distance."""
        variances = (values * self._weights).mean(axis=0)
        objectives = self._record.f.shape[1]
        votes = np.full(len(variances), LIMITS_WEIGHT / max(len(variances) - objectives, 1))
        votes[:objectives] = 1 / objectives
        votes *= variances > 0
        surprises = self._weights * np.sqrt(votes / np.where(votes > 0, variances, 1.0))
        pull = (surprises @ surprises.T - votes.sum() * inverse) * by_square
        features = self._features
        by_weight = pull.sum(axis=1) @ features**2 - (features * (pull @ features)).sum(axis=0)
        slope = by_weight @ self._prior - self._beliefs
        self._beliefs += LEARNING_STEP * slope / (1 + np.abs(slope))


def _reach(squares: Floats) -> float:
    # The floor keeps round-off from passing for distance when all the points agree.
    return float(2 * squares.mean() + 1e-4)


def _features(terrain: Terrain) -> tuple[Floats, Indices]:
    """A column of unit length for each feature of the settings, and the family of each."""
    settings = terrain.continuous
    families = [np.eye(int(settings.sum()))]
    if terrain.guide.parts:
        for labels in (terrain.part_of, terrain.place_in_part, np.zeros_like(terrain.part_of)):
            members = labels[settings, None] == np.unique(labels[settings])
            families.append(members / np.sqrt(members.sum(axis=0)))
    widths = [family.shape[1] for family in families]
    return np.hstack(families), np.repeat(np.arange(len(families)), widths)
