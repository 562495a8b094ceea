"""Features of a well pattern for the surrogate. They predict flows better than i and j do."""

from collections.abc import Sequence

import numpy as np

from wellwright.deck.grid import Grid
from wellwright.field.case import INJECTOR, PRODUCER
from wellwright.field.guide.connectivity import Connectivity
from wellwright.field.guide.editor import DecisionIndex, Floats, PlanEditor
from wellwright.field.guide.quality_map import QualityMap
from wellwright.field.plan import DRILL_DAY
from wellwright.optimize.blackbox import Indices, Mask, Points

LEAST_OPENING = 0.3  # a well still flows at the tight end of its range
DECK_OPENING = 0.5
HALF_SWEPT = 0.1  # the speed at which a block counts as that
MOST_REALIZATIONS = 12  # that stand for an ensemble


class Pattern:
    """The wells that some points place by cell index. Arrays are (plans, wells)."""

    def __init__(self, index: DecisionIndex, shape: tuple[int, ...], points: Points) -> None:
        editor, placed = PlanEditor(index, points), np.flatnonzero(index.layout.by_cells)
        self.roles = editor.roles[:, placed]
        self.delays = editor.plans[:, placed, DRILL_DAY] / index.layout.calendar.horizon
        self.openings = editor.levels()[:, placed, 0] + LEAST_OPENING
        columns = np.clip(editor.sites[:, placed, :2], 1, shape[:2]).astype(np.intp)
        self.i, self.j = i, j = columns[..., 0], columns[..., 1]
        self.gaps = np.hypot(i[:, :, None] - i[:, None], j[:, :, None] - j[:, None])
        self.gaps[:, np.arange(len(placed)), np.arange(len(placed))] = np.inf


class PatternFeatures:
    def __init__(
        self, index: DecisionIndex, quality_map: QualityMap, grids: Sequence[Grid]
    ) -> None:
        self._index, self._quality, self._grids = index, quality_map.values, grids
        self._connectivities: dict[int, Connectivity] = {}
        count = min(len(grids), MOST_REALIZATIONS)
        self._typical = np.arange(count) * len(grids) // count

    def overall(self, points: Points) -> Points:
        """The layout, and the flows: their mean over the realizations, and the worst of them."""
        pattern = Pattern(self._index, self._grids[0].shape, points)
        flows = np.array([self._flows(pattern, each) for each in self._typical.tolist()])
        worst = [flows[:, :4].min(axis=0), flows[:, 4:5].max(axis=0)] if len(flows) > 1 else []
        return np.vstack([*self._layout(pattern), flows.mean(axis=0), *worst]).T

    def by_realization(self, points: Points, realizations: Indices) -> Floats:
        """(points, features, realizations): the flows."""
        pattern = Pattern(self._index, self._grids[0].shape, points)
        return np.array([self._flows(pattern, each) for each in realizations.tolist()]).T

    def _layout(self, pattern: Pattern) -> list[Floats]:
        """For injectors, then producers: their number, rock, openings and distances."""
        roles, i, j = pattern.roles, pattern.i, pattern.j
        rock, far = self._quality[i, j], sum(self._grids[0].shape[:2])
        # Quality sums three logarithms, so a third of it is about that of a well's capacity.
        flow = np.exp((rock - self._quality.max()) / 3) * pattern.openings
        found = []
        for role in (INJECTOR, PRODUCER):
            its = roles == role
            to_like, to_unlike = (
                np.log1p(pattern.gaps.min(axis=2, where=others[:, None], initial=far))
                for others in (its, roles == -role)
            )
            found += [its.sum(axis=1), np.log((flow * its).sum(axis=1) + 1e-3)]
            found += [_mean(values, its) for values in (rock, to_like, to_unlike, i, j)]
            found.append(to_unlike.min(axis=1, where=its, initial=np.log1p(far)))
        return found

    def _flows(self, pattern: Pattern, realization: int) -> Floats:
        """(9, plans), as logarithms: production, injection, how evenly and how far the field is
        swept, and how near injectors are to producers for the rates that they have. Then, for
        each of the two, how few wells carry the flow, and how late they are drilled."""
        connectivity = self._connectivity(realization)
        rates, speeds = connectivity.flow(
            pattern.i - 1, pattern.j - 1, pattern.roles != 0, pattern.roles * pattern.openings
        )
        both = np.maximum([rates, -rates], 0.0) + 1e-4
        totals = both.sum(axis=2)
        produced, injected = shares = both / totals[..., None]
        near = (produced[:, :, None] * injected[:, None] / (pattern.gaps**2 + 1)).sum(axis=(1, 2))
        evenly = np.sqrt(speeds) @ connectivity.pore_shares / np.sqrt(totals.max(axis=0))
        swept = (speeds / (speeds + HALF_SWEPT)) @ connectivity.pore_shares
        few, late = (shares**2).sum(axis=2), (shares * pattern.delays).sum(axis=2)
        found = [totals, evenly + 0.03, swept + 1e-3, near + 1e-5, few, np.maximum(late, 0) + 0.1]
        return np.log(np.vstack(found))

    def _connectivity(self, realization: int) -> Connectivity:
        if realization not in self._connectivities:
            wells = [well for well in self._index.layout.case.deck_wells if well.cells]
            heads = np.array([well.head for well in wells], dtype=np.intp).reshape(-1, 2) - 1
            drawdowns = (DECK_OPENING + LEAST_OPENING) * np.array([well.role for well in wells])
            grid = self._grids[realization]
            self._connectivities[realization] = Connectivity(grid, heads, drawdowns)
        return self._connectivities[realization]


def _mean(values: Floats | Indices, among: Mask) -> Floats:
    """Where a plan has no such well, the mean of all its wells stands in."""
    weights = among + 1e-9
    return (values * weights).sum(axis=1) / weights.sum(axis=1)
