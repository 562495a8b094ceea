"""Each way of evaluating that a method asks of a field leads to a sound plan."""

import pytest
from support.cases import NO_WELLS, write_case

from wellwright.case.loaded import load_case
from wellwright.optimize.search import Search
from wellwright.workers.box import FieldBox
from wellwright.workers.engines import choose_engines
from wellwright.workers.workers import Workers

# The second producer costs more than all the oil is worth.
CASE = """
    wells:
      - {name: A, type: injector, i: 1, j: 1, bhp: {min: 200, max: 230}}
      - {name: B, type: producer, optional: true, j: 6, bhp: {min: 170, max: 200}, cost: 1e5}
      - {name: C, type: producer, optional: true, i: 6, j: 1, bhp: {min: 170, max: 200}, cost: 1e9}
    constraints: {well_spacing: {min: 250}}
"""


@pytest.mark.parametrize(
    ("method", "settings"),
    [
        ("auto", {}),
        ("sequential", {"swarm_size": 10}),
        ("branch-and-bound", {"swarm_size": 10, "relaxation": "linear"}),
        ("branch-and-bound", {"swarm_size": 10, "relaxation": "well-index"}),
    ],
)
def test_a_search_drills_the_well_that_pays_and_not_the_one_that_does_not(
    tmp_path, method, settings
):
    loaded = load_case(write_case(tmp_path, CASE, (6, 6, 1), schedule=NO_WELLS))
    engines = choose_engines(loaded.decks).engines
    with Workers(engines, 1) as workers:
        box = FieldBox(loaded.problem, workers)
        best = Search(box, method, settings, budgets=[400], seed=1).run().best
    assert [well.name for well in loaded.problem.plan(best.x).wells] == ["A", "B"]
    assert best.f[0] < 0
