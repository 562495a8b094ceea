"""Reads dates as people and spreadsheets write them. Raises ValueError with cause and remedy."""

import re
from collections.abc import Iterable
from datetime import datetime, timedelta
from typing import Literal, TypeAlias
from unicodedata import normalize

from wellwright.case.faults import shortened

Order: TypeAlias = Literal["day first", "month first"]

_MONTHS = (
    "january", "february", "march", "april", "may", "june",
    "july", "august", "september", "october", "november", "december",
)  # fmt: skip
_OTHER_SPELLINGS = {"jly": 7, "mai": 5, "okt": 10, "des": 12}  # which decks allow too
_CLOCK = re.compile(
    r"[t ,]+(\d{1,2}):(\d\d)(?::(\d\d)(?:\.\d+)?)? ?([ap]m)? ?(?:z|utc|[-+]\d\d:?\d\d)?$"
)
_WEEKDAY = re.compile(r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*[., ]+")
_PART = r"(\d{1,4}|[a-z]{3,9})(?:st|nd|rd|th)?"
_PARTS = re.compile(rf"{_PART}([-/., ']+){_PART}(?:[-/., ']+(\d{{1,4}}))?")
REMEDY = "Write it as 2027-03-01."


def is_date(text: object) -> bool:
    """Whether it is meant as a date, though it may be a wrong one. No number is."""
    return isinstance(text, str) and _split(text) is not None


def read_date(text: str, order: Order | None = None, near: int | None = None) -> datetime:
    """`order` settles 01/03/2027. A year of two digits is the one nearest to the year `near`."""
    shown = shortened(text.strip())
    if not (found := _split(text)):
        raise ValueError(f"{shown} is not a date. {REMEDY}")
    parts, mark, clock = found
    year, month, day = _sorted(parts, "day first" if mark == "." else order, shown)
    if len(year) != 4 and (near is None or len(year) != 2):
        raise ValueError(f"{shown} has no year of four digits. {REMEDY}")
    whole_year = int(year) if len(year) == 4 else near + (int(year) - near + 50) % 100 - 50  # type: ignore[operator]
    try:
        return datetime(whole_year, _month(month) or int(month), int(day)) + clock
    except (ValueError, OverflowError):
        raise ValueError(f"there is no date {shown}. Check its month and day.") from None


def order_in(texts: Iterable[str]) -> Order | None:
    """Which comes first in a column of dates, if one of them tells, as 13/01/2027 does."""
    found: set[Order] = set()
    for parts, _, _ in filter(None, map(_split, texts)):
        if len(parts) == 3 and len(parts[0]) < 3 and "".join(parts).isdecimal():
            found |= {"day first"} if int(parts[0]) > 12 else set()
            found |= {"month first"} if int(parts[1]) > 12 else set()
    return found.pop() if len(found) == 1 else None


def _split(text: str) -> tuple[list[str], str, timedelta] | None:
    """The parts of the date, the mark between the first two, and the time of day."""
    text = re.sub("[\u2010-\u2015\u2212]", "-", normalize("NFKC", text[:80]).strip().lower())
    text, clock = _WEEKDAY.sub("", text), timedelta()
    if time := _CLOCK.search(text):
        hours = int(time[1]) % 12 + 12 * (time[4] == "pm") if time[4] else int(time[1])
        clock = timedelta(hours=hours, minutes=int(time[2]), seconds=int(time[3] or 0))
        text = text[: time.start()]
    if not (text.isascii() and (match := _PARTS.fullmatch(text))):
        return None
    parts = [part for part in (match[1], match[3], match[4]) if part]
    words = [part for part in parts if not part.isdecimal()]
    if words:
        is_one = len(words) == 1 and _month(words[0]) is not None
    elif len(parts) == 2:  # a month, such as 2027-03
        is_one = match[2] in "-/" and sorted(map(len, parts)) in ([1, 4], [2, 4])
    else:  # and not a number, such as 1.000.000
        is_one = match[2].strip() in ("-", "/", ".") and 3 not in map(len, parts)
    return (parts, match[2].strip(), clock) if is_one else None


def _month(word: str) -> int | None:
    named = (number for number, name in enumerate(_MONTHS, 1) if name.startswith(word))
    return next(named, _OTHER_SPELLINGS.get(word))


def _sorted(parts: list[str], order: Order | None, shown: str) -> tuple[str, str, str]:
    """Year, month and day."""
    if len(parts) == 2:
        year, month = parts if len(parts[0]) == 4 and parts[0].isdecimal() else parts[::-1]
        if len(year) != 4 or not year.isdecimal():
            raise ValueError(f"{shown} may lack its day or its year. {REMEDY}")
        return year, month, "1"
    first, second, last = parts
    if len(first) == 4 and first.isdecimal():
        return first, second, last
    if not first.isdecimal() or (second.isdecimal() and int(second) > 12):
        return last, first, second
    if not second.isdecimal() or int(first) > 12 or int(first) == int(second):
        return last, second, first
    if order is None:
        raise ValueError(f"{shown} is ambiguous: the day or the month may come first. {REMEDY}")
    return (last, second, first) if order == "day first" else (last, first, second)
