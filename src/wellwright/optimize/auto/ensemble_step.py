"""The best short step on a model of the ensemble, by an augmented Lagrangian."""

import numpy as np
from numpy.random import Generator
from scipy.optimize import minimize

from wellwright.optimize.auto.ensemble_model import EnsembleModel
from wellwright.optimize.blackbox import Mask, Vector
from wellwright.optimize.ensemble import Ensemble
from wellwright.optimize.statistic import Floats

DRAWS = 16
PENALTY = 3.0
"""The first cost of a broken limit against the objective, where each is in its change by a step."""
STIFFNESS, FARTHEST = 0.5, 2.0
"""The cost of a step's squared length, and the most radii that one knot may move."""
ROUNDS, ITERATIONS = 4, 20
MARGIN = 1e-3
MOST_FAILURES, LEAST_EXPLAINED = 0.15, 0.2


def ensemble_step(
    model: EnsembleModel,
    ensemble: Ensemble,
    objective: int,
    point: Vector,
    basis: Floats,
    radius: float,
    caution: float,
    rng: Generator,
) -> Vector:
    """A shift of about `radius` in the columns of `basis`, with limits `caution` errors inside."""
    statistic, weights = ensemble.objectives[objective], ensemble.weights
    pieces = slice(ensemble.first_piece, None)
    table, slope = model.table_and_slope(point)
    errors = model.errors(point)
    margins = MARGIN * (errors[pieces] > 0) + caution * errors[pieces]
    held = _held(ensemble, table)
    # Averaged over the model's errors, a tail has no kinks, and counts all that may lie in it.
    noise = errors[objective] * rng.standard_normal((DRAWS, ensemble.size))
    reach = radius * np.sqrt(basis.shape[1])

    def change_of(output: int, shares: Vector) -> float:
        by_table = np.zeros_like(table)
        by_table[output] = shares
        return float(reach * np.linalg.norm(slope(by_table) @ basis)) or np.inf

    scale = change_of(objective, statistic.slopes(table[objective] + noise, weights).mean(axis=0))
    mean = weights / weights.sum()
    scales = np.array([change_of(output, mean) for output in range(len(table))[pieces]])
    scales = np.maximum(scales, 0.01 * radius)[:, None]
    multipliers, origin = (
        np.zeros(held.shape),
        statistic.of(table[objective] + noise, weights).mean(),
    )

    def pressure(found: Floats) -> Floats:
        return held * np.maximum(multipliers + PENALTY * (found[pieces] + margins) / scales, 0.0)

    def merit(knots: Vector) -> tuple[float, Vector]:
        free = point + basis @ knots * reach
        found, slope = model.table_and_slope(np.clip(free, 0.0, 1.0))
        by_table, pressed = np.zeros_like(found), pressure(found)
        shares = statistic.slopes(found[objective] + noise, weights)
        by_table[objective], by_table[pieces] = shares.mean(axis=0) / scale, pressed / scales
        value = ((shares * (found[objective] + noise)).sum(axis=1).mean() - origin) / scale
        value += (pressed**2).sum() / (2 * PENALTY) + stiffness * knots @ knots / 2
        by_point = slope(by_table) * ((free >= 0) & (free <= 1))
        return value, reach * by_point @ basis + stiffness * knots

    support, most = basis.T > 0, FARTHEST * radius
    low = -np.minimum(np.where(support, point, 0.0).max(axis=1), most) / reach
    high = np.minimum(np.where(support, 1 - point, 0.0).max(axis=1), most) / reach
    knots, stiffness = np.zeros(basis.shape[1]), STIFFNESS
    for _ in range(ROUNDS):
        knots = minimize(
            merit,
            knots,
            jac=True,
            method="L-BFGS-B",
            bounds=np.column_stack([low, high]),
            options={"maxiter": ITERATIONS, "maxfun": 2 * ITERATIONS},
        ).x
        multipliers = pressure(
            model.table_and_slope(np.clip(point + basis @ knots * reach, 0, 1))[0]
        )
        if not multipliers.any():
            break
        # Along a limit, little of the gradient is left to draw the step out.
        stiffness *= np.clip(np.linalg.norm(knots), 0.2, 1.0)
    return basis @ knots * reach


def retreat(tried: Floats, failed: Mask, basis: Floats, radius: float) -> Vector:
    """A shift away from failures, if they lie to one side. `tried` is counted from the point."""
    design = np.column_stack([np.ones(len(tried)), tried @ basis])
    spare = len(tried) - design.shape[1]
    if failed.all() or not failed.any() or spare < 1:
        return np.zeros(len(basis))
    fit = np.linalg.lstsq(design, 1.0 * failed, rcond=None)[0]
    explained = 1 - ((design @ fit - failed) ** 2).sum() / spare / failed.var()
    if explained < LEAST_EXPLAINED or fit[0] < MOST_FAILURES:
        return np.zeros(len(basis))
    slope = basis @ fit[1:]
    return np.clip(slope * (MOST_FAILURES - fit[0]) / (slope @ slope), -2 * radius, 2 * radius)


def _held(ensemble: Ensemble, table: Floats) -> Mask:
    """(pieces, realizations): a limit is held on the realizations that come closest to it."""
    held = np.zeros(table.shape, dtype=bool)
    for _, statistic, pieces in ensemble.pieces_by_limit():
        worst = table[pieces].max(axis=0)
        held[pieces] = worst <= statistic.of(worst, ensemble.weights)
    return held[ensemble.first_piece :]
