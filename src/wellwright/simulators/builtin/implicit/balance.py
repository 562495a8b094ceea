"""The balance of each component in each cell, over one step.

    (content − content before − debt) / Δt = c trend − (1 − c) (outflow + wells − aquifers)

With a carry c of 0 this is backward Euler. With ⅓ it is the backward formula of second order.

What a step leaves unbalanced becomes the cell's debt, which the next one takes up. So each
component is conserved to round-off, and Newton's method can stop early.
"""

from wellwright.simulators.builtin.compiling import entry, inlined, kernel
from wellwright.simulators.builtin.implicit.layout import Reservoir
from wellwright.simulators.builtin.implicit.state import (
    PHASE,
    PRESSURE,
    RS,
    RV,
    SG,
    SW,
    UNKNOWNS,
    VOLUME_FACTOR,
    Memory,
    put_slopes,
    put_triple,
    rows_of,
    slopes,
    times,
    triple,
)
from wellwright.simulators.builtin.implicit.wells.terms import add_well_product
from wellwright.simulators.builtin.lanes import (
    Buffer,
    Lanes,
    Mask,
    any_of,
    larger,
    smaller,
    where,
    zeros,
)
from wellwright.simulators.builtin.records import Wells

_MOST_REPAID = 0.5  # in one step, of what the cell holds or of its pore volume
_BEARABLE, _SLACK = 0.15, 0.01  # of the pore volume: a debt, and one beyond what the cell holds
_NO_HYDROCARBON = 1e-7  # the weight of water in the mean pressure, for a model with nothing else
_LEAST_STORAGE = 1e-5  # over the reference pressure; keeps an incompressible model solvable


@inlined
def _gain(reservoir: Reservoir, memory: Memory, cell: int, row: int) -> tuple[Lanes, Lanes, Lanes]:
    """What must flow into the cell in the implicit part of the step; what it takes up of its debt
    and its trend; and the trend's volume. What it cannot give or hold stays in its debt."""
    past, lane = memory.past, memory.lane
    carried = (lane.step[0] - lane.implicit_days[0]) * past.trend[row]
    due = lane.repayment[0] * past.debt[row] + carried
    least = smaller(-_MOST_REPAID * past.content[row], 0.0)
    due = larger(smaller(due, _MOST_REPAID * reservoir.pores.volume[cell]), least)
    return memory.now.content[row] - past.content[row] - due, due, carried


@inlined
def _weighed(reservoir: Reservoir, memory: Memory, cell: int, row: int) -> Lanes:
    """The residual's magnitude. A debt that the cell cannot bear counts many times over."""
    residual, volume = memory.now.residual[row], reservoir.pores.volume[cell]
    surplus = -memory.lane.implicit_days[0] * residual
    excess = larger(abs(surplus) - _BEARABLE * volume, 0.0)
    spare = _MOST_REPAID * larger(memory.now.content[row], 0.0) + _SLACK * volume
    excess = larger(-surplus - spare, excess)
    return abs(residual) + excess * memory.lane.penalty[0]


@entry
def measure_imbalance(reservoir: Reservoir, memory: Memory) -> None:
    """Complete the residual, which has the sources, and take the field's means."""
    now, lane = memory.now, memory.lane
    per_day = 1.0 / lane.implicit_days[0]
    imbalance = hydrocarbons = pressure = rs = rv = zeros(now.residual)
    for cell in range(len(now.mobile)):
        for row in rows_of(now, cell):
            now.residual[row] += now.outflow[row] + _gain(reservoir, memory, cell, row)[0] * per_day
            imbalance += _weighed(reservoir, memory, cell, row)
        at, volume = cell * UNKNOWNS, reservoir.pores.volume[cell]
        pressure += (_NO_HYDROCARBON * volume) * now.unknowns[at + PRESSURE]
        if now.components[cell] == 3:
            weight = volume * larger(1.0 - now.unknowns[at + SW], 0.0)
            hydrocarbons += weight
            pressure += weight * now.unknowns[at + PRESSURE]
            rs, rv = rs + weight * now.unknowns[at + RS], rv + weight * now.unknowns[at + RV]
            memory.past.not_oil[cell] = now.unknowns[at + SW] + now.unknowns[at + SG]
    hydrocarbons += _NO_HYDROCARBON * reservoir.pore_volume
    lane.imbalance[0], lane.pressure[0] = imbalance, pressure / hydrocarbons
    lane.rs[0], lane.rv[0] = rs / hydrocarbons, rv / hydrocarbons


@entry
def measure_change(reservoir: Reservoir, memory: Memory, wells: Wells) -> None:
    """The imbalance if the faces took the fluxes that the linear solver has found for them.

    Between thin cells a small error of saturation makes a large one of flux, which one cell lacks
    and the other has too much. This measure sees only what would have to change in the cells.
    """
    now, storage = memory.now, memory.jacobian.storage
    add_well_product(wells, now.change, 3, 1.0, now.residual)
    imbalance = zeros(now.residual)
    for cell in range(len(now.mobile)):
        now.residual[3 * cell] += storage[8 * cell] * now.change[3 * cell]
        if now.components[cell] == 3:
            change = triple(now.change, cell)
            now.residual[3 * cell] += storage[8 * cell + 1] * change[1]
            now.residual[3 * cell + 1] += times(slopes(storage, 8 * cell + 2), change)
            now.residual[3 * cell + 2] += times(slopes(storage, 8 * cell + 5), change)
        for row in rows_of(now, cell):
            imbalance += _weighed(reservoir, memory, cell, row)
    memory.lane.imbalance[0] = imbalance


@entry
def close_steps(reservoir: Reservoir, memory: Memory) -> None:
    """Where a step stands, the present becomes the past."""
    now, past, lane = memory.now, memory.past, memory.lane
    accepted, per_day = lane.accepted[0] > 0.0, 1.0 / lane.step[0]
    if not any_of(accepted):
        return
    typical, drain = reservoir.pore_volume / len(now.mobile), zeros(now.content)
    debt = drain
    for cell in range(len(now.mobile)):
        last = UNKNOWNS if now.components[cell] == 3 else SW
        for row in range(cell * UNKNOWNS, cell * UNKNOWNS + last):
            past.unknowns[row] = where(accepted, now.unknowns[row], past.unknowns[row])
        for row in rows_of(now, cell):
            left = lane.implicit_days[0] * now.residual[row]
            gain, due, carried = _gain(reservoir, memory, cell, row)
            past.trend[row] = where(accepted, (gain + carried - left) * per_day, past.trend[row])
            past.debt[row] += where(accepted, carried - due - left, 0.0)
            past.content[row] = where(accepted, now.content[row], past.content[row])
            spare = _MOST_REPAID * abs(past.content[row]) + _SLACK * (
                reservoir.pores.volume[cell] + typical
            )
            drain = larger(-past.trend[row] / spare, drain)
            debt += abs(past.debt[row])
    lane.drain[0], lane.debt[0] = drain, debt
    _hand_on_debts(reservoir, memory, accepted)


@kernel
def _hand_on_debts(reservoir: Reservoir, memory: Memory, accepted: Mask) -> None:
    """A cell that has been swept dry cannot repay what it gave too much of. Its neighbours,
    which received that, take the debt over."""
    past, faces, components = memory.past, reservoir.faces.fans, memory.now.components
    for low in range(len(components)):
        for face in range(faces.first[low], faces.first[low + 1]):
            high = faces.high[face]
            if components[low] == components[high] == 1:
                continue
            for component in range(min(components[low], components[high])):
                one, other = 3 * low + component, 3 * high + component
                own = past.content[one] + past.debt[one]
                theirs = past.content[other] + past.debt[other]
                moved = _taken_over(theirs, own) - _taken_over(own, theirs)
                moved = where(accepted, moved, 0.0)
                past.debt[one] -= moved
                past.debt[other] += moved


@inlined
def _taken_over(debtor: Lanes, neighbour: Lanes) -> Lanes:
    """From what each of the two cells holds by the fluxes."""
    return larger(smaller(-debtor, _MOST_REPAID * neighbour), 0.0)


@entry
def linearize_cells(reservoir: Reservoir, memory: Memory, ground: Buffer) -> None:
    """For each lane's present step: the residual without sources, and the cells' derivatives."""
    now, lane = memory.now, memory.lane
    per_day = 1.0 / lane.implicit_days[0]
    least = _LEAST_STORAGE / reservoir.pvt.reference_pressure
    for cell in range(len(now.mobile)):
        for row in rows_of(now, cell):
            now.residual[row] = now.outflow[row] + _gain(reservoir, memory, cell, row)[0] * per_day
        ground[cell] = _storage(memory, cell, per_day, least * reservoir.pores.volume[cell])


@inlined
def _storage(memory: Memory, cell: int, per_day: Lanes, least: float) -> Lanes:
    """Scale the storage to the step. Returns what it adds to the pressure equation, which is the
    sum of the balances in reservoir volumes (true IMPES)."""
    storage, pivot, at = memory.jacobian.storage, memory.jacobian.pivot, 8 * cell
    water_weight = memory.jacobian.weight[3 * cell] = memory.now.water[cell * PHASE + VOLUME_FACTOR]
    by_pressure, pivot[9 * cell] = storage[at] * per_day, 0.0
    ground = water_weight * by_pressure
    if memory.now.components[cell] == 3:
        by_water = storage[at + 1] = storage[at + 1] * per_day
        oil, gas = slopes(storage, at + 2) * per_day, slopes(storage, at + 5) * per_day
        put_slopes(storage, at + 2, oil)
        put_slopes(storage, at + 5, gas)
        determinant = oil.by_water * gas.by_third - gas.by_water * oil.by_third
        scale = water_weight * by_water / determinant
        oil_weight, gas_weight = -scale * gas.by_third, scale * oil.by_third
        put_triple(memory.jacobian.weight, cell, water_weight, oil_weight, gas_weight)
        ground += oil_weight * oil.by_pressure + gas_weight * gas.by_pressure
        for row in range(9 * cell + 1, 9 * cell + 9):
            pivot[row] = 0.0
    floor = least * per_day
    storage[at] = where(abs(ground) < floor, floor, by_pressure)
    return larger(abs(ground), floor)
