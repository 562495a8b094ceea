"""MULTREGT: multipliers on the connections between two regions, or in and around one."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from wellwright.deck.geology.properties import Properties
from wellwright.deck.geometry import Indices
from wellwright.deck.syntax.keyword import Record
from wellwright.deck.syntax.numbers import Floats
from wellwright.deck.syntax.source import Deck

_DIRECTIONS = ("X", "Y", "Z", "XY", "XZ", "YZ", "XYZ")
# Whether each scales connections between neighbours, and those between other cells.
_KINDS = {"ALL": (1, 1), "NOAQUNNC": (1, 1), "NNC": (0, 1), "NONNC": (1, 0)}


class _Rule(NamedTuple):
    region_set: str
    factor: float
    directions: str
    kinds: tuple[int, int]


class RegionMultipliers:
    """The last record for a pair of region numbers counts, whichever set it names."""

    def __init__(self, deck: Deck, properties: Properties, active: NDArray[np.bool_]) -> None:
        self._properties = properties
        self._rules: dict[tuple[float, float], _Rule] = {}
        for record, name in region_records(deck, properties):
            kinds = _KINDS[record.choice(5, _KINDS, "ALL")]
            rule = _Rule(name, record.amount(3), record.choice(4, _DIRECTIONS, "XYZ"), kinds)
            # A region that is defaulted or negative means every other region.
            ones, others = (
                [number] if number >= 0 else np.unique(properties[name][active]).tolist()
                for number in (record.integer(1, -1), record.integer(2, -1))
            )
            pairs = [(min(a, b), max(a, b)) for a in ones for b in others]
            self._rules |= {(a, b): rule for a, b in pairs if a != b or len(pairs) == 1}

    def across(
        self, one: Indices, other: Indices, axis: int | None, neighbours: NDArray[np.bool_]
    ) -> Floats:
        """The factor on each connection. One with no `axis` is scaled in whatever direction."""
        factors = np.ones(len(one))
        for name in sorted({rule.region_set for rule in self._rules.values()}):
            regions = self._properties[name]
            pairs, places = np.unique(regions[one] + 1j * regions[other], return_inverse=True)
            by_kind = [self._factors(name, pair.real, pair.imag, axis) for pair in pairs.tolist()]
            factors *= np.reshape(by_kind, (-1, 2))[places, np.where(neighbours, 0, 1)]
        return factors

    def _factors(self, name: str, a: float, b: float, axis: int | None) -> Floats:
        factors = np.ones(2)
        for pair in sorted({(min(a, b), max(a, b)), (a, a), (b, b)}):
            rule = self._rules.get(pair)
            if (
                rule
                and rule.region_set == name
                and (axis is None or "XYZ"[axis] in rule.directions)
            ):
                factors *= np.where(rule.kinds, rule.factor, 1.0)
        return factors


def region_records(deck: Deck, properties: Properties) -> Iterator[tuple[Record, str]]:
    """Each with its set of regions, which defaults to that of the last one for two regions."""
    default = "M" if "MULTNUM" in properties else "F"
    for record in (r for keyword in deck.all("MULTREGT") for r in keyword.records()):
        name = properties.region_set(record.at_most(6), 6, default)
        yield record, name
        if not record.integer(1, -1) == record.integer(2, -1) >= 0:
            default = name[0]
