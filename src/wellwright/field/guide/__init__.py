"""What an engineer knows about plans, in the form in which a search can use it."""

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np

from wellwright.field.case import INJECTOR
from wellwright.field.decisions import DecisionLayout
from wellwright.field.decoder import Decoder
from wellwright.field.drillable import DrillableCells
from wellwright.field.geometry import WellGeometry
from wellwright.field.guide.editor import DecisionIndex
from wellwright.field.guide.features import PatternFeatures
from wellwright.field.guide.moves import moved, starts
from wellwright.field.guide.oil_map import OilMap
from wellwright.field.guide.operations import idle_while_shut
from wellwright.field.guide.order import timing
from wellwright.field.guide.paths import PathGuide
from wellwright.field.guide.quality_map import QualityMap
from wellwright.field.guide.repair import Repair
from wellwright.field.plan import DRILL_DAY, DRILL_INTERVAL, ROLE, SHUT_AT
from wellwright.optimize.blackbox import Indices, Mask, Part, Points, SearchGuide, Vector


def field_guide(
    layout: DecisionLayout,
    decoder: Decoder,
    geometry: WellGeometry,
    drillable: DrillableCells,
    start: Vector,
    oil_saturation: Vector | None,
    realizations: list[int],
) -> SearchGuide:
    index = DecisionIndex(layout, decoder)
    grids = [drillable.grids[number] for number in realizations]
    quality_map = QualityMap(layout, drillable, grids, decoder.plans(start[None])[0])
    pattern = PatternFeatures(index, quality_map, grids) if index.movable.any() else None
    kinds: list[Callable[[Points], Points]] = [pattern.overall] if pattern else []
    kinds += [partial(timing, index)] * bool(len(index.on_a_rig))
    guide = SearchGuide(
        parts=_parts(layout),
        starts=partial(starts, index, quality_map),
        repair=Repair(index, quality_map, geometry, drillable).repaired,
        moves=partial(moved, index, quality_map),
        in_use=partial(_in_use, layout, decoder),
        features=partial(_side_by_side, kinds) if kinds else None,
        features_by_realization=pattern.by_realization if pattern else None,
        series=_series(layout),
    )
    if layout.by_cells[layout.new].all():
        return guide
    oil = OilMap(drillable, realizations, oil_saturation)
    return PathGuide(guide, index, geometry, drillable, oil).guide


def _series(layout: DecisionLayout) -> tuple[Indices, ...]:
    """Labels that differ only in their period, as P1.bhp[1] and P1.bhp[2]."""
    controls = np.array([decision.label.rpartition("[")[0] for decision in layout.decisions], str)
    return tuple(np.flatnonzero(controls == each) for each in dict.fromkeys(controls) if each)


def _side_by_side(kinds: Sequence[Callable[[Points], Points]], points: Points) -> Points:
    return np.hstack([kind(points) for kind in kinds])


def _parts(layout: DecisionLayout) -> tuple[Part, ...]:
    """New wells of one group are interchangeable, unless they are drilled one after another."""
    parts = []
    for number, well in enumerate(layout.case.wells):
        decisions = np.flatnonzero((layout.wells == number) & ~_shared(layout))
        alike = well.drilling is not None and not well.drilling.drill_interval
        alike &= not (well.rig_time and well.rig_time.order)
        if len(decisions):
            parts.append(Part(decisions, ("group", well.group) if alike else ("well", well.name)))
    return tuple(parts)


def _shared(layout: DecisionLayout) -> Mask:
    timing = layout.source[:, [DRILL_DAY, DRILL_INTERVAL]]
    return np.bincount(timing[timing >= 0], minlength=layout.space.size) > 1


def _in_use(layout: DecisionLayout, decoder: Decoder, point: Vector) -> Mask:
    role = decoder.plans(point[None])[0, layout.wells, ROLE]
    # A well that is asked for, but comes too late, is drilled in another order.
    asked = np.append(point, 1.0)[layout.source[layout.wells, ROLE]] != 0
    idle = ((role == 0) & ~asked) | ((role == INJECTOR) & (layout.columns == SHUT_AT))
    idle |= idle_while_shut(layout, point)
    return ~idle | (layout.columns == ROLE) | _shared(layout)
