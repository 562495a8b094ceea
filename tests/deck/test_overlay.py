from math import inf

import pytest
from support.decks import wells, write_deck
from support.plans import monthly, new_well, own_well

from wellwright.deck import read_deck, read_grid, read_timeline
from wellwright.deck.wells.overlay import overlay
from wellwright.deck.wells.timeline import Status

EVENTS = """
TSTEP
 40 /
WCONPROD
 P OPEN ORAT 55 4* 160 /
/
TSTEP
 40 /
WELOPEN
 P SHUT /
/
TSTEP
 40 /
WCONINJE
 P WATER OPEN BHP 2* 260 /
/
TSTEP
 40 /
"""


@pytest.fixture
def lay(tmp_path):
    deck = read_deck(write_deck(tmp_path, schedule=wells((5, 5, 1)) + EVENTS))
    grid = read_grid(deck)
    timeline = read_timeline(deck, grid)
    return lambda schedule: overlay(timeline, schedule, grid), timeline


def test_no_wells_means_the_deck_as_written_on_the_schedules_days(lay):
    over, timeline = lay
    assert over(monthly(2)) == timeline._replace(report_days=(30, 60))


def test_a_control_replaces_only_its_own_limit_and_outlasts_the_decks_changes(lay):
    over, _ = lay
    well = over(monthly(6, own_well("P", (20, 150, None), (60, None, 99)), start=20)).wells[1]
    assert [(s.day, s.status, s.bhp, s.oil_rate, s.liquid_rate) for s in well.settings] == [
        (0, Status.OPEN, 170, inf, inf),
        (20, Status.OPEN, 150, inf, inf),
        (40, Status.OPEN, 150, 55, inf),
        (60, Status.OPEN, 150, 55, 99),
        (80, Status.SHUT, 150, 55, 99),
        (120, Status.OPEN, 260, inf, inf),  # now an injector, which the plan says nothing of
    ]


def test_only_the_deck_reopens_a_well_that_its_water_cut_shut(lay):
    over, _ = lay
    well = own_well("P", (20, 150, None), (60, 140, None), water_cut=0.5)
    settings = over(monthly(3, well, start=20)).wells[1].settings
    assert [(s.day, s.max_water_cut, s.reopens) for s in settings[1:4]] == [
        (20, 0.5, False),
        (40, 0.5, True),
        (60, 0.5, False),
    ]
    assert settings[0].max_water_cut == inf


def test_a_new_well_comes_last_and_has_the_simulators_default_pressure_limit(lay):
    over, _ = lay
    new = new_well("N", (2, 3), (45, None, 10)), new_well("M", (3, 3), (0, None, 5), injector=True)
    *_, producer, injector = over(monthly(3, *new)).wells
    (setting,) = producer.settings
    assert (producer.name, producer.head, setting.day, setting.datum) == ("N", (2, 3), 45, 2002.5)
    assert (setting.bhp, setting.liquid_rate) == (1.01325, 10)
    assert (injector.settings[0].bhp, injector.settings[0].water_rate) == (pytest.approx(6895), 5)


def test_an_economic_limit_is_judged_at_the_end_of_a_short_report_step(tmp_path):
    events = wells((5, 5, 1)) + "WECON\n P 50 /\n/\nTSTEP\n 0.05 30 /"
    deck = read_deck(write_deck(tmp_path, schedule=events))
    grid = read_grid(deck)
    injector, producer = overlay(read_timeline(deck, grid), monthly(1), grid).wells
    assert [setting.day for setting in injector.settings] == [0]
    assert [(s.day, s.reopens) for s in producer.settings] == [(0, False), (0.05, False)]
