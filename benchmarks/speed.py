"""The built-in engine against Flow and against itself, as a table beside the targets.

    python -m benchmarks.speed [speed] [accuracy] [workers] [history] [scaling] [million] [run]
                               [start] [first] [plan] [realizations] [ensemble]

Needs Flow, the reference models, and a machine that is doing nothing else. Compilation is done
before anything is timed.
"""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np

import wellwright
from benchmarks import plans, time_to_plan
from benchmarks.earlier import RELEASE, processor_seconds
from benchmarks.plans import SHARED, best_of, seconds_per_plan
from benchmarks.scaling import write_field

COMMAND = str(Path(sys.executable).with_name("wellwright"))
JOINT = str(SHARED / "cases/joint.yaml")
ENSEMBLE = str(SHARED / "cases/egg-ensemble.yaml")


class Row(NamedTuple):
    measure: str
    figure: str
    target: str = ""
    holds: bool | None = None


def _child(*command: object) -> tuple[str, float]:
    """What a process prints, and its peak memory in gigabytes."""
    with subprocess.Popen(
        list(map(str, command)), stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True
    ) as child:
        printed = child.stdout.read()
        _, status, usage = os.wait4(child.pid, 0)
    if status:
        raise SystemExit(f"Failed: {command}")
    return printed, usage.ru_maxrss * 1024 / 1e9


def speed(_: Path) -> Iterator[Row]:
    for case, deck, count, target in (
        ("joint", "spe10-21/PLAN0.DATA", 320, 450),
        ("egg", "egg/Egg_Model_ECL.DATA", 48, 270),
    ):
        flow = min(plans.flow_seconds(SHARED / "models" / deck) for _ in range(2))
        ours = seconds_per_plan(case, count, workers=1, times=2)
        figure = f"{flow / ours:.0f} times ({ours * 1e3:.1f} ms against {flow:.2f} s)"
        yield Row(f"{case} against Flow, per core", figure, f"{target}", flow / ours >= target)


def accuracy(_: Path) -> Iterator[Row]:
    for case in ("joint", "egg"):
        loaded = plans.project_of(case)
        points = plans.random_plans(loaded, 20)
        ours = plans.builtin_totals(loaded, points, accurate=False)[:, 0, -1]
        error = 100 * abs(ours / plans.flow_totals(loaded, points)[:, 0, -1] - 1)
        yield Row(
            f"{case}: oil against Flow at 5-day steps",
            f"{(error <= 1).sum()} of 20 within 1%; "
            f"median {np.median(error):.2f}%, worst {error.max():.2f}%",
            "18 within 1%, all within 2%",
            (error <= 1).sum() >= 18 and error.max() <= 2,
        )


def workers(_: Path) -> Iterator[Row]:
    gain = seconds_per_plan("joint", 640, workers=1) / seconds_per_plan("joint", 640, workers=2)
    yield Row("Two workers against one", f"{gain:.2f} times", "1.8", gain >= 1.8)


def history(scratch: Path) -> Iterator[Row]:
    """The Egg model's four periods, against its last two after the deck's own first half."""
    text = (SHARED / "cases/egg.yaml").read_text().replace("../models", str(SHARED / "models"))
    halfway = text.replace("[900, 900, 900, 900]", "[900, 900]\nstart_day: 1800")
    seconds = []
    for case_text in (text, halfway):
        (path := scratch / "egg.yaml").write_text(case_text)
        case = wellwright.load(path, workers=1)
        points = np.random.default_rng(0).uniform(*case.bounds.T, (32, len(case.bounds)))
        case.evaluate(points[:16])
        seconds.append(best_of(2, partial(case.evaluate, points)))
    ratio = seconds[1] / seconds[0]
    yield Row("A plan from halfway, against one from day 0", f"{ratio:.2f}", "0.6", ratio <= 0.6)


def scaling(scratch: Path) -> Iterator[Row]:
    tiny = write_field(scratch / "tiny", (6, 6, 1)) / "case.yaml"

    def cost(*shapes: tuple[int, int, int]) -> np.ndarray:
        case = write_field(scratch / str(shapes), *shapes) / "case.yaml"
        return np.array(
            _child(sys.executable, "-m", "benchmarks.scaling", tiny, case)[0].split(), float
        )

    for few, many in (((60, 60, 1), (190, 190, 1)), ((40, 40, 6), (86, 86, 13))):
        small = cost(few)
        for how, large in (("a larger field", cost(many)), ("the same field", cost(many, few))):
            slower, larger = large / small
            yield Row(
                f"{'×'.join(map(str, many))} against {'×'.join(map(str, few))}, {how}",
                f"{slower:.1f} times the time ({large[0] * 1e3:.0f} ms), "
                f"{larger:.1f} times the memory ({large[1]:.0f} MB)",
                "20 and 12",
                slower <= 20 and larger <= 12,
            )


def million(scratch: Path) -> Iterator[Row]:
    deck = write_field(scratch / "million", (200, 200, 25)) / "FIVESPOT.DATA"
    start = time.perf_counter()
    _, peak = _child(COMMAND, "simulate", deck, "--engine", "builtin")
    figure = f"{peak:.2f} GB ({time.perf_counter() - start:.0f} s for 360 days)"
    yield Row("simulate on 200×200×25 cells", figure, "under 4 GB", peak < 4)


def run(scratch: Path) -> Iterator[Row]:
    for method in ("auto", "pso-mads"):
        start = time.perf_counter()
        options = ["--method", method, "--out", scratch / method]
        printed, peak = _child(sys.executable, "-m", "benchmarks.whole_run", "run", JOINT, *options)
        outside = float(printed.split()[-1])
        yield Row(
            f"A whole run of joint with {method}",
            f"{outside:.1%} of {time.perf_counter() - start:.0f} s outside simulation, "
            f"{peak:.2f} GB",
            "under 15% and 1 GB",
            outside < 0.15 and peak < 1,
        )


def start(_: Path) -> Iterator[Row]:
    numpy = best_of(10, lambda: _child(sys.executable, "-c", "import numpy"))
    for words, target in ((["--help"], 3), (["evaluate", JOINT], 15)):
        seconds = best_of(5, lambda words=words: _child(COMMAND, *words))
        figure = f"{seconds / numpy:.1f} times ({seconds:.2f} s)"
        yield Row(
            f"{words[0]} against import numpy", figure, f"under {target}", seconds < target * numpy
        )


def first(scratch: Path) -> Iterator[Row]:
    ours, theirs = (
        min(
            processor_seconds(commit, "evaluate", JOINT, NUMBA_CACHE_DIR=f"{scratch}/{commit}-{n}")
            for n in range(2)
        )
        for commit in (None, RELEASE)
    )
    figure = f"{ours / theirs:.2f} ({ours:.1f} s against {theirs:.1f} s)"
    yield Row("A first evaluate, against the release's", figure, "0.5", ours <= theirs / 2)


def plan(scratch: Path) -> Iterator[Row]:
    for case in time_to_plan.BUDGETS:
        theirs, ours = time_to_plan.release_and_ours(case, scratch)
        ratio = ours.seconds / theirs.seconds
        both = (f"${m.npv / 1e6:,.1f}M in {m.seconds:.0f} s at {m.budget}" for m in (ours, theirs))
        yield Row(
            f"{case}: time to the release's NPV",
            f"{ratio:.2f} ({', against '.join(both)})",
            "0.33",
            ours.npv >= theirs.npv and ratio <= 1 / 3,
        )


def realizations(_: Path) -> Iterator[Row]:
    """The plans lie within a tenth of each range from the one plan."""
    case = wellwright.load(ENSEMBLE, workers=1)
    shifts = np.random.default_rng(0).uniform(-0.1, 0.1, (100, len(case.start)))
    points = case.start + shifts * np.ptp(case.bounds, axis=1)
    one_plan = best_of(2, partial(case.evaluate, case.start))
    ratio = one_plan / best_of(2, partial(case.evaluate, points, realizations=[0]))
    measure = "A plan on 100 realizations, against 100 plans on one"
    yield Row(measure, f"{ratio:.2f} ({one_plan:.1f} s)", "1.5", ratio <= 1.5)


def ensemble(scratch: Path) -> Iterator[Row]:
    flow = plans.flow_seconds(SHARED / "models/egg/Egg_Model_ECL.DATA")
    ours = processor_seconds(None, "run", ENSEMBLE, "--budget=500", f"--out={scratch / 'egg'}")
    figure = f"{ours / flow:.1f} ({ours:.0f} s against {flow:.1f} s)"
    yield Row("A whole run of egg-ensemble at 500, in runs of Flow", figure, "20", ours < 20 * flow)


def tabulate(*measures: Callable[[Path], Iterator[Row]]) -> None:
    """Print the rows of those named on the command line, or of all."""
    parts = {part.__name__: part for part in measures}
    missed = False
    print("| Measure | Figure | Target | |\n| --- | --- | --- | --- |")
    with tempfile.TemporaryDirectory() as scratch:
        for name in sys.argv[1:] or parts:
            for row in parts[name](Path(scratch)):
                verdict = "" if row.holds is None else "holds" if row.holds else "MISSED"
                missed |= verdict == "MISSED"
                print(f"| {row.measure} | {row.figure} | {row.target} | {verdict} |", flush=True)
    sys.exit(missed)


if __name__ == "__main__":
    of_the_engine = speed, accuracy, workers, history, scaling, million, realizations
    tabulate(*of_the_engine, run, start, first, plan, ensemble)
