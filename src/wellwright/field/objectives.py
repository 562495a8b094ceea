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
from wellwright.optimize.statistic import Statistic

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


def statistic_of(objective: Objective) -> Statistic:
    """The worst of a `least` volume is its highest, but a percentile counts from the lowest."""
    share = objective.percent / 100
    return {
        "mean": Statistic("mean"),
        "worst": Statistic("worst"),
        "p": Statistic("best" if objective.least else "worst", share),
        "cvar": Statistic("tail", share),
    }[objective.statistic]


def score(objective: Objective, values: Floats, weights: Floats) -> Floats:
    """Of each plan, from its `totals`. Higher is better, so a `least` volume comes negated."""
    return 0.0 - statistic_of(objective).of(values if objective.least else -values, weights)
