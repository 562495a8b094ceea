"""Draws the stored runs: each method's median curve, or for two objectives its first front."""

from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.ticker import NullFormatter, StrMethodFormatter

from benchmarks.contest.cases import EVENTS
from benchmarks.contest.store import Scores, runs_of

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
                plot = _front if "front" in runs[0] else _curve
                style = "--" if budget < EVENTS[case].budget else "-"
                plot(axes, runs, color=COLOURS[method], label=label, linestyle=style)
        axes.set_title(case)
        axes.legend(fontsize=8, frameon=False)
    for axes in panels.flat[len(cases) :]:
        axes.remove()
    figure.savefig(path, dpi=90)


def _curve(axes, runs: list[dict], **style) -> None:
    curves = np.array([run["curve"] for run in runs], dtype=float)
    # A seed with no feasible plan yet ranks last, and the line starts when most have one.
    values = np.nan_to_num(curves[:, :, 2], nan=-np.inf) / 1e6
    simulations = curves[0, :, 0]
    axes.plot(simulations, np.median(values, axis=0), **style)
    ends = values.min(axis=0), values.max(axis=0)
    axes.fill_between(simulations, *ends, color=style["color"], alpha=0.12, linewidth=0)
    axes.set(xscale="log", xlabel="Simulations", ylabel="Best feasible NPV, $ million")
    axes.xaxis.set(major_formatter=StrMethodFormatter("{x:,.0f}"), minor_formatter=NullFormatter())


def _front(axes, runs: list[dict], **style) -> None:
    npv, oil = np.array(runs[0]["front"]).reshape(-1, 2).T / 1e6
    axes.plot(oil, npv, marker=".", markersize=3, linewidth=0.7, **style)
    axes.set(xlabel="Oil, million STB (first seed)", ylabel="NPV, $ million")
