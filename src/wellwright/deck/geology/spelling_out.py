"""Flow takes DX, DY, DZ and TOPS only as whole arrays, where ECLIPSE also takes them piecemeal."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import groupby

import numpy as np

from wellwright.deck.geology.properties import Properties, target_of
from wellwright.deck.syntax.keyword import Keyword, Record
from wellwright.deck.syntax.numbers import Floats
from wellwright.deck.syntax.source import Deck
from wellwright.deck.syntax.vocabulary import BLOCK_ARRAYS, BOX_OPERATIONS, OPERATIONS

_VALUES_PER_LINE = 5  # ECLIPSE reads 132 columns


def spelled_out(deck: Deck) -> Deck:
    """The same model, in keywords that Flow reads as the deck means them."""
    return with_whole_sizes(deck)


def with_whole_sizes(deck: Deck) -> Deck:
    """The same deck, with any sizes and tops that boxes or operations set written out in full."""
    section = deck.section("GRID")
    if deck.last("CARFIN", "RADFIN", "RADFIN4") or not any(_piecemeal(section)):
        return deck
    properties = Properties(deck)
    properties.apply(section)
    keywords: list[Keyword] = []
    for keyword in deck.keywords:
        if keyword is section[0]:
            keywords += [keyword, *_whole_arrays(keyword, properties)]
        elif keyword.section == "GRID" and keyword.name in OPERATIONS:
            if others := "".join(_other_records(keyword)):
                keywords.append(replace(keyword, text=others + "/\n"))
        elif keyword.name not in BLOCK_ARRAYS:
            keywords.append(keyword)
    return replace(deck, keywords=tuple(keywords))


def _piecemeal(section: list[Keyword]) -> Iterator[bool]:
    in_box = False
    for keyword in section:
        in_box = keyword.name == "BOX" or (in_box and keyword.name != "ENDBOX")
        yield in_box and keyword.name in BLOCK_ARRAYS
        if keyword.name in OPERATIONS:
            yield from (target_of(record) in BLOCK_ARRAYS for record in keyword.records())


def _whole_arrays(heading: Keyword, properties: Properties) -> Iterator[Keyword]:
    _, ny, nx = properties.layout
    for name in BLOCK_ARRAYS:
        if name in properties:
            properties.fill_downwards(name)
            values = properties.checked(name, np.ones(len(properties[name]), np.bool_), -np.inf)
            yield replace(
                heading, name=name, text=_text(values[: nx * ny if name == "TOPS" else None])
            )


def _text(values: Floats) -> str:
    runs = [f" {len(list(run))}*{value!r}" for value, run in groupby(values.tolist())]
    lines = (runs[n : n + _VALUES_PER_LINE] for n in range(0, len(runs), _VALUES_PER_LINE))
    return "\n".join(map("".join, lines)) + " /\n"


def _other_records(keyword: Keyword) -> Iterator[str]:
    """Those that set other arrays. Each names its box, which it may have had from a dropped one."""
    first = 1 if keyword.name in ("OPERATE", "COPYBOX") else 2
    box: list[str | None] = [None] * 6
    for record in keyword.records():
        items = _padded(record, first + 6)
        if keyword.name in BOX_OPERATIONS:
            box = items[first : first + 6] if any(items[first : first + 6]) else box
            items[first : first + 6] = box
        while items[-1] is None:
            items.pop()
        if target_of(record) not in BLOCK_ARRAYS:
            yield "".join(f" {item or '1*'}" for item in items) + " /\n"


def _padded(record: Record, count: int) -> list[str | None]:
    return [*record.items, *[None] * (count - len(record.items))]
