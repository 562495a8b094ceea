"""The numbers by which methods are compared, and the rule for a tie."""

import numpy as np

from benchmarks.studies.setup import Runs
from wellwright.optimize.dominance import scaled
from wellwright.study.compare import hypervolumes

ACCURACY = 0.001  # of a simulation: a smaller difference is a tie even if every seed agrees


def merits(runs: Runs) -> dict[str, list[float | None]]:
    """By method and seed: the NPV in $ million, or the hypervolume. None if nothing is feasible."""
    everything = [run for seeds in runs.values() for run in seeds]
    if everything and "front" in everything[0]:
        values = iter(hypervolumes([[*map(tuple, run["front"])] for run in everything]))
    else:
        values = (run["value"] and run["value"] / 1e6 for run in everything)
    return {label: [next(values) for _ in seeds] for label, seeds in runs.items()}


def feasible(values: list[float | None]) -> list[float]:
    return [value for value in values if value is not None]


def best_place(runs: Runs) -> tuple[str, int]:
    """The method, and the place among its seeds, of the best run."""
    ranked = [
        (merit, label, place)
        for label, values in merits(runs).items()
        for place, merit in enumerate(values)
        if merit is not None
    ]
    return max(ranked)[1:]


def best_run(runs: Runs) -> dict:
    label, place = best_place(runs)
    return runs[label][place]


def spread(values: list[float]) -> float:
    return float(np.std(values, ddof=1)) if len(values) > 1 else 0.0


def lead(ones: list[float], others: list[float]) -> int:
    """1 or −1 if a mean is ahead by more than the larger standard deviation, else 0."""
    if not (ones and others):
        return bool(ones) - bool(others)
    gap = np.mean(ones) - np.mean(others)
    noise = max(spread(ones), spread(others), ACCURACY * abs(np.mean(others)))
    return int(np.sign(gap)) if abs(gap) > noise else 0


def widest_gaps(seeds: list[dict]) -> list[float]:
    """Between neighbours on each front, with both objectives scaled to that front."""
    fronts = [np.array(run["front"]) for run in seeds if len(run["front"]) > 1]
    return [np.hypot(*np.diff(scaled(front), axis=0).T).max() for front in fronts]


def ends(runs: Runs) -> tuple[np.ndarray, np.ndarray]:
    """Of all the fronts together: the best plan in the first objective, and in the second."""
    points = np.array([point for seeds in runs.values() for run in seeds for point in run["front"]])
    return points[np.lexsort(points.T[::-1])[-1]], points[np.lexsort(points.T)[-1]]
