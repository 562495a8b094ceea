"""Simulates for every method alike, counts what it spends, and keeps its score."""

import time
from bisect import bisect_right
from functools import cached_property
from pathlib import Path

import numpy as np

import wellwright
from benchmarks.store import rounded
from wellwright.case.loaded import load_case
from wellwright.optimize.blackbox import CHEAP
from wellwright.optimize.dominance import nondominated, spread
from wellwright.simulators.engine import Engine
from wellwright.workers.box import FieldBox
from wellwright.workers.engines import choose_engines
from wellwright.workers.workers import Workers

CHECKPOINTS = (50, 100, 150, 200, 300, 400, 500, 600, 800, 1000, 1500, 2000, 2500, 3000, 4000)
CHECKPOINTS += (5000, 6000, 7000, 8000, 9000, 10_000)
MOST_ON_A_FRONT = 200


class Referee:
    """As in a run's budget, rejected and repeated plans are free, and each realization counts."""

    def __init__(self, path: Path, budget: int, judges_accurately: bool = False) -> None:
        self._judges_accurately = judges_accurately
        self.case = wellwright.load(path, engine="builtin", workers=1)
        self.loaded = load_case(path)
        self.problem, self.budget, self.spent = self.loaded.problem, budget, 0
        # This loads the compiled engine before the clock starts.
        self.limits = self.case.evaluate(self.case.start, realizations=[0])[1].shape[1]
        self._known: dict[bytes, tuple[np.ndarray, np.ndarray]] = {}
        self._each: dict[tuple[bytes, int], np.ndarray] = {}
        self._values: list[np.ndarray] = []
        self._moments: list[tuple[int, float]] = []  # the simulations and seconds at each value
        self._awarded: float | None = None
        self.leader = self.case.start
        """The best plan that `evaluate_each` has had on all realizations."""
        self._started = time.process_time()

    @property
    def left(self) -> int:
        return self.budget - self.spent

    @property
    def plans_left(self) -> int:
        return self.left // self.problem.cost

    def evaluate_each(self, points: np.ndarray, realizations: np.ndarray) -> np.ndarray:
        """`f` of each point on its own realization. A plan scores once it has been on all."""
        points, cost = self.problem.space.project(points), self.problem.cost
        if cost == 1:
            return self.evaluate(points)[0]
        pairs = list(zip(self.problem.keys(points, CHEAP), realizations.tolist(), strict=True))
        new = {pair: row for row, pair in enumerate(pairs) if pair not in self._each}
        if rows := [*new.values()]:
            with self.workers() as workers:
                box = FieldBox(self.problem, workers)
                f, c, pieces = box.evaluate_each(points[rows], realizations[rows])
            self._each.update(zip(new, np.hstack([f, c, pieces]), strict=True))
            self.spent += len(rows)
        for key, row in {key: row for (key, _), row in new.items()}.items():
            if all((key, each) in self._each for each in range(cost)):
                table = np.array([self._each[key, each] for each in range(cost)]).T
                self._keep(*self.problem.ensemble.outcomes(table[None])[:2])
                if self._values[-1][0] == max(values[0] for values in self._values):
                    self.leader = points[row]
        return np.array([self._each[pair][: self.problem.objectives] for pair in pairs])

    def workers(self) -> Workers:
        return Workers(self._engines, 1)

    @cached_property
    def _engines(self) -> tuple[Engine, ...]:
        return choose_engines(self.loaded.decks, "builtin").engines

    def judge(self, point: np.ndarray) -> None:
        """Score a method by the one plan that it names, simulated outside the budget."""
        self.award(*self.case.evaluate(point, accurate=self._judges_accurately))

    def award(self, f: np.ndarray, c: np.ndarray) -> None:
        self.spent = self.budget
        self._keep(f.reshape(1, -1), c)
        self._awarded = self._values[-1][0]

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
        for row in range(min(len(f), self.plans_left)):
            self.spent += self.problem.cost
            self._keep(f[[row]], c[[row]])

    def _keep(self, f: np.ndarray, c: np.ndarray) -> None:
        self._values.append(np.where((c <= 0).all(), -f[0], -np.inf))
        self._moments.append((self.spent, time.process_time() - self._started))

    def score(self) -> dict:
        """The curve's rows are simulations, CPU seconds and the best feasible first objective."""
        values, (spent, seconds) = np.array(self._values), zip(*self._moments, strict=True)
        best = np.maximum.accumulate(values[:, 0])
        feasible = np.flatnonzero(best > -np.inf)
        curve = []
        for simulations in sorted({*(n for n in CHECKPOINTS if n < self.budget), self.budget}):
            if (last := bisect_right(spent, simulations) - 1) >= 0:
                curve.append([simulations, round(seconds[last], 1), rounded(best[last])])
        if self._awarded is not None:
            curve[-1][-1] = rounded(self._awarded)
        score = {"feasible_at": spent[feasible[0]] if len(feasible) else None}
        return score | {"curve": curve} | ({"front": _front(values)} if values[0].size > 1 else {})


def _front(values: np.ndarray) -> list[list[float | None]]:
    front = values[nondominated(-values)]
    return [[*map(rounded, point)] for point in front[np.sort(spread(-front, MOST_ON_A_FRONT))]]
