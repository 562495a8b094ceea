import time

import numpy as np
import pytest
from scipy.optimize import minimize as scipy_minimize
from support.boxes import Box, workshop

from wellwright.optimize.auto.metric import DistanceMetric
from wellwright.optimize.auto.steps import best_step
from wellwright.optimize.blackbox import ACCURATE, Outcomes, Part, SearchGuide, Space
from wellwright.optimize.functions import minimize
from wellwright.optimize.local_model import LocalModel
from wellwright.optimize.search import Search


def model_of(outputs, size, count):
    steps = np.random.default_rng(1).uniform(-1, 1, (count, size))
    return LocalModel(steps, outputs(steps), outputs(np.zeros((1, size)))[0], curvature=0.05)


def test_a_local_model_recovers_a_quadratic_and_its_slopes():
    def outputs(u):
        return np.column_stack([3 + u @ [1, -2, 0.5] + 0.2 * u[:, 0] * u[:, 1], 0.1 * u[:, 2] ** 2])

    model, step = model_of(outputs, 3, 20), np.array([0.5, -0.5, 0.3])
    assert model(step) == pytest.approx(outputs(step[None])[0], abs=1e-3)
    expected = [[0.9, 0], [-1.9, 0], [0.5, 0.06]]
    assert model.jacobian(step) == pytest.approx(np.array(expected), abs=1e-3)


def test_a_step_stops_on_the_limit_that_it_meets():
    model = model_of(lambda u: np.c_[-u @ [1, 2], u.sum(axis=1) - 0.5], 2, 8)
    assert best_step(model, -np.ones(2), np.ones(2)).step == pytest.approx([-0.5, 1], abs=1e-3)


def test_a_step_that_cannot_reach_the_limit_goes_towards_it():
    model = model_of(lambda u: np.c_[u.sum(axis=1), 5 - u.sum(axis=1)], 2, 8)
    assert best_step(model, -np.ones(2), np.ones(2)).step == pytest.approx([1, 1], abs=1e-3)


def test_like_parts_are_put_in_the_order_of_the_reference():
    parts = tuple(Part(np.arange(2 * n, 2 * n + 2), kind) for n, kind in enumerate("aab"))
    metric = DistanceMetric(Space.of(np.zeros(6), np.full(6, 9), [1, 0] * 3), SearchGuide(parts))
    aligned = metric.align(np.array([[8, 0.1, 2, 0.2, 1, 0.3]]), np.array([1, 0, 9, 0, 5, 0]))
    assert aligned.tolist() == [[2, 0.2, 8, 0.1, 1, 0.3]]


@pytest.mark.parametrize("seed", [1, 2])
def test_auto_finds_a_sliver_between_two_circles(seed):
    def g06(x):
        limits = [100 - (x - 5) @ (x - 5), (x[0] - 6) ** 2 + (x[1] - 5) ** 2 - 82.81]
        return (x[0] - 10) ** 3 + (x[1] - 20) ** 3, limits

    best = minimize(g06, [(13, 100), (0, 100)], budget=600, seed=seed)
    assert best.feasible
    assert best.fun == pytest.approx(-6961.81388, rel=1e-4)


def test_auto_sizes_a_pressure_vessel_from_whole_plates():
    def vessel(x):
        shell, head, radius, length = x * [0.0625, 0.0625, 1, 1]
        cost = 0.6224 * shell * radius * length + 1.7781 * head * radius**2
        cost += shell**2 * (3.1661 * length + 19.84 * radius)
        volume = np.pi * radius**2 * (length + 4 / 3 * radius)
        return cost, [0.0193 * radius - shell, 0.00954 * radius - head, 1296000 - volume]

    best = minimize(vessel, [(1, 99)] * 2 + [(10, 200)] * 2, None, [1, 1, 0, 0], budget=1000)
    assert best.feasible
    assert best.fun == pytest.approx(6059.714, rel=0.01)


def test_auto_ends_on_the_accurate_optimum_that_a_gradient_method_finds():
    box = workshop()

    def accurate(settings):
        return box.values(np.append(settings, [3, 8, 1, 0])[None], ACCURATE)

    truth = scipy_minimize(
        lambda settings: accurate(settings)[0][0, 0],
        np.full(4, 0.3),
        bounds=[(0, 1)] * 4,
        constraints={"type": "ineq", "fun": lambda settings: -accurate(settings)[1][0]},
    )
    best = Search(box, budgets=[600]).run().best
    assert best.feasible
    assert best.f[0] == pytest.approx(truth.fun, rel=0.002)


@pytest.mark.parametrize("value", [0.0, 1e300, -1e300])
def test_flat_and_vast_values_do_not_upset_the_models(value):
    def cliff(x):
        return (value if x[0] > 0.5 else 0.0), [-1.0, -np.inf, value * (x[1] > 0.9)]

    best = minimize(cliff, [(0, 1)] * 3, budget=300)
    assert (best.fun, best.feasible, best.nfev) == (min(value, 0), True, 300)


def test_auto_descends_in_hundreds_of_dimensions():
    best = minimize(lambda x: (x**2).sum(axis=1), [(-1, 3)] * 200, budget=1200, vectorized=True)
    assert best.fun < 100, "the start has 200"


class Stalls(Box):
    """Three like stalls, each with a place and two settings, share a supply in each period."""

    def evaluate(self, points, mode):
        self.asked.append((mode, points))
        stalls = points.reshape(-1, 3, 3)
        gain = ((2 + np.sin(stalls[..., :1])) * np.sqrt(stalls[..., 1:] + 0.01)).sum(axis=(1, 2))
        pieces = stalls[..., 1:].sum(axis=1) / [1.5, 0.9] - 1
        return Outcomes(-gain[:, None], pieces.max(axis=1, keepdims=True), pieces)


def test_auto_follows_a_guide_and_the_pieces_of_a_limit():
    used = set()

    def noted(name, function):
        return lambda *arguments: used.add(name) or function(*arguments)

    space = Space.of(np.zeros(9), [20, 1, 1] * 3, [1, 0, 0] * 3)
    guide = SearchGuide(
        parts=tuple(Part(np.arange(3 * n, 3 * n + 3), "stall") for n in range(3)),
        starts=noted("starts", space.sample),
        repair=noted("repair", lambda points, rng: points),
        moves=noted("moves", lambda points, rng: points + rng.normal(0, 3, points.shape)),
        in_use=noted("in_use", lambda point: np.ones(9, dtype=bool)),
    )
    values = []
    for seed in range(1, 6):  # about half of all seeds leave a stall on a lower peak
        box = Stalls(None, space, lanes=16, guide=guide)
        best = Search(box, budgets=[1000], seed=seed).run().best
        assert best.feasible and np.sin(best.x[::3]).min() > 0.9
        values.append(-best.f[0])
        tuned = np.linalg.norm(2 + np.sin(best.x[::3])) * (np.sqrt(1.53) + np.sqrt(0.93))
        assert values[-1] == pytest.approx(tuned, rel=0.005)
    optimum = 3 * (2 + np.sin(14)) * (np.sqrt(0.51) + np.sqrt(0.31))
    assert max(values) == pytest.approx(optimum, rel=0.005)
    assert len(used) == 4
    assert np.median([len(points) for _, points in box.asked]) == 32


def test_a_descent_does_not_slide_down_a_pole_outside_the_limits():
    def cantilever(x):
        return 0.0624 * x.sum(), [x**-3 @ [61, 37, 19, 7, 1] - 1]

    best = minimize(cantilever, [(0.01, 100)] * 5, budget=900)
    assert best.feasible
    assert best.fun == pytest.approx(1.339956, rel=0.01)


def test_auto_finds_the_levels_of_parts_in_fewer_points_than_slopes_would_take():
    levels = np.linspace(0.2, 0.8, 6)

    class Tanks(Box):
        def evaluate(self, points, mode):
            misses = points.reshape(-1, 6, 10).mean(axis=2) - levels
            return Outcomes((misses**2).sum(axis=1, keepdims=True), np.empty((len(points), 0)))

    parts = tuple(Part(np.arange(10 * n, 10 * n + 10), n) for n in range(6))
    box = Tanks(None, Space.of(np.zeros(60), np.ones(60)), lanes=16, guide=SearchGuide(parts))
    assert Search(box, budgets=[200]).run().best.f[0] < 0.005, "the centre has 0.25"


def test_auto_hops_between_the_corners_of_a_concave_problem():
    """Every filling of the knapsack is a local optimum, and one item at most is in it in part."""
    worths, weights = np.random.default_rng(0).uniform(1, 2, (2, 12))
    room = 0.4 * weights.sum()

    class Knapsack(Box):
        def evaluate(self, points, mode):
            return Outcomes(-(points**2 @ worths)[:, None], (points @ weights / room - 1)[:, None])

    whole = (np.arange(2**12)[:, None] >> np.arange(12)) & 1
    whole = whole[whole @ weights <= room]
    part = np.minimum((room - whole @ weights)[:, None] / weights, 1) * (1 - whole)
    optimum = (whole @ worths + (part**2 * worths).max(axis=1)).max()

    parts = tuple(Part(np.arange(3 * n, 3 * n + 3), n) for n in range(4))
    box = Knapsack(None, Space.of(np.zeros(12), np.ones(12)), lanes=16, guide=SearchGuide(parts))
    best = Search(box, budgets=[4000]).run().best
    assert best.feasible
    assert -best.f[0] == pytest.approx(optimum, rel=0.005)


def test_preparing_batches_ahead_does_not_depend_on_timing():
    class Slow(Stalls):
        def evaluate(self, points, mode):
            time.sleep(0.03)
            return super().evaluate(points, mode)

    space = Space.of(np.zeros(9), [20, 1, 1] * 3, [1, 0, 0] * 3)
    guide = SearchGuide(tuple(Part(np.arange(3 * n, 3 * n + 3), "stall") for n in range(3)))
    boxes = [kind(None, space, lanes=16, guide=guide) for kind in (Stalls, Slow)]
    quick, slow = (Search(box, budgets=[3400, 3600]).run() for box in boxes)
    assert max(len(points) for _, points in boxes[0].asked) == 64, "it never looked ahead"
    assert np.array_equal(quick.x, slow.x)
    assert quick.simulations == 3600
