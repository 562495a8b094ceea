"""Cuts the control periods into report steps, and gives days their dates."""

from collections.abc import Sequence
from datetime import datetime, timedelta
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


def moment(start_date: datetime, day: float) -> datetime:
    """The time, to the second, that lies so many days after the deck's START."""
    return start_date + min(timedelta(seconds=round(day * 86400)), datetime.max - start_date)


def date_text(start_date: datetime, day: float) -> str:
    """The date on which that time falls, such as 2027-03-01."""
    return moment(start_date, day).date().isoformat()
