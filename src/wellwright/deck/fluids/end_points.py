"""End-point scaling: each cell stretches the curves of its table to end points of its own."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from wellwright.deck.fluids.saturation import Saturations
from wellwright.deck.geology.properties import Properties
from wellwright.deck.model import SaturationTable, Scaling
from wellwright.deck.scope import declined
from wellwright.deck.syntax.numbers import Floats
from wellwright.deck.syntax.source import Deck
from wellwright.errors import UnsupportedError

Points = dict[str, Floats]

_NARROWEST = 1e-4  # between two points of saturation, so that single precision tells them apart
# The largest value of each curve, and its value where the other phase stops moving.
_VALUES = {
    "krw": ("KRW", "KRWR"),
    "krow": ("KRO", "KRORW"),
    "pcow": ("PCW", None),
    "krg": ("KRG", "KRGR"),
    "krog": ("KRO", "KRORG"),
    "pcgo": ("PCG", None),
}
_ENDS = {
    "krw": ("SWCR", "SWU"),
    "krow": ("SOWCR", "SWL", "SGL"),
    "pcow": ("SWL", "SWU"),
    "krg": ("SGCR", "SGU"),
    "krog": ("SOGCR", "SWL", "SGL"),
    "pcgo": ("SGL", "SGU"),
}


@dataclass(frozen=True, eq=False)
class EndPoints:
    """Of drainage or of imbibition. Each array covers the active cells."""

    properties: Properties
    active: NDArray[np.bool_]
    prefix: str  # "I" for imbibition
    tables: tuple[SaturationTable, ...]
    region: NDArray[np.int32]
    of_table: Points
    of_cell: Points

    def scaling(self) -> dict[str, Scaling]:
        """Of the curves that some cell changes."""
        names = list(_VALUES)[: 6 if self.tables[0].gas_curves else 3]
        return {name: self.of_curve(name) for name in names if self._changes(name)}

    def of_curve(self, name: str) -> Scaling:
        own, table = _saturations(name, self.of_cell), _saturations(name, self.of_table)
        has_middle = _VALUES[name][1] and _has_three_points(self.properties.deck)
        self._check_order(name, own, table)
        return Scaling(*_spaced(own, table, bool(has_middle)), *self._values(name, own, table))

    def curve_at(self, name: str, saturation: Floats) -> Floats:
        """The curve's value in each cell."""
        scaling = self.of_curve(name) if self._changes(name) else None
        if scaling:
            ends = scaling.saturation[:, 0], scaling.saturation[:, 2]
            saturation = _mapped(
                saturation.clip(*ends), scaling.saturation, scaling.table_saturation
            )
        values = np.empty(len(saturation))
        for number in np.unique(self.region):
            here = self.region == number
            values[here] = np.interp(saturation[here].round(12), *self._rounded(number, name))
        if not scaling:
            return values
        origin = (0, 0), (1, 0)
        return _mapped(values, np.pad(scaling.table_value, origin), np.pad(scaling.value, origin))

    def _rounded(self, number: int, name: str) -> tuple[Floats, Floats]:
        """A phase at its critical saturation must not move by a rounding error."""
        saturation, values = self.tables[number].curve(name)
        return saturation.round(12), values

    def _changes(self, name: str) -> bool:
        keywords = [keyword for keyword in _VALUES[name] if keyword]
        moved = _saturations(name, self.of_cell) - _saturations(name, self.of_table)
        if not _has_three_points(self.properties.deck):
            moved[:, 1] = 0.0
        return (
            bool(np.abs(moved).max() > 1e-9)
            or any((self.of_cell[keyword] != self.of_table[keyword]).any() for keyword in keywords)
            or self._is_given(_VALUES[name][1])
        )

    def _is_given(self, keyword: str | None) -> bool:
        """For drainage, which decides for imbibition too whether a curve bends."""
        return keyword in self.properties.origins

    def _check_order(self, name: str, own: Floats, table: Floats) -> None:
        reversed_ = (own[:, 2] < own[:, 0] - _NARROWEST) & (table[:, 2] > table[:, 0])
        if reversed_.any():
            cell = self.properties.indices(np.flatnonzero(self.active)[reversed_.argmax()])
            names = [self.prefix + keyword for keyword in _ENDS[name]]
            raise self.properties.error(
                next(name for name in names if name in self.properties.origins),
                f"in cell {cell}, {' and '.join(names)} leave no range of saturation for {name} "
                f"({np.count_nonzero(reversed_):,} cells in all). Check their values.",
            )

    def _values(self, name: str, own: Floats, table: Floats) -> tuple[Floats, Floats]:
        largest, residual = _VALUES[name]
        old, new = self.of_table[largest], self.of_cell[largest]
        factor = np.divide(new, old, out=np.ones_like(old), where=old != 0)
        straight = np.tile([0.5, 1.0], (len(old), 1))
        if not (residual and self._is_given(residual)):
            return straight, straight * factor[:, None]
        old_bend, new_bend = self.of_table[residual], self.of_cell[residual]
        factor = np.divide(new_bend, old_bend, out=factor, where=old_bend > 0)
        bends = (old_bend > 0) & (old_bend < old - 1e-9)
        has_room = own[:, 1] < own[:, 2] - _NARROWEST
        # In these two cases the cell's curve is no function of the table's value.
        cases = {
            "on a table that is level from there": ~bends & (np.abs(new - old * factor) > 1e-6)
        }
        if not _has_three_points(self.properties.deck):
            shares = [(s[:, 1] - s[:, 0]) / (s[:, 2] - s[:, 0]).clip(1e-9) for s in (own, table)]
            cases["with two-point scaling"] = bends & (np.abs(shares[0] - shares[1]) > 1e-3)
        for case, cells in cases.items():
            if (cells & has_room).any():
                keyword, line = self.properties.origins[residual]
                raise UnsupportedError(declined(keyword, f"{residual} {case}", line))
        return (
            np.where(bends[:, None], np.stack((old_bend, old), axis=1), straight),
            np.where(bends[:, None], np.stack((new_bend, new), axis=1), straight * factor[:, None]),
        )


def read_end_points(
    properties: Properties,
    active: NDArray[np.bool_],
    saturations: tuple[Saturations, ...],
    region: NDArray[np.int32],
    prefix: str = "",
) -> EndPoints:
    of_table = {
        name: np.array([table.end_points[name] for table in saturations])[region]
        for name in saturations[0].end_points
    }
    of_cell = dict(of_table)
    for name in of_table:
        is_idle = "G" in name and not saturations[0].table.gas_curves
        if (array := prefix + name) in properties.origins and not is_idle:
            _check_scaling_is_on(properties, array)
            given = active & ~np.isnan(properties[array])
            low, high = (-1e9, 1e9) if name.startswith("PC") else (0, 1 + 1e-6)
            values = properties.checked(array, given, low, high)
            of_cell[name] = np.where(given[active], values[active], of_table[name])
    tables = tuple(saturation.table for saturation in saturations)
    return EndPoints(properties, active, prefix, tables, region, of_table, of_cell)


def _check_scaling_is_on(properties: Properties, name: str) -> None:
    """Flow does without ENDSCALE, but only if certain arrays are given whole."""
    deck = properties.deck
    switches = {"SWATINIT"} | {
        prefix + keyword
        for keywords in (*_ENDS.values(), *_VALUES.values())
        for keyword in keywords
        for prefix in ("", "I")
        if keyword and keyword not in ("KRO", "PCW", "PCG")
    }
    if not deck.last("ENDSCALE", *switches):
        keyword, line = properties.origins[name]
        raise UnsupportedError(declined(keyword, f"{name} without ENDSCALE", line))


def _has_three_points(deck: Deck) -> bool:
    return deck.record("SCALECRS").choice(1, ("YES", "NO", "Y", "N"), "NO")[0] == "Y"


def _saturations(name: str, at: Points) -> Floats:
    """(cells, 3): where a curve begins, where the other phase stops moving, and where it ends."""
    swl, sgl = at["SWL"], at["SGL"]
    points = {
        "krw": (at["SWCR"], 1 - at["SOWCR"] - sgl, at["SWU"]),
        "krow": (at["SOWCR"], 1 - at["SWCR"] - sgl, 1 - swl - sgl),
        "pcow": (swl, at["SWU"], at["SWU"]),
        "krg": (at["SGCR"], 1 - at["SOGCR"] - swl, at["SGU"]),
        "krog": (at["SOGCR"], 1 - at["SGCR"] - swl, 1 - swl - sgl),
        "pcgo": (sgl, at["SGU"], at["SGU"]),
    }
    return np.stack(points[name], axis=1)


def _spaced(own: Floats, table: Floats, has_middle: bool) -> tuple[Floats, Floats]:
    """The same map on points that rise strictly. A jump becomes a steep ramp."""
    low = own[:, 0]
    high = np.maximum(own[:, 2], low + 2 * _NARROWEST)
    if has_middle:
        middle = own[:, 1].clip(low + _NARROWEST, high - _NARROWEST)
        image = _mapped(middle, own, table).clip(table[:, 0], table[:, 2])
    else:
        middle, image = (low + high) / 2, (table[:, 0] + table[:, 2]) / 2
    return np.stack((low, middle, high), 1), np.stack((table[:, 0], image, table[:, 2]), 1)


def _mapped(at: Floats, points: Floats, images: Floats) -> Floats:
    """Along two straight lines through three points, which differ from cell to cell."""
    cells, end = np.arange(len(at)), np.where(at < points[:, 1], 0, 2)
    run, rise = points[:, 1] - points[cells, end], images[:, 1] - images[cells, end]
    slope = np.divide(rise, run, out=np.zeros_like(run), where=run != 0)
    return images[cells, end] + slope * (at - points[cells, end])
