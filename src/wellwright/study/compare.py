"""Several methods over several seeds. Each trial is a run of its own, so all of it resumes."""

import logging
from collections.abc import Sequence
from pathlib import Path
from statistics import mean, stdev

import numpy as np

from wellwright.folder.arrays import ConvergenceCurves, from_npz
from wellwright.folder.csv_files import csv_text
from wellwright.folder.folder import Folder
from wellwright.folder.reading import (
    COMPARISON_DATA,
    COMPARISON_PAGE,
    COMPARISON_TABLE,
    CONVERGENCE,
)
from wellwright.folder.summarize import unit_labels
from wellwright.folder.summary import MethodComparison, MethodResult, Summary, Trial, to_json
from wellwright.study.run import run_search
from wellwright.study.study import Study

USUAL_METHODS = {1: ("auto", "pso-mads", "pso", "mads"), 2: ("auto", "bipsomads", "weighted")}
REFERENCE_MARGIN = 0.1  # of the fronts' extent, beyond their worst values

Front = tuple[tuple[float, float], ...]

log = logging.getLogger(__name__)


def compare_methods(
    study: Study, methods: Sequence[str], seeds: int, budget: int | None, out: Path
) -> MethodComparison:
    loaded, folder = study.loaded, Folder(out)
    methods = methods or USUAL_METHODS[study.problem.objectives]
    specs = {
        f"{method}-{seed}": loaded.search_with(method, budget, seed)
        for method in dict.fromkeys(methods)
        for seed in range(1, seeds + 1)
    }
    folder.refuse_strangers((COMPARISON_DATA, COMPARISON_TABLE, COMPARISON_PAGE))
    runs = {}
    for number, (name, spec) in enumerate(specs.items(), 1):
        log.info("Run %d of %d: %s, seed %d.", number, len(specs), spec.method, spec.seed)
        runs[name] = run_search(study, spec, out / name, snapshots=False)
    trials = _trials(runs, out)
    maximize = next(iter(runs.values())).maximize
    comparison = MethodComparison(
        case=loaded.path.name,
        maximize=maximize,
        measure=maximize[0] if len(maximize) == 1 else "hypervolume",
        units=unit_labels(study.problem.grid.units),
        budget=max(run.budget or 0 for run in runs.values()),
        standings=tuple(
            _standing(method, [t for t in trials if runs[t.folder].method == method])
            for method in dict.fromkeys(methods)
        ),
    )
    folder.write(COMPARISON_DATA, to_json(comparison))
    rows = (
        (s.method, t.seed, t.value, t.simulations) for s in comparison.standings for t in s.trials
    )
    folder.write(
        COMPARISON_TABLE, csv_text(["method", "seed", comparison.measure, "simulations"], rows)
    )
    return comparison


def hypervolumes(fronts: Sequence[Front]) -> list[float | None]:
    """The share that each front dominates of one box around them all. Larger values are better."""
    points = np.array([point for front in fronts for point in front]).reshape(-1, 2)
    if not len(points):
        return [None] * len(fronts)
    extent = np.ptp(points, axis=0)
    extent[extent == 0] = 1
    ideal = points.max(axis=0)

    def share(front: Front) -> float:
        scaled = 1 - (ideal - sorted(front)) / (extent * (1 + REFERENCE_MARGIN))
        return float(np.diff(scaled[:, 0], prepend=0) @ scaled[:, 1])

    return [share(front) if front else None for front in fronts]


def _trials(runs: dict[str, Summary], out: Path) -> list[Trial]:
    fronts = [_front(run) for run in runs.values()]
    return [
        Trial(
            seed=run.seed or 0,
            value=_value(run) if run.front is None else hypervolume,
            simulations=run.simulations,
            curve=_curve(from_npz(ConvergenceCurves, out / name / CONVERGENCE)),
            front=front,
            folder=name,
        )
        for (name, run), front, hypervolume in zip(
            runs.items(), fronts, hypervolumes(fronts), strict=True
        )
    ]


def _value(run: Summary) -> float | None:
    return run.objectives[run.maximize[0]] if run.feasible else None


def _front(run: Summary) -> Front:
    first, second = run.maximize[0], run.maximize[-1]
    return tuple((plan.objectives[first], plan.objectives[second]) for plan in run.front or ())


def _curve(convergence: ConvergenceCurves | None) -> tuple[tuple[int, float], ...]:
    if convergence is None:
        return ()
    feasible = convergence.violation == 0
    simulations, best = convergence.simulations[feasible], convergence.best[feasible, 0]
    changed = np.diff(best, prepend=-np.inf) != 0
    return tuple(zip(simulations[changed].tolist(), best[changed].tolist(), strict=True))


def _standing(method: str, trials: list[Trial]) -> MethodResult:
    values = [trial.value for trial in trials if trial.value is not None]
    return MethodResult(
        method=method,
        feasible=len(values),
        best=max(values, default=None),
        mean=mean(values) if values else None,
        worst=min(values, default=None),
        deviation=stdev(values) if len(values) > 1 else None,
        trials=tuple(trials),
    )
