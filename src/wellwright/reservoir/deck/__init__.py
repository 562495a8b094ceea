"""Reads ECLIPSE-format decks: any deck's keywords, grid and wells, and oil-water decks in full."""

from wellwright.reservoir.deck.cells import read_grid
from wellwright.reservoir.deck.keyword import Keyword, Record
from wellwright.reservoir.deck.model import initial_pressure_range, read_model
from wellwright.reservoir.deck.schedule import DeckWells, read_timeline, read_wells, report_steps
from wellwright.reservoir.deck.scope import unsupported
from wellwright.reservoir.deck.source import Deck, file_name, read_date, read_deck
from wellwright.reservoir.deck.well import DeckWell
from wellwright.reservoir.deck.whole_sizes import with_whole_sizes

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
