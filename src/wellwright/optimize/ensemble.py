"""A black box whose figures are statistics over realizations, which it can simulate one by one."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Protocol, runtime_checkable

import numpy as np

from wellwright.optimize.blackbox import BlackBox, Indices, Outcomes, Points, Vector
from wellwright.optimize.statistic import Floats, Statistic

NEARLY_BINDING = 0.02


@dataclass(frozen=True)
class Ensemble:
    """A point's *outputs* on one realization are its `f`, `c` and `pieces` in one row. A *table*
    has them for every realization, as (..., outputs, realizations)."""

    weights: Vector
    objectives: tuple[Statistic, ...]
    limits: tuple[Statistic, ...] = ()
    limit_of_piece: tuple[int, ...] = ()
    """A limit with no pieces is the same on every realization."""

    @property
    def size(self) -> int:
        return len(self.weights)

    @property
    def first_piece(self) -> int:
        return len(self.objectives) + len(self.limits)

    @property
    def outputs(self) -> int:
        return self.first_piece + len(self.limit_of_piece)

    @property
    def has_tails(self) -> bool:
        """Whether a few realizations decide some figure, so that it pays to know which."""
        return bool(self.limit_of_piece) or any(each.kind != "mean" for each in self.objectives)

    def pieces_by_limit(self) -> Iterator[tuple[int, Statistic, Indices]]:
        """Of each limit that has pieces: its output, its statistic and their outputs."""
        for limit in dict.fromkeys(self.limit_of_piece):
            pieces = self.first_piece + np.flatnonzero(np.equal(self.limit_of_piece, limit))
            yield len(self.objectives) + limit, self.limits[limit], pieces

    def outcomes(self, tables: Floats) -> Outcomes:
        """From (m, outputs, realizations). A point with an output that is not finite fails."""
        failed = np.asarray(~np.isfinite(tables).all(axis=(1, 2)))
        tables = np.where(failed[:, None, None], 0.0, tables)
        figures: Floats = np.empty(tables.shape[:2])
        for output, statistic in enumerate((*self.objectives, *self.limits)):
            figures[:, output] = statistic.of(tables[:, output], self.weights)
        for _, statistic, columns in self.pieces_by_limit():
            figures[:, columns] = statistic.of(tables[:, columns], self.weights)
        f, c, pieces = np.split(figures, [len(self.objectives), self.first_piece], axis=1)
        return Outcomes(np.where(failed[:, None], np.inf, f), c, pieces)

    def influence(self, draws: Floats) -> Vector:
        """How much hangs on each realization, given likely tables of one point."""
        total = np.zeros(self.size)
        for output, statistic in enumerate(self.objectives):
            total += statistic.slopes(draws[:, output], self.weights).mean(axis=0)
        for output, statistic, _ in self.pieces_by_limit():
            binds = statistic.of(draws[:, output], self.weights) > -NEARLY_BINDING
            total += (binds[:, None] * statistic.slopes(draws[:, output], self.weights)).mean(0)
        return total


@runtime_checkable
class EnsembleBox(BlackBox, Protocol):
    @property
    def ensemble(self) -> Ensemble:
        """It has `cost` realizations, which may be just one."""

    def evaluate_each(self, points: Points, realizations: Indices) -> Outcomes:
        """Each point on its own realization, in the mode `CHEAP`, for one simulation each."""
