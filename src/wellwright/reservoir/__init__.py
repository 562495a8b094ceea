"""Decks, the grid model and the simulators. Knows nothing of search."""
