"""The pressure of each phase at rest, from EQUIL and the tables of composition by depth."""

from typing import NamedTuple

import numpy as np

from wellwright.deck.fluids.tables import region_count, require, rows, tables_of
from wellwright.deck.model import Curve, Fluids
from wellwright.deck.phases import LivePhase, Phase, density
from wellwright.deck.syntax.keyword import Keyword
from wellwright.deck.syntax.numbers import Floats
from wellwright.deck.syntax.source import Deck

_NODES = 401  # of a column of fluid
_FINEST = 100  # item 9: slices in each half of a cell


class Equilibrium(NamedTuple):
    """One record of EQUIL."""

    datum: float
    pressure: float
    water_contact: float
    water_capillary_pressure: float  # at that contact
    gas_contact: float
    gas_capillary_pressure: float
    has_oil_table: bool  # RSVD or PBVD
    has_gas_table: bool  # RVVD or PDVD
    slices: int  # each cell is the mean of so many level slices


class Column(NamedTuple):
    """One phase from top to bottom."""

    phase: Phase | LivePhase
    other: Phase | LivePhase | None = None  # the hydrocarbon that it holds
    profile: Curve = np.zeros(1), np.zeros(1)  # by depth: its ratio, or what follows
    is_saturation_pressure: bool = False

    def ratio(self, depth: Floats, pressure: Floats) -> Floats:
        given = np.interp(depth, *self.profile)
        if self.is_saturation_pressure:
            return self.phase.saturated_ratio(np.minimum(given, pressure))
        return np.minimum(given, self.phase.saturated_ratio(pressure))

    def hydrostatic(self, gravity: float, depths: Floats, depth: float, pressure: float) -> Floats:
        """Solves dp/dz = ρ g through a known point, by repeated integration."""
        pressures = np.full(len(depths), pressure)
        for _ in range(12):
            ratios = self.ratio(depths, pressures)
            gradient = gravity * density(self.phase, self.other, pressures, ratios)
            weight = np.append(0, np.cumsum(np.diff(depths) * (gradient[1:] + gradient[:-1]) / 2))
            pressures = pressure + weight - np.interp(depth, depths, weight)
        return pressures


def read_equilibria(deck: Deck, keyword: Keyword) -> list[Equilibrium]:
    count = region_count(deck, "EQLDIMS", 1, keyword)
    table = rows(keyword, count, [0, np.nan, 0, 0, 0, 0, 0, 0, -5], width=11)
    if (table[:, 1] <= 0).any() or (np.abs(table) > 1e9).any():
        raise keyword.error("a pressure is not above 0, or a value is beyond 1e9. Check the items.")
    return [
        Equilibrium._make(
            [*row[:6], row[6] > 0, row[7] > 0, max(2 * int(min(abs(row[8]), _FINEST)), 1)]
        )
        for row in table.tolist()
    ]


def read_columns(
    deck: Deck, equilibria: list[Equilibrium], region: int, fluids: Fluids
) -> dict[str, Column]:
    """Of "water", "oil" and, if there is any, "gas"."""
    columns = {"water": Column(fluids.water), "oil": Column(fluids.oil)}
    if not fluids.gas:
        return columns
    at = equilibria[region]
    if at.gas_contact > at.water_contact:
        raise deck.all("EQUIL")[-1].error(
            f"in record {region + 1}, the gas-oil contact lies below the oil-water contact. "
            "Check items 3 and 5."
        )
    for name, phase, other, item, has_table, tables in (
        ("oil", fluids.oil, fluids.gas, 7, at.has_oil_table, ("RSVD", "PBVD")),
        ("gas", fluids.gas, fluids.oil, 8, at.has_gas_table, ("RVVD", "PDVD")),
    ):
        if isinstance(phase, Phase):
            columns[name] = Column(phase)
        elif has_table:
            keyword = deck.last(tables[0]) or deck.last(tables[1])
            if not keyword:
                raise deck.missing(" or ".join(tables), "SOLUTION")
            depth, values = tables_of(keyword, len(equilibria), 2, fewest=1)[region]
            require(keyword, (values >= 0).all(), "the second column must be 0 or more")
            columns[name] = Column(phase, other, (depth, values), keyword.name == tables[1])
        elif at.datum == at.gas_contact:
            pressure = at.pressure + at.gas_capillary_pressure * (name == "gas")
            columns[name] = Column(phase, other, (np.zeros(1), phase.saturated_ratio([pressure])))
        else:
            raise deck.all("EQUIL")[-1].error(
                f"in record {region + 1}, item {item} asks for {name} that is saturated at the "
                f"gas-oil contact, so the datum must lie there. Move it, or set item {item} to 1 "
                f"and give {tables[0]}."
            )
    return columns


def pressures_at_rest(
    at: Equilibrium, columns: dict[str, Column], gravity: float, reach: tuple[float, float]
) -> dict[str, Curve]:
    """Each phase's by depth. The datum's pressure is that of the phase in whose zone it lies."""
    # The depth at which each other phase meets the oil, and its excess pressure there.
    contacts = {"water": (at.water_contact, -at.water_capillary_pressure)}
    if "gas" in columns:
        contacts["gas"] = at.gas_contact, at.gas_capillary_pressure
    spans = [reach, *((at.datum, depth) for depth, _ in contacts.values())]
    kinks = [column.profile[0].clip(*reach) for column in columns.values()]
    depths = np.unique(np.concatenate([*(np.linspace(*span, _NODES) for span in spans), *kinks]))
    first = "gas" if "gas" in columns and at.datum < at.gas_contact else "oil"
    first = "water" if at.datum > at.water_contact else first
    found = {first: columns[first].hydrostatic(gravity, depths, at.datum, at.pressure)}
    if first != "oil":
        depth, excess = contacts.pop(first)
        pressure = np.interp(depth, depths, found[first]) - excess
        found["oil"] = columns["oil"].hydrostatic(gravity, depths, depth, pressure)
    for name, (depth, excess) in contacts.items():
        pressure = np.interp(depth, depths, found["oil"]) + excess
        found[name] = columns[name].hydrostatic(gravity, depths, depth, pressure)
    return {name: (depths, pressures) for name, pressures in found.items()}
