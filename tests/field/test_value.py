import numpy as np
import pytest
from support.cases import NO_WELLS, point_of, problem_of, volumes_of

from wellwright.simulators.engine import Failure

PAIR = """
wells:
  - {name: I, type: injector, i: 1, j: 1, bhp: 230}
  - {name: P, type: producer, i: 9, j: 9, bhp: 170}
"""


def ensemble(folder, text, count):
    for number in range(count):
        (folder / f"PERM{number}.INC").write_text(f"PERMX\n 100*{100 + number} /\n")
    text += "\nrealizations: {replace: PERM0.INC, with: PERM*.INC}"
    return problem_of(folder, text, grid="INCLUDE\n PERM0.INC /", schedule=NO_WELLS)


def value(problem, *answers, point=None, mode="accurate"):
    points = problem.starts if point is None else point[None]
    return -problem.outcomes(points, mode, [list(answers)]).f[0]


def test_cash_is_discounted_from_the_end_of_each_step_and_a_well_from_its_day(tmp_path):
    text = """
        periods: [360]
        economics: {oil_price: 500, water_production_cost: 40, water_injection_cost: 20,
                    well_cost: 1e6, discount_rate: 10%}
        wells:
          - {name: I, type: injector, i: 1, j: 1, bhp: 230}
          - {name: P, type: producer, i: 9, j: 2, k: 1, direction: j, to: 5, bhp: 170,
             drill_day: 100, cost: 3e6, cost_per_length: 1000}
    """
    problem = problem_of(tmp_path, text)
    volumes = volumes_of(problem.days, I=(0, 0, 90), P=(70, 10, 0))
    factor = 1.1 ** (-30 / 365)
    annuity = 30 * (500 * 70 - 40 * 10 - 20 * 90) * factor * (1 - factor**12) / (1 - factor)
    wells = 1e6 + (3e6 + 1000 * 4 * 50) * 1.1 ** (-100 / 365)
    assert value(problem, volumes) == pytest.approx([annuity - wells], rel=1e-12)


def test_gas_is_sold_and_its_injection_is_paid_for(tmp_path):
    economics = "economics: {oil_price: 0, gas_price: 3, gas_injection_cost: 1}"
    problem = problem_of(tmp_path, economics + PAIR)
    gas = volumes_of(problem.days, I=(0, 10, 0), P=(20, 0, 0))
    volumes = gas._replace(gas=gas.oil, injected_gas=gas.water)
    assert value(problem, volumes) == pytest.approx([120 * (3 * 20 - 10)])


@pytest.mark.parametrize(("drilled", "mode"), [(0, "accurate"), (1, "accurate"), (0.25, "linear")])
def test_a_well_costs_as_much_as_it_is_drilled(tmp_path, drilled, mode):
    problem = problem_of(tmp_path, PAIR.replace("bhp: 170", "bhp: 170, optional: true, cost: 8"))
    point = point_of(problem, P_drilled=drilled)
    volumes = volumes_of(problem.days, I=(0, 0, 0))
    assert value(problem, volumes, point=point, mode=mode) == [-8 * drilled]


@pytest.mark.parametrize(
    ("objective", "expected"),
    [
        ("oil", 5.5),
        ("mean oil", 5.5),
        ("worst oil", 1),
        ("p10 oil", 1),
        ("p11 oil", 2),
        ("P70 Oil", 7),
        ("p100 oil", 10),
        ("cvar20 oil", 1.5),
        ("cvar25 npv", 2 * 500),
    ],
)
def test_objectives_over_realizations_follow_their_definitions(tmp_path, objective, expected):
    problem = ensemble(tmp_path, f"maximize: [{objective}, worst npv]" + PAIR, 10)
    answers = [volumes_of(problem.days, P=(rate, 0, 0)) for rate in (3, 9, 1, 7, 5, 10, 2, 8, 4, 6)]
    assert value(problem, *answers) == pytest.approx([120 * expected, 120 * 500])


@pytest.mark.parametrize(("share", "rate"), [("1", 10), ("0.7", 7), ("71%", 8), ("0.01", 1)])
def test_a_limit_with_a_share_is_judged_by_the_last_realization_that_it_needs(
    tmp_path, share, rate
):
    limit = f"constraints: {{field_oil_rate: {{max: 5, share: {share}}}}}"
    problem = ensemble(tmp_path, limit + PAIR, 10)
    answers = [volumes_of(problem.days, P=(oil, 0, 0)) for oil in (3, 9, 1, 7, 5, 10, 2, 8, 4, 6)]
    assert problem.outcomes(problem.starts, "cheap", [answers]).c[0] == pytest.approx(
        [rate / 5 - 1]
    )
    assert problem.valuation(problem.plan(problem.starts[0]), answers).readings[0].worst == rate


def test_a_plan_fails_if_one_realization_fails_or_is_not_finite(tmp_path):
    problem = ensemble(tmp_path, "constraints: {field_oil_rate: {max: 5}}" + PAIR, 2)
    good, bad = (volumes_of(problem.days, P=(oil, 0, 0)) for oil in (10, np.nan))
    answers = [[good, Failure("crashed")], [good, good], [bad, good]]
    outcomes = problem.outcomes(np.empty((3, 0)), "cheap", answers)
    assert outcomes.f[:, 0].tolist() == [np.inf, -500 * 1200, np.inf]
    assert outcomes.c[:, 0].tolist() == [0, 1, 0]


def test_a_plans_outcome_does_not_depend_on_its_batch(tmp_path, monkeypatch):
    text = """
        economics: {oil_price: 513.7, water_production_cost: 41.3, discount_rate: 0.07}
        wells:
          - {name: P, count: 9, type: producer, optional: true, drill_day: {min: 0, max: 90},
             bhp: 150, cost: 1e5}
        constraints:
          field_liquid_rate: {max: 7}
          well_water_cut: {max: 0.5}
          well_spacing: {min: 90}
    """
    problem, rng = problem_of(tmp_path, text), np.random.default_rng(1)
    points = problem.space.sample(20, rng)
    answers = [
        [volumes_of(problem.days, **{well.name: rng.random((3, 4)) for well in schedule.wells})]
        for schedule in problem.schedules(points, "cheap")
    ]
    together = problem.outcomes(points, "cheap", answers)
    monkeypatch.setattr("wellwright.field.problem.NUMBERS_AT_ONCE", 1)
    for whole, one_by_one in zip(together, problem.outcomes(points, "cheap", answers), strict=True):
        assert whole.tobytes() == one_by_one.tobytes()
