import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import nnls
from support.boxes import Box, bowl, problem_of

from wellwright.optimize.blackbox import Space
from wellwright.optimize.dominance import Filter
from wellwright.optimize.functions import minimize
from wellwright.optimize.published.mads import (
    IDLE_SUCCESSES,
    Mesh,
    orthogonal_directions,
    poll_while_successful,
)


@pytest.mark.parametrize("size", [1, 2, 5, 35])
@pytest.mark.parametrize("level", [-3, 0, 1, 4, 11, 30])
def test_poll_directions_span_positively_and_lie_on_the_mesh(size, level):
    rng = np.random.default_rng(size + 10)
    mesh = Mesh(bowl(size).space, level=level)
    steps = mesh.stencil(np.zeros(size), rng) / mesh.space.span
    assert len(steps) == 2 * size
    assert np.linalg.norm(steps, axis=1).max() <= mesh.poll_size * (1 + 1e-12)
    assert steps / mesh.size == pytest.approx(np.rint(steps / mesh.size))
    for target in rng.standard_normal((5, size)):
        assert nnls(steps.T / mesh.poll_size, target)[1] < 1e-9


def test_poll_directions_grow_dense_as_the_mesh_shrinks():
    rng = np.random.default_rng(1)
    targets = rng.standard_normal((300, 3))
    targets /= np.linalg.norm(targets, axis=1, keepdims=True)

    def widest_gap_in_degrees(reach):
        directions = np.vstack([orthogonal_directions(3, reach, rng) for _ in range(1500)])
        directions /= np.linalg.norm(directions, axis=1, keepdims=True)
        return np.degrees(np.arccos(np.abs(targets @ directions.T).max(axis=1).min()))

    coarse, middle, fine = map(widest_gap_in_degrees, (1, 16, 4096))
    assert coarse > 45 > middle > 5 > fine


def test_the_mesh_halves_and_never_exceeds_its_first_size():
    mesh = Mesh(bowl(2).space)
    mesh.contract()
    assert (mesh.size, mesh.poll_size) == pytest.approx((0.1, 0.2 / np.sqrt(2)))
    for _ in range(3):
        mesh.expand()
    assert (mesh.size, mesh.poll_size) == pytest.approx((0.2, 0.4))


def test_an_integer_is_still_polled_when_the_mesh_is_finer_than_one():
    mesh = Mesh(bowl(3, integer=[True, False, False]).space, level=20)
    steps = mesh.stencil(np.zeros(3), np.random.default_rng(1))
    assert sorted(steps[:, 0]) == [-1, 0, 0, 0, 0, 1]


def test_the_extended_stencil_tries_every_other_category():
    space, rng = Space.of([0, 0], [5, 7], categorical=True), np.random.default_rng(1)
    points = {tuple(point) for point in Mesh(space).stencil(np.array([2.0, 3.0]), rng)}
    assert points == ({(a, 3) for a in range(6)} | {(2, b) for b in range(8)}) - {(2, 3)}


def test_only_the_extended_stencil_finds_a_category_that_is_far_from_its_neighbours():
    def fun(x):
        return [1, 2, 2, 2, 2, 2, 2, 0][int(x[0])] + x[1] ** 2

    def category(**switch):
        return minimize(fun, [(0, 7), (-1, 1)], [0, 0], None, "mads", categorical=[1, 0], **switch)

    assert (category().x[0], category(extended_stencil=False).x[0]) == (7, 0)


@settings(max_examples=100, derandomize=True, deadline=None)
@given(st.lists(st.tuples(st.integers(0, 6), st.integers(-6, 6)), max_size=30))
def test_a_filter_holds_exactly_the_points_that_none_dominates(pairs):
    kept = Filter()
    for count, (h, f) in enumerate(pairs):
        accepted = kept.offer(np.zeros((1, 1)), np.array([f]), np.array([h]))
        assert accepted == all(h < a or f < b for a, b in pairs[:count])
    expected = {
        p for p in pairs if not any(q != p and q[0] <= p[0] and q[1] <= p[1] for q in pairs)
    }
    assert [entry.rank for entry in kept.entries] == sorted(expected)


def test_a_filter_that_accepts_every_point_cannot_keep_the_poll_going():
    box = Box(lambda x, mode: (-(x**2).sum(1), (x**2).sum(1)), bowl(8).space)
    problem, mesh = problem_of(box), Mesh(box.space, level=20)
    problem.evaluate(box.starts)
    poll_while_successful(problem, mesh, box.starts[0], np.random.default_rng(1))
    assert len(box.asked) <= IDLE_SUCCESSES + 2


def test_the_secondary_poll_is_around_the_least_infeasible_point():
    box = Box(lambda x, mode: (-x[:, 0], x[:, 0]), bowl(1).space)
    problem = problem_of(box)
    problem.evaluate(np.array([[-3.0], [1.0], [4.0]]))
    mesh = Mesh(box.space, level=10)
    poll_while_successful(problem, mesh, box.starts[0], np.random.default_rng(1), secondary=True)
    assert box.asked[1][1].mean() == pytest.approx(1.0)


@pytest.mark.parametrize("method", ["mads", "pso-mads"])
def test_a_poll_converges_on_a_slanting_limit_from_outside(method):
    # The optimum of Audet and Dennis's disc, which coordinate directions cannot reach.
    best = minimize(lambda x: (x.sum(), x @ x - 6), [(-5, 5)] * 2, [4, 1], None, method, 8000)
    assert best.feasible
    assert best.fun == pytest.approx(-np.sqrt(12), rel=2e-3)
