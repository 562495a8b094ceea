"""Which plans a run reports, and what its limits cost. Cheap figures only nominate plans."""

import numpy as np

from wellwright.field.limits import IMPLIED
from wellwright.folder.sensitivity import Evidence, price_of, witnesses
from wellwright.folder.summarize import unit_labels
from wellwright.folder.summary import LimitPrice, PlanSummary
from wellwright.folder.writing import ReportedPlan, Selection
from wellwright.optimize.archive import violation
from wellwright.optimize.blackbox import ACCURATE, Indices, Outcomes, Points, Vector
from wellwright.optimize.dominance import nondominated
from wellwright.optimize.result import SearchResult
from wellwright.study.reported_plans import ReportedPlans
from wellwright.study.study import Study
from wellwright.study.tidy import tidied
from wellwright.wording import sense

BUILTIN_CANDIDATES, EXTERNAL_CANDIDATES = 16, 2
QUESTIONS_TO_A_BATCH = 4  # that share the built-in engine's candidates
RUNNERS_UP = (1, 8, 64)  # the ranks that are tried if the best plan fails


def select(
    study: Study,
    plans: ReportedPlans,
    result: SearchResult,
    is_trial: bool,
    first_start: Vector,
    patient: bool = False,
) -> Selection | None:
    """None while there is no plan to report. `first_start` is the search's.

    A search on Flow or ECLIPSE is not held up for accurate figures unless `patient`, and an
    interrupted one waits for them only if that is a matter of seconds.
    """
    finished, snapshots = result.stop_reason != "interrupted", not is_trial
    best = _best_point(study, result)
    if finished and result.estimated and not result.best and result.simulations > result.failures:
        best = first_start  # the search ended before it had an estimate
    if best is None:
        return None
    problem, others = study.problem, [entry.x for entry in result.front]
    if finished and result.best and not is_trial:
        best, *others = tidied(study, plans, result, [best, *others])
    if finished and result.estimated and result.best and not result.front:
        best = _sound_point(study, plans, result, best, first_start, snapshots)
    found = [problem.plan(x) for x in (best, *others)]
    every = [*found, problem.plan(problem.starts[0]), problem.baseline]
    if finished or study.builtin:
        plans.simulate(every, with_snapshots=len(every) if snapshots and study.builtin else 0)
    elif study.hurried or patient:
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
        found = [witnesses(evidence, column, score) for column in columns]
        asked = sum(len(rows) > 0 for rows in found)
        if len(rows := np.concatenate([_thinned(study, rows, asked) for rows in found])):
            outcomes = _confirm(study, result.x[rows])
            evidence = Evidence(-outcomes.f[:, 0], outcomes.c)
    units = unit_labels(study.problem.grid.units)
    return tuple(
        price_of(limit, column, evidence, objective, units)
        for column, limit in enumerate(best.constraints)
        if limit.name not in IMPLIED
    )


def _best_point(study: Study, result: SearchResult) -> Vector | None:
    best = result.best
    if best is None:
        return result.closest_rejected
    if best.accurate or not (study.builtin and best.feasible and len(best.c)) or result.front:
        return best.x
    if result.estimated:
        return best.x
    # The best cheap plan lies on its limits, so an accurate simulation may find it beyond them.
    feasible = np.flatnonzero((result.c <= 0).all(axis=1))
    points = result.x[_thinned(study, feasible[np.argsort(result.f[feasible, 0], kind="stable")])]
    outcomes = _confirm(study, points)
    return points[np.argmin(np.where((outcomes.c <= 0).all(axis=1), outcomes.f[:, 0], np.inf))]


def _sound_point(
    study: Study,
    plans: ReportedPlans,
    result: SearchResult,
    best: Vector,
    first_start: Vector,
    snapshots: bool,
) -> Vector:
    """A plan that won on estimates may fail on some realization, or even lose to a start."""
    problem, start = study.problem.on(plans.searched), study.problem.starts[0]
    ranked = np.lexsort((result.f[:, 0], violation(result.c)))

    def standing(point: Vector) -> tuple[float, float]:
        plan = problem.plan(point)
        plans.simulate([plan], with_snapshots=snapshots and study.builtin, keep=True)
        answers = plans.answers(plan) or []
        f, c, _ = problem.outcomes(point[None], ACCURATE, [[answers[n] for n in plans.searched]])
        return (violation(c[0]).item() if np.isfinite(f).all() else np.inf), f[0, 0]

    runners_up = result.x[ranked[[place for place in RUNNERS_UP if place < len(ranked)]]]
    sound = next((x for x in (best, *runners_up) if standing(x)[0] < np.inf), best)
    return min(sound, first_start, start, key=standing)


def candidates(builtin: bool, realizations: int, questions: int = 1) -> int:
    """How many cheap plans are simulated accurately to settle each question."""
    sharing = min(max(questions, 1), QUESTIONS_TO_A_BATCH)
    return max(
        (BUILTIN_CANDIDATES // sharing if builtin else EXTERNAL_CANDIDATES) // realizations, 1
    )


def _confirm(study: Study, points: Points) -> Outcomes:
    answers = study.workers.simulate(study.problem.schedules(points, ACCURATE), True)
    return study.problem.outcomes(points, ACCURATE, list(answers))


def _thinned(study: Study, ranked: Indices, questions: int = 1) -> Indices:
    """The first few, then ever fewer down to the last."""
    count = candidates(study.builtin, study.problem.cost, questions)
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
