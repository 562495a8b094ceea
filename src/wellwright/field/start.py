"""The start plan, which depends on the case and the deck alone."""

import numpy as np
from numpy.typing import NDArray

from wellwright.field.case import INJECTOR, PRODUCER, Drilling, Range, Value, ends
from wellwright.field.decisions import DecisionLayout
from wellwright.field.drillable import AXES, DrillableCells
from wellwright.field.limits import LENGTH, allowed
from wellwright.field.plan import ROLE, SITE
from wellwright.optimize.blackbox import Vector

Floats = NDArray[np.float64]
MOST_COLUMNS = 2000  # a larger map is thinned out
SPREADING_ROUNDS = 15


def start_point(layout: DecisionLayout, drillable: DrillableCells) -> Vector:
    """Each given start. Else mid-range, all wells drilled, types in turn, wells spread evenly."""
    point = np.array([_given_or_middle(decision.range) for decision in layout.decisions], float)
    _choose_types(layout, point)
    drillings = [w.drilling for w in layout.case.wells if w.drilling and not w.drilling.heel]
    for number, drilling, place in zip(
        np.flatnonzero(layout.by_cells),
        drillings,
        _spread(layout, drillings, drillable),
        strict=True,
    ):
        sources = layout.source[number, SITE]
        site = np.array(_site_around(drilling, place, allowed(layout.case, LENGTH), drillable))
        point[sources[sources >= 0]] = site[sources >= 0]
    return layout.space.project(point[None])[0]


def _given_or_middle(value: Value) -> float:
    if isinstance(value, Range) and value.start is not None:
        return value.start
    return sum(ends(value)) / 2


def _choose_types(layout: DecisionLayout, point: Vector) -> None:
    point[layout.columns == ROLE] = 1.0  # drilled, or a producer
    for turn, number in enumerate(np.flatnonzero(layout.free_type)):
        role = INJECTOR if turn % 2 else PRODUCER
        if role == INJECTOR:
            choice = layout.source[number, ROLE]
            point[choice] = layout.space.lower[choice]
        for place in layout.places[number]:
            source, value = layout.source[number, place.column], place.values.get(role, 0.0)
            low, high = ends(value)
            if source >= 0 and high > low:
                point[source] = (_given_or_middle(value) - low) / (high - low)


def _start_bounds(value: Value) -> tuple[float, float]:
    if isinstance(value, Range) and value.start is not None:
        return value.start, value.start
    return ends(value)


def _spread(layout: DecisionLayout, drillings: list[Drilling], drillable: DrillableCells) -> Floats:
    """An (i, j) for each new well, at the middle of the area that is nearer to it than to others.

    This is Lloyd's algorithm. Fixed wells, and those of the deck, take their share of the map.
    """
    boxes = np.array([(_start_bounds(d.i), _start_bounds(d.j)) for d in drillings]).reshape(
        -1, 2, 2
    )
    low, high = boxes[:, :, 0], boxes[:, :, 1]
    free = np.flatnonzero((low < high).any(axis=1))
    if not len(free):
        return low
    area = _active_columns(drillable, low[free], high[free])
    heads = np.array([well.head for well in layout.case.deck_wells]).reshape(-1, 2)
    places = np.concatenate([low, heads]).astype(float)

    def gaps(centres: Floats) -> Floats:
        across = (area[:, None, 0] - centres[:, 0]) * drillable.cell_size[0]
        along = (area[:, None, 1] - centres[:, 1]) * drillable.cell_size[1]
        return across**2 + along**2

    # First each free well goes as far as it can from those before it.
    room = gaps(np.delete(places, free, axis=0)).min(axis=1, initial=np.inf)
    for well in free:
        inside = ((area >= low[well]) & (area <= high[well])).all(axis=1)
        farthest = np.where(inside, room, -1.0).argmax() if inside.any() else room.argmax()
        places[well] = np.clip(area[farthest], low[well], high[well])
        room = np.minimum(room, gaps(places[well, None])[:, 0])
    for _ in range(SPREADING_ROUNDS):
        owners = gaps(places).argmin(axis=1)
        for well in free:
            if len(own := area[owners == well]):
                places[well] = np.clip(own.mean(axis=0), low[well], high[well])
    return places[: len(drillings)]


def _active_columns(drillable: DrillableCells, low: Floats, high: Floats) -> Floats:
    """The (i, j) of the active columns in the least box that holds all the given ones."""
    nx, ny, nz = drillable.grid.shape
    columns = np.argwhere(drillable.grid.active.reshape(nz, ny, nx).any(axis=0).T) + 1
    inside = columns[((columns >= low.min(axis=0)) & (columns <= high.max(axis=0))).all(axis=1)]
    columns = inside if len(inside) else columns
    stride = int(np.ceil(np.sqrt(len(columns) / MOST_COLUMNS)))
    thinned = columns[((columns - columns[0]) % stride == 0).all(axis=1)]
    return thinned.astype(float)


def _site_around(
    drilling: Drilling, place: Floats, lengths: tuple[float, float], drillable: DrillableCells
) -> tuple[int, ...]:
    """A site at the (i, j) given, of a length that the limits allow.

    A vertical well is as long as it may be. A horizontal one crosses a quarter of the grid.
    """
    axis = AXES[drilling.direction]
    bounds = np.array([_start_bounds(value) for value in drilling.site])
    site = np.array([*place, _given_or_middle(drilling.k), 0.0])
    extent = drillable.grid.shape[axis]
    cells = extent if drilling.direction == "k" else max(extent // 4, 2)
    size = drillable.cell_size[axis]
    cells = max(min(max(cells, np.ceil(lengths[0] / size)), np.floor(lengths[1] / size)), 1)
    middle = (extent + 1) / 2 if drilling.direction == "k" else site[axis]
    reach = (cells - 1) * (1 if bounds[3].sum() >= bounds[axis].sum() else -1)
    head = np.clip(np.floor(middle - reach / 2 + 0.5), *bounds[axis])
    site[3] = np.clip(head + reach, *bounds[3])
    site[axis] = np.clip(site[3] - reach, *bounds[axis])
    i, j, k, to = np.floor(site + 0.5).astype(int).tolist()
    return drillable.nearest_active(drilling, (i, j, k, to)) or (i, j, k, to)
