"""Multipliers on the faces of single cells: MULTX and its like, and those of named faults."""

from fnmatch import fnmatchcase

import numpy as np

from wellwright.deck.geology.cells import Cells
from wellwright.deck.geology.operations import WHOLE_GRID, read_box
from wellwright.deck.geometry import Indices
from wellwright.deck.syntax.keyword import Record, quoted
from wellwright.deck.syntax.numbers import Floats
from wellwright.deck.syntax.source import Deck
from wellwright.deck.syntax.vocabulary import MULTIPLIERS

_FAULT_SIDES = {
    letter + sign: "MULT" + axis + sign.strip("+")
    for letter, axis in zip("XYZIJK", "XYZXYZ", strict=True)
    for sign in ("", "+", "-")
}


class FaceMultipliers:
    def __init__(self, deck: Deck, cells: Cells) -> None:
        properties = cells.properties
        self._ones = np.broadcast_to(1.0, len(cells.grid.active))
        self._of_cells = {
            name: properties.checked(name, cells.grid.active)
            for name in MULTIPLIERS
            if name in properties
        }
        of_grid, of_edit = (fault_multipliers(deck, section) for section in ("GRID", "EDIT"))
        for segment in fault_segments(deck):
            name = _FAULT_SIDES[segment.at_most(8).choice(8, _FAULT_SIDES)]
            if name not in self._of_cells:
                self._of_cells[name] = np.ones(len(cells.grid.active))
            box, fault = read_box(segment, 2, deck.shape, WHOLE_GRID), fault_name(segment)
            factor = of_grid.get(fault, 1.0) * of_edit.get(fault, 1.0)
            self._of_cells[name].reshape(properties.layout)[box] *= factor

    def of_side(self, name: str) -> Floats:
        return self._of_cells.get(name, self._ones)

    def across(self, before: Indices, after: Indices, axis: int) -> Floats:
        name = "MULT" + "XYZ"[axis]
        return self.of_side(name)[before] * self.of_side(name + "-")[after]


def fault_segments(deck: Deck) -> list[Record]:
    return [record for keyword in deck.all("FAULTS") for record in keyword.records()]


def fault_name(record: Record) -> str:
    """Simulators read eight letters of it."""
    return record.text(1)[:8]


def fault_multipliers(deck: Deck, section: str) -> dict[str, float]:
    """By the fault's name. Within a section the last one counts."""
    faults = set(map(fault_name, fault_segments(deck)))
    factors: dict[str, float] = {}
    for keyword in (k for k in deck.all("MULTFLT") if k.section == section):
        for record in keyword.records():
            names = [name for name in faults if fnmatchcase(name, fault_name(record))]
            if not names:
                raise record.error(
                    f"no fault is called {quoted(record.text(1))}. Name one that FAULTS gives."
                )
            factors |= dict.fromkeys(names, record.at_most(3).amount(2, 1.0))
    return factors
