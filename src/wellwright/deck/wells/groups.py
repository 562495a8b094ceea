"""The tree of groups, their limits, and the guide rates by which they share those out."""

from enum import IntEnum
from math import inf
from typing import NamedTuple

from wellwright.deck.wells.phases import OIL, Weights

FIELD = "FIELD"


class Basis(IntEnum):
    """What a guide rate is taken from."""

    POTENTIAL = 0  # of a well; a group has none of its own, and its members stand in for it
    FIXED = 1
    FORMULA = 2  # GUIDERAT's, or the potential while there is none
    VOIDAGE = 3  # what the group produces, as reservoir volume
    NET_VOIDAGE = 4  # less what it injects of other phases


class GuideRate(NamedTuple):
    """How a well or a group takes part in the limits of the groups above it."""

    available: bool = True  # otherwise it keeps its own rate, and the others make do
    basis: Basis = Basis.POTENTIAL
    rate: float = 0.0  # if fixed
    phase: Weights = OIL  # of a producer's fixed rate


WELL_GUIDE = GuideRate(basis=Basis.FORMULA)  # by default


class ProductionLimits(NamedTuple):
    water_rate: float = inf
    oil_rate: float = inf
    gas_rate: float = inf
    liquid_rate: float = inf
    reservoir_rate: float = inf
    guide: GuideRate = GuideRate()


class InjectionLimits(NamedTuple):
    """Of one phase."""

    surface_rate: float = inf
    reservoir_rate: float = inf
    reinjection: float = inf  # the share that is put back of this phase, as produced by ...
    reinjected_group: str = FIELD
    replacement: float = inf  # the share that all phases together replace of the voidage of ...
    voidage_group: str = FIELD
    guide: GuideRate = GuideRate()

    @property
    def tops_up(self) -> bool:
        """Whether a limit counts the other phase too, so that this one makes up the rest."""
        return min(self.reservoir_rate, self.replacement) < inf


class Group(NamedTuple):
    name: str
    parent: str = FIELD  # the field's is itself
    efficiency: float = 1.0  # its own; a well's setting has the product of all that apply
    production: ProductionLimits = ProductionLimits()
    water: InjectionLimits = InjectionLimits()
    gas: InjectionLimits = InjectionLimits()

    @property
    def has_limits(self) -> bool:
        limits = (*self.production, *self.water, *self.gas)
        return any(isinstance(limit, float) and limit < inf for limit in limits)


class Facilities(NamedTuple):
    """The most that the whole field may handle in a day, besides any limits of the deck."""

    oil_rate: float = inf
    liquid_rate: float = inf
    water_rate: float = inf
    gas_rate: float = inf
    water_injection_rate: float = inf

    def given(self) -> dict[str, float]:
        return {name: limit for name, limit in self._asdict().items() if limit < inf}


class GuideFormula(NamedTuple):
    """guide rate = potential^a / (b + c r₁^d + e r₂^f), of `phase`.

    r₁ and r₂ are the potentials of water and of gas over that of the phase. For gas, r₂ is of oil.
    """

    interval: float  # the fewest days between two updates
    phase: Weights
    constants: tuple[float, ...]  # a to f
    damping: float  # the new value's share in an update


class GroupTree(NamedTuple):
    """The groups from `day` until the next tree."""

    day: float
    groups: tuple[Group, ...]  # the field first; each is followed by all that are below it
    formula: GuideFormula | None = None


def in_tree_order(groups: dict[str, Group]) -> tuple[Group, ...]:
    members: dict[str, list[Group]] = {}
    for group in groups.values():
        if group.name != FIELD:
            members.setdefault(group.parent, []).append(group)
    ordered, waiting = [], [groups[FIELD]]
    while waiting:
        ordered.append(waiting.pop())
        waiting += members.get(ordered[-1].name, [])[::-1]
    return tuple(ordered)
