"""What a case can maximize, or with `least` minimize: the NPV, or a volume over the horizon."""

from wellwright.field.case import Objective
from wellwright.field.production import (
    GAS_IN,
    GAS_OUT,
    OIL_OUT,
    WATER_IN,
    WATER_OUT,
    Floats,
    Production,
)
from wellwright.field.value import over_realizations

STREAMS = {
    "oil": OIL_OUT,
    "water": WATER_OUT,
    "gas": GAS_OUT,
    "injected water": WATER_IN,
    "injected gas": GAS_IN,
}
QUANTITIES = ("npv", *STREAMS)


def totals(quantity: str, production: Production, cash: Floats) -> Floats:
    """(plans, realizations)."""
    return (cash if quantity == "npv" else production.total(STREAMS[quantity]))[:, :, -1]


def score(objective: Objective, values: Floats) -> Floats:
    """Of each plan, from its `totals`. Higher is better, so a `least` volume comes negated."""
    if not objective.least:
        return over_realizations(objective, values)
    # The worst of such a volume is its highest, but a percentile always counts from the lowest.
    if objective.statistic == "p":
        return -over_realizations(objective, values)
    return over_realizations(objective, -values)
