"""The kinds of value that a case holds, each with its check and its JSON Schema."""

import re
from collections.abc import Callable
from math import floor, inf, remainder
from typing import Annotated, Any, Generic, Self, TypeVar
from unicodedata import normalize

from pydantic import (
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Discriminator,
    Field,
    PlainValidator,
    Tag,
    WithJsonSchema,
    model_validator,
)

from wellwright.case import sizes, spelling
from wellwright.case.faults import shortened
from wellwright.case.spelling import plain
from wellwright.field.case import Objective
from wellwright.field.objectives import QUANTITIES
from wellwright.hints import nearest
from wellwright.optimize.blackbox import STEP_DECIMALS

T = TypeVar("T")
STEP_SLACK = 1e-6  # of a step
# Editors that follow YAML 1.1 take 20e6 for text, and all take 10% for it.
_NUMBER_AS_TEXT = {
    "type": "string",
    "pattern": r"^\s*[-+$]?[0-9.][0-9.,_ ]*([eEdD][-+]?[0-9]+)?\s*%?$",
}
_OBJECTIVE = (
    r"(?:least[ _-]+)?(?:(mean|worst)[ _-]+|(p|cvar) ?(\d{1,3}(?:\.\d{1,6})?)%?[ _-]+)?"
    rf"(?:least[ _-]+)?({'|'.join(QUANTITIES).replace(' ', '[ _-]+')})"
)


class Keys(BaseModel):
    """A mapping in which every key is known."""

    model_config = ConfigDict(extra="forbid", defer_build=True)


class OrSchema:
    """Marks a kind of value that may also be written as `schema` says."""

    def __init__(self, schema: dict[str, Any]) -> None:
        self._schema = schema

    def __get_pydantic_json_schema__(self, core: Any, own: Callable[[Any], Any]) -> dict[str, Any]:
        return {"anyOf": [own(core), self._schema]}


def kind(read: Callable[[Any], Any], schema: dict[str, Any]) -> Any:
    return Annotated[Any, PlainValidator(read), WithJsonSchema(schema)]


def number(
    least: float = -inf,
    most: float = inf,
    *,
    above: bool = False,
    whole: bool = False,
    hint: str = "",
) -> Any:
    def read(value: object) -> float:
        found = spelling.number(value)
        if whole and not found.is_integer():
            raise ValueError(f"{plain(found)} is not a whole number. Round it.")
        if found < least or (above and found == least):
            lowest = f"more than {plain(least)}" if above else f"{plain(least)} or more"
            raise ValueError(f"{plain(found)} is too low. {hint}Give {lowest}.")
        if found > most:
            raise ValueError(f"{plain(found)} is beyond the limit. Give at most {most:,.0f}.")
        return int(found) if whole else found

    bounds = {"exclusiveMinimum" if above else "minimum": least, "maximum": most}
    schema = {key: bound for key, bound in bounds.items() if abs(bound) < inf}
    return kind(
        read, {"anyOf": [{"type": "integer" if whole else "number", **schema}, _NUMBER_AS_TEXT]}
    )


def fraction(*, zero: bool = True, one: bool = True) -> Any:
    def read(value: object) -> float:
        found = spelling.number(value, percent=True)
        too_high = found > 1 or (found == 1 and not one)
        if too_high and found < 100 and "%" not in str(value):
            percent = f"{plain(found)}%"
            raise ValueError(
                f"{plain(found)} is not a fraction. Write {found / 100:g} or {percent}."
            )
        if too_high or found < 0 or (found == 0 and not zero):
            span = f"{'from' if zero else 'above'} 0 {'to' if one else 'and below'} 1"
            raise ValueError(f"{shortened(str(value))} is out of range. Give a fraction {span}.")
        return found

    bounds = {
        "minimum" if zero else "exclusiveMinimum": 0,
        "maximum" if one else "exclusiveMaximum": 1,
    }
    return kind(read, {"anyOf": [{"type": "number", **bounds}, _NUMBER_AS_TEXT]})


def one_of(*choices: str) -> Any:
    return kind(lambda value: spelling.choice(value, choices), {"enum": list(choices)})


def _name(value: object) -> str:
    name = spelling.text(value, "a name")
    if len(name) > sizes.NAME or not name.isprintable():
        raise ValueError(f"this is not a name. Give one line of at most {sizes.NAME} characters.")
    return name


def _path(value: object) -> str:
    path = spelling.text(value, "a path")
    if re.search("[\0-\x1f\ud800-\udfff]", path) or len(path) > 4096:
        raise ValueError(f"{shortened(path)} is not a path. Write it with /, or in single quotes.")
    return path


def _objective(value: object) -> Objective:
    name = " ".join(normalize("NFKC", spelling.text(value, "npv or oil")).lower().split())
    if not (match := re.fullmatch(_OBJECTIVE, name)):
        own = re.match(r"(?:p|cvar) ?[\d.]+", name)
        statistics = ("", "mean ", "worst ", "least ", *([f"{own[0]} "] if own else []))
        near = spelling.misspelt(name, [s + q for s in statistics for q in QUANTITIES])
        remedy = f"Write {', '.join(QUANTITIES)}, or one such as worst npv or least water."
        remedy = f"Did you mean {near}?" if near else remedy
        raise ValueError(f"{shortened(name)} is not an objective. {remedy}")
    percent = float(match[3] or 100)
    if not 0 < percent <= 100:
        raise ValueError(f"{name} has no meaning. Give a percentage above 0, and up to 100.")
    quantity, statistic = re.sub("[ _-]+", " ", match[4]), match[1] or match[2] or "mean"
    return Objective(name, quantity, statistic, percent, "least" in name)  # type: ignore[arg-type]


Name = kind(_name, {"type": ["string", "number", "boolean"]})
FileName = kind(_path, {"type": "string"})
Truth = kind(spelling.truth, {"type": "boolean"})
Goal = kind(
    _objective,
    {
        "type": "string",
        "pattern": f"^{_OBJECTIVE}$",
        "examples": ["npv", "worst npv", "least water"],
    },
)
Signed = number()
Amount = number(0)
Positive = number(0, above=True)
Fraction = fraction()
Index = number(1, whole=True, hint="Cells count from 1. ")


class Ordered(Keys):
    min: Any = None
    max: Any = None

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        low, high = -inf if self.min is None else self.min, inf if self.max is None else self.max
        if low > high:
            raise ValueError(f"min {plain(low)} is above max {plain(high)}. Swap them.")
        start = getattr(self, "start", None)
        if start is not None and not low <= start <= high:
            side = f"below min {plain(low)}" if start < low else f"above max {plain(high)}"
            raise ValueError(f"start {plain(start)} is {side}. Move it inside, or leave it out.")
        return self


class Stepped(Ordered):
    """What the kinds of decision share."""

    @model_validator(mode="after")
    def _on_steps(self) -> Self:
        step, start = getattr(self, "step", None), getattr(self, "start", None)
        if not step:
            return self
        low = 1 if self.min is None else self.min
        if self.max is not None and 0 < self.max - low < step * (1 - STEP_SLACK):
            raise ValueError(
                f"step {plain(step)} is wider than the range, so only min is left. "
                "Give a smaller step, or a number."
            )
        if start is not None and abs(remainder(start - low, step)) > step * STEP_SLACK:
            near = round(low + floor((start - low) / step) * step, STEP_DECIMALS)
            raise ValueError(
                f"start {plain(start)} is no multiple of the step above min. Give {plain(near)}."
            )
        if (change := getattr(self, "max_change", None)) and change < step:
            raise ValueError(
                f"max_change {plain(change)} is below step {plain(step)}, so the control could "
                "never change. Raise it, or give 0 to hold one value."
            )
        return self


_STEP = "Every plan is a multiple of this above min."


class Between(Stepped, Generic[T]):
    """A decision."""

    min: T
    max: T
    start: T | None = Field(None, description="Its value in the start plan.")
    step: number(1e-6) | None = Field(None, description=_STEP)  # type: ignore[valid-type]


class ControlBetween(Between[T], Generic[T]):
    """A decision for each period."""

    max_change: Amount | None = Field(None, description="From one period to the next.")  # type: ignore[valid-type]


class BetweenCells(Stepped):
    """A decision. A bound that is left out is the edge of the grid."""

    min: Index | None = None  # type: ignore[valid-type]
    max: Index | None = None  # type: ignore[valid-type]
    start: Index | None = Field(None, description="Its value in the start plan.")  # type: ignore[valid-type]
    step: number(1, whole=True) | None = Field(None, description=_STEP)  # type: ignore[valid-type]


class ByType(Keys, Generic[T]):
    """A control for each type that the well can have."""

    injector: T | None = None
    producer: T | None = None


# The tags appear in the places of pydantic's errors, where the brackets tell them from keys.
ONE, RANGE, LIST, BY_TYPE = "<one>", "<range>", "<list>", "<by type>"


def shapes(by_tag: dict[str, Any]) -> Any:
    """A union that the value's shape settles, so that an error is of one member and not of all."""

    def tag(value: object) -> str:
        found = LIST if isinstance(value, list) else ONE
        if isinstance(value, dict):
            typed = any(nearest(key, ("injector", "producer")) for key in value)
            found = BY_TYPE if typed and BY_TYPE in by_tag else RANGE
        return found if found in by_tag else ONE

    members = [Annotated[member, Tag(name)] for name, member in by_tag.items()]
    union: Any = members[0]
    for member in members[1:]:
        union |= member
    return Annotated[union, Discriminator(tag)]


def decidable(value: Any, decision: Any = Between) -> Any:
    between = BetweenCells if value is Index else decision[value]

    def no_list(found: object) -> object:
        if isinstance(found, list):
            raise ValueError("this is a list. Give a number, or {min: ..., max: ...} to decide it.")
        return found

    return Annotated[shapes({ONE: value, RANGE: between}), BeforeValidator(no_list)]


def control(value: Any) -> Any:
    single, each = {ONE: value, RANGE: ControlBetween[value]}, decidable(value, ControlBetween)
    typed = ByType[shapes(single | {LIST: list[each]})]  # type: ignore[misc, valid-type]
    per_period = shapes(single | {BY_TYPE: ByType[each]})  # type: ignore[valid-type]
    return shapes(single | {LIST: list[per_period], BY_TYPE: typed})  # type: ignore[valid-type]


def one_or_more(value: Any, most: int, remedy: str) -> Any:
    """A list, for which a single value may stand."""

    def as_list(found: object) -> object:
        items = found if isinstance(found, list) else [found]
        if not 1 <= len(items) <= most:
            raise ValueError(f"the list has {len(items):,} values. {remedy}")
        return items

    either = value | Annotated[list[value], Field(min_length=1, max_length=most)]
    return Annotated[list[value], BeforeValidator(as_list, json_schema_input_type=either)]


def may_be_empty(section: Any, empty: object) -> Any:
    """A heading whose lines are all commented out has no value in YAML."""
    return Annotated[section, BeforeValidator(lambda found: empty if found == "" else found)]
