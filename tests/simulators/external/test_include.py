"""PLAN.SCH, put into the user's deck as its header says, is PLAN.DATA."""

import re

import pytest
from support.black_oil import write_black_oil
from support.cases import write_case
from support.decks import wells, write_deck
from support.includes import follow_header, well_totals
from support.plans import monthly, new_well, own_well

from wellwright.case.loaded import load_case
from wellwright.deck import read_deck, read_grid, read_timeline
from wellwright.deck.wells.groups import Facilities
from wellwright.simulators.external.plan_deck import plan_files

SHAPE = (5, 5, 2)
TOTALS = "WOPT\n/\nWWPT\n/\nWWIT\n/\n"
FILES = {
    "sch/all.sch": "INCLUDE\n 'sch/wells.sch' /\nTSTEP -- two\n 2*10\n 5 /\n\n"
    "INCLUDE\n 'sch/history.sch' /\nWPIMULT\n P 0.5 /\n/\nTSTEP\n 20 /\nEND\n",
    "sch/wells.sch": wells(SHAPE),
    "sch/history.sch": "WCONHIST\n P OPEN LRAT 100 20 /\n/\nDATES\n 1 FEB 2030 /\n-- a remark\n"
    " 1 MAR 2030 /\n 1 APR 2030 /\n/\nWPIMULT\n 'P*' 0.5 /\n/\nDATES\n 1 MAY 2030 /\n/\n",
}


def nested_deck(folder):
    path = write_deck(folder, SHAPE, summary=TOTALS, schedule="INCLUDE\n 'sch/all.sch' /")
    path.write_text(path.read_text().replace("10 50 5 10", "2 2 1 2"))
    (folder / "sch").mkdir()
    for name, text in FILES.items():
        (folder / name).write_text(text)
    return path


def plan_from(start):
    infill = new_well("P_INFILL_NORTH", (2, 3), (start + 7.5, 150, 40))
    producer = own_well("P", (start, 160, 90), (start + 30, 155, 70))
    return monthly(2, infill, producer, start=start)


def merged(path, plan):
    """The plan's own deck. The user's has then taken in PLAN.SCH."""
    files = plan_files(read_deck(path), plan)
    path.with_name("PLAN.DATA").write_bytes(files["PLAN.DATA"])
    follow_header(path.parent, files["PLAN.SCH"].decode())
    return path.with_name("PLAN.DATA")


def assert_flow_agrees(flow, path, plan):
    whole = well_totals(flow, merged(path, plan), plan.report_days)
    own = well_totals(flow, path, plan.report_days)
    assert whole.keys() == own.keys() and any(totals.any() for totals in own.values())
    for key, totals in whole.items():
        assert own[key] == pytest.approx(totals, rel=1e-4, abs=1e-3), key


@pytest.mark.parametrize("start", [0, 4, 10, 22.5, 25, 27, 31, 45, 59, 90, 100, 120, 140, 200])
def test_wherever_the_plan_begins_the_deck_reads_as_the_plans_own(tmp_path, start):
    path = nested_deck(tmp_path)
    whole, own = read_deck(merged(path, plan_from(start))), read_deck(path)
    assert read_timeline(own, read_grid(own)) == read_timeline(whole, read_grid(whole))
    assert own.record("WELLDIMS").items == whole.record("WELLDIMS").items


@pytest.mark.parametrize("start", [0, 45, 90])
def test_flow_gives_the_same_from_nested_includes_with_a_history(flow, tmp_path, start):
    assert_flow_agrees(flow, nested_deck(tmp_path), plan_from(start))


def test_the_current_flow_gives_the_same_for_black_oil(current_flow, tmp_path):
    path = write_black_oil(tmp_path, summary=TOTALS)
    infill = new_well("N", (5, 1), (110, 150, 60), (130, 140, 60), water_cut=0.9)
    assert_flow_agrees(current_flow, path, monthly(2, infill, start=100))


def test_an_injector_takes_a_rate_that_its_history_had_no_room_for(flow, tmp_path):
    action = "ACTIONX\n A /\n WOPT P > 1e9 /\n/\nWELOPEN\n P SHUT /\n/\nENDACTIO\n"
    path = write_deck(
        tmp_path, SHAPE, summary=TOTALS, schedule=wells(SHAPE) + action + "TSTEP\n 30 /"
    )
    plan = monthly(1, own_well("I", (30, None, 20), injector=True), start=30)
    assert_flow_agrees(flow, path, plan)


def test_a_deck_with_no_well_and_no_step_takes_the_plan(flow, tmp_path):
    path = write_deck(tmp_path, SHAPE, runspec="NOSIM", summary=TOTALS, schedule="")
    assert_flow_agrees(flow, path, monthly(2, new_well("N", (3, 3), (40, 160, 10)), start=10))


def test_every_kind_of_event_reaches_a_deck_that_is_cut_between_two_steps(flow, tmp_path):
    designed = "WELSPECS\n A G 1 5 1* OIL /\n/\nCOMPDAT\n A 2* 1 2 OPEN 2* 0.2 /\n/\n"
    designed += "WCONPROD\n A SHUT BHP 5* 160 /\n/\nTSTEP\n 3*30 /\nWELOPEN\n A OPEN /\n/\n"
    case = """
    start_day: 45
    periods: [30, 30]
    wells:
      - {name: I, open: [true, false], bhp: 250}
      - {name: A, drill_time: 20}
      - {name: D, type: producer, drill_time: 5, bhp: 160,
         heel: {x: 120, y: 130, z: 2002}, toe: {x: 220, y: 60, z: 2007}}
    """
    loaded = load_case(
        write_case(tmp_path, case, SHAPE, summary=TOTALS, schedule=wells(SHAPE) + designed)
    )
    plan = loaded.problem.schedule(loaded.problem.plan(loaded.problem.starts[0]))
    capped = plan._replace(facilities=Facilities(liquid_rate=300))
    assert_flow_agrees(flow, loaded.decks[0].path, capped)
    assert not re.search(r"\d\.\d{7}", (tmp_path / "PLAN.SCH").read_text())


def test_it_holds_dates_and_nothing_of_the_history(tmp_path):
    text = plan_files(read_deck(nested_deck(tmp_path)), plan_from(90))["PLAN.SCH"].decode()
    keywords = set(re.findall(r"(?m)^[A-Z]+", text))
    assert "DATES" in keywords and not keywords & {"TSTEP", "SCHEDULE", "WCONHIST", "RUNSPEC"}
    assert "from 1 APR 2030 (day 90) to 31 MAY 2030" in text
    assert "In sch/history.sch, after line 9," in text
