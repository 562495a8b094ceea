import csv
import json

import numpy as np
import pytest
from support.cases import faults_of, write_case
from support.decks import wells

import wellwright
from wellwright.case.loaded import load_case
from wellwright.errors import InputError
from wellwright.folder.reading import read_run

WELLS = "wells: [{name: P, bhp: {min: 120, max: 190}}]\n"


def schedule(keywords):
    return f"{wells((10, 10, 1))}{keywords}\nTSTEP\n 30 /"


@pytest.mark.parametrize(
    ("text", "keywords", "words"),
    [
        ("facilities: {oil_rate: 0}", "", "facilities.oil_rate: 0 is too low"),
        ("facilities: {gas_rate: 9}", "", "the deck has no gas"),
        ("facilities: {field_oil_rate: 9}", "", "belongs under constraints"),
        ("facilities: {oil_rate: {max: 9}}", "", "facilities.oil_rate: "),
        (
            "facilities: {liquid_rate: 9}\nconstraints: {field_oil_rate: {min: 10}}",
            "",
            "below the min of field_oil_rate",
        ),
        ("facilities: {oil_rate: 9}", "GCONPROD\n FIELD ORAT 9 9 2* WELL /\n/", "with a workover"),
        ("facilities: {oil_rate: 9}", "GCONPROD\n FIELD ORAT FUMOST /\n/", "user-defined quantity"),
    ],
)
def test_facilities_that_cannot_hold_are_named_with_their_line(tmp_path, text, keywords, words):
    (fault,) = faults_of(write_case(tmp_path, f"{WELLS}{text}", schedule=schedule(keywords)))
    assert (fault.line, words in fault.message) == (2, True), fault


def test_a_well_that_the_deck_frees_from_group_control_is_warned_of(tmp_path):
    text, free = f"{WELLS}facilities: {{oil_rate: 9}}", schedule("WGRUPCON\n P NO /\n/")
    notes = load_case(write_case(tmp_path, text, schedule=free)).notes
    assert any("frees P from the field's control" in note for note in notes)


def test_a_run_and_its_baseline_keep_the_facilities_and_show_their_pressures(tmp_path, command):
    text = f"{WELLS}facilities: {{liquid_rate: 20}}\nconstraints: {{field_pressure: {{min: 150}}}}"
    case, out = write_case(tmp_path, text), tmp_path / "out"
    result = wellwright.run(case, out, budget=16, workers=1)
    run = read_run(out)
    for flows in map(run.flows, (run.summary, run.summary.baseline_plan)):
        assert flows.rates(flows.oil + flows.water).sum(axis=2) == pytest.approx(20)
        assert flows.recovery_factor()[0, -1] == flows.oil[0, -1].sum() / flows.oil_in_place[0]
    with (out / "rates.csv").open() as file:
        rows = list(csv.DictReader(file))
    assert [*rows[0]].index("FPR") > [*rows[0]].index("WWIR:P")
    assert {row["WMCTL:P"] for row in rows} == {"-1"}
    pressure, bhp = (np.array([row[name] for row in rows], float) for name in ("FPR", "WBHP:P"))
    assert (bhp < pressure).all()
    assert run.summary.constraints[0].worst == pytest.approx(pressure.min())
    assert json.loads((out / "result.json").read_text())["facilities"] == {"liquid_rate": 20}
    again = command("evaluate", out / "plan.yaml", "--json")
    assert json.loads(again.out)["objectives"] == result.objectives
    assert "GCONPROD" in (out / "PLAN.SCH").read_text()

    case.write_text(case.read_text().replace("rate: 20", "rate: 30"))
    with pytest.raises(InputError, match=r"facilities\.liquid_rate changed from 20 to 30"):
        wellwright.run(case, out, budget=16, workers=1)
