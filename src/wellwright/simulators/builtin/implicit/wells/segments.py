"""The flow through a tree of segments at a given bhp, by Newton's method.

A node's pressure is bhp + head + loss. What lies behind a segment acts on its outlet as one inflow,
w = supply − conductance δp, so one sweep to the top and one back solve each linear system.
"""

from math import sqrt

from wellwright.simulators.builtin.compiling import inlined, kernel
from wellwright.simulators.builtin.implicit.wells.inflow import (
    drains,
    drawdown,
    passes,
    total,
    weighted,
)
from wellwright.simulators.builtin.records import GAS, WATER, Record

_MOST_ITERATIONS = 40
_CLOSE = 1e-7  # of the largest drawdown


@kernel
def set_segment_rates(
    well: Record, setting: Record, connections: Record, segments: Record, one_way: bool
) -> None:
    """As `set_rates`. A connection's `exposure` is its share of a change of the bhp."""
    for iteration in range(_MOST_ITERATIONS):
        drive = _gather(well, setting, connections, segments, one_way)
        moved = _sweep(segments, iteration == 0)
        for connection in connections:
            connection.loss = segments[connection.segment].loss
        if moved < _CLOSE * drive:
            break
    mix_segments(well, setting, connections, segments)
    for component in range(3):
        well.rates[component] = well.conductances[component] = 0.0
    for connection in connections:
        segment = segments[connection.segment]
        connection.exposure = segment.exposure
        draining = drains(well, setting, connection, one_way)
        for component in range(3):
            conductance = connection.conductance * segment.mixture[component]
            conductance = connection.mobility[component, 0] if draining else conductance
            conductance *= passes(setting, draining)
            connection.conductances[component] = conductance
            connection.rates[component] = conductance * drawdown(well, connection)
            well.conductances[component] += conductance * segment.exposure
            well.rates[component] += connection.rates[component]


@kernel
def _gather(
    well: Record, setting: Record, connections: Record, segments: Record, one_way: bool
) -> float:
    """The mass that each node's own connections supply. Returns the largest drawdown."""
    drive = 1e-6
    for segment in segments:
        segment.supply = segment.conductance = 0.0
    for connection in connections:
        segment = segments[connection.segment]
        connection.loss = segment.loss
        draining, conductance = drains(well, setting, connection, one_way), connection.conductance
        if draining:
            conductance = weighted(well.surface_density, connection.mobility[:, 0])
        conductance *= passes(setting, draining)
        segment.supply += conductance * drawdown(well, connection)
        segment.conductance += conductance
        drive = max(drive, abs(drawdown(well, connection)))
    return drive


@kernel
def _sweep(segments: Record, afresh: bool) -> float:
    """One step of Newton's method. Returns the largest change of a pressure.

    `afresh`, a segment's last rate may be far off, and it starts from the one that it would carry
    if its outlet's pressure stayed.
    """
    for number in range(len(segments) - 1, 0, -1):
        segment = segments[number]
        outlet, conductance = segments[segment.outlet], segment.conductance
        gap = segment.loss - outlet.loss - segment.gain
        free, flow = segment.supply + conductance * gap, segment.flow
        if afresh:
            half = (1 + conductance * segment.linear) / 2
            flow = free / (half + sqrt(half**2 + conductance * segment.quadratic * abs(free)))
        bend = segment.quadratic * flow * abs(flow)
        segment.resistance = segment.linear + 2 * segment.quadratic * abs(flow)
        segment.transfer = 1 / (1 + conductance * segment.resistance)
        segment.flow = (free + conductance * bend) * segment.transfer
        segment.shift = segment.resistance * segment.flow - bend - gap
        outlet.supply += segment.flow
        outlet.conductance += conductance * segment.transfer
    top, moved = segments[0], 0.0
    top.flow, top.shift, top.exposure, top.impedance = top.supply, 0.0, 1.0, 0.0
    for segment in segments[1:]:
        outlet, transfer = segments[segment.outlet], segment.transfer
        segment.shift += transfer * outlet.shift
        segment.loss += segment.shift
        segment.flow -= transfer * segment.conductance * outlet.shift
        segment.exposure = transfer * outlet.exposure
        segment.impedance = transfer * (segment.resistance + transfer * outlet.impedance)
        moved = max(moved, abs(segment.shift))
    return moved


@inlined
def _pour(source: Record, mass: float, target: Record, surface_density: Record) -> None:
    share = mass / (weighted(surface_density, source.mixture) + 1e-200)
    for component in range(3):
        target.mixture[component] += share * source.mixture[component]


@kernel
def mix_segments(well: Record, setting: Record, connections: Record, segments: Record) -> None:
    """A node's `mixture` is of all that flows to it, per unit of mass. Where nothing flows, it is
    what would if the well went its own way."""
    density, trickle = well.surface_density, 0.0 if setting.injector else 1e-20
    for segment in segments:
        for component in range(3):
            segment.mixture[component] = 0.0
    for connection in connections:
        drop = drawdown(well, connection)
        drop = max(drop * passes(setting, drop > 0), trickle)
        mixture = segments[connection.segment].mixture
        for component in range(3):
            mixture[component] += drop * connection.mobility[component, 0]
    for number in range(len(segments) - 1, 0, -1):
        segment = segments[number]
        _pour(segment, max(segment.flow, trickle), segments[segment.outlet], density)
    top, injected = segments[0], GAS if setting.injects_gas else WATER
    top.mixture[injected] += max(-top.flow * setting.injector, 1e-40) / density[injected]
    for segment in segments:
        if segment.outlet >= 0:
            _pour(segments[segment.outlet], max(-segment.flow, 1e-40), segment, density)
        per_mass = 1 / weighted(density, segment.mixture)
        for component in range(3):
            segment.mixture[component] *= per_mass
    for component in range(3):
        well.composition[component] = top.mixture[component] / total(top.mixture)


@kernel
def push_back(well: Record, connections: Record, segments: Record) -> None:
    """Take from each connection's small `change` of rates what the losses undo, at a fixed bhp."""
    for segment in segments:
        segment.supply = 0.0
    for connection in connections:
        segments[connection.segment].supply += weighted(well.surface_density, connection.change)
    for number in range(len(segments) - 1, 0, -1):
        segment = segments[number]
        segments[segment.outlet].supply += segment.transfer * segment.supply
    for segment in segments[1:]:
        segment.shift = segments[segment.outlet].shift + segment.resistance * segment.supply
        segment.shift *= segment.transfer
    for connection in connections:
        shift = segments[connection.segment].shift
        for component in range(3):
            connection.change[component] -= connection.conductances[component] * shift
