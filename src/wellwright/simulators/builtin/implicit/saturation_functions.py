"""Two-phase relative permeabilities and capillary pressures, with end-point scaling.

    k(S) = vertical(table(horizontal(S)))

Each map is linear on either side of a middle point, and is the cell's own.
"""

from typing import NamedTuple

import numpy as np

from wellwright.deck.model import Model, Scaling
from wellwright.simulators.builtin.compiling import inlined
from wellwright.simulators.builtin.duals import Dual, chain
from wellwright.simulators.builtin.graph import Indices
from wellwright.simulators.builtin.implicit.curves import binned, interpolate
from wellwright.simulators.builtin.lanes import Buffer, Floats, larger, shared, smaller, where

# Each is a function of the saturation of its own phase: water, water, oil, gas, gas and oil.
CURVES = ("krw", "pcow", "krow", "krg", "pcgo", "krog")
KRW, PCOW, KROW, KRG, PCGO, KROG = range(6)
_MAP = 10  # numbers in the scaling of one curve


class SaturationFunctions(NamedTuple):
    rows: Buffer  # by region and curve
    region: Buffer  # per cell
    maps: Buffer  # per cell and curve
    scaled: int  # a bit for each curve that has maps


def tabulate_saturations(
    model: Model, order: Indices, of_imbibition: tuple[str, ...] = ()
) -> SaturationFunctions:
    """The curves of drainage, but for those that are named."""
    regions = dict.fromkeys(CURVES, model.saturation_region)
    scaling = {name: s for name, s in model.scaling.items() if name not in of_imbibition}
    if hysteresis := model.hysteresis:
        regions |= dict.fromkeys(of_imbibition, hysteresis.region)
        scaling |= {name: s for name, s in hysteresis.scaling.items() if name in of_imbibition}
    choices, region = np.unique(np.stack(list(regions.values()), 1), axis=0, return_inverse=True)
    present = CURVES if model.fluids[0].gas else CURVES[:KRG]
    none = np.array([0.0, 1.0]), np.zeros(2)
    rows = [
        binned(*(model.saturation_tables[table].curve(name) if name in present else none))
        for tables in choices
        for name, table in zip(CURVES, tables, strict=True)
    ]
    maps = np.zeros((len(order) if scaling else 0, len(CURVES), _MAP), np.float32)
    for name, points in scaling.items():
        maps[:, CURVES.index(name)] = _maps(points)[order]
    scaled = sum(1 << CURVES.index(name) for name in scaling)
    region = region.ravel()[order]
    return SaturationFunctions(shared(rows), shared(region, np.int32), shared(maps), scaled)


def _maps(scaling: Scaling) -> Floats:
    def slopes(x: Floats, y: Floats) -> Floats:
        run = np.diff(x)
        return np.divide(np.diff(y), run, out=np.zeros_like(run), where=abs(run) > 1e-9)

    values = (np.pad(v, ((0, 0), (1, 0))) for v in (scaling.table_value, scaling.value))
    horizontal, vertical = slopes(scaling.saturation, scaling.table_saturation), slopes(*values)
    flat = abs(np.diff(scaling.table_value)[:, 0]) <= 1e-9
    vertical[flat, 1] = vertical[flat, 0]
    table = scaling.table_saturation[:, :2]
    return np.column_stack(
        [scaling.saturation, table, horizontal, scaling.table_value[:, 0], vertical]
    )


@inlined
def two_phase(functions: SaturationFunctions, cell: int, curve: int, saturation: Dual) -> Dual:
    number, s = functions.region[cell] * 6 + curve, saturation.value
    if not functions.scaled >> curve & 1:
        value, slope = interpolate(functions.rows, number, smaller(larger(s, 0.0), 1.0))
        return chain(value, where(s > 1.0, 0.0, slope), saturation)
    maps, at = functions.maps, (cell * 6 + curve) * _MAP
    lowest, middle, highest = maps[at], maps[at + 1], maps[at + 2]
    stretch = where(s > middle, maps[at + 6], maps[at + 5])
    in_table = maps[at + 4] + stretch * (smaller(s, highest) - middle)
    value, slope = interpolate(functions.rows, number, where(s > lowest, in_table, maps[at + 3]))
    slope = where((s > lowest) & ~(s > highest), slope * stretch, 0.0)
    knee, below, above = maps[at + 7], maps[at + 8], maps[at + 9]
    excess = larger(value - knee, 0.0)
    factor = where(excess > 0.0, above, below)
    return chain(below * (value - excess) + above * excess, slope * factor, saturation)
