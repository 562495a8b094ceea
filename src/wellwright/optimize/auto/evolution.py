"""The global half of `auto`: breed many candidates, and pay for those that a model ranks first."""

from collections import deque
from collections.abc import Callable

import numpy as np
from numpy.random import Generator

from wellwright.optimize.auto.population import Population
from wellwright.optimize.auto.surrogate import Surrogate
from wellwright.optimize.auto.variation import Variation
from wellwright.optimize.blackbox import Indices, Points, Vector
from wellwright.optimize.subproblem import Subproblem

BROOD = 8
"""The candidates that are bred for each one that is paid for."""
MEMORY = 200
"""The latest points that the model learns from, besides the population."""
LEAST_SHARE = 0.3
"""The part of each batch that is shared evenly among the operators, whatever their success."""
DECAY = 0.9
TRAINING_EFFORT, TUNING_EFFORT, MOST_ITERATIONS = 2000, 4000, 16
"""Divided by the budget, the iterations on the surrogate in a batch: more for fewer points."""
BREEDING_EFFORT, MOST_GENERATIONS = 6000, 8
"""Likewise, the generations that are bred on the surrogate alone, if wells move or take turns."""
INFEASIBLE_BUDGET = 300
"""Until a point is feasible, a search iterates as much as one with this budget."""


class Evolution:
    def __init__(self, problem: Subproblem, population: Population, rng: Generator) -> None:
        self.problem, self.population, self.rng = problem, population, rng
        self.metric = population.metric
        self.variation = Variation(self.metric, rng)
        self.operators = self.variation.operators()
        self.surrogate = Surrogate(problem.archive, self.metric)
        self._can_tune = bool(self.metric.guide.parts) and self.metric.continuous.any()
        self._gains = np.full(len(self.operators), 0.1)
        self._trials = np.ones(len(self.operators))
        self._parentage: deque[tuple[Indices, Indices]] = deque()
        """The children's parents and operators, for each batch that awaits its results."""

    def propose(self, count: int) -> Points:
        """Up to `count` new points, each the most promising of a brood."""
        archive, members = self.problem.archive, self.population.rows
        if not count:
            self._parentage.append((members[:0], members[:0]))
            return archive.x[:0]
        restorations = count // 2 if self._can_tune and not archive.has_feasible else 0
        count -= restorations
        # Spare broods stand in for those that are all rejected or known.
        broods = count + count // 4 + 1
        selection_pressure = 3.0 if self.population.has_niches else 1.0
        ranks = (len(members) * self.rng.random(broods) ** selection_pressure).astype(np.intp)
        used = self.rng.choice(len(self.operators), broods, p=self._shares())
        candidates = self._breed(archive.x[members[ranks]], used)
        self._fit_surrogate()
        chosen = self._first_of_each_brood(candidates)[:count]
        self._parentage.append((members[ranks[chosen // BROOD]], used[chosen // BROOD]))
        children = self._bred_on(candidates[chosen])
        children = self._tuned(children, self._predicted_shortfall, TUNING_EFFORT)
        children = np.vstack([children, self._restorations(restorations)])
        return self.metric.align(children, archive.x[members[0]])

    def learn(self, rows: Indices) -> None:
        """Credit each operator with what its children gained on their parents."""
        parents, used = self._parentage.popleft()
        population, rows = self.population, rows[: len(parents)]
        succeeded = (rows >= 0) & (self.problem.archive.h[rows] < np.inf)
        members = population.shortfall(population.merit_of(population.rows))
        gains = population.merit_of(parents[succeeded]) - population.merit_of(rows[succeeded])
        joins = population.shortfall(population.merit_of(rows[succeeded])) <= members.max()
        gains = np.sqrt(np.maximum(gains.max(axis=1), 0.0) * joins)
        size = len(self.operators)
        self._gains = DECAY * self._gains + np.bincount(used[succeeded], gains, size)
        self._trials = DECAY * self._trials + np.bincount(used, minlength=size)

    def _shares(self) -> Vector:
        rates = self._gains / (self._trials + 1) + 1e-300
        return LEAST_SHARE / len(rates) + (1 - LEAST_SHARE) * rates / rates.sum()

    def _breed(self, parents: Points, used: Indices) -> Points:
        # A brood shares its parent, operator and size, or the model would favour timid changes.
        sizes = np.repeat(self.rng.random((len(parents), 1)), BROOD, axis=0)
        children, used = np.repeat(parents, BROOD, axis=0), np.repeat(used, BROOD)
        self.variation.mates = self.problem.archive.x[self.population.rows]
        for number, operator in enumerate(self.operators):
            if (its := used == number).any():
                children[its] = operator(children[its], sizes[its])
        return repaired(self.problem, children, self.rng)

    def _iterations(self, effort: int) -> int:
        budget = self.problem.driver.budget
        if not self.problem.archive.has_feasible:
            budget = min(budget, max(INFEASIBLE_BUDGET, self.problem.driver.evaluated))
        return int(np.clip(round(effort / budget), 1, MOST_ITERATIONS)) if self._can_tune else 0

    def _restorations(self, count: int) -> Points:
        """The least infeasible points, tuned to meet the limits at any cost to the objective."""
        archive = self.problem.archive
        if not count:
            return archive.x[:0]
        closest = archive.x[np.argsort(archive.h, kind="stable")[:count]]
        return self._tuned(closest, self._predicted_violation, 2 * TUNING_EFFORT)

    def _fit_surrogate(self) -> None:
        archive = self.problem.archive
        latest = np.arange(max(archive.size - MEMORY, 0), archive.size)
        rows = np.union1d(self.population.rows, self.problem.inside(latest))
        self.surrogate.fit(rows, self._iterations(TRAINING_EFFORT))

    def _predicted_shortfall(self, points: Points) -> Vector:
        return self.population.shortfall(self.population.merit(*self.surrogate(points)))

    def _screened_shortfall(self, points: Points) -> Vector:
        rejected = self.problem.driver.box.screen(points, self.problem.mode) > 0
        return np.where(rejected, np.inf, self._predicted_shortfall(points))

    def _predicted_violation(self, points: Points) -> Vector:
        return self.population.excess(self.surrogate(points)[1])

    def _bred_on(self, points: Points) -> Points:
        """The best descendant of each, by the surrogate. A better pattern is often several changes
        away, and the guide's features let the surrogate see that far."""

        def breed(parents: Points) -> Points:
            used = self.rng.choice(len(self.operators), len(parents), p=self._shares())
            return self._breed(parents, used)

        generations = min(round(BREEDING_EFFORT / self.problem.driver.budget), MOST_GENERATIONS)
        generations *= self.metric.has_integer_parts
        return self._improved(points, breed, self._screened_shortfall, generations)

    def _tuned(self, points: Points, predict: Callable[[Points], Vector], effort: int) -> Points:
        """Tune the continuous decisions on the surrogate alone, which steers to the limits too."""

        def shift(parents: Points) -> Points:
            sizes = self.rng.random((len(parents) * BROOD, 1))
            tries = self.variation.mutate_continuous(np.repeat(parents, BROOD, axis=0), sizes)
            return self.problem.space.project(tries)

        return self._improved(points, shift, predict, self._iterations(effort))

    def _improved(
        self,
        points: Points,
        broods_of: Callable[[Points], Points],
        predict: Callable[[Points], Vector],
        generations: int,
    ) -> Points:
        if not (count := len(points)) or not generations:
            return points
        best = points
        for _ in range(generations):
            tries = broods_of(best)
            tries[::BROOD] = best
            best = tries[
                BROOD * np.arange(count) + predict(tries).reshape(count, -1).argmin(axis=1)
            ]
        # Several may have run into one corner, or into a point that is known.
        unseen = np.isin(np.arange(count), self.problem.driver.unseen(best, self.problem.mode))
        return np.where(unseen[:, None], best, points)

    def _first_of_each_brood(self, candidates: Points) -> Indices:
        problem, scores = self.problem, self._screened_shortfall(candidates)
        order = np.argsort(scores.reshape(-1, BROOD), axis=1, kind="stable")
        order += BROOD * np.arange(len(order))[:, None]
        chosen = np.empty(0, dtype=np.intp)
        # A key costs more than a prediction, so the runners-up get theirs only if they are needed.
        for places in (order[:, :1], order[:, 1:]):
            waiting = places[~np.isin(np.arange(len(order)), chosen // BROOD)].ravel()
            trying = np.concatenate([chosen, waiting[scores[waiting] < np.inf]])
            trying = trying[problem.driver.unseen(candidates[trying], problem.mode)]
            chosen = trying[np.unique(trying // BROOD, return_index=True)[1]]
        return chosen


def repaired(problem: Subproblem, points: Points, rng: Generator) -> Points:
    points = problem.space.project(points)
    repair = problem.driver.box.guide.repair
    return problem.space.project(repair(points, rng)) if repair and len(points) else points
