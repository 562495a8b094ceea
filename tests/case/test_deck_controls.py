"""Where `init` starts a plan, and that its start plan is the deck's own."""

from itertools import pairwise

import pytest
from support.decks import wells, write_deck
from support.random_plans import GAS_PARTS, schedule_text, write_random_case

from wellwright.case.loaded import load_case
from wellwright.case.template import write_template
from wellwright.deck import read_wells
from wellwright.deck.wells.limits import limits_of
from wellwright.deck.wells.overlay import planned_settings
from wellwright.deck.wells.timeline import Status
from wellwright.field.case import INJECTOR, PRODUCER, Range

SHAPE = (5, 5, 1)
HISTORY = (
    "WCONHIST P OPEN ORAT 90 0 0 3* 160", "WCONINJH I WATER OPEN 100", 50,
    "WCONHIST P OPEN ORAT 60 15 0 3* 150", "WCONINJH I WATER OPEN 80", 50,
)  # fmt: skip


def initialized(deck):
    write_template(deck, deck.with_name("first.yaml"))
    return load_case(deck.with_name("first.yaml"))


def case_for(folder, *events, **parts):
    text = wells(SHAPE) + schedule_text(*events)
    return initialized(write_deck(folder, SHAPE, schedule=text, **parts))


def assert_runs_as_the_deck(loaded):
    problem = loaded.problem
    schedule = problem.schedule(problem.plan(problem.starts[0]))
    own = {well.name: well.settings for well in read_wells(loaded.decks[0]).wells}
    for well in (well for well in schedule.wells if not well.bore):
        planned = planned_settings(own[well.name], well, schedule, problem.grid.units, 25)
        days = sorted({schedule.report_days[-1], *(setting.day for setting in planned)})
        for day in ((a + b) / 2 for a, b in pairwise(days) if b <= schedule.report_days[-1]):
            ours, decks = (
                [s for s in both if s.day < day][-1] for both in (planned, own[well.name])
            )
            if decks.status == Status.OPEN and not decks.follows_history:
                assert limits_of(ours) == limits_of(decks), (well.name, day)


def test_a_plan_starts_where_the_history_ends_and_from_its_last_rates(tmp_path):
    case = case_for(tmp_path, *HISTORY).case
    assert (case.start_day, sum(case.periods)) == (100, 365)
    injector, producer = case.wells[0].controls[INJECTOR], case.wells[1].controls[PRODUCER]
    assert (injector["rate"][0], producer["rate"][0]) == (Range(0, 150, 80), Range(0, 135, 75))
    assert producer["bhp"][0] == 135
    assert 200 < injector["bhp"][0] < 410


def test_a_forecast_that_follows_the_history_is_the_start_plan(tmp_path):
    forecast = "WCONPROD P OPEN BHP 5* 140", "WCONINJE I WATER OPEN RATE 70 1* 260", 240
    loaded = case_for(tmp_path, *HISTORY, *forecast)
    assert (loaded.case.start_day, sum(loaded.case.periods)) == (100, 240)
    assert_runs_as_the_deck(loaded)


def test_periods_end_where_the_deck_changes_a_control(tmp_path):
    loaded = case_for(tmp_path, 45.5, "WELTARG P BHP 150", 300, "WELTARG I BHP 260", 20)
    assert loaded.case.periods == (45.5, 100, 100, 100, 20)
    assert_runs_as_the_deck(loaded)


def test_a_rate_that_changes_too_often_stays_the_decks(tmp_path):
    monthly = (e for n in range(20) for e in (f"WCONINJE I WATER OPEN RATE {50 + n} 1* 250", 30))
    loaded = case_for(tmp_path, *monthly)
    assert len(loaded.case.periods) == 4
    assert_runs_as_the_deck(loaded)


def test_a_gas_rate_does_not_become_a_water_rate(tmp_path):
    gas, water = "WCONINJE I GAS OPEN RATE 9000 1* 300", "WCONINJE I WATER OPEN RATE 60 1* 300"
    loaded = case_for(tmp_path, gas, 50, water, 50, gas, 50, water, 50, **GAS_PARTS)
    assert set(loaded.case.wells[0].controls[INJECTOR]["rate"]) == {Range(0, 60, 60)}
    assert_runs_as_the_deck(loaded)


@pytest.mark.parametrize("seed", range(25))
def test_the_start_plan_of_a_random_deck_has_the_decks_limits(tmp_path, seed):
    write_random_case(tmp_path, seed, gas=seed % 2)
    assert_runs_as_the_deck(initialized(tmp_path / "TINY.DATA"))
