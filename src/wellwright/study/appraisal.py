"""The figures of the plans that a run reports, for as few simulations as can be."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from wellwright.folder.arrays import Flows
from wellwright.folder.journal import Answer
from wellwright.folder.shelf import Shelf
from wellwright.folder.summary import PlanSummary
from wellwright.optimize.blackbox import ACCURATE, CHEAP, Vector
from wellwright.simulators.engine import Failure, Volumes
from wellwright.study.assessment import assess
from wellwright.study.study import Study
from wellwright.workers.workers import Answers

SNAPSHOTS = 10  # besides day 0
MOST_SNAPSHOT_VALUES = 25_000_000  # for all the plans of a front


class Appraisal(NamedTuple):
    point: Vector
    summary: PlanSummary
    flows: Flows | None


class Appraiser:
    def __init__(self, study: Study, folder: Path, fingerprint: str) -> None:
        self._study = study
        values = (SNAPSHOTS + 1) * study.problem.grid.active.size
        self._room = max(1, MOST_SNAPSHOT_VALUES // values)  # for so many plans with snapshots
        start = study.problem.starts[0]
        self._shelves = {
            mode: Shelf(folder, fingerprint + mode, self._key(start, mode))
            for mode in (ACCURATE, CHEAP)
        }

    def offer(self, mode: str, key: bytes, answer: Answer, answers: Answers) -> None:
        """Take note of a simulation that the search has made."""
        if mode == ACCURATE or (mode == CHEAP and not self._study.builtin):
            self._shelves[mode].offer(key, answer, answers)

    def simulate(self, points: Sequence[Vector], pictured: int) -> None:
        """Make sure of accurate volumes. Up to `pictured` plans get their snapshots on the way."""
        shelf = self._shelves[ACCURATE]
        plans = {self._id(point, ACCURATE): point for point in points}
        unknown = {i: point for i, point in plans.items() if shelf.get(i) is None}
        for plan_id, answers in self._run(unknown, len(unknown) <= min(pictured, self._room)):
            shelf.put(plan_id, answers)
        shelf.clear_but(plans)

    def picture(self, points: Sequence[Vector]) -> None:
        """Add snapshots to those plans that were simulated without, as far as there is room."""
        shelf = self._shelves[ACCURATE]
        plans = {self._id(point, ACCURATE): point for point in points[: self._room]}
        blank = {i: point for i, point in plans.items() if _lacks_snapshots(shelf.get(i))}
        for plan_id, (again,) in self._run(blank, True, realizations=[0]):
            first, *others = shelf.get(plan_id) or []
            if isinstance(first, Volumes) and isinstance(again, Volumes):
                shelf.put(plan_id, [first._replace(oil_saturation=again.oil_saturation), *others])

    def appraise(self, point: Vector, provisional: bool) -> Appraisal | None:
        """From the volumes at hand, if any. `provisional` lets cheap ones stand in."""
        mode, answers = ACCURATE, self._shelves[ACCURATE].get(self._id(point, ACCURATE))
        lacking = answers is None or any(isinstance(answer, Failure) for answer in answers)
        if provisional and lacking and (cheap := self._shelves[CHEAP].get(self._id(point, CHEAP))):
            mode, answers = CHEAP, cheap
        if answers is None:
            return None
        summary, flows = assess(self._study.project, self._study.problem.plan(point), answers)
        summary = replace(summary, id=self._id(point, mode), accurate=mode == ACCURATE)
        return Appraisal(point, summary, flows and self._with_snapshots(flows, answers[0]))

    def _key(self, point: Vector, mode: str) -> bytes:
        return self._study.problem.keys(point[None], mode)[0]

    def _id(self, point: Vector, mode: str) -> str:
        return self._shelves[mode].id_of(self._key(point, mode))

    def _run(
        self, plans: dict[str, Vector], snapshots: bool, realizations: list[int] | None = None
    ) -> list[tuple[str, Answers]]:
        if not plans:
            return []
        problem = self._study.problem
        schedules = [problem.schedule(problem.plan(point)) for point in plans.values()]
        days = (schedules[0].start_day, *schedules[0].report_days)
        chosen = [days[step] for step in _snapshot_steps(len(days) - 1)] if snapshots else []
        answers = self._study.workers.simulate(schedules, True, chosen, realizations)
        return list(zip(plans, answers, strict=True))

    def _with_snapshots(self, flows: Flows, first: Volumes | Failure) -> Flows:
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
