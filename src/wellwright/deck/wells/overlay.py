"""Lays a plan's schedule over the deck's own timeline."""

from collections.abc import Iterator
from math import inf

from wellwright.deck.grid import Grid
from wellwright.deck.wells.schedule import Bore, Control, Schedule, ScheduledWell
from wellwright.deck.wells.timeline import Setting, Status, Timeline, WellHistory
from wellwright.deck.wells.well_index import connections


def overlay(timeline: Timeline, schedule: Schedule, grid: Grid) -> Timeline:
    """The deck's wells, under the plan's controls where it gives any, and then the new wells.

    A rate of zero stays a limit on an open well, as it is in a deck.
    """
    controlled = {well.name: well for well in schedule.wells if well.bore is None}
    wells = [
        _controlled_well(own, controlled[own.name], schedule.start_day)
        if own.name in controlled
        else own
        for own in timeline.wells
    ]
    wells += [_new_well(well, well.bore, grid) for well in schedule.wells if well.bore]
    return timeline._replace(report_days=schedule.report_days, wells=tuple(wells))


def limits_in_force(well: ScheduledWell) -> Iterator[Control]:
    """The well's controls, each with the limits that earlier ones gave and it leaves alone."""
    bhp = rate = None
    for control in well.controls:
        bhp = bhp if control.bhp is None else control.bhp
        rate = rate if control.rate is None else control.rate
        yield Control(control.day, bhp, rate)


def _new_well(well: ScheduledWell, bore: Bore, grid: Grid) -> WellHistory:
    connected = tuple(connections(grid, bore))
    status = Status.OPEN if connected else Status.SHUT
    datum = float(grid.centre[connected[0].cell if connected else grid.cell(*bore.first), 2])
    bhp = grid.units.highest_injection_pressure if well.injector else grid.units.atmosphere
    rate = inf
    max_water_cut = _max_water_cut(well, inf)
    settings = []
    for control in well.controls:
        bhp = bhp if control.bhp is None else control.bhp
        rate = rate if control.rate is None else control.rate
        settings.append(
            Setting(
                control.day,
                status,
                well.injector,
                connected,
                datum,
                bhp,
                water_rate=rate if well.injector else inf,
                liquid_rate=inf if well.injector else rate,
                max_water_cut=max_water_cut,
            )
        )
    return WellHistory(well.name, bore.first[:2], tuple(settings))


def _controlled_well(own: WellHistory, well: ScheduledWell, start_day: float) -> WellHistory:
    deck_settings = {setting.day: setting for setting in own.settings}
    controls = {control.day: control for control in limits_in_force(well)}
    days = {*deck_settings, *controls}
    if well.shut_at_water_cut is not None:
        days.add(start_day)

    settings = []
    underneath: Setting | None = None
    control = Control(start_day, None, None)
    for day in sorted(days):
        underneath = deck_settings.get(day, underneath)
        control = controls.get(day, control)
        if underneath is None:
            continue  # the deck has not drilled it yet
        # A producer's limits mean nothing to an injector that the deck turns it into.
        if day < start_day or underneath.injector != well.injector:
            if underneath.day == day:
                settings.append(underneath)
        else:
            settings.append(_overridden(underneath, day, control, well))
    return WellHistory(own.name, own.head, tuple(settings))


def _overridden(setting: Setting, day: float, control: Control, well: ScheduledWell) -> Setting:
    water_rate, liquid_rate, gas_rate = setting.water_rate, setting.liquid_rate, setting.gas_rate
    if control.rate is not None:
        if setting.injects_gas:
            gas_rate = control.rate
        elif well.injector:
            water_rate = control.rate
        else:
            liquid_rate = control.rate
    return setting._replace(
        day=day,
        bhp=setting.bhp if control.bhp is None else control.bhp,
        water_rate=water_rate,
        liquid_rate=liquid_rate,
        gas_rate=gas_rate,
        max_water_cut=_max_water_cut(well, setting.max_water_cut),
        reopens=setting.reopens and setting.day == day,
    )


def _max_water_cut(well: ScheduledWell, otherwise: float) -> float:
    return otherwise if well.injector or well.shut_at_water_cut is None else well.shut_at_water_cut
