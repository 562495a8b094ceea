"""Which plans a run reports, and what its limits cost. Cheap figures only nominate plans."""

import numpy as np

from wellwright.folder.sensitivity import Evidence, price_of, witnesses
from wellwright.folder.summarize import unit_labels
from wellwright.folder.summary import LimitPrice, PlanSummary
from wellwright.folder.writing import ReportedPlan, Selection
from wellwright.optimize.blackbox import ACCURATE, Indices, Outcomes, Points, Vector
from wellwright.optimize.dominance import nondominated
from wellwright.optimize.result import SearchResult
from wellwright.study.reported_plans import ReportedPlans
from wellwright.study.study import Study
from wellwright.wording import sense

# How many cheap plans are simulated accurately to settle one question.
BUILTIN_CANDIDATES, EXTERNAL_CANDIDATES = 16, 2


def select(
    study: Study, plans: ReportedPlans, result: SearchResult, snapshots: bool
) -> Selection | None:
    """None while there is no plan to report.

    A search on Flow or ECLIPSE is not held up for accurate figures before it ends, and an
    interrupted one waits for them only if that is a matter of seconds.
    """
    finished = result.stop_reason != "interrupted"
    best = _best_point(study, result)
    if best is None:
        return None
    problem = study.problem
    found = [problem.plan(x) for x in (best, *(entry.x for entry in result.front))]
    every = [*found, problem.plan(problem.starts[0]), problem.baseline]
    if finished or study.builtin:
        plans.simulate(every, with_snapshots=len(every) if snapshots and study.builtin else 0)
    elif study.hurried:
        plans.simulate(found[:1], with_snapshots=0)
    if finished and snapshots:
        plans.add_snapshots(found if study.builtin else found[:1])
    first, *front, start, baseline = (plans.figures(plan, not finished) for plan in every)
    return first and Selection(first, start, baseline, _nondominated(list(filter(None, front))))


def limit_prices(
    study: Study, result: SearchResult, best: PlanSummary, cheap: bool
) -> tuple[LimitPrice, ...]:
    """`best` leads in the first objective. `cheap` says whether the search's figures are."""
    objective = next(iter(best.objectives.items()))
    evidence = Evidence(-result.f[:, 0], result.c)
    if cheap and best.constraints:
        columns = range(len(best.constraints))
        score = _scores(best)[0]
        found = [_thinned(study, witnesses(evidence, column, score)) for column in columns]
        if len(rows := np.concatenate(found)):
            outcomes = _confirm(study, result.x[rows])
            evidence = Evidence(-outcomes.f[:, 0], outcomes.c)
    units = unit_labels(study.problem.grid.units)
    return tuple(
        price_of(limit, column, evidence, objective, units)
        for column, limit in enumerate(best.constraints)
    )


def _best_point(study: Study, result: SearchResult) -> Vector | None:
    best = result.best
    if best is None:
        return result.closest_rejected
    if best.accurate or not (study.builtin and best.feasible and len(best.c)) or result.front:
        return best.x
    # The best cheap plan lies on its limits, so an accurate simulation may find it beyond them.
    feasible = np.flatnonzero((result.c <= 0).all(axis=1))
    points = result.x[_thinned(study, feasible[np.argsort(result.f[feasible, 0], kind="stable")])]
    outcomes = _confirm(study, points)
    return points[np.argmin(np.where((outcomes.c <= 0).all(axis=1), outcomes.f[:, 0], np.inf))]


def _confirm(study: Study, points: Points) -> Outcomes:
    answers = study.workers.simulate(study.problem.schedules(points, ACCURATE), True)
    return study.problem.outcomes(points, ACCURATE, list(answers))


def _thinned(study: Study, ranked: Indices) -> Indices:
    """The first few, then ever fewer down to the last."""
    count = BUILTIN_CANDIDATES if study.builtin else EXTERNAL_CANDIDATES
    if len(ranked) <= count or not study.builtin:
        return ranked[:count]
    return ranked[np.unique(np.geomspace(1, len(ranked), count).round().astype(int)) - 1]


def _nondominated(plans: list[ReportedPlan]) -> list[ReportedPlan]:
    """A front that is still cheap may lose plans when it is simulated accurately."""
    feasible = [plan for plan in plans if plan.summary.feasible]
    if not feasible:
        return []
    scores = np.array([_scores(plan.summary) for plan in feasible])
    return [feasible[place] for place in nondominated(-scores)]


def _scores(plan: PlanSummary) -> list[float]:
    return [sense(name) * value for name, value in plan.objectives.items()]
