"""Finds a realization on which nothing runs, before a search spends its budget on failures."""

import numpy as np

from wellwright.case.realizations import how_to_leave_out
from wellwright.errors import RunError
from wellwright.hints import listed
from wellwright.simulators.engine import Failure
from wellwright.study.study import Study
from wellwright.workers.failures import in_its_own_words
from wellwright.workers.pool import Answers

RANDOM_PLANS = 2


def require_runnable(study: Study, of_the_start: Answers) -> None:
    """Raises RunError if other plans fail on some realizations too, as the start plan did.

    Where all fail, the plan or the simulator is at fault, and the search finds out which.
    """
    failed = {n: answer for n, answer in enumerate(of_the_start) if isinstance(answer, Failure)}
    if len(failed) in (0, len(of_the_start)):
        return
    problem = study.problem
    points = problem.space.sample(RANDOM_PLANS, np.random.default_rng(0))
    for plan in (problem.baseline, *map(problem.plan, points)):
        if failed and (plan.wells or study.loaded.case.deck_wells):
            (answers,) = study.simulate([plan], (), [*failed])
            again = zip(failed.items(), answers, strict=True)
            failed = {n: first for (n, first), answer in again if isinstance(answer, Failure)}
    if failed:
        names = [study.loaded.realizations[n] for n in failed]
        raise RunError(
            f"No plan that was tried runs on {listed(names)}. "
            f"{names[0]}: {in_its_own_words(next(iter(failed.values())))}\n"
            f"Mend that, or {how_to_leave_out(names)}."
        )
