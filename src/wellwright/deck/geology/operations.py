"""What a record of EQUALS, COPY, OPERATE and their like says: its arrays, box and function."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from wellwright.deck.syntax.keyword import Record
from wellwright.deck.syntax.numbers import Floats

Box = tuple[slice, slice, slice]  # along k, j, i
Selection = Box | NDArray[np.bool_]
WHOLE_GRID: Box = (slice(None), slice(None), slice(None))

WITH_A_NUMBER: dict[str, Callable[[Floats, float], Floats | float]] = {
    "EQUALS": lambda _, value: value,
    "EQUALREG": lambda _, value: value,
    "ADD": np.add,
    "ADDREG": np.add,
    "MULTIPLY": np.multiply,
    "MULTIREG": np.multiply,
    "MINVALUE": np.maximum,
    "MAXVALUE": np.minimum,
}
# The functions of OPERATE, of the old values, the source array and two constants.
FUNCTIONS: dict[str, Callable[[Floats, Floats, float, float], Floats]] = {
    "MULTA": lambda old, x, a, b: a * x + b,
    "POLY": lambda old, x, a, b: old + a * x**b,
    "SLOG": lambda old, x, a, b: 10 ** (a + b * x),
    "LOG10": lambda old, x, a, b: np.log10(x),
    "LOGE": lambda old, x, a, b: np.log(x),
    "INV": lambda old, x, a, b: 1 / x,
    "MULTX": lambda old, x, a, b: a * x,
    "ADDX": lambda old, x, a, b: a + x,
    "COPY": lambda old, x, a, b: x,
    "MAXLIM": lambda old, x, a, b: np.minimum(x, a),
    "MINLIM": lambda old, x, a, b: np.maximum(x, a),
    "MULTP": lambda old, x, a, b: a * x**b,
    "ABS": lambda old, x, a, b: np.abs(x),
    "MULTIPLY": lambda old, x, a, b: old * x,
}


def read_box(record: Record, first: int, shape: tuple[int, int, int], default: Box) -> Box:
    """Six items from `first` on: the lowest and highest i, j and k."""
    if not any(record.given(item) for item in range(first, first + 6)):
        return default
    ranges = []
    for axis, count in enumerate(shape):
        item = first + 2 * axis
        low, high = record.index(item, count, 1), record.index(item + 1, count, count)
        if low > high:
            raise record.error(f"the range of {'ijk'[axis]} runs from {low} to {high}. Swap them.")
        ranges.append(slice(low - 1, high))
    return ranges[2], ranges[1], ranges[0]


def target_of(record: Record) -> str:
    """The array that a record of EQUALS, COPY or another operation changes."""
    return record.word(2 if record.keyword.name in ("COPY", "COPYREG") else 1)


def source_of(record: Record) -> str | None:
    item = {"COPY": 1, "COPYREG": 1, "OPERATE": 9, "OPERATER": 4}.get(record.keyword.name)
    return record.word(item) if item else None
