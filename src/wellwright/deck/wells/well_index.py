"""How strongly a well is connected to a cell (Peaceman 1983), computed as OPM Flow does."""

from math import log, pi, sqrt
from weakref import WeakKeyDictionary

from wellwright.deck.grid import Grid
from wellwright.deck.wells.schedule import Bore
from wellwright.deck.wells.timeline import Connection
from wellwright.errors import Fault, InputError

_REMEMBERED_BORES = 20_000  # for each grid; a search tries the same ones again and again
_known: WeakKeyDictionary[Grid, dict[Bore, tuple[Connection, ...]]] = WeakKeyDictionary()


def connections(grid: Grid, bore: Bore) -> tuple[Connection, ...]:
    """From the bore's first cell on, without those that are inactive or let nothing through."""
    known = _known.get(grid)
    if known is None or len(known) > _REMEMBERED_BORES:
        known = _known[grid] = {}
    found = known.get(bore)
    if found is None:
        found = known[bore] = _connect(grid, bore)
    return found


def _connect(grid: Grid, bore: Bore) -> tuple[Connection, ...]:
    nx, ny, _ = grid.shape
    axis = "ijk".index(bore.direction)
    first, stride = grid.cell(*bore.first), (1, nx, nx * ny)[axis]
    return tuple(
        Connection(cell, factor * bore.index_scale)
        for cell in range(first, first + stride * bore.cells, stride)
        if grid.active[cell] and (factor := well_index(grid, cell, axis, bore.diameter, bore.skin))
    )


def well_index(
    grid: Grid,
    cell: int,
    axis: int,
    diameter: float,
    skin: float = 0.0,
    kh: float | None = None,
    radius: float | None = None,
) -> float:
    """2π Kh / (ln(r₀ / r_w) + skin), in deck units. `kh` and `radius` replace Kh and r₀."""
    size, permeability = grid.size[cell].tolist(), grid.permeability[cell].tolist()
    size[2] *= grid.net_to_gross.item(cell)
    across = (axis + 1) % 3, (axis + 2) % 3
    (k1, k2), (d1, d2) = (permeability[a] for a in across), (size[a] for a in across)
    if kh is None:
        kh = sqrt(k1 * k2) * size[axis]
    if kh == 0 or k1 + k2 == 0:
        return 0.0
    if radius is None:
        radius = 0.28 * sqrt(k2 * d1 * d1 + k1 * d2 * d2) / (sqrt(k1) + sqrt(k2))
    resistance = log(max(2 * radius / diameter, 1.0)) + skin
    if resistance <= 0:
        message = (
            f"a diameter of {diameter:g} with a skin of {skin:g} reaches beyond the cell's "
            f"equivalent radius of {radius:.3g}. Use a smaller diameter or a larger skin."
        )
        raise InputError(Fault(None, None, message))
    return 2 * pi * grid.units.darcy * kh / resistance
