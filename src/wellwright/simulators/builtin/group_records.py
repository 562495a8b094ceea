"""A timeline's groups, packed into arrays for the kernels."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from wellwright.deck.wells import phases
from wellwright.deck.wells.groups import FIELD, Group, GroupTree, in_tree_order
from wellwright.simulators.builtin.records import group_numbers, record_type

PRODUCTION, GAS_INJECTION, WATER_INJECTION = range(3)  # the streams
SURFACE, RESERVOIR, REINJECTION, REPLACEMENT = range(4)  # an injection's limits
DRY = 1e-4  # a producer with less of a water cut is not throttled by a limit on water
# Days. Flow shares out water by the last step's potentials, and checks a plan at steps this long.
# That tells where water is breaking through.
GUIDE_LAG = 5.0
LEAST_CUT_RATIO = 0.1  # of the cut then to the cut now, or a well that was dry would be shut

# One stream of one group. A tree's groups stand by their places in its order, and those below a
# group end before its `end`. `efficiency` is the product up to the field. A production's limits go
# as a well's rows do. `number` is the same in every tree.
_GROUP = record_type(
    "efficiency guide_rate",
    "number parent end available basis reinjected voided",
    limits=(5,),
    phase=(3,),
)
_TREE = record_type("day interval damping", "has_formula", phase=(3,), constants=(6,))
# A group or a well while a limit is shared out: see `implicit/wells/groups.py`.
_MEMBER = record_type(
    "most least quota guide formula_guide in_measure in_phase",
    "number parent leader free shares",
    potential=(3,),
    rates=(3,),
)
_LANE = record_type("last_update step", "tree")


class Groups(NamedTuple):
    trees: NDArray[np.void]
    streams: NDArray[np.void]  # (trees, streams, groups)
    places: NDArray[np.int64]  # (trees, groups): by their numbers
    members: NDArray[np.void]  # (lanes, groups + wells)
    lanes: NDArray[np.void]


def pack_groups(trees: Sequence[GroupTree], lanes: int, wells: int) -> Groups:
    numbers = group_numbers(trees)
    packed = Groups(
        np.zeros(len(trees), _TREE),
        np.zeros((len(trees), 3, len(numbers)), _GROUP),
        np.zeros((len(trees), len(numbers)), np.int64),
        np.zeros((lanes, len(numbers) + wells), _MEMBER),
        np.zeros(lanes, _LANE),
    )
    for index, (day, own, formula) in enumerate(trees):
        packed.trees[index]["day"] = day
        if formula:
            interval, phase, constants, damping = formula
            packed.trees[index] = day, interval, damping, True, phase, constants
        groups = in_tree_order({name: Group(name) for name in numbers} | {g.name: g for g in own})
        places = {group.name: place for place, group in enumerate(groups)}
        packed.places[index] = [places[name] for name in numbers]
        packed.streams[index] = _streams(groups, places, numbers)
    return packed


def _streams(
    groups: Sequence[Group], places: dict[str, int], numbers: dict[str, int]
) -> NDArray[np.void]:
    efficiencies, ends = {FIELD: 1.0}, {name: place + 1 for name, place in places.items()}
    for group in groups[1:]:
        efficiencies[group.name] = group.efficiency * efficiencies[group.parent]
    for group in reversed(groups):
        ends[group.parent] = max(ends[group.parent], ends[group.name])
    rows = []
    for group in groups:
        name, production = group.name, group.production
        streams = [(production.guide, production.guide.phase, production[:5], 0, 0)]
        for own, phase in ((group.gas, phases.GAS), (group.water, phases.WATER)):
            limits = own.surface_rate, own.reservoir_rate, own.reinjection, own.replacement, np.inf
            sources = places[own.reinjected_group], places[own.voidage_group]
            streams.append((own.guide, phase, limits, *sources))
        place = numbers[name], places[group.parent], ends[name]
        rows.append(
            [
                (efficiencies[name], g.rate, *place, g.available, g.basis, *sources, limits, phase)
                for g, phase, limits, *sources in streams
            ]
        )
    return np.array(rows, _GROUP).T
