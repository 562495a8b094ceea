"""Group control of the whole field. Where the producers, or the injectors, would pass a limit of
the facilities, each is choked to the same share of its potential:

    rate = min(most, λ guide),    with λ such that the rates fill the tightest limit

A well's `guide` is its potential while on stream, and `most` the lesser of its potential and what
its own limits have `allowed`. A choked well is on rate, and its `choke` is rate / potential.

Potentials follow the cells' pressures, so `quota`s from the last step would swing. The solve moves
them, as if the choked wells met in a manifold:

    rate out of the rock = quota + stiffness (d − mean d),    stiffness = choke × conductance

Here d is the change of the well's pressure beyond the `shift` at which its quota was set.
"""

from math import inf

from wellwright.simulators.builtin.compiling import inlined, kernel
from wellwright.simulators.builtin.lanes import Buffer, Lanes
from wellwright.simulators.builtin.records import (
    IDLE,
    OIL,
    ON_PRESSURE,
    ON_RATE,
    STALLED,
    WATER,
    Record,
    Wells,
)
from wellwright.simulators.builtin.sequential.layout import Layout
from wellwright.simulators.builtin.sequential.state import State
from wellwright.simulators.builtin.sequential.wells import potential_of

LARGEST_TOP_UP = 1.05  # a well on rate is made up to its limit by no more than this
_LIQUID = 3  # the row of `production` after those of the phases
_STREAMS = 2  # production, then injection


@inlined
def _is_in(wells: Wells, well: Record, stream: int) -> bool:
    return well.mode != IDLE and wells.settings[well.setting].injector == stream


@inlined
def _is_choked(wells: Wells, well: Record, stream: int) -> bool:
    return well.choke > 0 and _is_in(wells, well, stream)


@kernel
def _room(
    facilities: Record, stream: int, water: float, oil: float, more_water: float, more_oil: float
) -> float:
    """How many times the further surface rates fit on top of the first two."""
    if stream:
        return _times(facilities.injection - water, more_water)
    limits = facilities.production
    times = min(_times(limits[WATER] - water, more_water), _times(limits[OIL] - oil, more_oil))
    return min(times, _times(limits[_LIQUID] - water - oil, more_water + more_oil))


@inlined
def _times(room: float, rate: float) -> float:
    return room / rate if rate > 0 else inf


@kernel
def _level(
    layout: Layout, state: State, wells: Wells, lane: int, stream: int, solved: bool
) -> float:
    """λ, from the pressures before or after the solve. It is infinite if no limit is reached."""
    for well in wells.state[lane]:
        if _is_in(wells, well, stream):
            setting = wells.settings[well.setting]
            connections = wells.connections[setting.first : setting.last]
            potential = max(potential_of(state, setting, connections, lane, solved), 0.0)
            well.most = 0.0 if well.mode == STALLED else min(potential, well.allowed)
            well.guide = potential / max(setting.efficiency, 1e-30)
    level = 0.0
    for _ in range(wells.state.shape[1] + 1):  # each turn brings at least one well to its most
        water = oil = more_water = more_oil = 0.0
        for well in wells.state[lane]:
            if not _is_in(wells, well, stream):
                continue
            mixture = 1.0 if stream else well.mixture
            wet = mixture / layout.tables.water_factor
            dry = (1 - mixture) / layout.tables.oil_factor
            if level * well.guide < well.most:
                more_water, more_oil = more_water + wet * well.guide, more_oil + dry * well.guide
            else:
                water, oil = water + wet * well.most, oil + dry * well.most
        higher = _room(wells.facilities[lane], stream, water, oil, more_water, more_oil)
        if not level < higher:
            break
        level = higher
        if level == inf:
            break
    return level


@kernel
def _mean_of(values: Buffer, wells: Wells, well: Record, lane: int) -> tuple[float, float]:
    """Over the well's open connections, by conductance; and the sum of those."""
    setting, weighted, conductance = wells.settings[well.setting], 0.0, 1e-30
    for connection in wells.connections[setting.first : setting.last]:
        if not connection.checked:
            weighted += connection.conductance * values[connection.cell, lane]
            conductance += connection.conductance
    return weighted / conductance, conductance


@kernel
def choke_wells(layout: Layout, state: State, wells: Wells, lane: int, again: bool) -> None:
    """Set the quotas for a solve. `again`, they are set at the pressures of the rejected one."""
    for stream in range(_STREAMS):
        level = _level(layout, state, wells, lane, stream, again)
        for well in wells.state[lane]:
            if not _is_in(wells, well, stream):
                continue
            if level * well.guide < well.most:
                well.mode, well.quota = ON_RATE, level * well.guide
                well.choke = level / wells.settings[well.setting].efficiency
                change, conductance = _mean_of(state.cells.change, wells, well, lane)
                well.shift, well.stiffness = change if again else 0.0, well.choke * conductance
            elif well.choke:
                well.choke = 0.0
                if well.allowed > 0 and well.mode != STALLED:
                    well.mode = ON_RATE if well.most == well.allowed else ON_PRESSURE
        _set_targets(state, wells, lane, stream, False)


@kernel
def follow_solve(state: State, wells: Wells, lane: int) -> None:
    """Give the choked wells the rates that the solve has found for them."""
    for stream in range(_STREAMS):
        _set_targets(state, wells, lane, stream, True)


@kernel
def _set_targets(state: State, wells: Wells, lane: int, stream: int, solved: bool) -> None:
    weighted, stiffness = 0.0, 1e-30
    for well in wells.state[lane]:
        if _is_choked(wells, well, stream):
            change = _mean_of(state.cells.change, wells, well, lane)[0] if solved else 0.0
            well.target = change - well.shift
            weighted, stiffness = (
                weighted + well.stiffness * well.target,
                stiffness + well.stiffness,
            )
    for well in wells.state[lane]:
        if _is_choked(wells, well, stream):
            outflow = well.stiffness * (well.target - weighted / stiffness)
            well.target = well.quota + (-outflow if stream else outflow)


@kernel
def add_manifold_flow(state: State, wells: Wells) -> Lanes:
    """Add the flow between choked wells to the product. Returns x · that."""
    cells, energy = state.cells, state.round.scratch
    energy[0] = 0.0
    for lane in range(len(wells.state)):
        for stream in range(_STREAMS if wells.facilities[lane].hold else 0):
            weighted, stiffness = 0.0, 1e-30
            for well in wells.state[lane]:
                if _is_choked(wells, well, stream):
                    weighted += well.stiffness * _mean_of(cells.direction, wells, well, lane)[0]
                    stiffness += well.stiffness
            for well in wells.state[lane]:
                if not _is_choked(wells, well, stream):
                    continue
                drop = _mean_of(cells.direction, wells, well, lane)[0] - weighted / stiffness
                energy[0, lane] += well.stiffness * drop * drop
                setting = wells.settings[well.setting]
                for connection in wells.connections[setting.first : setting.last]:
                    if not connection.checked:
                        flow = well.choke * connection.conductance * drop
                        cells.product[connection.cell, lane] += flow
    return energy[0]


@kernel
def misplaced_share(layout: Layout, state: State, wells: Wells, lane: int) -> float:
    """By what share the wells' rates differ from those that the solved pressures call for."""
    worst = 0.0
    for stream in range(_STREAMS):
        level = _level(layout, state, wells, lane, stream, True)
        misplaced, flow, matters = 0.0, 1e-30, level < inf
        for well in wells.state[lane]:
            if _is_in(wells, well, stream):
                setting, rate = wells.settings[well.setting], 0.0
                for connection in wells.connections[setting.first : setting.last]:
                    rate += -connection.rate if stream else connection.rate
                due = level * well.guide if level * well.guide < well.most else well.most
                misplaced, flow = misplaced + abs(rate - due), flow + due
                matters |= well.choke > 0
        if matters:
            worst = max(worst, misplaced / flow)
    return worst


@kernel
def keep_facilities(layout: Layout, wells: Wells, lane: int) -> float:
    """Make the surface rates fill the limits exactly. Returns by what share they missed them.

    The choked wells make up the difference. If they cannot, all wells give way.
    """
    missed, tables = 0.0, layout.tables
    for stream in range(_STREAMS):
        times = _surface_room(wells, lane, stream, False)
        for well in wells.state[lane]:
            if _is_choked(wells, well, stream) and times < inf:
                total = (well.water_rate + well.water_injection_rate) * tables.water_factor
                total += well.oil_rate * tables.oil_factor
                _scale(well, min(max(times, 0.0), LARGEST_TOP_UP, _times(well.allowed, total)))
                missed = max(missed, abs(times - 1))
        times = _surface_room(wells, lane, stream, True)
        for well in wells.state[lane]:
            if _is_in(wells, well, stream) and times < 1:
                _scale(well, times)
                missed = max(missed, 1 - times)
    return missed


@kernel
def _surface_room(wells: Wells, lane: int, stream: int, of_all: bool) -> float:
    """How many times the surface rates of the choked wells, or `of_all`, fit into the limits."""
    water = oil = more_water = more_oil = 0.0
    for well in wells.state[lane]:
        if _is_in(wells, well, stream):
            own = well.water_rate + well.water_injection_rate
            if of_all or well.choke > 0:
                more_water, more_oil = more_water + own, more_oil + well.oil_rate
            else:
                water, oil = water + own, oil + well.oil_rate
    return _room(wells.facilities[lane], stream, water, oil, more_water, more_oil)


@inlined
def _scale(well: Record, factor: float) -> None:
    well.water_rate *= factor
    well.oil_rate *= factor
    well.water_injection_rate *= factor
