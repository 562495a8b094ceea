"""Functions that reuse what they return, or change what they are given."""

import threading

import numpy as np
import pytest
from support.boxes import EVERY_METHOD

from wellwright.optimize.functions import minimize, pareto

CUBE = [(-2, 2)] * 3


def values(x, objectives):
    return [((x - 1) ** 2).sum(), ((x + 1) ** 2).sum()][:objectives], [x[1] - 0.25]


@pytest.mark.parametrize(("method", "objectives"), [pair for pair in EVERY_METHOD if pair[1] <= 2])
@pytest.mark.parametrize("container", [np.array, list])
def test_reusing_and_changing_arrays_changes_nothing(method, objectives, container):
    answer = [container([0.0] * objectives), container([0.0])]

    def thrifty(x):
        answer[0][:], answer[1][:] = values(x, objectives)
        x[:] = np.nan
        return answer

    search = minimize if objectives == 1 else pareto
    found, expected = (
        search(fun, CUBE, integrality=[1, 0, 0], method=method, budget=100)
        for fun in (thrifty, lambda x: values(x, objectives))
    )
    assert len(found.x) and (found.x[..., 1] <= 0.25).all()
    assert np.array_equal(found.x, expected.x)
    assert np.array_equal(found.fun, expected.fun)
    assert np.array_equal(found.constraints, expected.constraints)


def test_a_vectorized_function_may_return_views_of_its_buffer_and_its_argument():
    buffer = np.empty(100)

    def fun(points):
        buffer[: len(points)] = ((points - 1) ** 2).sum(axis=1)
        points -= 0.25
        return buffer[: len(points)], points[:, 1:2]

    best = minimize(fun, CUBE, budget=300, vectorized=True)
    assert best.x == pytest.approx([1, 0.25, 1], abs=0.01)


def test_threads_that_fill_one_array_get_a_warning_and_the_answer_of_one_thread():
    limits, both = np.empty(1), threading.Barrier(2)

    def fun(x):
        f, limits[:] = values(x, 1)
        if threading.current_thread() is not threading.main_thread() and x.any():
            both.wait(timeout=30)  # until the other thread has written too
        return f, limits

    with pytest.warns(RuntimeWarning, match="same array"):
        best = minimize(fun, CUBE, method="mads", budget=200, workers=2)
    assert np.array_equal(best.x, minimize(fun, CUBE, method="mads", budget=200).x)
    assert best.constraints == [best.x[1] - 0.25]


@pytest.mark.filterwarnings("error")
def test_threads_may_each_reuse_an_array_of_their_own():
    local = threading.local()

    def fun(x):
        limits = vars(local).setdefault("limits", np.empty(1))
        f, limits[:] = values(x, 1)
        return f, limits

    found = [minimize(fun, CUBE, method="mads", budget=200, workers=n).x for n in (1, 3)]
    assert np.array_equal(*found)
