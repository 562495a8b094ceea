"""The kernels that the wells add to an iteration. Those of groups are compiled only if needed."""

from collections.abc import Callable, Sequence
from math import inf
from typing import NamedTuple

from wellwright.deck.wells.groups import FIELD, Group, GroupTree
from wellwright.simulators.builtin.compiling import bind
from wellwright.simulators.builtin.group_records import pack_groups
from wellwright.simulators.builtin.implicit.layout import Reservoir
from wellwright.simulators.builtin.implicit.state import Memory
from wellwright.simulators.builtin.implicit.wells.groups import share_limits
from wellwright.simulators.builtin.implicit.wells.solution import shut_failing_wells, solve_wells
from wellwright.simulators.builtin.implicit.wells.terms import add_well_rates, linearize_wells
from wellwright.simulators.builtin.lanes import Buffer
from wellwright.simulators.builtin.records import Reports, Wells

Stage = Callable[[], object]


class WellStages(NamedTuple):
    solve: list[Stage]  # for a new iterate
    linearize: list[Stage]  # for the step that goes on or begins


def well_stages(
    reservoir: Reservoir,
    memory: Memory,
    wells: Wells,
    trees: Sequence[GroupTree],
    reports: Reports,
    ground: Buffer,
) -> WellStages:
    if not trees and wells.facilities["day"].min() < inf:
        trees = [GroupTree(0.0, (Group(FIELD),))]
    groups = pack_groups(trees, *wells.state.shape)

    def stages(renewing: bool) -> list[Stage]:
        own = [bind(solve_wells, reservoir, memory, wells, reports, renewing)]
        if trees:
            factor = reservoir.pvt.factor
            own.append(bind(share_limits, factor, memory, wells, groups, reports, renewing))
        if len(wells.lifts):  # and the others make up for a well that dies
            own += [bind(shut_failing_wells, memory, wells, reports, renewing), *own[1:]]
        return [*own, bind(add_well_rates, memory, wells)]

    return WellStages(stages(False), [*stages(True), bind(linearize_wells, memory, wells, ground)])
