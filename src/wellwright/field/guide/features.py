"""Features of a well pattern for the surrogate. They predict flows better than i and j do."""

import numpy as np

from wellwright.field.case import INJECTOR, PRODUCER
from wellwright.field.guide.editor import DecisionIndex, Floats, PlanEditor
from wellwright.field.guide.quality_map import QualityMap
from wellwright.optimize.blackbox import Indices, Mask, Points

LEAST_OPENING = 0.3  # a well still flows at the tight end of its range


def features(index: DecisionIndex, quality_map: QualityMap, points: Points) -> Points:
    """For injectors, then producers: their number, rock, openings and distances."""
    editor = PlanEditor(index, points)
    movable = np.flatnonzero(index.movable)
    roles, levels = editor.roles[:, movable], editor.levels()[:, movable, 0]
    last = np.array(quality_map.values.shape) - 1
    columns = np.clip(editor.sites[:, movable, :2], 1, last).astype(np.intp)
    i, j = columns[..., 0], columns[..., 1]
    rock = quality_map.values[i, j]
    gaps = np.hypot(i[:, :, None] - i[:, None], j[:, :, None] - j[:, None])
    gaps[:, np.arange(len(movable)), np.arange(len(movable))] = np.inf
    far = last.sum()
    # Quality sums three logarithms, so a third of it is about that of a well's capacity.
    flow = np.exp((rock - quality_map.values.max()) / 3) * (levels + LEAST_OPENING)
    found = []
    for role in (INJECTOR, PRODUCER):
        its = roles == role
        to_like, to_unlike = (
            np.log1p(gaps.min(axis=2, where=others[:, None], initial=far))
            for others in (its, roles == -role)
        )
        found += [its.sum(axis=1), np.log((flow * its).sum(axis=1) + 1e-3)]
        found += [_mean(values, its) for values in (rock, to_like, to_unlike, i, j)]
        found.append(to_unlike.min(axis=1, where=its, initial=np.log1p(far)))
    return np.column_stack(found)


def _mean(values: Floats | Indices, among: Mask) -> Floats:
    """Where a plan has no such well, the mean of all its wells stands in."""
    weights = among + 1e-9
    return (values * weights).sum(axis=1) / weights.sum(axis=1)
