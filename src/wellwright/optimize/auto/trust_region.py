"""A box around one point, the model that is fitted there, and what the model has yet to see."""

from typing import NamedTuple

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from wellwright.optimize.archive import Archive
from wellwright.optimize.blackbox import Indices, Mask, Points, Space, Vector
from wellwright.optimize.local_model import LocalModel

MEMORY = 1500
"""The latest points among which a model looks for its data."""
MOST_DATA = 130
ROUND_OFF = 1e-11


class Scalarization(NamedTuple):
    """Minimize one objective with any others under caps (epsilon-constraint)."""

    objective: int = 0
    caps: Vector | None = None
    """One for each objective. That of the minimized one is not used."""

    def outputs(self, archive: Archive, rows: Indices) -> NDArray[np.float64]:
        """The objective, then the limits."""
        f, pieces = archive.clipped(rows)
        capped = [] if self.caps is None else [np.delete(f - self.caps, self.objective, axis=1)]
        return np.column_stack([f[:, self.objective], pieces, *capped])


class TrustRegion:
    """Steps have an entry for each moving decision, and reach the side of the box at 1."""

    def __init__(self, space: Space, centre: Vector, moving: Mask, radii: Vector) -> None:
        """`radii` are shares of each decision's range. Each can always move by its least change."""
        self.space, self.centre, self.moving = space, centre, moving
        self.whole = space.integer[moving]
        self.scale = np.maximum(radii * space.span, space.granularity)[moving]
        self.low = np.maximum((space.lower - centre)[moving] / self.scale, -1.0)
        self.high = np.minimum((space.upper - centre)[moving] / self.scale, 1.0)
        self.size = len(self.scale)

    def points(self, steps: Points) -> Points:
        points = np.tile(self.centre, (len(steps), 1))
        points[:, self.moving] += steps * self.scale
        # A step onto a bound misses it by round-off, and a plan would read 1500.00000000005 psi.
        for bound in (self.space.lower, self.space.upper):
            onto = self.moving & (np.abs(points - bound) < ROUND_OFF * self.space.span)
            points = np.where(onto, bound, points)
        return points

    def neighbours(self, archive: Archive, held: Mask) -> tuple[Indices, Points]:
        """The nearest rows that agree with the centre in the `held` decisions, and their steps."""
        first = max(archive.size - MEMORY, 0)
        agree = (archive.x[first:, held] == self.centre[held]).all(axis=1)
        rows = first + np.flatnonzero(agree & (archive.h[first:] < np.inf))
        steps = (archive.x[rows] - self.centre)[:, self.moving] / self.scale
        lengths = np.linalg.norm(steps, axis=1)
        most = min((self.size + 1) * (self.size + 4) // 2, MOST_DATA)
        # A crowd at the centre must not push out the points that span the region.
        crowd = np.flatnonzero((lengths > 1e-3) & (lengths < 0.5))[-(most // 3) :]
        around = np.flatnonzero((lengths >= 0.5) & (lengths < 1e3))
        near = np.append(crowd, around[np.argsort(lengths[around], kind="stable")])[:most]
        return rows[near], steps[near]

    def unsampled_directions(self, model: LocalModel, rng: Generator) -> Points:
        """The directions in which the model has no near point, the emptiest first."""
        squares = (model.steps**2).sum(axis=1, keepdims=True)
        remoteness = 1 + (squares / (3 * np.sqrt(self.size))) ** 3
        weighted = model.steps / np.sqrt(np.maximum(squares, 1) * remoteness)
        # The jitter turns the basis of an empty subspace at random.
        jitter = rng.standard_normal((self.size, self.size))
        seen, directions = np.linalg.eigh(weighted.T @ weighted + 1e-9 * jitter @ jitter.T)
        return directions.T[seen < 0.03]

    def probes(self, directions: Points) -> Points:
        steps = 0.6 * directions / np.abs(directions).max(axis=1, keepdims=True)
        # At a bound, a probe turns round.
        steps = np.where((steps < self.low) | (steps > self.high), -steps, steps)
        return np.clip(steps, self.low, self.high)


def without_outliers(
    steps: Points, changes: NDArray[np.float64], outlier: float
) -> NDArray[np.float64]:
    """Changes cut to `outlier` times the usual steepness, as a pole or a jump would ruin a fit."""
    if not len(steps):
        return changes
    lengths = np.linalg.norm(steps, axis=1, keepdims=True)
    reach = lengths + lengths**2
    usual = np.quantile(np.abs(changes) / reach, 0.4, axis=0)
    most = np.where(usual > 0, outlier * usual * reach, np.inf)
    return np.clip(changes, -most, most)
