"""Runs a run's plan on Flow or ECLIPSE, and holds the reported figures against the outcome."""

from pathlib import Path

from wellwright.case.loaded import load_case
from wellwright.errors import Fault, InputError
from wellwright.folder.reading import PLAN, read_summary
from wellwright.folder.summarize import summarize_plan
from wellwright.folder.summary import (
    LimitSummary,
    PlanSummary,
    Summary,
    Verification,
    VerifiedFigure,
    bound_of,
)
from wellwright.simulators.external.simulator import TITLES, Simulator
from wellwright.wording import objective_unit
from wellwright.workers.engines import choose_engines
from wellwright.workers.failures import volumes_or_error
from wellwright.workers.workers import Workers

VALUE_TOLERANCE = 0.01
LIMIT_TOLERANCE = 0.02


def verify(
    folder: Path,
    engine: str | None = None,
    simulator: Simulator = Simulator(),  # noqa: B008
    workers: int | None = None,
) -> Verification:
    """On Flow, unless `engine` or the run itself names ECLIPSE. Every realization is simulated."""
    reported = read_summary(folder)
    engine = (engine or ("eclipse" if reported.engine == "eclipse" else "flow")).lower()
    if engine not in TITLES:
        message = f"A plan is verified on flow or eclipse, not on {engine}. Name one of those."
        raise InputError(Fault(None, None, message))
    if not (reported.id and reported.objectives and (folder / PLAN).is_file()):
        message = "This run has no plan to verify. Run it again, with a larger budget if it ended."
        raise InputError(Fault(folder, None, message))

    verified = _simulate(folder / PLAN, engine, simulator, workers)
    if _questions(verified) != _questions(reported):
        message = (
            "Its objectives or constraints are no longer those of the run. "
            "Repeat the run's command to write it again."
        )
        raise InputError(Fault(folder / PLAN, None, message))
    rows = (
        *(_value(name, reported, verified) for name in reported.objectives),
        *map(compare_limit, reported.constraints, verified.constraints),
    )
    agrees = all(row.agrees for row in rows)
    return Verification(plan=reported.id, simulator=engine, agrees=agrees, rows=rows)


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


def _simulate(case: Path, engine: str, simulator: Simulator, count: int | None) -> PlanSummary:
    loaded = load_case(case)
    plan = loaded.problem.plan(loaded.problem.starts[0])
    with Workers(choose_engines(loaded.decks, engine, simulator).engines, count) as workers:
        (answers,) = workers.simulate([loaded.problem.schedule(plan)], accurate=True)
    for answer in answers:
        volumes_or_error(answer, "The plan could not be verified.")
    return summarize_plan(loaded, plan, answers)[0]


def _questions(plan: PlanSummary) -> tuple[object, ...]:
    return (*plan.objectives, *((limit.name, limit.min, limit.max) for limit in plan.constraints))
