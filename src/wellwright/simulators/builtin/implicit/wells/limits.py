"""A well's limits, and the bottom-hole pressure at which the tightest one holds.

A rate limit is a row of `well.limits`: a weight for each component's rate, and the most that their
sum may be. An injector's weights are negative, as its rates are.
"""

from math import inf, isfinite

from wellwright.deck.wells.timeline import Status
from wellwright.simulators.builtin.compiling import inlined, kernel
from wellwright.simulators.builtin.implicit.layout import Reservoir
from wellwright.simulators.builtin.implicit.state import Memory
from wellwright.simulators.builtin.implicit.wells.flow import flow_at, flows, span
from wellwright.simulators.builtin.implicit.wells.inflow import total, weighted
from wellwright.simulators.builtin.implicit.wells.tubing import follow_tubing, shortfall
from wellwright.simulators.builtin.implicit.wells.wellbore import stream_volumes
from wellwright.simulators.builtin.records import (
    GAS,
    LIMITS,
    OIL,
    ON_PRESSURE,
    ON_RATE,
    STALLED,
    WATER,
    Record,
    Wells,
)
from wellwright.simulators.engine import ActingLimit

_OPEN = int(Status.OPEN)
LIQUID, VOIDAGE, GROUP = 3, 4, 5  # the rows after those of the three components
_ROW_NAMES = "WATER_RATE", "OIL_RATE", "GAS_RATE", "LIQUID_RATE", "RESERVOIR_RATE", "GROUP"
_BY_ROW = tuple(int(ActingLimit[name]) for name in _ROW_NAMES)
_SHUT, _THP, _BHP = int(ActingLimit.SHUT), int(ActingLimit.THP), int(ActingLimit.BHP)
_MOST = 3  # the column after the weights
_MOST_ITERATIONS = 40
_CLOSE = 1e-7  # of a limit
_SLACK = 1e-3  # of a unit of pressure
_SOON = 5.0  # days. A well that is tested this often starts to flow as soon as it can.


@inlined
def put_limit(well: Record, row: int, water: float, oil: float, gas: float, most: float) -> None:
    limit = well.limits[row]
    limit[WATER], limit[OIL], limit[GAS], limit[_MOST] = water, oil, gas, most


@kernel
def set_limits(
    reservoir: Reservoir, memory: Memory, well: Record, setting: Record, lane: int
) -> None:
    """All but its group's."""
    factor, share, region = reservoir.pvt.factor, max(setting.efficiency, 1e-30), well.region
    for component in range(3):
        well.per_surface[component] = (-1.0 if setting.injector else 1.0) / (
            factor[component] * share
        )
        well.surface_density[component] = reservoir.pvt.density[3 * region + component]
    for row in range(GROUP):
        put_limit(well, row, 0.0, 0.0, 0.0, inf)
    most = share * setting.reservoir_rate
    if setting.injector:  # with crossflow, only the sum of its rates is what the surface gives
        phase = GAS if setting.injects_gas else WATER
        rate = setting.gas_rate if setting.injects_gas else setting.water_rate
        put_limit(well, phase, -1.0, -1.0, -1.0, share * rate * factor[phase])
        volume = -voidage(reservoir, memory, region, lane, 0.0, 1.0)[phase]
        put_limit(well, VOIDAGE, volume, volume, volume, most)
        return
    put_limit(well, WATER, 1.0, 0.0, 0.0, share * setting.water_rate * factor[WATER])
    put_limit(well, OIL, 0.0, 1.0, 0.0, share * setting.oil_rate * factor[OIL])
    put_limit(well, GAS, 0.0, 0.0, 1.0, share * setting.gas_rate * factor[GAS])
    put_limit(well, LIQUID, 1 / factor[WATER], 1 / factor[OIL], 0.0, share * setting.liquid_rate)
    if isfinite(setting.observed_oil):
        oil = setting.observed_oil * factor[OIL]
        gas = setting.observed_gas * factor[GAS] if isfinite(setting.observed_gas) else 0.0
        volumes = voidage(reservoir, memory, region, lane, oil, gas)
        observed = setting.observed_water * factor[WATER] * volumes[WATER]
        most = min(most, share * (observed + oil * volumes[OIL] + gas * volumes[GAS]))
    volumes = voidage(reservoir, memory, region, lane, well.composition[OIL], well.composition[GAS])
    put_limit(well, VOIDAGE, volumes[WATER], volumes[OIL], volumes[GAS], most)


@kernel
def voidage(
    reservoir: Reservoir, memory: Memory, region: int, lane: int, oil: float, gas: float
) -> tuple[float, float, float]:
    """The reservoir volume of each component of a stream, at the field's mean conditions."""
    mean = memory.lane
    most = mean.rs[0, lane] * 1.0, mean.rv[0, lane] * 1.0
    pressure = mean.pressure[0, lane] * 1.0
    return stream_volumes(reservoir.pvt, memory.scratch, region, pressure, oil, gas, most)


@kernel
def is_stopped(well: Record, setting: Record) -> bool:
    stopped = setting.status != _OPEN or well.dead != 0
    for row in range(LIMITS):
        stopped |= well.limits[row, _MOST] <= 0
    return stopped


@kernel
def operate(wells: Wells, well: Record) -> None:
    """Find the well's mode, bhp and rates, its `potential` at the pressure limits alone, and the
    `feedback` of its rates on its bhp.

    A well that seems to go from a rate limit straight to reverse flow gets one iteration at its
    pressure limit, with `binding` below 0. Without that, Newton's method would jump between the two
    for ever.
    """
    setting, connections = wells.settings[well.setting], wells.connections[span(wells, well)]
    sign = -1.0 if setting.injector else 1.0
    lowest, highest = inf, -inf
    for connection in connections:
        level = connection.pressure - connection.head
        lowest, highest = min(lowest, level), max(highest, level)
    standstill = lowest if setting.injector else highest  # no connection flows the well's way
    well.failing, well.binding = False, -1
    for component in range(3):
        well.feedback[component] = well.potential[component] = 0.0

    if not (setting.status != _OPEN or well.dead):
        flow_at(wells, well, setting.bhp, False)
        if setting.lift >= 0 and sign * total(well.rates) > 0:
            follow_tubing(wells, well)
        if not sign * total(well.rates) <= 0:  # a NaN must fail the step, and not stall the well
            well.binding = 0
            for component in range(3):
                well.potential[component] = well.rates[component]

    if is_stopped(well, setting):
        well.mode, well.binding, well.failing = STALLED, -1, False
        well.bhp = (lowest + highest) / 2
        if setting.crossflow and len(connections) > 1 and (setting.stops or not well.dead):
            well.mode = ON_RATE
            flow_at(wells, well, well.bhp, False)
            _hold_rate(wells, well, lowest + highest - standstill, standstill)
    elif well.binding < 0:
        well.mode = ON_PRESSURE if well.was_on_rate else STALLED
        well.failing |= setting.lift >= 0 and setting.test_interval > _SOON
        flow_at(wells, well, well.bhp, True)
    else:
        well.mode = ON_PRESSURE
        for row in range(LIMITS):
            if weighted(well.limits[row], well.rates) > well.limits[row, _MOST]:
                well.mode, well.binding = ON_RATE, row
                _hold_rate(wells, well, well.bhp, standstill)
        if well.mode == ON_RATE and setting.lift >= 0:  # too low a rate does not lift either
            well.failing = shortfall(wells, well) > _SLACK
    if well.mode == ON_RATE:
        slope = excess(well)[1]
        for component in range(3):
            weight = well.limits[well.binding, component] if well.binding >= 0 else 1.0
            well.feedback[component] = weight / slope if slope != 0 else 0.0


@kernel
def acting_limit(wells: Wells, well: Record) -> int:
    if not flows(well) or well.binding < 0:
        return _SHUT
    if well.mode == ON_RATE:
        return _BY_ROW[well.binding]
    return _BHP if well.bhp == wells.settings[well.setting].bhp else _THP


@kernel
def excess(well: Record) -> tuple[float, float]:
    """Over the limit that binds, and how that falls as the bhp rises. In a stopped well it is the
    net rate."""
    if well.binding < 0:
        return total(well.rates), total(well.conductances)
    limit = well.limits[well.binding]
    return weighted(limit, well.rates) - limit[_MOST], weighted(limit, well.conductances)


@kernel
def _hold_rate(wells: Wells, well: Record, too_much: float, too_little: float) -> None:
    """Newton's method on the bhp, between two that give too much and too little."""
    sign = -1.0 if wells.settings[well.setting].injector and well.binding < 0 else 1.0
    for _ in range(_MOST_ITERATIONS):
        over, slope = excess(well)
        most = abs(slope) * 1e-2 if well.binding < 0 else well.limits[well.binding, _MOST]
        if abs(over) <= _CLOSE * most:
            return
        if sign * over > 0:
            too_much = well.bhp
        else:
            too_little = well.bhp
        bhp = well.bhp + over / slope
        is_between = (bhp - too_much) * (bhp - too_little) < 0
        flow_at(wells, well, bhp if is_between else (too_much + too_little) / 2, False)
