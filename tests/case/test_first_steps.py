"""`init` and `check`."""

import re

import pytest
from support.cases import NO_WELLS, write_case
from support.decks import FLUIDS, wells, write_deck

from wellwright.case.loaded import load_case
from wellwright.case.template import write_template
from wellwright.deck import read_deck, read_timeline
from wellwright.deck.wells.overlay import overlay
from wellwright.errors import InputError
from wellwright.study.check import check_case


def initialized(deck, folder):
    write_template(deck, folder / "case.yaml")
    return load_case(folder / "case.yaml")


def test_init_writes_a_case_with_decisions_for_every_reference_deck(shared, tmp_path):
    decks = [
        deck
        for deck in (shared / "models").rglob("*.DATA")
        if "RUNSPEC" in deck.read_text("latin-1") and not deck.match("realization-[2-9]/*/*")
    ]
    assert len(decks) > 10
    for number, deck in enumerate(decks):
        loaded = initialized(deck, tmp_path / str(number))
        assert loaded.problem.space.free.all(), deck
        assert loaded.problem.space.size >= 8, deck
        assert all("dialect" in note or "injected phase" in note for note in loaded.notes), deck


def test_the_start_plan_of_init_runs_the_wells_as_the_deck_does(tmp_path):
    later = "WCONINJE\n I WATER OPEN BHP 2* 245 /\n/\nTSTEP\n 6*30 /"
    deck = write_deck(tmp_path, schedule=wells((5, 5, 1)) + "TSTEP\n 6*30 /\n" + later)
    problem = initialized(deck, tmp_path).problem
    own = read_timeline(read_deck(deck), problem.grid)
    planned = overlay(own, problem.schedule(problem.plan(problem.starts[0])), problem.grid)
    pressures = [[setting.bhp for setting in well.settings] for well in planned.wells]
    assert pressures == [[230, 230, 245, 245], [170] * 4]
    assert planned.report_days == own.report_days


@pytest.mark.parametrize(
    ("units", "price"),
    [("FIELD", "80  # a guess, in $/STB"), ("METRIC", "500  # a guess, in $/m³")],
)
def test_the_prices_of_init_suit_the_units_and_are_marked_as_guesses(tmp_path, units, price):
    write_template(write_deck(tmp_path, units=units), tmp_path / "case.yaml")
    assert f"oil_price: {price}" in (tmp_path / "case.yaml").read_text(encoding="utf-8")


def test_what_init_leaves_commented_out_works_once_it_is_switched_on(tmp_path):
    path = initialized(write_deck(tmp_path, name="my #1: 'é'.DATA"), tmp_path).path
    text = re.sub(r"(?m)^( *)# (?=- name|  \w+:|constraints:)", r"\1", path.read_text("utf-8"))
    path.write_text(text, encoding="utf-8")
    case = load_case(path).case
    assert (case.wells[-1].name, len(case.limits)) == ("INFILL", 3)


def test_init_places_new_wells_in_a_deck_that_has_none(tmp_path):
    case = initialized(write_deck(tmp_path, schedule=NO_WELLS), tmp_path).case
    assert [bool(well.drilling) for well in case.wells] == [True] * 3
    assert sum(case.periods) == 3650


def test_init_never_overwrites(tmp_path):
    (tmp_path / "case.yaml").write_text("mine")
    with pytest.raises(InputError, match="exists"):
        write_template(write_deck(tmp_path), tmp_path / "case.yaml")
    assert (tmp_path / "case.yaml").read_text() == "mine"


def test_check_gives_the_decisions_the_engine_a_time_and_what_may_be_a_slip(tmp_path):
    text = """
        wells: [{name: N, type: producer, i: 9, bhp: {min: 100, max: 180}}]
        constraints: {well_count: {min: 2}}
    """
    report = "\n".join(check_case(write_case(tmp_path, text)))
    assert "3 decisions:\n  N  j 1 to 10, bhp 100 to 180 (2 periods)" in report
    assert "Engine: builtin" in report
    assert re.search(r"Time: about \d+ \w+ for 2,000 simulations", report)
    assert "no well_cost" in report
    assert "No plan can meet well_count" in report


def test_check_lists_the_faults_of_the_case_with_those_of_the_decks_fluids(tmp_path):
    with pytest.raises(InputError) as raised:
        check_case(write_case(tmp_path, "wells: [{name: PP}]", props=FLUIDS + "SWOF\n 0.2 0 x 0 /"))
    assert [fault.file.name for fault in raised.value.faults] == ["case.yaml", "TINY.DATA"]


def test_a_deck_well_with_a_rate_but_no_active_cell_gets_a_note(tmp_path):
    schedule = wells((5, 5, 1)) + "WELTARG\n P ORAT 50 /\n/\nTSTEP\n 30 /"
    write_deck(tmp_path, grid="MULTPV\n 24*1 0.01 /\nMINPV\n 100 /", schedule=schedule)
    case = tmp_path / "case.yaml"
    case.write_text("deck: TINY.DATA\nperiods: 30\nmaximize: oil\nwells: [{name: I, bhp: 220}]")
    (note,) = load_case(case).notes
    assert "gives P a rate but no active cell" in note
