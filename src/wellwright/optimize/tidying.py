"""Finds the tidiest values that cost next to nothing, in a few batches of evaluations."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from math import inf
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from wellwright.optimize.blackbox import Points, Vector
from wellwright.optimize.local_model import LocalModel, one_thread
from wellwright.optimize.rounding import STRICT, Outlook, Rounder, Style

# Digits and reach. Cautious and bold ones alternate, so that a small batch holds both.
LADDER = (
    *((4, STRICT), (3, 0.02), (2, inf), (3, 0.0), (3, 0.1), (4, 0.004), (3, STRICT), (5, STRICT)),
    *((3, inf), (2, 0.1), (4, 0.02), (2, 0.0), (4, 0.0), (4, inf), (4, 0.1), (6, STRICT)),
)
UNLIMITED = ((3, STRICT), (3, 0.02))
RADIUS = 0.05  # of the model, as a share of each range

Judge = Callable[[Points], list[Vector | None]]
"""The outputs of each row of values, or None if that row may not be taken."""


class _Tried(NamedTuple):
    style: Style
    values: Vector
    outputs: Vector


class Tidying:
    """Each batch starts from the tidiest values that have passed so far."""

    def __init__(self, rounder: Rounder, outlook: Outlook, judge: Judge, cautious: bool) -> None:
        """Unless it is `cautious`, as limits call for, it tries three digits before more."""
        self._rungs = LADDER if cautious else sorted(LADDER, key=lambda rung: rung not in UNLIMITED)
        self._rounder, self._outlook, self._judge = rounder, outlook, judge
        self._style = Style(LADDER[-1][0], (STRICT,) * len(rounder.series))
        self._seen = {outlook.values.tobytes()}

    def run(self, sizes: Sequence[int]) -> Vector:
        """Up to four batches: all series alike, each alone, the best together, all alike."""
        passed: list[_Tried] = []
        for turn, size in enumerate(sizes):
            styles = {1: self._each_alone(), 2: _together(passed)}.get(turn, self._ladder())
            passed = self._try(styles, size)
        return self._outlook.values

    def _try(self, styles: Iterable[Style], size: int) -> list[_Tried]:
        clutter = self._rounder.clutter
        to_beat = clutter(self._outlook.values)
        hopeful: dict[bytes, tuple[Style, Vector]] = {}
        doubtful: dict[bytes, tuple[Style, Vector]] = {}
        for style in styles:
            values, promising = self._rounder.propose(style, self._outlook)
            if values.tobytes() not in self._seen and clutter(values) < to_beat:
                (hopeful if promising else doubtful).setdefault(values.tobytes(), (style, values))
            if len(hopeful) == size:
                break
        batch = [*(hopeful | doubtful).values()][:size]
        if not batch:
            return []
        self._seen.update(values.tobytes() for _, values in batch)
        outputs = self._judge(np.array([values for _, values in batch]))
        passed = [
            _Tried(*each, out) for each, out in zip(batch, outputs, strict=True) if out is not None
        ]
        if passed:
            best = min(passed, key=lambda tried: (clutter(tried.values), tried.outputs[0]))
            self._style = best.style
            self._outlook = self._outlook._replace(values=best.values, outputs=best.outputs)
        return passed

    def _ladder(self) -> Iterator[Style]:
        for digits, reach in self._rungs:
            yield Style(digits, tuple(max(reach, now) for now in self._style.reach))

    def _each_alone(self) -> Iterator[Style]:
        """Level one series wholly, or else rid it of its least jump. Small jumps come first."""
        style, rounder = self._style, self._rounder
        jumps = [rounder.jumps(self._outlook.values, series) for series in rounder.series]
        whole = sorted((sizes.sum(), n, inf) for n, sizes in enumerate(jumps) if len(sizes))
        least = sorted(
            (s.min(), n, max(style.reach[n], 0) + s.min())
            for n, s in enumerate(jumps)
            if len(s) > 1
        )
        for _, number, reach in (*whole, *least):
            yield style._replace(reach=(*style.reach[:number], reach, *style.reach[number + 1 :]))


def _together(passed: list[_Tried]) -> Iterator[Style]:
    """All the changes that passed alone, then ever fewer of the dearest."""
    cheapest = sorted(passed, key=lambda tried: tried.outputs[0])
    for count in range(len(cheapest), 1, -1):
        reaches = np.max([tried.style.reach for tried in cheapest[:count]], axis=0)
        yield cheapest[0].style._replace(reach=tuple(reaches.tolist()))


def slopes_at(
    point: Vector,
    span: Vector,
    integer: NDArray[np.bool_],
    points: Points,
    outputs: NDArray[np.float64],
) -> NDArray[np.float64]:
    """(decisions, outputs), from the evaluated points around this one. Zero if there are none."""
    offsets = (points - point) / np.where(span > 0, span, np.inf) / RADIUS
    distances = (offsets**2).sum(axis=1)
    order = np.argsort(distances, kind="stable")
    # A converged search leaves a crowd at the point, too close to show the slopes.
    around = order[1:][distances[order[1:]] > 0.01][: min(6 * len(point) + 20, 600)]
    if not len(around):
        return np.zeros((len(point), outputs.shape[1]))
    steps = offsets[around] - offsets[order[0]]
    # A change of an integer may be a jump, which says little about the slopes.
    noise = 1e-4 + (steps[:, integer] != 0).sum(axis=1)
    with one_thread():
        model = LocalModel(steps, outputs[around], outputs[order[0]], 0.15, noise)
    return np.nan_to_num(model.slopes) / np.where(span > 0, RADIUS * span, np.inf)[:, None]
