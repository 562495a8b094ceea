"""One run of a study, as a user would make it, and its check on Flow."""

import os
import shutil
from pathlib import Path

import numpy as np
from ruamel.yaml import YAML

import wellwright
from benchmarks.plans import ROOT
from benchmarks.store import Entry, Store, rounded
from benchmarks.studies.catalogue import PROBLEMS
from wellwright.examples import write_example
from wellwright.optimize.settings import METHODS
from wellwright.study.verify import verify

STORE = Store(Path(__file__).with_name("runs.jsonl"))
FOLDERS = ROOT / "build" / "studies"
CURVE_POINTS = 20


def trial(entry: Entry) -> dict:
    started = _cpu_seconds()
    result = _run(entry)
    wells = sorted(result.wells, key=lambda well: well.drill_day or 0)
    score = {
        "simulations": result.simulations,
        "value": rounded(result.objectives[result.maximize[0]]) if result.feasible else None,
        "wells": {well.name: well.type for well in wells if well.new},
    }
    if result.front is None:
        score["curve"] = _curve(entry)
        score["gains"] = {
            price.name: [rounded(price.eased_limit / price.limit - 1), rounded(price.gain)]
            for price in result.sensitivity
            if price.gain and price.eased_limit
        }
    else:
        score["front"] = [[*map(rounded, plan.objectives.values())] for plan in result.front]
    if result.ranking:
        score["ranking"] = [[*ranked.wells] for ranked in result.ranking if ranked.feasible]
    return score | {"seconds": round(_cpu_seconds() - started, 1)}


def checked_trial(entry: Entry) -> dict:
    """The score, with how far Flow is from its objectives, and beyond its limits, at the most."""
    score = STORE.read()[entry] if (_folder(entry) / "report.html").exists() else trial(entry)
    started = _cpu_seconds()
    verification = verify(_folder(entry), workers=1)
    rows = [row for row in verification.rows if row.verified is not None]
    errors = [row.verified / row.reported - 1 for row in rows if row.limit is None]
    excesses = [
        (row.verified / row.limit - 1) * (1 if row.name.endswith("max") else -1)
        for row in rows
        if row.limit
    ]
    flow = {
        "agrees": verification.agrees,
        "error": rounded(max(errors, key=abs)),
        "excess": rounded(max(excesses, default=None)),
        "seconds": round(_cpu_seconds() - started, 1),
    }
    return score | {"flow": flow}


def forget(entries: list[Entry]) -> None:
    STORE.drop(entries)
    for entry in entries:
        shutil.rmtree(_folder(entry).parent, ignore_errors=True)


def _run(entry: Entry) -> wellwright.Summary:
    problem = next(problem for problem in PROBLEMS if problem.name == entry.case)
    settings = next(method.settings for method in problem.methods if method.label == entry.method)
    method = settings.get("method", entry.method)
    search = {key: value for key, value in settings.items() if key in METHODS[method].settings}

    case = write_example(problem.example, _folder(entry).parent)
    yaml = YAML()
    keys = yaml.load(case.with_stem(problem.variant or case.stem))
    keys["search"] = search | {"method": method, "budget": entry.budget, "seed": entry.seed}
    yaml.dump(keys, case := case.with_stem("trial"))
    return wellwright.run(case, _folder(entry), workers=1)


def _folder(entry: Entry) -> Path:
    name = f"{entry.method.replace(', ', '-')}-{entry.budget}-{entry.seed}"
    return FOLDERS / entry.case / name / "run"


def _curve(entry: Entry) -> list[list[float | None]]:
    with np.load(_folder(entry) / "data" / "course.npz") as course:
        best = np.where(course["violation"] == 0, course["best"][:, 0], np.nan)
        spent = course["simulations"]
    marks = np.linspace(0, entry.budget, CURVE_POINTS + 1, dtype=int)[1:]
    batches = np.maximum(np.searchsorted(spent, marks, side="right") - 1, 0)
    return [[int(mark), rounded(best[batch])] for mark, batch in zip(marks, batches, strict=True)]


def _cpu_seconds() -> float:
    return sum(os.times()[:4])
