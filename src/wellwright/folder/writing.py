"""Turn the plans that a run reports into the files of its folder."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from wellwright.case.loaded import LoadedCase
from wellwright.field.calendar import SAME_DAY
from wellwright.field.case import ROLE_NAMES
from wellwright.field.plan import Plan
from wellwright.folder import reading
from wellwright.folder.arrays import ConvergenceCurves, PlanVolumes, to_npz
from wellwright.folder.controls_csv import controls_csv
from wellwright.folder.csv_files import rates_csv
from wellwright.folder.deck_copies import store_decks
from wellwright.folder.folder import Folder
from wellwright.folder.outlines import stored_outlines
from wellwright.folder.summarize import stored_grid, unit_labels
from wellwright.folder.summary import PlanSummary, Ranked, Summary, to_json
from wellwright.folder.surveys import surveys_dev
from wellwright.optimize.published.exhaustive import enumerated
from wellwright.optimize.result import Combination, SearchResult
from wellwright.simulators.external.plan_deck import plan_files
from wellwright.wording import as_reported


class ReportedPlan(NamedTuple):
    plan: Plan
    summary: PlanSummary
    flows: PlanVolumes | None


class Selection(NamedTuple):
    best: ReportedPlan
    start: ReportedPlan | None
    baseline: ReportedPlan | None
    front: list[ReportedPlan]

    @property
    def plans(self) -> list[ReportedPlan]:
        return [self.best, *self.front, *filter(None, (self.start, self.baseline))]


class RunWriter:
    def __init__(self, loaded: LoadedCase, engine: str, folder: Folder) -> None:
        self._loaded, self._engine, self._folder = loaded, engine, folder
        self._exported: str | None = None  # the id of the plan in plan.yaml

    def store(self, summary: Summary, selection: Selection, result: SearchResult) -> None:
        """result.json comes last, since it names the other files."""
        folder = self._folder
        if self._exported is None:
            folder.write(reading.CELLS, to_npz(stored_grid(self._loaded.problem.grid)))
            folder.write(reading.OUTLINES, to_npz(stored_outlines(self._loaded)))
            store_decks(folder, self._loaded.decks)
        if self._exported != summary.id:
            self._export(selection.best, "")
            self._exported = summary.id
        flows = {
            reading.flows_file(plan.summary.id): plan.flows
            for plan in selection.plans
            if plan.summary.id and plan.flows
        }
        for name, arrays in flows.items():
            folder.write(name, to_npz(arrays))
        folder.write(reading.CONVERGENCE, to_npz(_convergence_of(result, len(summary.constraints))))
        folder.write(reading.RESULT, to_json(summary))
        folder.tidy("data/plan-", keep=flows)

    def export_front(self, front: list[ReportedPlan]) -> tuple[PlanSummary, ...]:
        """Give each plan a folder, and return the plans with the names of those."""
        plans = [replace(p.summary, folder=f"front/{n:03d}") for n, p in enumerate(front, 1)]
        names: list[str] = []
        for reported, plan in zip(front, plans, strict=True):
            names += self._export(reported, f"{plan.folder}/")
        self._folder.tidy("front/", keep=names)
        return tuple(plans)

    def _export(self, reported: ReportedPlan, prefix: str) -> list[str]:
        loaded, problem, plan = self._loaded, self._loaded.problem, reported.plan
        files: dict[str, str | bytes] = {
            reading.PLAN: loaded.plan_yaml(plan, self._folder.path / prefix, self._engine),
            **plan_files(loaded.decks[0], problem.schedule(plan)),
        }
        terms = unit_labels(problem.grid.units), sum(loaded.case.periods), loaded.case.date_of
        files[reading.CONTROLS] = controls_csv(reported.summary.wells, *terms)
        if surveys := problem.surveys(plan):
            files[reading.SURVEYS] = surveys_dev(surveys, problem.grid.units.length_label)
        else:
            self._folder.tidy(prefix + reading.SURVEYS)
        if reported.flows:
            dates = [loaded.case.date_of(day) for day in reported.flows.days.tolist()]
            files[reading.RATES] = rates_csv(reported.flows, loaded.realizations, dates)
        for name, content in files.items():
            self._folder.write(prefix + name, content)
        return [prefix + name for name in files]


def ranked(loaded: LoadedCase, combination: Combination) -> Ranked:
    problem, best = loaded.problem, combination.best
    point = problem.starts[0].copy()
    point[enumerated(problem.space)] = combination.categories
    wells = problem.plan(point if best is None else best.x).wells
    if any(well.rig_time for well in loaded.case.wells):
        wells = tuple(sorted(wells, key=lambda well: well.drilled.drill_day if well.drilled else 0))
    names = [objective.name for objective in loaded.case.objectives]
    ends = np.cumsum(loaded.case.periods) + SAME_DAY
    shut = {
        well.name: tuple(sorted({int(ends.searchsorted(c.to_day)) + 1 for c in closed}))
        for well in wells
        if (closed := [c for c in well.intervals if c.open is False])
    }
    return Ranked(
        shut=shut or None,
        wells={well.name: ROLE_NAMES[well.role] for well in wells},
        feasible=best is not None and best.feasible,
        objectives=as_reported(names, (-best.f).tolist()) if best else {},
    )


def _convergence_of(result: SearchResult, bounds: int) -> ConvergenceCurves:
    best = -np.array([step.f for step in result.history]).reshape(-1, result.f.shape[1])
    return ConvergenceCurves(
        simulations=np.array([step.simulations for step in result.history], dtype=np.int64),
        best=np.where(np.isfinite(best), best, np.nan),
        violation=np.array([step.violation for step in result.history], dtype=float),
        objectives=-result.f,
        limits=result.c.reshape(len(result.f), bounds),
        filter_objective=np.array([-entry.f[0] for entry in result.filter]),
        filter_violation=np.array([entry.violation for entry in result.filter], dtype=float),
    )
