"""VFPPROD and VFPINJ: the bottom-hole pressure that goes with a rate and a tubing head pressure."""

from collections.abc import Callable
from functools import cache
from math import prod
from typing import NamedTuple

import numpy as np

from wellwright.deck.syntax.keyword import Keyword, Record
from wellwright.deck.syntax.numbers import Floats
from wellwright.deck.units import Units
from wellwright.deck.wells.phases import GAS, LIQUID, NAMED, OIL, WATER, Weights

Ratio = tuple[Weights, Weights]  # numerator and denominator
_Decline = Callable[[Record, int, str], None]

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


class _VfpTable:
    """An injector's table has one water ratio, one gas ratio and one lift."""

    def __init__(self, keyword: Keyword, units: Units, decline: _Decline) -> None:
        header, *records = keyword.records()
        names, produces = _AXES[keyword.name], keyword.name == "VFPPROD"
        if len(records) < len(names):
            raise keyword.error(f"the {names[len(records)]} values are missing. Give them.")
        self._datum = header.at_most(9 if produces else 6).number(2)
        self._flow = NAMED[header.choice(3, ("OIL", "LIQ" if produces else "WAT", "GAS"))]
        self._water = _WATER_RATIOS[header.choice(4, _WATER_RATIOS) if produces else "WOR"]
        self._gas = _GAS_RATIOS[header.choice(5, _GAS_RATIOS) if produces else "GOR"]
        pressure, system, body = (6, 8, 9) if produces else (4, 5, 6)
        header.choice(pressure, ("THP",), "THP")
        if header.word(system, units.name) != units.name:
            decline(header, system, "a table in other units than the deck's")
        if header.choice(body, ("BHP", "TEMP"), "BHP") == "TEMP":
            decline(header, body, "a table of temperatures")
        axes = [_axis(record, name) for record, name in zip(records, names, strict=False)]
        self._bhp = _body(keyword, records[len(names) :], axes)
        self._axes = axes + [np.zeros(1)] * (5 - len(axes))
        self._bhp = self._bhp.reshape(*map(len, self._axes[1:]), -1)
        self._curves: dict[tuple[float, float], LiftCurves] = {}

    def curves(self, thp: float, lift: float) -> LiftCurves:
        if (thp, lift) not in self._curves:
            rates, pressures, water, gas, lifts = self._axes
            bhp = _between(np.moveaxis(_between(self._bhp, pressures, thp), 2, 0), lifts, lift)
            numbers = (tuple(values.ravel().tolist()) for values in (rates, water, gas, bhp))
            self._curves[thp, lift] = LiftCurves(
                self._datum, self._flow, self._water, self._gas, *numbers
            )
        return self._curves[thp, lift]


class VfpTables:
    """Those given so far. A table is read only when a well's limit needs it."""

    def __init__(self, units: Units, decline: _Decline) -> None:
        self._keywords: dict[tuple[str, int], Keyword] = {}
        self._read = cache(lambda keyword: _VfpTable(keyword, units, decline))

    def add(self, keyword: Keyword) -> None:
        self._keywords[keyword.name, keyword.record().integer(1)] = keyword

    def find(self, injector: bool, number: int, user: Record) -> _VfpTable:
        name = "VFPINJ" if injector else "VFPPROD"
        if (name, number) not in self._keywords:
            raise user.error(
                f"the tubing head pressure limit needs a {name} table, and none has the number "
                f"{number}. Name the well's table, and give it no later than this report step."
            )
        return self._read(self._keywords[name, number])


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
