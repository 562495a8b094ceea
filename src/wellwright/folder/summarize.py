"""A case and its plans' figures, in the terms of the run folder."""

from collections.abc import Iterable, Iterator
from dataclasses import fields, replace
from itertools import accumulate
from typing import Any

import numpy as np

from wellwright.case.loaded import LoadedCase
from wellwright.case.notes import identical_note
from wellwright.deck.grid import Grid
from wellwright.deck.units import Units
from wellwright.field.case import ROLE_NAMES, ExistingWell
from wellwright.field.controls import ControlInterval
from wellwright.field.limits import LimitCheck, LimitValue
from wellwright.field.objectives import totals
from wellwright.field.plan import Plan, PlannedWell
from wellwright.field.prices import Prices, PriceTable
from wellwright.field.problem import Answers
from wellwright.field.production import VOLUMES, Floats, Production
from wellwright.folder.arrays import PlanVolumes, StoredGrid, stacked_readings
from wellwright.folder.identity import VERSION
from wellwright.folder.summary import (
    LimitSummary,
    PlanSummary,
    PlatformSummary,
    Realization,
    RigSummary,
    StoredPrice,
    Summary,
    UnitLabels,
    WellSummary,
)
from wellwright.folder.well_paths import with_path
from wellwright.simulators.engine import OF_EACH_WELL, Failure, Volumes
from wellwright.wording import as_reported
from wellwright.workers.engines import EngineChoice


def summarize(
    loaded: LoadedCase,
    engine: EngineChoice,
    plan: PlanSummary,
    baseline: PlanSummary | None,
    notes: Iterable[str] = (),
    **facts: Any,
) -> Summary:
    """`facts` are the fields of `Summary` that tell how the plan was found."""
    found = [*_on_identical(loaded, plan), *engine.notes, *notes]
    if baseline and baseline.problem:
        found.append(f"The deck left alone fails, so the gain is not known: {baseline.problem}")
    return Summary(
        **{field.name: getattr(plan, field.name) for field in fields(plan)},
        **{"engine_version": engine.version or None, **facts},
        baseline=(baseline and baseline.objectives) or None,
        baseline_plan=baseline,
        notes=(*loaded.notes, *found),
        dialect=loaded.decks[0].dialect,
        maximize=tuple(objective.name for objective in loaded.case.objectives),
        deck_wells=tuple(deck_wells(loaded)),
        platforms=tuple(PlatformSummary(*platform) for platform in loaded.case.platforms) or None,
        case=loaded.path.name,
        deck=loaded.decks[0].path.name,
        units=unit_labels(loaded.problem.grid.units),
        start_date=loaded.case.start_date.isoformat().removesuffix("T00:00:00"),
        start_day=loaded.case.start_day,
        periods=tuple(loaded.case.periods),
        period_end_dates=tuple(map(loaded.case.date_of, accumulate(loaded.case.periods))),
        economics=stored_prices(loaded.case.prices),
        rigs=_rigs(loaded),
        facilities=loaded.case.capacities or None,
        decisions=loaded.problem.space.size,
        version=VERSION,
        engine=engine.name,
        engine_reason=engine.reason,
    )


def _on_identical(loaded: LoadedCase, plan: PlanSummary) -> Iterator[str]:
    """Realizations whose files differ, but in nothing that the simulator took in."""
    alike: dict[tuple[float, float], list[str]] = {}
    for each in plan.realizations:
        alike.setdefault((each.npv, each.oil), []).append(each.name)
    for (_, oil), names in alike.items():
        if oil and len(names) > 1 and (note := identical_note(names)) not in loaded.notes:
            yield note


def stored_prices(prices: Prices) -> dict[str, StoredPrice]:
    return {
        name: tuple(zip(*price, strict=True)) if isinstance(price, PriceTable) else price
        for name, price in prices.items()
    }


def unit_labels(units: Units) -> UnitLabels:
    return UnitLabels(
        system=units.name,
        length=units.length_label,
        pressure=units.pressure_label,
        liquid=units.liquid_label,
        gas=units.gas_label,
    )


def stored_grid(grid: Grid) -> StoredGrid:
    shape = grid.shape[::-1]
    return StoredGrid(
        active=grid.active.reshape(shape),
        permeability=grid.permeability[:, 0].reshape(shape).astype(np.float32),
        pore_volume=grid.pore_volume.reshape(shape).astype(np.float32),
        centre=grid.centre.reshape(*shape, 3),
        size=grid.size.reshape(*shape, 3).astype(np.float32),
    )


def summarize_plan(
    loaded: LoadedCase, plan: Plan, answers: Answers
) -> tuple[PlanSummary, PlanVolumes | None]:
    """From the simulator's answers for the plan, one for each realization."""
    production, value, readings = loaded.problem.valuation(plan, answers)
    summary = PlanSummary(
        feasible=False,
        objectives={},
        constraints=tuple(
            replace(_limit(check, reading), date=_date(loaded, reading.day))
            for check, reading in zip(loaded.problem.checks, readings, strict=True)
        ),
        wells=summarize_wells(loaded, plan),
        undrilled=_undrilled(loaded, plan),
    )
    if production is None or value is None:
        return replace(summary, problem=_problem(loaded, answers)), None
    names = [objective.name for objective in loaded.case.objectives]
    columns = {
        quantity.replace(" ", "_"): totals(quantity, production, value.npv[..., None])[0].tolist()
        for quantity in ("npv", "oil", *(o.quantity for o in loaded.case.objectives))
    }
    if production.stop:
        columns["stop_day"] = loaded.problem.days[production.stop.last_steps[0]].tolist()
        columns["stop_date"] = [loaded.case.date_of(day) for day in columns["stop_day"]]
    if len(set(loaded.weights)) > 1:
        columns["weight"] = [weight / sum(loaded.weights) for weight in loaded.weights]
    summary = replace(
        summary,
        feasible=all(reading.met for reading in readings),
        objectives=as_reported(names, value.objectives[0].tolist()),
        realizations=tuple(
            Realization(name=name, **{key: column[number] for key, column in columns.items()})
            for number, name in enumerate(loaded.realizations)
        ),
    )
    flows = _flows(loaded, plan, production, value.cash[0])
    volumes = [answer for answer in answers if isinstance(answer, Volumes)]
    stacked = stacked_readings(volumes, flows.wells.tolist())
    for name in OF_EACH_WELL.keys() & stacked.keys():
        stacked[name][~production.running[0, :, 0]] = OF_EACH_WELL[name]
    return summary, replace(flows, **stacked)


def summarize_wells(loaded: LoadedCase, plan: Plan) -> tuple[WellSummary, ...]:
    """The wells that the case names and the plan drills."""
    own = {well.name: well for well in loaded.case.deck_wells}
    bills = loaded.problem.lengths_and_costs(plan)
    return tuple(
        replace(
            with_path(_new_well(well, *bills[well.name]), well, loaded, plan)
            if well.bore
            else _deck_well(own[well.name], loaded.problem.grid),
            shut_at_water_cut=well.shut_at_water_cut,
            controls=_with_phase(well.intervals, own.get(well.name)),
            convert_day=well.convert_day,
            convert_date=_date(loaded, well.convert_day),
            shut_off=well.shut_offs or None,
            **_drilling(loaded, plan, well),
        )
        for well in plan.wells
    )


def _with_phase(
    intervals: tuple[ControlInterval, ...], well: ExistingWell | None
) -> tuple[ControlInterval, ...]:
    """The unit of a rate depends on the phase, which the case may leave to the deck."""
    if well is None or not well.injects_gas:
        return intervals
    return tuple(replace(interval, injects=interval.injects or "gas") for interval in intervals)


def deck_wells(loaded: LoadedCase) -> tuple[WellSummary, ...]:
    """The wells of the deck that the case does not name."""
    named = {well.name for well in loaded.case.wells}
    unnamed = [well for well in loaded.case.deck_wells if well.name not in named]
    return tuple(_deck_well(well, loaded.problem.grid) for well in unnamed)


def _drilling(loaded: LoadedCase, plan: Plan, well: PlannedWell) -> dict[str, Any]:
    """When the well opens, and on which rig it is drilled."""
    if not (drilled := well.drilled):
        return {}
    facts = drilled._asdict() | {"drill_date": loaded.case.date_of(drilled.drill_day)}
    if well.bore:
        del facts["cost"]  # which does not yet count its length
    spuds = {
        other.name: other.drilled.drill_day - other.drilled.drill_time
        for other in plan.wells
        if other.drilled and other.drilled.drill_time is not None
    }
    turns = sorted(spuds, key=spuds.__getitem__)
    return facts | {"order": turns.index(well.name) + 1 if well.name in turns else None}


def _undrilled(loaded: LoadedCase, plan: Plan) -> tuple[str, ...] | None:
    drilled = {well.name for well in plan.wells}
    return tuple(w.name for w in loaded.case.wells if w.designed and w.name not in drilled) or None


def _rigs(loaded: LoadedCase) -> tuple[RigSummary, ...] | None:
    if not any(well.rig_time for well in loaded.case.wells):
        return None
    rigs = loaded.case.rigs
    return tuple(RigSummary(name=r.name, from_day=r.start, unavailable=r.gaps) for r in rigs)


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


def _limit(check: LimitCheck, reading: LimitValue) -> LimitSummary:
    limit = check.limit
    return LimitSummary(
        name=limit.name,
        min=limit.bound if limit.side == "min" else None,
        max=limit.bound if limit.side == "max" else None,
        unit=check.unit,
        from_day=limit.from_day,
        share=limit.share,
        **reading._asdict(),
    )


def _date(loaded: LoadedCase, day: float | None) -> str | None:
    return None if day is None else loaded.case.date_of(day)


def _problem(loaded: LoadedCase, answers: Answers) -> str:
    for name, answer in zip(loaded.realizations, answers, strict=False):
        if isinstance(answer, Failure):
            return f"{name}: {answer.reason}" if len(answers) > 1 else answer.reason
    if loaded.problem.own_value:
        return "The objective gives no finite number for it."
    return "The simulator's volumes are not finite."


def _flows(loaded: LoadedCase, plan: Plan, production: Production, cash: Floats) -> PlanVolumes:
    undrilled = {w.name for w in loaded.case.wells if w.drilling} - {w.name for w in plan.wells}
    kept = np.array([name not in undrilled for name in production.wells], dtype=bool)
    streams = {
        stream: np.ascontiguousarray(volumes[0][:, kept].transpose(0, 2, 1))
        for stream in VOLUMES
        if (volumes := getattr(production, stream)) is not None
    }
    if production.stop:
        streams["unstopped_totals"] = production.stop.totals[:, 0]
    wells = np.array(production.wells, dtype=str)[kept]
    return PlanVolumes(days=loaded.problem.days, wells=wells, cash=cash, **streams)
