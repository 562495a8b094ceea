"""Random plans of the reference cases, and Flow's answers for them."""

import hashlib
import os
import subprocess
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np

import wellwright
from wellwright.case.loaded import LoadedCase, load_case
from wellwright.simulators.engine import Failure, Volumes
from wellwright.simulators.external.plan_deck import plan_files
from wellwright.workers.engines import choose_engines
from wellwright.workers.workers import Workers

ROOT = Path(__file__).resolve().parents[1]
SHARED = ROOT.parent / "shared"
# Flow needs half an hour for the Egg model's plans, so its volumes are kept by the deck's hash.
KEPT = ROOT / "build" / "flow-volumes"


def project_of(case: str) -> LoadedCase:
    return load_case(SHARED / "cases" / f"{case}.yaml")


def random_plans(loaded: LoadedCase, count: int, seed: int = 0) -> np.ndarray:
    """Uniform in every decision. Only those that a search would simulate."""
    problem, rng = loaded.problem, np.random.default_rng(seed)
    space, points = problem.space, []
    while len(points) < count:
        drawn = space.project(rng.uniform(space.lower, space.upper, (64, space.size)))
        points += list(drawn[problem.screen(drawn, "cheap") == 0])
    return np.array(points[:count])


def field_totals(volumes: Volumes | Failure) -> np.ndarray:
    """Rows of cumulative oil, produced water and injected water."""
    if isinstance(volumes, Failure):
        raise SystemExit(f"A plan failed: {volumes.reason}")
    return np.array([volumes.oil, volumes.water, volumes.injected_water]).sum(axis=2)


def builtin_totals(loaded: LoadedCase, points: np.ndarray, accurate: bool) -> np.ndarray:
    with Workers(choose_engines(loaded.decks, "builtin").engines) as workers:
        answers = workers.simulate(loaded.problem.schedules(points, "cheap"), accurate)
        return np.array([field_totals(volumes) for [volumes] in answers])


def flow_totals(loaded: LoadedCase, points: np.ndarray, cores: int | None = None) -> np.ndarray:
    """At steps of at most five days."""
    schedules = list(loaded.problem.schedules(points, "cheap"))
    decks = [plan_files(loaded.decks[0], schedule)["PLAN.DATA"] for schedule in schedules]
    files = [KEPT / f"{hashlib.sha256(deck).hexdigest()[:20]}.npy" for deck in decks]
    missing = [number for number, file in enumerate(files) if not file.exists()]
    KEPT.mkdir(parents=True, exist_ok=True)
    with Workers(choose_engines(loaded.decks, "flow").engines, cores) as workers:
        answers = workers.simulate([schedules[number] for number in missing], accurate=True)
        for number, [volumes] in zip(missing, answers, strict=True):
            np.save(files[number], field_totals(volumes))
    return np.array([np.load(file) for file in files])


def flow_seconds(deck: Path, *options: str, out: Path | None = None) -> float:
    """The wall time of Flow on one thread."""
    with tempfile.TemporaryDirectory() as folder:
        command = [
            "flow",
            str(deck),
            f"--output-dir={out or folder}",
            "--threads-per-process=1",
            *options,
        ]
        start = time.perf_counter()
        subprocess.run(
            command, env=os.environ | {"OMP_NUM_THREADS": "1"}, capture_output=True, check=True
        )
        return time.perf_counter() - start


def best_of(times: int, action: Callable[[], object]) -> float:
    def once() -> float:
        start = time.perf_counter()
        action()
        return time.perf_counter() - start

    return min(once() for _ in range(times))


def seconds_per_plan(case: str, count: int, workers: int, times: int = 3) -> float:
    points = random_plans(project_of(case), count, seed=1)
    loaded = wellwright.load(SHARED / f"cases/{case}.yaml", workers=workers)
    assert np.isfinite(loaded.evaluate(points[:16])[0]).all()
    return best_of(times, lambda: loaded.evaluate(points)) / count
