"""The open parts of the start plan: the middle of their bounds, or a drillable path near it."""

import numpy as np

from wellwright.field.case import Drilling, Range
from wellwright.field.decisions import DecisionLayout
from wellwright.field.decoder import Decoder
from wellwright.field.drillable import DrillableCells
from wellwright.field.geometry import WellGeometry
from wellwright.field.limits import LENGTH, SPACING, allowed
from wellwright.field.paths import PathSpace
from wellwright.field.plan import ENDS, ROLE, Plans
from wellwright.field.trajectory import Floats, open_lengths
from wellwright.optimize.blackbox import Vector

_TRIES = 512
_CELLS_LONG = 4  # where the middles of the bounds suggest no length


def with_start_paths(
    point: Vector,
    layout: DecisionLayout,
    decoder: Decoder,
    geometry: WellGeometry,
    drillable: DrillableCells,
) -> Vector:
    """One well after another, each clear of those before it. A given `start` is kept."""
    case, point = layout.case, point.copy()
    waiting = [number for number in layout.new.tolist() if layout.source[number, ENDS].max() >= 0]
    while waiting:
        number = waiting.pop(0)
        drilling = case.wells[number].drilling
        assert drilling
        plan = decoder.plans(point[None])
        plan[:, waiting, ROLE] = 0.0
        space = PathSpace(_held_at_starts(drilling), drillable, allowed(case, LENGTH))
        if not space.is_fixed:
            path = _start_path(space, plan, number, geometry, allowed(case, SPACING))
            sources = layout.source[number, ENDS]
            point[sources[sources >= 0]] = path.ravel()[sources >= 0]
    return layout.space.project(point[None])[0]


def _start_path(
    space: PathSpace, plan: Plans, number: int, geometry: WellGeometry, spacing: tuple[float, float]
) -> Floats:
    def gaps(paths: Floats) -> Floats:
        return geometry.gaps_around(plan, np.zeros(len(paths), dtype=int), number, paths)

    def spacing_shortfall(paths: Floats) -> Floats:
        found = gaps(paths)
        return np.nansum(np.abs(np.clip(found, *spacing) - found), axis=1) / space.cell_width

    middle = (space.low + space.high) / 2
    paths = np.concatenate([middle[None], space.aimed(_TRIES, np.random.default_rng(0))])
    paths = paths[space.allows(paths)]
    paths = paths[spacing_shortfall(paths) == 0]
    wanted = np.clip(float(open_lengths(middle)) or _CELLS_LONG * space.cell_width, *space.lengths)
    off_centre = np.linalg.norm((paths - middle).mean(axis=1) / space.extent, axis=1)
    room = np.fmin.reduce(gaps(paths), axis=1, initial=wanted) / wanted
    merit = (
        space.share_in_rock(paths) + room - off_centre - np.abs(open_lengths(paths) / wanted - 1)
    )
    merit[(paths == middle).all(axis=(1, 2)) & (room > 0)] = np.inf
    for path in paths[np.argsort(-merit, kind="stable")[:8]]:
        if all(space.connects(path)):
            return path
    shortfalls = (space.length_shortfall, space.lease_shortfall, space.dogleg_shortfall)
    return space.nearest_miss((*shortfalls, spacing_shortfall))[0]


def _held_at_starts(drilling: Drilling) -> Drilling:
    heel, toe = (
        tuple(v.start if isinstance(v, Range) and v.start is not None else v for v in end or ())
        for end in (drilling.heel, drilling.toe)
    )
    return drilling._replace(heel=heel, toe=toe)
