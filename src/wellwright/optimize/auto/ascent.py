"""The ascent of the controls: perturb them on a few realizations, and step on a model of all.

It is a stochastic gradient method, like StoSAG (Fonseca et al. 2017), whose gradient comes from a
model that remembers every simulation. Steps and perturbations start level, and get finer in time.
"""

from collections.abc import Callable
from functools import partial

import numpy as np
from numpy.random import Generator

from wellwright.optimize.archive import violation
from wellwright.optimize.auto.ensemble_model import EnsembleModel
from wellwright.optimize.auto.ensemble_step import ensemble_step, retreat
from wellwright.optimize.auto.timescales import Timescales
from wellwright.optimize.blackbox import Indices, Mask, Points, Vector
from wellwright.optimize.ensemble import EnsembleBox
from wellwright.optimize.local_model import one_thread
from wellwright.optimize.statistic import Floats
from wellwright.optimize.subproblem import Subproblem

MANY_PERIODS = 8
POINTS_PER_DECISION = 15
"""What an ascent takes, in points on every realization, unless that is most of the budget."""
FIRST_RADIUS, LAST_RADIUS = 0.2, 0.06
"""The size of the perturbations and of a step, as a share of each range."""
GROUP, GROUP_WITH_TAILS = 8, 4
"""The perturbations in a batch that share a realization, one of which goes to its offset."""
SIMULATIONS_PER_KNOT = 4
LEAST_BATCH, MOST_BATCHES = 16, 80
MEMORY, ESTIMATED = 800, 128
"""The latest simulations that the model learns from, and whose plans get estimates."""
CAUTION = 1.0
"""The standard errors by which the last step stays inside the limits."""
DRAWS, OPTIMISM = 32, 2.0
"""Realizations are chosen by so many guesses, at so many times the model's errors."""
PATIENCE = 3


def climbed(problem: Subproblem, starts: Points, rng: Generator, batch: int | None) -> Points:
    """The top of an ascent of each objective, if the problem suits one, and then the starts.

    It must have only controls, and realizations or many periods.
    """
    driver, box, space = problem.driver, problem.driver.box, problem.space
    many = box.cost > 1 or max(map(len, box.guide.series), default=0) >= MANY_PERIODS
    only_controls = not (space.free & (space.integer | ~space.second_stage)).any()
    if not (many and only_controls and isinstance(box, EnsembleBox)):
        return starts
    enough = POINTS_PER_DECISION * int(space.free.sum()) * box.cost

    def end(objective: int) -> int:
        if box.objectives > 1:
            return min(enough, driver.allowed // (2 * box.objectives)) * (objective + 1)
        return driver.allowed if driver.allowed < 2 * enough else enough

    tops = [
        Ascent(problem, space.free, objective, partial(end, objective), rng).run(starts, batch)
        for objective in range(box.objectives)
    ]
    if driver.race:
        driver.forget_estimates()
    return np.vstack([*tops, starts])


class Ascent:
    def __init__(
        self,
        problem: Subproblem,
        moving: Mask,
        objective: int,
        end: Callable[[], int],
        rng: Generator,
    ) -> None:
        """It ends when the search has spent `end()` simulations, which may grow with its budget."""
        driver, box = problem.driver, problem.driver.box
        assert isinstance(box, EnsembleBox)
        self._problem, self._driver, self._ensemble = problem, driver, box.ensemble
        self._objective, self._end, self._rng = objective, end, rng
        self._began = driver.simulations
        timescales = Timescales(box.guide.series, moving)
        self._decisions, self._bases = timescales.decisions, list(timescales.bases())
        self._model = EnsembleModel(timescales, self._ensemble)
        self._x = np.empty((0, problem.space.size))
        self._realizations = np.empty(0, dtype=np.intp)
        self._outputs = np.empty((0, self._ensemble.outputs))

    def run(self, starts: Points, batch: int | None) -> Vector:
        """`batch` counts points on every realization. Returns the top."""
        driver, ensemble = self._driver, self._ensemble
        centre, idle = self._best_start(starts), 0
        if centre is None:
            return starts[0]
        if ensemble.has_tails and ensemble.size > 1 and self._spent < self._whole:
            # One simulation of each realization shows which of them lie in the tails.
            count = min(self._whole // 3, self._whole - self._spent, ensemble.size)
            self._simulate(
                self._perturbed(centre, count), self._rng.permutation(ensemble.size)[:count]
            )
        while idle < PATIENCE:
            with one_thread():
                self._fit()
                centre = self._stepped(centre)
                self._estimate(centre)
            if self._end() == driver.allowed:
                driver.await_budget()
            if (spent := self._spent) >= self._whole:
                break
            size = min(batch * ensemble.size if batch else self._batch_size(), self._whole - spent)
            points = self._perturbed(centre, size)
            if ensemble.size == 1 or ensemble.limit_of_piece:
                points[0] = self._problem.space.project(centre)
            with one_thread():
                realizations = self._most_telling(centre, size)
            self._simulate(points, realizations)
            idle = idle + 1 if self._spent == spent else 0
        return self._problem.space.project(centre)

    @property
    def _spent(self) -> int:
        return self._driver.simulations - self._began

    @property
    def _whole(self) -> int:
        return max(self._end() - self._began, 1)

    @property
    def _sound(self) -> Mask:
        return np.asarray(np.isfinite(self._outputs).all(axis=1))

    def _batch_size(self) -> int:
        if self._whole < 8 * LEAST_BATCH:
            return 4 * max(self._whole // 32, 1)
        return LEAST_BATCH * max(round(self._whole / (MOST_BATCHES * LEAST_BATCH)), 1)

    def _radius(self) -> float:
        return FIRST_RADIUS * (LAST_RADIUS / FIRST_RADIUS) ** min(self._spent / self._whole, 1)

    def _basis(self) -> Floats:
        affordable = [b for b in self._bases if SIMULATIONS_PER_KNOT * b.shape[1] <= self._spent]
        return (affordable or self._bases[:1])[-1]

    def _best_start(self, starts: Points) -> Vector | None:
        """They meet on the same few realizations. A lone one meets level plans from the guide."""
        ensemble, draw = self._ensemble, self._driver.box.guide.starts
        if len(starts) == 1 and draw:
            drawn = draw(self._batch_size() - 1, self._rng)
            starts = np.vstack([starts, self._problem.space.project(drawn)])
        starts = starts[: self._whole]
        count = int(np.clip(self._whole // (20 * len(starts)), 1, min(ensemble.size, 4)))
        each = np.argsort(self._rng.exponential(size=ensemble.size) / ensemble.weights)[:count]
        outputs = self._simulate(np.tile(starts, (count, 1)), np.repeat(each, len(starts)))
        means = outputs.reshape(count, len(starts), -1).mean(axis=0)
        broken = violation(means[:, len(ensemble.objectives) : ensemble.first_piece])
        order = np.lexsort((means[:, self._objective], broken))
        return next((starts[row] for row in order if np.isfinite(means[row]).all()), None)

    def _unit(self, points: Points) -> Points:
        space = self._problem.space
        return (points - space.lower)[..., self._decisions] / space.span[self._decisions]

    def _moved(self, centre: Vector, shifts: Points) -> Points:
        space, points = self._problem.space, np.tile(centre, (len(shifts), 1))
        points[:, self._decisions] += shifts * space.span[self._decisions]
        return np.clip(points, space.lower, space.upper)

    def _perturbed(self, centre: Vector, count: int) -> Points:
        space, basis = self._problem.space, self._basis()
        least = space.granularity[self._decisions] / space.span[self._decisions] / 2
        shapes = self._rng.standard_normal((count, basis.shape[1])) @ basis.T
        return space.project(self._moved(centre, np.maximum(self._radius(), least) * shapes))

    def _most_telling(self, centre: Vector, count: int) -> Indices:
        """A realization for each simulation: those that matter most, and are known least."""
        ensemble, point = self._ensemble, self._unit(centre)
        table, errors = self._model.tables(point[None])[0], self._model.errors(point)
        table, errors = table[: ensemble.first_piece], errors[: ensemble.first_piece]
        draws = table + OPTIMISM * errors * self._rng.standard_normal((DRAWS, *table.shape))
        lots = (
            self._rng.uniform(0.09, 0.1, ensemble.size) * ensemble.weights / ensemble.weights.sum()
        )
        worth = (ensemble.influence(draws) + lots) * (errors.sum(axis=0) + 1e-300)
        group = GROUP_WITH_TAILS if ensemble.has_tails else GROUP
        groups = -(-count // group)
        # A realization's second group is worth a quarter of its first, and so on.
        turns = np.argsort(-worth / np.arange(1, groups + 1)[:, None] ** 2, None, "stable")
        return np.repeat(turns[:groups] % ensemble.size, group)[:count]

    def _simulate(self, points: Points, realizations: Indices) -> Floats:
        """A point that was rejected or failed has outputs that are not finite."""
        if self._ensemble.size > 1:
            outputs = self._driver.evaluate_each(points, realizations)
        else:
            scores, archive = self._problem.evaluate(points), self._problem.archive
            outputs = np.full((len(points), self._ensemble.outputs), np.inf)
            if len(rows := scores.rows[scores.f < np.inf]):
                found = np.hstack([archive.f[rows], archive.c[rows], archive.pieces[rows]])
                outputs[scores.f < np.inf] = found[:, : outputs.shape[1]]
        self._x = np.vstack([self._x, points])[-MEMORY:]
        self._realizations = np.append(self._realizations, realizations)[-MEMORY:]
        self._outputs = np.vstack([self._outputs, outputs])[-MEMORY:]
        return outputs

    def _fit(self) -> None:
        if (sound := self._sound).any():
            points = self._unit(self._x[sound])
            self._model.fit(points, self._realizations[sound], self._outputs[sound])

    def _caution(self) -> float:
        return CAUTION * min(max(2 * self._spent / self._whole - 1, 0.0), 1.0)

    def _stepped(self, centre: Vector) -> Vector:
        point, basis = self._unit(centre), self._basis()
        shift = ensemble_step(
            self._model,
            self._ensemble,
            self._objective,
            point,
            basis,
            self._radius(),
            self._caution(),
            self._rng,
        )
        tried, failed = self._unit(self._x[-ESTIMATED:]), ~self._sound[-ESTIMATED:]
        shift += retreat(tried - np.clip(point + shift, 0, 1), failed, basis, self._radius())
        return self._moved(centre, shift[None])[0]

    def _estimate(self, centre: Vector) -> None:
        """No plan is simulated on every realization, so the search reports the model's figures."""
        if self._ensemble.size > 1:
            latest = self._x[self._sound][-ESTIMATED:]
            points = np.vstack([self._problem.space.project(centre), latest])
            errors = self._model.errors(self._unit(centre))[self._ensemble.first_piece :]
            tables = self._model.tables(self._unit(points), self._caution() * errors)
            self._driver.estimate(points, self._ensemble.outcomes(tables))
