"""A planned well's controls, as the keys of a case."""

from bisect import bisect_left
from collections.abc import Iterator, Sequence
from dataclasses import asdict
from itertools import accumulate
from typing import Any

from wellwright.field.calendar import SAME_DAY
from wellwright.field.controls import CONTROL_KINDS, ControlInterval
from wellwright.field.plan import PlannedWell


def control_keys(well: PlannedWell, periods: Sequence[float]) -> Iterator[tuple[str, Any]]:
    """Each key with its value: text, a number or a truth, or a list or mapping of those."""
    period_ends = [*accumulate(periods)]
    stages = {
        "producer": [interval for interval in well.intervals if not interval.injects],
        "injector": [interval for interval in well.intervals if interval.injects],
    }
    if well.convert_day is not None:
        yield "convert_day", well.convert_day
    for key in (*CONTROL_KINDS, "vfp_table"):
        found = {name: _by_period(own, key, period_ends) for name, own in stages.items()}
        given = {name: v[0] if key == "vfp_table" else v for name, v in found.items() if v}
        if given:
            yield key, given if well.convert_day is not None else next(iter(given.values()))
    for key in ("injects", "open"):
        if values := _by_period(well.intervals, key, period_ends):
            yield key, values if len(set(values)) > 1 else values[0]
    if well.shut_offs:
        yield "shut_off", [asdict(shut_off) for shut_off in well.shut_offs]


def _by_period(intervals: Sequence[ControlInterval], key: str, ends: list[float]) -> list[Any]:
    """A period in which the key does nothing needs a value too, and repeats its neighbour's."""
    given = {
        bisect_left(ends, interval.to_day - SAME_DAY): value
        for interval in intervals
        if (value := getattr(interval, key)) is not None
    }
    values = [*given.values()][:1]
    for period in range(len(ends)) if given else ():
        values.append(given.get(period, values[-1]))
    return values[1:]
