"""A plan's full figures, in the terms of the run folder."""

from dataclasses import replace

import numpy as np

from wellwright.case.project import Project
from wellwright.deck.grid import Grid
from wellwright.deck.units import Units
from wellwright.field.brief import ROLE_NAMES, ExistingWell, Limit
from wellwright.field.limits import LENGTH, RATES, SPACING, Reading
from wellwright.field.plan import Plan, PlannedWell
from wellwright.field.problem import Answers
from wellwright.field.production import STREAMS, Floats, Production
from wellwright.folder.arrays import Flows
from wellwright.folder.summary import (
    LimitSummary,
    Period,
    PlanSummary,
    Realization,
    WellSummary,
)
from wellwright.simulators.engine import Failure


def assess(project: Project, plan: Plan, answers: Answers) -> tuple[PlanSummary, Flows | None]:
    """From the simulator's answers for the plan, one for each realization."""
    production, worth, readings = project.problem.appraise(plan, answers)
    units = project.problem.grid.units
    summary = PlanSummary(
        feasible=False,
        objectives={},
        constraints=tuple(
            _limit(limit, reading, units)
            for limit, reading in zip(project.brief.limits, readings, strict=True)
        ),
        wells=describe_wells(project, plan),
    )
    if production is None or worth is None:
        return replace(summary, problem=_problem(project, answers)), None
    names = [objective.name for objective in project.brief.objectives]
    totals = zip(
        project.realizations, worth.cash[0, :, -1].tolist(), worth.oil[0].tolist(), strict=True
    )
    summary = replace(
        summary,
        feasible=all(reading.met for reading in readings),
        objectives=dict(zip(names, worth.objectives[0].tolist(), strict=True)),
        realizations=tuple(Realization(name=name, npv=npv, oil=oil) for name, npv, oil in totals),
    )
    return summary, _flows(project, plan, production, worth.cash[0])


def describe_wells(project: Project, plan: Plan) -> tuple[WellSummary, ...]:
    """The wells that the case names and the plan drills."""
    own = {well.name: well for well in project.brief.deck_wells}
    bills = project.problem.lengths_and_costs(plan)
    return tuple(
        replace(
            _new_well(well, *bills[well.name])
            if well.bore
            else _deck_well(own[well.name], project.problem.grid),
            shut_at_water_cut=well.shut_at_water_cut,
            controls=tuple(Period(**stint._asdict()) for stint in well.stints),
        )
        for well in plan.wells
    )


def deck_wells(project: Project) -> tuple[WellSummary, ...]:
    """The wells of the deck that the case does not name."""
    named = {well.name for well in project.brief.wells}
    unnamed = [well for well in project.brief.deck_wells if well.name not in named]
    return tuple(_deck_well(well, project.problem.grid) for well in unnamed)


def _new_well(well: PlannedWell, length: float, cost: float) -> WellSummary:
    keys = {key: getattr(well.bore, key) for key in ("i", "j", "k", "direction", "to", "drill_day")}
    return WellSummary(
        name=well.name, type=ROLE_NAMES[well.role], new=True, length=length, cost=cost, **keys
    )


def _deck_well(well: ExistingWell, grid: Grid) -> WellSummary:
    i, j = well.head
    summary = WellSummary(name=well.name, type=ROLE_NAMES[well.role], new=False, i=i, j=j)
    if not well.cells:
        return summary
    indices = np.array(np.unravel_index(well.cells, grid.shape, order="F")) + 1
    low, high = indices.min(axis=1), indices.max(axis=1)
    along = [axis for axis in range(3) if low[axis] < high[axis]] or [2]
    ends = [
        (first, last) for first, last in ((low, high), (high, low)) if tuple(first[:2]) == well.head
    ]
    if len(along) > 1 or not ends:  # no straight run from its head
        return summary
    first, last = ends[0]
    return replace(summary, k=int(first[2]), direction="ijk"[along[0]], to=int(last[along[0]]))


def _limit(limit: Limit, reading: Reading, units: Units) -> LimitSummary:
    unit = units.length_label if limit.name in (SPACING, LENGTH) else ""
    return LimitSummary(
        name=limit.name,
        min=limit.bound if limit.side == "min" else None,
        max=limit.bound if limit.side == "max" else None,
        unit=f"{units.liquid_label}/day" if limit.name in RATES else unit,
        from_day=limit.from_day,
        share=limit.share,
        **reading._asdict(),
    )


def _problem(project: Project, answers: Answers) -> str:
    for name, answer in zip(project.realizations, answers, strict=False):
        if isinstance(answer, Failure):
            return f"{name}: {answer.reason}" if len(answers) > 1 else answer.reason
    return "The simulator's volumes are not finite."


def _flows(project: Project, plan: Plan, production: Production, cash: Floats) -> Flows:
    undrilled = {well.name for well in project.brief.wells} - {well.name for well in plan.wells}
    kept = np.array([name not in undrilled for name in production.wells], dtype=bool)
    streams = {
        stream: np.ascontiguousarray(volumes[0][:, kept].transpose(0, 2, 1))
        for stream in STREAMS
        if (volumes := getattr(production, stream)) is not None
    }
    wells = np.array(production.wells, dtype=str)[kept]
    return Flows(days=project.problem.days, wells=wells, cash=cash, **streams)
