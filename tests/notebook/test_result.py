"""A run as a notebook sees it."""

import csv
import json
import subprocess
import sys
from datetime import date
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from support.decks import array, write_deck

import wellwright
from wellwright.case.loaded import load_case
from wellwright.case.mapping import load_source

STORED = Path(__file__).parents[1] / "format-1"
CASE = {
    "deck": "TINY.DATA",
    "realizations": {"replace": "PERM.INC", "with": ["low.INC", "high.INC"]},
    "start_day": 31,
    "periods": [60, 60],
    "economics": {"oil_price": 400, "water_injection_cost": 20, "discount_rate": 0.1},
    "wells": [{"name": "I", "rate": {"min": 10, "max": 100}}],
}


@pytest.fixture(scope="module")
def home(tmp_path_factory):
    folder = tmp_path_factory.mktemp("notebook")
    for name, permeability in (("PERM", 1), ("low", 100), ("high", 300)):
        (folder / f"{name}.INC").write_text(array("PERMX", [permeability] * 25))
    write_deck(folder, grid="INCLUDE\n 'PERM.INC' /")
    return folder


@pytest.fixture(autouse=True)
def at_home(home, monkeypatch):
    monkeypatch.chdir(home)


@pytest.fixture(scope="module")
def result(home):
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(home)
        return wellwright.run(CASE, budget=16)


def test_a_mapping_means_what_the_same_file_means(home):
    (home / "same.yaml").write_text(json.dumps(CASE))
    pythonic = CASE | {
        "deck": home / "TINY.DATA",
        "start_day": date(2030, 2, 1),
        "periods": np.array([60.0, 60.0]),
        "wells": ({"name": "I", "rate": {"min": np.int64(10), "max": np.float32(100)}},),
    }
    assert load_source(pythonic).meaning() == load_case(home / "same.yaml").meaning()


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"periods": [60, -1]}, r"^case: periods\[1\]: "),
        ({"perods": [60]}, r"^case: perods: .*periods"),
        ({"periods": {60, 61}}, r"^case: periods: a set has no place"),
        ({"periods": [float("nan")]}, r"^case: periods\[0\]: "),
    ],
)
def test_a_fault_in_a_mapping_names_its_key(change, message):
    with pytest.raises(wellwright.InputError, match=message):
        wellwright.load(CASE | change)


def test_the_rates_are_those_of_the_folder(result):
    rates = result.rates()
    assert result == wellwright.open("case-run") and result.path == Path("case-run")
    assert rates.date.iloc[0] == pd.Timestamp("2030-03-03") and len(rates) == 2 * 4 * 2
    with Path("case-run/rates.csv").open() as file:
        written = [float(row["WOPR:P"]) for row in csv.DictReader(file)]
    assert rates[rates.well == "P"].oil_rate.tolist() == pytest.approx(written)
    assert set(rates[rates.well == "P"].bhp.round(3)) == {170}
    assert rates.field_pressure.between(170, 230).all() and rates.thp.isna().all()
    for each in result.realizations:
        own = rates[rates.realization == each.name]
        assert (own.oil_rate * own.step_days).sum() == pytest.approx(each.oil)
        assert own.groupby("well").oil_total.last().sum() == pytest.approx(each.oil)
        assert own.field_npv.iloc[-1] == each.npv


def test_a_point_gives_the_table_that_a_run_gives_for_it(result):
    case = wellwright.load(CASE)
    pd.testing.assert_frame_equal(case.simulate(case.start), result.rates(result.start))
    with pytest.raises(ValueError, match="2 rows"):
        case.simulate([case.start, case.start])


def test_a_folder_of_the_first_format_has_dates_too():
    rates = wellwright.open(STORED / "out").rates()
    assert (rates.date - pd.Timestamp("2030-01-01")).dt.days.tolist() == rates.day.tolist()


def test_a_folder_opens_while_its_run_goes_on():
    seen = []

    def watching(rates):
        if Path("going/result.json").exists() and not seen:
            seen.append(wellwright.open("going"))
        return rates.oil_total.max()

    wellwright.run(CASE, "going", budget=16, objective=watching)
    assert seen[0].stop_reason == "running" and seen[0].rates().oil_total.max() > 0


def test_the_display_draws_its_plots_in_a_page_and_its_links_stay_inside(result, chromium):
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=chromium).new_page()
        page.set_default_timeout(300_000)
        errors = []
        page.on("pageerror", lambda error: errors.append(error))
        Path("cell.html").write_text(result._repr_html_(), "utf-8")
        page.goto(Path("cell.html").absolute().as_uri())
        frame = page.frames[1]
        frame.locator(".js-plotly-plot").first.wait_for()
        assert frame.evaluate("document.baseURI") == "about:srcdoc" and not errors


def test_the_package_and_its_help_load_no_pandas():
    code = (
        "import sys, wellwright.cli.commands; sys.exit({'pandas', 'numpy'} & {*sys.modules} or 0)"
    )
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0
