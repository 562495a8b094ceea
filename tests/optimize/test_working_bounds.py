"""Bounds that are vastly wider than the scale of the answer."""

import numpy as np
import pytest
from support.boxes import DOUBLE, SINGLE, Box

from wellwright.optimize.blackbox import Space
from wellwright.optimize.functions import minimize, pareto
from wellwright.optimize.search import Search

ANSWER = np.array([2.5, 0.75])


def distance_to(answer):
    return lambda x: ((x - answer) ** 2).sum(axis=-1)


@pytest.mark.parametrize("method", SINGLE)
@pytest.mark.parametrize(("bounds", "x0"), [((-1e13, 1e13), [4, -2]), ((0, 1e10), None)])
def test_every_method_finds_a_small_answer_in_a_vast_range(method, bounds, x0):
    calls = []

    def fun(x):
        calls.append(tuple(x))
        return distance_to(ANSWER)(x)

    budget = 400 if method == "auto" else 3000
    best = minimize(fun, [bounds] * 2, x0, method=method, budget=budget)
    assert best.x == pytest.approx(ANSWER, abs=0.005)
    assert best.nfev == len(calls) == len(set(calls)) <= budget
    assert bounds[0] <= np.min(calls) and np.max(calls) <= bounds[1]


@pytest.mark.parametrize("method", ["auto", "mads"])
@pytest.mark.parametrize(
    ("width", "start", "scale"), [(1e12, 3, 1e5), (1e12, 6e11, 1), (1, 4e-10, 1e-10), (1e90, 0, 1)]
)
def test_the_answer_may_have_any_scale_and_the_start_another(method, width, start, scale):
    bounds = [(-width, width)] * 2
    best = minimize(distance_to(scale * ANSWER), bounds, [start] * 2, method=method, budget=800)
    assert best.x == pytest.approx(scale * ANSWER, rel=1e-3, abs=0)


def test_integers_and_constraints_in_a_vast_range():
    def fun(x):
        return x @ x, [35 - x[0] * x[1], -x[0]]

    best = minimize(fun, [(-1e11, 1e11)] * 2, [1, 1], [True, False], budget=600)
    assert best.feasible
    assert best.x == pytest.approx([6, 35 / 6], rel=1e-3)


@pytest.mark.parametrize("method", DOUBLE)
def test_a_front_in_a_vast_range_reaches_both_ends(method):
    def fun(x):
        return [distance_to(ANSWER)(x), distance_to(-ANSWER)(x)], []

    budget = 500 if method == "auto" else 3000
    front = pareto(fun, [(-1e12, 1e12)] * 2, [5, 5], method=method, budget=budget)
    assert len(front.x) > 20
    extent = distance_to(ANSWER)(-ANSWER)
    assert front.fun.min(axis=0) == pytest.approx([0, 0], abs=0.001 * extent)


@pytest.mark.parametrize("method", ["mads", "pso", "pso-mads"])
@pytest.mark.parametrize(
    ("lower", "upper", "answer"), [(-500, 500, [0, 0]), (0, 5e4, [-9, 3e4]), (0, 1e9, [3e8, 7e8])]
)
def test_bounds_on_the_scale_of_the_answer_are_left_alone(method, lower, upper, answer):
    box = Box(
        lambda x, mode: (distance_to(answer)(x), np.empty((len(x), 0))),
        Space.of([lower] * 2, [upper] * 2),
    )
    plain, narrowing = (Search(box, method, budgets=[600], narrows=n).run() for n in (False, True))
    assert np.array_equal(plain.x, narrowing.x)
