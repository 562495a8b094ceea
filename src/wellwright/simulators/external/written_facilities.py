"""Keeps the field of a written deck within the facilities, and within the deck's own limits."""

from collections.abc import Iterator, Sequence
from math import inf
from pathlib import Path

from wellwright.deck import Keyword, Record
from wellwright.deck.wells.facilities import (
    GROUP_KEYWORDS,
    PRODUCTION_ITEMS,
    action_at,
    field_records,
)
from wellwright.deck.wells.groups import FIELD, Facilities
from wellwright.simulators.external.deck_schedule import Event
from wellwright.simulators.external.records import Item, changed, listing


class WrittenFacilities:
    """Must hear of every day's events in turn, as a record replaces all of the field's limits."""

    def __init__(self, facilities: Facilities | None, start: float) -> None:
        self._facilities, self._start = facilities, start
        self._own: dict[str, Record] = {}  # the deck's last record for the field, by keyword

    def keywords(self, day: float, events: Sequence[Event]) -> Iterator[str]:
        """What must follow the deck's events of this day."""
        if not self._facilities:
            return
        replaced = {
            event.keyword: record
            for event in events
            if event.keyword in GROUP_KEYWORDS
            for record in field_records(_parsed(event))
        }
        self._own |= replaced
        for keyword, merged in zip(GROUP_KEYWORDS, (_production, _injection), strict=True):
            if day == self._start or (day > self._start and keyword in replaced):
                yield listing(keyword, merged(self._facilities, self._own.get(keyword)))


def _parsed(event: Event) -> Keyword:
    return Keyword(event.keyword, "SCHEDULE", Path(), 0, event.text.partition("\n")[2])


def _production(facilities: Facilities, own: Record | None) -> list[list[Item]]:
    limits = {
        "LRAT": facilities.liquid_rate,
        "ORAT": facilities.oil_rate,
        "WRAT": facilities.water_rate,
        "GRAT": facilities.gas_rate,
    }
    if not (given := [name for name, limit in limits.items() if limit < inf]):
        return []
    mode = own.word(2, "NONE") if own else "NONE"
    items: dict[int, Item] = {1: FIELD, 2: given[0] if mode in ("NONE", "FLD") else mode}
    for name, (item, action) in PRODUCTION_ITEMS.items():
        limit = limits[name]
        if own and action_at(own, name) == "RATE":
            limit = min(limit, own.number(item))
        items[item] = limit if limit < inf else None
        if own and own.given(action):
            items[action] = "RATE"
    return [changed(own.items if own else (), items | {7: "RATE"})]


def _injection(facilities: Facilities, own: Record | None) -> list[list[Item]]:
    if facilities.water_injection_rate == inf:
        return []
    mode = own.word(3, "NONE") if own else "NONE"
    limit = min(facilities.water_injection_rate, own.number(4, inf) if own else inf)
    items = {1: FIELD, 2: "WATER", 3: "RATE" if mode in ("NONE", "FLD") else mode, 4: limit}
    return [changed(own.items if own else (), items)]  # type: ignore[arg-type]
