"""The tables and pictures of docs/studies.md, from the stored runs."""

from collections.abc import Iterator

import matplotlib.pyplot as plt
import numpy as np

from benchmarks.pages import DOCS, draw_curve, draw_front, figure, markdown, put
from benchmarks.store import Scores
from benchmarks.studies.catalogue import STUDIES
from benchmarks.studies.measures import best_place, feasible, merits, spread, widest_gaps
from benchmarks.studies.setup import Problem, Runs

PAGE = "studies.md"
CORES = 2
COLOURS = ("#1f77b4", "#2e8b57", "#e69f00", "#8e44ad", "#7f7f7f", "#17becf")
AUTO_COLOUR = "#c0392b"


def write_page(scores: Scores) -> None:
    """A study appears once all its runs are stored."""
    overview, minutes = [], 0.0
    for name, problems in STUDIES.items():
        if any(entry not in scores for problem in problems for entry in problem.entries()):
            put(PAGE, name, "This study has not been run in full.")
            continue
        runs = [problem.runs(scores) for problem in problems]
        _draw(name, problems, runs)
        parts = [part for pair in zip(problems, runs, strict=True) for part in _section(*pair)]
        put(PAGE, name, "\n\n".join([*parts, f"![{name}](images/studies/{name}.png)"]))
        overview += map(_overview, problems, runs)
        minutes += sum(map(_minutes, runs))
    header = ("Study", "Seeds", "Budget", "Published, about", "On Flow", "Beyond a limit")
    cost = f"All the runs take {minutes:,.0f} minutes on two cores of an AMD EPYC."
    put(PAGE, "overview", f"{markdown(header, overview)}\n\n{cost}")


def _overview(problem: Problem, runs: Runs) -> tuple[str, ...]:
    label, place = best_place(runs)
    error = excess = "not checked"
    if flow := runs[label][place].get("flow"):
        error = f"{flow['error']:+z.2%}" + ("" if flow["agrees"] else ", **disagrees**")
        excess = f"{max(flow['excess'], 1e-4):.2%}" if (flow["excess"] or 0) > 0 else "–"
    sizes = (f"{size:,}" for size in (problem.seeds, problem.budget, problem.full_budget))
    return f"`{problem.name}`", *sizes, error, excess


def _minutes(runs: Runs) -> float:
    everything = [run for seeds in runs.values() for run in seeds]
    checks = sum(run["flow"]["seconds"] for run in everything if "flow" in run)
    return (checks + sum(run["seconds"] for run in everything)) / 60 / CORES


def _section(problem: Problem, runs: Runs) -> Iterator[str]:
    if len(STUDIES[problem.example]) > 1:
        yield f"`{problem.variant or 'case'}.yaml`:"
    yield _results(problem, runs)
    by_verdict: dict[str, list[str]] = {}
    for published, ours, verdict in (finding(runs) for finding in problem.findings):
        by_verdict.setdefault(verdict, []).append(
            f"{published} (here {ours})" if ours else published
        )
    yield "\n".join(
        f"- {verdict}: {'; '.join(found)}."
        for verdict, found in sorted(by_verdict.items(), reverse=True)
    )


def _results(problem: Problem, runs: Runs) -> str:
    values, rows = merits(runs), []
    for method in problem.methods:
        name, seeds = f"`{method.label}`", runs[method.label]
        if method.budget not in (None, problem.budget):
            name += f" ({np.mean([run['simulations'] for run in seeds]):,.0f} simulations)"
        aside = figure(method.published) if method.published else "–"
        if problem.axes:
            aside = _mean_and_spread(widest_gaps(seeds))
        ours = _mean_and_spread(feasible(values[method.label]))
        rows.append((name, aside, ours + "†" * (None in values[method.label])))
    measures = ("Widest gap", "Hypervolume") if problem.axes else ("Published", "Here")
    return markdown(("Method", *measures), rows)


def _mean_and_spread(values: list[float]) -> str:
    if len(values) < 2:
        return figure(values[0]) if values else "–"
    mean = f"{np.mean(values):.3f}" if abs(np.mean(values)) < 2 else figure(np.mean(values))
    return f"{mean}±{spread(values):.{len(mean.partition('.')[2])}f}"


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
