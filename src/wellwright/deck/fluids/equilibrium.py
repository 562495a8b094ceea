"""Saturations at rest: those at which capillary pressure makes up the phases' difference."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from wellwright.deck.fluids.columns import Equilibrium
from wellwright.deck.fluids.end_points import EndPoints
from wellwright.deck.model import Curve
from wellwright.deck.syntax.numbers import Floats

_AT_END_POINT = 1e-6
_NO_PRESSURE = 1e-11
_HALVINGS = 40


@dataclass(eq=False)
class Capillary:
    """One capillary pressure of cells that share a table, as each of them scales it."""

    curve: Curve
    table_ends: tuple[float, float]
    lowest: Floats  # saturation
    highest: Floats
    table_largest: float  # pressure
    largest: Floats

    @classmethod
    def of(cls, name: str, end_points: EndPoints, members: NDArray[np.intp]) -> "Capillary":
        low, high, largest = ("SWL", "SWU", "PCW") if name == "pcow" else ("SGL", "SGU", "PCG")
        own = {key: end_points.of_cell[key][members] for key in (low, high, largest)}
        table = {key: float(end_points.of_table[key][members[0]]) for key in own}
        curve = end_points.tables[end_points.region[members[0]]].curve(name)
        ends = table[low], table[high]
        return cls(curve, ends, own[low], own[high], table[largest], own[largest])

    @property
    def factor(self) -> Floats | float:
        return self.largest / self.table_largest if self.table_largest else 1.0

    def at(self, saturation: Floats) -> Floats:
        share = (saturation - self.lowest) / np.maximum(self.highest - self.lowest, 1e-12)
        return self.factor * np.interp(np.interp(share, (0, 1), self.table_ends), *self.curve)

    def is_level(self) -> NDArray[np.bool_]:
        return self.at(self.lowest) == self.at(self.highest)

    def saturation(self, pressure: Floats) -> Floats:
        """The inverse of `at`."""
        nodes, values = self.curve
        sign = 1 if values[-1] > values[0] else -1
        in_table = np.interp(sign * pressure / self.factor, sign * values, nodes)
        share = np.interp(in_table, self.table_ends, (0, 1))
        share[sign * (pressure - self.at(self.lowest)) <= 0] = 0.0
        share[sign * (pressure - self.at(self.highest)) >= 0] = 1.0
        return self.lowest + share * (self.highest - self.lowest)

    def honour(self, saturation: Floats, pressure: Floats, limit: float) -> Floats:
        """SWATINIT: scale the curve through the given point, where it can be. The saturation."""
        saturation = np.maximum(saturation, self.lowest)
        now = self.at(saturation)
        scales = (pressure > 0) & (now > _NO_PRESSURE)
        wanted = self.largest * pressure / now
        self.largest = np.where(scales, np.minimum(wanted, limit), self.largest)
        return np.where(scales & (wanted <= limit), saturation, self.saturation(pressure))


@dataclass(frozen=True, eq=False)
class Zone:
    """Cells that share a record of EQUIL and a saturation table."""

    equilibrium: Equilibrium
    pressures: dict[str, Curve]  # of each phase, by depth
    water: Capillary
    gas: Capillary | None
    given_water: Floats | None  # SWATINIT
    highest_capillary_pressure: float  # PPCWMAX

    def at_rest(self, centre: Floats, thickness: Floats) -> Floats:
        """(4, cells): the pressures of oil and gas, and the saturations of water and gas."""
        slices = self.equilibrium.slices
        offsets = (np.arange(slices) + 0.5) / slices - 0.5
        state = np.zeros((4, len(centre)))
        for offset in offsets:
            state += self._at_depth(centre + offset * thickness)
        return state / slices

    def _at_depth(self, depth: Floats) -> tuple[Floats, Floats, Floats, Floats]:
        water, gas, contacts = self.water, self.gas, self.equilibrium
        pw, po = (np.interp(depth, *self.pressures[name]) for name in ("water", "oil"))
        if self.given_water is None:
            sw = water.saturation(po - pw)
        else:
            is_level, before = water.is_level(), water.largest
            sw = water.honour(self.given_water, po - pw, self.highest_capillary_pressure)
            water.largest = np.where(is_level, before, water.largest)
        sharp = np.where(depth <= contacts.water_contact, water.lowest, water.highest)
        sw = np.where(water.is_level(), sharp, sw)
        pg, sg = po, np.zeros(len(depth))
        if gas:
            pg = np.interp(depth, *self.pressures["gas"])
            sharp = np.where(depth <= contacts.gas_contact, gas.highest, gas.lowest)
            sg = np.where(gas.is_level(), sharp, gas.saturation(pg - po))
            if (no_oil := sw + sg > 1).any():
                sw = np.where(no_oil, self._against_gas(gas, no_oil, sw, pg - pw), sw)
                sg = np.where(no_oil, 1 - sw, sg)
                po = np.where(no_oil, pg - gas.at(sg), po)
        # A phase that is not there to carry its own weight follows the pressure of one that is.
        po = np.where(sw > water.highest - _AT_END_POINT, pw + water.at(water.highest), po)
        if gas:
            po = np.where(sg > gas.highest - _AT_END_POINT, pg - gas.at(gas.highest), po)
            pg = np.where(sg < gas.lowest + _AT_END_POINT, po + gas.at(gas.lowest), pg)
        return po, pg, sw, sg

    def _against_gas(
        self, gas: Capillary, cells: NDArray[np.bool_], sw: Floats, difference: Floats
    ) -> Floats:
        """The water saturation where the transition zones overlap, and gas meets water."""
        water = self.water
        if self.given_water is not None:
            water.honour(sw, np.where(cells, difference, 0.0), self.highest_capillary_pressure)

        def excess(saturation: Floats) -> Floats:
            return water.at(saturation) + gas.at(1 - saturation) - difference

        low, high = water.lowest, water.highest
        for _ in range(_HALVINGS):
            middle = (low + high) / 2
            is_dry = excess(middle) > 0
            low, high = np.where(is_dry, middle, low), np.where(is_dry, high, middle)
        return np.where(excess(water.highest) >= 0, water.highest, low)
