"""What the engine's page shows beside the benchmark's table.

python -m benchmarks.against_flow picture   # draws docs/images/against-flow.png
python -m benchmarks.against_flow steps     # Flow at the longest steps that keep it within 1%
"""

import re
import sys
import tempfile
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
import resfo

from benchmarks import plans
from benchmarks.plans import ROOT, SHARED

_CURVES = (("oil", "#1b7837"), ("produced water", "#2166ac"), ("injected water", "#999999"))


def picture() -> None:
    figure, rows = plt.subplots(2, 3, figsize=(11, 5.5), layout="constrained")
    for row, case in zip(rows, ("joint", "egg"), strict=True):
        loaded = plans.project_of(case)
        points, days = plans.random_plans(loaded, 3), np.asarray(loaded.problem.days)
        ours = plans.builtin_totals(loaded, points, accurate=False)
        for number, totals in enumerate(zip(ours, plans.flow_totals(loaded, points), strict=True)):
            built_in, flow = np.diff(totals, prepend=0) / np.diff(days, prepend=0)
            for kind, (name, colour) in enumerate(_CURVES):
                row[number].plot(days, built_in[kind], color=colour, label=name)
                row[number].plot(days, flow[kind], ".", color=colour, markersize=3)
            row[number].set(title=f"{case}, random plan {number + 1}", xlabel="day")
        row[0].set_ylabel(f"{loaded.problem.grid.units.liquid_label}/day")
    title = "Lines: the built-in engine as a search runs it. Dots: Flow at 5-day steps."
    figure.legend(
        *rows[0, 0].get_legend_handles_labels(),
        loc="outside upper center",
        ncols=3,
        title=title,
        frameon=False,
    )
    figure.savefig(ROOT / "docs/images/against-flow.png", dpi=90)


def _with_long_steps(deck: Path, report_steps: str, folder: Path) -> Path:
    """A copy with one report step for each run of them, so that Flow may choose its own."""
    for file in deck.parent.glob("*.*"):
        text = re.sub(
            r"(TSTEP\s+[\d.*]+\s*/\s*)+", f"TSTEP\n{report_steps} /\n", file.read_text("latin-1")
        )
        (folder / file.name).write_text(text, "latin-1")
    return folder / deck.name


def _final_oil(folder: Path) -> float:
    names = [name.strip() for name in dict(resfo.read(next(folder.glob("*.SMSPEC"))))["KEYWORDS"]]
    steps = [v for key, v in resfo.read(next(folder.glob("*.UNSMRY"))) if key.strip() == "PARAMS"]
    return float(steps[-1][names.index(b"FOPT")])


def steps() -> None:
    expected = [line.split(",") for line in (SHARED / "models/expected.csv").read_text().split()]
    for case, count, name, report_steps in (
        ("joint", 160, "spe10-21/PLAN0.DATA", "584"),
        ("egg", 16, "egg/Egg_Model_ECL.DATA", "3600"),
    ):
        ours = plans.seconds_per_plan(case, count, workers=1, times=1)
        oil = float([row[2] for row in expected if row[0] == name][-1])
        for days in (365, 240, 180, 120, 90, 60, 45, 30):
            with tempfile.TemporaryDirectory() as scratch:
                deck = _with_long_steps(SHARED / "models" / name, report_steps, Path(scratch))
                seconds = plans.flow_seconds(
                    deck, f"--solver-max-time-step-in-days={days}", out=deck.parent
                )
                error = _final_oil(deck.parent) / oil - 1
            print(f"{name}: steps of {days} days, oil {error:+.2%}, {seconds:.2f} s", flush=True)
            if abs(error) <= 0.01:
                print(f"The built-in engine is {seconds / ours:.0f} times as fast as that.")
                break


if __name__ == "__main__":
    {"picture": picture, "steps": steps}[sys.argv[1]]()
