"""ropt and CMA-ES, for controls without limits. Both see each decision from 0 to 1."""

from contextlib import suppress
from itertools import count

import numpy as np

from benchmarks.contest.referee import Referee


class _Spent(Exception):
    pass


def run_ropt(
    referee: Referee, seed: int, magnitude: float, gain: float, perturbations: int = 1
) -> None:
    """Everest's optimizer, with SLSQP. On an ensemble it takes StoSAG's one perturbation each.

    SLSQP's first step is the gradient, so `gain`, the start's scaled value, sets its length. A
    merged gradient comes divided by the number of realizations, and needs that much more gain.
    When it stops early, it starts again from its best plan.
    """
    from ropt.evaluation import EvaluationBatchResult
    from ropt.workflow import BasicOptimizer

    space, realizations = referee.problem.space, referee.problem.cost
    starts = np.tile(referee.case.start, (realizations, 1))
    scale = abs(referee.evaluate_each(starts, np.arange(realizations)).mean()) / gain

    def evaluate(variables, context):
        if referee.left < len(variables):
            raise _Spent
        f = referee.evaluate_each(space.lower + variables * space.span, context.realizations)
        return EvaluationBatchResult(np.where(np.isfinite(f), f / scale, np.nan))

    start = (referee.case.start - space.lower) / space.span
    with suppress(_Spent):
        for restart in count():
            config = {
                "variables": {
                    "variable_count": space.size,
                    "lower_bounds": 0.0,
                    "upper_bounds": 1.0,
                    "perturbation_magnitudes": magnitude,
                    "seed": seed + 1000 * restart,
                },
                "realizations": {"weights": referee.problem.weights},
                "gradient": {
                    "number_of_perturbations": perturbations,
                    "merge_realizations": realizations > 1,
                },
                "backend": {"method": "slsqp", "convergence_tolerance": 1e-6 * gain},
            }
            optimizer = BasicOptimizer(config, evaluate)
            optimizer.run(start)
            start = optimizer.results.variables
    if realizations > 1:
        referee.judge(referee.leader)


def run_cma(referee: Referee, seed: int, sigma: float, diagonal: bool) -> None:
    """Sixteen plans a generation. On an ensemble they share one realization, a new one each time,
    and the last mean is the result."""
    import cma

    space, realizations = referee.problem.space, referee.problem.cost
    options = {"bounds": [0, 1], "popsize": 16, "seed": seed, "verbose": -9}
    start = (referee.case.start - space.lower) / space.span
    strategy = cma.CMAEvolutionStrategy(start, sigma, options | {"CMA_diagonal": diagonal})
    order = np.random.default_rng(seed).permutation(realizations)
    for generation in range(referee.budget // 16):
        points = strategy.ask()
        each = np.full(len(points), order[generation % realizations])
        f = referee.evaluate_each(space.lower + np.array(points) * space.span, each)
        strategy.tell(points, f[:, 0].tolist())
    if realizations > 1:
        referee.judge(space.lower + strategy.result.xfavorite * space.span)
