"""What a search tells its caller, on the way and at the end."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from wellwright.errors import RunError
from wellwright.optimize.blackbox import Points, Vector


class EveryPointFailedError(RunError):
    """The start and the whole batch after it failed. The black box knows why."""


class Evaluation(NamedTuple):
    """A point with whole values that was evaluated and did not fail."""

    x: Vector
    f: Vector
    """One entry per objective."""
    c: Vector
    violation: float
    accurate: bool

    @property
    def feasible(self) -> bool:
        return self.violation == 0


class Progress(NamedTuple):
    """The state of a search after a batch."""

    simulations: int
    batches: int
    f: tuple[float, ...]
    """The least feasible value of each objective, else the values of the least infeasible point.
    Infinite while there is no point. Cheap values count."""
    violation: float


class Combination(NamedTuple):
    """One setting of the categorical decisions, and the best that `exhaustive` found for it."""

    categories: tuple[int, ...]
    best: Evaluation | None
    """None if every point was rejected or failed, or the budget ended first."""


@dataclass(frozen=True)
class SearchResult:
    best: Evaluation | None
    """The best feasible point, else the least infeasible; of a front, the compromise. It is
    accurate unless the search was interrupted. None if every point was rejected or failed."""
    closest_rejected: Vector | None
    """The rejected point of least violation, for when there is no `best`."""
    front: tuple[Evaluation, ...]
    """For several objectives, the feasible nondominated points, by rising first objective."""
    filter: tuple[Evaluation, ...]
    """The infeasible points that none dominates in violation and first objective, by rising
    violation, as the search saw them."""
    ranking: tuple[Combination, ...]
    """From `exhaustive`: every combination, best first."""
    history: tuple[Progress, ...]
    """One entry per batch."""
    x: Points
    """(m, n): every point that did not fail, at the accuracy of the search."""
    f: NDArray[np.float64]
    """(m, objectives): their objectives."""
    c: NDArray[np.float64]
    """(m, k): their limits."""
    pieces: NDArray[np.float64]
    """(m, q): the smoothest form of those that the box gives."""
    simulations: int
    batches: int
    failures: int
    rejections: int
    stop_reason: str
    """A key of `STOP_REASONS`."""
    estimated: bool = False
    """Whether the search simulated its points on only some realizations. Its figures are then
    estimates, and so is `best` if the budget was too small for a final refinement."""


STOP_REASONS = {
    "budget": "The budget is spent.",
    "minutes": "The time is up.",
    "converged": "The steps have shrunk below their tolerance.",
    "stalled": "The method has stopped finding new points.",
    "rejections": "Too many points in a row were rejected without being evaluated.",
    "iterations": "The method has made all its iterations.",
    "nodes": "Branch and bound has reached its cap on nodes.",
    "complete": "Every subproblem is solved.",
    "interrupted": "The search was interrupted.",
}
