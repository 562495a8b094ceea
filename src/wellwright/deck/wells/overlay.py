"""Lays a plan over the deck's own timeline. This decides the state of each well on every engine."""

from bisect import bisect_right
from collections.abc import Sequence
from math import inf

from wellwright.deck.grid import Grid
from wellwright.deck.units import Units
from wellwright.deck.wells.limits import (
    SURFACE_RATES,
    default_bhp,
    with_limits,
    without_observations,
)
from wellwright.deck.wells.schedule import Bore, Control, OpenPart, Schedule, ScheduledWell
from wellwright.deck.wells.timeline import Connection, Setting, Status, Timeline, WellHistory
from wellwright.deck.wells.well_index import connections, perforated

_SHORT_STEP = 5.0  # days; an engine may step over a report day that comes sooner than this


def overlay(timeline: Timeline, schedule: Schedule, grid: Grid) -> Timeline:
    """The deck's wells, under the plan's controls where it gives any, and then the new wells."""
    controlled = {well.name: well for well in schedule.wells if well.bore is None}
    wells = [
        own._replace(settings=planned_settings(own.settings, controlled[own.name], schedule))
        if own.name in controlled
        else own
        for own in timeline.wells
    ]
    wells = [_judged_promptly(well, timeline.report_days) for well in wells]
    wells += [_new_well(well, well.bore, schedule, grid) for well in schedule.wells if well.bore]
    return timeline._replace(report_days=schedule.report_days, wells=tuple(wells))


def planned_settings(
    own: Sequence[Setting], well: ScheduledWell, schedule: Schedule
) -> tuple[Setting, ...]:
    """The settings of one well: its `own` until `start_day`, and from then on under the plan.

    A rate of zero stays a limit on an open well, as it is in a deck.
    """
    start = schedule.start_day
    phase = rate_phase(own, start, schedule.report_days[-1]) if well.injector else None
    changes = {setting.day: setting for setting in own}
    controls = {control.day: control for control in well.controls}
    days = {*changes, *controls}
    if well.shut_at_water_cut is not None or any(setting.lift for setting in own):
        days.add(start)

    settings: list[Setting] = []
    underneath: Setting | None = None
    limits: dict[str, float] = {}
    for day in sorted(days):
        underneath = changes.get(day, underneath)
        if day in controls:
            _take_limits(limits, controls[day], phase)
        if underneath is None:
            continue  # it has not been drilled yet
        # A producer's limits mean nothing to an injector that the deck turns it into.
        if day >= start and underneath.injector == well.injector:
            followed_history = bool(settings) and settings[-1].follows_history
            settings.append(_planned(underneath, day, limits, well, followed_history))
        elif underneath.day == day:
            settings.append(underneath)
    return tuple(settings)


def rate_phase(own: Sequence[Setting], start: float, end: float) -> str:
    """The one phase that a plan's rate holds for: water, unless the well injects none meanwhile."""
    ends = [*(setting.day for setting in own[1:]), inf]
    injecting = [
        setting
        for setting, until in zip(own, ends, strict=False)
        if setting.injector and setting.mode and setting.day < end and until > start
    ]
    telling = [setting for setting in injecting if setting.status == Status.OPEN] or injecting
    phases = [setting.phase or "WATER" for setting in telling]
    return "WATER" if "WATER" in phases or not phases else phases[0]


def unlimited(
    well: ScheduledWell,
    units: Units,
    injects_gas: bool = False,
    connected: tuple[Connection, ...] = (),
    datum: float = 0.0,
) -> list[Setting]:
    """A new well's own settings: open from its first control, with no limit."""
    bhp = default_bhp(units, well.injector)
    gas = well.injector and injects_gas
    return [
        Setting(
            c.day, Status.OPEN, well.injector, connected, datum, bhp, injects_gas=gas, mode="BHP"
        )
        for c in well.controls[:1]
    ]


def _take_limits(limits: dict[str, float], control: Control, phase: str | None) -> None:
    """By their names in WELTARG. A further limit needs only its entry here."""
    for name, value in (("BHP", control.bhp), (SURFACE_RATES[phase], control.rate)):
        if value is not None:
            limits[name] = value


def _planned(
    setting: Setting,
    day: float,
    limits: dict[str, float],
    well: ScheduledWell,
    followed_history: bool,
) -> Setting:
    reopens = setting.reopens and setting.day == day
    if setting.injector and SURFACE_RATES[setting.phase] not in limits:
        # A rate of another phase waits for that phase.
        limits = {n: v for n, v in limits.items() if n not in SURFACE_RATES.values()}
    if setting.follows_history and limits:
        setting = without_observations(setting)
        # It takes a whole control record to end a history, and that opens the well anew.
        reopens |= followed_history and setting.status == Status.OPEN and not setting.injector
    if setting.lift and setting.test_interval is None:  # a plan's well is tried again daily
        setting = setting._replace(test_interval=1.0)
    if well.shut_at_water_cut is not None and not well.injector:
        setting = setting._replace(max_water_cut=well.shut_at_water_cut)
    if reopens != setting.reopens:
        setting = setting._replace(reopens=reopens)
    return with_limits(setting, limits, day)


def _judged_promptly(well: WellHistory, report_days: Sequence[float]) -> WellHistory:
    """Simulators judge an economic limit at the end of each step, however short the deck makes it.

    So a setting with such a limit is repeated on a report day that follows it closely.
    """
    repeats = {}
    for setting in well.settings:
        if setting.min_oil_rate or setting.max_water_cut < 1:
            place = bisect_right(report_days, setting.day)
            for day in report_days[place : place + 1]:
                if day - setting.day < _SHORT_STEP:
                    repeats[day] = setting._replace(day=day, reopens=False)
    if not repeats:
        return well
    settings = repeats | {setting.day: setting for setting in well.settings}
    return well._replace(settings=tuple(settings[day] for day in sorted(settings)))


def _new_well(
    well: ScheduledWell, bore: Bore | OpenPart, schedule: Schedule, grid: Grid
) -> WellHistory:
    if isinstance(bore, OpenPart):
        bore = perforated(grid, bore)
    connected = connections(grid, bore)
    datum = float(grid.centre[connected[0].cell if connected else grid.cell(*bore.first), 2])
    own = unlimited(well, grid.units, connected=connected, datum=datum)
    if not connected:
        own = [setting._replace(status=Status.SHUT) for setting in own]
    return WellHistory(well.name, bore.first[:2], planned_settings(own, well, schedule))
