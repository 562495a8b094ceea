"""The table of targets, from the stored runs. Every figure is a median over the seeds."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from benchmarks.contest.cases import EVENTS, REPORTED_SEEDS
from benchmarks.pages import figure, markdown
from benchmarks.store import Scores, runs_of
from wellwright.study.compare import hypervolumes

MATCH, LEVEL, AHEAD = 0.995, 1.0, 1.02
FEASIBLE_BY = 500
PLACES_WELLS = ("joint", "full-field")


class Row(NamedTuple):
    case: str
    target: str
    ours: str
    theirs: str
    holds: bool | None
    """None until every method in it has run on every reported seed."""


def table(scores: Scores) -> str:
    verdicts = {True: "met", False: "**missed**", None: "undecided"}
    header = ("Case", "Target", "`auto` (seeds)", "Peers (seeds)", "On five seeds")
    return markdown(header, [(f"`{r.case}`", *r[1:4], verdicts[r.holds]) for r in rows(scores)])


def rows(scores: Scores) -> Iterator[Row]:
    for case, event in EVENTS.items():
        if "nsga-ii" in event.peers:
            yield _by_hypervolume(scores, case)
            continue
        least = event.auto_budgets[0]
        yield _by_value(scores, case, least, MATCH, f"At {least:,}, match {event.budget:,}")
        if event.budget in event.auto_budgets:
            ratio, words = (AHEAD, "2% ahead") if case in PLACES_WELLS else (LEVEL, "not behind")
            yield _by_value(scores, case, event.budget, ratio, f"At {event.budget:,}, {words}")
            yield _by_feasibility(scores, case)
    yield _by_time(scores, "joint")


def value_at(run: dict, seconds: float = np.inf) -> float:
    """The best feasible value at the last checkpoint that a run reached in that time."""
    values = [value for _, spent, value in run["curve"] if spent <= seconds and value is not None]
    return max(values, default=-np.inf)


def _by_value(scores: Scores, case: str, budget: int, ratio: float, target: str) -> Row:
    runs = _field(scores, case, budget)
    return _compared(case, target, {name: [*map(value_at, runs[name])] for name in runs}, ratio)


def _by_time(scores: Scores, case: str) -> Row:
    """Each peer may use a whole checkpoint more than the time that `auto`'s short run took."""
    runs = _field(scores, case, EVENTS[case].auto_budgets[0])
    seconds = np.median([run["curve"][-1][1] for run in runs["auto"]] or [0.0])

    def on_time(run: dict) -> float:
        later = (spent for _, spent, _ in run["curve"] if spent >= seconds)
        return value_at(run, next(later, np.inf))

    values = {name: [*map(on_time, runs[name])] for name in runs}
    values["auto"] = [*map(value_at, runs["auto"])]
    return _compared(case, f"Ahead after {seconds:.0f} CPU seconds", values, LEVEL)


def _by_hypervolume(scores: Scores, case: str) -> Row:
    budget = EVENTS[case].budget
    runs = _field(scores, case, budget)
    fronts = [[*map(tuple, run["front"])] for method in runs.values() for run in method]
    shares = iter(hypervolumes(fronts))
    values = {name: [next(shares) or 0.0 for _ in runs[name]] for name in runs}
    return _compared(case, f"At {budget:,}, more hypervolume", values, LEVEL, unit=1.0)


def _by_feasibility(scores: Scores, case: str) -> Row:
    groups = [runs_of(scores, case, "auto", budget) for budget in EVENTS[case].auto_budgets]
    firsts = [run["feasible_at"] or np.inf for runs in groups for run in runs]
    holds = max(firsts) <= FEASIBLE_BY if _complete(groups) else None
    ours = f"by {max(firsts):,} ({max(map(len, groups))})" if firsts else "–"
    return Row(case, f"Feasible by {FEASIBLE_BY}", ours, "", holds)


def _field(scores: Scores, case: str, auto_budget: int) -> dict[str, list[dict]]:
    event = EVENTS[case]
    budgets = {"auto": auto_budget} | dict.fromkeys(event.peers, event.budget)
    return {method: runs_of(scores, case, method, budget) for method, budget in budgets.items()}


def _compared(
    case: str, target: str, values: dict[str, list[float]], ratio: float, unit: float = 1e6
) -> Row:
    medians = {name: float(np.median(found)) for name, found in values.items() if found}
    peers = [name for name in values if name != "auto"]

    def cell(name: str) -> str:
        if name not in medians:
            return "–"
        number = figure(medians[name] / unit) if np.isfinite(medians[name]) else "infeasible"
        return f"{number} ({len(values[name])})"

    holds = None
    if _complete([*values.values()]):
        holds = medians["auto"] >= ratio * max(medians[name] for name in peers)
    return Row(case, target, cell("auto"), ", ".join(f"{n} {cell(n)}" for n in peers), holds)


def _complete(groups: list[list]) -> bool:
    return all(len(group) >= len(REPORTED_SEEDS) for group in groups)
