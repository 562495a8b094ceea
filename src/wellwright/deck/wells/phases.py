"""Sums of surface rates, as limits, guide rates and lift tables name them."""

from typing import NamedTuple


class Weights(NamedTuple):
    """What a unit of each surface rate counts for."""

    water: float
    oil: float
    gas: float


WATER, OIL, GAS = Weights(1.0, 0.0, 0.0), Weights(0.0, 1.0, 0.0), Weights(0.0, 0.0, 1.0)
LIQUID = Weights(1.0, 1.0, 0.0)
NAMED = {"WAT": WATER, "OIL": OIL, "GAS": GAS, "LIQ": LIQUID}
