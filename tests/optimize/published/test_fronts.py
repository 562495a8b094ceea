import numpy as np
import pytest

from wellwright.optimize.dominance import nondominated
from wellwright.optimize.functions import pareto
from wellwright.optimize.published.fronts import sparsest

BOUNDS = [(-20, 20)] * 2


def equation_6_3(x):
    a, b = np.transpose(x)
    objectives = [(a - 2) ** 2 + (b - 1) ** 2 + 2, 9 * a - (b - 1) ** 2]
    return np.transpose(objectives), np.transpose([a * a + b * b - 225, a - 3 * b + 10])


@pytest.fixture(scope="module")
def true_front():
    """The optimal points lie on the line x1 = -2.5 and on the two limits."""
    t = np.linspace(-15, 15, 30_001)
    points = np.vstack(
        [np.c_[-2.5 + 0 * t, t], np.c_[t, (t + 10) / 3], np.c_[t, np.sqrt(225 - t * t)]]
    )
    f, c = equation_6_3(points)
    f = f[(c <= 1e-9).all(axis=1)]
    return f[nondominated(f)]


def hypervolume(front, reference):
    front = front[(front < reference).all(axis=1)]
    return np.diff(front[:, 0], append=reference[0]) @ (reference[1] - front[:, 1])


def share_of_hypervolume(front, truth):
    reference = truth.max(axis=0) + 0.1 * np.ptp(truth, axis=0)
    return hypervolume(front, reference) / hypervolume(truth, reference)


@pytest.mark.parametrize(
    ("method", "seed"), [*(("bipsomads", seed) for seed in range(1, 11)), ("auto", 1)]
)
def test_the_front_of_equation_6_3_has_99_percent_of_the_hypervolume(method, seed, true_front):
    front = pareto(equation_6_3, BOUNDS, method=method, budget=3000, seed=seed, vectorized=True)
    assert 0.99 <= share_of_hypervolume(front.fun, true_front) <= 1.0001
    assert (equation_6_3(front.x)[1] <= 0).all()
    straight = np.histogram(front.fun[:, 0], bins=8, range=(25, 210))[0]
    assert straight.all(), "the part that no weighted sum singles out has a hole"


@pytest.mark.parametrize("inner", ["mads", "pso"])
def test_bipsomads_works_with_the_other_inner_methods(inner, true_front):
    front = pareto(equation_6_3, BOUNDS, None, None, "bipsomads", 3000, inner=inner)
    assert share_of_hypervolume(front.fun, true_front) > 0.97


@pytest.mark.parametrize("method", ["bipsomads", "auto"])
def test_a_concave_front_is_filled(method):
    def concave(x):
        return [x[0], 1 - x[0] ** 2 + ((x[1:] - 0.3) ** 2).sum()], []

    front = pareto(concave, [(0, 1)] * 3, method=method, budget=2000)
    t = np.linspace(0, 1, 2001)
    assert share_of_hypervolume(front.fun, np.c_[t, 1 - t * t]) > 0.97


@pytest.mark.parametrize("method", ["bipsomads", "weighted", "auto"])
def test_the_units_of_the_objectives_do_not_matter(method):
    def in_units(scale):
        def fun(x):
            return [scale * (x @ x), (x - 1) @ (x - 1)], []

        return pareto(fun, [(-2, 3)] * 2, method=method, budget=600).x

    assert in_units(2.0**30) == pytest.approx(in_units(1.0))


def test_the_reference_point_frames_the_sparsest_part_until_it_has_been_visited():
    front = np.array([[0, 10], [1, 9], [2, 8], [7, 3], [10, 0]]) * [1e9, 1.0]
    chosen, reference, _ = sparsest(front, np.zeros(5))
    assert (chosen, *reference) == (3, 10e9, 8)
    assert sparsest(front, np.array([0, 0, 0, 1, 0]))[0] == 2


@pytest.mark.parametrize("method", ["bipsomads", "weighted", "auto"])
def test_objectives_that_agree_give_a_front_of_one_point(method):
    front = pareto(lambda x: ([x @ x, 2 * x @ x], []), [(-1, 2)] * 2, method=method, budget=600)
    assert front.fun.shape == (1, 2)
    assert front.fun.max() < 1e-2
