"""The keys of a case, in the words of a report."""

from collections.abc import Mapping

from wellwright.field.limits import AREA, CELLS, DOGLEG, SLOTS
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
from wellwright.report.clock import Clock
from wellwright.simulators.external.simulator import TITLES
from wellwright.wording import figure, quantity

# Limits that follow from a well's own keys. The case does not list them, and they have no price.
IMPLIED_LIMITS = {
    DOGLEG: "Dogleg beyond its limit",
    AREA: "Length outside a lease",
    SLOTS: "Wells beyond the slots",
    CELLS: "Wells that miss the reservoir",
}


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
    return IMPLIED_LIMITS.get(key) or key.replace("_", " ").capitalize()


def engine_label(engine: str, version: str | None = None) -> str:
    return " ".join(filter(None, ({"builtin": "Built-in", **TITLES}.get(engine, engine), version)))


def bound_label(limit: LimitSummary) -> str:
    side, bound = bound_of(limit)
    return f"{'at most' if side == 'max' else 'at least'} {quantity(bound, limit.unit, 6)}"


def is_drilled(well: WellSummary) -> bool:
    """Whether the plan drills it: a new well, or one that the deck has only designed."""
    return well.new or well.drill_day is not None


def span(well: WellSummary, along: str) -> tuple[int, int] | None:
    """The well's first and last index along i, j or k. None where the run does not record it."""
    start = getattr(well, along)
    if start is None:
        return None
    return start, well.to if well.direction == along and well.to is not None else start


def span_label(well: WellSummary, along: str) -> str:
    ends = span(well, along)
    return "–".join(map(str, sorted(set(ends)))) if ends else ""


def place(well: WellSummary, units: UnitLabels) -> list[str]:
    """Where a well is, in lines: as the case would give it."""
    if well.heel is None or well.toe is None:
        return [", ".join(f"{a} {span_label(well, a)}" for a in "ijk" if span(well, a))]
    ends = {"heel": well.heel, "toe": well.toe}
    lines = [f"{name} x {p.x:,.0f}, y {p.y:,.0f}, z {p.z:,.1f}" for name, p in ends.items()]
    if well.platform and well.measured_depth:
        lines.append(f"from {well.platform}, {well.measured_depth:,.0f} {units.length} in all")
    return lines


def events(well: WellSummary, clock: Clock) -> list[str]:
    """What happens to a well after it opens, besides its controls."""
    found = [
        f"layers {shut.k}–{shut.to} shut off on {clock.label(shut.day)}"
        if shut.to != shut.k
        else f"layer {shut.k} shut off on {clock.label(shut.day)}"
        for shut in well.shut_off or ()
    ]
    if well.convert_day is not None:
        found.append(f"injects from {clock.label(well.convert_day)}")
    if well.shut_at_water_cut:
        found.append(f"shut at a water cut of {figure(well.shut_at_water_cut)}")
    return found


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
