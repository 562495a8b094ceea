"""The keys of a case, in the words of a report."""

from collections.abc import Mapping

from wellwright.field.value import PRICES
from wellwright.folder.summary import (
    LimitSummary,
    PlanSummary,
    StoredPrice,
    Summary,
    UnitLabels,
    WellSummary,
    bound_of,
)
from wellwright.simulators.external.simulator import TITLES
from wellwright.wording import figure, quantity


def objective_label(objective: str) -> str:
    """Such as NPV, Mean NPV, P10 oil or CVaR20 NPV."""
    if objective in ("oil", "water", "gas"):
        return f"{objective.capitalize()} produced"
    label = objective.replace("npv", "NPV").replace("cvar", "CVaR")
    return label[:1].upper() + label[1:]


def reference(summary: Summary) -> tuple[str, PlanSummary | None]:
    """What a plan is drawn beside. A run that has no baseline still has its start plan."""
    return (
        ("Baseline", summary.baseline_plan) if summary.baseline else ("Start plan", summary.start)
    )


def key_label(key: str) -> str:
    return key.replace("_", " ").capitalize()


def engine_label(engine: str, version: str | None = None) -> str:
    return " ".join(filter(None, ({"builtin": "Built-in", **TITLES}.get(engine, engine), version)))


def bound_label(limit: LimitSummary) -> str:
    side, bound = bound_of(limit)
    return f"{'at most' if side == 'max' else 'at least'} {quantity(bound, limit.unit, 6)}"


def span(well: WellSummary, along: str) -> tuple[int, int] | None:
    """The well's first and last index along i, j or k. None where the run does not record it."""
    start = getattr(well, along)
    if start is None:
        return None
    return start, well.to if well.direction == along and well.to is not None else start


def span_label(well: WellSummary, along: str) -> str:
    ends = span(well, along)
    return "–".join(map(str, sorted(set(ends)))) if ends else ""


def economics(prices: Mapping[str, StoredPrice], units: UnitLabels) -> list[str]:
    """Each price that is not zero, with its unit."""
    return [_price(key, value, units) for key, value in prices.items() if value]


def _price(key: str, value: StoredPrice, units: UnitLabels) -> str:
    name = key.replace("_", " ")
    if value is True:
        return name
    values = [price for _, price in value] if isinstance(value, tuple) else [value]
    ends = sorted({min(values), max(values)})
    if key == "discount_rate":
        return f"{name} {' to '.join(f'{figure(100 * end)}%' for end in ends)} a year"
    per = " a year" if key == "operating_cost" else ""
    per = f"/{getattr(units, PRICES[key].stream.unit)}" if key in PRICES else per
    return f"{name} {' to '.join(f'${figure(end)}' for end in ends)}{per}"
