"""Flow's NPV for a run's plan on its first realization, as a stored score."""

from pathlib import Path

from benchmarks.store import Scores
from wellwright.study.verify import verify


def confirmed(run: Path) -> dict:
    npv, *_ = verify(run, workers=1, realization="0").rows
    return {"builtin": round(npv.reported), "flow": round(npv.verified)}


def print_gaps(scores: Scores) -> None:
    for entry, values in scores.items():
        if entry.method == "flow":
            gap = values["flow"] / values["builtin"] - 1
            print(f"{entry.case}, seed {entry.seed}: Flow's NPV differs by {gap:+.2%}.")
