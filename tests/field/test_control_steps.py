"""`step` and `max_change` hold in every plan, whatever the method."""

import numpy as np
import pytest
from support.cases import faults_of, point_of, problem_of, write_case
from support.runs import optimize
from support.runs import write_case as write_tiny_case

from wellwright.field.problem import FieldProblem

WELLS = """
    periods: [30, 30, 30, 30]
    wells:
      - name: P
        type: producer
        i: {min: 2, step: 3}
        drill_day: {min: 0, max: 100, step: 15}
        rate: {min: 5, max: 300, step: 10, max_change: 55}
        bhp: [{min: 100, max: 190, max_change: 20}, {min: 100, max: 190, max_change: 20}, 110, 180]
      - name: W
        type: [injector, producer]
        bhp:
          injector: {min: 210, max: 250, step: 0.1, max_change: 0}
          producer: {min: 100, max: 180, step: 20, max_change: 20}
"""


def on_steps(values, low, step):
    return all(value == round(low + step * round((value - low) / step), 9) for value in values)


def largest_change(values):
    return np.abs(np.diff(values)).max(initial=0)


def test_every_plan_is_on_the_steps_and_within_the_changes(tmp_path):
    problem = problem_of(tmp_path, WELLS)
    space, seen = problem.space, set()
    points = np.random.default_rng(1).uniform(space.lower, space.upper, (300, space.size))
    for schedule in problem.schedules(space.project(points), "accurate"):
        first, second = schedule.wells
        rates, pressures = [c.rate for c in first.controls], [c.bhp for c in first.controls]
        assert first.bore.first[0] in (2, 5, 8)
        assert first.controls[0].day in range(0, 91, 15)
        assert on_steps(rates, 5, 10)
        assert largest_change(rates) <= 50
        assert largest_change(pressures[:-1]) <= 20 + 1e-9
        pressures = [c.bhp for c in second.controls]
        assert on_steps(pressures, *((210, 0.1) if second.injector else (100, 20)))
        assert largest_change(pressures) <= (0 if second.injector else 20)
        seen.update(rates)
    assert seen == set(range(5, 300, 10))


def test_points_that_come_to_one_plan_share_its_key(tmp_path):
    problem = problem_of(tmp_path, WELLS)
    changes = [{"P_rate_3": 105, "P_rate_4": rate} for rate in (155, 295, 145)]
    points = np.array([point_of(problem, P_drill_day=60, **change) for change in changes])
    same, beyond, other = problem.keys(points, "accurate")
    assert same == beyond != other


@pytest.mark.parametrize("method", ["auto", "mads", "pso", "pso-mads", "sequential"])
def test_a_search_pays_only_for_distinct_plans_that_an_operator_can_set(
    tmp_path, monkeypatch, method
):
    wells = "\n  - {name: I, rate: {min: 0, max: 300, step: 25, max_change: 50}, bhp: 400}"
    limits = "{field_liquid_rate: {max: 140}}"
    case = write_tiny_case(tmp_path, wells=wells, constraints=limits)
    paid, schedules = [], FieldProblem.schedules

    def recorded(problem, points, mode):
        found = list(schedules(problem, points, mode))
        paid.extend((mode, *(c.rate for c in s.wells[0].controls)) for s in found)
        return iter(found)

    monkeypatch.setattr(FieldProblem, "schedules", recorded)
    optimize(case, tmp_path / "out", method=method, budget=30, workers=1)
    assert 10 < len(paid) == len(set(paid))
    assert all(on_steps(rates, 0, 25) and largest_change(rates) <= 50 for _, *rates in paid)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ("rate: {min: 0, max: 5, step: 10}", "step 10 is wider than the range"),
        (
            "rate: {min: 5, max: 50, step: 10, start: 20}",
            "no multiple of the step above min. Give 15",
        ),
        ("rate: {min: 0, max: 50, step: 10, max_change: 5}", "could never change"),
        ("rate: [{min: 0, max: 50, max_change: 5}, 80]", "no value of period 1 is within"),
        ("rate: 5, skin: {min: 0, max: 5, max_change: 1}", "only a control changes"),
        ("rate: {min: 0, max: 50}, step: 10", "belongs inside a decision"),
        ("rate: {min: 0, max: 50, max_chang: 10}", "Did you mean max_change?"),
    ],
)
def test_steps_that_no_plan_can_keep_are_refused(tmp_path, keys, message):
    (fault,) = faults_of(write_case(tmp_path, f"wells:\n  - {{name: N, type: producer, {keys}}}"))
    assert (fault.line, message in fault.message) == (2, True), fault
