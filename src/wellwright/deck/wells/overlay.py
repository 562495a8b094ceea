"""Lays a plan over the deck's own timeline. This decides the state of each well on every engine."""

from bisect import bisect_right
from collections.abc import Sequence
from math import inf

from wellwright.deck.grid import Grid
from wellwright.deck.units import Units
from wellwright.deck.wells.facilities import throttled
from wellwright.deck.wells.interventions import injecting, with_lift_curves, without_layers
from wellwright.deck.wells.limits import (
    SURFACE_RATES,
    default_bhp,
    record_items,
    with_limits,
    without_observations,
)
from wellwright.deck.wells.opening import with_openings
from wellwright.deck.wells.schedule import Bore, Control, OpenPart, Schedule, ScheduledWell
from wellwright.deck.wells.timeline import Connection, Setting, Status, Timeline, WellHistory
from wellwright.deck.wells.tubing import VfpTables
from wellwright.deck.wells.well_index import connections, perforated

_SHORT_STEP = 5.0  # days; an engine may step over a report day that comes sooner than this


def overlay(timeline: Timeline, schedule: Schedule, grid: Grid) -> Timeline:
    """The deck's wells, under the plan's controls where it gives any, and then the new wells."""
    timeline = with_openings(timeline, schedule, grid.units)
    controlled = {well.name: well for well in schedule.wells if well.bore is None}
    terms = schedule, grid, timeline.vfp_tables
    wells = [
        own._replace(settings=_under_plan(own.settings, controlled[own.name], *terms))
        if own.name in controlled
        else own
        for own in timeline.wells
    ]
    if schedule.facilities:
        wells = [well._replace(settings=throttled(well.settings, schedule)) for well in wells]
        timeline = timeline._replace(facilities=(schedule.start_day, schedule.facilities))
    wells = [_judged_promptly(well, timeline.report_days) for well in wells]
    wells += [_new_well(well, well.bore, *terms) for well in schedule.wells if well.bore]
    return timeline._replace(report_days=schedule.report_days, wells=tuple(wells))


def planned_settings(
    own: Sequence[Setting], well: ScheduledWell, schedule: Schedule, units: Units, layer_size: int
) -> tuple[Setting, ...]:
    """The settings of one well: its `own` until `start_day`, and from then on under the plan.

    A rate of zero stays a limit on an open well, as it is in a deck.
    """
    start = schedule.start_day
    phase = rate_phase(own, start, schedule.report_days[-1]) if well.injector else None
    changes = {setting.day: setting for setting in own}
    controls = {control.day: control for control in well.controls}
    days = {*changes, *controls, *(shut_off.day for shut_off in well.shut_offs)}
    if well.shut_at_water_cut is not None or any(setting.lift for setting in own):
        days.add(start)
    intervenes = well.shut_offs or any(c.injects or c.open is not None for c in well.controls)
    has_connections = any(setting.connections for setting in own)

    settings: list[Setting] = []
    underneath: Setting | None = None
    control = Control(start, None, None)
    limits: dict[str, float] = {}
    for day in sorted(days):
        underneath = changes.get(day, underneath)
        if day in controls:
            if controls[day].injects and not (well.injector or control.injects):
                limits = {}  # those of the producer that it was
            _take_limits(limits, control := controls[day], phase)
        if underneath is None:
            continue  # it has not been drilled yet
        # A producer's limits mean nothing to an injector that the deck turns it into.
        is_steered = underneath.injector == well.injector or (control.injects and not well.injector)
        if day < start or not (is_steered or intervenes):
            settings += [underneath] if underneath.day == day else []
            continue
        before = settings[-1] if settings else None
        setting = underneath
        if control.injects and is_steered:
            setting = injecting(setting, control.injects, units, converts=not well.injector)
        if intervenes:
            setting = without_layers(setting, well.shut_offs, day, layer_size)
            setting = _with_status(setting, control.open, bool(limits), has_connections)
        setting = _planned(setting, day, limits if is_steered else {}, well, before)
        settings.append(_reopened(setting, before) if intervenes else setting)
    return tuple(settings)


def rate_phase(own: Sequence[Setting], start: float, end: float) -> str:
    """The one phase that a plan's rate holds for: water, unless the well injects none meanwhile."""
    ends = [*(setting.day for setting in own[1:]), inf]
    injects = [
        setting
        for setting, until in zip(own, ends, strict=False)
        if setting.injector and setting.mode and setting.day < end and until > start
    ]
    telling = [setting for setting in injects if setting.status == Status.OPEN] or injects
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
    rate = SURFACE_RATES[control.injects.upper() if control.injects else phase]
    for name, value in (
        ("BHP", control.bhp),
        (rate, control.rate),
        ("ORAT", control.oil_rate),
        ("GRAT", control.gas_rate),
        ("THP", control.thp),
        ("VFP", control.vfp_table),
    ):
        if value is not None:
            limits[name] = value


def _with_status(
    setting: Setting, is_open: bool | None, has_limits: bool, has_connections: bool
) -> Setting:
    """A well cannot open without a control, nor stay open without the connections that it had."""
    if has_connections and not setting.connections:
        is_open = False
    if is_open is None or (is_open and not (setting.mode or has_limits)):
        return setting
    verbatim = tuple(pair for pair in setting.verbatim if pair[1] != "AUTO")
    if not is_open:
        return setting._replace(status=Status.SHUT, verbatim=verbatim)
    return setting._replace(status=Status.OPEN, verbatim=verbatim, mode=setting.mode or "BHP")


def _reopened(setting: Setting, before: Setting | None) -> Setting:
    """Opening a well, or giving it another fluid, undoes what an economic limit has shut."""
    if setting.status != Status.OPEN:
        return setting._replace(reopens=False)
    if before and (before.status, before.phase) != (setting.status, setting.phase):
        return setting._replace(reopens=True)
    return setting


def _planned(
    setting: Setting,
    day: float,
    limits: dict[str, float],
    well: ScheduledWell,
    before: Setting | None,
) -> Setting:
    reopens = setting.reopens and setting.day == day
    followed_history = before is not None and before.follows_history
    if setting.injector:  # a rate of another phase waits for that phase
        items = record_items(setting.phase)
        limits = {name: value for name, value in limits.items() if name in items}
    if setting.follows_history and limits:
        setting = without_observations(setting)
        # It takes a whole control record to end a history, and that opens the well anew.
        reopens |= followed_history and setting.status == Status.OPEN and not setting.injector
    if setting.lift and setting.test_interval is None:  # a plan's well is tried again daily
        setting = setting._replace(test_interval=1.0)
    if well.shut_at_water_cut is not None and not setting.injector:
        setting = setting._replace(max_water_cut=well.shut_at_water_cut)
    if reopens != setting.reopens:
        setting = setting._replace(reopens=reopens)
    return with_limits(setting, limits, day)


def _under_plan(
    own: Sequence[Setting], well: ScheduledWell, schedule: Schedule, grid: Grid, tables: VfpTables
) -> tuple[Setting, ...]:
    settings = planned_settings(own, well, schedule, grid.units, grid.shape[0] * grid.shape[1])
    if all(control.thp is None for control in well.controls):
        return settings
    return with_lift_curves(settings, tables, schedule.start_day)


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
    well: ScheduledWell, bore: Bore | OpenPart, schedule: Schedule, grid: Grid, tables: VfpTables
) -> WellHistory:
    if isinstance(bore, OpenPart):
        bore = perforated(grid, bore)
    connected = connections(grid, bore)
    datum = float(grid.centre[connected[0].cell if connected else grid.cell(*bore.first), 2])
    own = unlimited(well, grid.units, connected=connected, datum=datum)
    settings = _under_plan(own, well, schedule, grid, tables)
    if not connected:
        settings = tuple(setting._replace(status=Status.SHUT) for setting in settings)
    return WellHistory(well.name, bore.first[:2], settings)
