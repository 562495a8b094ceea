"""An evolution strategy that follows ranks where a function is rugged, and a model where smooth.

Each generation tests the model: trust is the rank correlation of its predictions with the values
that come back. As trust grows, the model has more say in the distribution's mean, shape and size.
"""

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from wellwright.optimize.auto.gaussian import Frame, Gaussian
from wellwright.optimize.auto.kriging import Kriging
from wellwright.optimize.auto.trust_region import MEMORY
from wellwright.optimize.blackbox import Indices, Mask, Points, Vector
from wellwright.optimize.subproblem import Subproblem

FEWEST_POINTS = 6
"""In a generation. Smaller batches take one in parts."""
MOST_DATA = 150
FIRST_TRUST, TRUST_RATE = 0.6, 0.25
MOVES, BENDS, RESIZES, LINGERS = (0.1, 0.6), (0.3, 0.7), (0.4, 0.7), (0.35, 0.6)
"""The trust at which the model begins to do each of these, and that at which it does so fully."""
RADIUS, USUAL_STEP = 2.5, 1.5
"""The model's longest step, in lengths of a drawn one; and the step, in deviations, to size for."""
DAMPINGS = np.array([0.03, 0.1, 0.3, 0.6, 1, 2, 4, 10, 30, 1e9])[:, None]
FIRST_WIDTH, MOST_DECADES, GENERATIONS_PER_DECADE = 0.25, 4, 30
"""Ranks alone can wander for ever, so the width has a ceiling that falls over the allowance."""
INTEGER_DEVIATION = 0.25
"""The least, in whole steps, so that an integer's neighbours are still tried."""


class Strategy:
    def __init__(
        self,
        problem: Subproblem,
        rng: Generator,
        start: Vector,
        moving: Mask,
        spread: NDArray[np.float64],
        known: Indices,
        allowance: float,
    ) -> None:
        """`spread` is the first covariance, in shares of each range. The model learns from the
        `known` rows and all later ones, and the run is paced to end within `allowance` points.
        """
        self._problem, self._archive, self._rng = problem, problem.archive, rng
        self._start, self._moving, self.whole = start, moving, problem.space.integer[moving]
        # An integer's range reaches half a step beyond its end values, to give them their share.
        self._lower = problem.space.lower[moving] - self.whole / 2
        self._span = problem.space.span[moving] + self.whole
        least = INTEGER_DEVIATION * self.whole / self._span
        self.gaussian = Gaussian(self._unit(start), spread, least)
        self._model, self._trust, self._informed = Kriging(), FIRST_TRUST, False
        self._known, self._began, self._allowance = known, self._archive.size, allowance
        self._drawn, self._predicted = np.empty((0, len(least))), np.empty(0)
        self._rows = np.empty(0, dtype=np.intp)
        """Those of the drawn points that have been evaluated."""
        self._leaders: list[int] = []
        """The best row of each generation that had one."""
        self.row: int | None = None
        """The best of them."""
        self.generations = self.idle_generations = 0
        self.variation = np.inf
        """By how much the objective still varies, and so about how much more it may fall."""

    @property
    def progress(self) -> float:
        return (self._archive.size - self._began) / self._allowance

    @property
    def reach(self) -> float:
        """The largest deviation of a continuous decision, as a share of its range."""
        return float(self.gaussian.deviations[~self.whole].max(initial=0.0))

    def propose(self, most: int) -> Points:
        if len(self._rows) == len(self._drawn):
            self._draw(max(most, FEWEST_POINTS))
        return self._points(self._drawn[len(self._rows) :][:most])

    def learn(self, rows: Indices) -> None:
        self._rows = rows = np.append(self._rows, rows)
        if len(rows) < len(self._drawn):
            return
        f, h = self._archive.f[:, 0], np.where(rows < 0, np.inf, self._archive.h[rows])
        order = np.lexsort((f[rows], h))
        self.gaussian.update(self._drawn[order])
        if self._informed:
            self._trust += TRUST_RATE * (self._agreement(order) - self._trust)
        self.generations += 1
        self.idle_generations += 1
        if not len(feasible := rows[order][h[order] == 0]):
            return
        self._leaders.append(leader := int(feasible[0]))
        if self.row is None or f[leader] < f[self.row]:
            self.row, self.idle_generations = leader, 0
        values = f[self._leaders[-4:]]
        # Points with other integers stay far behind, however well the run has settled.
        if not self.whole.any():
            values = np.append(values, f[[self.row, feasible[len(feasible) // 2]]])
        self.variation = float(values.max()) - float(values.min())

    def _agreement(self, order: Indices) -> float:
        """Spearman's correlation, without the model's own point, which would flatter it."""
        gaps = np.argsort(order[order > 0]) - np.argsort(np.argsort(self._predicted[1:]))
        return float(1 - 6 * (gaps @ gaps) / (len(gaps) ** 3 - len(gaps)))

    def _say(self, ramp: tuple[float, float]) -> float:
        share = (self._trust - ramp[0]) / (ramp[1] - ramp[0])
        return min(max(share, 0.0), 1.0) if self._informed else 0.0

    def _draw(self, count: int) -> None:
        """A generation: the model's best point, then a sample."""
        gaussian, frame = self.gaussian, self.gaussian.frame
        self._fit(frame)
        if say := self._say(BENDS):
            gaussian.bend(self._model.curvature(np.zeros(gaussian.size)), say / 2)
        best = gaussian.mean
        if say := self._say(MOVES):
            best = self._model_minimum(frame)
            gaussian.mean = gaussian.mean + say * (best - gaussian.mean)
            ratio = np.clip(np.linalg.norm(frame.steps(best)) / USUAL_STEP, 0.2, 3.0)
            gaussian.resize(ratio ** (self._say(RESIZES) / 2))
        if not self.whole.all():
            decades = min(self._allowance / count / GENERATIONS_PER_DECADE, MOST_DECADES)
            ceiling = FIRST_WIDTH * 0.1 ** (decades * min(self.progress, 1.0) ** 2)
            if (excess := gaussian.width(~self.whole) / ceiling) > 1:
                gaussian.resize(excess ** (self._say(LINGERS) - 1))
        self._drawn = np.vstack([best, gaussian.sample(count - 1, self._rng)])
        self._predicted, self._rows = self._predict(frame, self._drawn), self._rows[:0]

    def _fit(self, frame: Frame) -> None:
        archive = self._archive
        latest = np.arange(max(self._began, archive.size - MEMORY), archive.size)
        rows = np.append(self._known[-MEMORY:], latest)
        rows = rows[(archive.x[rows] == self._start)[:, ~self._moving].all(axis=1)]
        steps = frame.steps(self._unit(archive.x[rows]))
        near = np.argsort((steps * steps).sum(axis=1), kind="stable")[:MOST_DATA]
        f = archive.f[rows[near], 0]
        succeeded = f[f < np.inf]
        self._informed = len(succeeded) > self.gaussian.size + 1
        # A failed point counts as the worst, which keeps the model's steps away from it.
        f = np.minimum(f, succeeded.max(initial=-np.inf))
        self._model.fit(steps[near], np.clip(f, -1e60, 1e60))

    def _model_minimum(self, frame: Frame) -> Vector:
        """A few damped Newton steps within a radius. The last holds the integers, now rounded."""
        best, radius = frame.origin, RADIUS * np.sqrt(self.gaussian.size)
        for last in (False, False, True):
            if last:
                best = np.where(self.whole, self._unit(self._points(best[None]))[0], best)
            step = frame.steps(best)
            slope = self._model.slopes(step[None])[0]
            held = np.where(frame.inverse @ slope > 0, best == 0, best == 1) | (last & self.whole)
            if held.all():
                continue
            ways = np.linalg.qr(frame.axes[:, held], "complete")[0][:, held.sum() :]
            bends, axes = np.linalg.eigh(ways.T @ self._model.curvature(step) @ ways)
            axes = ways @ axes
            damped = np.abs(bends) + DAMPINGS * np.linalg.norm(slope @ axes) / radius + 1e-300
            steps = step - (slope @ axes / damped) @ axes.T
            steps *= radius / np.maximum(np.linalg.norm(steps, axis=1, keepdims=True), radius)
            tries = np.where(held, best, np.clip(frame.points(steps), 0.0, 1.0))
            best = tries[self._predict(frame, tries).argmin()]
        return best

    def _predict(self, frame: Frame, unit: Points) -> Vector:
        return self._model(frame.steps(self._unit(self._points(unit))))

    def _unit(self, points: Points) -> Points:
        return (points[..., self._moving] - self._lower) / self._span

    def _points(self, unit: Points) -> Points:
        points = np.tile(self._start, (len(unit), 1))
        # Round-off must not leave a point on a bound just short of it.
        upper = self._problem.space.upper[self._moving]
        points[:, self._moving] = np.where(unit < 1, self._lower + unit * self._span, upper)
        return self._problem.space.project(points)
