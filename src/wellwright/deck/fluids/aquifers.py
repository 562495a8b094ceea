"""Analytic aquifers: AQUFETP, AQUCT with AQUTAB, and the faces that AQUANCON joins them to."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from wellwright.deck.fluids.end_points import EndPoints
from wellwright.deck.fluids.tables import required, tables_of
from wellwright.deck.geology.cells import Cells
from wellwright.deck.geology.operations import WHOLE_GRID, read_box
from wellwright.deck.model import Aquifer, Curve, Model
from wellwright.deck.phases import density
from wellwright.deck.scope import declined
from wellwright.deck.syntax import sizes
from wellwright.deck.syntax.keyword import Record
from wellwright.deck.syntax.numbers import Floats, read_tables
from wellwright.deck.syntax.source import Deck
from wellwright.errors import UnsupportedError

# The pressure at the edge of an infinite radial aquifer that gives water at a constant rate (van
# Everdingen and Hurst 1949). The last four points are those by which Flow extends their table.
_INFINITE = {
    0.01: 0.112, 0.05: 0.229, 0.1: 0.315, 0.15: 0.376, 0.2: 0.424, 0.25: 0.469, 0.3: 0.503,
    0.4: 0.564, 0.5: 0.616, 0.6: 0.659, 0.7: 0.702, 0.8: 0.735, 0.9: 0.772, 1: 0.802, 1.5: 0.927,
    2: 1.020, 2.5: 1.101, 3: 1.169, 4: 1.275, 5: 1.362, 6: 1.436, 7: 1.500, 8: 1.556, 9: 1.604,
    10: 1.651, 15: 1.829, 20: 1.960, 25: 2.067, 30: 2.147, 40: 2.282, 50: 2.388, 60: 2.476,
    70: 2.550, 80: 2.615, 90: 2.672, 100: 2.723, 150: 2.921, 200: 3.064, 250: 3.173, 300: 3.263,
    400: 3.406, 500: 3.516, 600: 3.608, 700: 3.684, 800: 3.750, 900: 3.809, 1000: 3.860,
    2000: 4.1801, 5000: 4.6350, 8000: 4.8732, 10000: 4.9815,
}  # fmt: skip
# The axis of each face, and the step to the neighbour behind it.
_FACES = {
    letter + sign: (axis, -1 if sign == "-" else 1)
    for letters in ("IJK", "XYZ")
    for axis, letter in enumerate(letters)
    for sign in ("-", "+", "")
}


def read_aquifers(
    deck: Deck, cells: Cells, model: Model, end_points: EndPoints
) -> tuple[Aquifer, ...]:
    """Those that touch an active cell."""
    if not deck.last("AQUANCON"):
        return ()
    water_pressure = model.pressure - end_points.curve_at("pcow", model.water_saturation)
    records: dict[int, Record] = {}
    for keyword in deck.all("AQUFETP", "AQUCT"):
        for record in keyword.records():
            if records.setdefault(record.index(1, sizes.REGIONS), record) is not record:
                raise record.error("this aquifer is defined twice. Give each its own number.")
    owner, area = (values[cells.grid.active] for values in _connections(deck, cells, records))
    aquifers = []
    for number, record in sorted(records.items()):
        if (members := np.flatnonzero((owner == number) & (area > 0))).size:
            share = area[members] / area[members].sum()
            joined = Aquifer(members.astype(np.int32), share, record.number(2), 0.0, 0.0)
            aquifers.append(_filled(deck, record, joined, model, water_pressure))
    return tuple(aquifers)


def _connections(
    deck: Deck, cells: Cells, defined: dict[int, Record]
) -> tuple[NDArray[np.int_], Floats]:
    """The aquifer of every cell, or 0, and the area that weighs its influx."""
    layout = deck.shape[::-1]
    active, size = cells.grid.active.reshape(layout), cells.grid.size.reshape(*layout, 3)
    rock = np.pad(active | cells.too_small.reshape(layout), 1)
    owner, area = np.zeros(layout, dtype=int), np.zeros(layout)
    for keyword in deck.all("AQUANCON"):
        for record in keyword.records():
            if (number := record.at_most(11).index(1, sizes.REGIONS)) not in defined:
                raise record.error(f"there is no aquifer {number}. Give it in AQUFETP or AQUCT.")
            axis, step = _FACES[record.choice(8, _FACES)]
            chosen = np.zeros(layout, dtype=np.bool_)
            chosen[read_box(record, 2, deck.shape, WHOLE_GRID)] = True
            covered = np.roll(rock, -step, axis=2 - axis)[1:-1, 1:-1, 1:-1]
            if record.word(11, "NO")[0] == "Y" and (chosen & active & covered).any():
                what = "Item 11 of AQUANCON (faces between active cells)"
                raise UnsupportedError(declined(keyword, what, record.line))
            chosen &= active & ~covered
            if (chosen & (owner != 0) & (owner != number)).any():
                raise record.error("a cell is joined to two aquifers. Give each cell one.")
            # The first face of a cell gives the default area, and further faces add none.
            face = np.delete(size, axis, axis=-1).prod(axis=-1) * (owner == 0)
            added = record.amount(9) if record.given(9) else face
            area = np.where(chosen, (area + added) * record.amount(10, 1.0), area)
            owner[chosen] = number
    return owner.ravel(), area.ravel()


def _filled(
    deck: Deck, record: Record, aquifer: Aquifer, model: Model, water_pressure: Floats
) -> Aquifer:
    units, is_fetkovich = deck.units, record.keyword.name == "AQUFETP"
    water = model.fluids[record.index(7 if is_fetkovich else 10, len(model.fluids), 1) - 1].water
    pressure = _positive(record, 3) if record.given(3) else _at_rest(aquifer, model, water_pressure)
    shrinkage, fluidity = (float(value) for value in water.at(pressure))
    aquifer = replace(aquifer, pressure=pressure, density=water.surface_density * shrinkage)
    if is_fetkovich:
        capacity = _positive(record, 4) * _positive(record, 5)
        return replace(aquifer, productivity=_positive(record, 6), capacity=capacity)
    storage = _positive(record, 5, 1.0) * _positive(record, 6) * _positive(record, 7) ** 2
    mobility = units.darcy * _positive(record, 4) * fluidity / shrinkage
    angle = np.radians(_positive(record, 9, 360.0))
    return replace(
        aquifer,
        time_constant=units.volume * storage / mobility,
        influx_constant=units.volume * storage * angle * _positive(record, 8),
        influence=_influence(deck, record),
    )


def _at_rest(aquifer: Aquifer, model: Model, water_pressure: Floats) -> float:
    """The pressure at the datum with which no water flows, on the whole."""
    pressure, region = water_pressure[aquifer.cells], model.fluid_region[aquifer.cells]
    densities = np.array([density(fluids.water, None, pressure, 0.0) for fluids in model.fluids])
    gradient = model.grid.units.gravity * densities[region, np.arange(len(region))]
    return float(
        aquifer.share @ (pressure - gradient * (model.depth[aquifer.cells] - aquifer.datum))
    )


def _influence(deck: Deck, record: Record) -> Curve:
    if record.integer(11, 1) <= 1:
        return np.array(list(_INFINITE)), np.array(list(_INFINITE.values()))
    keyword = required(deck, "AQUTAB")
    count = max((n for n, table in enumerate(read_tables(keyword), 1) if table.size), default=1)
    time, pressure = tables_of(keyword, count, 2)[record.index(11, count + 1) - 2]
    if (np.diff(pressure) < 0).any() or pressure[0] < 0 or pressure[1] <= 0:
        raise keyword.error("the pressure must be above 0 and must not fall. Check the table.")
    return time, pressure


def _positive(record: Record, item: int, default: float | None = None) -> float:
    value = record.number(item, default)
    if value <= 0:
        raise record.error(f"item {item} is {value:g}. Give a number above 0.")
    return value
