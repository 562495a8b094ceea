"""Simulates for every method alike, counts what it spends, and keeps its score."""

import time
from pathlib import Path

import numpy as np

import wellwright
from benchmarks.store import rounded
from wellwright.case.loaded import load_case
from wellwright.optimize.blackbox import CHEAP
from wellwright.optimize.dominance import nondominated, spread

CHECKPOINTS = (50, 100, 150, 200, 300, 400, 500, 600, 800, 1000, 1500, 2000, 2500, 3000, 4000)
CHECKPOINTS += (5000, 6000, 7000, 8000, 9000, 10_000)
MOST_ON_A_FRONT = 200


class Referee:
    """As in a run's budget, rejected and repeated plans are free, and each realization counts."""

    def __init__(self, path: Path, budget: int) -> None:
        self.case = wellwright.load(path, engine="builtin", workers=1)
        self.loaded = load_case(path)
        self.problem, self.budget = self.loaded.problem, budget
        # This loads the compiled engine before the clock starts.
        self.limits = self.case.evaluate(self.case.start)[1].shape[1]
        self._known: dict[bytes, tuple[np.ndarray, np.ndarray]] = {}
        self._values: list[np.ndarray] = []
        self._seconds: list[float] = []
        self._started = time.process_time()

    @property
    def plans_left(self) -> int:
        return self.budget // self.problem.cost - len(self._values)

    def evaluate(self, points: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """As `Case.evaluate`, with a column of `f` for each objective."""
        points = self.problem.space.project(points)
        keys = self.problem.keys(points, CHEAP)
        new = {key: row for row, key in enumerate(keys) if key not in self._known}
        if new:
            plans = points[[*new.values()]]
            f, c = self.case.evaluate(plans)
            f = f.reshape(len(plans), -1)
            self._known.update(zip(new, zip(f, c, strict=True), strict=True))
            simulated = self.problem.screen(plans, CHEAP) == 0
            self.note(f[simulated], c[simulated])
        f, c = zip(*(self._known[key] for key in keys), strict=True)
        return np.array(f), np.array(c)

    def note(self, f: np.ndarray, c: np.ndarray) -> None:
        """Score simulated plans, as far as the budget reaches."""
        values = np.where((c <= 0).all(axis=1, keepdims=True), -f, -np.inf)[: self.plans_left]
        self._values.extend(values)
        self._seconds.extend([time.process_time() - self._started] * len(values))

    def score(self) -> dict:
        """The curve's rows are simulations, CPU seconds and the best feasible first objective."""
        values, cost = np.array(self._values), self.problem.cost
        best = np.maximum.accumulate(values[:, 0])
        feasible = np.flatnonzero(best > -np.inf)
        curve = []
        for simulations in sorted({*(n for n in CHECKPOINTS if n < self.budget), self.budget}):
            last = min(simulations // cost, len(best)) - 1
            curve.append([simulations, round(self._seconds[last], 1), rounded(best[last])])
        score = {"feasible_at": int(feasible[0] + 1) * cost if len(feasible) else None}
        return score | {"curve": curve} | ({"front": _front(values)} if values[0].size > 1 else {})


def _front(values: np.ndarray) -> list[list[float | None]]:
    front = values[nondominated(-values)]
    return [[*map(rounded, point)] for point in front[np.sort(spread(-front, MOST_ON_A_FRONT))]]
