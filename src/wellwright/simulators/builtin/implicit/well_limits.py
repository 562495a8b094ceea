"""A well's limits, and the bottom-hole pressure at which the tightest one holds.

A rate limit is a row of `well.limits`: a weight for each component's rate, and the most that their
sum may be. An injector's weights are negative, as its rates are.
"""

from math import inf, isfinite

from wellwright.deck.wells.timeline import Status
from wellwright.simulators.builtin.compiling import inlined, kernel
from wellwright.simulators.builtin.implicit.inflow import set_rates, total, weighted
from wellwright.simulators.builtin.implicit.layout import Reservoir
from wellwright.simulators.builtin.implicit.state import Memory
from wellwright.simulators.builtin.implicit.wellbore import stream_volumes
from wellwright.simulators.builtin.records import (
    GAS,
    LIMITS,
    OIL,
    ON_PRESSURE,
    ON_RATE,
    STALLED,
    WATER,
    Record,
)

_OPEN = int(Status.OPEN)
LIQUID, VOIDAGE, GROUP = 3, 4, 5  # the rows after those of the three components
_MOST = 3  # the column after the weights
_MOST_ITERATIONS = 40
_CLOSE = 1e-7  # of a limit


@inlined
def put_limit(well: Record, row: int, water: float, oil: float, gas: float, most: float) -> None:
    limit = well.limits[row]
    limit[WATER], limit[OIL], limit[GAS], limit[_MOST] = water, oil, gas, most


@kernel
def set_limits(
    reservoir: Reservoir, memory: Memory, well: Record, setting: Record, region: int, lane: int
) -> None:
    factor, share = reservoir.pvt.factor, setting.efficiency
    well.bhp_limit = setting.bhp
    for row in range(LIMITS):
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
    if isfinite(most):
        volumes = voidage(
            reservoir, memory, region, lane, well.composition[OIL], well.composition[GAS]
        )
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
    stopped = setting.status != _OPEN
    for row in range(LIMITS):
        stopped |= well.limits[row, _MOST] <= 0
    return stopped


@kernel
def operate(well: Record, setting: Record, connections: Record) -> bool:
    """Find the well's mode, bhp and rates. Says whether they are those of a real well.

    A well that seems to go from a rate limit straight to reverse flow gets one iteration at its
    pressure limit. Without that, Newton's method would jump between the two for ever.
    """
    sign = -1.0 if setting.injector else 1.0
    lowest, highest = inf, -inf
    for connection in connections:
        level = connection.pressure - connection.head
        lowest, highest = min(lowest, level), max(highest, level)
    standstill = lowest if setting.injector else highest  # no connection flows the well's way
    if is_stopped(well, setting):
        well.mode, well.bhp = STALLED, (lowest + highest) / 2
        if setting.crossflow and len(connections) > 1:
            well.mode, well.binding = ON_RATE, -1
            _hold_rate(well, setting, connections, lowest + highest - standstill, standstill)
        return True

    well.bhp = well.bhp_limit
    set_rates(well, setting, connections, False)
    if not sign * total(well.rates) > 0:
        overshot = well.mode == ON_RATE
        well.mode = ON_PRESSURE if overshot else STALLED
        set_rates(well, setting, connections, True)
        well.binding = -1
        return not overshot
    well.mode, well.binding = ON_PRESSURE, 0
    for row in range(LIMITS):
        if weighted(well.limits[row], well.rates) > well.limits[row, _MOST]:
            well.mode, well.binding = ON_RATE, row
            _hold_rate(well, setting, connections, well.bhp, standstill)
    return True


@kernel
def excess(well: Record) -> tuple[float, float]:
    """Over the limit that binds, and how that falls as the bhp rises. In a stopped well it is the
    net rate."""
    if well.binding < 0:
        return total(well.rates), total(well.conductances)
    limit = well.limits[well.binding]
    return weighted(limit, well.rates) - limit[_MOST], weighted(limit, well.conductances)


@kernel
def _hold_rate(
    well: Record, setting: Record, connections: Record, too_much: float, too_little: float
) -> None:
    """Newton's method on the bhp, between two that give too much and too little."""
    sign = -1.0 if setting.injector and well.binding < 0 else 1.0
    if well.binding < 0:
        set_rates(well, setting, connections, False)
    for _ in range(_MOST_ITERATIONS):
        over, slope = excess(well)
        most = abs(slope) * 1e-2 if well.binding < 0 else well.limits[well.binding, _MOST]
        if abs(over) <= _CLOSE * most:
            return
        if sign * over > 0:
            too_much = well.bhp
        else:
            too_little = well.bhp
        well.bhp += over / slope
        if not (well.bhp - too_much) * (well.bhp - too_little) < 0:
            well.bhp = (too_much + too_little) / 2
        set_rates(well, setting, connections, False)
