"""IMPORT: keywords in ECLIPSE's binary format, which then act like written ones."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from wellwright.deck.syntax.keyword import Keyword

_FRAME = ("FILEHEAD", "GRIDHEAD", "ENDGRID")  # these describe the file, not the model
_LONGEST_RECORD = 20


def imported_keywords(keyword: Keyword, file: Path) -> Iterator[Keyword]:
    """Each stands at the line of its IMPORT."""
    for name, values in named_arrays(keyword, file):
        if name not in _FRAME:
            items = values.astype(str) if len(values) <= _LONGEST_RECORD else ()
            text = "".join(f" {item.strip() or '1*'}" for item in items) + " /\n"
            yield replace(keyword, name=name, text=text, imported_from=file.name, values=values)


def named_arrays(keyword: Keyword, file: Path) -> Iterator[tuple[str, NDArray[Any]]]:
    import resfo  # few decks need it

    try:
        for entry in resfo.lazy_read(file):
            values = np.asarray(entry.read_array())
            yield entry.read_keyword().strip().upper(), values if values.ndim else np.empty(0)
    except Exception as error:  # resfo lets many kinds through on a damaged file
        raise keyword.error(f"cannot read the file ({error}). Export it again.") from None
