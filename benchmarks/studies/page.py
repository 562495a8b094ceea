"""The tables and pictures of docs/studies.md, from the stored runs."""

from collections.abc import Iterator

import matplotlib.pyplot as plt
import numpy as np

from benchmarks.pages import DOCS, draw_curve, draw_front, figure, markdown, put
from benchmarks.store import Scores
from benchmarks.studies.catalogue import STUDIES
from benchmarks.studies.measures import best_place, feasible, lead, merits, spread, widest_gaps
from benchmarks.studies.setup import Problem, Runs

PAGE = "studies.md"
CORES = 2
COLOURS = ("#1f77b4", "#2e8b57", "#e69f00", "#8e44ad", "#7f7f7f", "#17becf")
AUTO_COLOUR = "#c0392b"


def write_page(scores: Scores) -> None:
    """A study appears once all its runs are stored."""
    costs = []
    for name, problems in STUDIES.items():
        if any(entry not in scores for problem in problems for entry in problem.entries()):
            put(PAGE, name, "This study has not been run in full.")
            continue
        runs = [problem.runs(scores) for problem in problems]
        _draw(name, problems, runs)
        parts = [part for pair in zip(problems, runs, strict=True) for part in _section(*pair)]
        put(PAGE, name, "\n\n".join([*parts, f"![{name}](images/studies/{name}.png)"]))
        costs.append((f"`{name}`", *np.sum([*map(_cost, problems, runs)], axis=0)))
    costs.append(("All", *np.sum([cost[1:] for cost in costs] or [[0] * 4], axis=0)))
    header = ("Study", "Runs", "Simulations", "Minutes", "Minutes in full")
    put(PAGE, "cost", markdown(header, [(n, *(f"{x:,.0f}" for x in xs)) for n, *xs in costs]))


def _section(problem: Problem, runs: Runs) -> Iterator[str]:
    lead_in = f"`{problem.variant or 'case'}.yaml`: {problem.seeds} seeds of {problem.budget:,}"
    cut = f", in place of {problem.full_budget:,}" if problem.budget < problem.full_budget else ""
    yield f"{lead_in} simulations{cut}. {_flow_check(runs)}"
    yield _results(problem, runs)
    yield markdown(("Published finding", "Ours", "Verdict"), [f(runs) for f in problem.findings])


def _results(problem: Problem, runs: Runs) -> str:
    values = {label: feasible(found) for label, found in merits(runs).items()}
    rows = []
    for method in problem.methods:
        own, seeds = values[method.label], runs[method.label]
        aside = figure(method.published) if method.published else "–"
        if problem.axes:
            aside = _mean_and_spread(widest_gaps(seeds))
        auto_is = {1: "ahead", 0: "tied", -1: "behind"}[lead(values["auto"], own)]
        rows.append(
            (
                f"`{method.label}`",
                aside,
                _mean_and_spread(own),
                f"{len(own)} of {len(seeds)}",
                f"{np.mean([run['simulations'] for run in seeds]):,.0f}",
                "" if method.label == "auto" else auto_is,
            )
        )
    measures = ("Widest gap", "Hypervolume") if problem.axes else ("Published NPV", "Our NPV")
    return markdown(("Method", *measures, "Feasible", "Simulations", "`auto` is"), rows)


def _mean_and_spread(values: list[float]) -> str:
    if len(values) < 2:
        return figure(values[0]) if values else "–"
    mean = f"{np.mean(values):.3f}" if abs(np.mean(values)) < 2 else figure(np.mean(values))
    return f"{mean} ± {spread(values):.{len(mean.partition('.')[2])}f}"


def _flow_check(runs: Runs) -> str:
    label, place = best_place(runs)
    if not (flow := runs[label][place].get("flow")):
        return "The best plan has not been checked on Flow."
    words = f"On Flow the best plan, from `{label}`, differs by {flow['error']:+z.2%}"
    if (excess := flow["excess"]) is not None:
        words += f", and is within {max(excess, 1e-4):.2%} of" if excess > 0 else ", and keeps"
        words += " its limits"
    return words + ("." if flow["agrees"] else ": **Flow disagrees**.")


def _cost(problem: Problem, runs: Runs) -> tuple[float, ...]:
    """Runs, simulations, and minutes: as run, and scaled to five seeds of the full budget."""
    everything = [run for seeds in runs.values() for run in seeds]
    checks = sum(run["flow"]["seconds"] for run in everything if "flow" in run)
    spent = sum(run["seconds"] for run in everything)
    one_seed = sum(np.mean([run["seconds"] for run in seeds]) for seeds in runs.values())
    full = 5 * one_seed * problem.full_budget / problem.budget
    minutes = [(seconds + checks) / 60 / CORES for seconds in (spent, full)]
    return len(everything), sum(run["simulations"] for run in everything), *minutes


def _draw(name: str, problems: list[Problem], runs: list[Runs]) -> None:
    picture, rows = plt.subplots(
        len(problems),
        2,
        figsize=(10, 3.1 * len(problems)),
        width_ratios=(3, 2),
        layout="constrained",
        squeeze=False,
    )
    for problem, its_runs, (course, finals) in zip(problems, runs, rows, strict=True):
        for place, (label, values) in enumerate(merits(its_runs).items()):
            colour = AUTO_COLOUR if label == "auto" else COLOURS[place]
            if problem.axes:
                draw_front(course, its_runs[label], problem.axes, color=colour)
            elif label != "exhaustive":
                draw_curve(course, its_runs[label], color=colour)
            own = feasible(values)
            finals.plot(own, [place] * len(own), "o", color=colour, alpha=0.6)
        course.set_title(problem.name.replace("/", ", "), loc="left")
        finals.set_yticks(range(len(its_runs)), [*its_runs])
        finals.set_ylim(len(its_runs) - 0.5, -0.5)
        finals.set_xlabel(f"{'Hypervolume' if problem.axes else 'Final NPV, $ million'}, by seed")
    file = DOCS / "images" / "studies" / f"{name}.png"
    file.parent.mkdir(exist_ok=True)
    picture.savefig(file, dpi=80)
    plt.close(picture)
