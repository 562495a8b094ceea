"""Two smaller searches in place of one joint search (Isebor 2013, 4.1.1)."""

from numpy.random import Generator

from wellwright.optimize.blackbox import FIRST_STAGE, Points
from wellwright.optimize.subproblem import Solver, Subproblem, holding, solve


def sequential(problem: Subproblem, starts: Points, rng: Generator, inner: Solver) -> str:
    """Choose the first-stage decisions under a fixed rule (eq. 4.2), then the rest (eq. 4.3)."""
    space, box = problem.space, problem.driver.box
    later = space.second_stage
    if not (space.free & ~later).any() or problem.remaining < 2:
        return inner(problem, starts, rng)
    has_second_stage = (space.free & later).any()
    if not has_second_stage and not space.first_stage_rule:
        return inner(problem, starts, rng)
    first = problem.subproblem(
        problem.remaining // 2 if has_second_stage else problem.remaining - 1,
        space=holding(space, later, starts[0]),
        mode=FIRST_STAGE if space.first_stage_rule else problem.mode,
    )
    solve(inner, first, starts, rng)
    chosen = first.filter.best.x if first.filter.best else starts[0]
    start = box.hand_over(chosen) if space.first_stage_rule else chosen
    second = problem.subproblem(problem.remaining, space=holding(space, ~later, chosen))
    return solve(inner, second, start[None], rng)
