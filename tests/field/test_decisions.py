import numpy as np
import pytest
from support.cases import actnum, point_of, problem_of
from support.decks import wells

from wellwright.case.loaded import load_case
from wellwright.deck.wells.schedule import Bore, Control
from wellwright.errors import InputError
from wellwright.field.controls import CONTROL_KINDS

ANY_WELL = """
    wells:
      - name: W
        count: 3
        type: [injector, producer]
        optional: true
        drill_interval: 45
        bhp: {injector: {min: 210, max: 250}, producer: {min: 100, max: 180}}
"""
ISLAND = actnum((10, 10, 2), lambda i, j, k: (i < 6) | ((k == 1) & (j < 6)))


def scheduled(problem, point, mode="accurate"):
    (schedule,) = problem.schedules(point[None], mode)
    return {well.name: well for well in schedule.wells}


def key(problem, **changes):
    return problem.keys(point_of(problem, **changes)[None], "accurate")[0]


@pytest.mark.parametrize(
    ("name", "decisions", "integers", "cost"),
    [("joint", 35, 10, 1), ("full-field", 68, 24, 1), ("egg-robust", 32, 0, 10), ("spe9", 4, 2, 1)],
)
def test_the_reference_cases_have_their_published_decisions(
    shared, name, decisions, integers, cost
):
    problem = load_case(shared / "cases" / f"{name}.yaml").problem
    assert (problem.space.size, problem.space.integer.sum(), problem.cost) == (
        decisions,
        integers,
        cost,
    )
    assert problem.screen(problem.starts, "accurate") == 0


def test_a_number_is_fixed_a_range_is_a_decision_and_a_list_has_one_per_period(tmp_path):
    text = """
        periods: [30, 30, 30]
        wells:
          - {name: P, type: producer, i: 4, bhp: [150, {min: 100, max: 180, start: 110}, 120],
             rate: {min: 0, max: 80}}
    """
    problem = problem_of(tmp_path, text)
    assert problem.labels == ("P.j", "P.bhp[2]", "P.rate[1]", "P.rate[2]", "P.rate[3]")
    well = scheduled(problem, point_of(problem, P_j=7, P_rate_3=5))["P"]
    assert well.controls == (Control(0, 150, 40), Control(30, 110, 40), Control(60, 120, 5))
    assert well.bore == Bore((4, 7, 1), "k", 1, 0.15)


def test_periods_are_cut_into_equal_steps_of_at_most_thirty_days_after_the_history(tmp_path):
    text = "start_day: 100\nperiods: [60, 61, 10]\nwells: [{name: P, type: producer, bhp: 150}]"
    problem = problem_of(tmp_path, text)
    (schedule,) = problem.schedules(problem.starts, "cheap")
    assert problem.days == pytest.approx([30, 60, 60 + 61 / 3, 60 + 122 / 3, 121, 131])
    assert schedule.report_days == pytest.approx(problem.days + 100)
    assert [control.day for control in schedule.wells[0].controls] == [100, 160, 221]


def test_a_well_has_no_controls_before_its_drilling_day(tmp_path):
    problem = problem_of(tmp_path, ANY_WELL)
    assert [label for label in problem.labels if "W3.bhp" in label] == ["W3.bhp[2]"]
    days = [
        [c.day for c in well.controls] for well in scheduled(problem, problem.starts[0]).values()
    ]
    assert days == [[0, 60], [45, 60], [90]]


def test_the_start_drills_every_well_with_types_in_turn_at_mid_range(tmp_path):
    problem = problem_of(tmp_path, ANY_WELL)
    start = scheduled(problem, problem.starts[0]).values()
    assert [(w.injector, w.controls[-1].bhp) for w in start] == [
        (False, 140),
        (True, 230),
        (False, 140),
    ]


def test_a_ternary_well_is_an_injector_undrilled_or_a_producer(tmp_path):
    problem = problem_of(tmp_path, ANY_WELL)
    point = point_of(problem, W1_type=-1, W2_type=0, W3_type=1, W1_bhp_2=0.25, W3_bhp_2=0.25)
    found = {
        name: (w.injector, w.controls[-1].bhp) for name, w in scheduled(problem, point).items()
    }
    assert found == {"W1": (True, 220), "W3": (False, 120)}


def test_a_well_that_must_be_drilled_has_two_types_and_honours_their_starts(tmp_path):
    text = ANY_WELL.replace("optional: true", "optional: no").replace("250}", "250, start: 240}")
    problem = problem_of(tmp_path, text)
    assert (problem.space.span[0], problem.space.relaxable[0]) == (1, False)
    assert scheduled(problem, problem.starts[0])["W2"].controls[0].bhp == 240
    assert scheduled(problem, point_of(problem, W1_type=0))["W1"].injector


def test_decisions_that_change_nothing_leave_the_cache_key_alone(tmp_path):
    problem = problem_of(tmp_path, ANY_WELL)
    assert key(problem, W2_type=0, W2_i=1, W2_bhp_1=0) == key(problem, W2_type=0, W2_i=9)
    assert key(problem, W2_i=1) != key(problem, W2_i=9)
    assert key(problem, W2_bhp_1=0.3) != key(problem, W2_bhp_1=0.3 + 1e-12)


def test_a_drilling_day_can_be_decided_for_each_well_or_for_a_group_with_an_interval(tmp_path):
    text = """
        wells:
          - {name: A, count: 2, type: producer, i: 1, j: 1, drill_day: {min: 0, max: 120},
             bhp: {min: 100, max: 180}}
          - {name: B, count: 2, type: producer, i: 5, j: 5, drill_day: {min: 0, max: 60},
             drill_interval: 20, bhp: 150}
    """
    problem = problem_of(tmp_path, text)
    point = point_of(problem, A1_drill_day=70.5, A2_drill_day=120, B_drill_day=10)
    days = [well.controls[0].day for well in scheduled(problem, point).values()]
    assert days == pytest.approx([70.5, 119.99, 10, 30])
    assert key(problem, A1_drill_day=70, A1_bhp_1=100) == key(
        problem, A1_drill_day=70, A1_bhp_1=180
    )


def test_the_ends_of_a_path_may_come_in_either_order(tmp_path):
    text = "wells: [{name: H, type: producer, direction: j, k: 2, to: {min: 1, max: 10}, bhp: 150}]"
    problem = problem_of(tmp_path, text, (10, 10, 3))
    well = scheduled(problem, point_of(problem, H_i=3, H_j=8, H_to=2))["H"]
    assert well.bore[:3] == ((3, 2, 2), "j", 7)
    assert key(problem, H_j=8, H_to=2) == key(problem, H_j=2, H_to=8)


def test_a_wildcard_means_the_decks_wells_and_replaces_only_the_controls_given(tmp_path):
    text = "wells: [{name: '*', bhp: {injector: 240}, rate: {producer: {min: 0, max: 50}}}]"
    problem = problem_of(tmp_path, text, schedule=wells((10, 10, 1)))
    found = scheduled(problem, problem.starts[0])
    assert (found["I"].bore, found["I"].controls[0]) == (None, Control(0, 240, None))
    assert (found["P"].injector, found["P"].controls[0]) == (False, Control(0, None, 25))


def test_free_wells_start_evenly_spread_and_away_from_the_decks_own(tmp_path):
    text = "wells: [{name: P, count: 4, type: producer, bhp: 150}]"
    heads = problem_of(tmp_path, text, (30, 30, 1)).starts[0].reshape(4, 2)
    quarters = np.array([(8, 8), (8, 23), (23, 8), (23, 23)])
    assert np.abs(heads[:, None] - quarters).sum(axis=2).min(axis=0).max() <= 2
    text = "wells: [{name: N, type: producer, bhp: 150}]"
    head = problem_of(tmp_path, text, (30, 1, 1), schedule=wells((30, 1, 1))).starts[0]
    assert head[0] in (15, 16)


def test_a_decision_is_moved_out_of_inactive_cells_to_the_nearest_active_column(tmp_path):
    text = "wells: [{name: P, type: producer, k: 1, to: {min: 1, max: 2}, bhp: 150}]"
    problem = problem_of(tmp_path, text, (10, 10, 2), grid=ISLAND)
    assert scheduled(problem, np.array([2.0, 3, 2]))["P"].bore.first == (6, 3, 1)
    assert scheduled(problem, np.array([2.0, 3, 1]))["P"].bore.first == (6, 6, 1)
    assert key(problem, P_i=1, P_j=8) == key(problem, P_i=6, P_j=8)


@pytest.mark.parametrize("direction", "ijk")
def test_every_well_of_every_plan_reaches_an_active_cell(tmp_path, direction):
    text = f"""
        wells:
          - {{name: P, type: producer, direction: {direction}, j: {{max: 5}}, k: {{}},
             to: {{max: 2}}, bhp: 150}}
    """
    problem = problem_of(tmp_path, text, (10, 10, 2), grid=ISLAND)
    active = problem.grid.active.reshape(2, 10, 10).T
    for schedule in problem.schedules(problem.space.sample(200, np.random.default_rng(1)), "cheap"):
        bore = schedule.wells[0].bore
        cells = (
            np.array(bore.first) - 1 + np.outer(range(bore.cells), [a == direction for a in "ijk"])
        )
        assert bore.first[1] <= 5
        assert active[*cells.T].any()


def test_the_first_stage_runs_at_the_pressure_bounds_and_shuts_watered_out_producers(tmp_path):
    problem = problem_of(tmp_path, ANY_WELL)
    first = scheduled(problem, problem.starts[0], "first-stage")
    assert (first["W1"].controls[0].bhp, first["W1"].shut_at_water_cut) == (100, 0.9)
    assert (first["W2"].controls[0].bhp, first["W2"].shut_at_water_cut) == (250, None)
    second = scheduled(problem, problem.hand_over(problem.starts[0]))
    assert [well.controls for well in second.values()] == [well.controls for well in first.values()]
    assert second["W1"].shut_at_water_cut is None


def test_a_relaxed_well_has_a_smaller_index_or_a_narrower_range(tmp_path):
    problem = problem_of(tmp_path, ANY_WELL)
    point = point_of(problem, W1_type=0.25, W2_type=-0.5, W1_bhp_1=0, W2_bhp_1=1)
    by_index, linear = scheduled(problem, point, "well-index"), scheduled(problem, point, "linear")
    assert [well.bore.index_scale for well in by_index.values()] == [0.25, 0.5, 1]
    assert [well.controls[0].bhp for well in by_index.values()] == [100, 250, 140]
    assert [well.bore.index_scale for well in linear.values()] == [1, 1, 1]
    assert [well.controls[0].bhp for well in linear.values()] == [160, 230, 140]


def test_the_linear_relaxation_scales_the_index_of_a_well_with_no_range_to_narrow(tmp_path):
    problem = problem_of(tmp_path, "wells: [{name: P, type: producer, optional: true, bhp: 150}]")
    assert (
        scheduled(problem, point_of(problem, P_drilled=0.3), "linear")["P"].bore.index_scale == 0.3
    )


def test_a_map_has_a_plan_for_each_active_column_of_one_well(tmp_path):
    text = "wells: [{name: P, count: 2, type: producer, j: {min: 2, max: 4}, bhp: 150}]"
    problem = problem_of(tmp_path, text, (10, 10, 2), grid=ISLAND)
    points, columns = problem.positions("P2")
    assert sorted(columns) == [(i, j) for i in range(6, 11) for j in range(2, 5)]
    assert points.tolist() == [[*problem.starts[0, :2], i, j] for i, j in columns]
    with pytest.raises(InputError, match="Did you mean P"):
        problem.positions("P")


def test_the_declared_controls_are_those_of_a_schedule_in_its_order():
    assert Control._fields[: 1 + len(CONTROL_KINDS)] == ("day", *CONTROL_KINDS)
