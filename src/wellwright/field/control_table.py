"""The end of a plan's row, which holds all that an operator sets.

A case pays only for the columns that it uses. They are its slots, each with a column for every
period; then `open` by period, `convert_day`, and the k, to and day of each shut-off.
"""

from collections.abc import Iterator
from functools import partial
from math import inf
from typing import Any, Final, NamedTuple

import numpy as np
from numpy.typing import NDArray

from wellwright.deck.wells.schedule import Control
from wellwright.field.calendar import SAME_DAY, Calendar
from wellwright.field.case import (
    INJECTOR,
    PRODUCER,
    CaseWell,
    CheckedCase,
    Operation,
    Value,
    WellControls,
    ends,
)
from wellwright.field.controls import CONTROL_KINDS, LayersShutOff

Floats = NDArray[np.float64]
# Stands for a control that is not given. NaN would not do: its bytes vary between machines.
UNSET: Final = -1.0
# A day may range up to the horizon, but a well needs some time in which to open or to change.
SHORTEST_LIFE = 0.01
_ALWAYS = ("bhp", "rate")
_NOTHING_MORE = (None,) * (len(Control._fields) - 1 - len(_ALWAYS))
_NO_OPERATION = Operation()
# Twice as fast as calling the class, and a plan has dozens of controls.
_control = partial(tuple.__new__, Control)


class Slot(NamedTuple):
    key: str  # of `CONTROL_KINDS`
    converted: bool = False  # it holds once the producer has become an injector


class Place(NamedTuple):
    """One rate or pressure of a well, with its value in each role that the well may start in."""

    label: str
    slot: Slot
    period: int
    column: int
    values: dict[int, Value]


class ControlTable:
    def __init__(self, case: CheckedCase, calendar: Calendar, first: int) -> None:
        """`first` is the column at which it begins."""
        operations = [well.operation for well in case.wells]
        used = {*_ALWAYS, *(key for w in case.wells for own in w.controls.values() for key in own)}
        later = {key for operation in operations for key in operation.converted}
        self.slots = [Slot(key) for key in CONTROL_KINDS if key in used]
        self.slots += [Slot(key, True) for key in CONTROL_KINDS if key in later]
        self.periods = periods = len(case.periods)
        widths = (
            len(self.slots) * periods,
            periods * any(operation.open for operation in operations),
            any(operation.convert_day is not None for operation in operations),
            3 * max((len(operation.shut_offs) for operation in operations), default=0),
        )
        edges = (first + np.cumsum([0, *widths])).tolist()
        self.levels, self.open, self.convert_day, self.shut_offs = map(slice, edges, edges[1:])
        self.end = edges[-1]
        # Of each rate and pressure.
        self.is_pressure = np.repeat([CONTROL_KINDS[s.key].pressure for s in self.slots], periods)
        self.is_converted = np.repeat([slot.converted for slot in self.slots], periods)
        self.is_drawdown = self.is_pressure & ~self.is_converted  # if the well is a producer
        self.period = np.tile(np.arange(periods), len(self.slots))
        self._calendar = calendar
        self._spans = np.c_[calendar.period_starts, calendar.period_ends].tolist()

    def places(self, well: CaseWell, earliest: float) -> Iterator[Place]:
        """Those that can act on a well that opens no sooner than `earliest`."""
        operation = well.operation
        for number, slot in enumerate(self.slots):
            stages = {PRODUCER: operation.converted} if slot.converted else well.controls
            name = f"{well.name}.{slot.key}{'.injector' * slot.converted}"
            for period in stage_periods(operation, self._spans, earliest, slot.converted):
                values = {
                    role: own[slot.key][period]
                    for role, own in stages.items()
                    if holds(slot.key, own, phase_in(operation, role, slot.converted, period))
                }
                if values:
                    column = self.levels.start + number * self.periods + period
                    yield Place(f"{name}[{period + 1}]", slot, period, column, values)

    def others(self, well: CaseWell, earliest: float) -> Iterator[tuple[str, int, Value]]:
        """The label, column and value of all that is no rate or pressure."""
        operation = well.operation
        for period, value in enumerate(operation.open):
            if self._spans[period][1] > earliest + SAME_DAY:
                yield f"{well.name}.open[{period + 1}]", self.open.start + period, value
        if operation.convert_day is not None:
            yield f"{well.name}.convert_day", self.convert_day.start, operation.convert_day
        for number, shut_off in enumerate(operation.shut_offs):
            for offset, (key, given) in enumerate(shut_off._asdict().items()):
                if given is not None:
                    column = self.shut_offs.start + 3 * number + offset
                    yield f"{well.name}.shut_off[{number + 1}].{key}", column, given

    def is_open(self, columns: NDArray[np.intp]) -> NDArray[np.bool_]:
        return (columns >= self.open.start) & (columns < self.open.stop)

    def is_layer(self, columns: NDArray[np.intp]) -> NDArray[np.bool_]:
        offsets = columns - self.shut_offs.start
        return (offsets >= 0) & (offsets % 3 < 2)

    def drop_idle(self, plans: Floats, drill_days: Floats) -> None:
        """Unset what has no effect, so that plans that are the same in effect are equal."""
        levels, opened = plans[:, :, self.levels], plans[:, :, self.open]
        drilled, ends_ = drill_days[:, :, None], self._calendar.period_ends - SAME_DAY
        last_day = self._calendar.horizon - SHORTEST_LIFE
        if drill_days.any():
            levels[ends_[self.period] <= drilled] = UNSET
            opened[ends_[: opened.shape[2]] <= drilled] = UNSET
        if opened.size:
            levels[opened[:, :, self.period] == 0] = UNSET
        if (day := plans[:, :, self.convert_day]).size:
            converts = np.where((day < 0) | (day > last_day), np.inf, np.maximum(day, drilled))
            day[:] = np.where(converts < np.inf, converts, UNSET)
            begins = np.maximum(self._calendar.period_starts[self.period], drilled)
            too_early, too_late = converts >= ends_[self.period], begins >= converts - SAME_DAY
            levels[np.where(self.is_converted, too_early, too_late)] = UNSET
        if self.shut_offs.stop > self.shut_offs.start:
            k, to, day = np.moveaxis(
                plans[:, :, self.shut_offs].reshape(*day.shape[:2], -1, 3), 3, 0
            )
            to = np.where(to < 0, k, to)
            found = np.stack([np.minimum(k, to), np.maximum(k, to), np.maximum(day, drilled)], 3)
            found[(day < 0) | (day > last_day)] = UNSET
            order = np.lexsort(np.moveaxis(found, 3, 0))[..., None]
            ordered = np.take_along_axis(found, order, axis=2)
            plans[:, :, self.shut_offs] = ordered.reshape(*day.shape[:2], 3 * day.shape[2])

    def controls(
        self, well: CaseWell, role: int, row: list[float], drill_day: float, origin: float
    ) -> tuple[Control, ...]:
        """From the drilling day on: one for each period, and one more at a conversion."""
        values = [None if value < 0 else value for value in row[self.levels]]
        if len(self.slots) > len(_ALWAYS) or well.operation != _NO_OPERATION:
            return tuple(self._in_full(well.operation, role, row, values, drill_day, origin))
        return tuple(
            [
                _control((origin + max(day, drill_day), *given, *_NOTHING_MORE))
                for period, (day, _) in enumerate(self._spans)
                if (given := values[period :: self.periods]).count(None) < len(given)
            ]
        )

    def converted_on(self, row: list[float]) -> float | None:
        return next((day for day in row[self.convert_day] if day >= 0), None)

    def layers_shut_off(self, row: list[float]) -> tuple[LayersShutOff, ...]:
        found = row[self.shut_offs]
        entries = zip(found[::3], found[1::3], found[2::3], strict=True)
        return tuple(LayersShutOff(k=int(k), to=int(to), day=d) for k, to, d in entries if d >= 0)

    def _in_full(
        self,
        operation: Operation,
        role: int,
        row: list[float],
        values: list[float | None],
        drill_day: float,
        origin: float,
    ) -> Iterator[Control]:
        converts = self.converted_on(row)
        settled = operation._replace(convert_day=converts, open=())
        for converted in (False, True):
            for period in stage_periods(settled, self._spans, drill_day, converted):
                slots = zip(self.slots, values[period :: self.periods], strict=True)
                keys: dict[str, Any] = {"bhp": None, "rate": None}
                keys |= {slot.key: value for slot, value in slots if slot.converted == converted}
                keys["injects"] = phase_in(operation, role, converted, period)
                keys["open"] = bool(row[self.open][period]) if operation.open else None
                if keys.get("thp") is not None:
                    keys["vfp_table"] = operation.vfp_tables.get(INJECTOR if converted else role)
                day = max(self._spans[period][0], drill_day)
                if converted and converts is not None and converts > day + SAME_DAY:
                    day = converts
                if any(value is not None for value in keys.values()):
                    yield Control(origin + day, **keys)


def stage_periods(
    operation: Operation, spans: list[list[float]], earliest: float, converted: bool
) -> list[int]:
    """The periods in which the well can be open, before its conversion or after it."""
    first, last = (inf, inf) if operation.convert_day is None else ends(operation.convert_day)
    return [
        period
        for period, (start, end) in enumerate(spans)
        if end > earliest + SAME_DAY
        and not (operation.open and ends(operation.open[period])[1] == 0)
        and (first < end - SAME_DAY if converted else max(start, earliest) < last - SAME_DAY)
    ]


def phase_in(operation: Operation, role: int, converted: bool, period: int) -> str | None:
    """What the case has the well inject, if it says."""
    return (
        operation.injects[period] if operation.injects and (converted or role == INJECTOR) else None
    )


def holds(key: str, controls: WellControls, phase: str | None) -> bool:
    """A rate holds for one phase: beside a `gas_rate`, an injector's `rate` is the water's."""
    if key == "gas_rate" and phase == "water":
        return False
    return key in controls and not (key == "rate" and phase == "gas" and "gas_rate" in controls)
