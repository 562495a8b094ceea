"""A well's segments as constants of the pressure drop, in the deck's units.

Each loss is a constant × w |w| / ρ. The mass rate w is density times reservoir volume per day.
"""

from math import inf

from wellwright.deck.units import Units
from wellwright.deck.wells.segments import Segment

CONSTANTS = "depth friction reynolds roughness valve speed outlet_speed"

_DAY, _ATMOSPHERE, _CENTIPOISE = 86_400.0, 101_325.0, 1e-3  # in SI units
_POUND_PER_CUBIC_FOOT = 16.018463
_LEAST_OPENING = 1e-10  # m²; what a shut valve lets through shows in no figure
_ROUGHEST = 3.7 * (1 - 1e-3 - 6.9 / 4000) ** 0.9  # of the diameter; Haaland's formula ends there


def constants(segment: Segment, outlet: Segment, units: Units) -> tuple[float, ...]:
    """Those of `CONSTANTS`."""
    depth = units.gravity * segment.depth
    if segment.outlet < 0:
        return depth, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0
    kilograms = _POUND_PER_CUBIC_FOOT if units.name == "FIELD" else 1.0
    speed = units.metres / (_DAY * units.volume)  # m/s, of a unit of rate through a unit of area
    pressure = kilograms * speed**2 * units.atmosphere / _ATMOSPHERE
    length, diameter, roughness, area = segment.pipe
    least = _LEAST_OPENING / units.metres**2
    opening = inf if segment.opening is None else max(segment.opening, least)
    return (
        depth,
        pressure * 2 * length / (diameter * area**2),
        kilograms * speed * units.metres * diameter / (area * _CENTIPOISE),
        (min(roughness / diameter, _ROUGHEST) / 3.7) ** (10 / 9),
        pressure / (2 * opening**2),
        pressure / (segment.area or inf) ** 2,
        pressure / (max(segment.area, outlet.area) or inf) ** 2 * (segment.outlet > 0),
    )
