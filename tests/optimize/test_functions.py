"""`minimize` and `pareto`, as a user calls them."""

import subprocess
import sys
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from multiprocessing import get_context

import numpy as np
import pytest
from scipy.optimize import Bounds, rosen
from support.boxes import SINGLE

from wellwright.optimize.functions import minimize, pareto

SQUARE = [(-2, 2)] * 2


def mixed(x):
    return (x[0] - 0.3) ** 2 + (x[1] - 1.4) ** 2, [0.5 - x[0]]


@pytest.mark.parametrize("method", SINGLE)
def test_every_method_finds_a_mixed_integer_optimum_and_never_repeats_a_call(method):
    calls = []
    best = minimize(
        lambda x: calls.append(tuple(x)) or mixed(x), SQUARE, None, [0, 1], method, budget=1500
    )
    assert best.feasible
    assert best.x == pytest.approx([0.5, 1], abs=0.01)
    assert (best.fun, best.constraints[0]) == (mixed(best.x)[0], 0.5 - best.x[0])
    assert best.nfev == len(calls) == len(set(calls)) <= 1500


def test_threads_an_executor_and_batches_all_give_one_answer():
    def batch(points):
        values = [mixed(point) for point in points]
        return np.array([f for f, _ in values]), np.array([c for _, c in values])

    alone = minimize(mixed, SQUARE, budget=150)
    with ThreadPoolExecutor(2) as pool:
        others = [
            minimize(mixed, SQUARE, budget=150, workers=3),
            minimize(mixed, SQUARE, budget=150, executor=pool),
            minimize(batch, SQUARE, budget=150, vectorized=True),
        ]
    assert all((other.x == alone.x).all() for other in others)


def test_a_process_pool_gives_the_same_answer():
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        best = minimize(rosen, Bounds([-2, -2], [2, 2]), budget=60, executor=pool)
    assert best.fun == minimize(rosen, SQUARE, budget=60).fun


def test_an_executor_that_cannot_work_is_an_error_and_not_a_failed_point():
    pool = ThreadPoolExecutor(1)
    pool.shutdown()
    with pytest.raises(RuntimeError, match="shutdown"):
        minimize(rosen, SQUARE, executor=pool)


@pytest.mark.parametrize("method", SINGLE)
def test_every_start_is_evaluated_first(method):
    best = minimize(rosen, SQUARE, x0=[[0, 0], [1, 1], [2, 2]], method=method, budget=3)
    assert (best.fun, best.nfev) == (0, 3)


def test_a_function_may_change_its_argument():
    def fun(x):
        x -= 1
        return x @ x

    assert minimize(fun, SQUARE, budget=200).x == pytest.approx([1, 1], abs=1e-3)


def test_a_variable_with_equal_bounds_stays_there():
    assert minimize(rosen, [(1, 1), (-2, 2)], budget=200).x == pytest.approx([1, 1], abs=1e-3)


@pytest.mark.parametrize("failure", [ZeroDivisionError, np.nan, (np.inf, []), (0.0, [np.nan])])
@pytest.mark.parametrize("method", ["auto", "mads", "pso-mads"])
def test_an_exception_or_nan_is_a_failed_point_even_at_the_start(method, failure):
    def fun(x):
        if x[0] > 0.1:
            return mixed(x)
        if failure is ZeroDivisionError:
            raise failure
        return failure

    best = minimize(fun, SQUARE, method=method, budget=500)
    assert best.fun == pytest.approx(0.04, abs=0.02)
    assert "failed" in best.message


@pytest.mark.parametrize("budget", [1, 2000])
def test_a_function_that_always_fails_raises_its_own_error_early(budget):
    calls = []
    with pytest.raises(KeyError, match="typo"):
        minimize(lambda x: calls.append(x) or {}["typo"], SQUARE, budget=budget)
    assert len(calls) < 20
    with pytest.raises(ValueError, match="NaN"):
        pareto(lambda x: ([np.nan, 1], []), SQUARE, budget=budget)


def test_constraints_that_cannot_be_met_give_the_closest_point_and_say_so():
    best = minimize(lambda x: (x[0], [3 - x[0]]), SQUARE, budget=200)
    assert (best.feasible, best.x[0]) == (False, 2)
    assert "No point met" in best.message
    front = pareto(lambda x: (x, [3 - x[0]]), SQUARE, budget=100)
    assert (front.feasible, front.x.shape, front.fun.shape) == (False, (0, 2), (0, 2))


@pytest.mark.parametrize("shape", [tuple, np.array, lambda fs: (fs, []), lambda fs: (fs, None)])
def test_two_objectives_may_come_with_or_without_constraints(shape):
    front = pareto(lambda x: shape([x[0], -x[0]]), [(0, 3)], integrality=[True], method="weighted")
    assert front.x.tolist() == [[0], [1], [2], [3]]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"bounds": [(2, 1)]}, r"bounds\[0\]: min 2 is above max 1"),
        ({"bounds": [(0, None)]}, "finite"),
        ({"bounds": [(0, np.inf)]}, "finite"),
        ({"bounds": (0, 1)}, "pair for each variable"),
        ({"bounds": []}, "pair for each variable"),
        ({"bounds": [(0.2, 0.8)], "integrality": [1]}, "no whole number"),
        ({"x0": [1, 2, 3]}, "x0 has shape"),
        ({"x0": [0, 9]}, "outside its bounds"),
        ({"x0": [0, np.nan]}, "outside its bounds"),
        ({"integrality": [1, 0, 1]}, "each of the 2 variables"),
        ({"categorical": [0, 2]}, "categorical must"),
        ({"budget": 0}, "budget must"),
        ({"budget": "many"}, "budget must"),
        ({"seed": -1}, "seed must"),
        ({"workers": 0}, "workers must"),
        ({"method": "bipsomads"}, "not for one objective"),
        ({"method": "pso", "swarm_size": 1}, "swarm_size: 1 is out of range"),
        ({"maxiter": 5}, "maxiter is not a setting"),
        ({"fun": lambda x: None}, "fun must return"),
        ({"fun": lambda x: x}, "fun must return"),
        ({"fun": lambda x: "one"}, "fun must return"),
        ({"fun": lambda x: (0, [0] * (1 + (x[0] > 0)))}, "same number"),
        ({"fun": lambda x: x.sum(), "vectorized": True}, "one row per point"),
    ],
)
def test_a_bad_argument_is_named(arguments, message):
    with pytest.raises(ValueError, match=message):
        minimize(**{"fun": rosen, "bounds": SQUARE} | arguments)


def test_minimize_imports_no_simulator():
    script = (
        "import sys, wellwright; wellwright.minimize(sum, [(0, 1)], budget=20);"
        "print([m for m in sys.modules if m.startswith(('numba', 'wellwright.deck'))])"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == "[]"
