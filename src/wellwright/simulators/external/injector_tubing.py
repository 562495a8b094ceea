"""Holds Flow to an injector's tubing-head pressure.

Where that pressure can inject nothing, Flow passes over it and injects at the well's other limits.
So the well's BHP limit comes down to the most that its tubing could give, which never binds sooner.
"""

from math import ceil

from wellwright.deck.grid import Grid
from wellwright.deck.wells.limits import tubing_of
from wellwright.deck.wells.schedule import ScheduledWell
from wellwright.deck.wells.timeline import Setting
from wellwright.deck.wells.tubing import LiftCurves, VfpTables
from wellwright.deck.wells.well_index import connections

# The least and the most, in kg/m³, of what fills the bore between the table's datum and the well's.
_DENSITIES = {"WATER": (850.0, 1300.0), "GAS": (0.0, 600.0)}
_POUND_PER_CUBIC_FOOT = 16.018


def within_tubing(
    settings: tuple[Setting, ...], well: ScheduledWell, start: float, tables: VfpTables, grid: Grid
) -> tuple[Setting, ...]:
    if all(control.thp is None for control in well.controls):
        return settings
    first = connections(grid, well.bore)[:1] if well.bore else ()
    capped = []
    for setting in settings:
        thp, number, _ = tubing_of(setting)
        table = tables.usable(True, number, setting.day) if thp and setting.injector else None
        if table and setting.day >= start and setting.phase in _DENSITIES:
            datum = grid.centre[first[0].cell, 2] if first else setting.datum
            most = _highest_bhp(table.curves(thp, 0.0), datum, _DENSITIES[setting.phase], grid)
            setting = setting._replace(bhp=min(setting.bhp, ceil(100 * most) / 100))
        capped.append(setting)
    return tuple(capped)


def _highest_bhp(
    curve: LiftCurves, datum: float, densities: tuple[float, float], grid: Grid
) -> float:
    """Friction is least at a rate of zero, to which the table extends in a straight line."""
    rates, bhp, units = curve.rates, curve.bhp, grid.units
    slope = (bhp[1] - bhp[0]) / (rates[1] - rates[0]) if len(rates) > 1 else 0.0
    gravity = units.gravity / (_POUND_PER_CUBIC_FOOT if units.name == "FIELD" else 1.0)
    head = max(density * gravity * (datum - curve.datum) for density in densities)
    return float(max(*bhp, bhp[0] - slope * rates[0]) + head)
