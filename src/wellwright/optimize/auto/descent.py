"""The local half of `auto`: steps on quadratic models of the objective and each limit."""

from typing import NamedTuple

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from wellwright.optimize.archive import Archive
from wellwright.optimize.auto.metric import DistanceMetric
from wellwright.optimize.auto.steps import best_step
from wellwright.optimize.auto.trust_region import Scalarization, TrustRegion, without_outliers
from wellwright.optimize.blackbox import Indices, Mask, Points, Vector
from wellwright.optimize.local_model import LocalModel

FIRST_RADIUS, LARGEST_RADIUS, LAST_RADIUS = 0.1, 0.4, 1e-7
"""Shares of each decision's range."""
THINNEST = 0.03
"""The shortest side of a region, against its longest."""
MOST_DECISIONS = 64
"""A step costs the cube of its size, so a larger space is descended one block at a time."""
BLOCK_ITERATIONS = 8
OUTLIER = 30.0
NONSMOOTHNESS = 0.02
"""The share of a change, by variance, that a model of a guided box does not try to explain."""
FEW_DECISIONS = 15
"""Above this size a model takes so many probes that a few more steps cost little."""


class _Proposal(NamedTuple):
    """What was proposed, and on what grounds."""

    region: TrustRegion
    model: LocalModel
    steps: Points
    penalty: float
    informed: bool
    """Whether the model had data in most directions, so that a failure is the radius's fault."""

    def merit(self, outputs: NDArray[np.float64]) -> Vector:
        """The objective plus the penalty of the broken limits, all measured in radii."""
        radii = outputs / self.model.ranges()
        return radii[:, 0] + self.penalty * np.maximum(radii[:, 1:], 0.0).sum(axis=1)

    def gains(self, outputs: NDArray[np.float64]) -> Vector:
        return self.merit(self.model.at_centre[None]) - self.merit(outputs)


class Descent:
    """A trust region that moves from row to row of the archive."""

    _proposal: _Proposal

    def __init__(
        self,
        archive: Archive,
        metric: DistanceMetric,
        rng: Generator,
        row: int,
        goal: Scalarization,
    ) -> None:
        self.archive, self.metric, self.space, self.rng = archive, metric, metric.space, rng
        self.row, self.goal, self.radius = row, goal, FIRST_RADIUS
        self.iterations = 0
        self.predicted_gain = np.inf
        """What the last model expected to gain within the radius."""
        self._limit_error = 0.0
        """By how many radii the limits were worse at a short step than the model said."""
        self._most_violation = self._first_most_violation()
        """The most violation that a move may end in. Merit is measured anew in each region, so
        without this falling bound a descent could drift ever farther outside."""
        self._shape = np.ones(self.space.size)
        self._slopes: NDArray[np.float64] | None = None
        self._moving = self._choose_moving()

    @property
    def finished(self) -> bool:
        below_a_step = self.radius * self.space.span < self.space.step / 8
        return self.radius < LAST_RADIUS or bool(below_a_step[self._moving].all())

    def move_to(self, row: int) -> None:
        """Go on from another point, with the slopes so far as a first guess."""
        distance = np.abs(np.diff(self.metric.unit(self.archive.x[[self.row, row]]), axis=0)).max()
        self.row = row
        self._most_violation = self._first_most_violation()
        self.radius = max(self.radius, min(distance, FIRST_RADIUS) / 2)
        self._moving = self._choose_moving()

    def propose(self, most: int) -> Points:
        """A few steps of different lengths, and probes where the model has seen least."""
        self.iterations += 1
        if self.iterations % BLOCK_ITERATIONS == 0:
            self._moving = self._choose_moving()
        centre = self.archive.x[self.row]
        region = TrustRegion(self.space, centre, self._moving, self.radius * self._shape)
        model = self._fit(region)
        unsampled = region.unsampled_directions(model, self.rng)
        steps, penalty = np.empty((0, region.size)), 1.0
        waited = self.iterations * most > region.size
        if self._slopes is not None or waited or len(unsampled) <= region.size // 2:
            steps, penalty = self._steps(region, model)
            steps = steps[: max(most - 1, 1)]
            self._remember_slopes(region, model)
        informed = len(unsampled) <= region.size // 3
        self._proposal = _Proposal(region, model, steps, penalty, informed)
        spare = self.rng.standard_normal((1 + region.size // 4, region.size))
        probes = region.probes(np.vstack([unsampled, spare])[: most - len(steps)])
        return region.points(np.vstack([steps, probes]))

    def learn(self, rows: Indices) -> None:
        """Move to the best of the proposals, and resize by how well the model foresaw."""
        proposal = self._proposal
        succeeded = (rows >= 0) & (self.archive.h[rows] < np.inf)
        gains = np.full(len(rows), -np.inf)
        gains[succeeded] = proposal.gains(self.goal.outputs(self.archive, rows[succeeded]))
        if self._most_violation == np.inf:
            self._most_violation = self._first_most_violation()
        gains[self.archive.h[rows] > self._most_violation] = -np.inf
        if gains.max() > 0:
            self.row = int(rows[np.argmax(gains)])
        self._most_violation = max(0.9 * self._most_violation, self.archive.h[self.row])
        if not succeeded.any():
            self.radius /= 2
        elif len(proposal.steps):
            if succeeded[0]:
                self._note_limit_error(self.goal.outputs(self.archive, rows[:1])[0])
            best = np.argmax(gains[: len(proposal.steps)])
            expected = proposal.gains(proposal.model(proposal.steps[[best]]))[0]
            if gains[best] > max(0.3 * expected, 0.0):
                self._resize_to(np.abs(proposal.steps[best]))
            else:
                self.radius *= 0.5 if proposal.informed else 0.9

    def _first_most_violation(self) -> float:
        """The centre's violation, or one that is small among the latest points'."""
        latest = self.archive.h[-200:]
        broken = latest[(latest > 0) & (latest < np.inf)]
        small = np.quantile(broken, 0.25, method="lower") if len(broken) else np.inf
        return float(max(self.archive.h[self.row], small))

    def _note_limit_error(self, found: Vector) -> None:
        model = self._proposal.model
        errors = ((found - model(self._proposal.steps[0])) / model.ranges())[1:]
        worst = errors[found[1:] > 0].max(initial=0.0)
        self._limit_error = float(min(max(1.2 * worst, self._limit_error / 3), 0.5))

    def _resize_to(self, reached: Vector) -> None:
        """Take the size and the proportions of a step that went well, as along a thin valley."""
        length = reached[~self._proposal.region.whole].max(initial=0.0)
        self.radius = min(self.radius * np.clip(2 * length, 0.4, 2.0), LARGEST_RADIUS)
        if length > 0:
            stretch = np.where(reached > 0.9 * length, 1.3, np.clip(3 * reached / length, 0.6, 1))
            sides = self._shape[self._moving] * stretch
            self._shape[self._moving] = np.maximum(sides / sides.max(), THINNEST)

    def _choose_moving(self) -> Mask:
        metric = self.metric
        # A guide's parts have moves of their own for their integers, along which models fail.
        modelled = metric.continuous | (metric.ordinal & (self.space.span > 2))
        moving = metric.continuous if metric.guide.parts else modelled
        moving = moving & metric.in_use(self.archive.x[[self.row]])[0]
        moving[self.rng.permutation(np.flatnonzero(moving))[MOST_DECISIONS:]] = False
        return moving

    def _fit(self, region: TrustRegion) -> LocalModel:
        held = self.metric.in_use(region.centre[None])[0] & ~region.moving
        rows, steps = region.neighbours(self.archive, held)
        values = self.goal.outputs(self.archive, rows)
        at_centre = self.goal.outputs(self.archive, np.array([self.row]))[0]
        # The pieces of a guided box are scaled, and a rise from nearly flat is no outlier.
        nonsmoothness, outlier = (NONSMOOTHNESS, 1e4) if self.metric.guide.parts else (0.0, OUTLIER)
        values = at_centre + without_outliers(steps, values - at_centre, outlier)
        guess = None
        if self._slopes is not None:
            guess = self._slopes[region.moving] * region.scale[:, None]
        curvature = float(np.clip(3 * self.radius, 0.05, 0.5))
        noise = nonsmoothness * (steps**2).sum(axis=1)
        return LocalModel(steps, values, at_centre, curvature, noise, guess)

    def _remember_slopes(self, region: TrustRegion, model: LocalModel) -> None:
        """Per unit of each decision, so that they outlast the region."""
        if self._slopes is None:
            self._slopes = np.zeros((self.space.size, len(model.at_centre)))
        self._slopes[region.moving] = model.slopes / region.scale[:, None]

    def _steps(self, region: TrustRegion, model: LocalModel) -> tuple[Points, float]:
        """A short one, one that moves the integers, a full one, and some in between."""
        low, high = region.low * ~region.whole, region.high * ~region.whole
        full, penalty = best_step(model, low, high, margin=1e-3)
        self.predicted_gain = float(model.at_centre[0] - model(full)[0])
        length = max(np.abs(full).max(), 1e-3)
        box = np.maximum(low, -length / 2), np.minimum(high, length / 2)
        short = best_step(model, *box, max(0.01 * length, self._limit_error), full / 2).step
        steps = [short, *self._whole_step(region, model), full]
        if region.size > FEW_DECISIONS:
            steps += [(full + short) / 2, short / 2]
        # Until some point is feasible, the objective can wait.
        return np.array(steps), penalty * (1 if self.archive.has_feasible else 5)

    def _whole_step(self, region: TrustRegion, model: LocalModel) -> list[Vector]:
        """Relax the integers, round them at random, and let the others make up for that."""
        if not region.whole.any():
            return []
        relaxed = best_step(model, region.low, region.high).step
        chance = self.rng.uniform(0.1, 0.9, region.size)
        rounded = np.floor(relaxed * region.scale + chance) / region.scale
        if not rounded[region.whole].any():
            return []
        low, high = (np.where(region.whole, rounded, side) for side in (region.low, region.high))
        return [best_step(model, low, high, margin=1e-3, start=relaxed).step]
