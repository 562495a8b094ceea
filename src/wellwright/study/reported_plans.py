"""The accurate volumes of the plans that a run reports, each simulated once."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from wellwright.field.plan import Plan
from wellwright.folder.arrays import PlanVolumes
from wellwright.folder.journal import Answer
from wellwright.folder.summarize import summarize_plan
from wellwright.folder.volume_cache import VolumeCache
from wellwright.folder.writing import ReportedPlan
from wellwright.optimize.blackbox import ACCURATE, CHEAP, Vector
from wellwright.simulators.engine import Failure, Volumes
from wellwright.study.study import Study
from wellwright.workers.pool import Answers

PARTIAL = "partial"  # accurate, but without the realizations that the search does not see
SNAPSHOTS = 10  # besides day 0
MOST_SNAPSHOT_VALUES = 25_000_000  # for all the plans of a front


class ReportedPlans:
    def __init__(self, study: Study, folder: Path, fingerprint: str, seed: int) -> None:
        self._study, self.folder = study, folder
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

    def simulate(self, plans: Sequence[Plan], with_snapshots: int, keep: bool = False) -> None:
        """Make sure of accurate volumes. So many plans may get their snapshots on the way.

        Other plans' volumes are dropped, unless they are to `keep`.
        """
        cache = self._caches[ACCURATE]
        by_id = {self._id(plan, ACCURATE): plan for plan in plans}
        self._complete({i: plan for i, plan in by_id.items() if cache.get(i) is None})
        unknown = {i: plan for i, plan in by_id.items() if cache.get(i) is None}
        for plan_id, answers in self._run(unknown, len(unknown) <= min(with_snapshots, self._room)):
            cache.put(plan_id, answers)
        if not keep:
            cache.clear_but(by_id)

    def simulate_start(self, snapshots: bool) -> Answers:
        """The built-in engine takes the baseline along, which costs nothing in a spare lane."""
        problem, builtin = self._study.problem, self._study.builtin
        plans = [problem.plan(problem.starts[0]), *([problem.baseline] if builtin else [])]
        self.simulate(plans, with_snapshots=2 if snapshots and builtin else 0, keep=True)
        return self.answers(plans[0]) or []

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

    def remaining_oil(self) -> Vector | None:
        """Each cell's oil saturation, midway between `start_day` and what the baseline leaves.

        The report needs that simulation anyway. A deck without wells keeps its initial oil.
        """
        problem, has_wells = self._study.problem, bool(self._study.loaded.case.deck_wells)
        plan = problem.baseline if has_wells else problem.plan(problem.starts[0])
        if self.searched[0] == 0:
            if self._study.builtin:
                self.simulate_start(snapshots=True)
            self.simulate([plan], with_snapshots=1, keep=True)
            self.add_snapshots([plan])
            first, *_ = self.answers(plan) or []
        else:  # the maps are of a realization that the search must not see
            ((_, (first,)),) = self._run({"": plan}, True, self.searched[:1])
        if isinstance(first, Failure) or first.oil_saturation is None:
            return None
        return first.oil_saturation[[0, -1 if has_wells else 0]].mean(axis=0, dtype=float)

    def answers(self, plan: Plan) -> Answers | None:
        """The accurate volumes at hand, for every realization."""
        return self._caches[ACCURATE].get(self._id(plan, ACCURATE))

    def on_some(self, plan: Plan, places: list[int]) -> Answers:
        """Accurate volumes on some of the search's realizations, simulated unless at hand."""
        if answers := self.answers(plan):
            return [answers[place] for place in places]
        if answers := self._caches[PARTIAL].get(self._id(plan, PARTIAL)):
            return [answers[self.searched.index(place)] for place in places]
        (answers,) = self._study.simulate([plan], (), places)
        if places == self.searched:
            self.keep(plan, answers)
        return answers

    def keep(self, plan: Plan, answers: Answers) -> None:
        """Accurate volumes on the search's realizations."""
        mode = ACCURATE if len(answers) == self._study.problem.cost else PARTIAL
        self._caches[mode].put(self._id(plan, mode), answers)

    def id_of(self, plan: Plan) -> str:
        return self._id(plan, ACCURATE)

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
