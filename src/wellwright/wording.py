"""Figures in the words and units that an engineer would use."""

import re
from collections.abc import Sequence
from math import floor, log10
from typing import Protocol

_MULTIPLES = ((1e6, "M"), (1e3, "k"))


class VolumeUnits(Protocol):
    @property
    def liquid(self) -> str: ...

    @property
    def gas(self) -> str: ...


def figure(value: float, digits: int = 4) -> str:
    """Rounded to that many significant digits, but never in its whole part: 12,346 or 0.7012."""
    if value == 0:
        return "0"
    decimals = max(0, digits - 1 - floor(log10(abs(value))))
    text = f"{value:,.{min(decimals, 12)}f}"
    return text.rstrip("0").rstrip(".") if "." in text else text


def amount(objective: str, value: float, units: VolumeUnits, digits: int = 4) -> str:
    """A value of an objective, such as $1,241M or 18.2M STB."""
    rounded = float(f"{abs(value):.{digits}g}")
    size, letter = next(((s, letter) for s, letter in _MULTIPLES if rounded >= s), (1, ""))
    text = figure(abs(value) / size, digits) + letter
    sign = "-" if value < 0 else ""
    unit = objective_unit(objective, units)
    return f"{sign}${text}" if unit == "$" else f"{sign}{text} {unit}"


def objective_unit(objective: str, units: VolumeUnits) -> str:
    if objective.endswith("npv"):
        return "$"
    return units.gas if objective.endswith("gas") else units.liquid


def sense(objective: str) -> int:
    """1 if more of it is better, else -1. Times its value, this is what a search maximizes."""
    return -1 if "least" in objective else 1


def as_reported(objectives: Sequence[str], scores: Sequence[float]) -> dict[str, float]:
    """Each objective's own value, from what a search maximizes."""
    return {name: sense(name) * score + 0.0 for name, score in zip(objectives, scores, strict=True)}


def percentile_side(objective: str) -> str:
    """Which side an objective such as `p90 npv` is: reserves are counted from the other end."""
    match = re.match(r"(?:least[ _-]+)?p ?([\d.]+)", objective)
    if not match or (percent := float(match[1])) == 50:
        return ""
    return f"the {'high' if percent > 50 else 'low'} side, P{100 - percent:g} in reserves terms"


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def quantity(value: float, unit: str, digits: int = 4) -> str:
    return f"{figure(value, digits)} {unit}".rstrip()


def duration(seconds: float) -> str:
    for size, unit in ((86400, "days"), (3600, "h"), (60, "min")):
        if seconds >= 2 * size:
            return f"{seconds / size:.0f} {unit}"
    return f"{seconds:.0f} s"


def table(rows: Sequence[Sequence[str]]) -> str:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return "\n".join("  ".join(map(str.ljust, row, widths)).rstrip() for row in rows)
