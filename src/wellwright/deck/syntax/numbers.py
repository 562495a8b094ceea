"""Arrays and tables of numbers, read in bulk. A defaulted value is NaN."""

import re
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from wellwright.deck.syntax import sizes
from wellwright.deck.syntax.keyword import (
    COMMA_IN_NUMBER,
    LARGEST_NUMBER,
    Keyword,
    ambiguous_comma,
    parse_number,
    quoted,
)
from wellwright.errors import InputError

Floats = NDArray[np.float64]

_CHUNK = 1 << 20  # characters: a list of words takes ten times the memory of their text
_SPACE = re.compile(r"[\s,]")
_PLAIN = re.compile(r"[0-9.eE+*\s-]*+")
_REPEAT = re.compile(r"(?:0*([1-9]\d{0,17})\*|\*$)?(.*)", re.ASCII)
_SPELLING = str.maketrans(",dD", " ee")
_DECIMAL_COMMA = re.compile(r"\d,\d")


def read_array(keyword: Keyword, count: int, fewest: int | None = None) -> Floats:
    """One record of `count` values, or of as few as `fewest`."""
    text, _, rest = keyword.text.partition("/")
    if stray := re.search(r"[^\s/]", rest):
        line = keyword.line + 1 + keyword.text.count("\n", 0, len(text) + 1 + stray.start())
        raise keyword.error("values go on after the closing slash. Remove that slash.", line)
    values, found = _imported(keyword) if keyword.imported_from else _expand(keyword, text, count)
    if not (count if fewest is None else fewest) <= found <= count:
        remedy = "Check the values against DIMENS and any BOX."
        if found > count and _DECIMAL_COMMA.search(text):
            remedy = "A comma separates values: write decimals with a point."
        raise keyword.error(f"found {found:,} values, expected {count:,}. {remedy}")
    return values


def read_tables(keyword: Keyword) -> list[Floats]:
    """The values of each record, in a row. An empty record gives an empty array."""
    refuse_decimal_commas(keyword)
    tables, room = [], sizes.TABLE_VALUES
    for text in keyword.text.split("/")[:-1]:
        values, found = _expand(keyword, text, room)
        if (room := room - found) < 0:
            raise keyword.error(
                f"there are more than the limit of {sizes.TABLE_VALUES:,} values. "
                "Check the repeat counts."
            )
        tables.append(values)
    return tables


def refuse_decimal_commas(keyword: Keyword) -> None:
    """Where no count would give it away: `0,5` among values that spaces separate."""
    for line, text in enumerate(keyword.text.split("\n"), keyword.line + 1):
        values = text.replace("/", " ").split() if "," in text else []
        for value in values if len(values) > 1 else ():
            if COMMA_IN_NUMBER.fullmatch(value):
                raise keyword.error(ambiguous_comma(value), line)


def _imported(keyword: Keyword) -> tuple[Floats, int]:
    if keyword.values is None or keyword.values.dtype.kind not in "ifb":
        raise keyword.error("the values are not numbers. Export the file again.")
    return keyword.values.astype(np.float64), len(keyword.values)


def _expand(keyword: Keyword, text: str, room: int) -> tuple[Floats, int]:
    """The values and their count. Beyond `room` they are only counted, which takes no memory."""
    parts, found = [np.empty(0)], 0
    for chunk in chunks(text):
        try:
            values, repeats = _parse(chunk.translate(_SPELLING))
        except ValueError:
            raise _bad_number(keyword) from None
        found += len(values) if repeats is None else sum(repeats)
        if found <= room:
            parts.append(values if repeats is None else np.repeat(values, repeats))
    return np.concatenate(parts), found


def chunks(text: str) -> Iterator[str]:
    """The text in pieces that end between words."""
    start = 0
    while start < len(text):
        space = _SPACE.search(text, start + _CHUNK)
        end = space.end() if space else len(text)
        yield text[start:end]
        start = end


def _parse(text: str) -> tuple[Floats, list[int] | None]:
    if not _PLAIN.fullmatch(text):
        raise ValueError
    tokens, repeats = text.split(), None
    if "*" in text:
        repeats = [1] * len(tokens)
        for place, token in enumerate(tokens):
            if "*" in token:
                repeats[place], value = _split_repeat(token)
                tokens[place] = value or "nan"
    values = np.array(tokens, dtype=np.float64)
    if (np.abs(values) > LARGEST_NUMBER).any():
        raise ValueError
    return values, repeats


def _split_repeat(token: str) -> tuple[int, str]:
    match = _REPEAT.match(token)
    assert match  # the pattern matches anything
    return int(match[1] or 1), match[2]


def _bad_number(keyword: Keyword) -> InputError:
    """Go over the text again, slowly, to say where the bulk parser failed."""
    for line, text in enumerate(keyword.text.split("\n"), keyword.line + 1):
        for token in text.replace(",", " ").replace("/", " ").split():
            value = _split_repeat(token)[1]
            if value and parse_number(value) is None:
                remedy = "Write numbers such as 0.25, 1.5E-3 or 100*0.2, and end with a slash."
                return keyword.error(f"{quoted(token)} is not a number. {remedy}", line)
    return keyword.error("a value is not a number. Check the values.")
