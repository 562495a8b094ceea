"""Arrays that a deck takes from ECLIPSE's own file format, through GDFILE or RESTART."""

import numpy as np

from wellwright.deck.syntax.imported import named_arrays
from wellwright.deck.syntax.keyword import Keyword
from wellwright.deck.syntax.numbers import Floats
from wellwright.deck.syntax.source import Deck, file_name

METRES = {"METRES": 1.0, "FEET": 0.3048, "CM": 0.01}


def read_attached(deck: Deck, keyword: Keyword) -> dict[str, Floats]:
    """The file's numeric arrays by name. Its GRIDUNIT comes as that unit's length in metres."""
    if keyword not in deck.attachments:
        raise keyword.error(
            f"cannot find the file {file_name(keyword)!r}. Paths start from the deck's folder."
        )
    arrays: dict[str, Floats] = {}
    for name, values in named_arrays(keyword, deck.attachments[keyword]):
        if name in arrays:  # it belongs to a local grid or a later step
            continue
        if name == "GRIDUNIT":
            units = [unit.strip().upper() for unit in values[:1].astype(str)]
            arrays[name] = np.array([METRES[unit] for unit in units if unit in METRES])
        elif values.dtype.kind in "if":
            arrays[name] = values.astype(np.float64)
    return arrays
