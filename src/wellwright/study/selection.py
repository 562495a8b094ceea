"""Which plans a run reports, and what its limits cost. Cheap figures only nominate plans."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from wellwright.field.plan import Plan
from wellwright.folder.arrays import PlanVolumes
from wellwright.folder.journal import Answer
from wellwright.folder.sensitivity import Evidence, price_of, witnesses
from wellwright.folder.summarize import summarize_plan, unit_labels
from wellwright.folder.summary import LimitPrice, PlanSummary
from wellwright.folder.volume_cache import VolumeCache
from wellwright.folder.writing import ReportedPlan, Selection
from wellwright.optimize.blackbox import ACCURATE, CHEAP, Indices, Outcomes, Points, Vector
from wellwright.optimize.dominance import nondominated
from wellwright.optimize.result import SearchResult
from wellwright.simulators.engine import Failure, Volumes
from wellwright.study.study import Study
from wellwright.wording import sense
from wellwright.workers.pool import Answers

# How many cheap plans are simulated accurately to settle one question.
BUILTIN_CANDIDATES, EXTERNAL_CANDIDATES = 16, 2
PARTIAL = "partial"  # accurate, but without the realizations that the search does not see
SNAPSHOTS = 10  # besides day 0
MOST_SNAPSHOT_VALUES = 25_000_000  # for all the plans of a front


class ReportedPlans:
    def __init__(self, study: Study, folder: Path, fingerprint: str, seed: int) -> None:
        self._study = study
        self.searched, self.held_out = study.loaded.split(seed)
        values = (SNAPSHOTS + 1) * study.problem.grid.active.size
        self._room = max(1, MOST_SNAPSHOT_VALUES // values)  # for so many plans with snapshots
        start = study.problem.key(study.problem.plan(study.problem.starts[0]))
        self._caches = {
            mode: VolumeCache(folder, fingerprint + mode, start)
            for mode in (ACCURATE, CHEAP, PARTIAL)
        }

    def offer(self, mode: str, key: bytes, answer: Answer, answers: Answers) -> None:
        """Take note of a simulation that the search has made."""
        if len(answers) < self._study.problem.cost:
            if mode == ACCURATE:
                self._caches[PARTIAL].offer(key, answer, answers)
        elif mode == ACCURATE or (mode == CHEAP and not self._study.builtin):
            self._caches[mode].offer(key, answer, answers)

    def simulate(self, plans: Sequence[Plan], with_snapshots: int) -> None:
        """Make sure of accurate volumes. So many plans may get their snapshots on the way."""
        cache = self._caches[ACCURATE]
        by_id = {self._id(plan, ACCURATE): plan for plan in plans}
        self._complete({i: plan for i, plan in by_id.items() if cache.get(i) is None})
        unknown = {i: plan for i, plan in by_id.items() if cache.get(i) is None}
        for plan_id, answers in self._run(unknown, len(unknown) <= min(with_snapshots, self._room)):
            cache.put(plan_id, answers)
        cache.clear_but(by_id)

    def add_snapshots(self, plans: Sequence[Plan]) -> None:
        """Add snapshots to those plans that were simulated without, as far as there is room."""
        cache = self._caches[ACCURATE]
        by_id = {self._id(plan, ACCURATE): plan for plan in plans[: self._room]}
        blank = {i: plan for i, plan in by_id.items() if _lacks_snapshots(cache.get(i))}
        for plan_id, (again,) in self._run(blank, True, realizations=[0]):
            first, *others = cache.get(plan_id) or []
            if isinstance(first, Volumes) and isinstance(again, Volumes):
                cache.put(plan_id, [first._replace(oil_saturation=again.oil_saturation), *others])

    def figures(self, plan: Plan, provisional: bool) -> ReportedPlan | None:
        """From the volumes at hand, if any. `provisional` lets cheap ones stand in."""
        mode, answers = ACCURATE, self.answers(plan)
        lacking = answers is None or any(isinstance(answer, Failure) for answer in answers)
        if provisional and lacking and (cheap := self._caches[CHEAP].get(self._id(plan, CHEAP))):
            mode, answers = CHEAP, cheap
        if answers is None:
            return None
        summary, flows = summarize_plan(self._study.loaded, plan, answers)
        summary = replace(summary, id=self._id(plan, mode), accurate=mode == ACCURATE)
        return ReportedPlan(plan, summary, flows and self._with_snapshots(flows, answers[0]))

    def answers(self, plan: Plan) -> Answers | None:
        """The accurate volumes at hand, for every realization."""
        return self._caches[ACCURATE].get(self._id(plan, ACCURATE))

    def _complete(self, plans: dict[str, Plan]) -> None:
        """Where the search has a plan's accurate volumes on its own realizations, add the rest."""
        known = {i: self._caches[PARTIAL].get(self._id(p, PARTIAL)) for i, p in plans.items()}
        others = sorted({*self._study.problem.realizations} - {*self.searched})
        order = np.argsort(self.searched + others)
        for plan_id, rest in self._run({i: p for i, p in plans.items() if known[i]}, False, others):
            answers = [*(known[plan_id] or ()), *rest]
            self._caches[ACCURATE].put(plan_id, [answers[place] for place in order])

    def _id(self, plan: Plan, mode: str) -> str:
        return self._caches[mode].id_of(self._study.problem.key(plan))

    def _run(
        self, plans: dict[str, Plan], snapshots: bool, realizations: list[int] | None = None
    ) -> list[tuple[str, Answers]]:
        days = self._study.loaded.case.start_day + np.append(0.0, self._study.problem.days)
        chosen = days[_snapshot_steps(len(days) - 1)].tolist() if snapshots else []
        answers = self._study.simulate([*plans.values()], chosen, realizations)
        return list(zip(plans, answers, strict=True))

    def _with_snapshots(self, flows: PlanVolumes, first: Volumes | Failure) -> PlanVolumes:
        if isinstance(first, Failure) or first.oil_saturation is None:
            return flows
        return replace(
            flows,
            snapshot_days=np.append(0.0, flows.days)[_snapshot_steps(len(flows.days))],
            oil_saturation=first.oil_saturation.reshape(-1, *self._study.problem.grid.shape[::-1]),
        )


def _lacks_snapshots(answers: Answers | None) -> bool:
    first = answers[0] if answers else None
    return isinstance(first, Volumes) and first.oil_saturation is None


def _snapshot_steps(steps: int) -> list[int]:
    return sorted({round(steps * n / SNAPSHOTS) for n in range(SNAPSHOTS + 1)})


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
