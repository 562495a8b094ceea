"""Draws the stored runs: each method's median curve, or for two objectives its first front."""

from pathlib import Path

import matplotlib.pyplot as plt

from benchmarks.contest.cases import EVENTS
from benchmarks.pages import draw_curve, draw_front
from benchmarks.store import Scores, runs_of

COLOURS = {"auto": "#c0392b", "pso-mads": "#1f77b4", "ga": "#2e8b57", "nomad": "#7f7f7f"}
COLOURS |= {"bipsomads": COLOURS["pso-mads"], "nsga-ii": COLOURS["ga"]}


def draw(scores: Scores, path: Path) -> None:
    cases = [case for case in EVENTS if any(entry.case == case for entry in scores)]
    if not cases:
        return
    rows = (len(cases) + 1) // 2
    figure, panels = plt.subplots(rows, 2, figsize=(10, 3 * rows), layout="constrained")
    for case, axes in zip(cases, panels.flat, strict=False):
        for method, budget in EVENTS[case].entrants:
            if runs := runs_of(scores, case, method, budget):
                label = f"{method}, {budget:,} ({len(runs)} seed{'s' * (len(runs) > 1)})"
                plot = draw_front if "front" in runs[0] else draw_curve
                style = "--" if budget < EVENTS[case].budget else "-"
                plot(axes, runs, color=COLOURS[method], label=label, linestyle=style)
        axes.set_title(case)
        axes.legend(fontsize=8, frameon=False)
    for axes in panels.flat[len(cases) :]:
        axes.remove()
    figure.savefig(path, dpi=90)
