"""What each drilled well adds: the reported plan, simulated again without it."""

from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from wellwright.errors import InputError
from wellwright.field.plan import ROLE, STRENGTH, Plan
from wellwright.folder.reading import read_summary
from wellwright.folder.summarize import summarize_plan
from wellwright.folder.summary import LeftOut, PlanSummary
from wellwright.folder.writing import Selection
from wellwright.study.study import Study


def left_out(study: Study, selection: Selection, folder: Path) -> tuple[LeftOut, ...]:
    """In one batch. The other wells keep their days and controls."""
    best, problem = selection.best, study.problem
    if best.summary.problem:
        return ()
    with suppress(InputError):
        if (earlier := read_summary(folder)).id == best.summary.id and earlier.left_out:
            return earlier.left_out
    names = [well.name for well in study.loaded.case.wells]
    plans = {
        well.name: _without(best.plan, names.index(well.name), well.name)
        for well in best.plan.wells
        if well.drilled
    }
    known = {problem.key(reported.plan): reported.summary for reported in selection.plans}
    unknown = {key: plan for plan in plans.values() if (key := problem.key(plan)) not in known}
    if unknown:
        known.update(zip(unknown, _simulated(study, [*unknown.values()]), strict=True))
    return tuple(_entry(name, known[problem.key(plan)]) for name, plan in plans.items())


def _without(plan: Plan, row: int, name: str) -> Plan:
    batch = plan.batch.copy()
    batch[:, row, [ROLE, STRENGTH]] = 0.0
    return Plan(tuple(well for well in plan.wells if well.name != name), batch)


def _simulated(study: Study, plans: list[Plan]) -> Iterator[PlanSummary]:
    for plan, answers in zip(plans, study.simulate(plans), strict=True):
        yield summarize_plan(study.loaded, plan, answers)[0]


def _entry(well: str, plan: PlanSummary) -> LeftOut:
    broken = dict.fromkeys(limit.name for limit in plan.constraints if not limit.met)
    return LeftOut(
        well=well,
        objectives=plan.objectives,
        realizations=plan.realizations,
        breaks=() if plan.problem else tuple(broken),
        problem=plan.problem,
    )
