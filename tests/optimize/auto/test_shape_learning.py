"""Functions whose optimum is known, turned so that no axis shows their shape."""

import numpy as np
import pytest
from scipy.optimize import lsq_linear
from scipy.stats import ortho_group

from wellwright.optimize.auto.gaussian import Gaussian
from wellwright.optimize.auto.kriging import Kriging
from wellwright.optimize.functions import minimize

SIZE = 5
BOUNDS = [(-5, 5)] * SIZE
TURN = ortho_group.rvs(SIZE, random_state=1)
STRETCH = np.geomspace(1, 1e3, SIZE)[:, None] * TURN
OPTIMUM = np.array([1.0, -2.0, 3.1, 0.4, -1.7])


def valley(x):
    return float(((STRETCH @ (x - OPTIMUM)) ** 2).sum())


def test_ranks_alone_teach_a_distribution_the_shape_of_a_valley():
    gaussian, rng = (
        Gaussian(np.full(2, 0.5), 0.01 * np.eye(2), np.zeros(2)),
        np.random.default_rng(1),
    )
    across = np.array([[100.0, 100.0], [1.0, -1.0]])
    for _ in range(70):
        points = gaussian.sample(8, rng)
        gaussian.update(points[np.argsort((((points - 0.4) @ across.T) ** 2).sum(axis=1))])
    assert gaussian.mean == pytest.approx(0.4, abs=1e-4)
    assert np.linalg.cond(across @ gaussian.frame.axes) < 3


def test_the_model_has_the_curvature_of_a_quadratic():
    points, model = np.random.default_rng(1).standard_normal((60, 3)), Kriging()
    hessian = np.array([[2.0, 1.0, 0.0], [1.0, 3.0, 0.0], [0.0, 0.0, 0.5]])
    for _ in range(12):
        model.fit(points, ((points - 1) @ hessian * (points - 1)).sum(axis=1))
    found = model.curvature(np.zeros(3))
    assert 2 * found / found[0, 0] == pytest.approx(hessian, abs=0.02)


@pytest.mark.parametrize(("unit", "limits"), [(1.0, []), (1e-20, []), (1.0, [-1.0])])
def test_a_thin_turned_valley_is_followed_in_any_unit_and_past_idle_limits(unit, limits):
    best = minimize(lambda x: (unit * valley(x), limits), BOUNDS, budget=350)
    assert best.x == pytest.approx(OPTIMUM, abs=1e-4)


def test_an_optimum_on_the_bounds_is_met_exactly():
    stretch = np.geomspace(1, 30, SIZE)[:, None] * TURN
    truth = lsq_linear(stretch, stretch @ OPTIMUM, (-1.3, 0.7), method="bvls")
    best = minimize(
        lambda x: ((stretch @ (x - OPTIMUM)) ** 2).sum() / 2, [(-1.3, 0.7)] * SIZE, budget=300
    )
    on_bounds = truth.active_mask != 0
    assert best.x[on_bounds].tolist() == truth.x[on_bounds].tolist() != []
    assert best.fun == pytest.approx(truth.cost, rel=1e-8)


def test_the_bowl_under_a_rugged_surface_is_found():
    def rastrigin(x):
        z = TURN @ (x - OPTIMUM)
        return z @ z + 10 * (1 - np.cos(2 * np.pi * z)).sum()

    assert minimize(rastrigin, BOUNDS, budget=500).fun < 8, "most of its pits lie above 40"


def test_integers_and_a_turned_valley_are_solved_together():
    stretch = np.geomspace(1, 30, SIZE)[:, None] * TURN
    whole = [True, True, False, False, False]
    best = minimize(
        lambda x: ((stretch @ (x - OPTIMUM)) ** 2).sum(), BOUNDS, None, whole, budget=500
    )
    assert best.x == pytest.approx(OPTIMUM, abs=1e-3)


def test_a_good_start_in_a_narrow_basin_is_tuned_first():
    def pit(x):
        return x @ x / 100 - 10 * np.exp(-4 * ((x - OPTIMUM) ** 2).sum())

    assert minimize(pit, BOUNDS, OPTIMUM + 0.2, budget=120).x == pytest.approx(OPTIMUM, abs=0.01)


@pytest.mark.parametrize("batch", [1, 5, 24])
def test_any_batch_size_is_kept_and_failures_are_avoided(batch):
    sizes = []

    def cut_off(x):
        sizes.append(len(x))
        return np.where(x[:, 0] < 1.5, ((x - OPTIMUM) ** 2).sum(axis=1), np.nan)

    best = minimize(cut_off, BOUNDS, budget=max(200, 20 * batch), vectorized=True, batch=batch)
    assert np.median(sizes) == batch
    assert best.fun < 0.01
