"""A race: new points are simulated one realization after another, for as long as they may win.

Each runs against its *rival*, the nearest point that has finished. What it gains on the rival where
both were simulated gives an estimate for the other realizations. A point that drops out keeps that
estimate, and ranks below some finished point, so the best points are never estimates.
"""

from collections.abc import Callable, Sequence

import numpy as np
from numpy.random import Generator

from wellwright.optimize.archive import violation
from wellwright.optimize.blackbox import Indices, Mask, Outcomes, Points, SearchGuide, Space, Vector
from wellwright.optimize.ensemble import Ensemble
from wellwright.optimize.gains import Duels, GainModel
from wellwright.optimize.statistic import Floats

Sampler = Callable[[Sequence[bytes], Points, Indices], Floats]
"""The outputs of points, with these keys, each on its own realization."""


PRICE, PRICE_WHERE_WELLS_MOVE = 3, 10
"""About the simulations that a point takes. Realizations disagree most on a well's place."""
LEAST_FINISH, FINISHES = 10, 60
"""A point finishes on all realizations if the budget buys so many of those, and else on fewer."""
RIVALS = 200
BLUR = 0.3
"""How far a point's values stray from its rival's, against their spread over the realizations."""
DRAWS = 32
OPTIMISM = 1.0
"""The standard errors that a point is given, in deciding whether it goes on."""


class Race:
    def __init__(
        self, ensemble: Ensemble, space: Space, guide: SearchGuide, sample: Sampler, rng: Generator
    ) -> None:
        self._features = guide.features_by_realization
        self._gains = GainModel(ensemble.weights)
        self.price = min(PRICE_WHERE_WELLS_MOVE if self._features else PRICE, ensemble.size)
        self._ensemble, self._sample, self._rng = ensemble, sample, rng
        self._unit = np.where(space.integer, 1.0, 0.35) / np.where(space.free, space.span, np.inf)
        self._panel = np.zeros(ensemble.size, dtype=bool)
        """The realizations on which a point finishes."""
        self._x = np.empty((0, space.size))
        self._tables = np.empty((0, ensemble.outputs, ensemble.size))
        self._scores = np.empty((0, len(ensemble.objectives) + 1))
        self._urgency = np.empty((0, ensemble.size))

    def run(self, keys: Sequence[bytes], points: Points, budget: int) -> tuple[Outcomes, Vector]:
        """With the first objective's standard errors. `budget` is the search's, in simulations."""
        tables = np.full((len(points), *self._tables.shape[1:]), np.nan)
        waiting, errors = list(range(len(points))), np.zeros(tables.shape)
        while waiting and not len(self._x):
            first = waiting.pop(0)
            tables[first] = self._run_alone(keys[first], points[first], budget)
        if waiting:
            heat = [keys[n] for n in waiting], points[waiting]
            tables[waiting], errors[waiting] = self._run_heat(*heat)
        low, high = (self._ensemble.outcomes(tables + each).f[:, 0] for each in (-errors, errors))
        spread = np.subtract(high, low, out=np.zeros(len(points)), where=high < np.inf)
        return self._ensemble.outcomes(tables), spread / 2

    def _run_alone(self, key: bytes, point: Points, budget: int) -> Floats:
        """The first point shows each realization's offset, and so which are worth finishing on."""
        ensemble = self._ensemble
        finish = min(max(budget // FINISHES, LEAST_FINISH), max(budget // 8, 1))
        order = np.argsort(self._rng.exponential(size=ensemble.size) / ensemble.weights)
        seen = order[: max(budget // 4 if ensemble.has_tails else 0, finish)]
        outputs = self._sample([key] * len(seen), np.tile(point, (len(seen), 1)), seen)
        table = np.tile(outputs.mean(axis=0)[:, None], ensemble.size)
        table[:, seen] = outputs.T
        if np.isfinite(table).all():
            by_value = seen[np.argsort(table[0, seen], kind="stable")]
            strata = by_value[((np.arange(finish) + 0.5) * len(seen) / finish).astype(np.intp)]
            urgent = seen[np.argsort(-self._urgency_of(table)[seen], kind="stable")]
            chosen = [
                *urgent[: finish // 2 if ensemble.has_tails else 0],
                *self._rng.permutation(strata),
            ]
            self._panel[[*dict.fromkeys(chosen)][:finish]] = True
            self._finish(point[None], table[None])
        return table

    def _run_heat(self, keys: Sequence[bytes], points: Points) -> tuple[Floats, Floats]:
        """Tables and their errors. Each round doubles the realizations of the points left."""
        here, there = points * self._unit, self._x * self._unit
        rivals = np.argmin((there**2).sum(axis=1) - 2 * here @ there.T, axis=1)
        theirs, to_beat = self._tables[rivals], self._scores[rivals]
        # All share one lot, so that they meet on the same realizations unless some are urgent.
        urgency = self._urgency[rivals] * self._rng.uniform(0.5, 1.0, self._ensemble.size)
        order = np.argsort(np.where(self._panel, -urgency, np.inf), axis=1, kind="stable")
        tables, seen = theirs.copy(), np.zeros(order.shape, dtype=bool)
        errors, changes = np.zeros(tables.shape), self._changes(points, self._x[rivals])
        distances = np.linalg.norm(here - there[rivals], axis=1) + 1e-12

        def duels(rows: Indices | Mask) -> Duels:
            return Duels(tables - theirs, changes, seen, distances).only(rows)

        live, done, finish = np.arange(len(points)), 0, int(self._panel.sum())
        while len(live) and done < finish:
            upto = min(max(2 * done, self._gains.fewest), finish)
            rows, realizations = np.repeat(live, upto - done), order[live, done:upto].ravel()
            found = self._sample([keys[row] for row in rows.tolist()], points[rows], realizations)
            tables[rows, :, realizations], seen[rows, realizations] = found, True
            live, done = live[np.isfinite(tables[live]).all(axis=(1, 2))], upto
            gains, errors[live] = self._gains.estimates(duels(live), finish)
            tables[live] = np.where(seen[live, None], tables[live], theirs[live] + gains)
            if done < finish:
                hoped = tables[live] - OPTIMISM * errors[live]
                live = live[self._go_on(hoped, to_beat[live])]
        self._gains.learn(duels(np.isfinite(tables).all(axis=(1, 2))))
        self._finish(points[live], tables[live])
        return tables, errors

    def _changes(self, points: Points, rivals: Points) -> Floats:
        """(points, features, realizations): how the guide's features differ from the rival's."""
        if not self._features:
            return np.zeros((len(points), 0, self._ensemble.size))
        panel = np.flatnonzero(self._panel)
        known = self._features(points, panel) - self._features(rivals, panel)
        changes = np.repeat(known.mean(axis=2, keepdims=True), self._ensemble.size, axis=2)
        changes[:, :, panel] = known
        return changes

    def _go_on(self, tables: Floats, to_beat: Floats) -> Mask:
        """Those that would lead, and the better half of those that beat their rivals."""
        scores = self._scores_of(tables)
        ahead = (self._scores <= scores[:, None]).all(axis=2).sum(axis=1)
        hopeful = ~(to_beat <= scores).all(axis=1)
        ranks = np.argsort(np.lexsort((scores[:, 0], ahead, ~hopeful)))
        leads = (ahead == 0) & (scores[:, -1] <= self._scores[:, -1].min())
        return leads | (hopeful & (ranks < len(ranks) / 2))

    def _scores_of(self, tables: Floats) -> Floats:
        f, c, _ = self._ensemble.outcomes(tables)
        return np.column_stack([f, violation(c)])

    def _urgency_of(self, table: Floats) -> Floats:
        table = table[: self._ensemble.first_piece]
        noise = self._rng.standard_normal((DRAWS, *table.shape))
        draws = table + BLUR * table.std(axis=1, keepdims=True) * noise
        return self._ensemble.influence(draws) + 1e-3 / self._ensemble.size

    def _finish(self, points: Points, tables: Floats) -> None:
        if not len(points):
            return
        x = np.vstack([self._x, points])
        scores = np.vstack([self._scores, self._scores_of(tables)])
        urgency = np.vstack([self._urgency, *map(self._urgency_of, tables)])
        ahead = (scores <= scores[:, None]).all(axis=2).sum(axis=1)
        kept = np.lexsort((-np.arange(len(x)), ahead))[:RIVALS]
        self._x, self._scores, self._urgency = x[kept], scores[kept], urgency[kept]
        self._tables = np.concatenate([self._tables, tables])[kept]
