"""The tables of the contest, from the stored runs. Every figure is a median over the seeds."""

import numpy as np

from benchmarks.contest.cases import EVENTS, LARGE_EVENTS, PEERS
from benchmarks.pages import figure, markdown
from benchmarks.store import Scores, runs_of
from wellwright.study.compare import hypervolumes

FRONT_PEERS = ("bipsomads", "nsga-ii")


def npv_table(scores: Scores) -> str:
    rows = []
    for case, event in EVENTS.items():
        if event.peers == FRONT_PEERS:
            continue
        short = event.auto_budgets[0]
        entrants = [("auto", short), *((method, event.budget) for method in ("auto", *PEERS))]
        groups = [runs_of(scores, case, method, budget) for method, budget in entrants]
        npvs = [_median([final_npv(run) / 1e6 for run in runs]) for runs in groups]
        firsts = [run["feasible_at"] or np.inf for run in groups[0] + groups[1]]
        feasible = f"{np.median(firsts):,.0f} ({max(firsts):,})" if firsts else "–"
        rows.append((f"`{case}`", f"{short:,}, {event.budget:,}", *npvs, feasible))
    methods = ("`auto`, short", "`auto`", *(f"`{peer}`" for peer in PEERS))
    return markdown(("Case", "Budgets", *methods, "First feasible"), rows)


def large_table(scores: Scores) -> str:
    rows = []
    for case, entrants in LARGE_EVENTS.items():
        for method, budget in entrants:
            npvs = [final_npv(run) / 1e6 for run in runs_of(scores, case, method, budget)]
            if npvs:
                extremes = f"{figure(min(npvs))} to {figure(max(npvs))}" if len(npvs) > 1 else "–"
                names = f"`{case}`", f"`{method}`"
                rows.append((*names, f"{budget:,}", _median(npvs), extremes, str(len(npvs))))
    return markdown(("Case", "Method", "Budget", "NPV", "Range", "Seeds"), rows)


def front_table(scores: Scores) -> str:
    methods, rows = ("auto", *FRONT_PEERS), []
    for case, event in EVENTS.items():
        if event.peers == FRONT_PEERS:
            groups = [runs_of(scores, case, method, event.budget) for method in methods]
            fronts = [[*map(tuple, run["front"])] for runs in groups for run in runs]
            shares = iter(hypervolumes(fronts))
            medians = [_median([next(shares) or 0.0 for _ in runs]) for runs in groups]
            rows.append((f"`{case}`", f"{event.budget:,}", *medians))
    return markdown(("Case", "Budget", *(f"`{method}`" for method in methods)), rows)


def final_npv(run: dict) -> float:
    npv = run["curve"][-1][-1]
    return -np.inf if npv is None else npv


def _median(values: list[float]) -> str:
    if not values:
        return "–"
    return figure(median) if np.isfinite(median := float(np.median(values))) else "infeasible"
