"""Each method, as a function that spends a referee's budget."""

from functools import partial
from itertools import count

import numpy as np

from benchmarks.contest.earlier import run_earlier
from benchmarks.contest.ensemble_peers import run_cma, run_ropt
from benchmarks.contest.referee import Referee
from wellwright.optimize.blackbox import CHEAP
from wellwright.optimize.search import Search
from wellwright.workers.box import FieldBox
from wellwright.workers.workers import Workers

POPULATION = 48  # three full chunks of the engine's 16 lanes
BLOCK = 16
UNSIMULATED = 1e3  # a violation that ranks a plan below every simulated one
PATIENCE = 200  # the generations without a new plan after which a peer has stalled


class _RefereedBox(FieldBox):
    """What `wellwright run` searches, but with the peers' accuracy taken for the truth."""

    def __init__(self, referee: Referee, workers: Workers) -> None:
        super().__init__(referee.problem, workers)
        self._referee, self.approximate = referee, False

    def evaluate(self, points, mode):
        outcomes = super().evaluate(points, CHEAP)
        self._referee.note(outcomes.f, outcomes.c)
        return outcomes


class _WholePlanBox(_RefereedBox):
    """It cannot simulate a plan on just some realizations, so `auto` neither races nor ascends."""

    evaluate_each = None


def run_our_own(method: str, referee: Referee, seed: int, kind: type = _RefereedBox) -> None:
    with referee.workers() as workers:
        box = kind(referee, workers)
        result = Search(box, method, budgets=[referee.budget], seed=seed).run()
    if result.estimated:
        referee.judge(result.best.x)


def run_pymoo(referee: Referee, seed: int) -> None:
    """GA, or NSGA-II for two objectives, with their default operators and rounded integers."""
    from pymoo.algorithms.moo.nsga2 import NSGA2
    from pymoo.algorithms.soo.nonconvex.ga import GA
    from pymoo.core.problem import Problem
    from pymoo.core.repair import Repair

    space, objectives = referee.problem.space, referee.problem.objectives

    class Field(Problem):
        def _evaluate(self, points, out, *_, **__):
            f, c = referee.evaluate(points)
            simulated = np.isfinite(f).all(axis=1)
            out["F"] = np.where(simulated[:, None], f, 0.0)
            out["G"] = np.maximum(c, 0.0).sum(axis=1) + UNSIMULATED * ~simulated

    class Rounding(Repair):
        def _do(self, problem, points, **_):
            return space.project(points)

    first = np.vstack(
        [referee.case.start, space.sample(POPULATION - 1, np.random.default_rng(seed))]
    )
    algorithm = (GA if objectives == 1 else NSGA2)(POPULATION, sampling=first, repair=Rounding())
    field = Field(space.size, objectives, n_ieq_constr=1, xl=space.lower, xu=space.upper)
    algorithm.setup(field, seed=seed, termination=("n_gen", 10**6))
    idle = 0
    while (left := referee.plans_left) > 0 and idle < PATIENCE:
        algorithm.next()
        idle = idle + 1 if referee.plans_left == left else 0


def run_nomad(referee: Referee, seed: int) -> None:
    """NOMAD 4 without its models. When it converges early, it starts again from its best plan."""
    import PyNomad

    def evaluate(block) -> list[int]:
        if referee.plans_left <= 0:
            return [0] * block.size()
        points = [block.get_x(row) for row in range(block.size())]
        x = np.array([[point.get_coord(n) for n in range(point.size())] for point in points])
        for point, (f,), c in zip(points, *referee.evaluate(x), strict=True):
            outputs = (f, 0, *c) if np.isfinite(f) else (0, 1, *c)
            point.setBBO(" ".join(repr(float(output)) for output in outputs).encode())
        return [1] * len(points)

    kinds = " ".join("I" if whole else "R" for whole in referee.case.integrality)
    parameters = [
        "BB_OUTPUT_TYPE OBJ EB" + " PB" * referee.limits,
        f"BB_INPUT_TYPE ({kinds})",
        f"BB_MAX_BLOCK_SIZE {BLOCK}",
        "DIRECTION_TYPE ORTHO 2N",
        "QUAD_MODEL_SEARCH no",
        "EVAL_QUEUE_SORT DIR_LAST_SUCCESS",
        "NM_SEARCH no",
        "DISPLAY_DEGREE 0",
    ]
    start, (lower, upper) = referee.case.start.tolist(), referee.case.bounds.T.tolist()
    for restart in count():
        left = referee.plans_left
        limits = [f"MAX_BB_EVAL {2 * left + BLOCK}", f"SEED {seed + 1000 * restart}"]
        found = PyNomad.optimize(evaluate, start, lower, upper, parameters + limits)
        start = found.get("x_single_best") or found.get("x_best") or start
        if referee.plans_left in (0, left):
            return


ENTRANTS = {
    "auto": partial(run_our_own, "auto"),
    "auto-whole": partial(run_our_own, "auto", kind=_WholePlanBox),
    "pso-mads": partial(run_our_own, "pso-mads"),
    "bipsomads": partial(run_our_own, "bipsomads"),
    "ga": run_pymoo,
    "nsga-ii": run_pymoo,
    "nomad": run_nomad,
    "ropt": run_ropt,
    "cma-es": run_cma,
    "auto@bf49c8c": partial(run_earlier, "bf49c8c"),
}
