"""What a plan can do to a well beyond its rates. The overlay says when each of these applies."""

from bisect import bisect_right
from collections.abc import Sequence
from itertools import compress
from math import inf

from wellwright.deck.units import Units
from wellwright.deck.wells.limits import default_bhp, tubing_of
from wellwright.deck.wells.schedule import ShutOff
from wellwright.deck.wells.timeline import Setting, Status
from wellwright.deck.wells.tubing import VfpTables


def injecting(setting: Setting, phase: str, units: Units, converts: bool) -> Setting:
    """The well as an injector of water or gas, without what held only for its former fluid.

    That is its surface rates, observed or not, and its tubing's table. A producer that is converted
    also loses its other limits, and is open whatever the deck does with it.
    """
    if setting.phase == phase.upper() and not converts:
        return setting
    setting = setting._replace(
        injector=True,
        injects_gas=phase == "gas",
        oil_rate=inf,
        water_rate=inf,
        gas_rate=inf,
        liquid_rate=inf,
        observed=(inf, inf),
        observed_gas=inf,
        follows_history=False,
        mode="BHP",
        verbatim=(),
        lift=None,
    )
    if not converts:
        return setting
    return setting._replace(
        status=Status.OPEN,
        bhp=default_bhp(units, injector=True),
        reservoir_rate=inf,
        max_water_cut=inf,
        min_oil_rate=0.0,
        max_gas_oil_ratio=inf,
        min_gas_rate=0.0,
    )


def without_layers(
    setting: Setting, shut_offs: Sequence[ShutOff], day: float, layer_size: int
) -> Setting:
    layers = {k for s in shut_offs if s.day <= day for k in range(s.k, s.to + 1)}
    if not layers:
        return setting
    kept = [connection.cell // layer_size + 1 not in layers for connection in setting.connections]
    bore = setting.bore and setting.bore._replace(inlets=tuple(compress(setting.bore.inlets, kept)))
    connections = tuple(compress(setting.connections, kept))
    return setting._replace(connections=connections, bore=bore, shut_off=tuple(sorted(layers)))


def with_lift_curves(
    settings: Sequence[Setting], tables: VfpTables, start: float
) -> tuple[Setting, ...]:
    """From `start`, each with the curves of its tubing head pressure, in the table of its day."""
    by_day = {setting.day: setting for setting in settings}
    days = [*by_day]
    for day in (given.day for given in tables.given if given.day > start):
        if place := bisect_right(days, day):
            by_day.setdefault(day, settings[place - 1]._replace(day=day, reopens=False))
    return tuple(
        _lifted(by_day[day], tables) if day >= start else by_day[day] for day in sorted(by_day)
    )


def _lifted(setting: Setting, tables: VfpTables) -> Setting:
    thp, number, lift = tubing_of(setting)
    if not (thp and (table := tables.find(setting.injector, number, setting.day))):
        return setting
    interval = 1.0 if setting.test_interval is None else setting.test_interval
    return setting._replace(lift=table.curves(thp, lift), test_interval=interval)
