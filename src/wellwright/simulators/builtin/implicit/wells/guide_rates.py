"""Guide rates, in whose proportion wells and groups share a limit.

By default a well's is its potential: what it gives at its pressure limits when the step begins.
The deck may fix one instead, or take it from the potentials by a formula:

    guide rate = potential^a / (b + c r₁^d + e r₂^f)
"""

from wellwright.deck.wells.groups import Basis
from wellwright.simulators.builtin.clock import INSTANT
from wellwright.simulators.builtin.compiling import inlined, kernel
from wellwright.simulators.builtin.group_records import PRODUCTION, Groups
from wellwright.simulators.builtin.implicit.wells.inflow import total
from wellwright.simulators.builtin.lanes import Buffer
from wellwright.simulators.builtin.records import GAS, IDLE, OIL, WATER, Record, Wells

_FORMULA = int(Basis.FORMULA)
_CHOKED = 0.01  # of the potential; below this, crossflow decides the ratios of the phases


@inlined
def at_surface(factor: Buffer, phase: Record, rates: Record) -> float:
    """The magnitude of a weighted sum of surface rates."""
    water, oil = phase[WATER] * rates[WATER] / factor[WATER], phase[OIL] * rates[OIL] / factor[OIL]
    return abs(water + oil + phase[GAS] * rates[GAS] / factor[GAS])


@kernel
def renew_guides(factor: Buffer, wells: Wells, groups: Groups, lane: int, day: float) -> None:
    """Where a step begins: the tree that is due, and each well's place and potential."""
    state, members, count = groups.lanes[lane], groups.members[lane], groups.places.shape[1]
    while state.tree + 1 < len(groups.trees) and groups.trees[state.tree + 1].day <= day + INSTANT:
        state.tree += 1
    tree, rows = groups.trees[state.tree], groups.streams[state.tree, PRODUCTION]
    is_due = day + INSTANT >= state.last_update + tree.interval and day > state.last_update
    if is_due or not tree.has_formula:
        state.last_update = day
    for place in range(count):
        member = members[place]
        member.formula_guide *= member.number == rows[place].number
        member.number, member.parent = rows[place].number, rows[place].parent
        for component in range(3):
            member.potential[component] = 0.0
    for number, well in enumerate(wells.state[lane]):
        member = members[count + number]
        if well.mode == IDLE:
            member.formula_guide = 0.0
            continue
        setting = wells.settings[well.setting]
        member.parent = place = groups.places[state.tree, setting.group]
        for component in range(3):
            member.potential[component] = well.potential[component]
        if tree.has_formula and not setting.injector:
            _update(factor, tree, member, setting.efficiency, is_due)
            while place:
                for component in range(3):
                    members[place].potential[component] += member.potential[component]
                place = members[place].parent
    for place in range(count):
        if tree.has_formula and rows[place].basis == _FORMULA:
            _update(factor, tree, members[place], rows[place].efficiency, is_due)


@kernel
def note_rates(wells: Wells, groups: Groups, lane: int) -> None:
    """Those by whose ratios a guide rate of one phase turns into one of another."""
    members = groups.members[lane, groups.places.shape[1] :]
    for number, well in enumerate(wells.state[lane]):
        is_choked = abs(total(well.rates)) < _CHOKED * abs(total(well.potential))
        rates = well.potential if is_choked or well.binding < 0 else well.rates
        for component in range(3):
            members[number].rates[component] = rates[component]


@kernel
def _update(factor: Buffer, tree: Record, member: Record, efficiency: float, is_due: bool) -> None:
    """One that has no guide rate does not wait for the next update."""
    if member.formula_guide > 0 and not is_due:
        return
    potential, constants, guide = member.potential, tree.constants, 0.0
    own = at_surface(factor, tree.phase, potential)
    if own > 0:
        other = OIL if tree.phase[GAS] else GAS
        first = max(potential[WATER], 0.0) / (factor[WATER] * own)
        second = max(potential[other], 0.0) / (factor[other] * own)
        below = constants[1] + constants[2] * (first + 1e-30) ** constants[3]
        below += constants[4] * (second + 1e-30) ** constants[5]
        guide = (own / efficiency) ** constants[0] / below if below > 0 else 0.0
    damping = tree.damping if member.formula_guide > 0 else 1.0
    member.formula_guide += damping * (guide - member.formula_guide)
