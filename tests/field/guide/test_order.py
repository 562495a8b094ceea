"""The search takes a drilling order as a permutation."""

from itertools import combinations, permutations

import numpy as np
import pytest
from support.cases import problem_of, write_case
from support.runs import optimize

from wellwright.field.guide import order
from wellwright.field.guide.editor import DecisionIndex, PlanEditor
from wellwright.optimize.settings import METHODS

DESIGNS = """
WELSPECS
 A G 1 1 1* OIL /
 B G 5 1 1* OIL /
 C G 3 5 1* WATER /
 D G 3 3 1* OIL /
/
COMPDAT
 '*' 2* 1 1 OPEN 2* 0.2 /
/
WCONPROD
 '*' SHUT BHP 5* 170 /
/
WCONINJE
 C WATER SHUT BHP 2* 230 /
/
TSTEP
 30 /
"""
CASE = "periods: [400]\nwells: [{name: '*', optional: true, drill_time: 60, cost: 1e5}]"


@pytest.fixture(scope="module")
def problem(tmp_path_factory):
    return problem_of(tmp_path_factory.mktemp("order"), CASE, schedule=DESIGNS)


def spelt(problem, points):
    wells = (sorted(problem.plan(x).wells, key=lambda w: w.drilled.drill_day) for x in points)
    return ["".join(well.name for well in plan) for plan in wells]


@pytest.mark.parametrize(
    ("move", "neighbours"),
    [
        (order.swap, {"ACD", "DAC", "CDA"}),
        (order.insert, {"ACD", "ADC", "CDA", "DCA"}),
        (order.substitute, {"BAD", "CBD", "CAB"}),
    ],
)
def test_a_move_reaches_all_its_neighbours_and_nothing_else(problem, move, neighbours):
    points = np.tile([1.0, 3, 0, 2, 1, 1, 1, 3], (100, 1))
    assert spelt(problem, points[:1]) == ["CAD"]
    editor = PlanEditor(DecisionIndex(problem._layout, problem._decoder), points)
    move(editor, None, np.random.default_rng(1))
    assert set(spelt(problem, editor.points)) == neighbours


def test_repair_keeps_each_plan_and_gives_it_one_spelling(problem):
    rng = np.random.default_rng(2)
    points = problem.space.sample(300, rng)
    repaired = problem.guide.repair(points, rng)
    assert spelt(problem, repaired) == spelt(problem, points)
    assert len(np.unique(repaired, axis=0)) == len(set(spelt(problem, points)))


def test_exhaustive_ranks_every_order_once_and_auto_finds_its_best(tmp_path):
    case = write_case(tmp_path, CASE, (5, 5, 1), schedule=DESIGNS)
    every = optimize(case, tmp_path / "all", method="exhaustive", budget=65, workers=1)
    orders = [p for n in range(5) for some in combinations("ABCD", n) for p in permutations(some)]
    assert sorted(tuple(entry.wells) for entry in every.ranking) == sorted(orders)
    assert every.simulations == len(orders)
    found = optimize(case, tmp_path / "auto", budget=35, workers=1)
    assert found.objectives == pytest.approx(every.objectives)


@pytest.mark.parametrize("method", sorted(METHODS.keys() - {"auto", "exhaustive"}))
def test_the_published_methods_improve_an_order(tmp_path, method):
    goals = "npv" if 1 in METHODS[method].objectives else "[npv, oil]"
    case = write_case(tmp_path, f"{CASE}\nmaximize: {goals}", (5, 5, 1), schedule=DESIGNS)
    result = optimize(case, tmp_path / "run", method=method, budget=30, workers=1)
    assert result.failures == 0
    assert result.objectives["npv"] > result.start.objectives["npv"]
