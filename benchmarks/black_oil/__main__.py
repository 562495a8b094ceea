"""The built-in engine on three-phase decks, as a table beside the targets.

    python -m benchmarks.black_oil [decks] [accuracy] [wild] [speed] [picture]

Flow's volumes at five-day steps are kept in flow.jsonl, so only those that are missing are run.
`speed` needs both Flows, and a machine that is doing nothing else.
"""

import csv
import resource
import shutil
import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from benchmarks import plans
from benchmarks.black_oil import references
from benchmarks.black_oil import wild as wild_plans
from benchmarks.plans import ROOT, SHARED
from benchmarks.speed import Row, tabulate
from wellwright.deck import read_deck, read_model, read_timeline
from wellwright.deck.wells.schedule import Schedule
from wellwright.simulators.builtin.engine import BuiltinEngine
from wellwright.simulators.engine import Failure
from wellwright.simulators.external.simulator import Simulator
from wellwright.workers.engines import choose_engines

_SEED = 4127


def decks(_: Path) -> Iterator[Row]:
    with (SHARED / "models/expected-black-oil.csv").open() as file:
        table = list(csv.reader(file))[1:]
    for name in dict.fromkeys(row[0] for row in table):
        days, *flow = np.array([row[1:6] for row in table if row[0] == name], float).T
        deck = read_deck(SHARED / "models" / name)
        model = read_model(deck)
        timeline = read_timeline(deck, model.grid)
        own = timeline.report_days
        [volumes] = BuiltinEngine(model, timeline).simulate([Schedule(0.0, own)], accurate=True)
        ours = np.array([np.interp(days, own, row) for row in references.totals(volumes)])
        liquid = flow[0] + flow[1]
        oil, water, injected, gas = 100 * abs(ours - flow) / [flow[0], liquid, liquid, flow[3]]
        water = max(water.max(), injected.max())
        yield Row(
            name,
            f"oil {oil[-1]:.2f}% at the end, {oil.max():.2f}% at worst; "
            f"gas {gas.max():.2f}%; water {water:.2f}%",
            "1%, 2%; 2%; 2%",
            oil[-1] <= 1 and max(oil.max(), gas.max(), water) <= 2,
        )


def _against_references(case: str) -> Iterator[tuple[np.ndarray, np.ndarray, np.ndarray]]:
    """Days, and the totals of the cheap mode and of Flow."""
    loaded = plans.project_of(case)
    for entry in (entry for entry in references.ENTRIES if entry.case == case):
        [engine] = choose_engines([loaded.decks[entry.budget]], "builtin").engines
        schedule = references.schedule_of(loaded, entry)
        ours = references.totals(engine.simulate([schedule], accurate=False)[0])
        days = np.array(schedule.report_days) - schedule.start_day
        yield days, ours, references.flow_totals(entry)


def accuracy(_: Path) -> Iterator[Row]:
    for case in ("spe9", "drogon-rates"):
        errors = [
            100 * (ours[0, -1] / flow[0, -1] - 1) for _, ours, flow in _against_references(case)
        ]
        figure = ", ".join(f"{error:+.2f}%" for error in errors)
        yield Row(
            f"{case}: cheap mode's oil against Flow", figure, "2%", max(map(abs, errors)) <= 2
        )


def wild(_: Path) -> Iterator[Row]:
    for path in wild_plans.DECKS:
        engine, schedules = wild_plans.wild_plans(path, 200, _SEED)
        outcomes = wild_plans.simulate(engine, schedules, accurate=False)
        failed = sum(isinstance(outcome.volumes, Failure) for outcome in outcomes)
        imbalance = np.array([outcome.imbalance for outcome in outcomes])
        accurate = wild_plans.simulate(engine, schedules[:4], accurate=True)
        error = max(
            abs(cheap.volumes.oil[-1].sum() / close.volumes.oil[-1].sum() - 1)
            for cheap, close in zip(outcomes, accurate, strict=False)
            if not isinstance(cheap.volumes, Failure) and not isinstance(close.volumes, Failure)
        )
        yield Row(
            f"{path.stem}: 200 wild plans",
            f"{failed} fail; out of balance by {imbalance.max():.3%} at worst, "
            f"{(imbalance > 1e-3).sum()} above 0.1%; oil of 4 within {error:.1%} of the accurate",
            "2 fail; 0.1%",
            failed <= 2 and imbalance.max() <= 1e-3,
        )


def _flow_seconds(deck: object, schedule: Schedule, command: str) -> float:
    """Processor time on its default steps; infinite if it cannot run the deck."""
    [engine] = choose_engines([deck], "flow", Simulator(command)).engines
    before = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
    [volumes] = engine.simulate([schedule], accurate=False)
    seconds = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before
    return np.inf if isinstance(volumes, Failure) else seconds


def speed(_: Path) -> Iterator[Row]:
    for case, count in (("spe9", 48), ("drogon-rates", 16)):
        loaded = plans.project_of(case)
        points, deck = plans.random_plans(loaded, count, _SEED), loaded.decks[0]
        schedules = list(loaded.problem.schedules(points, "cheap"))
        [engine] = choose_engines([deck], "builtin").engines
        engine.batch(schedules[: engine.batch_size], accurate=False)  # compiles
        start = time.process_time()
        answers = engine.simulate(schedules, accurate=False)
        ours = (time.process_time() - start) / count
        assert not any(isinstance(answer, Failure) for answer in answers)
        flows = ["opm-simulators", *filter(shutil.which, ["flow"])]
        flow = min(_flow_seconds(deck, schedules[0], command) for command in flows)
        figure = f"{flow / ours:.0f} times ({ours:.2f} s against {flow:.1f} s)"
        yield Row(f"{case} against Flow, per core", figure, "50", flow / ours >= 50)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * 1024 / 1e9
    yield Row("Memory, with a batch of Drogon", f"{peak:.2f} GB", "under 2 GB", peak < 2)


def picture(_: Path) -> Iterator[Row]:
    import matplotlib.pyplot as plt

    figure, rows = plt.subplots(2, 3, figsize=(11, 5.5), layout="constrained")
    for row, case, units in zip(
        rows, ("spe9", "drogon-rates"), (("STB", "STB", "Mscf"), ("m³",) * 3), strict=True
    ):
        days, *totals = next(_against_references(case))
        ours, flow = np.diff(totals, prepend=0) / np.diff(days, prepend=0)
        curves = ((0, "oil", "#1b7837"), (1, "water", "#2166ac"), (3, "gas", "#b2182b"))
        for axes, unit, (kind, name, colour) in zip(row, units, curves, strict=True):
            axes.plot(days, ours[kind], color=colour)
            axes.plot(days, flow[kind], ".", color="black", markersize=3)
            axes.set(title=f"{case}: {name}", xlabel="days of the plan", ylabel=f"{unit}/day")
    figure.suptitle("Lines: the built-in engine as a search runs it. Dots: Flow at 5-day steps.")
    figure.savefig(ROOT / "docs/images/black-oil.png", dpi=90)
    yield Row("Picture", "docs/images/black-oil.png")


if __name__ == "__main__":
    tabulate(decks, accuracy, wild, speed, picture)
