"""Every gain is over the deck left alone."""

import csv
import json

import pytest
from support.cases import NO_WELLS
from support.decks import wells
from support.pages import text_of
from support.runs import SHAPE, optimize, result, write_case

from wellwright.folder.reading import read_run
from wellwright.wording import amount

NEW_WELLS = """
  - {name: A, type: injector, i: 1, j: 1, bhp: 240}
  - {name: B, type: producer, i: 7, j: 7, bhp: {min: 120, max: 190}}
"""


def test_the_baseline_is_the_value_of_the_deck_as_written(tmp_path, command):
    case = write_case(tmp_path, maximize="[npv, oil]", more="start_day: 60")
    table = csv.DictReader(command("simulate", tmp_path / "TINY.DATA").out.splitlines())
    on = {float(row["day"]): row for row in table}
    oil, water, injected = (
        float(on[240][name]) - float(on[60][name]) for name in ("FOPT", "FWPT", "FWIT")
    )
    wanted = pytest.approx({"npv": 400 * oil - 30 * water - 20 * injected, "oil": oil}, rel=1e-3)
    assert json.loads(command("evaluate", case, "--json").out)["baseline"] == wanted
    assert optimize(case, tmp_path / "out", budget=20).baseline == wanted
    assert result(tmp_path / "out")["baseline"] == wanted
    run = read_run(tmp_path / "out")
    assert run.flows(run.summary.baseline_plan).wells.tolist() == ["I", "P"]


def test_the_terminal_and_the_report_give_the_gain_over_it(tmp_path, command):
    ending = command("run", write_case(tmp_path, constraints="{}"), "--out", "out", "--budget", 20)
    summary = read_run(tmp_path / "out").summary
    assert summary.baseline != summary.start.objectives
    gain = amount("npv", summary.objectives["npv"] - summary.baseline["npv"], summary.units, 3)
    assert f"the deck left alone: +{gain}" in ending.out
    report = text_of((tmp_path / "out" / "report.html").read_text(encoding="utf-8"))
    assert f"Gain over the deck left alone +{gain}" in report
    assert "start plan" not in (ending.out + report).lower()


def test_a_deck_with_no_wells_is_worth_nothing_left_alone(tmp_path, command):
    case = write_case(tmp_path, wells=NEW_WELLS, constraints="{}", schedule=NO_WELLS)
    for budget in (5, 10):
        assert command("run", case, "--out", "out", "--budget", budget).status == 0
        assert result(tmp_path / "out")["baseline"] == {"npv": 0}


def test_the_baseline_takes_the_objectives_statistic_and_twins_are_named(tmp_path, command):
    # MULTZ does nothing to a single layer, and only a simulation can tell.
    rocks = {
        "A": "PERMX\n 49*20 /",
        "B": "PERMX\n 49*300 /",
        "C": "PERMX\n 49*300 /\nMULTZ\n 49*2 /",
    }
    for name, text in rocks.items():
        (tmp_path / f"{name}.INC").write_text(text + "\n")
    case = write_case(
        tmp_path,
        maximize="worst npv",
        more="realizations: {replace: A.INC, with: '?.INC'}",
        grid="INCLUDE\n A.INC /",
        schedule=wells(SHAPE) + "TSTEP\n 6*30 /",
    )
    ending = command("evaluate", case, "--json")
    found = json.loads(ending.out)
    low, high, twin = (each["npv"] for each in found["baseline_plan"]["realizations"])
    assert found["baseline"] == {"worst npv": low} and low < high == twin
    (note,) = found["notes"]
    assert "B, C give identical results" in note and note in ending.err
