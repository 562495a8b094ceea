"""What a search needs to know of the thing that it minimizes."""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass
from typing import Final, NamedTuple, Protocol, TypeAlias

import numpy as np
from numpy.random import Generator
from numpy.typing import ArrayLike, NDArray

Vector: TypeAlias = NDArray[np.float64]
"""One point, of shape (n,)."""
Points: TypeAlias = NDArray[np.float64]
"""One point per row, of shape (m, n)."""
Mask: TypeAlias = NDArray[np.bool_]
Indices: TypeAlias = NDArray[np.intp]

# A mode says how a point is evaluated. The name of a relaxation is a mode too.
CHEAP: Final = "cheap"
ACCURATE: Final = "accurate"
FIRST_STAGE: Final = "first-stage"
STEP_DECIMALS: Final = 9  # so that three steps of 0.1 read 0.3


@dataclass(frozen=True)
class Space:
    """The bounds and the kind of each decision. Build one with `Space.of`."""

    lower: Vector
    upper: Vector
    integer: Mask
    """Takes whole values. True of the categorical decisions too."""
    categorical: Mask
    """Its whole values name alternatives."""
    relaxable: Mask
    """Categorical, and a value between two categories has a meaning under a relaxation."""
    second_stage: Mask
    """Left to a fixed rule by the first stage of `sequential`."""
    first_stage_rule: bool = True
    """Whether the box has such a rule. If not, the first stage holds them at their start."""
    step: Vector | float = 0.0
    """Where it is above 0, a decision takes only its multiples above the lower bound."""
    turns: Mask | bool = False
    """Integers from 1 that together give an order: the lowest comes first."""

    @classmethod
    def of(
        cls,
        lower: ArrayLike,
        upper: ArrayLike,
        integer: ArrayLike = False,
        categorical: ArrayLike = False,
        relaxable: ArrayLike | None = None,
        second_stage: ArrayLike | None = None,
        step: ArrayLike = 0.0,
        turns: ArrayLike = False,
    ) -> "Space":
        """By default every categorical decision relaxes, and the continuous ones come second."""
        low, high = np.array(lower, dtype=float), np.array(upper, dtype=float)

        def mask(marks: ArrayLike) -> Mask:
            return np.broadcast_to(np.asarray(marks, dtype=bool), low.shape).copy()

        whole = mask(integer) | mask(categorical)
        return cls(
            lower=np.where(whole, np.ceil(low), low),
            upper=np.where(whole, np.floor(high), high),
            integer=whole,
            categorical=mask(categorical),
            relaxable=mask(categorical if relaxable is None else relaxable),
            second_stage=mask(~whole if second_stage is None else second_stage),
            step=np.asarray(step, dtype=float),
            turns=mask(turns),
        )

    @property
    def size(self) -> int:
        return len(self.lower)

    @property
    def span(self) -> Vector:
        return self.upper - self.lower

    @property
    def free(self) -> Mask:
        return self.upper > self.lower

    @property
    def granularity(self) -> Vector:
        """The least change of each decision: 0 for one that takes any value."""
        return np.maximum(self.step, self.integer)

    def project(self, points: Points) -> Points:
        """The nearest points inside the bounds, whole where they must be (eq. 2.4)."""
        inside = np.clip(points, self.lower, self.upper)
        if np.any(self.step):
            steps = np.rint((inside - self.lower) / np.where(self.step, self.step, 1.0))
            nearest = np.round(self.lower + steps * self.step, STEP_DECIMALS)
            inside = np.where(self.step, np.clip(nearest, self.lower, self.upper), inside)
        # Adding zero turns -0.0 into 0.0, so that equal points have equal bytes.
        return np.where(self.integer, np.rint(inside), inside) + 0.0

    def sample(self, count: int, rng: Generator) -> Points:
        """Uniform points, in which the two end values of an integer get their full share."""
        margin = 0.5 * self.granularity
        return self.project(
            rng.uniform(self.lower - margin, self.upper + margin, (count, self.size))
        )


class Outcomes(NamedTuple):
    """The values of m points. A point whose `f` or `c` is not finite has failed."""

    f: NDArray[np.float64]
    """(m, objectives), to be minimized."""
    c: NDArray[np.float64]
    """(m, k), met at or below zero, and scaled as in equations 2.6 and 2.7."""
    pieces: NDArray[np.float64] | None = None
    """(m, q), scaled like `c`. A limit that is the largest of several values has kinks, which
    local models cannot follow. Given those values, `auto` models them in place of `c`. Every
    limit that depends on a continuous decision should then be among them."""


class Part(NamedTuple):
    """Decisions that describe one thing, and so move, mutate and are inherited together."""

    decisions: Indices
    kind: Hashable
    """Parts of one kind list like decisions in like order, and exchanging them changes nothing."""


@dataclass(frozen=True)
class SearchGuide:
    """Knowledge that `auto` may use, all of it optional. The published methods ignore it.

    Each function draws only on the generator that it is handed. The driver projects what comes
    back onto the space.
    """

    parts: tuple[Part, ...] = ()
    starts: Callable[[int, Generator], Points] | None = None
    """That many promising and varied points."""
    repair: Callable[[Points, Generator], Points] | None = None
    """Each point, or if the screen would reject it, a near one that has a better chance."""
    moves: Callable[[Points, Generator], Points] | None = None
    """Each point after one change that an expert might try."""
    in_use: Callable[[Vector], Mask] | None = None
    """Which decisions have an effect at this point."""
    features: Callable[[Points], Points] | None = None
    """A row of numbers for each point, in any units, in which the outcomes may be smooth."""
    series: tuple[Indices, ...] = ()
    """The decisions that are one control at successive times, in that order."""
    features_by_realization: Callable[[Points, Indices], NDArray[np.float64]] | None = None
    """(points, features, realizations), which tell how each of those will differ from the rest."""


class BlackBox(Protocol):
    """The thing to minimize. Every method below is a pure function of its arguments.

    Points always have all n decisions, lie inside the bounds and are whole where they must be.
    Only under a relaxation may the relaxable decisions lie between categories. In `FIRST_STAGE`
    the box ignores the second-stage decisions, and follows a fixed rule in their place.
    """

    @property
    def space(self) -> Space: ...

    @property
    def starts(self) -> Points:
        """One or more points, which are evaluated first."""

    @property
    def objectives(self) -> int:
        """One to four."""

    @property
    def cost(self) -> int:
        """The simulations that one point takes from the budget, in any mode."""

    @property
    def lanes(self) -> int:
        """How many points are evaluated in the time of one. It must not depend on the workers."""

    @property
    def approximate(self) -> bool:
        """Whether `CHEAP` differs from `ACCURATE`. If not, `CHEAP` is never asked for."""

    @property
    def guide(self) -> SearchGuide: ...

    def keys(self, points: Points, mode: str) -> Sequence[bytes]:
        """A key per point. Points with equal keys have equal outcomes, and are evaluated once."""

    def screen(self, points: Points, mode: str) -> Vector:
        """The violation (eq. 2.5) of the limits that cost nothing to check, of shape (m,).

        A point above zero is rejected, and never reaches `evaluate`.
        """

    def evaluate(self, points: Points, mode: str) -> Outcomes:
        """Evaluate a batch. An exception ends the search and reaches its caller."""

    def hand_over(self, point: Vector) -> Vector:
        """The point with its second-stage decisions as near as can be to the first stage's rule."""
