"""Reads ECLIPSE-format decks."""
