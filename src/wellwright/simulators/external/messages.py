"""A simulator's errors and warnings, with the user's own files and lines in place of the copy's."""

import re
from collections.abc import Iterator
from typing import NamedTuple
from zlib import crc32

from wellwright.deck import Deck
from wellwright.deck.keywords import is_harmless
from wellwright.errors import Fault

LONGEST_MESSAGE = 400
WATER_TABLES, GAS_TABLES = ("SWOF", "SWFN"), ("SGOF", "SLGOF", "SGFN")
_PLACE = re.compile(r"(?:\b(?:[Ii]n|at)(?: file)?:? )?\S*PLAN\.DATA,? (?:at )?line:? ?(\d+)\.?")
_NAME = re.compile(r"\b[A-Z][A-Z0-9_-]{1,7}\b")
_UNSUPPORTED = re.compile(r"^  (\w+: .*\n  In file: .*(?:\n  .*)?)", re.MULTILINE)
_WARNING = re.compile(r"^Warning: (.*(?:\n(?!Warning|Error|Processing|Complete).+)*)", re.MULTILINE)
_PASSED_OVER = re.compile(r"ignor|not supported|unsupported|no wells/groups match", re.IGNORECASE)
_UNREADABLE = re.compile(
    r"Unrecoverable errors while loading input:(.*?)(?:\nFailed to create|\nError summary|\Z)",
    re.DOTALL,
)
_NOT_SET_UP = re.compile(r"Could not (?:initialize|allocate) the problem: (.*)")
_ECLIPSE_ERROR = re.compile(r"^ ?@-- *ERROR.*\n((?: ?@ .*\n?)+)", re.MULTILINE)
_END_POINT_FAILURES = re.compile(r"End-point Consistency Failures(.*)", re.DOTALL)
_VIOLATION = re.compile(r"Problem:\n  (.*)\n  (.*)\n((?s:.)*?)(?=Consistency Problem|\Z)")
_FRAME = re.compile(
    r"Problem with (?:keyword \S*|\S+ keyword)|In <memory string> line 0|Internal error:"
)


class _Origin(NamedTuple):
    file: str
    line: int
    section: str
    length: int  # of its text in the copy
    checksum: int


class MessageReader:
    """Knows where each keyword of a deck stands, and none of their data."""

    def __init__(self, deck: Deck) -> None:
        self._deck = str(deck.path)
        self._origins: dict[str, list[_Origin]] = {}
        for keyword in deck.keywords:
            text = keyword.written().encode()
            origin = _Origin(
                str(keyword.file), keyword.line, keyword.section, len(text), crc32(text)
            )
            self._origins.setdefault(keyword.name, []).append(origin)

    def refusals(self, log: str, copy: bytes) -> list[Fault]:
        """Why the simulator would not start on the copy. Nothing if it did."""
        if found := _UNREADABLE.search(log):
            texts = _UNSUPPORTED.findall(found[1]) or [found[1]]
        elif violations := _violations(log):
            texts = [
                f"{self._table_for(rule)}: the saturation end points break the rule {rule} ({why})"
                for why, rule, _ in violations
            ]
        else:
            texts = _NOT_SET_UP.findall(log)[:1]
            texts += [text.replace("@", " ") for text in _ECLIPSE_ERROR.findall(log)]
        return list(dict.fromkeys(self._placed(text, copy)[1] for text in texts))

    def warnings(self, log: str, copy: bytes) -> list[Fault]:
        """What the simulator says that it passes over, but for requests for output and the like."""
        alike: dict[object, list[Fault]] = {}
        for fault in dict.fromkeys(self._warnings(log, copy)):
            # A warning that differs from another only in its cell or its well says nothing new.
            gist = re.sub(r"\S*\d\S*|well \S+", "", fault.message)
            alike.setdefault((fault.file, fault.line, gist), []).append(fault)
        return [fault for faults in alike.values() for fault in _in_short(faults)]

    def _table_for(self, rule: str) -> str:
        tables = (*GAS_TABLES, *WATER_TABLES) if re.search("SO?G", rule) else WATER_TABLES
        return next((name for name in tables if name in self._origins), "PROPS")

    def _warnings(self, log: str, copy: bytes) -> Iterator[Fault]:
        others = [text for text in _WARNING.findall(log) if _PASSED_OVER.search(text)]
        others = [text for text in others if not text.startswith("Unsupported keywords")]
        for text in _UNSUPPORTED.findall(log) + others:
            name, fault = self._placed(text, copy)
            in_summary = any(o.section == "SUMMARY" for o in self._origins.get(name, ()))
            if not (in_summary or is_harmless(name)):
                yield fault

    def _placed(self, text: str, copy: bytes) -> tuple[str, Fault]:
        """The keyword that a message is about, and the message at that keyword's place."""
        name, origin = "", None
        if place := _PLACE.search(text):
            name, origin = self._at(int(place[1]), copy)
        elif name := next((word for word in _NAME.findall(text) if word in self._origins), ""):
            origin = self._origins[name][0]
        message = " ".join(_FRAME.sub("", _PLACE.sub(";", text)).split())
        message = message.replace(" ;", ";").strip(";. ")[:LONGEST_MESSAGE] + "."
        if name and not message.startswith(name):
            message = f"{name}: {message}"
        if origin:
            return name, Fault(origin.file, origin.line, message)
        return name, Fault(self._deck, None, f"In the copy, {message}" if place else message)

    def _at(self, line: int, copy: bytes) -> tuple[str, _Origin | None]:
        """The keyword that begins on a line of the copy, and the deck's that it came from."""
        rest = copy.split(b"\n", max(line - 1, 0))[-1]
        found = _NAME.match(rest[:9].decode(errors="replace"))
        name = found[0] if found else ""
        origins = self._origins.get(name, [])
        same = [origin for origin in origins if crc32(rest[: origin.length]) == origin.checksum]
        rewritten = [origin for origin in origins if origin.section != "SCHEDULE"]
        # The copy keeps the deck's order, so a keyword's place among its namesakes is the same.
        earlier = copy.count(f"\n{name}\n".encode(), 0, len(copy) - len(rest))
        by_order = [
            origin for origin in origins[earlier : earlier + 1] if origin in (same or rewritten)
        ]
        return name, next(iter(by_order or same or rewritten), None)


def _in_short(alike: list[Fault]) -> list[Fault]:
    first, *others = alike
    more = f"{first.message} There are {len(others)} more like it."
    return [first._replace(message=more)] if len(others) > 1 else alike


def fails_by_round_off(log: str) -> bool:
    """Whether Flow stopped only for an end point such as 1 - 0.8 - 0.2, which is below zero."""
    rows = [
        [float(cell) for cell in re.findall(r"-?\d\.\d+e[+-]\d+", row)]
        for _, _, table in _violations(log)
        for row in table.splitlines()
    ]
    rows = [row for row in rows if row]
    return bool(rows) and all(map(_is_on_the_bound, rows))


def _is_on_the_bound(row: list[float]) -> bool:
    """A row holds the value that breaks a rule, or the values whose sum or order does."""
    if len(row) == 1:
        return min(abs(row[0]), abs(row[0] - 1)) < 1e-6
    return abs(row[-1] - 1) < 1e-6 or any(abs(value - row[-1]) < 1e-6 for value in row[:-1])


def _violations(log: str) -> list[tuple[str, str, str]]:
    """The meaning, the rule and the table of each."""
    failures = _END_POINT_FAILURES.search(log)
    return _VIOLATION.findall(failures[1]) if failures else []
