"""Writes measured tables and pictures into the docs."""

import re
from collections.abc import Iterable, Sequence

import numpy as np
from matplotlib.ticker import StrMethodFormatter

from benchmarks.plans import ROOT

DOCS = ROOT / "docs"


def markdown(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    lines = [header, ["---"] * len(header), *rows]
    return "\n".join("| " + " | ".join(line) + " |" for line in lines)


def put(page: str, block: str, text: str) -> None:
    """Replace what stands between `<!-- block -->` and the next `<!-- end -->`."""
    file = DOCS / page
    pattern = rf"(?s)(<!-- {re.escape(block)} -->\n).*?(<!-- end -->)"
    new, found = re.subn(pattern, lambda m: f"{m[1]}{text}\n{m[2]}", file.read_text("utf-8"))
    if not found:
        raise SystemExit(f"{file} has no block named {block}.")
    file.write_text(new, "utf-8")


def figure(value: float) -> str:
    """Four digits."""
    return f"{value:,.0f}" if abs(value) >= 1000 else f"{value:#.4g}"


def draw_curve(axes, runs: list[dict], **style) -> None:
    """The median over the seeds, in a band from the worst to the best."""
    curves = np.array([run["curve"] for run in runs], dtype=float)
    # A seed with no feasible plan yet ranks last, and the line starts when most have one.
    values = np.nan_to_num(curves[:, :, -1], nan=-np.inf) / 1e6
    simulations = curves[0, :, 0]
    axes.plot(simulations, np.median(values, axis=0), **style)
    ends = values.min(axis=0), values.max(axis=0)
    axes.fill_between(simulations, *ends, color=style["color"], alpha=0.12, linewidth=0)
    axes.set(xlabel="Simulations", ylabel="Best feasible NPV, $ million")
    axes.xaxis.set_major_formatter(StrMethodFormatter("{x:,.0f}"))


def draw_front(
    axes, runs: list[dict], names: Sequence[str] = ("NPV, $ million", "Oil, million STB"), **style
) -> None:
    """That of the first seed."""
    first, second = np.array(runs[0]["front"]).reshape(-1, 2).T / 1e6
    axes.plot(second, first, marker=".", markersize=4, linewidth=0.7, **style)
    axes.set(xlabel=f"{names[1]} (first seed)", ylabel=names[0])
