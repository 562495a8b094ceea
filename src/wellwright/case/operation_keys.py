# mypy: disable-error-code="valid-type"
"""The kinds of value with which a case opens a well, converts it, and shuts off its layers."""

from typing import Annotated, Any

from pydantic import BeforeValidator, Field

from wellwright.case import spelling
from wellwright.case.days import Day
from wellwright.case.faults import shortened
from wellwright.case.kinds import (
    BY_TYPE,
    LIST,
    ONE,
    ByType,
    Index,
    Keys,
    decidable,
    kind,
    number,
    one_of,
    one_or_more,
    shapes,
)

DECIDE = "decide"
MOST_SHUT_OFFS = 20


def _opening(value: object) -> bool | str:
    written = spelling.text(value, f"true, false or {DECIDE}")
    try:
        return DECIDE if written.lower() == DECIDE else spelling.truth(written)
    except ValueError:
        raise ValueError(
            f"{shortened(written)} is not known. Write true, false or {DECIDE}."
        ) from None


def _by_period(value: Any) -> Any:
    return shapes({ONE: value, LIST: list[value]})


def _mapping(value: object) -> object:
    if not isinstance(value, dict):
        raise ValueError("this names no layers. Write it as {k: 3, to: 5, day: 730}.")
    return value


class ShutOffForm(Keys):
    """Layers whose connections are closed."""

    k: decidable(Index) | None = Field(None, description="The first layer.")
    to: decidable(Index) | None = Field(None, description="The last layer. Default: k.")
    day: decidable(Day) | None = Field(None, description="From when. Default 0.")


_Table = number(1, whole=True)
Injects = _by_period(one_of("water", "gas"))
Openings = _by_period(kind(_opening, {"enum": [True, False, DECIDE]}))
ShutOffs = one_or_more(
    Annotated[ShutOffForm, BeforeValidator(_mapping)],
    MOST_SHUT_OFFS,
    f"Give 1 to {MOST_SHUT_OFFS}.",
)
VfpTable = shapes({ONE: _Table, BY_TYPE: ByType[_Table]})
