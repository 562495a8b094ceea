"""Cuts one file's text into keywords."""

import re
from collections.abc import Iterator
from pathlib import Path

from wellwright.deck.keywords.declaration import Shape
from wellwright.deck.syntax.keyword import Keyword, quoted
from wellwright.deck.syntax.vocabulary import (
    CELL_ARRAYS,
    FILE_KEYWORDS,
    FORMULA_KEYWORDS,
    NEVER_DATA,
    OPERATIONS,
    SHAPES,
    shape_of,
)
from wellwright.errors import Fault, InputError

# Python before 3.11.5 gets possessive repeats of a group wrong, so groups are atomic instead.
_NAME = re.compile(r"\s*+([A-Za-z][A-Za-z0-9_+-]*+)(?=[\s/=,]|$)(.*)")
_BEFORE_COMMENT = re.compile(r"""(?:[^'"-]++|-(?!-)|'[^']*+'|"[^"]*+"|['"])*""")
_TO_SLASH = re.compile(r"""(?>(?:[^'"/]++|'[^']*+'|"[^"]*+"|['"])*)/""")
# A slash inside a bare path is followed by more of the path.
_PATH_TO_SLASH = re.compile(r"""\s*+(?:'[^']*+'|"[^"]*+"|(?>(?:[^\s/]|/(?=[^\s/]))*))[^/]*+/""")
_BARE_NUMBERS = re.compile(r"(?:[0-9.eEdD+*,\s]++|-(?!-)){0,9999}")  # each repeat costs memory
_INLINE_DATA = re.compile(r"""\s*+[\d.'"+-][^=]*/\s*""")
_END_OF_SKIP = re.compile(r"^[ \t]*ENDSKIP\b", re.IGNORECASE | re.MULTILINE)
_END_OF_PYTHON = re.compile(r"^[ \t]*PYEND\b", re.MULTILINE)
_ALSO_DATA = ("FIELD", "METRIC", "OIL", "WATER", "GAS", "ALL")  # a group, a phase or an option
_WORD = re.compile(r"\w")
# Word processors put these in place of plain quotes, spaces and minus signs.
_TYPOGRAPHY = str.maketrans("\u2018\u2019\u201c\u201d\u00a0\u2212", "''\"\" -")


class Scanner:
    """Whoever reads the keywords keeps `section` and the count of `cells` current."""

    def __init__(self, file: Path, text: str, section: str, cells: int) -> None:
        self.file = file
        self.section = section
        self.cells = cells
        self._text = text
        self._place = 0
        self._line = 1  # of the text at `_place`

    def __iter__(self) -> Iterator[Keyword]:
        while self._place < len(self._text):
            line, text = self._line, self._take_line()
            if header := _NAME.match(text):
                name = header[1].upper()
                name = name[:8] if name[:8] in SHAPES else name  # simulators read eight letters
                if name in ("SKIP", "SKIP100"):
                    self._take_through(_END_OF_SKIP)
                elif name not in ("SKIP300", "ENDSKIP"):
                    yield self._keyword(name, line, header[2])
            elif _WORD.search(text.partition("/")[0]):  # a stray slash or a ruler does no harm
                message = (
                    f"expected a keyword, found {quoted(text.strip())}. "
                    "Look for a slash too many above, or begin a comment with --."
                )
                raise InputError(Fault(self.file, line, message))

    def _keyword(self, name: str, line: int, rest: str) -> Keyword:
        keyword = Keyword(name, self.section, self.file, line)
        shape = shape_of(name, self.section)
        if name == "TITLE":
            text = self._title()
        elif name == "PYINPUT":
            text = self._take_through(_END_OF_PYTHON)
        elif shape is Shape.FLAG:
            text = ""
        elif _looks_like_data(shape, rest) and self._keyword_is_next():
            # Simulators skip the rest of a keyword's line, but here it can only be the data.
            text = _record_part(name, rest)[0] + "\n"
        else:
            text = self._data(keyword, shape)
            if text.strip() == "/" and rest.rstrip().endswith("/") and re.search(r"\d", rest):
                raise keyword.error(
                    "data on the keyword's own line would be skipped. Move them down."
                )
        return Keyword(name, self.section, self.file, line, text)

    def _data(self, keyword: Keyword, shape: Shape) -> str:
        parts: list[str] = []
        in_record = closed = False
        while self._place < len(self._text) and not closed:
            if numbers := self._take_bare_numbers():
                parts.append(numbers)
                in_record = in_record or not numbers.isspace()
                continue
            start = self._place, self._line
            text = self._take_line()
            if _begins_keyword(text, keyword, shape, in_record):
                self._place, self._line = start
                break
            text, ends = _record_part(keyword.name, text)
            parts.append(text + "\n")
            is_empty = ends and not in_record and text.strip() == "/"
            in_record = not ends and (in_record or bool(text.strip()))
            if ends and shape is Shape.RECORD and self.section == "SUMMARY":
                shape = Shape.UNKNOWN  # a few well vectors take more records
            closed = (ends and shape is Shape.RECORD) or (is_empty and shape is Shape.LIST)
        data = "".join(parts)
        finished = {
            Shape.UNKNOWN: True,
            Shape.OPTIONAL: not in_record,
            Shape.NUMBERS: not in_record and "/" in data,
        }
        if not finished.get(shape, closed):
            raise self._missing_slash(
                keyword, data, ends_list=shape is Shape.LIST and not in_record
            )
        return data

    def _missing_slash(self, keyword: Keyword, data: str, ends_list: bool) -> InputError:
        where = f"line {self._line}" if self._place < len(self._text) else "the end of the file"
        if ends_list:
            return keyword.error(f"the list is still open at {where}. End it with a lone slash.")
        count = sum(
            int(repeat[:18]) if star and repeat.isdecimal() else 1
            for token in data.rpartition("/")[2].replace(",", " ").split()
            for repeat, star, _ in [token.partition("*")]
        )
        expected = f" (the grid has {self.cells:,} cells)" if keyword.name in CELL_ARRAYS else ""
        return keyword.error(
            f"the closing slash is missing: found {count:,} values{expected}, then {where}. "
            "Add a slash after the last value."
        )

    def _title(self) -> str:
        text = self._take_line().strip()
        if not text and not self._keyword_is_next():  # a blank line may also be the title itself
            while not (text := self._take_line().strip()):
                pass
        return text + "\n"

    def _keyword_is_next(self) -> bool:
        start, text = (self._place, self._line), ""
        while self._place < len(self._text) and not text.strip():
            text = self._take_line()
        self._place, self._line = start
        header = _NAME.match(text)
        return not text.strip() or bool(header and header[1].upper() in SHAPES)

    def _take_line(self) -> str:
        """The next line, without its comment."""
        end = self._text.find("\n", self._place)
        text = self._take(len(self._text) if end < 0 else end + 1).removesuffix("\n")
        if not text.isascii() and "'" not in text:
            text = text.translate(_TYPOGRAPHY)
        if "--" in text and (code := _BEFORE_COMMENT.match(text)):
            return code[0]
        return text

    def _take_bare_numbers(self) -> str:
        """Whole lines that hold nothing but numbers, in one step: they are most of a deck."""
        numbers = _BARE_NUMBERS.match(self._text, self._place)
        end = self._text.rfind("\n", self._place, numbers.end()) if numbers else -1
        return self._take(end + 1) if end >= 0 else ""

    def _take_through(self, marker: re.Pattern[str]) -> str:
        found = marker.search(self._text, self._place)
        return self._take(found.end() if found else len(self._text)) + self._take_line() + "\n"

    def _take(self, end: int) -> str:
        text = self._text[self._place : end]
        self._place = end
        self._line += text.count("\n")
        return text


def _looks_like_data(shape: Shape, rest: str) -> bool:
    if shape is Shape.RECORD:
        return rest.rstrip().endswith("/")
    return shape is not Shape.LIST and bool(_INLINE_DATA.fullmatch(rest))


def _record_part(name: str, line: str) -> tuple[str, bool]:
    """The line up to the slash that ends a record, and whether there is one."""
    if name in FORMULA_KEYWORDS:
        end = line.rfind("/") + 1
    else:
        match = (_PATH_TO_SLASH if name in FILE_KEYWORDS else _TO_SLASH).match(line)
        end = match.end() if match else 0
    return (line[:end], True) if end else (line, False)


def _begins_keyword(line: str, current: Keyword, shape: Shape, in_record: bool) -> bool:
    """Whether a line among the data of `current` is the next keyword instead."""
    header = _NAME.match(line)
    if not header:
        return False
    name, rest = header[1].upper(), header[2].strip()
    alone = not rest or rest[0] in "=#"
    known = name in SHAPES and (name not in _ALSO_DATA or current.section == "RUNSPEC")
    if shape in (Shape.NUMBERS, Shape.OPTIONAL):
        return not in_record or known or (alone and len(name) > 3)
    if shape is Shape.UNKNOWN and not in_record:
        return alone or name in NEVER_DATA or (known and "/" not in rest)
    between_records = shape is Shape.LIST and not in_record and current.name not in OPERATIONS
    return alone and (known if shape is Shape.UNKNOWN or between_records else name in NEVER_DATA)
