"""Writes out in full the cell arrays that a deck sets in a way that Flow refuses or misreads."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import groupby

from wellwright.deck.geology.cells import read_cells
from wellwright.deck.geology.corner_points import block_sizes, block_tops
from wellwright.deck.geology.operations import source_of, target_of
from wellwright.deck.geology.properties import FILLED_DOWNWARDS, Properties
from wellwright.deck.syntax.keyword import Keyword, Record
from wellwright.deck.syntax.numbers import Floats
from wellwright.deck.syntax.source import Deck
from wellwright.deck.syntax.vocabulary import (
    BLOCK_ARRAYS,
    BOX_OPERATIONS,
    MULTIPLIERS,
    OPERATIONS,
    REGION_OPERATIONS,
    SECTIONS,
    TRANSMISSIBILITIES,
)

_VALUES_PER_LINE = 4  # ECLIPSE reads 132 columns


def with_whole_arrays(deck: Deck) -> Deck:
    """The same deck. Each such array stands at the head of its section, with its last values."""
    properties = Properties(deck)
    properties.apply(deck.section("GRID"))
    for name in (*FILLED_DOWNWARDS, "DX", "DY", "DZ"):
        properties.fill_downwards(name)
    names = _misread(deck, "GRID", {*properties.filled, *_sizes_in_boxes(deck)})
    arrays = {name: properties[name] for name in names if name in properties}
    if "TOPS" in arrays:
        arrays["TOPS"] = block_tops(properties, block_sizes(deck, properties, 2)).ravel()
    if "PERMX" in properties and (missing := {"PERMY", "PERMZ"} - properties.arrays.keys()):
        arrays |= dict.fromkeys(missing, properties["PERMX"])
    copy = with_arrays(deck, "GRID", arrays)

    later = {s: _misread(deck, s, set()) for s in ("EDIT", "PROPS", "REGIONS", "SOLUTION")}
    if any(later.values()):
        cells = read_cells(deck)
        wanted = _with_sources(deck, set().union(*later.values()))
        for section, names in later.items():
            if section != "EDIT":
                cells.properties.apply(deck.section(section), wanted.__contains__)
            values = cells.properties.arrays | cells.edits
            copy = with_arrays(copy, section, {n: values[n] for n in names if n in values})
    return copy


def with_arrays(deck: Deck, section: str, arrays: dict[str, Floats]) -> Deck:
    """These arrays, in place of whatever sets them in a section."""
    if not arrays:
        return deck
    deck = without_arrays(deck, section, set(arrays))
    heading = deck.section(section)[0]
    # What an IMPORT sets cannot be left out, so it is overwritten again.
    imports = [k for k in deck.section(section) if k.name == "IMPORT"]
    written = [_array_keyword(heading, name, arrays[name]) for name in sorted(arrays)]
    deck = inserted(deck, heading, written)
    return ended_with(deck, section, written) if imports else deck


def without_arrays(deck: Deck, section: str, names: set[str]) -> Deck:
    keywords: list[Keyword] = []
    for keyword in deck.keywords:
        if keyword.section == section and keyword.name in OPERATIONS:
            if others := "".join(_other_records(keyword, names)):
                keywords.append(replace(keyword, text=others + "/\n"))
        elif keyword.section != section or keyword.name not in names:
            keywords.append(keyword)
    return replace(deck, keywords=tuple(keywords))


def inserted(deck: Deck, after: Keyword, keywords: list[Keyword]) -> Deck:
    place = deck.keywords.index(after) + 1
    return replace(deck, keywords=(*deck.keywords[:place], *keywords, *deck.keywords[place:]))


def ended_with(deck: Deck, section: str, keywords: list[Keyword]) -> Deck:
    """With these at the end of a section, outside any box."""
    heading, last = deck.section(section)[0], deck.section(section)[-1]
    return inserted(deck, last, [replace(heading, name="ENDBOX"), *keywords])


def _array_keyword(heading: Keyword, name: str, values: Floats) -> Keyword:
    words = ("" if value != value else repr(value).removesuffix(".0") for value in values.tolist())
    runs = [f" {len(list(run))}*{word}" for word, run in groupby(words)]
    lines = (runs[n : n + _VALUES_PER_LINE] for n in range(0, len(runs), _VALUES_PER_LINE))
    return replace(heading, name=name, text="\n".join(map("".join, lines)) + " /\n")


def operations(deck: Deck, section: str) -> list[Record]:
    return [r for k in deck.section(section) if k.name in OPERATIONS for r in k.records()]


def _sizes_in_boxes(deck: Deck) -> Iterator[str]:
    in_box = False
    for keyword in deck.section("GRID"):
        in_box = keyword.name == "BOX" or (in_box and keyword.name != "ENDBOX")
        if keyword.name in BLOCK_ARRAYS and (in_box or len(deck.all(keyword.name)) > 1):
            yield keyword.name


def _misread(deck: Deck, section: str, names: set[str]) -> set[str]:
    """With `names`, and all that is derived from any of them, as those values will be gone."""
    records = operations(deck, section)
    names = names | {target_of(record) for record in records if _is_misread(deck, record)}
    while derived := {target_of(r) for r in records if _draws_on(r, names)} - names:
        names |= derived
    return names - set(TRANSMISSIBILITIES)


def _with_sources(deck: Deck, names: set[str]) -> set[str]:
    records = [record for section in SECTIONS for record in operations(deck, section)]
    while (
        sources := {source_of(r) or target_of(r) for r in records if target_of(r) in names} - names
    ):
        names = names | sources
    return names


def _is_misread(deck: Deck, record: Record) -> bool:
    operation, target = record.keyword.name, target_of(record)
    if operation == "COPYBOX" or {target, source_of(record)} & {*BLOCK_ARRAYS, "DEPTH", "MINPVV"}:
        return True
    if operation.startswith("OPERATE"):  # Flow applies its functions to values in SI units
        return record.keyword.section != "PROPS"
    if operation in REGION_OPERATIONS:  # it passes over arrays of integers, and inactive cells
        in_pinch = target == "PERMZ" and deck.last("PINCH") is not None
        return target.endswith("NUM") or target in (*MULTIPLIERS, "MULTPV") or in_pinch
    return operation == "COPY" and target in (*MULTIPLIERS, "MULTPV")


def _draws_on(record: Record, names: set[str]) -> bool:
    by_region = record.keyword.name in REGION_OPERATIONS
    return source_of(record) in names or (by_region and any(n.endswith("NUM") for n in names))


def _other_records(keyword: Keyword, names: set[str]) -> Iterator[str]:
    """Those that set other arrays. Each names its box, which it may have had from a dropped one."""
    first = 1 if keyword.name in ("OPERATE", "COPYBOX") else 2
    box: list[str | None] = [None] * 6
    for record in keyword.records():
        items = [*record.items, *[None] * (first + 6 - len(record.items))]
        if keyword.name in BOX_OPERATIONS:
            box = items[first : first + 6] if any(items[first : first + 6]) else box
            items[first : first + 6] = box
        while items[-1] is None:
            items.pop()
        if target_of(record) not in names:
            yield "".join(f" {item or '1*'}" for item in items) + " /\n"
