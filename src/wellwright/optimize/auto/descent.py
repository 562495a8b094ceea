"""The local half of `auto`: steps on quadratic models of the objective and each limit."""

from typing import NamedTuple

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from wellwright.optimize.auto.steps import best_step
from wellwright.optimize.auto.terrain import Terrain
from wellwright.optimize.blackbox import Indices, Points, Vector
from wellwright.optimize.local_model import LocalModel
from wellwright.optimize.record import Record

FIRST_RADIUS, LARGEST_RADIUS, LAST_RADIUS = 0.1, 0.4, 1e-7
"""Shares of each decision's range."""
MEMORY = 1500
"""The latest points among which a model looks for its data."""
MOST_DATA = 130
MOST_DECISIONS = 80
"""The cost of a step grows with the cube of this. A larger space is descended a block at a time."""
MOST_ITERATIONS = 80


class Aim(NamedTuple):
    """Minimize one objective, keeping the other, if there is one, at or below a cap."""

    objective: int = 0
    cap: float | None = None

    def outputs(self, record: Record, rows: Indices) -> NDArray[np.float64]:
        """The objective, then the limits."""
        f = record.f[rows]
        capped = [] if self.cap is None else [f[:, 1 - self.objective] - self.cap]
        return np.column_stack([f[:, self.objective], record.pieces[rows], *capped])


class Descent:
    """A trust region around one row of the record."""

    def __init__(
        self,
        record: Record,
        terrain: Terrain,
        rng: Generator,
        row: int,
        aim: Aim,
        radius: float = FIRST_RADIUS,
    ) -> None:
        self.record, self.terrain, self.space, self.rng = record, terrain, terrain.space, rng
        self.row, self.aim, self.radius = row, aim, radius
        self.iterations = 0
        self.shape = np.ones(self.space.size)
        self.promise = np.inf
        """What the last model expected to gain within the radius."""
        self.slopes: NDArray[np.float64] | None = None
        """(decisions, outputs), per unit of each decision: what earlier models have learned."""
        self.moving = self._choose_moving()

    @property
    def finished(self) -> bool:
        spent = self.radius < LAST_RADIUS or self.iterations >= MOST_ITERATIONS
        return spent or not self.moving.any()

    def move_to(self, row: int) -> None:
        """Go on from another point, with the slopes as a first guess."""
        self.row, self.iterations = row, 0
        self.radius = max(self.radius, FIRST_RADIUS / 2)
        self.moving = self._choose_moving()

    def propose(self, most: int) -> Points:
        """A few steps of different lengths, and probes where the model has seen least."""
        self.iterations += 1
        self._fit()
        blind = self._blind_directions()
        known = self.slopes is not None or len(blind) <= len(self._scale) // 2
        known = known or self.iterations * most > 2 * len(self._scale)
        steps = self._steps() if known else []
        self._step_count = min(len(steps), max(most - 1, 1))
        probes = self._probes(blind, most - self._step_count)
        self._informed = len(blind) <= len(self._scale) // 3
        self._proposed = np.array([*steps[: self._step_count], *probes])
        if known:
            self._remember_slopes()
        points = np.tile(self.record.x[self.row], (len(self._proposed), 1))
        points[:, self.moving] += self._proposed * self._scale
        return points

    def learn(self, rows: Indices) -> None:
        """Move to the best of the proposals, and set the radius by how well the model foresaw."""
        sound = np.flatnonzero((rows >= 0) & (self.record.h[rows] < np.inf))
        here = self._merit(self._model.at_centre[None])[0]
        gains = np.full(len(rows), -np.inf)
        gains[sound] = here - self._merit(self.aim.outputs(self.record, rows[sound]))
        best = int(np.argmax(gains))
        if gains[best] > 0:
            self.row = int(rows[best])
        if not self._step_count:
            self.radius *= 1.0 if len(sound) else 0.5
            return
        steps = self._proposed[: self._step_count]
        best = int(np.argmax(gains[: len(steps)]))
        expected = here - self._merit(self._model(steps[[best]]))[0]
        length = np.abs(steps[best, ~self._whole]).max(initial=0.0)
        if gains[best] > max(0.3 * expected, 0.0):
            self.radius = min(self.radius * np.clip(2 * length, 0.4, 2.0), LARGEST_RADIUS)
            if length > 0:
                self.shape[self.moving] *= np.clip(3 * np.abs(steps[best]) / length, 0.6, 1.0)
                self.shape[self.moving] *= np.where(np.abs(steps[best]) > 0.9 * length, 1.3, 1.0)
                self.shape = np.clip(self.shape / self.shape[self.moving].max(), 0.03, 1.0)
        else:
            self.radius *= 0.5 if self._informed else 0.9

    def _choose_moving(self) -> NDArray[np.bool_]:
        terrain = self.terrain
        # A guide's parts have moves of their own for their integers, along which models fail.
        modelled = terrain.continuous | (terrain.ordinal & (self.space.span > 2))
        moving = terrain.continuous if terrain.guide.parts else modelled
        moving = moving & terrain.in_use(self.record.x[[self.row]])[0]
        moving[self.rng.permutation(np.flatnonzero(moving))[MOST_DECISIONS:]] = False
        return moving

    def _fit(self) -> None:
        record, space, centre = self.record, self.space, self.record.x[self.row]
        self._whole = space.integer[self.moving]
        self._scale = np.maximum((self.radius * self.shape * space.span)[self.moving], self._whole)
        self._low = np.maximum((space.lower - centre)[self.moving] / self._scale, -1.0)
        self._high = np.minimum((space.upper - centre)[self.moving] / self._scale, 1.0)
        rows = np.arange(max(record.size - MEMORY, 0), record.size)
        held = self.terrain.in_use(centre[None])[0] & ~self.moving
        latest = record.x[rows[0] :]
        rows = rows[(latest[:, held] == centre[held]).all(axis=1) & (record.h[rows] < np.inf)]
        steps = (record.x[rows] - centre)[:, self.moving] / self._scale
        lengths = np.linalg.norm(steps, axis=1)
        size = len(self._scale)
        most = min((size + 1) * (size + 4) // 2, MOST_DATA)
        # A crowd at the centre must not push out the points that span the region.
        crowd = np.flatnonzero((lengths > 1e-3) & (lengths < 0.5))[-(most // 3) :]
        around = np.flatnonzero((lengths >= 0.5) & (lengths < 1e3))
        near = np.append(crowd, around[np.argsort(lengths[around], kind="stable")])[:most]
        self._model = LocalModel(
            steps[near],
            self.aim.outputs(record, rows[near]),
            self.aim.outputs(record, np.array([self.row]))[0],
            bend=float(np.clip(3 * self.radius, 0.05, 0.5)),
            slopes=None if self.slopes is None else self.slopes[self.moving] * self._scale[:, None],
        )
        self._ranges = self._model.ranges()

    def _remember_slopes(self) -> None:
        if self.slopes is None:
            self.slopes = np.zeros((self.space.size, self._model.slopes.shape[1]))
        self.slopes[self.moving] = self._model.slopes / self._scale[:, None]

    def _blind_directions(self) -> Points:
        """The directions in which no near point lies, the emptiest first."""
        steps = self._model.steps
        squares = (steps**2).sum(axis=1, keepdims=True)
        weighted = steps / np.sqrt(np.maximum(squares, 1) * (1 + (squares / self._reach) ** 3))
        # The jitter turns the basis of an empty subspace at random.
        jitter = self.rng.standard_normal((len(self._scale),) * 2)
        seen, directions = np.linalg.eigh(weighted.T @ weighted + 1e-9 * jitter @ jitter.T)
        return directions.T[seen < 0.03]

    @property
    def _reach(self) -> float:
        return 3 * np.sqrt(len(self._scale))

    def _probes(self, blind: Points, count: int) -> Points:
        size = len(self._scale)
        extra = self.rng.standard_normal((1 + size // 4, size))
        directions = np.vstack([blind, extra])[:count]
        probes = 0.6 * directions / np.abs(directions).max(axis=1, keepdims=True)
        # At a bound, a probe turns round.
        probes = np.where((probes < self._low) | (probes > self._high), -probes, probes)
        return np.clip(probes, self._low, self._high)

    def _steps(self) -> list[Vector]:
        model, low, high, whole = self._model, self._low, self._high, self._whole
        steps = []
        if whole.any():
            relaxed = best_step(model, low, high).step * self._scale
            rounded = np.floor(relaxed + self.rng.uniform(0.1, 0.9, len(low))) / self._scale
            fixed = np.where(whole, rounded, low), np.where(whole, rounded, high)
            if rounded[whole].any():
                steps.append(best_step(model, *fixed, 1e-3, relaxed / self._scale).step)
            low, high = low * ~whole, high * ~whole
        bold, self._price = best_step(model, low, high, 1e-3)
        self.promise = float(model.at_centre[0] - model(bold)[0])
        if len(bold) > 15:
            return [*steps, bold, bold / 2]
        length = max(np.abs(bold).max(), 1e-3)
        box = np.maximum(low, -length / 2), np.minimum(high, length / 2)
        return [*steps, bold, best_step(model, *box, 0.01 * length, bold / 2).step]

    _price = 1.0

    def _merit(self, outputs: NDArray[np.float64]) -> Vector:
        """The objective plus the price of the worst limit, both measured in radii."""
        radii = outputs / self._ranges
        return radii[:, 0] + self._price * radii[:, 1:].max(axis=1, initial=0.0)
