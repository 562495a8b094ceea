"""Reads YAML into plain mappings, lists and text, and remembers the line of each key.

Every scalar stays text, because only the key knows whether `NO` or `1e3` is a name. No tag is
obeyed, so nothing in a file can construct an object.
"""

import re
from collections.abc import Iterator
from copy import deepcopy
from typing import Any, NoReturn, TypeAlias

from ruamel.yaml import YAML, events
from ruamel.yaml.error import YAMLError

from wellwright.case import sizes
from wellwright.case.faults import Faults, Key, shortened
from wellwright.errors import InputError
from wellwright.text import read_text

Tree: TypeAlias = "str | list[Tree] | dict[str, Tree]"

_TAB_WIDTHS = (2, 4, 8, 3, 1)
_PLAIN_TAGS = {f"tag:yaml.org,2002:{name}" for name in ("str", "int", "float", "map", "seq")}
_KEY_WITHOUT_SPACE = re.compile(r"^( *(?:- +)?[A-Za-z][A-Za-z_-]{0,40}):(?=[^\s\\/])", re.MULTILINE)
_OVERSIZE = (
    f"the case passes the limit of {sizes.VALUES:,} values, {sizes.DEPTH} levels deep, "
    "with aliases written out. Make it smaller."
)
_REMEDIES = {
    "'`'": "Remove the lines of ``` that came with the pasted text.",
    "alias": "If this is a wildcard, put it in quotes.",
    "escape": "Write a path with / or in single quotes.",
    "mapping values": "Line this key up with those beside it, and quote a value with ': ' in it.",
    "flow": "Close each [ and {, and put commas between the values.",
    "quoted": "Close the quotes.",
    "cannot start": "Put the value in quotes.",
}


def read_tree(file_faults: Faults, text: str | None = None) -> dict[str, Tree]:
    """The keys of the file, or of the text. Raises InputError if that is no YAML mapping at all."""
    text = (text or read_text(file_faults.file, sizes.BYTES)).replace("\xa0", " ")
    if runspec := re.search(r"^RUNSPEC\b", text, re.MULTILINE):
        message = "this is a deck, not a case. `wellwright init` writes a case for a deck."
        file_faults.add((), message, text.count("\n", 0, runspec.start()) + 1)
        raise file_faults.error()
    # Parsing up to the limit takes seconds. A count of the separators often tells at once.
    bare = re.sub(r"#.*", "", text)
    if max(bare.count("\t"), sum(map(bare.count, (",", ":", "- ")))) > sizes.VALUES:
        file_faults.add((), _OVERSIZE)
        raise file_faults.error()
    builder = _build_at_any_tab_width(text, file_faults)
    if not isinstance(builder.root, dict) or not builder.root:
        message = "this is not a case. Give the keys deck, periods, economics and wells."
        builder.faults.add((), message)
        raise builder.faults.error()
    file_faults.lines = builder.faults.lines
    file_faults.spoiled = builder.faults.spoiled
    file_faults.adopt(builder.faults.error())
    return builder.root


def _build_at_any_tab_width(text: str, faults: Faults) -> "_Builder":
    """YAML forbids tabs, but editors write them. Nearly always one width alone makes sense."""
    indented = re.search(r"^[ -]*\t", text, re.MULTILINE)
    builders, errors = [], []
    for width in _TAB_WIDTHS if indented else _TAB_WIDTHS[:1]:
        builder = _Builder(Faults(faults.file))
        try:
            builder.read(_KEY_WITHOUT_SPACE.sub(r"\1: ", text.expandtabs(width)))
            builders.append(builder)
        except InputError as error:
            if builder.oversize:
                raise
            errors.append(error)
    if not builders:
        raise max(errors, key=lambda error: error.faults[-1].line or 0)
    if indented and any(builder.root != builders[0].root for builder in builders):
        message = "with tabs and spaces mixed, the indentation can be read in two ways. Use spaces."
        faults.add((), message, text.count("\n", 0, indented.start()) + 1)
        raise faults.error()
    return builders[0]


class _Builder:
    def __init__(self, faults: Faults) -> None:
        self.faults = faults
        self.root: Tree = ""
        self.oversize = False
        self._events: Iterator[Any] = iter(())
        self._anchors: dict[str, tuple[Tree, int]] = {}
        self._values = 0

    def read(self, text: str) -> None:
        self._events = YAML(typ="safe", pure=True).parse(text)
        try:
            for event in self._events:
                if isinstance(event, events.NodeEvent) and (found := self._node(event, ())):
                    if self.root:
                        self._stop((), event, "a second document begins. Remove the --- above.")
                    self.root = found
        except InputError:
            raise
        except (YAMLError, ValueError, OverflowError, AssertionError) as error:
            self.faults.add((), *_syntax_fault(error, text))
            raise self.faults.error() from None

    def _stop(self, key: Key, event: Any, message: str) -> NoReturn:
        self.faults.add(key, message, event.start_mark.line + 1)
        raise self.faults.error()

    def _count(self, values: int, key: Key, event: Any) -> None:
        self._values += values
        if self._values > sizes.VALUES or len(key) > sizes.DEPTH:
            self.oversize = True
            self._stop(key[:3], event, _OVERSIZE)

    def _node(self, event: Any, key: Key) -> Tree:
        self.faults.lines.setdefault(key, event.start_mark.line + 1)
        if isinstance(event, events.AliasEvent):
            return self._alias(event, key)
        if event.tag and str(event.tag) not in _PLAIN_TAGS:
            self._stop(key, event, "a case is plain data, and takes no ! tag. Remove the tag.")
        before = self._values
        self._count(1, key, event)
        node: Tree
        if isinstance(event, events.ScalarEvent):
            node = _text(event)
        elif isinstance(event, events.SequenceStartEvent):
            node = self._sequence(key)
        else:
            node = self._mapping(key)
        if event.anchor:
            self._anchors[event.anchor] = node, self._values - before
        return node

    def _alias(self, event: Any, key: Key) -> Tree:
        if event.anchor not in self._anchors:
            self._stop(
                key, event, f"*{shortened(event.anchor)} names no anchor. {_REMEDIES['alias']}"
            )
        node, values = self._anchors[event.anchor]
        self._count(values, key, event)
        self._count(0, (*key, *[0] * _depth(node)), event)
        return deepcopy(node)

    def _children(self) -> Iterator[Any]:
        while not isinstance(event := next(self._events), events.CollectionEndEvent):
            yield event

    def _sequence(self, key: Key) -> list[Tree]:
        items: list[Tree] = []
        tight: list[tuple[str, str]] = []
        previous: Any = None
        for event in self._children():
            if _continues_a_number(previous, event):
                tight.append((previous.value, event.value))
            items.append(self._node(event, (*key, len(items))))
            previous = event
        if tight and _commas_may_be_in_numbers(tight, len(items), key):
            self.faults.spoiled.add(key)
            self.faults.add(
                key,
                f"{shortened(','.join(tight[0]))} may be one number or two. Write numbers without "
                "commas, as 1300 or 1.3, and put a space after each comma between values.",
            )
        return items

    def _mapping(self, key: Key) -> dict[str, Tree]:
        found: dict[str, Tree] = {}
        merged: dict[str, Tree] = {}
        name, previous = "", None
        for key_event in self._children():
            if not isinstance(key_event, events.ScalarEvent):
                self._stop(key, key_event, "a key must be a word. Look for a bracket too many.")
            self._count(1, key, key_event)
            event = next(self._events)
            bare = isinstance(event, events.ScalarEvent) and not event.value
            if bare and _continues_a_number(previous, key_event) and name in found:
                # YAML has cut {min: 1,300} in two.
                found[name], previous = f"{found[name]},{key_event.value}", key_event
                continue
            written, _, unspaced = (
                key_event.value.partition(":") if bare else (key_event.value, 0, "")
            )
            name = written.strip().lower()
            name = name if name[:1].isdecimal() else re.sub(r"[ -]", "_", name)  # but for a date
            first = self.faults.lines.setdefault((*key, name), key_event.start_mark.line + 1)
            value = unspaced or self._node(event, (*key, name))
            previous = key_event if unspaced else event
            if name == "<<":
                merged = self._merged(value, key, event) | merged
            elif name in found:
                message = f"this key is repeated from line {first}. Keep one of them."
                self.faults.add((*key, name), message, key_event.start_mark.line + 1)
            else:
                found[name] = value
        return merged | found

    def _merged(self, sources: Tree, key: Key, event: Any) -> dict[str, Tree]:
        merged: dict[str, Tree] = {}
        for source in sources if isinstance(sources, list) else [sources]:
            if not isinstance(source, dict):
                self._stop(key, event, "<< merges keys. Give it the alias of a mapping.")
            merged = source | merged
        return merged


def _text(event: Any) -> str:
    if event.style:
        return event.value
    if event.value in ("~", "null"):
        return ""
    curly = re.fullmatch("[\u2018\u201c\u201e](.*)[\u2019\u201d\u201c]", event.value)
    return curly[1] if curly else event.value


def _depth(node: Tree) -> int:
    if isinstance(node, str):
        return 0
    return 1 + max(map(_depth, node.values() if isinstance(node, dict) else node), default=0)


def _continues_a_number(before: Any, event: Any) -> bool:
    """Whether only a comma stands between digits."""
    return (
        all(isinstance(e, events.ScalarEvent) and not e.style for e in (before, event))
        and before.end_mark.index + 1 == event.start_mark.index
        and before.value[-1:].isdecimal()
        and event.value[:1].isdecimal()
    )


def _commas_may_be_in_numbers(tight: list[tuple[str, str]], items: int, key: Key) -> bool:
    """[90,365] is a list, but [1,095], [182,5] and [730,1,460] are in doubt."""
    if len(tight) < items - 1 or any(re.match(r"0\d", after) for _, after in tight):
        return True
    digits = {(len(a), len(b)) for a, b in tight if a != "0" and (a + b).isdecimal()}
    if "wells" in key:  # a control has a value for each period, so a misreading is found out
        return (1, 3) in digits
    decimals = {(2, 1), (3, 1), (1, 2), (3, 2)} if items == 2 else {(2, 1), (3, 1)}
    return bool(digits & {(1, 3), *decimals})


def _syntax_fault(error: Exception, text: str) -> tuple[str, int]:
    problem = str(getattr(error, "problem", None) or getattr(error, "reason", None) or error)
    context = str(getattr(error, "context", None) or "")
    # An unclosed bracket or quote is noticed late. The place to mend is where it was opened.
    opened = any(word in context for word in ("flow", "quoted", "simple key"))
    mark = getattr(error, "context_mark" if opened else "problem_mark", None)
    line = mark.line + 1 if mark else text.count("\n", 0, getattr(error, "position", 0)) + 1
    remedies = (remedy for word, remedy in _REMEDIES.items() if word in f"{problem} {context}")
    remedy = next(remedies, "Write each line as key: value, and check its indentation.")
    return f"this is not valid YAML: {shortened(problem)}. {remedy}", line
