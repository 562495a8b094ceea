"""How strongly a well is connected to a cell (Peaceman 1983), computed as OPM Flow does."""

from math import hypot, log, pi, sqrt
from weakref import WeakKeyDictionary

from wellwright.deck.grid import Grid
from wellwright.deck.wells.passage import passage
from wellwright.deck.wells.schedule import Bore, OpenPart, Perforation, Schedule
from wellwright.deck.wells.timeline import Connection
from wellwright.errors import Fault, InputError

# A path may clip a cell whose equivalent radius is less than the well's, where Peaceman's
# ln(r₀ / r_w) + skin loses its meaning. That is held at this much.
_LEAST_RESISTANCE = 0.1
_REMEMBERED_BORES = 20_000  # for each grid; a search tries the same ones again and again
_known: WeakKeyDictionary[Grid, dict[Bore, tuple[Connection, ...]]] = WeakKeyDictionary()


def connections(grid: Grid, bore: Bore | OpenPart) -> tuple[Connection, ...]:
    """From the bore's first cell on, without those that are inactive or let nothing through."""
    if isinstance(bore, OpenPart):
        found_here = bore.perforations or perforated(grid, bore).perforations
        return tuple(Connection(grid.cell(*p.place), p.factor) for p in found_here)
    known = _known.get(grid)
    if known is None or len(known) > _REMEMBERED_BORES:
        known = _known[grid] = {}
    found = known.get(bore)
    if found is None:
        found = known[bore] = _connect(grid, bore)
    return found


def perforated(grid: Grid, part: OpenPart) -> OpenPart:
    """With its perforations in this grid, from the heel on.

    The way through a cell is projected on the cell's three axes. Each projection has Peaceman's
    index, and the connection's is the root of their summed squares, as in Flow's COMPTRAJ.
    """
    nx, ny, _ = grid.shape
    crossed, found = passage(grid, part.heel, part.toe), []
    for cell, lengths in zip(crossed.cells.tolist(), crossed.lengths.tolist(), strict=True):
        capacities, factors = [], []
        for axis, length in enumerate(lengths):
            permeability, radius = _across(grid, cell, axis)
            kh = permeability * length * (grid.net_to_gross.item(cell) if axis == 2 else 1.0)
            resistance = max(_resistance(radius, part.diameter, part.skin), _LEAST_RESISTANCE)
            capacities.append(kh)
            factors.append(2 * pi * grid.units.darcy * kh / resistance)
        if factor := hypot(*factors) * part.index_scale:
            place = (cell % nx + 1, cell // nx % ny + 1, cell // (nx * ny) + 1)
            depth, axis = grid.centre.item(cell, 2), lengths.index(max(lengths))
            found.append(
                Perforation(place, depth, factor, hypot(*capacities), ("i", "j", "k")[axis])
            )
    return part._replace(perforations=tuple(found))


def with_perforations(schedule: Schedule, grid: Grid | None) -> Schedule:
    """For a simulator that takes a well's cells, and not its path."""
    wells = (
        well._replace(bore=perforated(grid, well.bore))
        if grid and isinstance(well.bore, OpenPart)
        else well
        for well in schedule.wells
    )
    return schedule._replace(wells=tuple(wells))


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
    permeability, own_radius = _across(grid, cell, axis)
    if kh is None:
        kh = permeability * _net_size(grid, cell)[axis]
    if kh == 0 or not any(grid.permeability.item(cell, a) for a in range(3) if a != axis):
        return 0.0
    if radius is None:
        radius = own_radius
    resistance = _resistance(radius, diameter, skin)
    if resistance <= 0:
        message = (
            f"a diameter of {diameter:g} with a skin of {skin:g} reaches beyond the cell's "
            f"equivalent radius of {radius:.3g}. Use a smaller diameter or a larger skin."
        )
        raise InputError(Fault(None, None, message))
    return 2 * pi * grid.units.darcy * kh / resistance


def _across(grid: Grid, cell: int, axis: int) -> tuple[float, float]:
    """The permeability and the equivalent radius that a well along this axis meets."""
    size, permeability = _net_size(grid, cell), grid.permeability[cell].tolist()
    across = (axis + 1) % 3, (axis + 2) % 3
    (k1, k2), (d1, d2) = (permeability[a] for a in across), (size[a] for a in across)
    if k1 + k2 == 0:
        return 0.0, 0.0
    return sqrt(k1 * k2), 0.28 * sqrt(k2 * d1 * d1 + k1 * d2 * d2) / (sqrt(k1) + sqrt(k2))


def _net_size(grid: Grid, cell: int) -> list[float]:
    along_i, along_j, thickness = grid.size[cell].tolist()
    return [along_i, along_j, thickness * grid.net_to_gross.item(cell)]


def _resistance(radius: float, diameter: float, skin: float) -> float:
    return log(max(2 * radius / diameter, 1.0)) + skin
