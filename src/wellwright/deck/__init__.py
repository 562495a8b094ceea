"""Reads ECLIPSE-format decks: any deck's keywords, grid and wells, and oil-water decks in full."""

from wellwright.deck.geology.cells import read_grid
from wellwright.deck.geology.whole_sizes import with_whole_sizes
from wellwright.deck.reading import initial_pressure_range, read_model
from wellwright.deck.scope import unsupported
from wellwright.deck.syntax.keyword import Keyword, Record
from wellwright.deck.syntax.source import Deck, file_name, read_date, read_deck
from wellwright.deck.wells.section import DeckWells, read_timeline, read_wells, report_steps
from wellwright.deck.wells.well import DeckWell

__all__ = [
    "Deck",
    "DeckWell",
    "DeckWells",
    "Keyword",
    "Record",
    "file_name",
    "initial_pressure_range",
    "read_date",
    "read_deck",
    "read_grid",
    "read_model",
    "read_timeline",
    "read_wells",
    "report_steps",
    "unsupported",
    "with_whole_sizes",
]
