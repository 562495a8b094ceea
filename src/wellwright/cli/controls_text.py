"""A well's controls in one line."""

from collections.abc import Iterator, Sequence
from itertools import groupby

from wellwright.field.controls import CONTROL_KINDS, ControlInterval
from wellwright.folder.summary import UnitLabels, WellSummary, control_unit
from wellwright.wording import figure


def controls_text(well: WellSummary, units: UnitLabels) -> str:
    parts = []
    for injects, stage in groupby(well.controls, key=lambda interval: bool(interval.injects)):
        if injects and well.convert_day is not None:
            parts.append(f"injector from day {figure(well.convert_day)}")
        parts += _stage([*stage], units)
    parts += [
        f"layer{f's {s.k} to' if s.to > s.k else ''} {s.to} shut off from day {figure(s.day)}"
        for s in well.shut_off or ()
    ]
    return "; ".join(parts)


def _stage(intervals: Sequence[ControlInterval], units: UnitLabels) -> Iterator[str]:
    if any(interval.open is not None for interval in intervals):
        yield _once_if_level(["open" if interval.open else "shut" for interval in intervals])
    if intervals[0].injects:
        yield f"injects {_once_if_level([str(interval.injects) for interval in intervals])}"
    for name in CONTROL_KINDS:
        values = [getattr(interval, name) for interval in intervals]
        shown = ["-" if value is None else figure(value).replace(",", "") for value in values]
        given = [interval for interval in intervals if getattr(interval, name) is not None]
        if found := dict.fromkeys(control_unit(name, interval, units) for interval in given):
            yield f"{name} {_once_if_level(shown)} {' and '.join(found)}"


def _once_if_level(words: list[str]) -> str:
    return " ".join(words if len(set(words)) > 1 else words[:1])
