"""The kinds of value that are days. Each may be written as a date, and is read as a number."""

from collections.abc import Callable
from datetime import datetime, timedelta
from functools import cached_property
from pathlib import Path
from typing import Annotated, Any

from pydantic import (
    AfterValidator,
    BeforeValidator,
    ValidationInfo,
    ValidatorFunctionWrapHandler,
    WrapValidator,
)

from wellwright.case import sizes, spelling
from wellwright.case.dates import is_date, read_date
from wellwright.case.kinds import OrSchema, number, one_or_more
from wellwright.field.calendar import moment

SHORTEST_PERIOD = 0.1
DATE_SCHEMA = {"type": "string", "pattern": r"\d{4}", "examples": ["2027-03-01"]}
_DAY = timedelta(days=1)


class UnknownOriginError(ValueError):
    """A date cannot be counted, because of a fault in the deck or start_day that is told there."""


class Origin:
    """Where a case's days and paths start from. The deck is opened only if a date needs it."""

    def __init__(
        self, folder: Path, start_day: object, deck_start: Callable[[], datetime | None]
    ) -> None:
        self.folder, self.counted_a_date = folder, False
        self._start_day, self._find_deck_start = start_day, deck_start

    @cached_property
    def _deck_start(self) -> datetime | None:
        return self._find_deck_start()

    @property
    def deck_start(self) -> datetime:
        if self._deck_start is None:
            raise UnknownOriginError
        return self._deck_start

    @cached_property
    def plan_start(self) -> datetime:
        try:
            if is_date(self._start_day):
                return read_date(str(self._start_day))
            if 0 <= (days := spelling.number(self._start_day)) <= sizes.DAYS:
                return moment(self.deck_start, days)
        except ValueError:
            pass
        raise UnknownOriginError

    def day_of(self, date: datetime) -> float:
        self.counted_a_date = True
        return (date - self.plan_start) / _DAY


class _End(float):
    """The day on which a period ends, as against its length."""


def _or_date(days: Any, read: Callable[[datetime, Origin], float]) -> Any:
    def either(value: Any, as_number: ValidatorFunctionWrapHandler, info: ValidationInfo) -> Any:
        if not is_date(value):
            return as_number(value)
        date, origin = read_date(value), info.context
        assert isinstance(origin, Origin)
        origin.counted_a_date = True
        if (day := read(date, origin)) > sizes.DAYS:
            raise ValueError(f"{date.date()} is over {sizes.DAYS:,} days away. Check the year.")
        return day

    return Annotated[days, WrapValidator(either), OrSchema(DATE_SCHEMA)]


def _from_deck_start(date: datetime, origin: Origin) -> float:
    if date < (start := origin.deck_start):
        raise ValueError(f"{date.date()} is before the deck's START, {_text(start)}. {_LATER}")
    return (date - start) / _DAY


def _from_plan_start(date: datetime, origin: Origin) -> float:
    if date < (start := origin.plan_start):
        raise ValueError(f"{date.date()} is before the plan starts, on {_text(start)}. {_LATER}")
    return origin.day_of(date)


def _lengths(periods: list[float]) -> list[float]:
    lengths, reached = [], 0.0
    for place, period in enumerate(periods, 1):
        lengths.append(period - reached if isinstance(period, _End) else period)
        if lengths[-1] < SHORTEST_PERIOD:
            raise ValueError(
                f"period {place} does not end after it begins. "
                "List the date on which each period ends, in rising order, without the start."
            )
        reached += lengths[-1]
    return lengths


def _as_pairs(written: object) -> object:
    """A single pair may stand for a list of one."""
    pairs = written or []
    if isinstance(pairs, list) and pairs and all(isinstance(day, str) for day in pairs):
        pairs = [pairs]
    if not (isinstance(pairs, list) and all(isinstance(p, list) and len(p) == 2 for p in pairs)):
        raise ValueError("these are not pairs. Write [[2027-03-01, 2027-06-01], [day, day]].")
    return pairs


def _text(time: datetime) -> str:
    return str(time).removesuffix(" 00:00:00")


_LATER = "Give a later date."
Duration = number(0, sizes.DAYS)
Day = _or_date(Duration, _from_plan_start)
StartDay = _or_date(Duration, _from_deck_start)
AnyDay = _or_date(Duration, lambda date, origin: origin.day_of(date))
"""A date may lie before the plan starts, and is then a day below zero."""
Gaps = Annotated[list[list[AnyDay]], BeforeValidator(_as_pairs)]  # type: ignore[valid-type]
_Period = _or_date(number(SHORTEST_PERIOD, sizes.DAYS), lambda *at: _End(_from_plan_start(*at)))
Periods = Annotated[  # type: ignore[valid-type]
    one_or_more(_Period, sizes.PERIODS, f"Give 1 to {sizes.PERIODS:,} lengths in days, or dates."),
    AfterValidator(_lengths),
]
