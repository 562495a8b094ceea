"""Ways to make a new point from a good one. Each takes parents and sizes, a row for each child.

A size, between 0 and 1, says how bold the change is.
"""

from collections.abc import Callable
from typing import TypeAlias

import numpy as np
from numpy.random import Generator

from wellwright.optimize.auto.metric import DistanceMetric
from wellwright.optimize.blackbox import Mask, Points

Operator: TypeAlias = Callable[[Points, Points], Points]


class Variation:
    def __init__(self, metric: DistanceMetric, rng: Generator) -> None:
        self.metric, self.space, self.rng = metric, metric.space, rng
        self.mates = np.empty((0, self.space.size))
        """The population, best first."""

    def operators(self) -> list[Operator]:
        """Those that suit this space."""
        metric, moves = self.metric, self.metric.guide.moves
        suited: list[tuple[object, Operator]] = [
            (metric.parts > 1, self.recombine),
            (True, self.differential),
            (True, self.resample),
            (metric.ordinal.any(), self.mutate_integers),
            (metric.continuous.any(), self.mutate_continuous),
            (metric.categorical.any(), self.mutate_categories),
            (moves, lambda parents, _: moves(parents, self.rng) if moves else parents),
        ]
        return [operator for suits, operator in suited if suits]

    def recombine(self, parents: Points, sizes: Points) -> Points:
        """Take some parts from a mate."""
        mates = self._mates(len(parents))
        return np.where(self._some_parts(parents, self.space.free, sizes / 2), mates, parents)

    def differential(self, parents: Points, sizes: Points) -> Points:
        """Differential evolution: towards a leader, and along the difference of two members."""
        count = len(parents)
        leaders = self.mates[self.rng.integers(len(self.mates) // 5 + 1, size=count)]
        direction = leaders - parents + self._mates(count) - self._mates(count)
        moving = self._some_parts(parents, self.space.free, self.rng.random((count, 1)) + sizes)
        moved = np.where(self.space.categorical, leaders, parents + (0.2 + 0.6 * sizes) * direction)
        return np.where(moving, moved, parents)

    def resample(self, parents: Points, sizes: Points) -> Points:
        """Start one part afresh. If it has integers, its other decisions are kept."""
        resampled = self._some_parts(parents, self.space.free, 0 * sizes)
        whole = resampled & self.space.integer
        resampled = np.where(whole.any(axis=1, keepdims=True), whole, resampled)
        return np.where(resampled, self.space.sample(len(parents), self.rng), parents)

    def mutate_integers(self, parents: Points, sizes: Points) -> Points:
        """Move the integers of a part or two, by anything from one step to a fifth of the range."""
        moving = self._some_parts(parents, self.metric.ordinal, sizes / self.metric.parts)
        reach = np.maximum(0.2 * self.space.span, 1.0) ** sizes**2
        return parents + moving * reach * self.rng.standard_normal(parents.shape)

    def mutate_continuous(self, parents: Points, sizes: Points) -> Points:
        """Shift continuous decisions: one by one, a part as one, and like ones of all parts."""
        metric, count = self.metric, len(parents)
        alone, by_part, by_place = self.rng.standard_normal((3, *parents.shape))
        shift = alone
        if metric.guide.parts:
            mix = np.sqrt(self.rng.dirichlet([0.5, 0.5, 0.5], count).T)[..., None]
            patterns = alone, by_part[:, metric.part_of], by_place[:, metric.place_in_part]
            shift = (mix * patterns).sum(axis=0)
        moving = self._some_parts(parents, metric.continuous, self.rng.random((count, 1)))
        return parents + moving * shift * self.space.span * 0.3 * 0.05 ** (1 - sizes)

    def mutate_categories(self, parents: Points, sizes: Points) -> Points:
        """Change the category of a part or two."""
        space = self.space
        moving = self._some_parts(parents, self.metric.categorical, sizes / self.metric.parts)
        offsets = 1 + np.floor(self.rng.random(parents.shape) * space.span)
        switched = space.lower + (parents - space.lower + offsets) % (space.span + 1)
        return np.where(moving, switched, parents)

    def _mates(self, count: int) -> Points:
        return self.mates[self.rng.integers(len(self.mates), size=count)]

    def _some_parts(self, parents: Points, among: Mask, share: Points) -> Mask:
        """Of the decisions `among`: those of one part that is in use, and a share of the others."""
        part_of = self.metric.part_of
        draws = self.rng.random((len(parents), self.metric.parts))[:, part_of]
        usable = np.where(among & self.metric.in_use(parents), draws, np.inf)
        return among & ((draws < share) | (draws == usable.min(axis=1, keepdims=True)))
