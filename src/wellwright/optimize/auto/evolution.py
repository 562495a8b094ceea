"""The global half of `auto`: breed many candidates, and pay for those that a model ranks first."""

from collections import deque
from collections.abc import Callable

import numpy as np
from numpy.random import Generator

from wellwright.optimize.auto.breeding import Breeder
from wellwright.optimize.auto.population import Population
from wellwright.optimize.auto.surrogate import Surrogate
from wellwright.optimize.blackbox import Indices, Points, Vector
from wellwright.optimize.problem import Problem

LITTER = 8
"""The candidates that are bred for each one that is paid for."""
MEMORY = 200
"""The latest points that the model learns from, besides the population."""
LEAST_SHARE = 0.3
"""The part of each batch that is shared evenly among the operators, whatever their record."""
FORGETTING = 0.9
LESSONS, POLISHES, MOST_ROUNDS = 2000, 4000, 16
"""Divided by the budget, the rounds of each in a batch: the fewer the points, the more thought."""
URGENCY = 1000
"""Until a point is feasible, a search thinks as hard as one with this budget."""


class Evolution:
    def __init__(self, problem: Problem, population: Population, rng: Generator) -> None:
        self.problem, self.population, self.rng = problem, population, rng
        self.terrain = population.terrain
        self.breeder = Breeder(self.terrain, rng)
        self.operators = self.breeder.operators()
        self.surrogate = Surrogate(problem.record, self.terrain)
        self._can_polish = bool(self.terrain.guide.parts) and self.terrain.continuous.any()
        self._gains = np.full(len(self.operators), 0.1)
        self._trials = np.ones(len(self.operators))
        self._pedigrees: deque[tuple[Indices, Indices]] = deque()
        """The children's parents and operators, for each batch that awaits its results."""

    def propose(self, count: int) -> Points:
        """Up to `count` new points, each the most promising of a litter."""
        record, members = self.problem.record, self.population.rows
        rescues = count // 4 if self._can_polish and not record.has_feasible else 0
        count -= rescues
        # Spare litters stand in for those that are all rejected or known.
        litters = count + count // 4 + 1
        ranks = (len(members) * self.rng.random(litters) ** self._pressure()).astype(np.intp)
        used = self.rng.choice(len(self.operators), litters, p=self._shares())
        candidates = self._breed(record.x[members[ranks]], used)
        self._fit_surrogate()
        chosen = self._first_of_each_litter(candidates)[:count]
        self._pedigrees.append((members[ranks[chosen // LITTER]], used[chosen // LITTER]))
        children = self._polished(candidates[chosen], self._guess_shortfall, self._rounds(POLISHES))
        return self.terrain.align(
            np.vstack([children, self._rescues(rescues)]), record.x[members[0]]
        )

    def learn(self, rows: Indices) -> None:
        """Credit each operator with what its children gained on their parents."""
        parents, used = self._pedigrees.popleft()
        population, rows = self.population, rows[: len(parents)]
        sound = (rows >= 0) & (self.problem.record.h[rows] < np.inf)
        members = population.shortfall(population.merit_of(population.rows))
        gains = population.merit_of(parents[sound]) - population.merit_of(rows[sound])
        joins = population.shortfall(population.merit_of(rows[sound])) <= members.max()
        gains = np.sqrt(np.maximum(gains.max(axis=1), 0.0) * joins)
        size = len(self.operators)
        self._gains = FORGETTING * self._gains + np.bincount(used[sound], gains, size)
        self._trials = FORGETTING * self._trials + np.bincount(used, minlength=size)

    def _pressure(self) -> float:
        """The power that tilts the choice of parents towards the first members."""
        return 3.0 if self.population.has_niches else 1.0

    def _shares(self) -> Vector:
        rates = self._gains / (self._trials + 1) + 1e-300
        return LEAST_SHARE / len(rates) + (1 - LEAST_SHARE) * rates / rates.sum()

    def _breed(self, parents: Points, used: Indices) -> Points:
        # A litter shares its parent, operator and size, or the model would favour timid changes.
        sizes = np.repeat(self.rng.random((len(parents), 1)), LITTER, axis=0)
        children, used = np.repeat(parents, LITTER, axis=0), np.repeat(used, LITTER)
        self.breeder.mates = self.problem.record.x[self.population.rows]
        for number, operator in enumerate(self.operators):
            if (its := used == number).any():
                children[its] = operator(children[its], sizes[its])
        return repaired(self.problem, children, self.rng)

    def _rounds(self, effort: int) -> int:
        budget = self.problem.driver.limit
        if not self.problem.record.has_feasible:
            budget = min(budget, max(URGENCY, self.problem.driver.evaluated))
        return int(np.clip(round(effort / budget), 1, MOST_ROUNDS)) if self._can_polish else 0

    def _rescues(self, count: int) -> Points:
        """The least infeasible points, tuned to meet the limits at any cost to the objective."""
        record = self.problem.record
        if not count:
            return record.x[:0]
        closest = record.x[np.argsort(record.h, kind="stable")[:count]]
        return self._polished(closest, self._guess_violation, self._rounds(2 * POLISHES))

    def _fit_surrogate(self) -> None:
        record = self.problem.record
        latest = np.arange(max(record.size - MEMORY, 0), record.size)
        rows = np.union1d(self.population.rows, latest[record.h[latest] < np.inf])
        self.surrogate.fit(rows, self._rounds(LESSONS))

    def _guess_shortfall(self, points: Points) -> Vector:
        return self.population.shortfall(self.population.merit(*self.surrogate(points)))

    def _guess_violation(self, points: Points) -> Vector:
        return self.population.excess(self.surrogate(points)[1])

    def _polished(self, points: Points, guess: Callable[[Points], Vector], rounds: int) -> Points:
        """Tune the settings on the model alone, which also steers a new layout to its limits."""
        if not (count := len(points)) or not rounds:
            return points
        polished = points
        for _ in range(rounds):
            sizes = self.rng.random((count * LITTER, 1))
            tries = self.breeder.tune(np.repeat(polished, LITTER, axis=0), sizes)
            tries[::LITTER] = polished
            tries = self.problem.space.project(tries)
            best = guess(tries).reshape(count, LITTER).argmin(axis=1)
            polished = tries[LITTER * np.arange(count) + best]
        # Several may have run into one corner, or into a point that is known.
        novel = np.isin(np.arange(count), self.problem.driver.novel(polished, self.problem.mode))
        return np.where(novel[:, None], polished, points)

    def _first_of_each_litter(self, candidates: Points) -> Indices:
        problem, scores = self.problem, self._guess_shortfall(candidates)
        scores[problem.driver.box.screen(candidates, problem.mode) > 0] = np.inf
        order = np.argsort(scores.reshape(-1, LITTER), axis=1, kind="stable")
        order += LITTER * np.arange(len(order))[:, None]
        chosen = np.empty(0, dtype=np.intp)
        # A key costs more than a guess, so the runners-up get theirs only if they are needed.
        for places in (order[:, :1], order[:, 1:]):
            waiting = places[~np.isin(np.arange(len(order)), chosen // LITTER)].ravel()
            trying = np.concatenate([chosen, waiting[scores[waiting] < np.inf]])
            trying = trying[problem.driver.novel(candidates[trying], problem.mode)]
            chosen = trying[np.unique(trying // LITTER, return_index=True)[1]]
        return chosen


def repaired(problem: Problem, points: Points, rng: Generator) -> Points:
    points = problem.space.project(points)
    repair = problem.driver.box.guide.repair
    return problem.space.project(repair(points, rng)) if repair and len(points) else points
