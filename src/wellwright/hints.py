"""The remedy for a word that is not known: what may have been meant."""

from collections.abc import Iterable
from difflib import get_close_matches

COMPARED_LENGTH = 100  # characters: comparing is slow, and no known word is longer


def nearest(word: str, known: Iterable[str]) -> str | None:
    by_lower = {name.lower(): name for name in known}
    near = get_close_matches(word.lower()[:COMPARED_LENGTH], by_lower, n=1)
    return by_lower[near[0]] if near else None


def suggestion(word: str, known: Iterable[str]) -> str:
    names = list(known)
    if near := nearest(word, names):
        return f"Did you mean {near}?"
    return f"Use one of {listed(names)}."


def listed(names: list[str], most: int = 20) -> str:
    return ", ".join(names[:most]) + (f" and {len(names) - most} more" if len(names) > most else "")
