"""Which cells of a column are joined across gaps and inactive cells, by the items of PINCH."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from wellwright.deck.geology.cells import Cells
from wellwright.deck.geology.dialects import follows_eclipse
from wellwright.deck.geology.multipliers import FaceMultipliers
from wellwright.deck.geometry import TOUCHING, Indices
from wellwright.deck.syntax.numbers import Floats
from wellwright.deck.syntax.source import Deck


class Pinch(NamedTuple):
    given: bool  # without PINCH nothing is joined across an inactive cell
    thickness: float  # an inactive cell up to this thick is passed over
    any_minpv: bool  # so is a cell that MINPV removed, however thick
    widest_gap: float
    in_series: bool  # the cells between add their resistance
    least_multz: bool  # the smallest MULTZ on the way counts, not that of the upper cell


def read_pinch(deck: Deck) -> Pinch:
    record = deck.record("PINCH").at_most(5)
    in_series = record.choice(4, ("TOPBOT", "ALL"), "TOPBOT") == "ALL"
    return Pinch(
        given=deck.last("PINCH") is not None,
        thickness=record.amount(1, 0.001) if deck.last("PINCH") else 0.0,
        any_minpv=record.choice(2, ("GAP", "NOGAP"), "GAP") == "GAP",
        widest_gap=record.amount(3, 1e20),
        in_series=in_series,
        least_multz=record.choice(5, ("TOP", "ALL"), "TOP") == "ALL" and not in_series,
    )


class VerticalPairs(NamedTuple):
    """Each active cell that has another below it in its column, with the next one down."""

    upper: Indices
    lower: Indices
    layer: int  # the cells in one
    gaps: Floats  # (4, pairs): between the two, on each pillar

    @classmethod
    def of(cls, cells: Cells) -> "VerticalPairs":
        nx, ny, nz = cells.grid.shape
        by_column = np.arange(nx * ny * nz).reshape(nz, -1).T.ravel()
        stacked = by_column[cells.grid.active[by_column]]
        in_one_column = np.diff(stacked) % (nx * ny) == 0
        return cls.between(cells, stacked[:-1][in_one_column], stacked[1:][in_one_column])

    @classmethod
    def between(cls, cells: Cells, upper: Indices, lower: Indices) -> "VerticalPairs":
        nx, ny, _ = cells.grid.shape
        top, bottom = cells.geometry.depths.reshape(2, 4, -1)
        return cls(upper, lower, nx * ny, top[:, lower] - bottom[:, upper])

    @property
    def adjacent(self) -> NDArray[np.bool_]:
        return self.lower - self.upper == self.layer

    @property
    def touching(self) -> NDArray[np.bool_]:
        return self.gaps.max(axis=0) <= TOUCHING

    def any_between(self, marked: NDArray[np.bool_]) -> NDArray[np.bool_]:
        so_far = marked.reshape(-1, self.layer).cumsum(axis=0).ravel()
        return so_far[self.lower - self.layer] > so_far[self.upper]


def joined(deck: Deck, cells: Cells, pairs: VerticalPairs) -> NDArray[np.bool_]:
    pinch = read_pinch(deck)
    thin = cells.measures.spans[2, 2] <= pinch.thickness
    passable = thin | (cells.too_small & pinch.any_minpv & pinch.given)
    narrow = pairs.gaps.min(axis=0) < pinch.widest_gap
    bridged = narrow & ~pairs.any_between(~passable)
    if not follows_eclipse(deck) and not pairs.touching.all():
        # Flow looks for no gap beneath a cell whose top is sealed, or lies on one passed over.
        sealed = FaceMultipliers(deck, cells).of_side("MULTZ-")[pairs.upper] == 0
        passed_over = np.pad((thin | cells.too_small) & ~cells.grid.active, (pairs.layer, 0))
        narrow &= ~sealed & ~passed_over[pairs.upper]
        bridged &= ~(sealed & pinch.in_series)
    across = pinch.given & (pairs.touching | bridged)
    return np.where(pairs.adjacent, pairs.touching | narrow, across)


def flat_in_series(deck: Deck, cells: Cells) -> int:
    """How many connections of item 4 Flow gets wrong, as they cross a cell with no thickness.

    It divides by that thickness, and mostly drops the connection. Where the cells touch and a
    PERMZ or MULTZ between them is zero, it takes no notice of the cells between.
    """
    if not read_pinch(deck).in_series or deck.last("NONNC"):
        return 0
    pairs, tight = VerticalPairs.of(cells), cells.grid.permeability[:, 2] == 0
    wrong = np.where(
        pairs.any_between(tight),
        pairs.touching & pairs.any_between(cells.properties["MULTZ"] != 1),
        pairs.any_between(cells.measures.volume == 0),
    )
    return int(np.count_nonzero(joined(deck, cells, pairs) & wrong))
