"""Figures in the words and units that an engineer would use."""

from collections.abc import Sequence
from math import floor, log10

from wellwright.folder.summary import LimitSummary, UnitLabels

_MULTIPLES = ((1e6, "M"), (1e3, "k"))


def figure(value: float, digits: int = 4) -> str:
    """Rounded to that many significant digits, but never in its whole part: 12,346 or 0.7012."""
    if value == 0:
        return "0"
    decimals = max(0, digits - 1 - floor(log10(abs(value))))
    text = f"{value:,.{min(decimals, 12)}f}"
    return text.rstrip("0").rstrip(".") if "." in text else text


def amount(objective: str, value: float, units: UnitLabels, digits: int = 4) -> str:
    """A value of an objective, such as $1,241M or 18.2M STB."""
    size, letter = next(((s, letter) for s, letter in _MULTIPLES if abs(value) >= s), (1, ""))
    text = figure(abs(value) / size, digits) + letter
    sign = "-" if value < 0 else ""
    unit = objective_unit(objective, units)
    return f"{sign}${text}" if unit == "$" else f"{sign}{text} {unit}"


def objective_unit(objective: str, units: UnitLabels) -> str:
    return "$" if objective.endswith("npv") else units.liquid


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


def bound_of(limit: LimitSummary) -> tuple[str, float]:
    """Whether it is a `min` or a `max`, and its value."""
    return ("max", limit.max) if limit.max is not None else ("min", limit.min or 0.0)


def miss(limit: LimitSummary) -> str:
    """Which limit a plan misses, by how much and when."""
    side, bound = bound_of(limit)
    if limit.worst is None:
        return f"{limit.name} is not met."
    excess = abs(limit.worst - bound)
    share = f" ({figure(100 * excess / abs(bound), 2)}%)" if bound else ""
    where = f" at {limit.well}" if limit.well else ""
    when = f", in the step that ends on day {figure(limit.day)}" if limit.day is not None else ""
    return (
        f"{limit.name} is {quantity(limit.worst, limit.unit)}{where}{when}: "
        f"{figure(excess, 3)}{share} {'above' if side == 'max' else 'below'} "
        f"its {side} of {figure(bound, 6)}."
    )
