"""What scales a face's transmissibility: MULTX and its like, faults, and region boundaries."""

from fnmatch import fnmatchcase

import numpy as np
from numpy.typing import NDArray

from wellwright.deck.geology.cells import Cells
from wellwright.deck.geology.faces import Faces
from wellwright.deck.geology.properties import WHOLE_GRID, read_box
from wellwright.deck.syntax.keyword import Record, quoted
from wellwright.deck.syntax.numbers import Floats
from wellwright.deck.syntax.source import Deck
from wellwright.deck.syntax.vocabulary import MULTIPLIERS

_FAULT_SIDES = {
    letter + sign: "MULT" + axis + sign.strip("+")
    for letter, axis in zip("XYZIJK", "XYZXYZ", strict=True)
    for sign in ("", "+", "-")
}
_DIRECTIONS = ("X", "Y", "Z", "XY", "XZ", "YZ", "XYZ")


class Multipliers:
    def __init__(self, deck: Deck, cells: Cells) -> None:
        self._properties = cells.properties
        self._layer = deck.shape[0] * deck.shape[1]
        self._least_across_pinch = deck.record("PINCH").choice(5, ("TOP", "ALL"), "TOP") == "ALL"
        self._of_cells = {
            name: cells.properties.checked(name, cells.grid.active)
            for name in MULTIPLIERS
            if name in cells.properties
        }
        self._add_faults(deck)
        self._boundaries = [r for keyword in deck.all("MULTREGT") for r in keyword.records()]

    def across(self, faces: Faces, axis: int) -> Floats:
        name = "MULT" + "XYZ"[axis]
        factor = np.ones(len(faces.before))
        if name in self._of_cells:
            factor = self._of_cells[name][faces.before]
            if axis == 2 and self._least_across_pinch:
                for face in np.flatnonzero(faces.after - faces.before > self._layer):
                    passed = slice(faces.before[face], faces.after[face], self._layer)
                    factor[face] = self._of_cells[name][passed].min()
        if name + "-" in self._of_cells:
            factor *= self._of_cells[name + "-"][faces.after]
        return factor * self._between_regions(faces, axis)

    def _add_faults(self, deck: Deck) -> None:
        segments = [record for keyword in deck.all("FAULTS") for record in keyword.records()]
        factors = dict.fromkeys((segment.text(1) for segment in segments), 1.0)
        for keyword in deck.all("MULTFLT"):
            for record in keyword.records():
                names = [name for name in factors if fnmatchcase(name, record.text(1))]
                if not names:
                    raise record.error(
                        f"no fault is called {quoted(record.text(1))}. Name one that FAULTS gives."
                    )
                factors |= dict.fromkeys(names, record.at_most(3).amount(2, 1.0))  # the last counts
        layout = self._properties.layout
        for segment in segments:
            name = _FAULT_SIDES[segment.at_most(8).choice(8, _FAULT_SIDES)]
            if name not in self._of_cells:
                self._of_cells[name] = np.ones(np.prod(layout))
            box = read_box(segment, 2, deck.shape, WHOLE_GRID)
            self._of_cells[name].reshape(layout)[box] *= factors[segment.text(1)]

    def _between_regions(self, faces: Faces, axis: int) -> Floats:
        """MULTREGT. Of several records for one boundary, only the last counts."""
        by_set: dict[str, Floats] = {}
        for record in self._boundaries:
            name = self._properties.region_set(record, 6)
            one, other = self._properties[name][faces.before], self._properties[name][faces.after]
            on_boundary = (one != other) & (_meet(record, one, other) | _meet(record, other, one))
            applies = "XYZ"[axis] in record.choice(4, _DIRECTIONS, "XYZ")
            factor = by_set.setdefault(name, np.ones(len(one)))
            factor[on_boundary] = record.amount(3) if applies else 1.0
        return np.prod(list(by_set.values()), axis=0)


def _meet(record: Record, one: Floats, other: Floats) -> NDArray[np.bool_]:
    """A region that is defaulted or negative means every region."""
    first, second = record.integer(1, -1), record.integer(2, -1)
    return ((one == first) | (first < 0)) & ((other == second) | (second < 0))
