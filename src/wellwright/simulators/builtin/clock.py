"""Each lane's own time: when its wells change, how long its next step is, and what it reports."""

from math import ceil, inf
from typing import NamedTuple

from wellwright.deck.wells.timeline import Status
from wellwright.simulators.builtin.compiling import kernel
from wellwright.simulators.builtin.lanes import Buffer
from wellwright.simulators.builtin.records import (
    ACTING_LIMIT,
    BHP,
    DENSITY,
    FINISHED,
    GAS,
    GAS_RATE,
    IDLE,
    INJECTED_GAS,
    INJECTED_WATER,
    OIL,
    OIL_RATE,
    ON_PRESSURE,
    WATER,
    WATER_RATE,
    Record,
    Reports,
    Wells,
)

_SHUT, _OPEN = int(Status.SHUT), int(Status.OPEN)
INSTANT = 1e-6  # days
# Of the first step. From a full one, a new injector's first month can come out 6% low.
OPENING_STEP = 0.2
_LONG = 10.0  # days. No accurate step is, so snapshots change no accurate figure.
_STRETCH = 0.25  # of a step, rather than one step more


class Pace(NamedTuple):
    """How long the steps are."""

    first_step: float  # days, after a well has changed: that is where rate limits bind
    growth: float  # a step is at most this share of the time since
    longest_step: float
    step_error: float  # the error of the flow that a step aims at
    after_new_rate: float = 0.0  # days: a longer first step, since no flow then peaks


@kernel
def _has_come(clock: Record, day: float) -> bool:
    """Of a change to the whole field. A step ends on its day, and a short one follows."""
    if day > clock.day + INSTANT:
        clock.next_change = min(clock.next_change, day)
    elif day > clock.day - INSTANT:
        clock.last_change = clock.day
    return day <= clock.day + INSTANT


@kernel
def update_wells(wells: Wells, clock: Record, lane: int, pace: Pace) -> None:
    """Put into force the settings that are due."""
    clock.next_change = inf
    wells.facilities[lane].hold = _has_come(clock, wells.facilities[lane].day)
    for day in wells.group_days:
        _has_come(clock, day)
    for well in wells.state[lane]:
        while well.next_setting < well.last_setting:
            setting = wells.settings[well.next_setting]
            if setting.day > clock.day + INSTANT:
                clock.next_change = min(clock.next_change, setting.day)
                break
            well.setting, well.next_setting = well.next_setting, well.next_setting + 1
            well.uneconomic = well.uneconomic and not setting.reopens
            well.fresh, well.cut_trend, well.gas_trend = True, 0.0, 0.0
            if well.uneconomic or setting.status == _SHUT or setting.first == setting.last:
                well.mode = IDLE
            elif well.mode == IDLE:
                well.mode = ON_PRESSURE
                clock.step_limit = min(clock.step_limit, OPENING_STEP * pace.first_step)
            for connection in wells.connections[setting.first : setting.last]:
                connection.checked = False
            as_if_ago = pace.after_new_rate / pace.growth if setting.new_rate else 0.0
            clock.last_change = max(clock.last_change, clock.day - as_if_ago)


@kernel
def preferred_step(wells: Wells, clock: Record, lane: int, pace: Pace) -> float:
    step = max(pace.first_step, pace.growth * (clock.day - clock.last_change))
    for well in wells.state[lane]:
        if well.mode != IDLE:  # come up to a ratio that will shut the well in short steps
            setting = wells.settings[well.setting]
            margin = setting.max_water_cut - well.cut
            if margin < 1 and well.cut_trend > 0:
                step = min(step, max(0.6 * margin / well.cut_trend, pace.first_step))
            if well.gas_trend > 0:
                margin = setting.max_gas_oil_ratio - well.gas_oil_ratio
                step = min(step, max(0.4 * margin / well.gas_trend, pace.first_step))
    return min(step, clock.step_limit)


@kernel
def learn_from_step(clock: Record, pace: Pace) -> None:
    """The error of a prediction grows with the square of the step."""
    allowed = clock.step * (pace.step_error / (clock.error + 1e-9)) ** 0.5
    clock.step_limit = min(max(allowed, pace.first_step), 3 * clock.step_limit, pace.longest_step)
    clock.last_step, clock.error = clock.step, 0.0


@kernel
def plan_step(reports: Reports, lane: int, preferred: float) -> None:
    """End the step on a change of a well or on a report day, or cut the way there evenly.

    A long step passes over report days, but not over the last one before a change: minimum rates
    and water cuts bind there. Nor does it pass over the day of a snapshot.
    """
    clock, days = reports.clocks[lane], reports.days[lane]
    change = min(clock.next_change, days[clock.reports - 1])
    sliver, end = 0.1 * preferred, change
    for report in range(clock.report, clock.reports):
        if days[report] > change - sliver:
            if change - clock.day <= 0.5 * preferred:
                end = change
            break
        if end < change and days[report] - clock.day > (1 + _STRETCH) * preferred:
            break
        if days[report] > clock.day + sliver:
            end = days[report]
            if reports.slots[lane, report] >= 0 and preferred > _LONG:
                break
    parts = max(ceil((end - clock.day) / preferred - _STRETCH), 1)
    clock.step = (end - clock.day) / parts
    clock.end = end if parts == 1 else clock.day + clock.step


@kernel
def report(saturation: Buffer, wells: Wells, reports: Reports, lane: int) -> None:
    """Record the report days that have been reached. Rates are constant within a step."""
    clock, volumes = reports.clocks[lane], reports.volumes[lane]
    while clock.report < clock.reports and reports.days[lane, clock.report] <= clock.day + INSTANT:
        since = max(clock.day - reports.days[lane, clock.report], 0.0)
        for number in range(wells.state.shape[1]):
            well = wells.state[lane, number]
            volumes[OIL, clock.report, number] = well.oil - since * well.oil_rate
            volumes[WATER, clock.report, number] = well.water - since * well.water_rate
            volumes[GAS, clock.report, number] = well.gas - since * well.gas_rate
            injected = well.injected_water - since * well.water_injection_rate
            volumes[INJECTED_WATER, clock.report, number] = injected
            injected = well.injected_gas - since * well.gas_injection_rate
            volumes[INJECTED_GAS, clock.report, number] = injected
            _read(well, reports, lane, clock.report, number)
        rise = (clock.pressure - clock.last_pressure) / clock.step if clock.steps > 1 else 0.0
        reports.pressures[lane, clock.report] = clock.pressure - since * rise
        slot = reports.slots[lane, clock.report]
        if slot >= 0:
            for cell in range(len(saturation)):
                reports.snapshots[lane, slot, cell] = saturation[cell, lane]
        clock.report += 1
    clock.last_pressure = clock.pressure
    if clock.report == clock.reports:
        clock.outcome = FINISHED


@kernel
def _read(well: Record, reports: Reports, lane: int, row: int, column: int) -> None:
    readings = reports.readings
    readings[lane, WATER_RATE, row, column] = well.water_rate + well.water_injection_rate
    readings[lane, OIL_RATE, row, column] = well.oil_rate
    readings[lane, GAS_RATE, row, column] = well.gas_rate + well.gas_injection_rate
    readings[lane, DENSITY, row, column] = well.density
    readings[lane, BHP, row, column] = well.bhp
    readings[lane, ACTING_LIMIT, row, column] = well.acting_limit


@kernel
def _is_held_at_zero(setting: Record) -> bool:
    least = min(setting.oil_rate, setting.water_rate, setting.gas_rate, setting.liquid_rate)
    is_open = setting.status == _OPEN and not setting.injector
    return is_open and min(least, setting.reservoir_rate) <= 0


@kernel
def shut_uneconomic_wells(wells: Wells, clock: Record, lane: int, ahead: float) -> None:
    """Shut the producers that have passed an economic limit, with the water cut `ahead` days on."""
    for well in wells.state[lane]:
        if well.mode == IDLE:
            continue
        setting, liquid = wells.settings[well.setting], well.oil_rate + well.water_rate
        if liquid + well.gas_rate <= 0 and not _is_held_at_zero(setting):
            continue  # one that cannot lift is not judged
        cut = well.water_rate / liquid if liquid > 0 else 0.0
        ratio = well.gas_rate / max(well.oil_rate, 1e-30)
        per_day = 2 / (clock.step + clock.last_step)
        well.cut_trend, well.cut = per_day * (cut - well.cut), cut
        well.gas_trend, well.gas_oil_ratio = per_day * (ratio - well.gas_oil_ratio), ratio
        if (
            min(cut + ahead * max(well.cut_trend, 0.0), 1.0) > setting.max_water_cut
            or ratio > setting.max_gas_oil_ratio
            or well.oil_rate < setting.min_oil_rate * setting.efficiency
            or well.gas_rate < setting.min_gas_rate * setting.efficiency
        ):
            well.uneconomic, well.mode = True, IDLE
            clock.last_change = clock.day
