from itertools import pairwise, product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support.cases import faults_of, point_of, problem_of, volumes_of, write_case

from wellwright.case.loaded import load_case

# The deck starts on 1 January 2030. It opens A1 at once, A2 on day 100, and A3 and A4 never.
DESIGNS = (
    "WELSPECS\n" + "".join(f" A{n} G {2 * n} 1 1* OIL /\n" for n in range(1, 5)) + "/\n"
    "COMPDAT\n 'A*' 2* 1 1 OPEN 2* 0.2 /\n/\nWCONPROD\n 'A*' SHUT BHP 5* 170 /\n/\n"
    "WELOPEN\n A1 OPEN /\n/\nTSTEP\n 100 /\nWELOPEN\n A2 OPEN /\n/\nTSTEP\n 100 /"
)
ALL_FOUR = "periods: [500]\nwells: [{name: 'A?', optional: true, drill_time: 50, cost: 8}]\n"


def designed(folder, text):
    return problem_of(folder, text, schedule=DESIGNS)


def days(problem, point=None, **changes):
    plan = problem.plan(point_of(problem, **changes) if point is None else point)
    return {well.name: well.drilled.drill_day for well in plan.wells}


def test_one_rig_drills_in_the_order_decided_and_an_undrilled_well_takes_no_time(tmp_path):
    problem = designed(tmp_path, ALL_FOUR)
    assert days(problem) == {"A1": 50, "A2": 100, "A3": 150, "A4": 200}
    assert days(problem, A1_order=4, A4_order=1, A2_drilled=0) == {"A4": 50, "A3": 100, "A1": 150}


def test_plans_that_are_the_same_in_effect_are_one_plan(tmp_path):
    space = (problem := designed(tmp_path, ALL_FOUR)).space
    points = np.array([*product(*map(np.arange, space.lower, space.upper + 1))])
    assert len(set(problem.keys(points, "accurate"))) == 1 + 4 + 4 * 3 + 4 * 3 * 2 + 4 * 3 * 2 * 1


def test_drilling_waits_for_the_rig_and_fits_between_its_gaps(tmp_path):
    rigs = "rigs: [{name: R, from: 2030-01-11, unavailable: [[200, 2030-09-08], [110, 151]]}]"
    assert days(designed(tmp_path, ALL_FOUR + rigs)) == {"A1": 60, "A2": 110, "A3": 300, "A4": 350}


def test_a_well_takes_the_next_free_rig_unless_it_names_one(tmp_path):
    text = """
        periods: [500]
        rigs: [{name: R}, {name: S, from: 30}]
        wells:
          - {name: A1, drill_time: 100}
          - {name: A2, drill_time: 20}
          - {name: A3, drill_time: 10, rig: R}
          - {name: N, type: producer, i: 9, j: 9, bhp: 170, drill_time: 40}
    """
    problem = designed(tmp_path, text)
    drilled = [well.drilled for well in problem.plan(problem.starts[0]).wells]
    assert [(d.rig, d.drill_day) for d in drilled] == [("R", 100), ("S", 50), ("R", 110), ("S", 90)]


def test_a_fixed_order_holds_its_place_and_a_fixed_day_books_the_rig(tmp_path):
    text = """
        periods: [500]
        wells:
          - {name: A1, drill_time: 50, order: 2}
          - {name: A2, drill_time: 50, optional: true}
          - {name: A3, drill_time: 50}
          - {name: A4, drill_time: 50, drill_day: 170}
    """
    problem = designed(tmp_path, text)
    assert problem.labels == ("A2.drilled", "A2.order", "A3.order")
    assert days(problem) == {"A2": 50, "A1": 100, "A4": 170, "A3": 220}
    assert days(problem, A2_drilled=0) == {"A3": 50, "A1": 100, "A4": 170}


@pytest.fixture(scope="module")
def tight(tmp_path_factory):
    text = """
        periods: [100, 160]
        rigs: [{name: R, unavailable: [60, 90]}, {name: S, from: 200}]
        wells:
          - {name: A1, drill_time: {min: 40, max: 70}, bhp: {min: 150, max: 190}}
          - {name: A2, drill_time: 30, drill_day: {min: 50, max: 130}}
          - {name: A3, drill_time: 100, optional: true}
          - {name: A4, drill_time: 45, optional: true, rig: R}
          - {name: N, count: 2, type: producer, bhp: 170, drill_time: 55}
    """
    return designed(tmp_path_factory.mktemp("tight"), text)


@settings(max_examples=60)
@given(st.integers(0, 2**32))
def test_every_point_gives_a_plan_that_the_rigs_can_drill(tight, seed):
    plan = tight.plan(tight.space.sample(1, np.random.default_rng(seed))[0])
    drilled = {well.name: well.drilled for well in plan.wells}
    assert {"A1", "A2", "N1", "N2"} <= drilled.keys()
    assert 50 <= drilled["A2"].drill_day <= 130
    for rig, busy in (("R", [(-1, 0), (60, 90)]), ("S", [(-1, 200)])):
        busy += [
            (d.drill_day - d.drill_time, d.drill_day) for d in drilled.values() if d.rig == rig
        ]
        assert all(a[1] <= b[0] + 1e-5 for a, b in pairwise(sorted([*busy, (260, 261)])))


def test_the_baseline_pays_for_the_designed_wells_that_the_deck_opens(tmp_path):
    economics = "economics: {oil_price: 1, well_cost: 1e6, discount_rate: 0.1}"
    problem = designed(tmp_path, ALL_FOUR + economics)
    value = problem.valuation(problem.baseline, [volumes_of(problem.days, A1=(0, 0, 0))]).value
    assert value.objectives[0, 0] == pytest.approx(-8 - 8 * 1.1 ** (-100 / 365))
    assert problem.schedule(problem.baseline).wells == ()


def test_a_well_has_the_type_that_the_deck_gives_it_after_the_plan_has_ended(tmp_path):
    late = "WELSPECS\n W G 5 5 1* WATER /\n/\nTSTEP\n 500 /\nCOMPDAT\n W 2* 1 1 OPEN 2* 0.2 /\n/\n"
    late += "WCONINJE\n W WATER OPEN RATE 9 /\n/\nTSTEP\n 1 /"
    problem = problem_of(tmp_path, "wells: [{name: W, drill_day: 9, rate: 5}]", schedule=late)
    (well,) = problem.schedule(problem.plan(problem.starts[0])).wells
    assert (well.injector, well.opens, problem.baseline.wells) == (True, 9, ())


def test_an_undrilled_designed_well_is_neither_counted_nor_kept_away_from(tmp_path):
    text = """
        wells: [{name: A3, optional: true}, {name: N, type: producer, i: 6, j: 2, bhp: 170}]
        constraints: {well_count: {max: 1}, well_spacing: {min: 75}}
    """
    problem = designed(tmp_path, text)
    broken = problem.geometric_violations(np.array([[1.0], [0.0]]), "accurate") > 0
    assert broken.tolist() == [[True, True], [False, False]]


@pytest.mark.parametrize("seed", range(3))
def test_a_written_plan_is_the_same_plan_with_the_same_baseline(tmp_path, seed):
    text = ALL_FOUR.replace("cost: 8}", "cost: {0: 8, 70: 9}, rate: {min: 1, max: 9}}")
    loaded = load_case(write_case(tmp_path, text.replace("[500]", "[70, 90]"), schedule=DESIGNS))
    problem = loaded.problem
    plan = problem.plan(problem.space.sample(1, np.random.default_rng(seed))[0])
    (tmp_path / "plan.yaml").write_text(loaded.plan_yaml(plan, tmp_path, "builtin"))
    again = load_case(tmp_path / "plan.yaml").problem
    assert again.space.size == 0
    assert again.key(again.plan(again.starts[0])) == problem.key(plan)
    assert again.schedule(again.plan(again.starts[0])) == problem.schedule(plan)
    assert again.baseline.wells == problem.baseline.wells


@pytest.mark.parametrize(
    ("text", "line", "words"),
    [
        ("start_day: 50\nwells: [{name: A1, optional: true}]", 2, "has flowed since 2030-01-01"),
        ("wells: [{name: A3, drill_time: 9}]\nrigs: [{name: R, from: 115}]", 2, "R is never free"),
        (
            "wells: [{name: A3, drill_time: 50, optional: true}]\n"
            "rigs:\n - {name: R, unavailable: [[40, 50], [90, 100]]}",
            3,
            "R is never free for the 50 days",
        ),
        ("wells: [{name: A3, drill_time: 120}]", 1, "not be drilled before the plan ends"),
        ("wells: [{name: 'A?', drill_time: 35}]", 1, "no order has time for all the wells"),
        ("wells: [{name: A3, drill_time: 50, drill_day: 40}]", 1, "no rig is free for 50 days"),
        ("wells: [{name: 'A?', drill_time: 9, drill_day: 40}]", 1, "have the rig then"),
        ("wells: [{name: A3, drill_time: 9, drill_day: 40, order: 1}]", 1, "settles its turn"),
        ("wells: [{name: A3, drill_day: 130}]", 1, "the plan ends on day 120"),
        ("wells: [{name: A3, order: 1}]", 1, "Add drill_time"),
        ("wells: [{name: A3, drill_time: 9, rig: R2}]\nrigs: [{name: R1}]", 1, "Use one of R1"),
        ("wells: []\nrigs: [{name: R, unavailable: [[9, 3]]}]", 2, "does not end after it begins"),
        ("wells: []\nrigs: [{name: R, unavailable: [[1, 2, 3]]}]", 2, "not pairs"),
        ("wells: []\nrigs: [{name: R}, {name: R}]", 2, "Use another name"),
        ("wells: []\nrigs: [{name: R, form: 3}]", 2, "Did you mean from?"),
        ("wells: []\nrigs: 2", 2, "Begin each rig with"),
        ("wells: [{name: A3, drilled: false, optional: true}]", 1, "Remove one of the two"),
        (
            "wells:\n- {name: A3, drill_time: 9, order: 1}\n- {name: A4, drill_time: 9, order: 1}",
            3,
            "A3 and A4 both have place 1",
        ),
    ],
)
def test_what_cannot_be_drilled_is_named_before_any_simulation(tmp_path, text, line, words):
    (fault,) = faults_of(write_case(tmp_path, text, schedule=DESIGNS))
    assert (fault.line, words in fault.message) == (line, True), fault


def test_a_well_that_an_action_opens_is_not_the_cases_to_time(tmp_path):
    action = "ACTIONX\n GO 1 /\n FOPR < 5 /\n/\nWELOPEN\n A3 OPEN /\n/\nENDACTIO\nTSTEP\n 9 /"
    text = "wells: [{name: A3, drill_day: 9}, {name: A4, drill_day: 9}]"
    (fault,) = faults_of(write_case(tmp_path, text, schedule=f"{DESIGNS}\n{action}"))
    assert "may open A3 at any time" in fault.message
