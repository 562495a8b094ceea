"""Reads one dated column from a CSV file, as a spreadsheet saves it in any locale."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from datetime import datetime, timedelta
from itertools import zip_longest
from pathlib import Path
from typing import NamedTuple
from unicodedata import normalize

from wellwright.case import sizes
from wellwright.case.dates import REMEDY, Order, is_date, order_in, read_date
from wellwright.case.faults import shortened
from wellwright.errors import Fault, InputError
from wellwright.hints import suggestion
from wellwright.text import read_text

_DELIMITERS = ",;\t| "
_HEADER_ROWS = 100  # titles and notes may stand above the header
_WIDEST_TURNED = 2000  # rows times columns are bounded, for a sheet with its dates across the top
_TIME_NAMES = ("date", "from", "start", "year", "month", "day", "days", "time")
_SUMS = re.compile(r"total|sum|average|avg|mean|median|min|max|count", re.IGNORECASE)
_CURRENCY = re.compile(r"us\$|usd|eur|nok|gbp|kr\.?|[$€£¥]", re.IGNORECASE)
_NUMERIC = re.compile(r"[-+\u2212(., ]*\d")
_SHOWS_A_DECIMAL_MARK = r"[-+]?(0\{0}\d+|[\d\{1}' ]+\{0}(\d\d?|\d{{4,}})|\d+\{1}\d{{3}}[.,]\d+)%?"
_SERIAL_ZERO, _SERIALS = datetime(1899, 12, 30), (20_000, 110_000)  # a date that lost its format


class Cell(NamedTuple):
    line: int
    text: str


class Entry(NamedTuple):
    line: int
    when: datetime | float  # a date, or a number of days
    value: str  # with a decimal point, and no currency


Rows = list[list[Cell]]


def read_column(file: Path, column: str, year: int) -> list[Entry]:
    """The rows that have a value. Years of two digits lie near `year`. Raises InputError."""
    if file.suffix.lower() in (".xlsx", ".xlsm", ".xls", ".ods", ".numbers"):
        raise InputError(Fault(file, None, "this is a workbook. Save its sheet as CSV."))
    text = read_text(file, sizes.BYTES)
    sheets = [
        _Sheet(file, layout, delimiter)
        for delimiter in _DELIMITERS
        if delimiter in text
        for layout in _layouts(_rows(text, delimiter))
    ]
    for sheet in sheets:
        if places := sheet.find(column):
            return list(sheet.entries(*places, year))
    names = max((sheet.names() for sheet in sheets), key=len, default=[])
    if names:
        message = f"there is no column {shortened(column)}. {suggestion(column, names)}"
    else:
        message = "there is no header with dates below it. Begin with lines such as date,oil and "
        message += "2027-01-01,440."
    raise InputError(Fault(file, None, message))


def _rows(text: str, delimiter: str) -> Rows:
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    try:
        rows = [[Cell(reader.line_num, _tidy(cell)) for cell in row] for row in reader]
    except csv.Error:
        return []
    return [row for row in rows if any(cell.text for cell in row)]


def _tidy(text: str) -> str:
    text = " ".join(normalize("NFKC", text).replace("\u200b", "").split())
    guarded = re.fullmatch("=\"(.*)\"|'(.*?)'?", text)  # against being taken for a number
    return guarded[1] or guarded[2] or "" if guarded else text


def _layouts(rows: Rows) -> Iterator[Rows]:
    yield rows
    if len(rows) <= _HEADER_ROWS and max(map(len, rows), default=0) <= _WIDEST_TURNED:
        turned = zip_longest(*(row for row in rows if len(row) > 1), fillvalue=Cell(0, ""))
        yield [list(row) for row in turned if any(cell.text for cell in row)]


def _words(name: str) -> list[str]:
    return re.findall(r"[^\W_]+", name.casefold())


def _without_unit(name: str) -> list[str]:
    return _words(re.split(r"[(\[,]", name)[0])


def _text_at(row: list[Cell], place: int) -> str:
    return row[place].text if place < len(row) else ""


class _Sheet:
    """The file, as one delimiter cuts it."""

    def __init__(self, file: Path, rows: Rows, delimiter: str) -> None:
        self._file, self._rows, self._delimiter = file, rows, delimiter

    def find(self, column: str) -> tuple[int, int, int] | None:
        """The header's row, the column of the dates, and that of the values."""
        for header, times in self._headers():
            cells = self._rows[header]
            for words in (_words, _without_unit):
                found = [n for n, cell in enumerate(cells) if words(cell.text) == _words(column)]
                if len(found) > 1:
                    message = f"{len(found)} columns are named {shortened(column)}. Rename one."
                    raise self._error(cells[found[1]], message)
                if found and found[0] != times:
                    return header, times, found[0]
        return None

    def names(self) -> list[str]:
        """Of the columns that could have been meant."""
        for header, times in self._headers() if self._delimiter != " " else ():
            cells = enumerate(self._rows[header])
            return [shortened(cell.text) for n, cell in cells if cell.text and n != times]
        return []

    def entries(self, header: int, times: int, values: int, year: int) -> Iterator[Entry]:
        names, rows = self._rows[header], self._rows[header + 1 :]
        title = _text_at(names, times)
        order, mark = order_in(_text_at(row, times) for row in rows), self._decimal_mark(rows)
        width = max(n for n, cell in enumerate(names) if cell.text or n == times) + 1
        for row in rows:
            time, value = _text_at(row, times), _text_at(row, values)
            # Units, notes, sums and repeated headers are no entries. A gap lets a value hold on.
            is_aside = not _NUMERIC.match(_CURRENCY.sub("", value)) or row[0].text.startswith("#")
            if not value or (not _is_time(time, title) and (is_aside or _SUMS.match(time))):
                continue
            if self._delimiter in ", " and any(cell.text[:1].isdecimal() for cell in row[width:]):
                message = "this row has more cells than the header. Write its numbers as 1300.5."
                raise self._error(row[values], message)
            try:
                yield Entry(row[values].line, _time(time, title, order, year), _number(value, mark))
            except ValueError as error:
                raise self._error(row[values], str(error)) from None

    def _headers(self) -> Iterator[tuple[int, int]]:
        """Each row that has dates close below it, nearest first, with the column of those."""
        rows = self._rows[:_HEADER_ROWS]
        for first, row in enumerate(rows):
            found = []
            for header in range(first - 1, max(first - 4, -1), -1):
                titles = [_text_at(rows[header], place) for place in range(len(row))]
                dated = [n for n, title in enumerate(titles) if _is_time(row[n].text, title)]
                if dated and not any(is_date(cell.text) for cell in rows[header]):
                    found.append((header, min(dated, key=lambda n: _rank(titles[n]))))
            yield from (places for places in found if len(rows[places[0]]) > 1)

    def _decimal_mark(self, rows: Rows) -> str | None:
        """None if the sheet does not tell whether 1.300 is more than a thousand."""
        texts = [_CURRENCY.sub("", cell.text).strip() for row in rows for cell in row]
        shown = Counter(
            mark
            for mark, other in (".,", ",.")
            for text in texts
            if re.fullmatch(_SHOWS_A_DECIMAL_MARK.format(mark, other), text)
            and not (text.count(other) > 1 and mark not in text)
        )
        if len(shown) == 1:
            return next(iter(shown))
        return None if shown or self._delimiter != "," else "."

    def _error(self, cell: Cell, message: str) -> InputError:
        return InputError(Fault(self._file, cell.line, message))


def _rank(title: str) -> int:
    """Of several columns with dates, the one from which a value holds comes first."""
    words = _words(title)
    if {"to", "end", "until"} & set(words):
        return len(_TIME_NAMES) + 1
    return next((n for n, name in enumerate(_TIME_NAMES) if name in words), len(_TIME_NAMES))


def _is_time(text: str, title: str) -> bool:
    return is_date(text) or _counted(text, title) is not None


def _time(text: str, title: str, order: Order | None, year: int) -> datetime | float:
    if not text:
        raise ValueError(f"this value has no date. {REMEDY}")
    counted = _counted(text, title)
    return read_date(text, order, year) if counted is None else counted


def _counted(text: str, title: str) -> datetime | float | None:
    """A plain number is a time only where the column's title says of which kind."""
    if not re.fullmatch(r"\d{1,8}([.,]\d+)?", text, re.ASCII):
        return None
    number, words = float(text.replace(",", ".")), set(_words(title))
    if {"day", "days"} & words:
        return number
    if {"year", "date", "from"} & words and number.is_integer() and 1900 <= number <= 2300:
        return datetime(int(number), 1, 1)
    if "date" in words and _SERIALS[0] <= number <= _SERIALS[1]:
        return _SERIAL_ZERO + timedelta(days=number)
    if "date" in words and re.fullmatch(r"(19|2\d)\d\d(0[1-9]|1[0-2])(0[1-9]|1\d|2[0-8])", text):
        return datetime(int(text[:4]), int(text[4:6]), int(text[6:]))
    return None


def _number(text: str, mark: str | None) -> str:
    digits = _CURRENCY.sub("", text).strip()
    digits = re.sub(r"^\((.*)\)$|^(.*\d)-$", lambda found: f"-{found[1] or found[2]}", digits)
    digits = re.sub(r"^([-+]) ", r"\1", digits)
    if not (grouped := re.fullmatch(r"[-+]?[1-9]\d{0,2}([.,])\d{3}", digits)):
        return digits or text
    if mark is None:
        raise ValueError(
            f"{digits} is ambiguous: the mark may be for thousands or decimals. "
            "Format the column without thousands, or with two or four decimals."
        )
    return digits.replace(grouped[1], "." if grouped[1] == mark else "")
