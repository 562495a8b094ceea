"""Runs a run's plan on Flow or ECLIPSE, and holds the reported figures against the outcome."""

from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from wellwright.case.loaded import LoadedCase
from wellwright.errors import Fault, InputError
from wellwright.field.plan import Plan
from wellwright.folder.folder import Folder
from wellwright.folder.kept_files import KeptFiles
from wellwright.folder.reading import PLAN, read_summary
from wellwright.folder.stored_plan import stored_plan
from wellwright.folder.summarize import stored_prices, summarize_plan
from wellwright.folder.summary import (
    LimitSummary,
    PlanSummary,
    StoredPrice,
    Summary,
    Verification,
    VerifiedFigure,
    bound_of,
)
from wellwright.simulators.engine import Failure
from wellwright.simulators.external.simulator import TITLES, Simulator
from wellwright.wording import objective_unit
from wellwright.workers.engines import EngineChoice, choose_engines
from wellwright.workers.failures import volumes_or_error
from wellwright.workers.pool import Answers
from wellwright.workers.workers import Workers

VALUE_TOLERANCE = 0.01
LIMIT_TOLERANCE = 0.02
KEPT_STATES = 12  # restart steps, besides the first
NO_FUNCTION = "The folder does not hold the run's Python function, so the oil is compared instead."


def verify(
    folder: Path,
    engine: str | None = None,
    simulator: Simulator = Simulator(),  # noqa: B008
    workers: int | None = None,
    keep: bool = False,
    realization: str | None = None,
) -> Verification:
    """On Flow, unless `engine` or the run itself names ECLIPSE.

    Every realization is simulated, unless one is named. With `keep`, the simulator's files stay
    in the folder.
    """
    reported = read_summary(folder)
    engine = (engine or ("eclipse" if reported.engine == "eclipse" else "flow")).lower()
    if engine not in TITLES:
        message = f"A plan is verified on flow or eclipse, not on {engine}. Name one of those."
        raise InputError(Fault(None, None, message))
    if not (reported.id and reported.objectives and (folder / PLAN).is_file()):
        message = "This run has no plan to verify. Run it again, with a larger budget if it ended."
        raise InputError(Fault(folder, None, message))
    names = [each.name for each in reported.realizations]
    places = list(range(len(names))) if realization is None else [_place(realization, names)]

    with stored_plan(folder) as loaded:
        plan = loaded.problem.plan(loaded.problem.starts[0])
        untouched = Folder(folder).is_unedited(PLAN)
        if not untouched and (edited := _edited_parts(loaded, plan, reported)):
            message = (
                f"It has been edited, and differs from the run in its {' and '.join(edited)}. "
                "Repeat the run's command to write it again, or use `evaluate --engine flow` on it."
            )
            raise InputError(Fault(folder / PLAN, None, message))
        choice = choose_engines([loaded.decks[place] for place in places], engine, simulator)
        kept = KeptFiles(folder, [names[place] for place in places]) if keep else None
        answers = _simulate(loaded, plan, choice, workers, kept)
    for answer in answers:
        volumes_or_error(answer, "The plan could not be verified.")
    verified = summarize_plan(loaded if realization is None else loaded.on(places), plan, answers)[
        0
    ]
    notes = [*choice.notes, *([NO_FUNCTION] if reported.objective else [])]
    if len(places) < len(names):
        rows = _on_one(reported, places[0], verified)
        notes.append(f"Of {len(names)} realizations, only {names[places[0]]} was simulated.")
    else:
        rows = _on_all(reported, verified)
    return Verification(
        plan=reported.id,
        simulator=engine,
        version=choice.version or None,
        agrees=all(row.agrees for row in rows),
        rows=rows,
        notes=tuple(notes),
    )


def _place(realization: str, names: list[str]) -> int:
    """From its name, or else from its number."""
    if realization in names:
        return names.index(realization)
    if realization.isdecimal() and int(realization) < len(names):
        return int(realization)
    remedy = f"Give a name, such as {names[0]}, or a number from 0 to {len(names) - 1}."
    raise InputError(Fault(None, None, f"The run has no realization {realization}. {remedy}"))


def _on_all(reported: Summary, verified: PlanSummary) -> tuple[VerifiedFigure, ...]:
    values = [_value(name, reported, verified) for name in reported.objectives]
    if reported.objective:
        values = [_mean_oil(reported, verified), *(v for v in values if "npv" not in v.name)]
    return *values, *map(compare_limit, reported.constraints, verified.constraints)


def _on_one(reported: Summary, place: int, verified: PlanSummary) -> tuple[VerifiedFigure, ...]:
    """Its NPV and its oil, and the limits that every realization must meet."""
    names = ["oil"] if reported.objective else ["npv", "oil"]
    ours = replace(
        reported, objectives={n: getattr(reported.realizations[place], n) for n in names}
    )
    theirs = replace(verified, objectives={n: getattr(verified.realizations[0], n) for n in names})
    limits = zip(reported.constraints, verified.constraints, strict=True)
    return (
        *(_value(name, ours, theirs) for name in names),
        *(compare_limit(own, other) for own, other in limits if (own.share or 1) == 1),
    )


def _simulate(
    loaded: LoadedCase,
    plan: Plan,
    choice: EngineChoice,
    workers: int | None,
    kept: KeptFiles | None,
) -> Answers:
    schedule, snapshots = loaded.problem.schedule(plan), []
    if kept:
        days = [schedule.start_day, *schedule.report_days]
        steps = np.unique(np.linspace(0, len(days) - 1, KEPT_STATES + 1).round().astype(int))
        snapshots = [days[step] for step in steps]
        for number, engine in enumerate(choice.engines):
            engine.keeper = partial(kept.take, number)  # type: ignore[attr-defined]
    with Workers(choice.engines, workers) as pool:
        (answers,) = pool.simulate([schedule], True, snapshots)
    if kept:
        kept.drop_older()
    return answers


def compare_limit(reported: LimitSummary, verified: LimitSummary) -> VerifiedFigure:
    """It agrees if the limit is kept within 2%, or missed by no more than was reported."""
    side, limit = bound_of(reported)
    sign = 1 if side == "max" else -1
    allowed = max(sign * bound for bound in (limit, reported.worst) if bound is not None)
    slack = LIMIT_TOLERANCE * (abs(limit) or 1)
    return VerifiedFigure(
        name=f"{reported.name} {side}",
        reported=reported.worst,
        verified=verified.worst,
        limit=limit,
        unit=reported.unit,
        agrees=verified.worst is None or sign * verified.worst <= allowed + slack,
    )


def _value(name: str, reported: Summary, verified: PlanSummary) -> VerifiedFigure:
    ours, theirs = reported.objectives[name], verified.objectives[name]
    return VerifiedFigure(
        name=name,
        reported=ours,
        verified=theirs,
        unit=objective_unit(name, reported.units),
        agrees=abs(ours - theirs) <= VALUE_TOLERANCE * abs(theirs),
    )


def _mean_oil(reported: Summary, verified: PlanSummary) -> VerifiedFigure:
    def by_oil(plan: PlanSummary) -> dict[str, float]:
        return {"oil": float(np.mean([each.oil for each in plan.realizations]))}

    ours = replace(reported, objectives=by_oil(reported))
    return _value("oil", ours, replace(verified, objectives=by_oil(verified)))


def _edited_parts(loaded: LoadedCase, plan: Plan, reported: Summary) -> list[str]:
    """By meaning, so that a comment or a new path to the deck is no edit."""
    case, now = loaded.case, summarize_plan(loaded, plan, [Failure("")])[0]
    pairs = {
        "wells": (now.wells, reported.wells),
        "days": ((case.start_day, tuple(case.periods)), (reported.start_day, reported.periods)),
        "prices": (_given(stored_prices(case.prices)), _given(reported.economics)),
        "realizations": (len(loaded.decks), len(reported.realizations)),
        "dialect": (loaded.decks[0].dialect, reported.dialect or "flow"),
        "objectives": (tuple(objective.name for objective in case.objectives), reported.maximize),
        "facilities": (case.capacities, reported.facilities or {}),
        "constraints": (_bounds(now), _bounds(reported)),
    }
    return [part for part, (ours, theirs) in pairs.items() if ours != theirs]


def _given(prices: dict[str, StoredPrice]) -> dict[str, StoredPrice]:
    return {name: price for name, price in prices.items() if price}


def _bounds(plan: PlanSummary) -> list[tuple[object, ...]]:
    return [(c.name, c.min, c.max, c.from_day, c.share) for c in plan.constraints]
