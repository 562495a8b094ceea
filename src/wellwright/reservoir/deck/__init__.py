"""Reads ECLIPSE-format decks: any deck's keywords, grid and wells, and oil-water decks in full."""

from wellwright.reservoir.deck.keyword import Keyword, Record
from wellwright.reservoir.deck.source import Deck, file_name, read_date, read_deck

__all__ = ["Deck", "Keyword", "Record", "file_name", "read_date", "read_deck"]
