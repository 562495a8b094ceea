"""A case as a plain function of vectors, for people who bring their own optimizer."""

from collections.abc import Iterable
from datetime import timedelta
from operator import index
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike, NDArray

from wellwright.case.loaded import LoadedCase
from wellwright.case.mapping import CaseSource, load_source
from wellwright.errors import RunError
from wellwright.field.problem import FieldProblem
from wellwright.folder.summarize import summarize_plan
from wellwright.optimize.blackbox import ACCURATE, CHEAP, Points
from wellwright.study.study import simulate_plans
from wellwright.workers.box import FieldBox
from wellwright.workers.engines import choose_engines
from wellwright.workers.workers import Workers

if TYPE_CHECKING:
    from pandas import DataFrame

# An optimizer that scales its points to the bounds may pass them by a rounding error.
ROUND_OFF = 1e-9


class Case:
    """The decisions of a case, and their evaluation. `wellwright.load` makes one."""

    def __init__(self, loaded: LoadedCase, engine: str | None, workers: int | None) -> None:
        self._loaded, self._problem = loaded, loaded.problem
        wish, throttled = engine or loaded.engine, bool(loaded.case.facilities)
        self._engines = choose_engines(loaded.decks, wish, throttled=throttled).engines
        self._worker_count = workers

    @property
    def bounds(self) -> NDArray[np.float64]:
        """The min and max of each decision, of shape (n, 2)."""
        return np.c_[self._problem.space.lower, self._problem.space.upper]

    @property
    def integrality(self) -> NDArray[np.bool_]:
        """Whether each decision takes whole values."""
        return self._problem.space.integer.copy()

    @property
    def labels(self) -> tuple[str, ...]:
        """What each decision is, such as `P1.i` or `P1.bhp[2]`."""
        return self._problem.labels

    @property
    def start(self) -> NDArray[np.float64]:
        """The decisions of the start plan."""
        return self._problem.starts[0].copy()

    def evaluate(
        self,
        points: ArrayLike,
        accurate: bool = False,
        *,
        realizations: Iterable[int] | None = None,
    ) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
        """Simulate a plan for each row of `points`, on all cores. Integer decisions are rounded.

        Returns `f`, the negated objective, of shape (m,), or (m, k) for k objectives; and `c`,
        with a column for each bound in the case's order, feasible at or below zero. A plan that was
        rejected or failed has `f = inf`, and `c` is 0 but for its spacing, count and length.

        With `realizations`, counted from 0, only those are simulated, and both are over those.
        """
        problem, mode = self._on(realizations), ACCURATE if accurate else CHEAP
        rows = self._checked(points)
        f = np.full((len(rows), problem.objectives), np.inf)
        c = problem.geometric_violations(rows, mode)
        passed = (c <= 0).all(axis=1)
        with Workers(self._engines, self._worker_count) as workers:
            outcomes = FieldBox(problem, workers).evaluate(rows[passed], mode)
        f[passed], c[passed] = outcomes.f, outcomes.c
        return (f[:, 0] if problem.objectives == 1 else f), c

    def simulate(self, point: ArrayLike) -> "DataFrame":
        """The rates of one plan on every realization, accurately, as `Result.rates` gives them.

        A plan that breaks a limit is simulated all the same. Raises RunError if it fails.
        """
        from wellwright.folder.rates_table import rates_table

        loaded, rows = self._loaded, self._checked(point)
        if len(rows) != 1:
            raise ValueError(f"point has {len(rows)} rows. Give the numbers of one plan.")
        plan = self._problem.plan(rows[0])
        with Workers(self._engines, self._worker_count) as workers:
            (answers,) = simulate_plans(loaded, workers, [plan])
        summary, flows = summarize_plan(loaded, plan, answers)
        if not flows:
            raise RunError(f"The plan failed. {summary.problem}")
        begins = loaded.decks[0].start + timedelta(loaded.case.start_day)
        return rates_table(flows, loaded.realizations, begins)

    def _on(self, realizations: Iterable[int] | None) -> FieldProblem:
        if realizations is None:
            return self._problem
        count = self._problem.cost
        wanted = f"Give a list of whole numbers from 0 to {count - 1}, each at most once."
        try:
            given = list(realizations)
            places = [index(place) for place in given if not isinstance(place, bool)]
        except TypeError:
            raise ValueError(f"realizations is {realizations!r}. {wanted}") from None
        if not given or len(set(places) & set(range(count))) < len(given):
            raise ValueError(f"realizations is {places or given}. {wanted}")
        return self._problem.on(places)

    def _checked(self, points: ArrayLike) -> Points:
        space = self._problem.space
        wanted = f"Give a row of {space.size} numbers for each plan."
        try:
            rows = np.array(points, dtype=float)
        except (TypeError, ValueError) as error:
            raise ValueError(f"points is not a table of numbers. {wanted}") from error
        if rows.shape in ((space.size,), (0,)):
            rows = rows.reshape(int(rows.shape == (space.size,)), space.size)
        if rows.ndim != 2 or rows.shape[1] != space.size:
            raise ValueError(f"points has the shape {rows.shape}. {wanted}")
        slack = np.where(space.integer, 0.5, ROUND_OFF * np.abs(self.bounds).max(axis=1))
        outside = ~((rows >= space.lower - slack) & (rows <= space.upper + slack))
        for row, column in np.argwhere(outside)[:1]:
            raise ValueError(
                f"points[{row}, {column}] is {rows[row, column]:g}, but {self.labels[column]} "
                f"takes {space.lower[column]:g} to {space.upper[column]:g}. Keep it within bounds."
            )
        return space.project(rows)


def load(path: CaseSource, *, engine: str | None = None, workers: int | None = None) -> Case:
    """Read a case, as a file or a mapping, and its decks. Raises InputError with every problem.

    `engine` overrides the case's. `workers` limits the cores that `Case.evaluate` uses.
    """
    return Case(load_source(path), engine, workers)
