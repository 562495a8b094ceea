"""Cuts the control periods into report steps."""

from collections.abc import Sequence
from math import ceil

import numpy as np

LONGEST_STEP = 30.0
# Sums of period lengths carry round-off. Days that are closer than this are the same day.
SAME_DAY = 1e-6


def steps_in(days: float) -> int:
    """The fewest equal report steps of which none is too long."""
    return ceil(round(days / LONGEST_STEP, 9))


class Calendar:
    """Days count from the start of the plan."""

    def __init__(self, periods: Sequence[float]) -> None:
        self.period_ends = np.cumsum(periods, dtype=float)
        self.period_starts = np.concatenate([[0.0], self.period_ends[:-1]])
        self.horizon = float(self.period_ends[-1])
        counts = [steps_in(length) for length in periods]
        self.first_steps = np.cumsum([0, *counts[:-1]])
        steps = map(np.linspace, self.period_starts, self.period_ends, np.add(counts, 1))
        self.days = np.concatenate([edges[1:] for edges in steps])
        self.step_lengths = np.diff(self.days, prepend=0.0)
