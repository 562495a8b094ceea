"""Which plans a run reports, and what its limits cost. Cheap figures only nominate plans."""

from typing import NamedTuple

import numpy as np

from wellwright.folder.summary import LimitPrice, PlanSummary
from wellwright.optimize.blackbox import ACCURATE, Indices, Outcomes, Points, Vector
from wellwright.optimize.dominance import nondominated
from wellwright.optimize.result import Result
from wellwright.study.appraisal import Appraisal, Appraiser
from wellwright.study.describe import unit_labels
from wellwright.study.sensitivity import Evidence, price_of, witnesses
from wellwright.study.study import Study

# How many cheap plans are simulated accurately to settle one question.
BUILTIN_CANDIDATES, EXTERNAL_CANDIDATES = 16, 2


class Selection(NamedTuple):
    best: Appraisal
    start: Appraisal | None
    front: list[Appraisal]

    @property
    def plans(self) -> list[Appraisal]:
        return [self.best, *self.front, *([self.start] if self.start else [])]


def select(study: Study, appraiser: Appraiser, result: Result, pictures: bool) -> Selection | None:
    """None while there is no plan to report.

    A search on Flow or ECLIPSE is not held up for accurate figures before it ends, and an
    interrupted one waits for them only if that is a matter of seconds.
    """
    finished = result.stop_reason != "interrupted"
    best = _best_point(study, result)
    if best is None:
        return None
    points = [best, *(entry.x for entry in result.front), study.problem.starts[0]]
    if finished or study.builtin:
        appraiser.simulate(points, pictured=len(points) if pictures and study.builtin else 0)
    elif study.hurried:
        appraiser.simulate([best], pictured=0)
    if finished and pictures:
        appraiser.picture(points[:-1] if study.builtin else [best])
    first, *front, start = (appraiser.appraise(point, not finished) for point in points)
    return first and Selection(first, start, _nondominated(list(filter(None, front))))


def limit_prices(
    study: Study, result: Result, best: PlanSummary, cheap: bool
) -> tuple[LimitPrice, ...]:
    """`best` leads in the first objective. `cheap` says whether the search's figures are."""
    objective = next(iter(best.objectives.items()))
    evidence = Evidence(-result.f[:, 0], result.c)
    if cheap and best.constraints:
        columns = range(len(best.constraints))
        found = [_thinned(study, witnesses(evidence, column, objective[1])) for column in columns]
        if len(rows := np.concatenate(found)):
            outcomes = _confirm(study, result.x[rows])
            evidence = Evidence(-outcomes.f[:, 0], outcomes.c)
    units = unit_labels(study.problem.grid.units)
    return tuple(
        price_of(limit, column, evidence, objective, units)
        for column, limit in enumerate(best.constraints)
    )


def _best_point(study: Study, result: Result) -> Vector | None:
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


def _nondominated(plans: list[Appraisal]) -> list[Appraisal]:
    """A front that is still cheap may lose plans when it is simulated accurately."""
    feasible = [plan for plan in plans if plan.summary.feasible]
    values = np.array([[*plan.summary.objectives.values()] for plan in feasible]).reshape(-1, 2)
    return [feasible[place] for place in nondominated(-values)]
