"""Spells keywords and records as a simulator reads them."""

from collections.abc import Iterable, Mapping, Sequence

from wellwright.deck.syntax.keyword import parse_number

Item = str | float | None  # None is a default


class Name(str):
    """Text that keeps its quotes even if it looks like a number."""


def record(items: Sequence[Item]) -> str:
    return "".join(f" {_spelt(item)}" for item in items) + " /\n"


def single(keyword: str, *items: Item) -> str:
    return f"{keyword}\n{record(items)}"


def listing(keyword: str, records: Iterable[Sequence[Item]]) -> str:
    """A keyword whose records end with a lone slash. With no records, it is left out."""
    lines = "".join(map(record, records))
    return f"{keyword}\n{lines}/\n" if lines else ""


def changed(items: Sequence[Item], changes: Mapping[int, Item]) -> list[Item]:
    """A record with some items replaced. They count from 1, as in the simulators' manuals."""
    result = [*items, *[None] * (max(changes, default=0) - len(items))]
    for item, value in changes.items():
        result[item - 1] = value
    return result


def _spelt(item: Item) -> str:
    if item is None:
        return "1*"
    if not isinstance(item, str):
        return f"{item:.12g}"
    number = None if isinstance(item, Name) else parse_number(item)
    return f"'{item}'" if number is None else f"{number:.12g}"
