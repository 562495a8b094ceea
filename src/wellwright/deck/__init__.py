"""Reads ECLIPSE-format decks: any deck's keywords, grid and wells, and oil-water decks in full."""

from wellwright.deck.geology.cells import read_grid
from wellwright.deck.keywords import flow_refuses
from wellwright.deck.notes import deck_notes
from wellwright.deck.old_flow import old_flow_notes
from wellwright.deck.reading import initial_pressure_range, read_model
from wellwright.deck.scope import unsupported
from wellwright.deck.spelling_out.model import spelled_out
from wellwright.deck.syntax.keyword import Keyword, Record
from wellwright.deck.syntax.source import DIALECTS, Deck, file_name, read_date, read_deck
from wellwright.deck.wells.section import DeckWells, read_timeline, read_wells, report_steps
from wellwright.deck.wells.well import DeckWell

__all__ = [
    "DIALECTS",
    "Deck",
    "DeckWell",
    "DeckWells",
    "Keyword",
    "Record",
    "deck_notes",
    "file_name",
    "flow_refuses",
    "initial_pressure_range",
    "old_flow_notes",
    "read_date",
    "read_deck",
    "read_grid",
    "read_model",
    "read_timeline",
    "read_wells",
    "report_steps",
    "spelled_out",
    "unsupported",
]
