from itertools import product

import numpy as np
import pytest

from wellwright.errors import InputError
from wellwright.optimize.dominance import hypervolume, nondominated, spread
from wellwright.optimize.functions import pareto


@pytest.mark.parametrize("columns", [1, 2, 3, 4])
def test_the_nondominated_rows_are_those_of_the_definition(columns):
    values = np.random.default_rng(columns).dirichlet(np.ones(columns), 600).round(1)
    distinct = np.unique(values, axis=0)
    truth = distinct[(distinct[None] <= distinct[:, None]).all(axis=2).sum(axis=1) == 1]
    assert values[nondominated(values)].tolist() == truth.tolist()


@pytest.mark.parametrize("columns", [2, 3, 4])
def test_the_hypervolume_counts_the_cells_that_are_covered(columns):
    corners = np.random.default_rng(columns).integers(1, 6, (12, columns))
    cells = np.array([*product(range(6), repeat=columns)])
    assert hypervolume(corners * 1.0) == (cells[:, None] < corners).all(axis=2).any(axis=1).sum()


def test_a_thinned_front_keeps_the_best_of_each_objective():
    front = np.random.default_rng(1).dirichlet(np.ones(4), 200)
    chosen = spread(front, 10).tolist()
    assert len(set(chosen)) == 10
    assert set(front.argmin(axis=0)) <= set(chosen)


@pytest.mark.parametrize("count", [3, 4])
def test_the_front_of_distances_to_some_corners_is_the_simplex_between_them(count):
    corners = np.eye(count, 5)

    def distances(x):
        return ((x - corners) ** 2).sum(axis=1)

    front = pareto(distances, [(-2, 3)] * 5, budget=700, objectives=count)
    off = np.hypot((front.x[:, :count].sum(axis=1) - 1) / count**0.5, front.x[:, -1])
    assert front.fun.shape == (len(off), count)
    assert len(off) > 50
    assert np.median(off) < 0.1
    assert front.fun.min(axis=0).max() < 0.01


@pytest.mark.parametrize("method", ["bipsomads", "weighted", "mads"])
def test_published_methods_refuse_three_objectives_by_name(method):
    with pytest.raises(InputError, match=f"{method} is not for three objectives. Use auto."):
        pareto(lambda x: x, [(0, 1)] * 3, method=method, objectives=3)
