"""The methods that are a series of smaller searches."""

from itertools import product

import numpy as np
import pytest
from support.boxes import Box, workshop

from wellwright.errors import InputError
from wellwright.optimize.blackbox import ACCURATE, FIRST_STAGE, Space
from wellwright.optimize.search import Search

SWITCHES = 5


def convex(seed):
    """A convex quadratic of five switches and a setting, and each combination's exact minimum."""
    rng = np.random.default_rng(seed)
    mixing = np.eye(SWITCHES) + 0.3 * rng.standard_normal((SWITCHES, SWITCHES))
    centre = rng.uniform(-0.3, 1.3, SWITCHES)

    def values(x, mode):
        z = x[:, :SWITCHES]
        return (((z - centre) @ mixing) ** 2).sum(1) + (x[:, -1] - z.mean(1)) ** 2, []

    combinations = np.array(list(product([0, 1], repeat=SWITCHES)))
    minima = values(np.column_stack([combinations, combinations.mean(1)]), ACCURATE)[0]
    marks = np.arange(SWITCHES + 1) < SWITCHES
    space = Space.of(0 * marks, 1 + 0 * marks, categorical=marks)
    return Box(values, space), dict(zip(map(tuple, combinations.tolist()), minima, strict=True))


def test_exhaustive_ranks_every_combination():
    box, minima = convex(1)
    result = Search(box, "exhaustive", {"inner": "mads"}, budgets=[2000]).run()
    assert [entry.categories for entry in result.ranking] == sorted(minima, key=minima.get)
    for entry in result.ranking:
        assert entry.best.f[0] == pytest.approx(minima[entry.categories], abs=1e-5)


def test_exhaustive_says_which_combinations_the_budget_did_not_reach_and_goes_on_with_them():
    short = Search(convex(1)[0], "exhaustive", budgets=[20]).run()
    assert short.stop_reason == "budget"
    # The start, which is in none of the first combinations, takes one point.
    assert [entry.best is None for entry in short.ranking] == [False] * 19 + [True] * 13
    long = Search(convex(1)[0], "exhaustive", budgets=[20, 40]).run()
    assert all(entry.best for entry in long.ranking)


def test_exhaustive_refuses_more_combinations_than_it_could_list():
    box = Box(None, Space.of(np.zeros(70), np.ones(70), categorical=True))
    with pytest.raises(InputError, match="combinations"):
        Search(box, "exhaustive", budgets=[100])


@pytest.mark.parametrize("seed", range(6))
def test_pruning_agrees_with_enumeration_on_a_convex_problem(seed):
    box, minima = convex(seed)
    settings = {"swarm_size": 10, "node_budget": 1000}
    result = Search(box, "branch-and-bound", settings, budgets=[10**6]).run()
    assert result.stop_reason == "complete"
    assert tuple(result.best.x[:SWITCHES]) == min(minima, key=minima.get)
    assert result.best.f[0] == pytest.approx(min(minima.values()), abs=1e-3)
    assert result.simulations < 1000 * len(minima) / 2, "the tree was not pruned"


@pytest.mark.parametrize("relaxation", ["well-index", "linear"])
def test_a_capped_tree_uses_its_relaxation_and_returns_whole_values(relaxation):
    box, _ = convex(2)
    settings = {"relaxation": relaxation, "max_nodes": 1, "node_budget": 200}
    result = Search(box, "branch-and-bound", settings, budgets=[10**6]).run()
    assert result.stop_reason == "nodes"
    assert {mode for mode, _ in box.asked} == {ACCURATE, relaxation}
    assert set(result.best.x[:SWITCHES]) <= {0, 1}
    assert result.simulations <= 402


def test_sequential_chooses_places_under_the_rule_and_then_holds_them():
    box = workshop(approximate=False, rejects=None)
    result = Search(box, "sequential", budgets=[3000]).run()
    modes = [mode for mode, _ in box.asked]
    last = len(modes) - modes[::-1].index(FIRST_STAGE)
    second = np.vstack([points for _, points in box.asked[last:]])
    assert set(modes[1:last]) == {FIRST_STAGE}
    assert (second[0, :4] == 1).all()
    assert (second[:, 4:] == [3, 8, 1, 0]).all()
    assert result.best.feasible
