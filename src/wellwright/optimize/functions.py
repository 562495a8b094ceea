"""`minimize` and `pareto`: the methods for any mixed-integer black box."""

from collections.abc import Callable, Iterator
from concurrent.futures import Executor, ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from wellwright.optimize import arguments
from wellwright.optimize.function_box import FunctionBox
from wellwright.optimize.result import STOP_REASONS, EveryPointFailedError, Progress, SearchResult
from wellwright.optimize.search import Search
from wellwright.optimize.settings import MOST_OBJECTIVES

RUNNING, STOPPED = "The search is still going.", "The callback stopped the search."


@dataclass(frozen=True)
class Best:
    """The best feasible point, or if there is none, the least infeasible."""

    x: NDArray[np.float64]
    fun: float
    constraints: NDArray[np.float64]
    feasible: bool
    nfev: int
    message: str


@dataclass(frozen=True)
class Front:
    """The feasible nondominated points, a row each, by rising first objective. It may be empty."""

    x: NDArray[np.float64]
    fun: NDArray[np.float64]
    constraints: NDArray[np.float64]
    feasible: bool
    nfev: int
    message: str


Answer = TypeVar("Answer", Best, Front)


class _Stopped(Exception):
    """Unwinds the search when the callback asks for that."""


def minimize(
    fun: Callable[[Any], Any],
    bounds: Any,
    x0: ArrayLike | None = None,
    integrality: ArrayLike | None = None,
    method: str = "auto",
    budget: int = 2000,
    seed: int | None = 1,
    workers: int = 1,
    *,
    categorical: ArrayLike | None = None,
    vectorized: bool = False,
    executor: Executor | None = None,
    callback: Callable[[Best], object] | None = None,
    **settings: Any,
) -> Best:
    """Minimize a function that has no derivatives, within bounds and under constraints.

    Args:
        fun: Takes a point. Returns `f`, or `(f, c)` with `c <= 0` feasible. An exception or NaN
            is a failed point. If the start and the whole batch after it fail, the error is raised.
            It may change its argument, and may fill and return the same arrays at every call.
        bounds: A `(min, max)` pair per variable, or `scipy.optimize.Bounds`. A range that proves
            vastly wider than its variable's best value is narrowed during the search.
        x0: One start point or several. By default, the middle of the bounds.
        integrality: True for each variable that takes whole values.
        method: `auto`, `mads`, `pso`, `pso-mads`, `sequential`, `exhaustive` or
            `branch-and-bound`. The last calls `fun` between whole values too.
        budget: The most points to evaluate.
        seed: One seed gives one answer, on any number of workers. None draws a fresh one.
        workers: Threads that call `fun` at once, or -1 for one per core.
        categorical: True for each variable whose whole values name alternatives.
        vectorized: `fun` takes (m, n) points, and returns (m,) values and (m, k) constraints.
        executor: Runs `fun` in place of the threads, such as a `ProcessPoolExecutor`.
        callback: Called after each batch with the result so far. A true answer stops the search.
        settings: The method's own settings, such as `batch` or `swarm_size`.
    """
    space = arguments.space(bounds, integrality, categorical, method)
    box = FunctionBox(fun, space, arguments.starts(x0, space), 1, vectorized, executor)
    return _search(box, method, settings, budget, seed, workers, callback, _best)


def pareto(
    fun: Callable[[Any], Any],
    bounds: Any,
    x0: ArrayLike | None = None,
    integrality: ArrayLike | None = None,
    method: str = "auto",
    budget: int = 2000,
    seed: int | None = 1,
    workers: int = 1,
    *,
    categorical: ArrayLike | None = None,
    vectorized: bool = False,
    executor: Executor | None = None,
    callback: Callable[[Front], object] | None = None,
    objectives: int = 2,
    **settings: Any,
) -> Front:
    """Find the trade-off between two to four `objectives`, all minimized.

    `fun` returns `(fs, c)`, and `c` may be empty. `method` is `auto`, or for two objectives
    `bipsomads` or `weighted`. The other arguments are those of `minimize`.
    """
    space = arguments.space(bounds, integrality, categorical, method)
    count = arguments.whole_number("objectives", objectives, minimum=2)
    if count > MOST_OBJECTIVES:
        raise ValueError(f"objectives is {count}. Give 2 to {MOST_OBJECTIVES}.")
    box = FunctionBox(fun, space, arguments.starts(x0, space), count, vectorized, executor)
    return _search(box, method, settings, budget, seed, workers, callback, _front)


def _search(
    box: FunctionBox,
    method: str,
    settings: dict[str, Any],
    budget: int,
    seed: int | None,
    workers: int,
    callback: Callable[[Answer], object] | None,
    answer: Callable[[SearchResult, str], Answer],
) -> Answer:
    for name, function in (("fun", box.fun), ("callback", print if callback is None else callback)):
        if not callable(function):
            raise TypeError(f"{name} must be a function, not {type(function).__name__}.")
    latest: dict[object, SearchResult] = {}

    def call_back(progress: Progress) -> None:
        # A result takes time in proportion to the archive, and most batches change no best point.
        state = (progress.f, progress.violation)
        if state not in latest or box.objectives > 1:
            latest.clear()
            latest[state] = search.result()
        so_far = replace(latest[state], simulations=progress.simulations, failures=0)
        if callback is not None and callback(answer(so_far, RUNNING)):
            raise _Stopped

    search: Search = Search(
        box,
        method,
        settings,
        budgets=[arguments.whole_number("budget", budget, minimum=1)],
        seed=arguments.seed(seed),
        on_batch=None if callback is None else call_back,
        narrows=True,
    )
    reason = None
    with _pool(arguments.workers(workers), box.executor) as box.executor:
        try:
            result = search.run()
        except EveryPointFailedError:
            result = search.result()
        except _Stopped:
            result, reason = search.result(), STOPPED
    if result.best is None:
        raise box.first_error or ValueError(
            f"fun returned NaN or infinity at all of the first {result.failures} points. "
            "Give an x0 where it has a value."
        )
    return answer(result, reason or STOP_REASONS[result.stop_reason])


def _best(result: SearchResult, reason: str) -> Best:
    best, told = result.best, (result.simulations, _message(result, reason))
    if best is None:
        return Best(np.full(result.x.shape[1], np.nan), np.inf, np.empty(0), False, *told)
    return Best(best.x.copy(), float(best.f[0]), best.c.copy(), best.feasible, *told)


def _front(result: SearchResult, reason: str) -> Front:
    count = len(result.front)
    return Front(
        np.array([point.x for point in result.front]).reshape(count, result.x.shape[1]),
        np.array([point.f for point in result.front]).reshape(count, result.f.shape[1]),
        np.array([point.c for point in result.front]).reshape(count, result.c.shape[1]),
        count > 0,
        result.simulations,
        _message(result, reason),
    )


@contextmanager
def _pool(workers: int, executor: Executor | None) -> Iterator[Executor | None]:
    if executor is not None or workers == 1:
        yield executor
        return
    # Threads take any function, lambdas included, which processes cannot.
    pool = ThreadPoolExecutor(workers)
    try:
        yield pool
    finally:
        pool.shutdown(cancel_futures=True)


def _message(result: SearchResult, reason: str) -> str:
    sentences = [reason]
    if result.best is None or not result.best.feasible:
        sentences.append("No point met the constraints.")
    if result.failures:
        sentences.append(f"{result.failures} of {result.simulations} evaluations failed.")
    return " ".join(sentences)
