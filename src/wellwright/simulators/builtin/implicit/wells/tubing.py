"""A limit on the tubing head pressure. The well flows where its inflow meets its lift curve:

    bhp = table(rate, water ratio, gas ratio) + ρ g (well's datum − table's datum)

Of two such points the one with the higher rate is stable. With none, the well dies.
"""

from math import inf

from wellwright.simulators.builtin.compiling import inlined, kernel
from wellwright.simulators.builtin.implicit.wells.flow import flow_at
from wellwright.simulators.builtin.implicit.wells.inflow import total, weighted
from wellwright.simulators.builtin.lanes import Floats
from wellwright.simulators.builtin.records import Record, Wells

_MOST_ITERATIONS = 200
_CLOSE = 1e-4  # of a unit of pressure
_EDGE = 0.99
_TRICKLE = 1e-5  # of the table's highest rate


@inlined
def _locate(values: Floats, first: int, count: int, at: float) -> tuple[int, int, float, float]:
    """Two neighbouring points of an axis, the share of the way between them, and 1 / that way."""
    if count == 1:
        return 0, 0, 0.0, 0.0
    low = 0
    while low < count - 2 and values[first + low + 1] < at:
        low += 1
    per_way = 1 / (values[first + low + 1] - values[first + low])
    return low, low + 1, (at - values[first + low]) * per_way, per_way


@inlined
def _surface(well: Record, weights: Record, values: Record) -> float:
    per = well.per_surface
    return (
        weights[0] * per[0] * values[0]
        + weights[1] * per[1] * values[1]
        + weights[2] * per[2] * values[2]
    )


@inlined
def _ratio(well: Record, ratio: Record) -> tuple[float, float]:
    """Its value, and 1 / its denominator."""
    least = 1e-9 * abs(total(well.rates) * total(well.per_surface)) + 1e-30
    per = 1 / max(_surface(well, ratio[1], well.rates), least)
    return max(_surface(well, ratio[0], well.rates), 0.0) * per, per


@kernel
def lift_pressure(wells: Wells, well: Record) -> float:
    """The bhp that the well's rates need. Leaves its derivatives by them in `well.feedback`."""
    setting, values = wells.settings[well.setting], wells.lift_values
    lift = wells.lifts[setting.lift]
    rate = max(_surface(well, lift.flow, well.rates), 0.0)
    water, per_water = _ratio(well, lift.water_ratio)
    gas, per_gas = _ratio(well, lift.gas_ratio)
    # Below the table's rates a well keeps its ratios, or crossflow alone would decide them.
    if rate < _EDGE * values[lift.first] and well.bhp != setting.bhp:
        water, gas, per_water, per_gas = well.water_ratio, well.gas_ratio, 0.0, 0.0
    well.water_ratio, well.gas_ratio = water, gas
    waters, gases = lift.first + lift.rates, lift.first + lift.rates + lift.water_ratios
    r0, r1, r, r_slope = _locate(values, lift.first, lift.rates, rate)
    w0, w1, w, w_slope = _locate(values, waters, lift.water_ratios, water)
    g0, g1, g, g_slope = _locate(values, gases, lift.gas_ratios, gas)
    bhp = by_rate = by_water = by_gas = 0.0
    for wet in range(2):
        for gassy in range(2):
            row = (w1 if wet else w0) * lift.gas_ratios + (g1 if gassy else g0)
            row = gases + lift.gas_ratios + row * lift.rates
            rise = values[row + r1] - values[row + r0]
            value = values[row + r0] + r * rise
            of_water, of_gas = w if wet else 1 - w, g if gassy else 1 - g
            bhp += of_water * of_gas * value
            by_rate += of_water * of_gas * rise * r_slope
            by_water += (2 * wet - 1) * of_gas * value * w_slope * per_water
            by_gas += (2 * gassy - 1) * of_water * value * g_slope * per_gas
    for component in range(3):
        slope = by_rate * lift.flow[component]
        slope += by_water * (
            lift.water_ratio[0, component] - water * lift.water_ratio[1, component]
        )
        slope += by_gas * (lift.gas_ratio[0, component] - gas * lift.gas_ratio[1, component])
        well.feedback[component] = slope * well.per_surface[component]
    return bhp + well.density * (setting.datum - lift.datum)


@inlined
def shortfall(wells: Wells, well: Record) -> float:
    """By how much the well's bhp lacks what its rates need."""
    sign = -1.0 if wells.settings[well.setting].injector else 1.0
    return sign * (lift_pressure(wells, well) - well.bhp)


@kernel
def follow_tubing(wells: Wells, well: Record) -> None:
    """Throttle a well that flows at its bhp limit, until its tubing can carry the rate.

    If it never can, the well is `failing`, and left at the pressure that it came nearest to.
    `well.feedback` becomes the derivatives of the bhp by the rates that a fixed bhp would give.
    """
    setting, values = wells.settings[well.setting], wells.lift_values
    lift, sign = wells.lifts[setting.lift], -1.0 if setting.injector else 1.0
    trickle = _TRICKLE * values[lift.first + lift.rates - 1]
    least, nearest, trickles = inf, well.bhp, False
    too_much, too_little = well.bhp, sign * inf
    for iteration in range(_MOST_ITERATIONS):
        lack = shortfall(wells, well)
        slope = 1 + weighted(well.feedback, well.conductances)
        is_free = iteration == 0 and lack < 0
        if is_free or min(abs(lack), abs(too_little - too_much)) < _CLOSE:
            for component in range(3):
                well.feedback[component] *= (not is_free) / max(slope, 0.1)
            return
        step = lack / slope if slope > 0 else inf
        if lack < 0:
            too_little = well.bhp
        else:
            too_much = well.bhp
        if abs(too_little) < inf:
            if not (well.bhp + sign * step - too_much) * (well.bhp + sign * step - too_little) < 0:
                step = sign * ((too_much + too_little) / 2 - well.bhp)
        else:  # go no further than the table's next rate, where the curve bends
            rate, lower = _surface(well, lift.flow, well.rates), trickle
            for point in values[lift.first : lift.first + lift.rates]:
                lower = max(lower, point) if point < rate else lower
            if lack < least:
                least, nearest, trickles = lack, well.bhp + sign * lack, rate <= trickle
            fall = sign * _surface(well, lift.flow, well.conductances)
            if rate > trickle and fall > 0:
                step = min(step, (rate - lower * (1 - 1e-4)) / fall)
            elif rate <= trickle or step == inf:
                break
        flow_at(wells, well, well.bhp + sign * step, False)
    flow_at(wells, well, nearest, False)
    well.failing = not trickles
    for component in range(3):
        well.feedback[component] = 0.0
