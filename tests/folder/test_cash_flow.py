"""One run with every kind of price, and what its folder can tell without the case."""

import csv
import json

import numpy as np
import pytest
from support.decks import write_deck
from support.runs import optimize

from wellwright.folder.cash_flow import cash_flow
from wellwright.folder.reading import read_run
from wellwright.study.evaluate import evaluate_start
from wellwright.study.study import Machines, open_study

CASE = """
deck: TINY.DATA
start_day: 2030-03-01
periods: [2031-01-01, 2033-07-01]
economics:
  oil_price: {file: prices.csv, column: oil}
  water_production_cost: {2030-01-01: 20, 2031-05-17: 30}
  discount_rate: {2030-01-01: 8%, 2031-01-01: 12%}
  operating_cost: 6e5
  economic_limit: true
  abandonment_cost: 2e5
wells:
  - {name: NEW, type: producer, i: 1, j: 5, bhp: {min: 150, max: 190}, drill_day: 2030-06-01,
     cost: {2030-01-01: 1e5, 2030-05-01: 2e5}}
"""


def evaluated(case):
    with open_study(case, Machines(workers=1)) as study:
        return evaluate_start(study)


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    folder = tmp_path_factory.mktemp("prices")
    write_deck(folder)
    (folder / "case.yaml").write_text(CASE)
    (folder / "prices.csv").write_text("date;oil\n01.01.2030;440\n15.09.2030;380,5\n")
    optimize(folder / "case.yaml", folder / "run", budget=8, workers=1)
    (folder / "prices.csv").unlink()
    return read_run(folder / "run")


def test_the_plan_gives_the_runs_figures_without_the_spreadsheet(run):
    again = evaluated(run.folder / "plan.yaml")
    assert (again.objectives, again.baseline) == (run.summary.objectives, run.summary.baseline)
    assert again.economics == run.summary.economics


def test_the_results_give_dates(run):
    result = json.loads((run.folder / "result.json").read_text())
    assert result["start_date"] == "2030-01-01"
    assert result["period_end_dates"] == ["2031-01-01", "2033-07-01"]
    assert (result["wells"][0]["drill_day"], result["wells"][0]["drill_date"]) == (92, "2030-06-01")
    header, *rows = csv.reader((run.folder / "rates.csv").read_text().splitlines())
    assert (header[-1], rows[0][-1], rows[-1][-1]) == ("date", "2030-03-28", "2033-07-01")


def test_nothing_flows_after_the_field_stops(run):
    flows, (realization,) = run.flows(run.summary), run.summary.realizations
    assert 365 < realization.stop_day < flows.days[-1]
    running = flows.days <= realization.stop_day
    assert ((flows.rates(flows.oil)[0].sum(axis=1) > 0) == running).all()
    assert np.isnan(flows.bhp[0, ~running]).all()


def test_the_years_add_up_to_the_npv_and_to_each_bill(run):
    cash = cash_flow(run.summary, run.summary, run.flows(run.summary))
    years, items, discounted = cash.by_year()
    assert years == [2030, 2031, 2032, 2033]
    assert discounted.sum() == pytest.approx(run.summary.objectives["npv"])
    assert items["operating_cost"][0, 0] == pytest.approx(-6e5 * 306 / 365)
    assert items["well_cost"][0] == pytest.approx([-2e5, 0, 0, 0])
    assert items["abandonment_cost"].sum() == pytest.approx(-2e5)


def test_stored_volumes_at_other_prices_give_what_a_new_evaluation_gives(run):
    plan = (run.folder / "plan.yaml").read_text()
    (run.folder / "dearer.yaml").write_text(plan.replace(": 440", ": 880").replace("380.5", "761"))
    again = evaluated(run.folder / "dearer.yaml")
    assert again.realizations[0].stop_day > run.summary.realizations[0].stop_day
    cash = cash_flow(run.summary, run.summary, run.flows(run.summary), {"oil_price": 2})
    assert cash.npv == pytest.approx([again.objectives["npv"]])
