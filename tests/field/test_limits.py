import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from support.cases import point_of, problem_of, volumes_of
from support.decks import wells

from wellwright.field.geometry import segment_distances

WELLS = """
wells:
  - {name: I, type: injector, i: 1, j: 1, bhp: 230}
  - {name: P, count: 2, type: producer, optional: true, bhp: 170}
"""


def judged(folder, limits, **rates):
    """The scaled limits, their pieces and their readings, for four steps of 30 days."""
    problem = problem_of(folder, f"constraints: {{{limits}}}" + WELLS)
    answers = [volumes_of(problem.days, **rates)]
    outcomes = problem.outcomes(problem.starts, "accurate", [answers])
    readings = problem.valuation(problem.plan(problem.starts[0]), answers).readings
    return outcomes.c[0], outcomes.pieces[0], readings


def geometric(problem, **changes):
    point = point_of(problem, **changes)
    return problem.valuation(problem.plan(point), []).readings


def test_each_bound_is_a_column_in_the_cases_order_scaled_by_its_limit(tmp_path):
    limits = "field_oil_rate: {max: 100, min: 40}, field_water_injection_rate: {max: 50}"
    c, pieces, readings = judged(
        tmp_path, limits, I=(0, 0, 60), P1=([80, 60, 10, 30], 5, 0), P2=(10, 0, 0)
    )
    assert c == pytest.approx([90 / 100 - 1, 1 - 20 / 40, 60 / 50 - 1])
    assert pieces == pytest.approx([-0.1, -0.6, -0.75, 0.5, 0.2, 0.2])
    assert readings[:2] == ((90, True, 30, None), (20, False, 90, None))


def test_a_limit_applies_to_the_steps_that_end_after_its_first_day(tmp_path):
    limits = "field_liquid_rate: {max: 10, from_day: 60}, field_oil_rate: {max: 10, from_day: 45}"
    c, _, _ = judged(tmp_path, limits, P1=([90, 30, 8, 7], 1, 0))
    assert c == pytest.approx([-0.1, 2])


def test_a_limit_of_zero_has_a_finite_scale(tmp_path):
    limits = "field_water_injection_rate: {max: 0}, well_water_cut: {max: 0}, well_count: {max: 0}"
    c, _, _ = judged(tmp_path, limits, I=(0, 0, 50), P1=(3, 1, 0))
    pore_volume = 100 * 50 * 50 * 5 * 0.2
    assert c == pytest.approx([50 * 120 / pore_volume, 0.25, 3])
    assert judged(tmp_path, limits, P1=(3, 0, 0))[0][:2].tolist() == [0, 0]


def test_wells_that_add_up_to_a_limit_exactly_keep_it(tmp_path):
    c, _, readings = judged(
        tmp_path, "field_oil_rate: {max: 0.3}", P1=(0.1, 0, 0), P2=(0.20000002, 0, 0)
    )
    assert (c[0], readings[0][:2]) == (0, (0.3, True))


def test_water_cut_is_the_worst_wells_and_names_it(tmp_path):
    c, pieces, readings = judged(
        tmp_path, "well_water_cut: {max: 0.5}", P1=(9, 1, 0), P2=(1, [0, 1, 3, 2], 0)
    )
    assert c == pytest.approx([0.5])
    assert pieces == pytest.approx([-1, -0.8, 0.5])
    assert readings == ((0.75, False, 90, "P2"),)


@pytest.mark.parametrize("trickle", [0, 1e-4, -1e-4])
def test_a_well_that_is_shut_or_hardly_flows_has_no_water_cut(tmp_path, trickle):
    rates = ([0, 6, 0, 6], [trickle, 4, trickle, 4], 0)
    readings = judged(tmp_path, "well_water_cut: {min: 0.1, max: 0.5}", P1=rates)[2]
    assert [reading.worst for reading in readings] == pytest.approx([0.4, 0.4])


def test_a_limit_with_nothing_to_measure_is_met(tmp_path):
    c, _, readings = judged(tmp_path, "well_water_cut: {max: 0.5}", I=(0, 0, 9))
    assert (c[0], readings[0][:2]) == (-1, (None, True))


def test_the_backflow_of_an_injector_is_no_water_cut(tmp_path):
    injector = (0, [0, 3, 0, 0], [50, 0, 50, 50])
    readings = judged(tmp_path, "well_water_cut: {max: 0.5}", I=injector, P1=(3, 1, 0))[2]
    assert readings == ((0.25, True, 30, "P1"),)


@pytest.mark.parametrize("converted", [False, True])
def test_an_injector_of_the_deck_has_a_water_cut_only_if_it_is_converted(tmp_path, converted):
    schedule = (
        """
WELSPECS\n OLD G 5 5 1* WATER /\n/\nCOMPDAT\n OLD 2* 1 1 OPEN 2* 0.2 /\n/
WCONINJE\n OLD WATER OPEN BHP 2* 230 /\n/\nTSTEP\n 60 /
"""
        + converted * "WCONPROD\n OLD OPEN BHP 5* 170 /\n/\nTSTEP\n 60 /\n"
    )
    problem = problem_of(
        tmp_path, "constraints: {well_water_cut: {max: 0.5}}" + WELLS, schedule=schedule
    )
    answers = [volumes_of(problem.days, OLD=(0, [0, 0, 9, 9], [50, 50, 0, 0]))]
    (reading,) = problem.valuation(problem.plan(problem.starts[0]), answers).readings
    assert reading.worst == (1 if converted else None)


def test_spacing_and_count_are_screened_and_leave_undrilled_wells_out(tmp_path):
    problem = problem_of(
        tmp_path, "constraints: {well_spacing: {min: 250}, well_count: {min: 3}}" + WELLS
    )
    points = [
        point_of(problem, P1_i=4, P1_j=5, P2_i=10, P2_j=10),
        point_of(problem, P1_i=3, P1_j=1, P2_i=10, P2_j=10),
        point_of(problem, P1_i=1, P1_j=1, P2_i=10, P2_j=10, P1_drilled=0),
        point_of(problem, P1_i=3, P1_j=1, P2_drilled=0),
    ]
    assert problem.screen(np.array(points), "cheap") == pytest.approx(
        [0, 0.6, 1 / 3, np.hypot(0.6, 1 / 3)]
    )


def test_spacing_covers_the_decks_wells_but_not_their_own_pairs(tmp_path):
    text = "constraints: {well_spacing: {min: 1}}\nwells: [{name: N, type: producer, bhp: 150}]"
    problem = problem_of(tmp_path, text, schedule=wells((2, 1, 1)))
    assert geometric(problem, N_i=5, N_j=5) == ((250, True, None, "N and P"),)


def test_vertical_wells_are_spaced_on_the_map_and_others_by_their_paths(tmp_path):
    text = """
        constraints: {well_spacing: {min: 10}, well_length: {min: 10, max: 200}}
        wells:
          - {name: V, type: injector, i: 5, j: 5, k: 1, to: {}, bhp: 230}
          - {name: U, type: injector, optional: true, i: 5, j: 6, k: 4, to: 4, bhp: 230}
          - {name: H, type: producer, optional: true, direction: i, k: 4, to: 9, bhp: 150}
    """
    problem = problem_of(tmp_path, text, (10, 10, 4))
    found = [reading.worst for reading in geometric(problem, V_to=2, H_drilled=0)]
    assert found == [50, 5, 10]
    found = [reading.worst for reading in geometric(problem, V_to=2, U_drilled=0, H_i=2, H_j=5)]
    assert found == [10, 10, 400]
    assert geometric(problem, V_to=4, U_drilled=0, H_i=8, H_j=1)[0].worst == 250


@given(arrays(float, (2, 2, 3), elements=st.integers(-4, 4)))
def test_the_distance_between_paths_is_the_least_between_their_points(segments):
    along = np.linspace(0, 1, 301)[:, None]
    one, other = (first + along * (last - first) for first, last in segments)
    sampled = np.linalg.norm(one[:, None] - other, axis=2).min()
    assert sampled - 0.05 <= segment_distances(*segments) <= sampled + 1e-9


def test_open_producers_counts_those_that_flow_in_a_step(tmp_path):
    limits = "open_producers: {max: 1}, field_water_rate: {max: 4}"
    rates = {"I": (0, 1, 9), "P1": ([5, 5, 0, 0], 0, 0), "P2": (0, [0, 2, 5, 0], 0)}
    c, pieces, readings = judged(tmp_path, limits, **rates)
    assert c == pytest.approx([1, 0.5])
    assert pieces[:2] == pytest.approx([1, 0])
    assert readings == ((2, False, 60, None), (6, False, 90, None))


def test_the_fields_pressure_is_limited_on_each_report_day(tmp_path):
    problem = problem_of(tmp_path, "constraints: {field_pressure: {min: 200, max: 250}}" + WELLS)
    pressure = np.array([240.0, 190, 180, 210])
    answers = [volumes_of(problem.days, P1=(1, 0, 0))._replace(field_pressure=pressure)]
    readings = problem.valuation(problem.plan(problem.starts[0]), answers).readings
    assert readings == ((180, False, 90, None), (240, True, 30, None))
    assert problem.outcomes(problem.starts, "accurate", [answers]).c[0] == pytest.approx(
        [0.1, -0.04]
    )


def test_the_fields_gas_rate_sums_its_producers_and_leaves_out_what_is_injected(tmp_path):
    problem = problem_of(tmp_path, "constraints: {field_gas_rate: {max: 50}}" + WELLS)
    gas = volumes_of(problem.days, I=(0, 900, 0), P1=([10, 40, 20, 0], 0, 0), P2=(20, 0, 0))
    answers = [gas._replace(gas=gas.oil, injected_gas=gas.water, oil=gas.oil / 7)]
    readings = problem.valuation(problem.plan(problem.starts[0]), answers).readings
    assert readings == ((60, False, 60, None),)
    assert problem.outcomes(problem.starts, "accurate", [answers]).c[0] == pytest.approx([0.2])
