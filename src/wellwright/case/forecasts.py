"""The kind of value that is a price: a number, a table of them by date, or a file's column."""

from collections.abc import Callable, Iterator
from datetime import datetime
from typing import Annotated, Any

from pydantic import ValidationError, ValidationInfo, ValidatorFunctionWrapHandler, WrapValidator

from wellwright.case import sizes, spelling
from wellwright.case.dates import is_date, read_date
from wellwright.case.days import Origin
from wellwright.case.faults import EntryError, shortened
from wellwright.case.kinds import OrSchema
from wellwright.case.spreadsheet import read_column
from wellwright.errors import Fault, InputError
from wellwright.field.calendar import SAME_DAY, date_text
from wellwright.field.prices import PriceTable

_FILE_KEYS = ("file", "column")
_NUMBER = {"type": ["number", "string"]}
_TABLE_SCHEMA = {
    "anyOf": [
        {
            "type": "object",
            "description": "Dates or days, each with the value that holds from then.",
            "propertyNames": {"pattern": r"\d"},
            "additionalProperties": _NUMBER,
            "minProperties": 1,
        },
        {
            "type": "object",
            "description": "A column of a CSV file that has a column of dates too.",
            "properties": {"file": {"type": "string"}, "column": _NUMBER},
            "required": list(_FILE_KEYS),
            "additionalProperties": False,
        },
    ]
}
Row = tuple[datetime | float, object, Callable[[str], ValueError]]
"""When a value begins, the value as it is written, and what makes an error of that place."""


def forecast(value: Any) -> Any:
    """That kind of value, or a `PriceTable` of such."""

    def read(written: Any, single: ValidatorFunctionWrapHandler, info: ValidationInfo) -> Any:
        origin = info.context
        if not isinstance(written, dict) or {"min", "max", "start"} & written.keys():
            return single(written)
        assert isinstance(origin, Origin)
        from_file = any(spelling.misspelt(key, _FILE_KEYS) for key in written)
        rows = _file_rows(written, origin) if from_file else _inline_rows(written)
        return _table(rows, single, origin)

    return Annotated[value, WrapValidator(read), OrSchema(_TABLE_SCHEMA)]


def _inline_rows(written: dict[str, Any]) -> Iterator[Row]:
    for key, value in written.items():
        spelt = key.replace("_", "-")
        try:
            when = read_date(spelt) if is_date(spelt) else _day(key)
        except ValueError as error:
            raise EntryError(key, str(error)) from None
        yield when, value, lambda message, key=key: EntryError(key, message)  # type: ignore[misc]


def _day(key: str) -> float:
    try:
        return spelling.number(key)
    except ValueError:
        raise ValueError(
            "this is neither a date nor a day. Write a table as {2027-01-01: 440, 2030-01-01: 380} "
            "or as {file: prices.csv, column: oil}."
        ) from None


def _file_rows(written: dict[str, Any], origin: Origin) -> Iterator[Row]:
    if sorted(written) != sorted(_FILE_KEYS):
        raise ValueError("a file's table takes two keys. Write {file: prices.csv, column: oil}.")
    name = spelling.text(written["file"], "a path")
    column = spelling.text(written["column"], "a column's name")
    file = origin.folder / name.replace("\\", "/")
    try:
        if not (name.isprintable() and len(name) < 256 and file.exists()):
            message = "there is no such file. Paths start from the case's folder."
            raise InputError(Fault(file, None, message))
        entries = read_column(file, column, origin.plan_start.year)
    except InputError as error:
        raise ValueError(str(error.faults[0]._replace(file=shortened(name)))) from None
    for line, when, value in entries:
        yield when, value, lambda text, line=line: ValueError(str(Fault(name, line, text)))  # type: ignore[misc]


def _table(rows: Iterator[Row], single: Callable[[Any], Any], origin: Origin) -> PriceTable:
    found: dict[float, float] = {}
    first: tuple[float, Callable[[str], ValueError]] | None = None
    for when, written, error_here in rows:
        day = origin.day_of(when) if isinstance(when, datetime) else when
        try:
            value = single(spelling.text(written, "a number"))
        except ValidationError as error:
            raise error_here(str(error.errors()[0]["ctx"]["error"])) from None
        except ValueError as error:
            raise error_here(str(error)) from None
        if found.setdefault(day, value) != value:
            raise error_here("this day has another value already. Keep one of them.")
        if first is None or day < first[0]:
            first = day, error_here
    if first is None or len(found) > sizes.TABLE_ROWS:
        raise ValueError(f"the table has {len(found):,} values. Give 1 to {sizes.TABLE_ROWS:,}.")
    if first[0] > SAME_DAY:
        begins, starts = (date_text(origin.plan_start, day) for day in (first[0], 0))
        raise first[1](
            f"the table begins on {begins}, which is day {first[0]:g}, and leaves the time before "
            f"without a value. Add one for {starts}, when the plan starts."
        )
    changes: dict[float, float] = {}
    for day, value in sorted(found.items()):
        changes[day if day > SAME_DAY else 0.0] = value
    return PriceTable(tuple(changes), tuple(changes.values()))
