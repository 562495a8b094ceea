"""Turn the plans that a run reports into the files of its folder."""

from dataclasses import replace

import numpy as np

from wellwright.folder import record
from wellwright.folder.arrays import Course, to_npz
from wellwright.folder.csv_files import rates_csv
from wellwright.folder.folder import Folder
from wellwright.folder.summary import PlanSummary, Ranked, Summary, to_json
from wellwright.optimize.result import Combination, Result
from wellwright.simulators.external.plan_deck import plan_files
from wellwright.study.appraisal import Appraisal
from wellwright.study.describe import cells_of
from wellwright.study.selection import Selection
from wellwright.study.study import Study


class Results:
    def __init__(self, study: Study, folder: Folder) -> None:
        self._study, self._folder = study, folder
        self._exported: str | None = None  # the id of the plan in plan.yaml

    def store(self, summary: Summary, selection: Selection, result: Result) -> None:
        """result.json comes last, since it names the other files."""
        folder = self._folder
        if self._exported is None:
            folder.write(record.CELLS, to_npz(cells_of(self._study.problem.grid)))
        if self._exported != summary.id:
            self._export(selection.best, "")
            self._exported = summary.id
        flows = {
            record.flows_file(plan.summary.id): plan.flows
            for plan in selection.plans
            if plan.summary.id and plan.flows
        }
        for name, arrays in flows.items():
            folder.write(name, to_npz(arrays))
        folder.write(record.COURSE, to_npz(_course_of(result, len(summary.constraints))))
        folder.write(record.RESULT, to_json(summary))
        folder.tidy("data/plan-", keep=flows)

    def export_front(self, front: list[Appraisal]) -> tuple[PlanSummary, ...]:
        """Give each plan a folder, and return the plans with the names of those."""
        plans = [replace(p.summary, folder=f"front/{n:03d}") for n, p in enumerate(front, 1)]
        names: list[str] = []
        for appraisal, plan in zip(front, plans, strict=True):
            names += self._export(appraisal, f"{plan.folder}/")
        self._folder.tidy("front/", keep=names)
        return tuple(plans)

    def _export(self, appraisal: Appraisal, prefix: str) -> list[str]:
        project, problem = self._study.project, self._study.problem
        plan = problem.plan(appraisal.point)
        files: dict[str, str | bytes] = {
            record.PLAN: project.plan_yaml(plan, self._folder.path / prefix, self._study.engine),
            **plan_files(project.decks[0], problem.schedule(plan)),
        }
        if appraisal.flows:
            files[record.RATES] = rates_csv(appraisal.flows, project.realizations)
        for name, content in files.items():
            self._folder.write(prefix + name, content)
        return [prefix + name for name in files]


def ranked(study: Study, combination: Combination) -> Ranked:
    problem, best = study.problem, combination.best
    point = problem.starts[0].copy()
    point[problem.space.categorical] = combination.categories
    wells = problem.schedule(problem.plan(point)).wells
    names = [objective.name for objective in study.project.brief.objectives]
    return Ranked(
        wells={well.name: "injector" if well.injector else "producer" for well in wells},
        feasible=best is not None and best.feasible,
        objectives=dict(zip(names, (-best.f).tolist(), strict=True)) if best else {},
    )


def _course_of(result: Result, bounds: int) -> Course:
    best = -np.array([step.f for step in result.history]).reshape(-1, result.f.shape[1])
    return Course(
        simulations=np.array([step.simulations for step in result.history], dtype=np.int64),
        best=np.where(np.isfinite(best), best, np.nan),
        violation=np.array([step.violation for step in result.history], dtype=float),
        objectives=-result.f,
        limits=result.c.reshape(len(result.f), bounds),
        filter_objective=np.array([-entry.f[0] for entry in result.filter]),
        filter_violation=np.array([entry.violation for entry in result.filter], dtype=float),
    )
