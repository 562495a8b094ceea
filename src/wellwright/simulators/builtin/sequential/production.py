"""What the wells take and give in the water balance, and what reaches the surface."""

from wellwright.simulators.builtin.compiling import kernel
from wellwright.simulators.builtin.records import IDLE, ON_RATE, Record, Wells
from wellwright.simulators.builtin.sequential.facilities import LARGEST_TOP_UP
from wellwright.simulators.builtin.sequential.layout import Layout
from wellwright.simulators.builtin.sequential.state import State
from wellwright.simulators.builtin.sequential.wells import inflow_mixture, rate_limit
from wellwright.simulators.engine import ActingLimit

_SHUT, _GROUP, _BHP = int(ActingLimit.SHUT), int(ActingLimit.GROUP), int(ActingLimit.BHP)
_OIL, _WATER = int(ActingLimit.OIL_RATE), int(ActingLimit.WATER_RATE)
_LIQUID, _RESERVOIR = int(ActingLimit.LIQUID_RATE), int(ActingLimit.RESERVOIR_RATE)


@kernel
def add_well_sources(state: State, wells: Wells, lane: int) -> None:
    """A connection drains its cell's own fluid, or gives what the bore holds."""
    for well in wells.state[lane]:
        if well.mode == IDLE:
            continue
        setting = wells.settings[well.setting]
        connections = wells.connections[setting.first : setting.last]
        well.mixture = inflow_mixture(state, connections, lane)
        taken = given = 0.0
        for connection in connections:
            taken, given = taken + max(connection.rate, 0.0), given - min(connection.rate, 0.0)
        if given > taken:
            well.mixture = 1 - (1 - well.mixture) * taken / given
        for connection in connections:
            if connection.rate > 0:
                state.cells.outflow[connection.cell, lane] += connection.rate
            else:
                state.cells.supply[connection.cell, lane] -= connection.rate * well.mixture


@kernel
def gauge_wells(layout: Layout, state: State, wells: Wells, lane: int) -> float:
    """Set the surface rates. Returns by what share a rate limit was missed.

    The pressure solve turned a limit on one phase into a total, at a predicted water cut. The
    surface rates keep the limit exactly; `book_wells` takes the difference from the cells.
    """
    missed, tables = 0.0, layout.tables
    for well in wells.state[lane]:
        well.oil_rate = well.water_rate = well.water_injection_rate = 0.0
        well.acting_limit = _SHUT
        if well.mode == IDLE:
            continue
        setting = wells.settings[well.setting]
        connections = wells.connections[setting.first : setting.last]
        total = 0.0
        for connection in connections:
            total += -connection.rate if setting.injector else connection.rate
        mixture = inflow_mixture(state, connections, lane)
        limit = well.allowed = rate_limit(layout, state, setting, lane, mixture)
        if total <= 0 or well.target == 0:
            continue
        water = 1.0 if setting.injector else mixture
        well.density = water * layout.rock.water_density[connections[0].cell]
        well.density += (1 - water) * layout.rock.oil_density[connections[0].cell]
        well.acting_limit = _GROUP if well.choke else _BHP
        if (well.mode == ON_RATE and not well.choke) or total > limit:
            well.acting_limit = _tightest(layout, setting, limit, water)
            missed = max(missed, abs(limit / total - 1))
            total = min(limit, LARGEST_TOP_UP * total)
        if setting.injector:
            well.water_injection_rate = total / tables.water_factor
        else:
            well.water_rate = total * mixture / tables.water_factor
            well.oil_rate = total * (1 - mixture) / tables.oil_factor
    return missed


@kernel
def _tightest(layout: Layout, setting: Record, limit: float, mixture: float) -> int:
    """Which of a well's rates sets its `limit`."""
    total = (1 + 1e-9) * limit / setting.efficiency
    water = total * mixture / layout.tables.water_factor
    oil = total * (1 - mixture) / layout.tables.oil_factor
    if water >= setting.water_rate:
        return _WATER
    if oil >= setting.oil_rate:
        return _OIL
    return _LIQUID if water + oil >= setting.liquid_rate else _RESERVOIR


@kernel
def book_wells(layout: Layout, state: State, wells: Wells, lane: int, step: float) -> None:
    """Take from the cells exactly what has passed the wellheads."""
    cells, tables = state.cells, layout.tables
    for well in wells.state[lane]:
        well.oil += step * well.oil_rate
        well.water += step * well.water_rate
        well.injected_water += step * well.water_injection_rate
        if well.mode == IDLE:
            continue
        setting = wells.settings[well.setting]
        connections = wells.connections[setting.first : setting.last]
        water_owed = (well.water_rate - well.water_injection_rate) * tables.water_factor
        total_owed = water_owed + well.oil_rate * tables.oil_factor
        flow = 1e-30
        for connection in connections:
            water_owed -= _water_rate(state, well, connection, lane)
            total_owed -= connection.rate
            flow += abs(connection.rate)
        for connection in connections:
            share, cell = abs(connection.rate) / flow, connection.cell
            connection.last_fraction = cells.fraction[cell, lane]
            water = _water_rate(state, well, connection, lane)
            cells.water[cell, lane] -= step * (water + share * water_owed)
            cells.surplus[cell, lane] -= step * (connection.rate + share * total_owed)


@kernel
def _water_rate(state: State, well: Record, connection: Record, lane: int) -> float:
    drains = connection.rate > 0
    return connection.rate * (
        state.cells.fraction[connection.cell, lane] if drains else well.mixture
    )
