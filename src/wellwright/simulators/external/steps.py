"""The report steps of a written deck: the deck's own, cut wherever the plan reports or acts."""

from bisect import bisect_left, insort
from collections.abc import Iterable, Iterator, Sequence

from wellwright.deck.wells.schedule import Control, Schedule, ScheduledWell

ACCURATE_STEP_DAYS = 5  # the longest time step that Flow takes for a reported figure
# Days this close are one day that was rounded in two ways.
SAME_DAY = 1e-4
# A control this close to a step's end waits for it, or comes early: a sliver of a step after a
# change of controls is where simulators give up.
SLIVER_DAYS = 0.01
# Flow lets a well that opens against the reservoir's pressure flow backwards for one time step,
# and leaves that out of the summary. After day 0 that step would be days long.
FIRST_STEP_DAYS = 0.05


def step_days(
    schedule: Schedule, deck_days: Iterable[float], extra: Iterable[float], stops: Iterable[float]
) -> list[float]:
    """Day 0, then the end of each step. One that begins on a day in `stops` is short."""
    horizon = schedule.report_days[-1]
    days = sorted({0.0, *(day for day in deck_days if day < horizon + SAME_DAY)})
    reported = (schedule.start_day, *schedule.report_days, *extra)
    changed = {control.day for well in schedule.wells for control in well.controls}
    controlled = sorted(changed | {s.day for well in schedule.wells for s in well.shut_offs})
    opened = (well.controls[0].day for well in schedule.wells if well.bore and well.controls)
    restarted = (day for well in schedule.wells for day in _restarts(well))
    settled = sorted(day + FIRST_STEP_DAYS for day in (*opened, *restarted, *stops) if day > 0)
    for wanted, slack in ((reported, SAME_DAY), (controlled + settled, SLIVER_DAYS)):
        for day in wanted:
            if day <= horizon and abs(nearest(days, day) - day) > slack:
                insort(days, day)
    return days


def _restarts(well: ScheduledWell) -> Iterator[float]:
    """The days on which the plan may open the well, or give it another fluid."""
    before = Control(0.0, None, None)
    for control in well.controls:
        if (control.open and not before.open) or control.injects != before.injects:
            yield control.day
        before = control


def nearest(days: Sequence[float], day: float) -> float:
    place = bisect_left(days, day)
    return min(days[max(place - 1, 0) : place + 1], key=lambda other: abs(other - day))
