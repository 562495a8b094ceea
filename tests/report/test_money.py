"""The yearly table and the price sensitivity, against other ways to the same figures."""

import json
import re
from dataclasses import replace

import numpy as np
import pytest
from support.pages import charts_of, curve
from support.runs import optimize, write_case

from wellwright.folder.cash_flow import cash_flow
from wellwright.folder.reading import read_run
from wellwright.report.page import report_html
from wellwright.report.prices import price_sensitivity
from wellwright.report.yearly import yearly_table

WELL = "[{name: NEW, type: producer, i: 1, j: 7, drill_day: 40, bhp: {min: 150, max: 150.001}}]"


def write(folder, oil_price=400):
    """From 27 November 2030, the deck's day 330, into 2032."""
    case = write_case(folder, wells=WELL, constraints="{}", more="start_day: 330")
    text = case.read_text().replace("[90, 90]", "[35, 365, 50]")
    prices = f"oil_price: {oil_price}\n  discount_rate: 0.1"
    case.write_text(text.replace("oil_price: 400", prices))
    return case


@pytest.fixture(scope="module")
def record(tmp_path_factory):
    folder = tmp_path_factory.mktemp("money")
    optimize(write(folder), folder / "run", budget=2)
    return read_run(folder / "run")


def test_the_years_are_calendar_years_and_add_up_to_the_npv(record):
    summary, flows = record.summary, record.flows(record.summary)
    table = yearly_table(summary, flows, record)
    sizes = {"thousand": 1e3, "million": 1e6}
    columns = {
        column.label: [
            float(entry.replace(",", "").replace("−", "-"))
            * next((size for word, size in sizes.items() if word in column.unit), 1)
            for entry in column.entries
        ]
        for column in table.volumes + table.money
    }
    assert table.years == ["2030", "2031", "2032"]
    oil = dict(zip(flows.days.round(6), flows.oil[0].sum(axis=1), strict=True))
    wanted = [oil[35], oil[400] - oil[35], oil[450] - oil[400], oil[450]]
    assert columns["Oil"] == pytest.approx(wanted, abs=0.003 * oil[450])
    assert columns["Well costs"] == pytest.approx([0, -1e5, 0, -1e5])
    assert columns["Discounted"][-1] == pytest.approx(summary.objectives["npv"], rel=0.003)
    gain = summary.objectives["npv"] - summary.baseline["npv"]
    assert columns["Gain, discounted"][-1] == pytest.approx(gain, rel=0.005)
    in_place = 350 * 350 * 5 * 0.2 * 0.8 / 1.1
    produced = flows.earlier_oil[0] + oil[450]
    assert columns["Recovery factor"][-1] == pytest.approx(100 * produced / in_place, abs=0.1)


@pytest.mark.parametrize(("day", "year"), [(34.9, 0), (35, 1), (36, 1)])
def test_a_well_is_paid_for_in_the_year_that_it_opens_in(record, day, year):
    """The report step from day 30 to 60 has New Year on day 35."""
    summary, flows = record.summary, record.flows(record.summary)
    flows = replace(flows, days=30.0 * np.arange(1, len(flows.days) + 1))
    paying = replace(summary, wells=(replace(summary.wells[0], drill_day=day),))
    _, items, discounted = cash_flow(summary, paying, flows).by_year()
    *_, free = cash_flow(summary, paying, flows, {"well_cost": 0}).by_year()
    assert items["well_cost"][0] == pytest.approx(-1e5 * np.eye(3)[year], abs=1e-6)
    assert discounted - free == pytest.approx(items["well_cost"] / 1.1 ** (day / 365), abs=1e-6)


def test_the_timeline_is_in_dates(record):
    traces = {t["name"]: t for t in charts_of(report_html(record))["Timeline"]["data"]}
    assert traces["Opens"]["x"] == ["2031-01-06"]
    assert traces["Injecting"]["x"] == ["2030-11-27", "2032-02-20", None]


def test_the_gain_at_another_oil_price_is_what_that_case_evaluates_to(record, command, tmp_path):
    def gain_at(price):
        found = json.loads(command("evaluate", write(tmp_path, price), "--json").out)
        return found["objectives"]["npv"] - found["baseline"]["npv"]

    found = price_sensitivity(record.summary, record.flows(record.summary), record)
    figure = found.charts[1].figure
    size = 1e6 if "million" in figure["layout"]["yaxis"]["title"]["text"] else 1e3
    prices, gains = curve(figure, "Mean")
    assert size * gains[0] == pytest.approx(gain_at(prices[0]), rel=1e-3)
    break_even = float(re.search(r"above an oil price of \$([\d.]+)", found.finding)[1])
    assert gain_at(0.99 * break_even) < 0 < gain_at(1.01 * break_even)
