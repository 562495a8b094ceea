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
from wellwright.optimize.dominance import hypervolume
from wellwright.study.run import run_search
from wellwright.study.study import Study
from wellwright.wording import sense

USUAL_METHODS = {1: ("auto", "pso-mads", "pso", "mads"), 2: ("auto", "bipsomads", "weighted")}
REFERENCE_MARGIN = 0.1  # of the fronts' extent, beyond their worst values

Front = tuple[tuple[float, ...], ...]

log = logging.getLogger(__name__)


def compare_methods(
    study: Study, methods: Sequence[str], seeds: int, budget: int | None, out: Path
) -> MethodComparison:
    loaded, folder = study.loaded, Folder(out)
    methods = methods or USUAL_METHODS.get(study.problem.objectives, ("auto",))
    specs = {
        f"{method}-{seed}": loaded.search_with(method, budget, seed)
        for method in dict.fromkeys(methods)
        for seed in range(1, seeds + 1)
    }
    folder.refuse_strangers((COMPARISON_DATA, COMPARISON_TABLE, COMPARISON_PAGE))
    runs = {}
    for number, (name, spec) in enumerate(specs.items(), 1):
        log.info("Run %d of %d: %s, seed %d.", number, len(specs), spec.method, spec.seed)
        runs[name] = run_search(study, spec, out / name, is_trial=True)
    trials = _trials(runs, out)
    maximize = next(iter(runs.values())).maximize
    sign = sense(maximize[0]) if len(maximize) == 1 else 1
    comparison = MethodComparison(
        case=loaded.path.name,
        maximize=maximize,
        measure=maximize[0] if len(maximize) == 1 else "hypervolume",
        units=unit_labels(study.problem.grid.units),
        budget=max(run.budget or 0 for run in runs.values()),
        standings=tuple(
            _standing(method, [t for t in trials if runs[t.folder].method == method], sign)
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
    points = np.array([point for front in fronts for point in front])
    if not len(points):
        return [None] * len(fronts)
    extent = np.ptp(points, axis=0)
    extent[extent == 0] = 1
    ideal = points.max(axis=0)

    def share(front: Front) -> float:
        return hypervolume(1 - (ideal - front) / (extent * (1 + REFERENCE_MARGIN)))

    return [share(front) if front else None for front in fronts]


def _trials(runs: dict[str, Summary], out: Path) -> list[Trial]:
    fronts = [_front(run) for run in runs.values()]
    signs = np.array([sense(name) for name in next(iter(runs.values())).maximize])
    scores = [tuple(tuple(signs * point) for point in front) for front in fronts]
    return [
        Trial(
            seed=run.seed or 0,
            value=_value(run) if run.front is None else share,
            simulations=run.simulations,
            curve=_curve(from_npz(ConvergenceCurves, out / name / CONVERGENCE), signs[0]),
            front=front,
            folder=name,
        )
        for (name, run), front, share in zip(
            runs.items(), fronts, hypervolumes(scores), strict=True
        )
    ]


def _value(run: Summary) -> float | None:
    return run.objectives[run.maximize[0]] if run.feasible else None


def _front(run: Summary) -> Front:
    return tuple(tuple(plan.objectives[name] for name in run.maximize) for plan in run.front or ())


def _curve(convergence: ConvergenceCurves | None, sign: int) -> tuple[tuple[int, float], ...]:
    if convergence is None:
        return ()
    feasible = convergence.violation == 0
    simulations, best = convergence.simulations[feasible], sign * convergence.best[feasible, 0]
    changed = np.diff(best, prepend=-np.inf) != 0
    return tuple(zip(simulations[changed].tolist(), best[changed].tolist(), strict=True))


def _standing(method: str, trials: list[Trial], sign: int) -> MethodResult:
    values = [trial.value for trial in trials if trial.value is not None]
    return MethodResult(
        method=method,
        feasible=len(values),
        best=max(values, key=lambda value: sign * value, default=None),
        mean=mean(values) if values else None,
        worst=min(values, key=lambda value: sign * value, default=None),
        deviation=stdev(values) if len(values) > 1 else None,
        trials=tuple(trials),
    )
