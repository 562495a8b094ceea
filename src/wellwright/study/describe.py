"""A study in the terms of a run folder."""

from dataclasses import fields
from typing import Any

import numpy as np

from wellwright.deck.grid import Grid
from wellwright.deck.units import Units
from wellwright.folder.arrays import Cells
from wellwright.folder.summary import PlanSummary, Summary, UnitLabels
from wellwright.study.assessment import deck_wells
from wellwright.study.identity import VERSION
from wellwright.study.study import Study


def summarize(study: Study, plan: PlanSummary, **facts: Any) -> Summary:
    """`facts` are the fields of `Summary` that tell how the plan was found."""
    project = study.project
    return Summary(
        **{field.name: getattr(plan, field.name) for field in fields(plan)},
        **facts,
        maximize=tuple(objective.name for objective in project.brief.objectives),
        deck_wells=tuple(deck_wells(project)),
        case=project.path.name,
        deck=project.decks[0].path.name,
        units=unit_labels(study.problem.grid.units),
        start_day=project.brief.start_day,
        periods=tuple(project.brief.periods),
        economics=project.brief.prices._asdict(),
        decisions=study.problem.space.size,
        version=VERSION,
        engine=study.engine,
        engine_reason=study.engine_reason,
    )


def unit_labels(units: Units) -> UnitLabels:
    return UnitLabels(
        system=units.name,
        length=units.length_label,
        pressure=units.pressure_label,
        liquid=units.liquid_label,
        gas=units.gas_label,
    )


def cells_of(grid: Grid) -> Cells:
    shape = grid.shape[::-1]
    return Cells(
        active=grid.active.reshape(shape),
        permeability=grid.permeability[:, 0].reshape(shape).astype(np.float32),
        pore_volume=grid.pore_volume.reshape(shape).astype(np.float32),
        centre=grid.centre.reshape(*shape, 3),
        size=grid.size.reshape(*shape, 3).astype(np.float32),
    )
