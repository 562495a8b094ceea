"""Whose reading of a deck's grid holds, where Flow and ECLIPSE differ."""

from dataclasses import replace

from wellwright.deck.syntax.source import Deck


def has_blocks(deck: Deck) -> bool:
    return not deck.last("ZCORN", "GDFILE", "DEPTHZ")


def follows_eclipse(deck: Deck) -> bool:
    """Flow has no reading of OLDTRAN."""
    return deck.dialect == "eclipse" or (has_blocks(deck) and deck.last("OLDTRAN") is not None)


def is_block_centred(deck: Deck) -> bool:
    """Whether blocks are joined by their indices, not where they touch."""
    chosen = deck.last("OLDTRAN", "NEWTRAN")
    return has_blocks(deck) and follows_eclipse(deck) and (not chosen or chosen.name == "OLDTRAN")


def as_flow_reads(deck: Deck) -> Deck:
    keywords = tuple(keyword for keyword in deck.keywords if keyword.name != "OLDTRAN")
    return replace(deck, keywords=keywords, dialect="flow")


def as_eclipse_reads(deck: Deck) -> Deck:
    return replace(deck, dialect="eclipse")
