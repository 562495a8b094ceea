"""VFPPROD and VFPINJ: the bottom-hole pressure that goes with a rate and a tubing head pressure."""

from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from math import prod
from typing import NamedTuple

import numpy as np

from wellwright.deck.syntax.keyword import Keyword, Record
from wellwright.deck.syntax.numbers import Floats
from wellwright.deck.units import Units
from wellwright.deck.wells.phases import GAS, LIQUID, NAMED, OIL, WATER, Weights
from wellwright.errors import InputError

Ratio = tuple[Weights, Weights]  # numerator and denominator

_WATER_RATIOS = {"WOR": (WATER, OIL), "WCT": (WATER, LIQUID), "WGR": (WATER, GAS)}
_GAS_RATIOS = {"GOR": (GAS, OIL), "GLR": (GAS, LIQUID), "OGR": (OIL, GAS)}
_AXES = {
    "VFPPROD": ("rate", "tubing head pressure", "water ratio", "gas ratio", "artificial lift"),
    "VFPINJ": ("rate", "tubing head pressure"),
}


class LiftCurves(NamedTuple):
    """A table at one tubing head pressure and one artificial lift.

    It is linear between its points and beyond them.
    """

    datum: float  # the depth at which `bhp` holds
    flow: Weights  # what `rates` are of
    water_ratio: Ratio
    gas_ratio: Ratio
    rates: tuple[float, ...]
    water_ratios: tuple[float, ...]
    gas_ratios: tuple[float, ...]
    bhp: tuple[float, ...]  # by water ratio, then gas ratio, then rate


class VfpTable:
    """An injector's table has one water ratio, one gas ratio and one lift."""

    def __init__(self, keyword: Keyword, units: Units) -> None:
        self.declined: list[tuple[Record, int, str]] = []  # what the built-in engine lacks
        header, *records = keyword.records()
        names, produces = _AXES[keyword.name], keyword.name == "VFPPROD"
        if len(records) < len(names):
            raise keyword.error(f"the {names[len(records)]} values are missing. Give them.")
        self._datum = header.at_most(9 if produces else 6).number(2)
        self.flow = NAMED[header.choice(3, ("OIL", "LIQ" if produces else "WAT", "GAS"))]
        self._water = _WATER_RATIOS[header.choice(4, _WATER_RATIOS) if produces else "WOR"]
        self._gas = _GAS_RATIOS[header.choice(5, _GAS_RATIOS) if produces else "GOR"]
        pressure, system, body = (6, 8, 9) if produces else (4, 5, 6)
        header.choice(pressure, ("THP",), "THP")
        if header.word(system, units.name) != units.name:
            self.declined.append((header, system, "a table in other units than the deck's"))
        if header.choice(body, ("BHP", "TEMP"), "BHP") == "TEMP":
            self.declined.append((header, body, "a table of temperatures"))
        axes = [_axis(record, name) for record, name in zip(records, names, strict=False)]
        self._bhp = _body(keyword, records[len(names) :], axes)
        self._axes = axes + [np.zeros(1)] * (5 - len(axes))
        self._bhp = self._bhp.reshape(*map(len, self._axes[1:]), -1)
        self.pressures = self._axes[1]

    @lru_cache(maxsize=256)  # noqa: B019 (a search tries any number of pressures)
    def curves(self, thp: float, lift: float) -> LiftCurves:
        rates, pressures, water, gas, lifts = self._axes
        bhp = _between(np.moveaxis(_between(self._bhp, pressures, thp), 2, 0), lifts, lift)
        numbers = (tuple(values.ravel().tolist()) for values in (rates, water, gas, bhp))
        return LiftCurves(self._datum, self.flow, self._water, self._gas, *numbers)


@dataclass
class GivenTable:
    """A table of the deck, which is read only when it is needed."""

    day: float
    injector: bool
    number: int
    keyword: Keyword = field(compare=False)
    units: Units = field(compare=False)

    @cached_property
    def table(self) -> VfpTable:
        return VfpTable(self.keyword, self.units)


@dataclass
class VfpTables:
    """A table holds from its day, until another takes its number."""

    given: list[GivenTable] = field(default_factory=list)

    def add(self, keyword: Keyword, day: float, units: Units) -> None:
        injector, number = keyword.name == "VFPINJ", keyword.record().integer(1)
        self.given.append(GivenTable(day, injector, number, keyword, units))

    def numbers(self, injector: bool, day: float) -> list[int]:
        return sorted({t.number for t in self.given if t.injector == injector and t.day <= day})

    def find(self, injector: bool, number: int, day: float) -> VfpTable | None:
        """Raises InputError if the table is faulty."""
        named = (t for t in reversed(self.given) if (t.injector, t.number) == (injector, number))
        return next((given.table for given in named if given.day <= day), None)

    def usable(self, injector: bool, number: int, day: float) -> VfpTable | None:
        """None too if the table is faulty, or one that the built-in engine declines."""
        try:
            table = self.find(injector, number, day)
        except InputError:
            return None
        return None if table is None or table.declined else table


NO_TABLES = VfpTables()


def table_keyword(injector: bool) -> str:
    return "VFPINJ" if injector else "VFPPROD"


def _numbers(record: Record, first: int = 1) -> Floats:
    return np.array([record.number(item) for item in range(first, len(record.items) + 1)])


def _axis(record: Record, name: str) -> Floats:
    values = _numbers(record)
    if not (np.diff(values) > 0).all():
        raise record.error(f"the {name} values do not rise. Put them in rising order.")
    return values


def _body(keyword: Keyword, records: list[Record], axes: list[Floats]) -> Floats:
    rates, *shape = map(len, axes)
    if len(records) != prod(shape):
        raise keyword.error(
            f"found {len(records):,} rows of pressures, expected {prod(shape):,}. "
            "Give one for each combination of the values above them."
        )
    rows = {}
    for record in records:
        place = tuple(record.index(item, size) for item, size in enumerate(shape, 1))
        if place in rows:
            raise record.error("an earlier row has the same indices. Correct one of them.")
        rows[place] = _numbers(record, len(shape) + 1)
        if len(rows[place]) != rates:
            raise record.error(
                f"found {len(rows[place])} pressures, expected {rates}. Give one for each rate."
            )
    return np.array([rows[place] for place in sorted(rows)])


def _between(values: Floats, axis: Floats, at: float) -> Floats:
    """Along the first dimension."""
    low = int(np.clip(np.searchsorted(axis, at) - 1, 0, max(len(axis) - 2, 0)))
    if len(axis) == 1:
        return np.array(values[low])
    share = (at - axis[low]) / (axis[low + 1] - axis[low])
    return np.array((1 - share) * values[low] + share * values[low + 1])
