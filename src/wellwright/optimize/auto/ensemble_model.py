"""A Gaussian process of each output, over the controls and the realizations.

On realization r an output is `shared(x) + offset[r] + own[r](x)`. The first term is learned from
every simulation. So perturbations that are spread over the ensemble give its gradient, and a
realization that was simulated once is known to lie high or low from then on.
"""

from collections.abc import Callable

import numpy as np
from scipy.linalg import cho_factor, cho_solve, solve_triangular
from scipy.sparse import csr_array

from wellwright.optimize.auto.metric import squared_distances
from wellwright.optimize.auto.timescales import Timescales
from wellwright.optimize.blackbox import Indices, Points, Vector
from wellwright.optimize.ensemble import Ensemble
from wellwright.optimize.statistic import Floats

FIRST_VARIANCES = (0.1, 1e-4)
"""Of the realizations' own parts and of the noise, against the shared part's 1."""
OFFSET_VARIANCE, LEAST_NOISE = 30.0, 1e-8
"""Offsets are all but free, as they may dwarf the rest in one output and be nil in another."""
SPREADS = (1.0, 0.5, 0.5)
"""Of the logarithm of a feature's weight, before any data: by scale, by series and by time."""
COMMON_SPREAD = 2.0
LEARNING_STEP = 0.15
NEAR = 0.05
TRAINING_POINTS, TRAINING_EFFORT = 300, 900
"""The latest points that weights are learned from, and those times the steps taken."""


class EnsembleModel:
    """Each objective and limit has its own process, as they differ so much in smoothness.

    Points are in shares of each range, in the order of the timescales' decisions.
    """

    def __init__(self, timescales: Timescales, ensemble: Ensemble) -> None:
        self._ensemble = ensemble
        groups = [*np.arange(len(ensemble.objectives))[:, None]]
        groups += [pieces for *_, pieces in ensemble.pieces_by_limit()]
        self._processes = [(rows, _Process(timescales, ensemble.size)) for rows in groups]
        self._blank = np.zeros((ensemble.outputs, ensemble.size))

    def fit(self, points: Points, realizations: Indices, outputs: Floats) -> None:
        self._blank[:] = outputs[-1, :, None]
        for rows, process in self._processes:
            # Only the pieces that come near their limit have a say in the features' weights.
            near = outputs[-TRAINING_POINTS:, rows].max(axis=0) > -NEAR
            near |= rows < len(self._ensemble.objectives)
            process.fit(points, realizations, outputs[:, rows], near / max(near.sum(), 1))

    def tables(self, points: Points, margins: Floats | float = 0.0) -> Floats:
        """(points, outputs, realizations), with `margins` added to the pieces."""
        tables = np.tile(self._blank, (len(points), 1, 1))
        for rows, process in self._processes:
            tables[:, rows] = process.tables(points)
        tables[:, self._ensemble.first_piece :] += margins
        for output, _, pieces in self._ensemble.pieces_by_limit():
            tables[:, output] = tables[:, pieces].max(axis=1)
        return tables

    def table_and_slope(self, point: Vector) -> tuple[Floats, Callable[[Floats], Vector]]:
        """The table, and a function from a figure's slopes in that to its slopes in the point.

        Of the limits, it has only the pieces.
        """
        table, slopes = self._blank.copy(), []
        for rows, process in self._processes:
            table[rows], slope = process.table_and_slope(point)
            slopes.append((rows, slope))

        def total(by_table: Floats) -> Vector:
            parts = (slope(by_table[rows]) for rows, slope in slopes if by_table[rows].any())
            return sum(parts, np.zeros(len(point)))

        return table, total

    def errors(self, point: Vector) -> Floats:
        """The standard errors of the point's table."""
        errors = np.zeros_like(self._blank)
        for rows, process in self._processes:
            errors[rows] = process.errors(point)
        for output, _, pieces in self._ensemble.pieces_by_limit():
            highest = self.table_and_slope(point)[0][pieces].argmax(axis=0)
            errors[output] = errors[pieces[highest], np.arange(self._ensemble.size)]
        return errors


class _Process:
    """Of some outputs that share their hyperparameters."""

    def __init__(self, timescales: Timescales, realizations: int) -> None:
        self._pooling, labels = timescales.features()
        groups = [
            s * (each[:, None] == np.unique(each)) for s, each in zip(SPREADS, labels, strict=True)
        ]
        self._prior = np.hstack([np.full((labels.shape[1], 1), COMMON_SPREAD), *groups])
        self._first_weights = 0.5 ** (labels[0] // 2) / len(timescales.lengths)
        self._hyperparameters = np.zeros(self._prior.shape[1] + len(FIRST_VARIANCES))
        """Standard normal before any data."""
        self._count = realizations

    def fit(
        self, points: Points, realizations: Indices, outputs: Floats, importance: Vector
    ) -> None:
        """`importance` is each output's say in the features' weights."""
        latest = slice(-TRAINING_POINTS, None)
        steps = int(np.clip(TRAINING_EFFORT // len(points), 2, 10))
        for _ in range(steps if importance.any() else 0):
            self._condition(points[latest], realizations[latest], outputs[latest])
            self._learn(importance)
        self._condition(points, realizations, outputs)

    def tables(self, points: Points) -> Floats:
        likeness = 1 / (1 + squared_distances(points @ self._scaled, self._features))
        return np.array([self._table(each) for each in likeness])

    def table_and_slope(self, point: Vector) -> tuple[Floats, Callable[[Floats], Vector]]:
        gaps = point @ self._scaled - self._features
        likeness = 1 / (1 + (gaps**2).sum(axis=1))

        def slope(by_table: Floats) -> Vector:
            by_datum = by_table.sum(axis=1) + self._own * by_table.T[self._realizations]
            by_square = -(likeness**2) * (self._weights * by_datum).sum(axis=1)
            return self._scaled @ (2 * by_square @ gaps)

        return self._table(likeness), slope

    def errors(self, point: Vector) -> Floats:
        likeness = 1 / (1 + squared_distances(point[None] @ self._scaled, self._features))
        own = self._members.toarray() * (OFFSET_VARIANCE + self._own * likeness)
        covariances = (likeness + own[self._seen]).T
        explained = solve_triangular(self._factor[0], covariances, lower=True, check_finite=False)
        left = np.maximum(1 + OFFSET_VARIANCE + self._own - (explained**2).sum(axis=0), 0.0)
        seen = self._variances[:, None] * left
        unseen = self._offsets[self._seen].var(axis=0) + 2 * seen.max(axis=1)
        squares = np.tile(unseen[:, None], self._count)
        squares[:, self._seen] = seen
        return np.sqrt(squares)

    def _table(self, likeness: Vector) -> Floats:
        own = self._own * (self._members @ (likeness[:, None] * self._weights))
        return (likeness @ self._weights + self._offsets + own).T

    def _condition(self, points: Points, realizations: Indices, outputs: Floats) -> None:
        logs = self._prior @ self._hyperparameters[: self._prior.shape[1]]
        self._scaled = self._pooling * np.sqrt(self._first_weights * np.exp(logs))
        variances = FIRST_VARIANCES * np.exp(COMMON_SPREAD * self._hyperparameters[-2:])
        self._own, self._noise = variances
        self._features, self._realizations = points @ self._scaled, realizations
        self._likeness = 1 / (1 + squared_distances(self._features, self._features))
        self._same = realizations[:, None] == realizations
        kernel = self._likeness + self._same * (OFFSET_VARIANCE + self._own * self._likeness)
        kernel[np.diag_indices_from(kernel)] += self._noise + LEAST_NOISE * (1 + self._own)
        self._factor = cho_factor(kernel, lower=True, overwrite_a=True, check_finite=False)
        places = (realizations, np.arange(len(points)))
        self._members = csr_array((np.ones(len(points)), places), (self._count, len(points)))
        counts = np.bincount(realizations, minlength=self._count)
        self._seen = counts > 0
        # Counted from one row, an output that never changes keeps its value to the last digit.
        changes = outputs - outputs[0]
        means = self._members @ changes / np.maximum(counts, 1)[:, None]
        changes -= means[realizations]
        self._weights = cho_solve(self._factor, changes, check_finite=False)
        contrasts = max(len(points) - self._seen.sum(), 1)
        self._variances = np.maximum((changes * self._weights).sum(axis=0) / contrasts, 0.0)
        offsets = means + OFFSET_VARIANCE * (self._members @ self._weights)
        offsets[~self._seen] = offsets[self._seen].mean(axis=0)
        self._offsets = outputs[0] + offsets

    def _learn(self, importance: Vector) -> None:
        """One step up the posterior of the hyperparameters."""
        importance = importance * (self._variances > 0)
        residuals = self._weights * np.sqrt(importance / np.where(importance, self._variances, 1.0))
        inverse = cho_solve(self._factor, np.eye(len(residuals)), check_finite=False)
        by_kernel = (residuals @ residuals.T - importance.sum() * inverse) / 2
        by_square = -by_kernel * (1 + self._own * self._same) * self._likeness**2
        features, within = self._features, by_kernel * self._same
        by_weight = by_square.sum(axis=1) @ features**2 - (features * (by_square @ features)).sum(0)
        by_variance = (
            self._own * (within * self._likeness).sum(),
            self._noise * np.trace(by_kernel),
        )
        slope = np.append(2 * by_weight @ self._prior, COMMON_SPREAD * np.array(by_variance))
        slope -= self._hyperparameters
        self._hyperparameters += LEARNING_STEP * slope / (3 + np.abs(slope))
