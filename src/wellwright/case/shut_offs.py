"""Reads the layers that a well has shut off, and checks that it has connections in them."""

from collections.abc import Sequence
from typing import Any

from wellwright.case.controls import (
    range_of,
    value_of,
)
from wellwright.case.decks import CaseDecks
from wellwright.case.faults import Faults, Key
from wellwright.case.kinds import BetweenCells
from wellwright.case.operation_keys import ShutOffForm
from wellwright.case.spelling import plain
from wellwright.deck import read_wells
from wellwright.field.case import (
    CaseWell,
    Range,
    ShutOffChoice,
    Value,
    ends,
)
from wellwright.field.shut_offs import layers_crossed


def read_day(written: Any, horizon: float, key: Key, faults: Faults) -> Value:
    """Of an intervention. A decided one that reaches the horizon means never."""
    day = value_of(written)
    first, last = ends(day)
    if first >= horizon or last > horizon + 1e-6:
        faults.add(
            key,
            f"day {plain(last)} is too late: the plan ends on day {horizon:g}. Give an "
            "earlier one, or add periods. Days count from start_day.",
        )
    if isinstance(day, Range) and day.high < horizon <= written.max + 1e-6:
        return day._replace(high=day.high + day.step)  # no step ends there, so this means never
    return day


class ShutOffReader:
    def __init__(self, geology: CaseDecks, key: Key, faults: Faults) -> None:
        self._geology, self._key, self._faults = geology, key, faults

    def read(
        self, well: CaseWell, forms: Sequence[ShutOffForm], horizon: float
    ) -> tuple[ShutOffChoice, ...]:
        found = []
        for number, form in enumerate(forms):
            listed = (*self._key, "shut_off", number) in self._faults.lines
            key: Key = ("shut_off", number) if listed else ("shut_off",)
            if form.k is None:
                message = "k is missing. Give the first layer, as {k: 3, to: 5, day: 730}."
                self._faults.add((*self._key, *key), message)
            else:
                k = self._layer(form.k, (*key, "k"))
                to = None if form.to is None else self._layer(form.to, (*key, "to"))
                day = read_day(form.day or 0.0, horizon, (*self._key, *key, "day"), self._faults)
                found.append(ShutOffChoice(k, to, day))
                self._check_layers(well, [*ends(k), *ends(to or k)], key)
        return tuple(found)

    def _layer(self, written: Any, key: Key) -> Value:
        last = self._geology.drillable.grid.shape[2]
        if isinstance(written, BetweenCells):
            layer: Value = range_of(written, written.min or 1, written.max or last)
            highest = max(*ends(layer), written.start or 1)
        else:
            layer = highest = float(written)
        if highest > last:
            message = f"{plain(highest)} is outside the grid. Give 1 to {last}."
            self._faults.add((*self._key, *key), message)
        return layer

    def deck_layers(self, well: CaseWell) -> tuple[int, ...]:
        """Empty if the deck may make connections that its COMPDAT does not foretell."""
        decks = self._geology.decks if not well.drilling else ()
        if any(
            deck.last("COMPTRAJ", "COMPDATL", "COMPDATM")
            or any(keyword.in_action for keyword in deck.all("COMPDAT"))
            for deck in decks
        ):
            return ()
        versions = (own for d in decks for own in read_wells(d).wells if own.name == well.name)
        return tuple(sorted({k for own in versions for _, _, k in own.cells}))

    def _check_layers(self, well: CaseWell, bounds: list[float], key: Key) -> None:
        drillable, drilling = self._geology.drillable, well.drilling
        layers: Sequence[int] = self.deck_layers(well)
        if drilling and drilling.heel and drilling.toe:
            low, high = zip(*map(ends, (*drilling.heel, *drilling.toe)), strict=True)
            layers = layers_crossed(drillable.grids, low) if low == high else ()
        elif drilling:
            reach = [*ends(drilling.k), *(ends(drilling.to) if drilling.direction == "k" else ())]
            layers = range(int(min(reach)), int(max(reach)) + 1)
        closes = any(min(bounds) <= k <= max(bounds) for k in layers)
        if layers and not closes and max(bounds) <= drillable.grid.shape[2]:
            self._faults.add(
                (*self._key, *key),
                f"{well.name} has no connection in these layers. Its connections lie from layer "
                f"{min(layers)} to {max(layers)}.",
            )
