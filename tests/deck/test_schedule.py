from math import inf

import numpy as np
import pytest
from support.decks import array, corner_points, wells, write_deck
from support.flow_setup import run_flow

from wellwright.deck import read_deck, read_grid, read_timeline, read_wells
from wellwright.deck.wells.timeline import Status

SHAPE = (4, 3, 3)
STEP = "\nTSTEP\n 10 /\n"


def timeline(folder, schedule, **parts):
    deck = read_deck(write_deck(folder, SHAPE, schedule=schedule, **parts))
    return read_timeline(deck, read_grid(deck))


def producer(folder, *steps):
    """The settings of P, with ten days after each group of keywords."""
    return timeline(folder, wells(SHAPE) + STEP.join(steps) + STEP).wells[1].settings


def test_dates_steps_and_times_count_from_the_start(tmp_path):
    schedule = "TSTEP\n 10*0.1 /\nDATES\n 3 JAN 2030 12:00:00 /\n 1 'MAR' 2032 /\n/\nTIME\n 800 /"
    assert timeline(tmp_path, schedule).report_days[9:] == (1, 2.5, 790, 800)


def test_a_new_control_record_drops_the_old_limits_but_a_target_keeps_them(tmp_path):
    first, second, third = producer(
        tmp_path,
        "WCONPROD\n P OPEN ORAT 10 20 1* 30 40 150 /\n/",
        "WELTARG\n P LRAT 35 /\n 'P*' BHP 140 /\n/",
        "WCONPROD\n P OPEN LRAT 3* 50 /\n/",
    )
    assert first[5:10] == (150, 10, 20, 30, 40)
    assert second[5:10] == (140, 10, 20, 35, 40)
    assert third[5:10] == (1.01325, inf, inf, 50, inf)


def test_history_keeps_only_the_rate_of_its_mode(tmp_path):
    history = "WCONHIST\n P OPEN LRAT 3 4 /\n/"
    by_liquid, by_oil = producer(tmp_path, history, "WHISTCTL\n ORAT /\n" + history)
    assert (by_liquid[5:9], by_oil[5:9]) == ((1.01325, inf, inf, 7), (1.01325, 3, inf, inf))


def test_the_default_datum_is_the_first_connection_that_the_well_had(tmp_path):
    deep, shallow = (f"COMPDAT\n Q 2* {k} {k} /\n/\n" for k in (3, 1))
    specified = "WELSPECS\n Q G 2 2 1* OIL /\n/\n"
    well = timeline(tmp_path, specified + deep + shallow + STEP + specified + STEP).wells[0]
    assert [setting.datum for setting in well.settings] == [2012.5, 2002.5]


def test_efficiencies_multiply_up_the_group_tree(tmp_path):
    keywords = "GRUPTREE\n G TOP /\n/\nWEFAC\n P 0.5 /\n/\nGEFAC\n G 0.8 /\n TOP 0.5 /\n/"
    assert producer(tmp_path, keywords)[0].efficiency == pytest.approx(0.2)


def test_economic_limits_hold_until_the_well_is_opened_again(tmp_path):
    first, second = producer(tmp_path, "WECON\n P 5 1* 0.9 2* WELL /\n/", "WELOPEN\n P OPEN /\n/")
    assert (first.min_oil_rate, first.max_water_cut, first.reopens) == (5, 0.9, False)
    assert (second.day, second.reopens) == (10, True)


def test_a_water_cut_limit_without_a_workover_does_nothing(tmp_path):
    assert producer(tmp_path, "WECON\n P 2* 0.9 /\n/")[0].max_water_cut == inf


def test_a_well_without_a_control_does_not_flow(tmp_path):
    schedule = wells(SHAPE).partition("WCONINJE")[0] + "WELOPEN\n '*' OPEN /\n/" + STEP
    assert [w.settings[0].status for w in timeline(tmp_path, schedule).wells] == [Status.SHUT] * 2


COMPLETIONS = """
WELSPECS
 I G 1 1 1* WATER /
 PA G 4 3 2001 OIL /
 PB G 3 1 1* OIL /
 PC G 1 3 1* OIL /
/
COMPORD
 PC INPUT /
/
COMPDAT
 I  2*  1 3 OPEN 2* 0.2 1* -1 /
 PA 0 0 1 1 OPEN 1* 7.5 0.2 /
 PA 0 0 2 2 OPEN 2* 0.2 900 2 /
 PA 0 0 3 3 OPEN 2* 0.2 4* 12 /
 PB 2 1 2 2 OPEN 2* 0.3 3* X /
 PB 3 1 2 2 OPEN 2* 0.3 3* Y /
 PB 4 1 2 2 SHUT /
 PC 2* 3 3 /
 PC 2* 1 2 /
/
WLIST
 '*AB' NEW PA PB /
/
WCONINJE
 I WATER OPEN RATE 10 1* 300 /
/
WCONPROD
 'P*' OPEN ORAT 5 4* 100 /
/
"""
CHANGES = [
    COMPLETIONS,
    "WPIMULT\n PA 2 /\n PA 3 /\n PB 0.5 3 1 2 /\n/\nWELOPEN\n PB OPEN 4 1 2 /\n I SHUT 3* 2 3 /\n/",
    "WPIMULT\n PA 2 /\n/\nCOMPLUMP\n PC 0 0 1 2 7 /\n/\nWELOPEN\n PC SHUT 3* 7 7 /\n PB STOP /\n/",
    "COMPDAT\n PA 2* 1 1 OPEN 2* 0.1 /\n/\nWELOPEN\n PC SHUT 0 0 0 /\n/",
    "WELOPEN\n PC OPEN 0 0 0 /\n '*AB' SHUT /\n/",
    "WCONHIST\n PC OPEN LRAT 3 4 /\n PA OPEN ORAT 6 1 /\n/\nWCONINJH\n I WATER OPEN 12 /\n/",
    "WELTARG\n PC BHP 90 /\n/\nWELTARG\n I BHP 400 /\n/",
    "WCONHIST\n PC OPEN LRAT 2 4 /\n/\nWCONINJH\n I WATER OPEN 9 /\n/",
    "WCONPROD\n PC OPEN LRAT 3* 8 /\n/\nWCONINJE\n PB WATER OPEN RATE 3 1* 300 /\n/",
]


def test_wells_are_connected_and_controlled_as_in_flow(flow, tmp_path):
    rng = np.random.default_rng(2)
    rock = "".join(array(f"PERM{axis}", rng.uniform(50, 500, 36)) for axis in "XYZ")
    ours = timeline(
        tmp_path,
        STEP.join(CHANGES) + STEP,
        geometry=corner_points(SHAPE, slant=0.2),
        grid=rock + array("NTG", rng.uniform(0.3, 1, 36)),
        solution="EQUIL\n 2000 200 3000 0 /\nRPTRST\n BASIC=2 /",
        summary="WLPR\n/\nWOPR\n/\nWWIR\n/",
    )
    theirs = run_flow(tmp_path / "TINY.DATA", simulate=True)
    for step, restart in enumerate(theirs.restarts[-len(CHANGES) :]):
        for number, well in enumerate(ours.wells):
            setting = [s for s in well.settings if s.day <= 10 * step][-1]
            factors, datum, bhp = flows_well(restart, number)
            where = f"{well.name} in step {step}"
            assert dict(setting.connections) == pytest.approx(factors, rel=1e-5), where
            assert setting.datum == pytest.approx(datum), where
            rates = {v: theirs.summary[v, well.name, 0][step] for v in ("WLPR", "WOPR", "WWIR")}
            if setting.status is Status.OPEN:
                limits = setting.liquid_rate, setting.oil_rate, setting.water_rate
                closest = max(r / limit for r, limit in zip(rates.values(), limits, strict=True))
                assert (closest, setting.bhp) == pytest.approx((1, bhp), rel=1e-3), where
            else:
                assert max(rates.values()) < 1e-6, where


def flows_well(restart, number):
    """The open connections' factors, the datum and the pressure limit in a restart step."""
    wells, most = restart["INTEHEAD"][16:18]
    widths = {"ICON": 32, "SCON": 33, "SWEL": 25}
    icon, scon, swel = (
        restart[name].reshape(-1, restart["INTEHEAD"][place]) for name, place in widths.items()
    )
    assert number < wells
    rows = range(number * most, (number + 1) * most)
    factors = {
        int(np.ravel_multi_index(icon[row, 3:0:-1] - 1, SHAPE[::-1])): float(scon[row, 0])
        for row in rows
        if icon[row, 5] > 0
    }
    return factors, swel[number, 9], swel[number, 6]


def test_the_wells_of_a_three_phase_deck_are_described(shared):
    deck = read_deck(shared / "models/spe1/SPE1CASE1.DATA")
    days, (producer, injector), *_ = read_wells(deck, read_grid(deck))
    assert (days[0], producer.cells, producer.settings[0].oil_rate) == (31, ((10, 10, 3),), 20000)
    assert (injector.injected_phase, injector.settings[0].gas_rate) == ("GAS", 100000)


def test_what_an_action_might_do_is_not_taken_as_done(tmp_path):
    action = "ACTIONX\n A /\n FOPR > 1 /\n/\nWELOPEN\n P SHUT /\n/\nENDACTIO"
    deck = read_deck(write_deck(tmp_path, SHAPE, schedule=wells(SHAPE) + action + STEP))
    assert read_wells(deck, read_grid(deck)).wells[1].settings[-1].status is Status.OPEN
