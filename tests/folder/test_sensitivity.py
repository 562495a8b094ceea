import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from wellwright.folder.arrays import ConvergenceCurves
from wellwright.folder.sensitivity import Evidence, measured, price_of, tradeoff
from wellwright.folder.summary import LimitSummary, UnitLabels

UNITS = UnitLabels(system="FIELD", length="ft", pressure="psi", liquid="STB", gas="Mscf")


def injection(worst):
    name = "field_water_injection_rate"
    return LimitSummary(name=name, max=600, worst=worst, met=True, unit="STB/day")


def price(limit, *plans):
    """Each plan is its NPV, then this limit and another one, scaled. The best plan has $100M."""
    table = np.array(plans, dtype=float)
    return price_of(limit, 0, Evidence(table[:, 0], table[:, 1:]), ("npv", 100e6), UNITS)


def test_the_price_of_a_limit_is_the_slope_of_a_linear_tradeoff():
    rates = np.linspace(500, 800, 301)
    found = price(injection(600), *((100e6 + 2e5 * (q - 600), q / 600 - 1, -1) for q in rates))
    assert found.price == pytest.approx(2e5, rel=0.02)
    assert found.binding


def test_the_sentence_never_claims_more_than_a_real_plan_gains():
    found = price(injection(600), (100e6, 0, -1), (114.9e6, 0.095, -1))
    assert found.sentence == (
        "10% more injection capacity (660 STB/day in place of 600) is worth at least $14M."
    )


def test_a_plan_that_breaks_another_limit_too_is_no_evidence():
    found = price(injection(600), (100e6, 0, -1), (150e6, 0.05, 0.01))
    assert found.gain is None
    assert "cannot support a figure" in found.sentence


def test_a_limit_that_does_not_bind_reports_its_slack():
    found = price(injection(570), (100e6, -0.05, -1))
    assert (found.binding, found.slack, found.gain) == (False, 30, None)


def test_a_minimum_is_eased_downwards():
    oil = LimitSummary(name="field_oil_rate", min=200, worst=200, met=True)
    assert price(oil, (103e6, 0.05, -1)).eased_limit == pytest.approx(190)
    assert measured(np.array([-0.1]), oil) == pytest.approx([220])


@given(st.lists(st.tuples(*[st.integers(-3, 3)] * 3), min_size=1, max_size=20))
def test_the_tradeoff_is_the_nondominated_set_of_the_plans_that_meet_the_other_limits(plans):
    table, nothing = np.array(plans, dtype=float), np.empty(0)
    course = ConvergenceCurves(
        nothing, nothing, nothing, table[:, :1], table[:, 1:], nothing, nothing
    )
    eligible, leading = tradeoff(course, 0)
    meeting = {(value, own) for value, own, other in plans if other <= 0}
    assert {plans[row][:2] for row in eligible} == meeting
    assert sorted(plans[row][:2] for row in leading) == sorted(
        a for a in meeting if not any(b != a and b[0] >= a[0] and b[1] <= a[1] for b in meeting)
    )
