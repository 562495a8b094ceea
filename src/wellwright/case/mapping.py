"""A case as Python gives it: the path of a file, or a mapping with the same keys."""

import json
import os
from collections.abc import Iterable, Mapping, Set
from datetime import date
from numbers import Number
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np

from wellwright.case import sizes
from wellwright.case.faults import Key, spelled
from wellwright.case.loaded import LoadedCase
from wellwright.case.reading import read_case
from wellwright.errors import Fault, InputError

CaseSource: TypeAlias = str | os.PathLike[str] | Mapping[str, Any]

# A mapping goes by the name of a file in the working directory, where its paths start.
MAPPING = Path("case")


def path_of(case: CaseSource) -> Path:
    if isinstance(case, Mapping):
        return MAPPING
    if not isinstance(case, str | os.PathLike):
        message = f"A case cannot be a {type(case).__name__}. Give a file's path, or a mapping."
        raise InputError(Fault(None, None, message))
    return Path(case)


def load_source(case: CaseSource, needs_prices: bool = True) -> LoadedCase:
    """Raises InputError with every fault. Those of a mapping have a key, and no line."""
    if not isinstance(case, Mapping):
        return LoadedCase(read_case(path_of(case), None, needs_prices))
    # JSON is YAML, so a mapping gets every check and spelling that a file gets.
    text = json.dumps(_plain(case, ()), ensure_ascii=False)
    try:
        return LoadedCase(read_case(MAPPING, text, needs_prices))
    except InputError as error:
        faults = (f._replace(line=None) if f.file == MAPPING else f for f in error.faults)
        raise type(error)(*faults) from None


def _plain(value: Any, key: Key) -> Any:
    if len(key) > sizes.DEPTH:
        raise _refusal(key[:3], f"it is more than {sizes.DEPTH} levels deep. Does it hold itself?")
    if value is None or isinstance(value, str | bool):
        return value
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if isinstance(value, date | np.datetime64 | Number):
        return str(value)
    if isinstance(value, np.generic | np.ndarray) and value.ndim == 0:
        return _plain(value.item(), key)
    if isinstance(value, Mapping) or _is_dated_series(value):
        return {str(name): _plain(item, (*key, str(name))) for name, item in value.items()}
    if isinstance(value, Iterable) and not (isinstance(value, Set | bytes) or _is_frame(value)):
        return [_plain(item, (*key, number)) for number, item in enumerate(value)]
    remedy = "Give a number, text, a date, a list or a mapping."
    raise _refusal(key, f"a {type(value).__name__} has no place in a case. {remedy}")


def _is_frame(value: object) -> bool:
    return hasattr(value, "columns")


def _is_dated_series(value: Any) -> bool:
    """A pandas Series that is not just numbered is a table, such as one of prices."""
    index = getattr(value, "index", None)
    return hasattr(index, "dtype") and not _is_frame(value) and index.dtype.kind not in "iu"  # type: ignore[union-attr]


def _refusal(key: Key, message: str) -> InputError:
    return InputError(Fault(MAPPING, None, f"{spelled(key)}: {message}"))
