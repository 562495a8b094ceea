"""Group control of the whole field. Where the producers, or the injectors, would pass a limit of
the facilities, each is choked to the same share of its potential:

    rate = min(most, λ guide),    with λ such that the rates fill the tightest limit

A well's `guide` is its potential while on stream, and `most` the lesser of its potential and what
its own limits have `allowed`. A choked well is on rate, and its `choke` is rate / potential.
The limit on water goes by the potentials of water. It comes first and passes dry wells by, so those
may fill the other limits.

Potentials follow the cells' pressures, so `quota`s from the last step would swing. The solve moves
them, as if the choked wells met in a manifold:

    rate out of the rock = quota + stiffness (d − mean d),    stiffness = choke × conductance

Here d is the change of the well's pressure beyond the `shift` at which its quota was set.
"""

from math import inf
from typing import Literal

from wellwright.simulators.builtin.compiling import inlined, kernel
from wellwright.simulators.builtin.group_records import DRY, GUIDE_LAG, LEAST_CUT_RATIO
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

Throttles = Literal[True] | None
"""None if no lane has facilities. Numba then drops the branches that would compile this module."""

LARGEST_TOP_UP = 1.05  # a well on rate is made up to its limit by no more than this
_LIQUID = 3  # the row of `production` after those of the phases
_STREAMS = 2  # production, then injection
_OF_WATER, _OF_THE_REST = range(2)  # limits
_LEAST_LEVEL = 1e-9


@inlined
def _is_in(wells: Wells, well: Record, stream: int) -> bool:
    return well.mode != IDLE and wells.settings[well.setting].injector == stream


@inlined
def _is_choked(wells: Wells, well: Record, stream: int) -> bool:
    return well.choke > 0 and _is_in(wells, well, stream)


@kernel
def _room(
    facilities: Record,
    stream: int,
    limit: int,
    fixed: tuple[float, float],
    more: tuple[float, float],
) -> float:
    """How many times `more` surface water and oil fit on top of the `fixed`, under the limit on
    water or under the others."""
    limits, (water, oil), (more_water, more_oil) = facilities.production, fixed, more
    if limit == _OF_WATER:
        return _times((facilities.injection if stream else limits[WATER]) - water, more_water)
    if stream:
        return inf
    liquid = _times(limits[_LIQUID] - water - oil, more_water + more_oil)
    return min(_times(limits[OIL] - oil, more_oil), liquid)


@inlined
def _times(room: float, rate: float) -> float:
    return room / rate if rate > 0 else inf


@kernel
def _set_quotas(
    layout: Layout, state: State, wells: Wells, lane: int, stream: int, solved: bool
) -> None:
    """From the pressures before or after the solve."""
    for limit in (_OF_WATER, _OF_THE_REST):
        for well in wells.state[lane]:
            if not _is_in(wells, well, stream):
                continue
            setting = wells.settings[well.setting]
            connections = wells.connections[setting.first : setting.last]
            potential = max(potential_of(state, setting, connections, lane, solved), 0.0)
            well.guide = potential / max(setting.efficiency, 1e-30)
            if limit == _OF_WATER:
                well.most = 0.0 if well.mode == STALLED else min(potential, well.allowed)
                well.quota = well.most
                if stream == 0 and well.mixture >= DRY:
                    cut = _potential_cut(state, setting, connections, lane)
                    well.guide *= max(cut / well.mixture, LEAST_CUT_RATIO)
        level = _level(layout, wells, lane, stream, limit)
        for well in wells.state[lane]:
            if _is_in(wells, well, stream) and _gives_way(well, stream, limit, level):
                well.quota = level * well.guide


@kernel
def _potential_cut(state: State, setting: Record, connections: Record, lane: int) -> float:
    """Water's share of a producer's potential, as it was `GUIDE_LAG` days ago."""
    lag = min(GUIDE_LAG / state.round.step[0, lane], 1.0)
    water, total = 0.0, 1e-30
    for connection in connections:
        drawdown = state.cells.pressure[connection.cell, lane] - connection.head - setting.bhp
        rate = connection.conductance * max(drawdown, 1e-9)
        fraction = state.cells.fraction[connection.cell, lane] + 1e-30
        if connection.last_fraction > 0:
            fraction *= (connection.last_fraction / fraction) ** lag
        water, total = water + rate * fraction, total + rate
    return water / total


@inlined
def _gives_way(well: Record, stream: int, limit: int, level: float) -> bool:
    is_dry = stream == 0 and limit == _OF_WATER and well.mixture < DRY
    return level * well.guide < well.quota and not is_dry


@kernel
def _level(layout: Layout, wells: Wells, lane: int, stream: int, limit: int) -> float:
    """λ. It is infinite if the present quotas keep the limit."""
    level = _LEAST_LEVEL
    for _ in range(wells.state.shape[1] + 1):  # each turn brings at least one well to its quota
        water = oil = more_water = more_oil = 0.0
        for well in wells.state[lane]:
            if not _is_in(wells, well, stream):
                continue
            mixture = 1.0 if stream else well.mixture
            wet = mixture / layout.tables.water_factor
            dry = (1 - mixture) / layout.tables.oil_factor
            if _gives_way(well, stream, limit, level):
                more_water, more_oil = more_water + wet * well.guide, more_oil + dry * well.guide
            else:
                water, oil = water + wet * well.quota, oil + dry * well.quota
        higher = _room(wells.facilities[lane], stream, limit, (water, oil), (more_water, more_oil))
        if higher == inf or not level < higher:
            return max(level, higher)
        level = higher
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
        _set_quotas(layout, state, wells, lane, stream, again)
        for well in wells.state[lane]:
            if not _is_in(wells, well, stream):
                continue
            if well.quota < well.most:
                potential = well.guide * wells.settings[well.setting].efficiency
                well.mode, well.choke = ON_RATE, well.quota / potential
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
        _set_quotas(layout, state, wells, lane, stream, True)
        misplaced, flow, matters = 0.0, 1e-30, False
        for well in wells.state[lane]:
            if _is_in(wells, well, stream):
                setting, rate = wells.settings[well.setting], 0.0
                for connection in wells.connections[setting.first : setting.last]:
                    rate += -connection.rate if stream else connection.rate
                misplaced, flow = misplaced + abs(rate - well.quota), flow + well.quota
                matters |= well.choke > 0 or well.quota < well.most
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
    facilities, fixed, more = wells.facilities[lane], (water, oil), (more_water, more_oil)
    times = _room(facilities, stream, _OF_THE_REST, fixed, more)
    if of_all or more_water > DRY * more_oil:
        times = min(times, _room(facilities, stream, _OF_WATER, fixed, more))
    return times


@inlined
def _scale(well: Record, factor: float) -> None:
    well.water_rate *= factor
    well.oil_rate *= factor
    well.water_injection_rate *= factor
