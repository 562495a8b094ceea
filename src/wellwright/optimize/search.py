"""Runs a method by name through each of its budgets, and ends each with the final refinement."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import fields
from functools import partial
from itertools import accumulate
from time import monotonic
from typing import Any

import numpy as np

from wellwright.errors import Fault, InputError
from wellwright.optimize.archive import Archive
from wellwright.optimize.blackbox import ACCURATE, CHEAP, BlackBox, Points
from wellwright.optimize.dominance import compromise, nondominated
from wellwright.optimize.driver import Driver, SearchStopped
from wellwright.optimize.ensemble import Ensemble, EnsembleBox
from wellwright.optimize.published import exhaustive
from wellwright.optimize.published.branch_and_bound import branch_and_bound
from wellwright.optimize.published.fronts import bipsomads, weighted
from wellwright.optimize.published.inner import InnerMethod
from wellwright.optimize.published.mads import mads
from wellwright.optimize.published.pso import pso, pso_mads
from wellwright.optimize.published.sequential import sequential
from wellwright.optimize.race import Race
from wellwright.optimize.refinement import FinalRefinement, ensemble_reserve, reserve
from wellwright.optimize.result import Evaluation, Progress, SearchResult
from wellwright.optimize.settings import setting_faults, with_defaults
from wellwright.optimize.subproblem import Solver, Subproblem, solve
from wellwright.optimize.working_bounds import WorkingBounds

FEWEST_CHEAP_POINTS = 100
"""A smaller budget cannot spare points to confirm others, and is spent on accurate ones."""
RESIZED = "resized"


class Search:
    """One search. What it asks of the box depends only on the seed, the budgets and the answers.

    `budgets` are the totals, in simulations, that the run has been given so far, in order. The
    search ends on accurate points within each, then goes on to the next. With `narrows`, it works
    within `WorkingBounds`.
    """

    def __init__(
        self,
        box: BlackBox,
        method: str = "auto",
        settings: Mapping[str, object] | None = None,
        *,
        budgets: Sequence[int],
        seed: int = 1,
        minutes: float | None = None,
        on_batch: Callable[[Progress], None] | None = None,
        narrows: bool = False,
    ) -> None:
        _check(box, method, settings or {}, max(budgets))
        self._box, self._method, self._minutes = box, method, minutes
        self._best_of: exhaustive.BestByCombination = {}
        self._solver = _solver(method, with_defaults(method, settings or {}), self._best_of)
        self._rng = np.random.default_rng(seed)
        self._driver = driver = Driver(box, self._go_on_to_next_budget, self._after_batch)
        self._ensemble = _to_sample(box, method)
        if self._ensemble:
            lots = np.random.default_rng([seed, box.cost])
            driver.race = Race(self._ensemble, box.space, box.guide, driver.sample, lots)
        unit = 1 if self._ensemble else box.cost
        rising = accumulate((budget - budget % unit for budget in budgets), max)
        self._budgets = [budget for budget in dict.fromkeys(rising) if budget >= box.cost]
        self._on_batch = on_batch
        patience = self._budgets[0] // box.cost // 10
        self._bounds = WorkingBounds(box.space, box.starts, patience) if narrows else None
        self._mode = self._mode_for(self._budgets[0])
        self._stop_reason = "interrupted"

    @property
    def estimates(self) -> bool:
        """Whether it simulates points on only some realizations."""
        return self._ensemble is not None

    def run(self) -> SearchResult:
        """Search to the end. Exceptions from the box or from `on_batch` pass through."""
        if self._minutes is not None:
            self._driver.deadline = monotonic() + 60 * self._minutes
        while True:
            reason = self._run_method()
            while reason == RESIZED or (self._driver.remaining > 0 and self._resize(at_once=True)):
                reason = self._run_method()
            self._refine()
            if reason == "minutes" or len(self._budgets) == 1:
                self._stop_reason = reason
                return self.result()
            self._budgets.pop(0)

    def result(self) -> SearchResult:
        """The best so far. Also for use from `on_batch`, or after `run` was interrupted."""
        driver = self._driver
        searched, reported = driver.archive(self._mode), driver.archive(ACCURATE)
        unconfirmed = self.estimates and reported.best() is None
        if (unconfirmed or self._stop_reason == "interrupted") and searched.best() is not None:
            reported = searched
        front = reported.front() if self._box.objectives > 1 else np.empty(0, dtype=np.intp)
        best = front[compromise(reported.f[front])] if len(front) else reported.best()
        # A slice spares a long run a copy of its archive.
        succeeded = searched.succeeded() if searched.failures else slice(None)
        return SearchResult(
            best=None if best is None else reported.evaluation(best),
            closest_rejected=driver.closest_rejected[1],
            front=tuple(map(reported.evaluation, front)),
            filter=_final_filter(searched),
            ranking=exhaustive.ranking(self._best_of),
            history=tuple(driver.history),
            x=searched.x[succeeded],
            f=searched.f[succeeded],
            c=searched.c[succeeded],
            pieces=searched.pieces[succeeded],
            simulations=driver.simulations,
            batches=len(driver.history),
            failures=driver.failures,
            rejections=driver.rejections,
            stop_reason=self._stop_reason,
            estimated=self.estimates,
        )

    def _run_method(self) -> str:
        """Run the method, from the best point so far if an earlier budget left one."""
        starts = self._starts()
        self._mode = self._mode_for(self._budgets[0])
        problem = Subproblem(self._driver, (self._bounds or self._box).space, self._mode)
        try:
            self._set_budget()
            if self._ensemble:
                reason = solve(self._solver, problem, starts, self._rng)
                self._driver.settle()
                return reason
            self._driver.evaluate(starts, self._mode)
            # The starts have shown whether there are limits to keep a reserve for.
            self._set_budget()
            return solve(self._solver, problem, starts, self._rng)
        except SearchStopped as stop:
            return str(stop)

    def _after_batch(self, progress: Progress) -> None:
        if self._on_batch:
            self._on_batch(progress)
        if self._resize():
            raise SearchStopped(RESIZED)

    def _resize(self, at_once: bool = False) -> bool:
        archive = self._driver.archive(self._mode)
        return self._bounds is not None and self._bounds.resize(archive, at_once)

    def _starts(self) -> Points:
        archive = self._driver.archive(self._mode)
        if (best := archive.best()) is not None:
            return archive.x[[best]]
        return self._box.space.project(np.atleast_2d(self._box.starts))

    def _mode_for(self, budget: int) -> str:
        if self._ensemble:
            return CHEAP
        # Exhaustive reports a figure for every combination, and reported figures are accurate.
        cheap = self._box.approximate and self._method != "exhaustive"
        return CHEAP if cheap and budget // self._box.cost >= FEWEST_CHEAP_POINTS else ACCURATE

    def _reserve(self) -> int:
        """In simulations."""
        cost, objectives = self._box.cost, self._box.objectives
        points = self._budgets[0] // cost
        if self._mode == ACCURATE:
            return 0
        if self._ensemble:
            return cost * ensemble_reserve(points, objectives, bool(self._ensemble.limit_of_piece))
        archive = self._driver.archive(CHEAP)
        constrained = archive.size == archive.failures or archive.c.shape[1] > 0
        return cost * reserve(points, objectives, constrained)

    def _set_budget(self) -> None:
        self._driver.allowed = self._budgets[0] - self._reserve()
        self._driver.price = self._driver.race.price if self._driver.race else self._box.cost

    def _refine(self) -> None:
        """Confirm the best cheap points, within the present budget and whatever the time."""
        driver = self._driver
        if self._mode == CHEAP:
            deadline, driver.deadline = driver.deadline, np.inf
            driver.allowed = min(self._budgets[0], driver.simulations + self._reserve())
            driver.price = self._box.cost
            FinalRefinement(driver).run()
            driver.deadline = deadline

    def _go_on_to_next_budget(self) -> None:
        """End the present budget under a method that is still running, and that never notices."""
        if len(self._budgets) == 1 or self._mode_for(self._budgets[1]) != self._mode:
            raise SearchStopped("budget")
        self._refine()
        self._budgets.pop(0)
        self._set_budget()


def _to_sample(box: BlackBox, method: str) -> Ensemble | None:
    """The box's ensemble, if points are to be simulated on only some of its realizations."""
    if method == "auto" and box.cost > 1 and box.space.free.any() and isinstance(box, EnsembleBox):
        return box.ensemble
    return None


def _check(box: BlackBox, method: str, settings: Mapping[str, object], budget: int) -> None:
    messages = [
        message if key == "method" else f"{key}: {message}"
        for key, message in setting_faults(method, settings, box.objectives)
    ]
    if budget < box.cost:
        messages.append(f"A budget of {budget} is too small: one point takes {box.cost}. Raise it.")
    count = exhaustive.combination_count(box.space)
    if method == "exhaustive" and count > exhaustive.MOST_COMBINATIONS:
        messages.append(
            f"exhaustive takes up to {exhaustive.MOST_COMBINATIONS:,} combinations of categories, "
            "and there are more. Use auto or branch-and-bound."
        )
    if messages:
        raise InputError(*(Fault(None, None, message) for message in messages))


def _solver(method: str, settings: dict[str, Any], best_of: exhaustive.BestByCombination) -> Solver:
    if method == "auto":
        # It alone needs SciPy, which takes long to import.
        from wellwright.optimize.auto.method import auto

        return partial(auto, **settings)
    functions: dict[str, Callable[..., str]] = {
        "mads": mads,
        "pso": pso,
        "pso-mads": pso_mads,
        "sequential": sequential,
        "exhaustive": partial(exhaustive.exhaustive, best_of=best_of),
        "branch-and-bound": branch_and_bound,
        "bipsomads": bipsomads,
        "weighted": weighted,
    }
    if "inner" in settings:
        inner = InnerMethod(
            **{field.name: settings.pop(field.name) for field in fields(InnerMethod)}
        )
        settings["inner"] = inner
    return partial(functions[method], **settings)


def _final_filter(archive: Archive) -> tuple[Evaluation, ...]:
    rows = archive.succeeded()
    rows = rows[nondominated(np.column_stack([archive.h[rows], archive.f[rows, 0]]))]
    return tuple(map(archive.evaluation, rows[archive.h[rows] > 0]))
