import json
import shutil
from pathlib import Path

import pytest
from support.cases import write_case
from support.simulators import program

import wellwright
from wellwright.errors import InputError, RunError
from wellwright.folder.summary import LimitSummary
from wellwright.simulators.external.simulator import Simulator
from wellwright.study.verify import compare_limit, verify

CASE = """
start_day: 45
periods: [150, 150]
economics: {oil_price: 500, water_production_cost: 40, well_cost: 1e5, discount_rate: 0.1}
wells:
  - {name: P, bhp: {min: 150, max: 180}}
  - {name: INFILL_NORTH, type: producer, i: 3, j: 4, drill_day: 20, bhp: [180, 175], rate: 60}
constraints:
  field_liquid_rate: {max: 2000}
  well_spacing: {min: 100}
"""


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    case = write_case(tmp_path_factory.mktemp("verify"), CASE)
    wellwright.run(case, out=case.parent / "run", budget=4)
    return case.parent / "run"


def test_flow_confirms_a_plan_of_the_builtin_engine_after_a_history(each_flow, folder):
    verification = verify(folder, simulator=Simulator(each_flow))
    assert [row.name for row in verification.rows] == [
        *("npv", "field_liquid_rate max", "well_spacing min")
    ]
    assert verification.agrees
    assert verification.version[:2] == "20"
    assert verification.plan == json.loads((folder / "result.json").read_text())["id"]
    for row in verification.rows:
        assert row.verified == pytest.approx(row.reported, rel=0.01)


def test_a_simulator_that_finds_less_oil_disagrees(flow, folder, tmp_path):
    tighter = "deck.write_text(deck.read_text().replace('*200 ', '*190 ')); flow()"
    verification = verify(folder, simulator=program(tmp_path, tighter))
    assert not verification.agrees
    assert [row.agrees for row in verification.rows] == [False, True, True]


def test_a_simulation_that_fails_is_neither_agreement_nor_disagreement(folder, tmp_path):
    with pytest.raises(RunError, match="no licence"):
        verify(folder, "eclipse", program(tmp_path, "sys.exit('no licence')"))


def edited(folder, tmp_path, old, new):
    plan = shutil.copytree(folder.parent, tmp_path / "copy") / "run" / "plan.yaml"
    assert old in plan.read_text()
    plan.write_text(plan.read_text().replace(old, new))
    return plan.parent


@pytest.mark.parametrize(
    ("old", "new", "part"),
    [
        ("[180, 175]", "[180, 175.1]", "wells"),
        ("drill_day: 20", "drill_day: 21", "wells"),
        ("oil_price: 500", "oil_price: 501", "prices"),
        ("start_day: 45", "start_day: 44", "days"),
        ("{max: 2000}", "{max: 2000, from_day: 150}", "constraints"),
        ("maximize: npv", "maximize: oil", "objectives"),
    ],
)
def test_an_edited_plan_is_not_taken_for_the_runs(folder, tmp_path, old, new, part):
    with pytest.raises(InputError, match=f"plan.yaml: It has been edited, .* its {part}"):
        verify(edited(folder, tmp_path, old, new))


def test_a_comment_is_no_edit(current_flow, folder, tmp_path):
    assert verify(edited(folder, tmp_path, "wells:", "wells:  # as agreed")).agrees


def test_a_run_folder_of_the_first_format_is_verified(current_flow):
    assert verify(Path(__file__).parents[1] / "format-1" / "out").agrees


def test_the_builtin_engine_cannot_verify_itself(folder):
    with pytest.raises(InputError, match="flow or eclipse"):
        verify(folder, "builtin")


@pytest.mark.parametrize(
    ("bound", "reported", "verified", "agrees"),
    [
        ("max", 100, 101.9, True),
        ("max", 99.9, 102.1, False),
        ("max", 50, 60, True),
        ("max", 120, 121, True),
        ("max", 120, 123, False),
        ("min", 100, 98.1, True),
        ("min", 140, 97.9, False),
        ("min", None, None, True),
    ],
)
def test_a_limit_agrees_if_it_is_kept_within_two_percent(bound, reported, verified, agrees):
    ours, theirs = (
        LimitSummary(name="field_oil_rate", worst=worst, met=True, **{bound: 100})
        for worst in (reported, verified)
    )
    assert compare_limit(ours, theirs).agrees == agrees
