"""A search for every combination of the categorical decisions (Isebor 2013, 5.2.1)."""

from itertools import product
from math import prod
from typing import TypeAlias

import numpy as np
from numpy.random import Generator

from wellwright.optimize.blackbox import Points, Space
from wellwright.optimize.result import Combination, Evaluation
from wellwright.optimize.subproblem import Solver, Subproblem, holding, solve

MOST_COMBINATIONS = 100_000

BestByCombination: TypeAlias = dict[tuple[int, ...], Evaluation | None]


def combination_count(space: Space) -> int:
    return prod(int(span) + 1 for span in space.span[space.categorical])


def exhaustive(
    problem: Subproblem, starts: Points, rng: Generator, inner: Solver, best_of: BestByCombination
) -> str:
    """Share the budget evenly, and keep each combination's best point in `best_of`."""
    space = problem.space
    bounds = zip(space.lower[space.categorical], space.upper[space.categorical], strict=True)
    for categories in product(*(range(int(low), int(high) + 1) for low, high in bounds)):
        best_of.setdefault(categories, None)
    # When a longer budget brings us back, those that the last one never reached go first.
    queue = sorted(best_of, key=lambda categories: best_of[categories] is not None)
    for done, categories in enumerate(queue):
        known = best_of[categories]
        start = (known.x if known else starts[0]).copy()
        start[space.categorical] = categories
        subproblem = problem.subproblem(
            problem.remaining // (len(queue) - done), space=holding(space, space.categorical, start)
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
