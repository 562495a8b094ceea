"""A deck as one list of keywords, whatever files they stand in."""

import hashlib
import os
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from dataclasses import replace as changed
from datetime import datetime, timedelta
from functools import cached_property
from math import prod
from pathlib import Path
from unicodedata import normalize

from wellwright.deck.syntax import sizes
from wellwright.deck.syntax.imported import imported_keywords
from wellwright.deck.syntax.keyword import Keyword, Record, quoted
from wellwright.deck.syntax.numbers import chunks
from wellwright.deck.syntax.scanner import Scanner
from wellwright.deck.syntax.vocabulary import MONTHS, SECTIONS
from wellwright.deck.units import FIELD, METRIC, PVT_M, Units
from wellwright.errors import Fault, InputError
from wellwright.text import read_text

DIALECTS = ("flow", "eclipse")
_MONTH_NUMBERS = {name: number for number, name in enumerate(MONTHS, 1)}
_MONTH_NUMBERS |= {"JLY": 7, "MAI": 5, "OKT": 10, "DES": 12}
_FILE_NAME = re.compile(r"""\s*(?:'([^'\n]*)'|"([^"\n]*)"|(\S*[^\s/]))""")
_RESTART_SUFFIXES = (".UNRST", ".FUNRST")
_GRID_SUFFIXES = ("", ".EGRID", ".FEGRID")


@dataclass(frozen=True, eq=False)
class Deck:
    """INCLUDE and PATHS are resolved, and what is skipped or follows END is left out.

    Each IMPORT is followed by the keywords of its file.
    """

    path: Path
    keywords: tuple[Keyword, ...] = field(repr=False)  # section headings too, but not END
    files: tuple[Path, ...]  # the text files that were read, the deck first
    includes: tuple[str, ...]  # the names that INCLUDE and IMPORT give, as they are written
    # The binary file that each GDFILE, IMPORT or RESTART means, where it exists.
    attachments: Mapping[Keyword, Path] = field(repr=False)
    dialect: str = "flow"  # whose reading holds where Flow and ECLIPSE differ

    def all(self, *names: str) -> list[Keyword]:
        return [keyword for keyword in self.keywords if keyword.name in names]

    def last(self, *names: str) -> Keyword | None:
        return next((k for k in reversed(self.keywords) if k.name in names), None)

    def section(self, *names: str) -> list[Keyword]:
        return [keyword for keyword in self.keywords if keyword.section in names]

    def record(self, name: str) -> Record:
        """The first record of the last such keyword; all defaults if there is none."""
        return (self.last(name) or Keyword(name, "RUNSPEC", self.path, 1)).record()

    def missing(self, what: str, section: str) -> InputError:
        heading = self.last(section) or Keyword(section, section, self.path, 1)
        message = f"the deck gives no {what}. Add it to the {section} section."
        return InputError(Fault(heading.file, heading.line, message))

    @cached_property
    def units(self) -> Units:
        keyword = self.last("FIELD", "METRIC", "PVT-M", "LAB")
        if keyword and keyword.name == "LAB":
            raise keyword.error("laboratory units are not supported. Use METRIC or FIELD.")
        return {"FIELD": FIELD, "PVT-M": PVT_M}.get(keyword.name if keyword else "", METRIC)

    @cached_property
    def phases(self) -> frozenset[str]:
        """Of OIL, WATER and GAS."""
        return frozenset(keyword.name for keyword in self.all("OIL", "WATER", "GAS"))

    @cached_property
    def start(self) -> datetime:
        record = self.record("START")
        return read_date(record) if record.items else datetime(1983, 1, 1)

    @property
    def title(self) -> str:
        keyword = self.last("TITLE")
        return keyword.text.strip().removesuffix("/").strip() if keyword else ""

    @cached_property
    def shape(self) -> tuple[int, int, int]:
        keyword = self.last("DIMENS") or self.last("SPECGRID")
        if not keyword:
            raise self.missing("DIMENS", "RUNSPEC")
        return _dimensions(keyword)

    @cached_property
    def digests(self) -> dict[str, str]:
        """A hash of each file, by its path from the deck's folder. Spacing and comments aside."""
        hashes = {file: hashlib.sha256() for file in self.files}
        previous = self.path
        for keyword in self.keywords:
            if keyword.file != previous:  # moving an INCLUDE changes the deck too
                hashes[previous].update(b"\n")
                previous = keyword.file
            text = keyword.written().replace("/", " / ").replace(",", " ").replace("'", " ")
            for chunk in chunks(text):
                hashes[keyword.file].update(" ".join([*chunk.split(), ""]).encode())
        for file in self.attachments.values():
            with file.open("rb") as stream:
                hashes[file] = hashlib.file_digest(stream, hashlib.sha256)
        return {self._name_of(file): digest.hexdigest() for file, digest in hashes.items()}

    def _name_of(self, file: Path) -> str:
        try:
            return Path(os.path.relpath(file, self.path.parent)).as_posix()
        except ValueError:  # on another drive
            return file.as_posix()


def read_deck(
    path: Path | str, replace: Mapping[str, Path] | None = None, dialect: str = "flow"
) -> Deck:
    """Read any ECLIPSE-format deck. `replace` swaps files, named as INCLUDE or IMPORT does."""
    if dialect not in DIALECTS:
        message = f"the dialect is {dialect!r}. Use {' or '.join(DIALECTS)}."
        raise InputError(Fault(None, None, message))
    path = Path(path)
    reader = _Reader(path, {_plain(name): Path(file) for name, file in (replace or {}).items()})
    keywords = tuple(reader.expand(path, ()))
    if not any(keyword.name == "RUNSPEC" for keyword in keywords):
        message = "there is no RUNSPEC section, so this is not a deck. Give the main .DATA file."
        raise InputError(Fault(path, 1, message))
    for name in replace or ():
        if _plain(name) not in map(_plain, reader.includes):
            included = ", ".join(reader.includes) or "no files"
            message = f"no INCLUDE names {name!r}. Replace one that the deck includes: {included}."
            raise InputError(Fault(path, None, message))
    files, includes = tuple(reader.files), tuple(reader.includes)
    return Deck(path, keywords, files, includes, reader.attachments, dialect)


def read_date(record: Record) -> datetime:
    """Day, month, year and an optional time, as in START and DATES."""
    month = record.word(2, "JAN")
    clock = re.fullmatch(r"(\d\d?):(\d\d?)(?::(\d\d?(?:\.\d*)?))?", record.text(4, "0:0"))
    try:
        number = int(month) if month.isdecimal() else _MONTH_NUMBERS[month[:3]]
        date = datetime(record.integer(3, 1983), number, record.integer(1, 1))
        if clock:
            hours, minutes, seconds = (float(part or 0) for part in clock.groups())
            return date + timedelta(hours=hours, minutes=minutes, seconds=seconds)
    except (KeyError, ValueError, OverflowError):
        pass
    written = " ".join(item or "1*" for item in record.items)
    raise record.error(f"{quoted(written)} is not a date. Write it as 1 JAN 2030 12:00:00 /.")


def _dimensions(keyword: Keyword) -> tuple[int, int, int]:
    nx, ny, nz = (keyword.record().index(item, sizes.CELLS) for item in (1, 2, 3))
    if nx * ny * nz > sizes.CELLS:
        raise keyword.error(
            f"{nx * ny * nz:,} cells are more than the limit of {sizes.CELLS:,}. "
            "Check the numbers, or coarsen the model."
        )
    return nx, ny, nz


class _Reader:
    def __init__(self, path: Path, replacements: dict[str, Path]) -> None:
        self.folder = path.parent
        self.replacements = replacements
        self.files: dict[Path, None] = {}  # ordered sets
        self.includes: dict[str, None] = {}
        self.attachments: dict[Keyword, Path] = {}
        self.aliases: dict[str, str] = {}
        self.section = ""
        self.in_action = self.ended = False
        self.include_count = self.keyword_count = self.characters = self.cells = 0

    def expand(self, file: Path, parents: tuple[Path, ...]) -> Iterator[Keyword]:
        text = read_text(file)
        self.files[file] = None
        self.characters += len(text)
        scanner = Scanner(file, text, self.section, self.cells)
        for keyword in scanner:
            if keyword.name == "INCLUDE":
                chain = (*parents, file.resolve())
                yield from self.expand(self._included(keyword, chain), chain)
            elif keyword.name == "PATHS":
                self.aliases |= {record.text(1): record.text(2) for record in keyword.records()}
            elif keyword.name not in ("END", "ENDINC"):
                yield (placed := self._placed(keyword))
                if keyword.name == "IMPORT":
                    yield from imported_keywords(placed, self.attachments[placed])
            self.ended |= keyword.name == "END"
            if self.ended or keyword.name == "ENDINC":
                return
            scanner.section, scanner.cells = self.section, self.cells

    def _placed(self, keyword: Keyword) -> Keyword:
        if keyword.name in SECTIONS:
            self.section = keyword.name
        elif keyword.name == "DIMENS":
            self.cells = prod(_dimensions(keyword))
        self.keyword_count += 1
        if self.keyword_count > sizes.KEYWORDS:
            raise keyword.error(
                f"the deck passes the limit of {sizes.KEYWORDS:,} keywords. "
                "Look for files that are included many times."
            )
        keyword = changed(keyword, section=self.section, in_action=self.in_action)
        if keyword.name in ("ACTIONX", "ACTION", "ACTIONG", "ACTIONR", "ACTIONW", "ENDACTIO"):
            self.in_action = keyword.name != "ENDACTIO"
        if keyword.name == "IMPORT":
            self.attachments[keyword] = self._included(keyword, ())
        elif keyword.name in ("GDFILE", "RESTART"):
            self._attach(keyword)
        return keyword

    def _attach(self, keyword: Keyword) -> None:
        suffixes = _GRID_SUFFIXES
        if keyword.name == "RESTART":
            step = keyword.text.replace("/", " ").split()[-1:] or [""]
            suffixes = (*_RESTART_SUFFIXES, f".X{step[0]:0>4}")
        for suffix in suffixes:
            if file := self._find(file_name(keyword) + suffix, keyword):
                self.attachments[keyword] = file
                return

    def _included(self, keyword: Keyword, chain: tuple[Path, ...]) -> Path:
        name = file_name(keyword)
        self.includes[name] = None
        self.include_count += 1
        file = self.replacements.get(_plain(name)) or self._find(name, keyword)
        if file is None:
            raise keyword.error(
                f"cannot find the file {name!r}. Paths start from the deck's folder, {self.folder}."
            )
        if file.resolve() in chain:
            cycle = " -> ".join(path.name for path in (*chain[chain.index(file.resolve()) :], file))
            raise keyword.error(f"the files include each other: {cycle}. Remove this INCLUDE.")
        if (
            len(chain) > sizes.INCLUDE_DEPTH
            or self.include_count > sizes.INCLUDES
            or self.characters > sizes.CHARACTERS
        ):
            raise keyword.error(
                f"the deck passes the limit of {sizes.INCLUDES:,} includes, "
                f"{sizes.INCLUDE_DEPTH} deep, with {sizes.CHARACTERS >> 30} GB in all. "
                "Look for files that are included many times."
            )
        return file

    def _find(self, name: str, keyword: Keyword) -> Path | None:
        name = re.sub(r"\$(\w+)", lambda alias: self.aliases.get(alias[1], alias[0]), name)
        relative = Path(name.replace("\\", "/"))
        # Simulators start from the deck's folder; people sometimes from the including file's.
        for folder in (self.folder, keyword.file.parent):
            if file := _in_any_case(folder, relative):
                return file
        return None


def file_name(keyword: Keyword) -> str:
    """The file that INCLUDE, GDFILE, IMPORT or RESTART names, as it is written."""
    match = _FILE_NAME.match(keyword.text)
    if not match or not (name := (match[1] or match[2] or match[3] or "").strip()):
        raise keyword.error("the file's name is missing. Give it in quotes, then a slash.")
    return name


def _plain(name: str) -> str:
    return os.path.normpath(name.strip().replace("\\", "/")).casefold()


def _in_any_case(folder: Path, relative: Path) -> Path | None:
    """Decks from Windows name files in any letter case, and macOS stores accents decomposed."""
    path = folder
    try:
        for part in relative.parts:
            if (path / part).exists():
                path /= part
                continue
            wanted = normalize("NFC", part).casefold()
            found = [p for p in path.iterdir() if normalize("NFC", p.name).casefold() == wanted]
            if len(found) != 1:
                return None
            path = found[0]
        return path if path.is_file() else None
    except OSError:
        return None
