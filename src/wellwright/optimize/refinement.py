"""The final refinement: from the cheap points of a search to accurate ones within the limits.

An optimum sits on several limits, so the best cheap point usually breaks one when it is evaluated
accurately. But the error is smooth. Measured at a few points, it corrects their neighbours, and a
local model of the cheap points gives the short step back inside.
"""

import numpy as np
from numpy.typing import NDArray

from wellwright.optimize.archive import violation
from wellwright.optimize.blackbox import ACCURATE, CHEAP, Indices, Points, Vector
from wellwright.optimize.dominance import nondominated, spread
from wellwright.optimize.driver import Driver

MARGINS = (2e-4, 0.04, 0.002, 0.02, 0.006, 0.012, 0.1, 0.0)
"""Slack to ask of the limits. Small and large alternate, so that a few already hold both."""
SHORTLIST = 64
ROUNDS = 4
RADIUS = 0.05
"""The scale of a step back inside the limits, as a share of each range."""


def reserve(points: int, objectives: int, constrained: bool) -> int:
    """The points of a budget to keep for the final refinement."""
    if objectives > 1:
        return int(np.clip(points // 12, 16, 256))
    return int(np.clip(points // 40, 12, 64) if constrained else np.clip(points // 100, 2, 16))


def ensemble_reserve(points: int, objectives: int, constrained: bool) -> int:
    """As `reserve`, where the budget counts in points on every realization but buys many more.

    With one objective and no limit to confirm, a small budget keeps nothing.
    """
    if objectives > 1:
        wanted = max(points // 4, 2)
    else:
        wanted = round(points**0.5) if constrained else points // 100
    return min(wanted, points // 2, reserve(points, objectives, constrained))


class FinalRefinement:
    def __init__(self, driver: Driver) -> None:
        self.driver = driver
        self.space = driver.box.space
        self.cheap, self.accurate = driver.archive(CHEAP), driver.archive(ACCURATE)
        self.unit = 1 / np.where(self.space.free, self.space.span, np.inf)
        self.accurate_row_of: dict[int, int] = {}
        """The accurate row of each cheap row that has one."""
        self.restored: set[int] = set()

    def run(self) -> None:
        """Spend what is left of the budget, or less once nothing promises to be better."""
        if self.cheap.best() is None:
            return
        shortlist = self._shortlist()
        size = max(self.driver.remaining // ROUNDS, 1 if self.driver.race else 2)
        if self.driver.box.objectives > 1:
            while self.driver.remaining > 0 and self._confirm_front(shortlist, size):
                if not len(self.accurate.front()) and self.driver.remaining <= 2 * size:
                    break
            if len(self.accurate.front()):
                return
        while self.driver.remaining > 0 and self._confirm_best(shortlist, size):
            pass

    def _shortlist(self) -> Indices:
        """The rows that would be best if the limits were a little tighter or looser."""
        rows = self.cheap.succeeded()
        f, h, c = self.cheap.f[rows], self.cheap.h[rows], self.cheap.c[rows]
        lists = [np.lexsort((f[:, 0], h))[:SHORTLIST]]
        for margin in (*MARGINS, -0.005, -0.02):
            inside = np.flatnonzero(self._inside(c, margin))
            lists.append(inside[np.argsort(f[inside, 0], kind="stable")[:SHORTLIST]])
            lists.append(inside[nondominated(f[inside])])
        return rows[np.unique(np.concatenate(lists))]

    def _inside(self, c: NDArray[np.float64], margin: float) -> NDArray[np.bool_]:
        # A limit that is exactly met is a count or a distance, which has no error to allow for.
        return ((c <= -margin) | (c == 0)).all(axis=1)

    def _corrected(self, rows: Indices) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
        """Cheap objectives and limits, plus the error at the nearest point where it is known."""
        f, c = self.cheap.f[rows], self.cheap.c[rows]
        pairs = [pair for pair in self.accurate_row_of.items() if self.accurate.h[pair[1]] < np.inf]
        if not pairs:
            return f, c
        cheap, accurate = np.array(pairs).T
        here, there = self.cheap.x[rows] * self.unit, self.cheap.x[cheap] * self.unit
        nearest = np.argmin((there**2).sum(axis=1) - 2 * here @ there.T, axis=1)
        cheap, accurate = cheap[nearest], accurate[nearest]
        return (
            f + (self.accurate.f[accurate] - self.cheap.f[cheap]),
            c + (self.accurate.c[accurate] - self.cheap.c[cheap]),
        )

    def _untried(self, shortlist: Indices) -> Indices:
        return shortlist[~np.isin(shortlist, [*self.accurate_row_of])]

    def _evaluate(self, rows: Indices, others: Points | None = None) -> None:
        points = self.cheap.x[rows] if others is None else np.vstack([self.cheap.x[rows], others])
        found, _ = self.driver.evaluate(points, ACCURATE, most=self.driver.remaining)
        pairs = zip(rows.tolist(), found.tolist(), strict=False)
        self.accurate_row_of.update(pair for pair in pairs if pair[1] >= 0)

    def _confirm_front(self, shortlist: Indices, size: int) -> bool:
        """One batch of the rows that promise to join the accurate front, evenly spread."""
        rows = self._untried(shortlist)
        f, c = self._corrected(rows)
        inside = self._inside(c, MARGINS[0])
        rows = rows[inside]
        values = np.vstack([f[inside], self.accurate.f[self.accurate.front()]])
        front = nondominated(values)
        order = front[spread(values[front], size + len(values) - len(rows))]
        chosen = rows[order[order < len(rows)][:size]]
        self._evaluate(chosen)
        return len(chosen) > 0

    def _confirm_best(self, shortlist: Indices, size: int) -> bool:
        """One batch of rows and of restored points that promise to beat the accurate best."""
        best = self.accurate.best()
        to_beat = (np.inf, np.inf)
        if best is not None:
            to_beat = (self.accurate.h[best], self.accurate.f[best, 0])
        rows = self._candidates(self._untried(shortlist), to_beat)
        # A batch takes as long when it is half empty.
        size = min(size, self.driver.remaining)
        restored = self._restored(to_beat, max((size + 1) // 2, size - len(rows)))
        rows = rows[: size - len(restored)]
        self._evaluate(rows, restored)
        return len(rows) + len(restored) > 0

    def _candidates(self, rows: Indices, to_beat: tuple[float, float]) -> Indices:
        """The best row, then the best at each margin, then the runners-up."""
        f, c = self._corrected(rows)
        h = violation(c)
        order = np.lexsort((f[:, 0], h))
        order = order[[(h[index], f[index, 0]) < to_beat for index in order]]
        ladder = [order[self._inside(c[order], margin)][:1] for margin in MARGINS]
        chosen = np.concatenate([order[:1], *ladder, order])
        return rows[[*dict.fromkeys(chosen.tolist())]]

    def _restored(self, to_beat: tuple[float, float], count: int) -> Points:
        """Steps back inside the limits, from the least infeasible accurate point worth saving."""
        moving = self.space.free & ~self.space.integer
        accurate = self.accurate
        worth = (accurate.h > 0) & (accurate.h < np.inf)
        if to_beat[0] == 0:
            worth &= accurate.f[:, 0] < to_beat[1]
        worth[[*self.restored]] = False
        if not (worth.any() and moving.any()):
            return np.empty((0, self.space.size))
        row = int(np.argmin(np.where(worth, accurate.h, np.inf)))
        self.restored.add(row)
        between = self._crossing(row)
        steps = self._steps_inside(accurate.x[row], accurate.pieces[row], count - len(between))
        return np.vstack([between, steps])

    def _crossing(self, outside: int) -> Points:
        """Where the line from the best feasible point meets the limits, if their integers agree."""
        x, limits, best = self.accurate.x, self.accurate.pieces, self.accurate.best()
        broken = limits[outside] > 0
        if best is None or self.accurate.h[best] > 0:
            return x[:0]
        if (x[best] != x[outside])[self.space.integer].any() or not broken.any():
            return x[:0]
        slack = np.maximum(-limits[best, broken], 0.0)
        share = 0.95 * (slack / (slack + limits[outside, broken])).min()
        return self.space.project(x[[best]] + share * (x[outside] - x[best]))

    def _steps_inside(self, x: Vector, limits: Vector, count: int) -> Points:
        # SciPy's optimizers take long to import, and most refinements do without them.
        from wellwright.optimize.local_model import LocalModel, one_thread, shortest_step

        space, rows = self.space, self.cheap.succeeded()
        moving = space.free & ~space.integer
        scale = RADIUS * space.span[moving]
        distances = (((self.cheap.x[rows] - x) * self.unit) ** 2).sum(axis=1)
        order = np.argsort(distances, kind="stable")
        # A converged search leaves a crowd at the point, too close to show the slopes.
        around = order[1:][distances[order[1:]] > (RADIUS / 10) ** 2]
        near = rows[np.append(order[0], around[: 6 * space.size + 20])]
        offsets = (self.cheap.x[near] - self.cheap.x[near[0]]) * self.unit / RADIUS
        # A change of an integer may be a jump, which says little about the slopes.
        noise = 1e-4 + (offsets[:, space.integer] != 0).sum(axis=1)
        low, high = (space.lower - x)[moving] / scale, (space.upper - x)[moving] / scale
        # The model's error grows with the step, and so must the margin.
        margins = 1e-5 + limits.max(initial=0.0) * np.geomspace(0.003, 2, count + 2)[1:-1]
        points = np.tile(x, (count, 1))
        with one_thread():
            values = self.cheap.pieces[near]
            slopes = LocalModel(offsets, values, values[0], 0.15, noise).slopes[moving]
            for point, margin in zip(points, margins, strict=True):
                excess = np.where(limits == 0, 0.0, limits + margin)
                point[moving] += scale * shortest_step(slopes, excess, low, high)
        return space.project(points)
