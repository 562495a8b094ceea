"""Moves the water along the total fluxes.

    (pores s_new − water_old) / Δt + Σ water flux(s*) + wells = 0,    s* = s_old + θ (s_new − s_old)

θ is near ½, which is second order in time, wherever that cannot overshoot, and rises towards 1 in
cells that are flushed within a step. So a step has no stability limit. Every lane has its own flow
order, so the cells are balanced one by one in sweeps from all sides until none is stale.
"""

from typing import NamedTuple

from wellwright.simulators.builtin.compiling import inlined, kernel
from wellwright.simulators.builtin.compressibility import rock_growth
from wellwright.simulators.builtin.lanes import (
    TINY,
    Lanes,
    Mask,
    any_of,
    larger,
    prefetch,
    smaller,
    where,
    zeros,
)
from wellwright.simulators.builtin.sequential.layout import Layout
from wellwright.simulators.builtin.sequential.state import CellState, State
from wellwright.simulators.builtin.sequential.tables import (
    Pair,
    at_saturation,
    fractional_flow,
    mobilities,
    water_expansion_at,
)

# Days. With this much added to θ Δt, a step of any length smears a front like fully implicit steps
# of five days, which is what Flow is run at when it checks a plan.
_LAG = 2.5
_MOST_SWEEPS = 200
_CACHED_CELLS, _AHEAD = 8000, 6  # a sweep over more cells fetches so many places ahead
_MOST_NEWTON_STEPS = 16
_LONGEST_NEWTON_STEP = 0.25
_THROUGHPUT_SHARE = 0.1  # of the outflow that counts as capacity, when judging an imbalance


class _Balance(NamedTuple):
    """A cell at one trial saturation."""

    water: Lanes  # mobility
    oil: Lanes
    fraction: Lanes
    speed: Lanes
    capillary: Lanes
    outgoing: Lanes  # water flux, less what enters through plain faces
    slope: Lanes


@kernel
def prepare_transport(layout: Layout, state: State) -> None:
    """Choose θ, and gather the terms that stay fixed. The wells' are already there."""
    rock, tables, faces, cells = layout.rock, layout.tables, layout.faces, state.cells
    links, step = faces.links, state.round.step[0]
    per_day = 1.0 / step
    least = smaller(0.5 + _LAG * per_day, 1.0)
    resistance = zeros(cells.water)
    for cell in range(len(cells.water)):
        # What the pressure solve left unbalanced is set aside as if a well drew it, until the next
        # step. Left in the cell, it would squeeze out oil that cannot move.
        outflow = cells.outflow[cell] + state.network.residual[cell]
        for at in range(links.first[cell], links.split[cell]):
            outflow += larger(faces.outward[at] * state.flux[links.face[at]], 0.0)
        cells.outflow[cell] = outflow
        for at in range(links.split[cell], links.first[cell + 1]):
            outflow += larger(faces.outward[at] * state.flux[links.face[at]], 0.0)
        pressure = cells.pressure[cell]
        expansion = water_expansion_at(tables, rock.fluid_region[cell], pressure)
        growth, _ = rock_growth(rock, cell, pressure)
        pores = rock.pore_volume[cell] * (1.0 + growth) * (1.0 + expansion)
        reach = step * (outflow * _front_speed(layout, cells, cell) + rock.exchange[cell])
        implicitness = larger(1.0 - pores / larger(reach, TINY), least)
        capacity = pores * per_day / implicitness
        cells.implicitness[cell], cells.capacity[cell] = implicitness, capacity
        unseen = (capacity - pores * per_day) * cells.saturation[cell]
        cells.supply[cell] += cells.water[cell] * per_day + unseen
        state.stale[cell] = 1
        cells.dissipation[cell] = outflow * outflow * (1 / rock.openness[cell])
        resistance += _resistance(cells, cell)
    state.round.resistance[0] = resistance


@inlined
def _front_speed(layout: Layout, cells: CellState, cell: int) -> Lanes:
    """The slope of the fractional flow that the step may meet. It is small behind the front."""
    steepest = layout.rock.steepest[cell]
    return smaller(cells.speed[cell] + steepest * (1.0 - cells.fraction[cell]), steepest)


@inlined
def _resistance(cells: CellState, cell: int) -> Lanes:
    return cells.dissipation[cell] / (cells.water_mobility[cell] + cells.oil_mobility[cell] + TINY)


@kernel
def measure_prediction_error(state: State) -> None:
    """By Thomson's principle, flow at given pressures is off by the same share as this sum."""
    resistance = zeros(state.cells.dissipation)
    for cell in range(len(state.cells.dissipation)):
        resistance += _resistance(state.cells, cell)
    predicted = state.round.resistance[0]
    state.round.prediction_error[0] = abs(resistance - predicted) / (predicted + TINY)


@kernel
def sweep(layout: Layout, state: State, tolerance: float) -> int:
    """Find s*. Returns the number of visits to cells."""
    links, stale, rows = layout.faces.links, state.stale, layout.rows
    moving, count = state.round.moving[0] > 0.0, len(stale)
    visits = 0
    for number in range(_MOST_SWEEPS):
        # From each corner of the map in turn, so that every flow direction is soon followed.
        along, upwards, changed = -1 if (number + 1) & 2 else 1, number % 2 == 0, False
        for turn in range(len(rows) - 1):
            row = turn if upwards else len(rows) - 2 - turn
            cell = rows[row] - 1 if along > 0 else rows[row + 1]
            end = rows[row + 1] if along > 0 else rows[row] - 1
            while True:
                cell += along
                while cell != end and not stale[cell]:
                    cell += along
                if cell == end:
                    break
                if count > _CACHED_CELLS:
                    _prefetch(layout, state, min(max(cell + along * _AHEAD, 0), count - 1))
                stale[cell] = 0
                visits += 1
                if _balance_cell(layout, state, cell, moving, tolerance):
                    changed = True
                    for at in range(links.first[cell], links.first[cell + 1]):
                        stale[links.neighbour[at]] = 1
        if not changed:
            break
    return visits


@inlined
def _prefetch(layout: Layout, state: State, cell: int) -> None:
    cells, links = state.cells, layout.faces.links
    prefetch(cells.capacity, cell)
    prefetch(cells.supply, cell)
    prefetch(cells.trial, cell)
    prefetch(cells.outflow, cell)
    prefetch(cells.fraction, cell)
    prefetch(cells.speed, cell)
    prefetch(cells.water_fluidity, cell)
    prefetch(cells.oil_fluidity, cell)
    prefetch(cells.water_mobility, cell)
    prefetch(cells.oil_mobility, cell)
    for at in range(links.first[cell], links.split[cell]):
        prefetch(state.flux, links.face[at])
        prefetch(cells.fraction, links.neighbour[at])
    for at in range(links.split[cell], links.first[cell + 1]):
        prefetch(state.flux, links.face[at])
        prefetch(state.buoyancy, links.face[at])


@inlined
def _balance_cell(layout: Layout, state: State, cell: int, moving: Mask, tolerance: float) -> bool:
    """Newton's method inside a bracket, with the neighbours held. Says whether s* changed."""
    faces, links, cells = layout.faces, layout.faces.links, state.cells
    capacity, supply = cells.capacity[cell], cells.supply[cell]
    for at in range(links.first[cell], links.split[cell]):
        inflow = -smaller(faces.outward[at] * state.flux[links.face[at]], 0.0)
        supply += inflow * cells.fraction[links.neighbour[at]]
    trial, outflow = cells.trial[cell], cells.outflow[cell]
    allowed = tolerance * (capacity + _THROUGHPUT_SHARE * outflow)
    low, high = zeros(cells.trial) - 0.5, zeros(cells.trial) + 1.5
    steps = 0
    if links.split[cell] == links.first[cell + 1]:
        excess = capacity * trial + outflow * cells.fraction[cell] - supply
        moving = moving & (abs(excess) > allowed)
        if not any_of(moving):
            return False
        slope = capacity + larger(outflow * cells.speed[cell], 0.0)
        guess, low, high = _newton_step(trial, excess, slope, low, high)
        trial, steps = where(moving, guess, trial), 1

    while True:
        balance = _evaluate(layout, state, cell, trial)
        excess = capacity * trial + balance.outgoing - supply
        moving = moving & (abs(excess) > allowed)
        if steps == _MOST_NEWTON_STEPS or not any_of(moving):
            break
        guess, low, high = _newton_step(trial, excess, capacity + balance.slope, low, high)
        trial = where(moving, guess, trial)
        steps += 1
    if steps:
        state.stale[cell] = any_of(moving)
        changed = abs(trial - cells.trial[cell]) > 0.0
        cells.trial[cell] = trial
        cells.fraction[cell] = where(changed, balance.fraction, cells.fraction[cell])
        cells.speed[cell] = where(changed, balance.speed, cells.speed[cell])
        cells.water_mobility[cell] = where(changed, balance.water, cells.water_mobility[cell])
        cells.oil_mobility[cell] = where(changed, balance.oil, cells.oil_mobility[cell])
        if layout.tables.has_capillarity:
            cells.capillary[cell] = where(changed, balance.capillary, cells.capillary[cell])
    return steps > 0


@inlined
def _newton_step(
    trial: Lanes, excess: Lanes, slope: Lanes, low: Lanes, high: Lanes
) -> tuple[Lanes, Lanes, Lanes]:
    """The next trial, and the bracket that is left."""
    low, high = where(excess < 0.0, trial, low), where(excess > 0.0, trial, high)
    guess = trial - larger(smaller(excess / slope, _LONGEST_NEWTON_STEP), -_LONGEST_NEWTON_STEP)
    return where((guess > low) & (guess < high), guess, 0.5 * (low + high)), low, high


@inlined
def _evaluate(layout: Layout, state: State, cell: int, trial: Lanes) -> _Balance:
    tables, faces, links, cells = layout.tables, layout.faces, layout.faces.links, state.cells
    region = layout.rock.saturation_region[cell]
    relperm = at_saturation(tables.relperm, region, trial)
    own = mobilities(relperm, cells.water_fluidity[cell], cells.oil_fluidity[cell])
    fraction, speed = fractional_flow(own)
    outgoing, slope = cells.outflow[cell] * fraction, cells.outflow[cell] * speed
    capillary = capillary_slope = zeros(cells.trial)
    if tables.has_capillarity:
        capillary, _, capillary_slope, _ = at_saturation(tables.capillary, region, trial)
    for at in range(links.split[cell], links.first[cell + 1]):
        face, neighbour, outward = links.face[at], links.neighbour[at], faces.outward[at]
        drive, transmissibility = outward * state.buoyancy[face], faces.transmissibility[face]
        if tables.has_capillarity:
            drive -= transmissibility * (capillary - cells.capillary[neighbour])
        total = outward * state.flux[face]
        flux, flux_slope, coupling = _water_flux(cells, own, neighbour, total, drive)
        outgoing += flux
        slope += flux_slope - coupling * transmissibility * capillary_slope
    return _Balance(own.water, own.oil, fraction, speed, capillary, outgoing, larger(slope, 0.0))


@inlined
def _water_flux(
    cells: CellState, own: Pair, neighbour: int, total: Lanes, drive: Lanes
) -> tuple[Lanes, Lanes, Lanes]:
    """λw (total + λo drive) / (λw + λo), each phase from its own upwind side.

    The sides follow from the total flux (Brenier and Jaffré 1991). Also gives the slopes in the
    cell's own saturation and in the drive.
    """
    other_water, other_oil = cells.water_mobility[neighbour], cells.oil_mobility[neighbour]
    water_leaves = total + where(drive > 0.0, other_oil, own.oil) * drive > 0.0
    oil_leaves = total - where(drive > 0.0, own.water, other_water) * drive > 0.0
    water, oil = where(water_leaves, own.water, other_water), where(oil_leaves, own.oil, other_oil)
    inverse = 1.0 / (water + oil + TINY)
    water_drop, oil_drop = (total + oil * drive) * inverse, (total - water * drive) * inverse
    slope = where(water_leaves, oil * inverse * water_drop * own.water_slope, 0.0)
    slope -= where(oil_leaves, water * inverse * oil_drop * own.oil_slope, 0.0)
    return water * water_drop, slope, water * inverse * oil


@kernel
def commit_transport(layout: Layout, state: State, tolerance: float, inertia: float) -> None:
    """Where the step stands, move the volumes. Where it will be repeated, keep its trend."""
    faces, cells = layout.faces, state.cells
    moving, accepted = state.round.moving[0] > 0.0, state.round.accepted[0] > 0.0
    step = state.round.step[0]
    for face in range(len(faces.low)):
        low, high = faces.low[face], faces.high[face]
        total = where(accepted, step * state.flux[face], 0.0)
        water = where(accepted, step * _face_water(layout, state, face), 0.0)
        cells.surplus[low] -= total
        cells.surplus[high] += total
        cells.water[low] -= water
        cells.water[high] += water
    per_day = 1.0 / (step + inertia)
    weighted = volume = zeros(cells.water)
    for cell in range(len(cells.water)):
        old, implicitness = cells.saturation[cell], cells.implicitness[cell]
        new = old + (cells.trial[cell] - old) / implicitness
        # A slow cell takes up what the sweeps left; in a flushed one that would only be noise.
        pores = cells.capacity[cell] * implicitness * step
        water = cells.water[cell] - step * state.network.residual[cell] * cells.fraction[cell]
        left = larger(smaller(water / pores - new, 2 * tolerance), -2 * tolerance)
        new += where(accepted, 2.0 * (1.0 - implicitness) * left, 0.0)
        new = smaller(larger(new, 0.0), 1.0)
        trend = (new - old + inertia * cells.trend[cell]) * per_day
        cells.trend[cell] = where(moving, trend, cells.trend[cell])
        cells.saturation[cell] = where(accepted, new, old)
        oil = layout.rock.pore_volume[cell] * larger(1.0 - new, 1e-7)
        weighted, volume = weighted + oil * cells.pressure[cell], volume + oil
    state.round.field_pressure[0] = weighted / volume


@inlined
def _face_water(layout: Layout, state: State, face: int) -> Lanes:
    faces, cells = layout.faces, state.cells
    low, high, total = faces.low[face], faces.high[face], state.flux[face]
    if faces.drop[face] == 0 and not layout.tables.has_capillarity:
        return total * where(total > 0.0, cells.fraction[low], cells.fraction[high])
    drive = state.buoyancy[face]
    if layout.tables.has_capillarity:
        drive -= faces.transmissibility[face] * (cells.capillary[low] - cells.capillary[high])
    water, oil = cells.water_mobility[low], cells.oil_mobility[low]
    return _water_flux(cells, Pair(water, oil, water, oil), high, total, drive)[0]
