from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support.pages import charts_of, curve, shown_map, text_of
from support.records import DAYS, METRIC, made_cells, made_ensemble, made_record

from wellwright.field.controls import ControlInterval
from wellwright.folder.summary import (
    LimitPrice,
    PlanSummary,
    Ranked,
    Verification,
    VerifiedFigure,
)
from wellwright.report.footprint import Footprint
from wellwright.report.maps import MOST_BLOCKS, LayerMaps
from wellwright.report.page import report_html
from wellwright.simulators.engine import ActingLimit

MEGABYTE = 1_000_000


def with_flows(record, **changes):
    flows = {key: replace(flows, **changes) for key, flows in record.plan_flows.items()}
    return replace(record, plan_flows=flows)


def test_the_report_opens_with_the_answer():
    text = text_of(report_html(made_record()))
    opening = text[: text.index("The wells, over")]
    assert "NPV $100M" in opening
    assert "+$50M +100.0% from $50M, which breaks the limits" in opening
    assert "All hold" in opening
    assert "1 injector, 2 producers" in opening


@pytest.mark.parametrize(
    "size",
    [
        {"evaluations": 100_000, "shape": (60, 60, 1)},
        {"evaluations": 100_000, "shape": (60, 60, 1), "front": 150},
        {"shape": (100, 100, 100)},
        {"shape": (1000, 1000, 1)},
        {"shape": (60, 60, 20), "front": 12},
    ],
    ids=str,
)
def test_a_report_stays_under_15_megabytes(size):
    assert len(report_html(made_record(**size)).encode()) < 15 * MEGABYTE


def test_rates_are_the_steps_averages_and_are_drawn_with_their_limit():
    record = made_record()
    flows = record.flows(record.summary)
    chart = charts_of(report_html(record))["Field liquid production"]
    days, rates = curve(chart, "Plan")
    assert np.cumsum(rates[1:] * np.diff(days)) == pytest.approx(
        (flows.oil + flows.water)[0].sum(axis=1), rel=1e-5
    )
    assert curve(chart, "Max 900")[1].tolist() == [900, 900]


def test_a_facility_is_drawn_on_the_rate_that_it_caps():
    charts = charts_of(report_html(made_record(facilities={"water_rate": 300})))
    assert curve(charts["Field water production"], "Capacity 300")[1].tolist() == [300, 300]


def test_the_water_cut_is_the_highest_of_the_realizations():
    days = DAYS[:, None] * [0, 1, 1]
    oil, water = np.array([days, days]), np.array([days, 3 * days])
    record = with_flows(
        made_ensemble([1, 2], [0, 0]),
        bhp=None,
        acting_limit=None,
        gas=None,
        oil=oil,
        water=water,
        injected_water=0 * oil,
    )
    chart = charts_of(report_html(record))["Water cut by well"]
    assert curve(chart, "P1")[1] == pytest.approx(0.75)
    assert [trace["name"] for trace in chart["data"]] == ["P1", "P2", "Max 0.7"]


def test_the_timeline_has_a_gap_while_a_well_is_shut():
    flowing = (DAYS <= 600) | (DAYS > 900)
    injected = flowing.cumsum()[None, :, None] * [1.0, 0, 0]
    chart = charts_of(report_html(with_flows(made_record(), injected_water=injected)))["Timeline"]
    days, _ = curve(chart, "Injecting")
    assert days[np.isfinite(days)].tolist() == [0, 600, 900, 3000]


def test_each_period_names_the_limits_that_hold_a_well():
    acting = np.full((1, len(DAYS), 3), ActingLimit.BHP, dtype=np.int8)
    acting[0, :10, 1], acting[0, 50:, 2] = ActingLimit.LIQUID_RATE, ActingLimit.SHUT
    html = report_html(with_flows(made_record(), acting_limit=acting))
    assert "I1 BHP BHP P1 BHP 80%, Liquid rate 20% BHP P2 BHP Not flowing" in text_of(html)
    days, rows = curve(charts_of(html)["The limit that holds each well"], "Liquid rate")
    assert (days[:2].tolist(), rows[0]) == ([0, 300], 1)


def test_no_limit_holds_a_well_before_it_opens():
    acting = np.full((1, len(DAYS), 3), ActingLimit.BHP, dtype=np.int8)
    late = replace(made_record().summary.wells[0], drill_day=15)
    html = report_html(with_flows(made_record(wells=(late,)), acting_limit=acting))
    assert "I1 BHP 99%, Not flowing 1% BHP" in text_of(html)
    assert curve(charts_of(html)["The limit that holds each well"], "BHP")[0][0] == 15


def test_a_wells_pressure_is_the_mean_of_the_realizations_in_which_it_flows():
    bhp = np.ones((3, len(DAYS), 3)) * np.array([1000, 2000, np.nan])[:, None, None]
    record = with_flows(made_ensemble([1, 2, 3], [0, 0, 0], weights=[0.1, 0.3, 0.6]), bhp=bhp)
    chart = charts_of(report_html(record))["Bottom-hole pressure by well"]
    assert curve(chart, "P1")[1] == pytest.approx(1750)


def test_the_controls_show_shut_periods_a_conversion_and_each_phase_in_its_unit():
    injector, converted, _ = made_record().summary.wells
    shut = ControlInterval(from_day=0, to_day=1500, open=False)
    gas = ControlInterval(from_day=1500, to_day=3000, open=True, rate=9000, injects="gas")
    before = ControlInterval(from_day=0, to_day=2000, oil_rate=400)
    after = ControlInterval(from_day=2000, to_day=3000, rate=700, injects="water")
    wells = (
        replace(injector, controls=(shut, gas)),
        replace(converted, controls=(before, after), convert_day=2000),
    )
    text = text_of(report_html(made_record(wells=wells)))
    assert "From I1 day 0 shut day 1,500 open" in text
    assert "I1 Rate, Mscf/day of gas P1 as injector Rate, STB/day P1 Oil rate, STB/day" in text
    assert "day 0 shut – 400 day 1,500 9,000 700 400" in text
    assert "injects from day 2,000" in text


def test_no_map_shows_oil_that_is_taken_after_the_field_stops():
    (realization,) = made_record().summary.realizations
    text = text_of(report_html(made_record(realizations=(replace(realization, stop_day=1000),))))
    assert "economic limit, and stops, on day 1,000" in text
    assert "Remaining oil after: day 900" in text


def test_gas_is_drawn_in_its_own_unit():
    record = made_record()
    flows = record.flows(record.summary)
    charts = charts_of(report_html(with_flows(record, gas=flows.oil, injected_gas=0 * flows.oil)))
    assert charts["Field gas production"]["layout"]["yaxis"]["title"]["text"] == "Mscf/day"
    assert "Cumulative gas production" in charts
    assert "Field gas injection" not in charts


def test_a_metric_report_has_no_field_units():
    prices = made_record().summary.economics | {"oil_price": 500}
    record = made_record(units=METRIC, constraints=(), economics=prices)
    html = report_html(replace(record, convergence=None))
    words = text_of(html) + str([chart["layout"] for chart in charts_of(html).values()])
    assert "BHP, bar" in words and "m³/day" in words and "oil price $500/m³" in words
    assert not any(unit in words for unit in ("STB", "psi", " ft"))


def test_a_limit_is_shown_with_its_price_or_with_why_it_has_none():
    price = LimitPrice(
        name="field_liquid_rate", bound="max", limit=900, sentence="It is worth $9M.", binding=True
    )
    assert "It is worth $9M." in text_of(report_html(made_record(sensitivity=(price,))))
    assert "cannot support a figure" in text_of(report_html(made_record(feasible=False)))


def test_a_bound_of_zero_has_no_chart_as_its_scale_is_not_known():
    liquid, water_cut = made_record().summary.constraints
    charts = charts_of(report_html(made_record(constraints=(liquid, replace(water_cut, max=0)))))
    assert "Field liquid rate: at most 900 STB/day" in charts
    assert "Well water cut: at most 0" not in charts


def test_a_plan_that_breaks_a_limit_says_which_and_when():
    liquid, water_cut = made_record().summary.constraints
    missed = replace(water_cut, worst=0.84, met=False)
    text = text_of(report_html(made_record(feasible=False, constraints=(liquid, missed))))
    assert "Not met 1 of 2 broken" in text
    assert "0.84 at P2, in the step that ends on day 90" in text


def test_a_failed_verification_is_told_before_the_answer():
    row = VerifiedFigure(name="npv", reported=1e8, verified=9e7, agrees=False)
    verification = Verification(plan="p0", simulator="flow", agrees=False, rows=(row,))
    text = text_of(report_html(replace(made_record(), verification=verification)))
    assert text.index("Flow does not confirm") < text.index("$100M")
    assert "NPV $100M $90M -10.00%" in text


def test_an_exhaustive_search_lists_its_best_configurations():
    best = Ranked(
        wells={"I1": "injector", "P2": "producer"}, feasible=True, objectives={"npv": 7e6}
    )
    none = Ranked(wells={}, feasible=False, objectives={})
    text = text_of(report_html(made_record(ranking=(best, none))))
    assert "1 of 2 met the limits" in text
    assert "1 I1 P2 $7M yes" in text


def test_a_run_that_has_barely_begun_has_a_report(visit):
    record = made_record(evaluations=1, stop_reason="running", start=None)
    page = visit(report_html(with_flows(record, oil_saturation=None, snapshot_days=None)))
    assert "still going" in page.inner_text("main")
    assert page.locator(".permeability .heatmaplayer image").count() == 1
    assert page.locator(".saturation").count() == 0


def test_a_run_in_which_nothing_could_be_simulated_has_a_report(visit):
    failed = PlanSummary(feasible=False, objectives={}, problem="It did not converge.")
    record = made_record(evaluations=0, front=1, **vars(failed), start=failed)
    summary = replace(record.summary, front=(), compromise=None)
    page = visit(report_html(replace(record, summary=summary, plan_flows={})))
    assert "This plan has no result: It did not converge." in page.inner_text("main")


def test_markup_in_a_name_stays_text(visit):
    names = ("<b>I</b>", "</script><img src=x>", '"P"&amp;%{x}')
    deck = "</title><i>A</i>.DATA"
    page = visit(report_html(made_record(names=names, front=2, deck=deck, notes=names)))
    page.select_option("#plan", "0")
    page.wait_for_selector("body[data-plan='0']")
    assert page.title().endswith(deck)
    assert page.locator("main img, main i").count() == 0
    assert page.locator("table.wells tbody th").all_text_contents() == [*names]
    assert page.locator("#answer .permeability .annotation text").all_text_contents() == [*names]
    assert set(names) <= set(page.locator("#production .legendtext").all_text_contents())


def test_every_plan_of_a_long_front_can_be_shown(visit, monkeypatch):
    monkeypatch.setattr("wellwright.report.page.FRONT_BYTES", 0)
    page = visit(report_html(made_record(front=5)))
    page.select_option("#plan", "4")
    page.wait_for_selector("body[data-plan='4']")
    assert "$99.96M" in page.inner_text("#answer")
    assert "To keep this file small" in page.inner_text("#maps")


def test_inactive_cells_are_holes_in_the_map(visit):
    record = made_record(shape=(8, 5, 1))
    record.cells.active[0, 1, 6] = False
    holes = np.isnan(shown_map(visit(report_html(record)), ".saturation"))
    assert np.argwhere(holes).tolist() == [[1, 6]]


@given(st.integers(1, 400), st.integers(1, 400), st.integers(1, 45))
def test_the_views_of_any_grid_are_bounded_and_cover_each_layer_once(nx, ny, nz):
    ny = min(ny, 1 + 300_000 // (nx * nz))
    rock = LayerMaps(Footprint(made_cells((nx, ny, nz)))).rock()
    assert np.prod(rock["blocks"]) * len(rock["views"]) < 1.3 * MOST_BLOCKS
    layers = [k for top, bottom in rock["views"][nz > 1 :] for k in range(top, bottom + 1)]
    assert layers == [*range(1, nz + 1)]
