"""The pressure drop along each segment of a well, for phases that move together.

    Δp = ρ g Δz + (2 f L / (D A²) + 1 / (2 C_v² A_v²)) w |w| / ρ + Δ(w |w| / (ρ A²))

These are weight, friction, a valve, and acceleration. w is the mass rate towards the top. Fanning's
f is 16 / Re below Re = 2000, Haaland's above 4000, and linear between.
"""

from math import log10

from wellwright.simulators.builtin.compiling import inlined, kernel
from wellwright.simulators.builtin.implicit.pvt import Pvt
from wellwright.simulators.builtin.implicit.wells.inflow import LEAST_VOLUME, total, weighted
from wellwright.simulators.builtin.implicit.wells.wellbore import free_stream
from wellwright.simulators.builtin.lanes import Buffer
from wellwright.simulators.builtin.records import GAS, OIL, Record

_LAMINAR, _TURBULENT = 2000.0, 4000.0


@inlined
def _haaland(reynolds: float, roughness: float) -> float:
    return 1 / (3.6 * log10(6.9 / reynolds + roughness)) ** 2


@kernel
def fanning(reynolds: float, roughness: float) -> float:
    """Above the laminar range. `roughness` is (ε / 3.7 D)^(10/9)."""
    if reynolds > _TURBULENT:
        return _haaland(reynolds, roughness)
    share = (reynolds - _LAMINAR) / (_TURBULENT - _LAMINAR)
    return (1 - share) * 16 / _LAMINAR + share * _haaland(_TURBULENT, roughness)


@kernel
def renew_losses(
    pvt: Pvt, scratch: Buffer, well: Record, setting: Record, connections: Record, segments: Record
) -> float:
    """Write each drop as head + linear w + quadratic w |w|, for the fluids and rates as they stand.

    Returns by how much that moves the connections' pressures, as a share of what drives the well.
    """
    for segment in segments:
        mixture, pressure = segment.mixture, well.bhp + segment.head + segment.loss
        volumes, viscous = free_stream(
            pvt, scratch, well.region, pressure, mixture[OIL], mixture[GAS]
        )
        segment.density = 1 / weighted(volumes, mixture)
        segment.viscosity = weighted(viscous, mixture) * segment.density
        segment.gain = 0.0
    well.density = segments[0].density

    share = max(setting.efficiency, 1e-9)  # rates are averages, but pressures are those of flow
    for number in range(len(segments) - 1, 0, -1):
        segment = segments[number]
        upstream = segment if segment.flow >= 0 else segments[segment.outlet]
        per_square = 1 / (upstream.density * share**2)
        reynolds = segment.reynolds / (upstream.viscosity * share)
        segment.linear, segment.quadratic = 0.0, segment.valve * per_square
        if reynolds * abs(segment.flow) < _LAMINAR:
            segment.linear = 16 / reynolds * segment.friction * per_square
        else:
            factor = fanning(reynolds * abs(segment.flow), segment.roughness)
            segment.quadratic += factor * segment.friction * per_square
        # The inlets bring some of the speed. What does not go with this segment's rate is a head.
        square = segment.flow * abs(segment.flow)
        segments[segment.outlet].gain -= segment.outlet_speed * per_square * square
        segment.gain += segment.speed * per_square * square
        speed = min(
            max(segment.gain * square / (square**2 + 1e-30), 0.0), segment.speed * per_square
        )
        segment.quadratic += speed
        segment.gain -= speed * square

    for segment in segments[1:]:
        outlet = segments[segment.outlet]
        segment.head = outlet.head + segment.density * (segment.depth - outlet.depth)
        drop = (segment.linear + segment.quadratic * abs(segment.flow)) * segment.flow
        segment.loss = outlet.loss + segment.gain + drop

    moved, drive = 0.0, 1e-9
    for connection in connections:
        segment, before = segments[connection.segment], connection.head + connection.loss
        connection.head = segment.head + segment.density * (connection.inlet_depth - segment.depth)
        connection.head += connection.offset
        moved = max(moved, abs(connection.head + segment.loss - before))
        drive = max(drive, abs(connection.pressure - connection.head - well.bhp))
        volume = weighted(connection.volume_factors, segment.mixture)
        conductance = connection.intake[0] / max(volume, LEAST_VOLUME * total(segment.mixture))
        if connection.pressure < before + well.bhp:
            moved = max(moved, drive * abs(connection.conductance / (conductance + 1e-30) - 1))
        connection.conductance = conductance
    return moved / drive
