"""What a deck allows, but another simulator reads otherwise or its author may not have meant."""

from collections.abc import Iterator

from wellwright.deck.geology.properties import target_of
from wellwright.deck.syntax.keyword import Keyword
from wellwright.deck.syntax.source import Deck
from wellwright.deck.syntax.vocabulary import OPERATIONS
from wellwright.deck.wells.section import read_wells
from wellwright.errors import Fault


def deck_notes(deck: Deck) -> list[Fault]:
    """Notes for the user of any engine."""
    return [*_on_permeability(deck), *read_wells(deck).notes]


def old_flow_notes(deck: Deck) -> list[Fault]:
    """What Flow 2022.10 is known to misread in this deck."""
    passed_over = [*deck.all("NOGRAV"), *_setting(deck, "DEPTH", "EDIT")[:1]]
    return [
        *(k.fault("Flow 2022.10 passes over this. Use a newer Flow.") for k in passed_over),
        *read_wells(deck).old_flow_notes,
    ]


def _on_permeability(deck: Deck) -> Iterator[Fault]:
    given = _setting(deck, "PERMX", "GRID")
    for name in ("PERMY", "PERMZ"):
        if given and not _setting(deck, name, "GRID"):
            yield given[0].fault(f"the deck gives no {name}, so it is taken to equal PERMX.")


def _setting(deck: Deck, name: str, section: str) -> list[Keyword]:
    """The keywords of a section that set or change an array."""
    return [
        keyword
        for keyword in deck.section(section)
        if keyword.name == name
        or (keyword.name in OPERATIONS and name in map(target_of, keyword.records()))
    ]
