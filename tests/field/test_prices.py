"""Tables of prices, the operating cost and the economic limit, against sums done by hand."""

import numpy as np
import pytest
from support.cases import point_of, problem_of, volumes_of

WELL = "wells: [{name: P, type: producer, i: 9, j: 9, bhp: 170}]\n"


def valued(folder, economics, oil, more=WELL):
    problem = problem_of(folder, f"periods: [120]\neconomics: {{{economics}}}\n{more}")
    volumes = volumes_of(problem.days, P=(np.array(oil), 0, 0))
    return problem.valuation(problem.plan(problem.starts[0]), [volumes])


def npv(*arguments):
    return valued(*arguments).value.objectives[0, 0]


def test_a_price_holds_until_the_next_even_within_a_step(tmp_path):
    found = npv(tmp_path, "oil_price: {0: 5, 40: 2, 90: 3, 500: 9}", [10, 10, 20, 1])
    assert found == pytest.approx(40 * 10 * 5 + 20 * 10 * 2 + 30 * 20 * 2 + 30 * 1 * 3)


def test_a_changing_discount_rate_compounds(tmp_path):
    found = npv(tmp_path, "oil_price: 1, discount_rate: {0: 10%, 45: 50%}", [1, 0, 0, 1])
    late = 1.1 ** (-45 / 365) * 1.5 ** (-75 / 365)
    assert found == pytest.approx(30 * (1.1 ** (-30 / 365) + late))


@pytest.mark.parametrize(("day", "cost"), [(0, 107), (59.9, 107), (60, 203), (120, 203)])
def test_a_well_costs_what_wells_cost_on_its_drilling_day(tmp_path, day, cost):
    text = """
        economics: {oil_price: 1, well_cost: {0: 7, 60: 3}}
        wells:
          - {name: P, type: producer, i: 9, j: 9, bhp: 170, drill_day: {min: 0, max: 120},
             cost_per_length: {2030-01-01: 20, 2030-03-02: 40}}
    """
    problem = problem_of(tmp_path, text)
    plan = problem.plan(point_of(problem, P_drill_day=day))
    value = problem.valuation(plan, [volumes_of(problem.days, P=(0, 0, 0))]).value
    assert value.objectives[0, 0] == pytest.approx(-cost)


def test_without_a_limit_the_field_pays_to_run_and_is_abandoned_when_the_plan_ends(tmp_path):
    found = npv(tmp_path, "oil_price: 1, operating_cost: 3650, abandonment_cost: 7", [0] * 4)
    assert found == pytest.approx(-1207)


LIMITED = "oil_price: 1, operating_cost: 3650, economic_limit: true, abandonment_cost: 7"


@pytest.mark.parametrize(
    ("oil", "steps"), [([30, 20, 5, 5], 2), ([30, 5, 20, 5], 3), ([0] * 4, 1), ([11] * 4, 4)]
)
def test_the_field_stops_on_the_best_day_and_not_at_its_first_loss(tmp_path, oil, steps):
    value = valued(tmp_path, LIMITED, oil).value
    assert value.objectives[0, 0] == pytest.approx(30 * (sum(oil[:steps]) - 10 * steps) - 7)
    assert value.oil[0, 0] == 30 * sum(oil[:steps])


def test_putting_off_a_dear_abandonment_is_worth_a_small_loss(tmp_path):
    economics = LIMITED.replace("cost: 7", "cost: 1e5, discount_rate: 20%")
    assert valued(tmp_path, economics, [30, 5, 5, 5]).production.stop.last_steps == [[3]]


def test_a_stopped_field_drills_no_well_and_breaks_no_limit(tmp_path):
    more = WELL.replace("170", "170, cost: 1e4, drill_day: 60")
    more += "constraints: {field_oil_rate: {min: 15}}"
    valuation = valued(tmp_path, LIMITED, [30, 20, 12, 12], more)
    assert valuation.value.objectives[0, 0] == pytest.approx(30 * 30 - 7)
    assert valuation.readings[0][:2] == (20, True)
