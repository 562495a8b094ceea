"""Arrays that a deck takes from ECLIPSE's own file format, through GDFILE, IMPORT or RESTART."""

import numpy as np

from wellwright.deck.syntax.keyword import Keyword
from wellwright.deck.syntax.numbers import Floats
from wellwright.deck.syntax.source import Deck, file_name

METRES = {"METRES": 1.0, "FEET": 0.3048, "CM": 0.01}


def read_attached(deck: Deck, keyword: Keyword) -> dict[str, Floats]:
    """The file's numeric arrays by name. Its GRIDUNIT comes as that unit's length in metres."""
    import resfo  # few decks need it

    if keyword not in deck.attachments:
        raise keyword.error(
            f"cannot find the file {file_name(keyword)!r}. Paths start from the deck's folder."
        )
    arrays: dict[str, Floats] = {}
    try:
        for entry in resfo.lazy_read(deck.attachments[keyword]):
            name = entry.read_keyword().strip()
            if name in arrays:  # it belongs to a local grid or a later step
                continue
            values = np.asarray(entry.read_array())
            if name == "GRIDUNIT":
                unit = values.astype(str)[0].strip().upper()
                arrays[name] = np.array([METRES[unit]]) if unit in METRES else np.empty(0)
            elif values.dtype.kind in "if":
                arrays[name] = values.astype(np.float64)
    except Exception as error:  # resfo lets many kinds through on a damaged file
        raise keyword.error(f"cannot read the file ({error}). Export it again.") from None
    return arrays
