"""The state that a written deck gives a well, also where the built-in engine declines the deck."""

import numpy as np
import pytest
from support.decks import wells, write_deck
from support.plans import monthly, own_well
from support.random_plans import GAS_PARTS, schedule_text

from wellwright.deck import read_deck
from wellwright.deck.notes import deck_notes
from wellwright.simulators.external.engine import FlowEngine
from wellwright.simulators.external.plan_deck import plan_files
from wellwright.simulators.external.simulator import Simulator

SHAPE = (5, 5, 2)
WELLS = wells(SHAPE)
NO_CROSSFLOW = WELLS.replace("1* WATER", "1* WATER 3* NO").replace("1* OIL", "1* OIL 3* NO")
SHUTTING = "ACTIONX\n A /\n WOPT P > 0 AND /\n WWIT I > 0 /\n/\nWELOPEN\n '*' SHUT /\n/\nENDACTIO\n"


def deck_with(folder, *events, start=WELLS, **parts):
    return read_deck(write_deck(folder, SHAPE, schedule=start + schedule_text(*events), **parts))


def last_record(deck, plan, keyword):
    text = plan_files(deck, plan)["PLAN.DATA"].decode()
    return " ".join(text.rpartition(f"{keyword}\n")[2].partition("/")[0].replace("'", "").split())


def daily(flow, deck, plan, well, *streams):
    (volumes,) = FlowEngine(deck, Simulator(flow)).simulate([plan], True)
    total = sum(getattr(volumes, stream)[:, volumes.wells.index(well)] for stream in streams)
    return np.diff(total, prepend=0) / 30


@pytest.mark.parametrize(
    ("events", "expected"),
    [
        (["WCONPROD P OPEN THP 90 4* 100 20 3 7"], "P OPEN THP 90 1* 1* 50 1* 100 20 3 7"),
        (
            ["WCONPROD P OPEN GRUP 5* 100 20 3", "WELTARG P THP 25; P VFP 4", "WTMULT P THP 2"],
            "P OPEN GRUP 1* 1* 1* 50 1* 100 50 4",
        ),
        (["WCONPROD P OPEN ORAT WUOIL 2* WULIQ 1* FUBHP"], "P OPEN ORAT WUOIL 1* 1* 50 1* FUBHP"),
        (["WCONPROD P AUTO BHP 5* 100"], "P AUTO BHP 1* 1* 1* 50 1* 100"),
        (
            ["WCONHIST P OPEN ORAT 9 0 0 2", "WELTARG P BHP 80; P WRAT 30", "WELOPEN P SHUT"],
            "P SHUT WRAT 1* 30 1* 50 1* 80 1* 2",
        ),
    ],
    ids=["tubing", "group", "user-defined", "automatic", "history"],
)
def test_a_producers_record_keeps_all_that_the_plan_does_not_give(tmp_path, events, expected):
    plan = monthly(1, own_well("P", (30, None, 50)), start=30)
    assert last_record(deck_with(tmp_path, *events, 30), plan, "WCONPROD") == expected


def test_an_injectors_record_keeps_its_phase_and_its_tubing(tmp_path):
    deck = deck_with(tmp_path, "WCONINJE I OIL OPEN THP 5 6 300 90 1", 30)
    plan = monthly(1, own_well("I", (30, None, 50), injector=True), start=30)
    assert last_record(deck, plan, "WCONINJE") == "I OIL OPEN THP 50 6 300 90 1"


@pytest.mark.parametrize("mode", ["ORAT", "RESV"])
def test_observed_rates_end_on_start_day(each_flow, tmp_path, mode):
    history = f"WCONHIST P OPEN {mode} 20 0", "WCONINJH I WATER OPEN 25", 30
    deck = deck_with(tmp_path, *history, *history)
    plan = own_well("P", (30, 100, 70)), own_well("I", (30, 240, None), injector=True)
    plan = monthly(2, *plan, start=30)
    assert daily(each_flow, deck, plan, "P", "oil", "water") == pytest.approx([70, 70], rel=1e-3)
    assert daily(each_flow, deck, plan, "I", "injected_water").min() > 60


def test_a_rate_opens_an_injector_that_had_none_and_no_crossflow(each_flow, tmp_path):
    deck = deck_with(tmp_path, "WCONINJE I WATER OPEN RATE 0 1* 300", 90, start=NO_CROSSFLOW)
    plan = monthly(3, own_well("I", (0, None, 40), (30, None, 0), (60, None, 30), injector=True))
    found = daily(each_flow, deck, plan, "I", "injected_water")
    assert found == pytest.approx([40, 0, 30], abs=0.01)


@pytest.mark.parametrize("plan", [[], [own_well("P", (0, 160, None))]], ids=["alone", "planned"])
def test_the_deck_opens_a_well_with_neither_rate_nor_crossflow(each_flow, tmp_path, plan):
    events = "WELOPEN '*' SHUT", 30, "WELOPEN '*' OPEN", 30
    deck = deck_with(tmp_path, *events, start=NO_CROSSFLOW)
    assert daily(each_flow, deck, monthly(2, *plan), "P", "oil")[1] > 50


def test_the_decks_own_target_holds_for_an_injector_that_had_no_rate(each_flow, tmp_path):
    deck = deck_with(tmp_path, 30, "WELTARG I WRAT 35", 30)
    assert daily(each_flow, deck, monthly(2), "I", "injected_water")[1] == pytest.approx(35, 1e-3)


def test_a_stopped_well_stops(each_flow, tmp_path):
    deck = deck_with(tmp_path, 30, "WELOPEN P STOP", 30, "WELOPEN P OPEN", 30)
    assert list(daily(each_flow, deck, monthly(3), "P", "oil") > 0.01) == [True, False, True]


def test_a_stop_that_an_action_gives_gets_a_note(tmp_path):
    deck = deck_with(tmp_path, 30, start=WELLS + SHUTTING.replace("SHUT", "STOP"))
    (note,) = deck_notes(deck)
    assert "Write SHUT" in note.message


def test_a_rate_holds_for_the_water_of_a_well_that_also_injects_gas(each_flow, tmp_path):
    gas, water = "WCONINJE I GAS OPEN RATE 4000 1* 400", "WCONINJE I WATER OPEN RATE 20 1* 400"
    deck = deck_with(tmp_path, gas, 30, water, 30, gas, 30, **GAS_PARTS)
    plan = monthly(3, own_well("I", (0, None, 55), injector=True))
    found = daily(each_flow, deck, plan, "I", "injected_water", "injected_gas")
    assert found == pytest.approx([4000, 55, 4000], rel=1e-3)


@pytest.mark.parametrize(("start", "months"), [(0, 3), (30, 2)])
def test_a_control_does_not_reopen_what_an_action_has_shut(each_flow, tmp_path, start, months):
    deck = deck_with(tmp_path, 30, 30, 30, start=WELLS + SHUTTING)
    producer = own_well("P", (start, 150, 40), (60, 140, 50))
    injector = own_well("I", (start, None, 40), (60, None, 50), injector=True)
    plan = monthly(months, producer, injector, start=start)
    assert not daily(each_flow, deck, plan, "P", "oil")[-2:].any()
    assert not daily(each_flow, deck, plan, "I", "injected_water")[-2:].any()


def test_controls_act_as_targets_where_an_action_might_shut_a_well(each_flow, tmp_path):
    deck = deck_with(tmp_path, 30, 60, start=WELLS + SHUTTING.replace("P > 0", "P > 1e9"))
    plan = monthly(2, own_well("I", (30, None, 40), (60, None, 50), injector=True), start=30)
    assert daily(each_flow, deck, plan, "I", "injected_water") == pytest.approx([40, 50], 1e-3)
