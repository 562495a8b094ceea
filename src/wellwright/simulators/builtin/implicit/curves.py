"""Piecewise linear curves, cut into equal bins so that a lane finds its row without a search.

A row holds one point of the curve, and the slopes to its left and right. So the curve is exact,
with its kinks and critical saturations, wherever a bin has no more than one of the table's points.
"""

import numpy as np

from wellwright.simulators.builtin.compiling import inlined
from wellwright.simulators.builtin.lanes import (
    Buffer,
    Floats,
    Lanes,
    larger,
    look_up,
    smaller,
    where,
)

BINS = 1024


def binned(x: Floats, y: Floats) -> Floats:
    """The rows of a curve between 0 and 1. It is constant beyond its own ends."""
    edges, sliver = np.linspace(0, 1, BINS + 1), 1e-7
    slopes = np.concatenate([[0], np.diff(y) / np.maximum(np.diff(x), sliver), [0]])
    starts_to_rise = (y == 0) & (slopes[1:] > 0)
    kinks = x[np.argsort(np.where(starts_to_rise, np.inf, abs(np.diff(slopes))), kind="stable")]
    kinks = kinks[(kinks >= 0) & (kinks <= 1)]
    point = (edges[1:] + edges[:-1]) / 2
    point[np.minimum(kinks * BINS, BINS - 1).astype(int)] = kinks  # the sharpest comes last
    left, right = np.minimum(edges[:-1], point - sliver), np.maximum(edges[1:], point + sliver)
    before, value, after = (np.interp(at, x, y) for at in (left, point, right))
    rises = (value - before) / (point - left), (after - value) / (right - point)
    return np.column_stack([point, value, *rises])


@inlined
def interpolate(rows: Buffer, curve: int, x: Lanes) -> tuple[Lanes, Lanes]:
    """The value and the slope. At a kink the slope is the left one."""
    position = smaller(larger(x * BINS, 0.0), BINS - 1)
    point, value, left, right, _ = look_up(rows, curve * BINS, position)
    slope = where(x > point, right, left)
    return value + slope * (x - point), slope
