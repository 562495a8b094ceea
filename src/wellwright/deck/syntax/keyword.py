"""One keyword of a deck, and its records. Data stay text until somebody asks for them."""

import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from numpy.typing import NDArray

from wellwright.deck.syntax import sizes
from wellwright.deck.syntax.vocabulary import OPERATIONS, words
from wellwright.errors import Fault, InputError

_TOKEN = re.compile(
    r"""\n|/|(?:(\d+)\*)?(?:'([^'\n]*)'|"([^"\n]*)")|(?:(\d+)\*|(?=[^\s,]))([^\s,/]*)"""
)
_NUMBER = re.compile(r"[+-]?(?:\d++\.?\d*+|\.\d++)(?:[eEdD][+-]?\d++)?", re.ASCII)
# With a point or a sign it is surely a number: a well may be called 1D2.
_FORTRAN_EXPONENT = re.compile(
    r"(?<![^\s,*])([+-]?\d*+\.\d*+|[+-]?\d++(?=[dD][+-]))[dD]([+-]?\d++)(?![^\s,/])"
)
_LOWER_CASE_WORD = re.compile(r"(?<=[\s,'])[a-zA-Z]++(?=[\s,'/])")
_FIRST_ITEM = re.compile(r"""(\s*+(?:'[^'\n]*'|[^\s,/]*+))([^/]*+/?)""")
_ALL_CAPITALS = OPERATIONS | words("START DATES PINCH GRIDOPTS GRIDUNIT SPECGRID MULTREGT")
_NAME_THEN_OPTIONS = words("""
    COMPDAT COMPORD WCONPROD WCONINJE WCONHIST WCONINJH WELOPEN WELTARG WECON WTEST FAULTS WELSPECS
""")
_OPTIONS = words("""
    OPEN SHUT STOP AUTO OIL WATER WAT GAS LIQ ORAT WRAT GRAT LRAT RESV RATE BHP THP GRUP X Y Z I J K
    YES NO STD WELL CON NONE TRACK DEPTH INPUT P E PE
""")
COMMA_IN_NUMBER = re.compile(r"(?:\d++\*)?[+-]?\d++,(?:\d++(?:[eEdD][+-]?\d++)?|\d{3},000)")
LARGEST_NUMBER = 1e100  # products of a few such numbers still fit a float


def parse_number(token: str) -> float | None:
    if not _NUMBER.fullmatch(token):
        return None
    value = float(token.lower().replace("d", "e"))
    return value if abs(value) <= LARGEST_NUMBER else None


def quoted(token: str) -> str:
    """The user's own text, short enough for a message."""
    return repr(token if len(token) <= 40 else token[:37] + "...")


def ambiguous_comma(token: str) -> str:
    return (
        f"{quoted(token)} may be one number or several. "
        "Write decimals with a point, thousands without a mark, and a space between values."
    )


@dataclass(frozen=True, eq=False)
class Keyword:
    name: str  # in capitals
    section: str
    file: Path
    line: int
    # The lines after the name, without comments or what follows a slash.
    text: str = field(default="", repr=False)
    in_action: bool = False  # between ACTIONX and ENDACTIO, so it may never take effect
    # A keyword that IMPORT brings has the name of that file, and its data as they stand there.
    imported_from: str = ""
    values: NDArray[Any] | None = field(default=None, repr=False)

    def fault(self, message: str, line: int | None = None) -> Fault:
        if self.imported_from:
            return Fault(self.file, self.line, f"{self.name} in {self.imported_from}: {message}")
        return Fault(self.file, line or self.line, f"{self.name}: {message}")

    def error(self, message: str, line: int | None = None) -> InputError:
        return InputError(self.fault(message, line))

    def records(self) -> Iterator["Record"]:
        """Every record that is not empty."""
        return (record for record in self.all_records() if record.items)

    def record(self) -> "Record":
        """The first record, in which everything may be defaulted."""
        return next(self.all_records(), Record(self, self.line, ()))

    def all_records(self) -> Iterator["Record"]:
        items: list[str | None] = []
        with_commas: list[tuple[int, str]] = []
        line = first_line = self.line + 1
        for match in _TOKEN.finditer(self.text):
            if match[0] == "\n":
                line += 1
                continue
            if not items:
                first_line = line
            if match[0] == "/":
                yield Record(self, first_line, tuple(items), tuple(with_commas))
                items, with_commas = [], []
                continue
            count = int((match[1] or match[4] or "1")[:18])
            if count == 0 or len(items) + count > sizes.RECORD_ITEMS:
                raise self.error(
                    f"a record takes 1 to {sizes.RECORD_ITEMS:,} items, and {quoted(match[0])} "
                    "breaks that. Check the repeat count, and the slash before it.",
                    line,
                )
            value = (match[2] or match[3] or match[5] or "").strip()
            is_default = not value or value == "1*" or (match[5] == "*" and bool(items))
            items += [None if is_default else value] * count
            if self.text.startswith(",", match.end()) and (
                whole := self._cut_number(match.start())
            ):
                with_commas.append((len(items), whole))

    def _cut_number(self, start: int) -> str | None:
        """The word that begins here, if it looks like one number with a comma in it."""
        match = COMMA_IN_NUMBER.match(self.text, start)
        if match and self.text[start - 1] != "," and self.text[match.end()] in " \t\n/":
            return match[0]
        return None

    def written(self) -> str:
        """The keyword as a simulator wants it: whatever was read as meant is spelt strictly."""
        if self.imported_from:  # its IMPORT stands for it
            return ""
        if self.name == "TITLE":
            return f"TITLE\n{self.text.strip() or 'Untitled'}\n"
        if self.name == "PYINPUT":
            return f"PYINPUT\n{self.text}"
        text = self.text if "'" in self.text else self.text.replace('"', "'")
        if "D" in text or "d" in text:
            text = _FORTRAN_EXPONENT.sub(r"\1E\2", text)
        if self.name in _ALL_CAPITALS:
            text = text.upper().replace("JLY", "JUL")
        elif self.name in _NAME_THEN_OPTIONS and text != text.upper():
            text = _FIRST_ITEM.sub(self._with_capital_options, text)
        lines = re.sub(r"\n\s*\n", "\n", text).strip("\n")
        return f"{self.name}\n{lines}\n" if lines.strip() else f"{self.name}\n"

    def _with_capital_options(self, record: re.Match[str]) -> str:
        name, rest = record.groups()
        if self.name == "WELSPECS" and (group := _FIRST_ITEM.match(rest)):
            name, rest = name + group[1], group[2]
        return name + _LOWER_CASE_WORD.sub(
            lambda word: word[0].upper() if word[0].upper() in _OPTIONS else word[0], rest
        )


@dataclass(frozen=True)
class Record:
    """Items count from 1, as in the simulators' manuals. A default of None makes one required."""

    keyword: Keyword
    line: int
    items: tuple[str | None, ...]  # None where defaulted
    with_commas: tuple[tuple[int, str], ...] = ()  # items that a comma may have cut short

    def fault(self, message: str) -> Fault:
        return self.keyword.fault(message, self.line)

    def error(self, message: str) -> InputError:
        return InputError(self.fault(message))

    def given(self, item: int) -> bool:
        return item <= len(self.items) and self.items[item - 1] is not None

    def text(self, item: int, default: str | None = None) -> str:
        value = self.items[item - 1] if self.given(item) else default
        if value is None:
            raise self.error(f"item {item} is missing, and has no default. Give it.")
        return value

    def word(self, item: int, default: str | None = None) -> str:
        return self.text(item, default).upper()

    def choice(self, item: int, choices: Collection[str], default: str | None = None) -> str:
        word = self.word(item, default)
        if word not in choices:
            raise self.error(f"item {item} is {quoted(word)}. Use one of {', '.join(choices)}.")
        return word

    def number(self, item: int, default: float | None = None) -> float:
        if self.with_commas and (whole := dict(self.with_commas).get(item)):
            raise self.error(ambiguous_comma(whole))
        return self._number(item, default)

    def _number(self, item: int, default: float | None) -> float:
        if default is not None and not self.given(item):
            return default
        value = parse_number(self.text(item))
        if value is None:
            raise self.error(
                f"item {item} is {quoted(self.text(item))}, but must be a number. "
                "Check the items before it, and that every record ends with a slash."
            )
        return value

    def amount(self, item: int, default: float | None = None) -> float:
        """A number that cannot be negative."""
        value = self.number(item, default)
        if value < 0:
            raise self.error(f"item {item} is {value:g}. Give a number of 0 or more.")
        return value

    def integer(self, item: int, default: int | None = None) -> int:
        value = self._number(item, default)
        if value != int(value):
            raise self.error(f"item {item} is {value:g}. Give a whole number.")
        return int(value)

    def index(self, item: int, highest: int, default: int | None = None) -> int:
        """A whole number from 1 to `highest`. Where there is a default, 0 asks for it too."""
        value = self.integer(item, default)
        if value <= 0 and default is not None:
            return default
        if not 1 <= value <= highest:
            raise self.error(f"item {item} is {value}. Give a number from 1 to {highest:,}.")
        return value

    def at_most(self, count: int) -> "Record":
        if any(item is not None for item in self.items[count:]):
            raise self.error(
                f"found {len(self.items)} items, expected at most {count}. "
                "Look for a missing slash or a decimal comma."
            )
        return self


def declined(keyword: Keyword, what: str, line: int | None = None) -> Fault:
    if keyword.imported_from:
        what, line = f"{what}, in {keyword.imported_from},", keyword.line
    return Fault(keyword.file, line or keyword.line, f"{what} is not in the built-in engine.")
