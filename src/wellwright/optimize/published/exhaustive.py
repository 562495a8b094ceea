"""A search for every combination of the categorical decisions (Isebor 2013, 5.2.1)."""

from itertools import permutations, product
from math import factorial, prod
from typing import TypeAlias

import numpy as np
from numpy.random import Generator

from wellwright.optimize.blackbox import Mask, Points, Space, Vector
from wellwright.optimize.result import Combination, Evaluation
from wellwright.optimize.subproblem import Solver, Subproblem, holding, solve

MOST_COMBINATIONS = 100_000
BATCH = 64

BestByCombination: TypeAlias = dict[tuple[int, ...], Evaluation | None]


def combination_count(space: Space) -> int:
    return prod(int(span) + 1 for span in space.span[space.categorical])


def enumerated(space: Space) -> Mask:
    """The categorical decisions, and an order too unless that makes too many combinations."""
    orders = factorial(np.count_nonzero(space.turns))
    return space.categorical | (
        space.turns & (combination_count(space) * orders <= MOST_COMBINATIONS)
    )


def _combinations(problem: Subproblem, start: Vector) -> list[tuple[int, ...]]:
    """Of the `enumerated` decisions. Orders that come to the same thing count once."""
    space, held = problem.space, enumerated(problem.space)
    bounds = zip(space.lower[space.categorical], space.upper[space.categorical], strict=True)
    categories = [*product(*(range(int(low), int(high) + 1) for low, high in bounds))]
    if not (turns := held & space.turns).any():
        return categories
    orders = [*permutations(range(1, int(turns.sum()) + 1))]
    points = np.tile(start, (len(categories), len(orders), 1))
    points[:, :, space.categorical], points[:, :, turns] = np.array(categories)[:, None], orders
    points = points.reshape(-1, space.size)
    distinct = dict(zip(problem.driver.box.keys(points, problem.mode), points, strict=True))
    return [tuple(point[held].astype(int).tolist()) for point in distinct.values()]


def exhaustive(
    problem: Subproblem, starts: Points, rng: Generator, inner: Solver, best_of: BestByCombination
) -> str:
    """Share the budget evenly, and keep each combination's best point in `best_of`."""
    space, held = problem.space, enumerated(problem.space)
    if not best_of:
        best_of.update(dict.fromkeys(_combinations(problem, starts[0])))
    # When a longer budget brings us back, those that the last one never reached go first.
    queue = sorted(best_of, key=lambda categories: best_of[categories] is not None)
    is_a_list = not (space.free & ~held).any()
    for done, categories in enumerate(queue):
        if is_a_list and done % BATCH == 0:  # each has one point, and many are quicker at once
            points = np.tile(starts[0], (len(queue[done : done + BATCH]), 1))
            points[:, held] = queue[done : done + BATCH]
            problem.driver.evaluate(points[: max(problem.remaining, 1)], problem.mode)
        known = best_of[categories]
        start = (known.x if known else starts[0]).copy()
        start[held] = categories
        subproblem = problem.subproblem(
            problem.remaining // (len(queue) - done), space=holding(space, held, start)
        )
        solve(inner, subproblem, start[None], rng)
        if best := subproblem.filter.best:
            (row,), _ = problem.driver.evaluate(best.x[None], problem.mode)
            if row >= 0:
                best_of[categories] = problem.archive.evaluation(row)._replace(x=best.x)
    return "complete"


def ranking(best_of: BestByCombination) -> tuple[Combination, ...]:
    def rank(combination: Combination) -> tuple[float, float]:
        best = combination.best
        return (best.violation, best.f[0]) if best else (np.inf, np.inf)

    return tuple(sorted((Combination(*item) for item in best_of.items()), key=rank))
