"""Analytic aquifers. Over one step each feeds its cells as a well on pressure would.

    influx = share × conductance × (level + ρ g (depth − datum) − p_water)

Fetkovich: conductance J (1 − e^−τ) / τ with τ = J Δt / (c V), and level p₀ − W / (c V).

Carter-Tracy: conductance β / (T (P − t P')) and level p₀ − W P' / β, for the influence function P
at the step's end. W is the influx so far.

A cell that runs out of water gives no more of it to the aquifer.
"""

from math import expm1
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from wellwright.deck.model import Model
from wellwright.simulators.builtin.compiling import entry, kernel
from wellwright.simulators.builtin.graph import Indices
from wellwright.simulators.builtin.implicit.layout import Reservoir
from wellwright.simulators.builtin.implicit.state import (
    OFFSET,
    PHASE,
    PRESSURE,
    SW,
    UNKNOWNS,
    Memory,
)
from wellwright.simulators.builtin.lanes import Buffer, allocate, larger, shared, where, zeros
from wellwright.simulators.builtin.records import WATER, Record, Reports, record_type

_NEARLY_DRY = 0.05  # the water saturation below which the outflow fades

# `first` to `last` are its connections, and `table` to `table_end` its influence function.
_AQUIFER = record_type(
    "pressure productivity capacity time_constant influx_constant", "first last table table_end"
)


class Aquifers(NamedTuple):
    constants: NDArray[np.void]
    times: Buffer
    influences: Buffer
    cell: Buffer  # per connection, as are the next two
    share: Buffer
    head: Buffer
    influx: Buffer  # per aquifer and lane, in surface volumes, as are the rest
    rate: Buffer
    mean_rate: Buffer  # over the last step
    conductance: Buffer
    level: Buffer


def pack_aquifers(model: Model, order: Indices, pressure: float, width: int) -> Aquifers:
    constants, place = np.zeros(len(model.aquifers), _AQUIFER), np.argsort(order)
    cells, shares, heads, times, influences = [], [], [], [], []  # type: ignore[var-annotated]
    for number, aquifer in enumerate(model.aquifers):
        first, table = len(cells), len(times)
        cells += list(place[aquifer.cells])
        shares += list(aquifer.share)
        gradient = aquifer.density * model.grid.units.gravity
        heads += list(gradient * (model.depth[aquifer.cells] - aquifer.datum))
        if aquifer.influence is not None:
            times, influences = (
                [*times, *aquifer.influence[0]],
                [*influences, *aquifer.influence[1]],
            )
        laws = (
            aquifer.productivity,
            aquifer.capacity,
            aquifer.time_constant,
            aquifer.influx_constant,
        )
        spans = first, len(cells), table, len(times)
        constants[number] = aquifer.pressure - pressure, *(law or 0 for law in laws), *spans
    tables = shared(times, np.float64), shared(influences, np.float64)
    connections = shared(cells, np.int32), shared(shares), shared(heads)
    return Aquifers(constants, *tables, *connections, *allocate(width, [len(constants)] * 5))


@entry
def renew_aquifers(aquifers: Aquifers, memory: Memory, reports: Reports) -> None:
    """Book the steps that stand, and set the law of those that begin."""
    for lane, clock in enumerate(reports.clocks):
        for number, aquifer in enumerate(aquifers.constants):
            if memory.lane.accepted[0, lane]:
                rate, mean = aquifers.rate[number, lane], aquifers.mean_rate[number, lane]
                aquifers.mean_rate[number, lane] = rate + memory.lane.carry[0, lane] * (mean - rate)
                aquifers.influx[number, lane] += clock.last_step * aquifers.mean_rate[number, lane]
            if not memory.lane.beginning[0, lane]:
                continue
            if aquifer.table == aquifer.table_end:
                decay = aquifer.productivity * clock.step / aquifer.capacity
                conductance = aquifer.productivity * -expm1(-decay) / max(decay, 1e-30)
                decline = 1 / aquifer.capacity
            else:
                conductance, decline = _carter_tracy(aquifers, aquifer, clock.day, clock.end)
            aquifers.conductance[number, lane] = conductance
            aquifers.level[number, lane] = (
                aquifer.pressure - decline * aquifers.influx[number, lane]
            )


@kernel
def _carter_tracy(
    aquifers: Aquifers, aquifer: Record, start: float, end: float
) -> tuple[float, float]:
    times, influences, time = aquifers.times, aquifers.influences, end / aquifer.time_constant
    row = aquifer.table
    while row < aquifer.table_end - 2 and times[row + 1] < time:
        row += 1
    slope = (influences[row + 1] - influences[row]) / (times[row + 1] - times[row])
    influence = influences[row] + slope * (time - times[row])
    resistance = aquifer.time_constant * influence - start * slope
    return aquifer.influx_constant / resistance, slope / aquifer.influx_constant


@entry
def add_influx(
    reservoir: Reservoir, aquifers: Aquifers, memory: Memory, ground: Buffer, linearize: bool
) -> None:
    """To the residual, and if asked to the Jacobian."""
    now, factor = memory.now, reservoir.pvt.factor[WATER]
    for number, aquifer in enumerate(aquifers.constants):
        rate = zeros(ground)
        for connection in range(aquifer.first, aquifer.last):
            cell = aquifers.cell[connection]
            pressure = now.unknowns[cell * UNKNOWNS + PRESSURE] + now.water[cell * PHASE + OFFSET]
            conductance = aquifers.conductance[number] * (factor * aquifers.share[connection])
            influx = conductance * (aquifers.level[number] + aquifers.head[connection] - pressure)
            wetness = now.unknowns[cell * UNKNOWNS + SW] * (1 / _NEARLY_DRY)
            is_drying = (influx < 0.0) & (wetness < 1.0)
            by_water = where(is_drying, influx * (-1 / _NEARLY_DRY), 0.0)
            conductance *= where(is_drying, larger(wetness, 0.0), 1.0)
            influx *= where(is_drying, wetness, 1.0)
            now.residual[3 * cell + WATER] -= influx
            rate += influx
            if linearize:
                memory.jacobian.storage[8 * cell] += conductance
                memory.jacobian.storage[8 * cell + 1] += (
                    conductance * now.water[cell * PHASE + OFFSET + 1] + by_water
                )
                ground[cell] += conductance
        aquifers.rate[number] = rate / factor
        memory.lane.traffic[0] += abs(rate)
