"""Heels, toes, platforms and leases: what they mean, and what is refused before any simulation."""

import math

import numpy as np
import pytest
from support.cases import faults_of
from support.decks import blocks, write_deck
from support.paths import FIXED, FREE, PLATFORM, SHAPE, SHIFTED, path_case

from wellwright.case.loaded import load_case

SQUARE = "[[1200, 5200], [1400, 5200], [1400, 5400], [1200, 5400]]"
FAR = "[[0, 0], [100, 0], [100, 100]]"
LATE = PLATFORM.replace("1000}", "1900}")
ONE_SLOT = PLATFORM.replace("}", ", slots: 1}")
ON_A = "\nplatform: A"


@pytest.mark.parametrize(
    ("well", "rest", "line", "words"),
    [
        ("heel: {x: 1125, y: 5225, z: 2002}", "", 2, "toe: this is missing"),
        (FIXED.replace(", z: 2002", ""), "", 5, "it has no z"),
        (FIXED.replace("z: 2002", "depth: 2002"), "", 5, "Use one of x, y, z"),
        ("heel: [1, 2, 3]\ntoe: {x: 1, y: 2, z: 3}", "", 5, "this is not a point"),
        ("x: 1125", "", 5, "belong inside heel and toe"),
        (FIXED + "\nk: 2", "", 7, "Remove k"),
        (FIXED.replace("1425", "1125").replace("2012", "2002"), "", 6, "the toe is at the heel"),
        (FIXED.replace("z: 2", "z: -2"), "", 5, "no active cell. Those lie at x 1000 to 1500"),
        (FREE.replace("y: {min: 5000, max: 5500}", "y: {min: 0, max: 500}"), "", 5, "heel.y: "),
        (FREE, "constraints: {well_length: {min: 900}}", 6, "breaks well_length"),
        (FIXED + "\nplatform: B", PLATFORM, 7, "there is no platform B"),
        (FIXED + ON_A, "", 7, "List it under platforms"),
        (FIXED + ON_A, "platforms: [{name: A, x: 1}]", 8, "has no y"),
        (FIXED + ON_A, "platforms: [{name: A, x: 1, y: east}]", 8, "platforms[0].y"),
        (FIXED + ON_A, "platforms: {name: A, x: 1, y: 1}", 8, "Begin each platform"),
        (FIXED, "platforms: [{name: A, x: 1, y: 1}, {name: A, x: 2, y: 2}]", 7, "A already"),
        (FIXED + "\nmax_dogleg: 3", "", 7, "Name one, or remove max_dogleg"),
        ("i: 3\nj: 3" + ON_A, PLATFORM, 7, "Give heel and toe"),
        (FIXED + ON_A, PLATFORM.replace("1000}", "2500}"), 7, "Kick off higher up"),
        (FIXED + ON_A + "\nmax_dogleg: 3", LATE, 8, "at 3° per 30 m. Allow 1"),
        (FREE + ON_A + "\nmax_dogleg: 1", LATE.replace("x: 1000", "x: 0"), 8, "no path from A"),
        (FIXED + ON_A, PLATFORM.replace("5225", "5225000"), 7, "which no well reaches"),
        (FREE + ON_A + "\ncount: 2", ONE_SLOT, 7, "no slot left for W2"),
        (FIXED + f"\narea: {SQUARE}", "", 7, "the open part leaves this area"),
        (FREE + f"\narea: {FAR}", "", 7, "The area spans x 0 to 100, y 0 to 100"),
        (f"area: {FAR}", "", 5, "every site that these ranges allow leaves"),
        (f"i: 1\nj: 1\narea: {SQUARE}", "", 7, "the well x 1025, y 5025"),
        ("area: [[0, 0], [9, 9], [9, 0], [0, 9]]", "", 5, "crosses itself at 4.5, 4.5"),
        ("area: [[0, 0], [9, 9]]", "", 5, "Give three or more"),
        ("area: [[0, 0], [9, 9, 9], [0, 9]]", "", 5, "point 2 is not an x and a y"),
        ("area: lease.csv", "", 5, "there is no file lease.csv"),
        (FIXED + "\nskin: -9", "", 7, "wider than its cell"),
    ],
)
def test_what_cannot_be_drilled_is_named_with_its_line(tmp_path, well, rest, line, words):
    (fault,) = faults_of(path_case(tmp_path, well, rest))
    assert words in fault.message
    assert fault.line == line


def test_the_dogleg_that_a_refusal_offers_is_enough(tmp_path):
    (fault,) = faults_of(path_case(tmp_path, FIXED + ON_A + "\nmax_dogleg: 3", LATE))
    offered = fault.message.partition("Allow ")[2].partition("°")[0]
    assert load_case(path_case(tmp_path, FIXED + ON_A + f"\nmax_dogleg: {offered}", LATE))


def test_bounds_with_a_small_drillable_corner_are_accepted_and_start_there(tmp_path):
    sliver = "[[1490, 5490], [1600, 5490], [1600, 5600]]"
    well = f"{FREE}{ON_A}\nmax_dogleg: 2\narea: {sliver}"
    problem = load_case(path_case(tmp_path, well, PLATFORM)).problem
    assert problem.screen(problem.starts, "accurate") == 0


def bill(folder, well, rest=""):
    problem = load_case(path_case(folder, well + "\ncost: 1000\ncost_per_length: 2", rest)).problem
    return problem.lengths_and_costs(problem.plan(problem.starts[0]))["W"]


def test_the_whole_path_is_paid_for_and_the_open_part_is_its_length(tmp_path):
    level = "heel: {x: 1450, y: 5225, z: 2002}\ntoe: {x: 1490, y: 5225, z: 2002}"
    assert bill(tmp_path, level) == (40, 1080)
    dogleg = math.degrees(30 / 450)  # one arc of that radius, at the end of a vertical hole
    found = bill(tmp_path, f"{level}{ON_A}\nmax_dogleg: {dogleg}", PLATFORM)
    assert found == pytest.approx((40, 1000 + 2 * (2002 - 450 + 450 * math.pi / 2 + 40)))
    found = bill(tmp_path, level + ON_A, PLATFORM)
    assert found == pytest.approx((40, 1000 + 2 * (1000 + math.hypot(450, 1002) + 40)))


def readings(problem, point):
    found = problem.valuation(problem.plan(point), []).readings
    return {check.limit.name: each for check, each in zip(problem.checks, found, strict=True)}


@pytest.mark.parametrize(
    ("other", "gap", "pair"),
    [
        ("", math.hypot(100, 200), "W and I"),  # the deck's, at (1025, 5025)
        ("i: 5, j: 7", 100, "W and V"),
        ("heel: {x: 1300, y: 5000, z: 2001}, toe: {x: 1300, y: 5400, z: 2001}", 6, "W and V"),
    ],
)
def test_spacing_is_the_least_distance_between_open_parts(tmp_path, other, gap, pair):
    rest = f"  - {{name: V, type: injector, bhp: 250, {other}}}\n" if other else ""
    level = "heel: {x: 1125, y: 5225, z: 2007}\ntoe: {x: 1425, y: 5225, z: 2007}"
    path = path_case(tmp_path, level, rest + "constraints: {well_spacing: {min: 50}}")
    problem = load_case(path).problem
    reading = readings(problem, problem.starts[0])["well_spacing"]
    assert (reading.worst, reading.well) == (pytest.approx(gap), pair)


def test_a_path_that_cuts_a_corner_or_a_hole_of_its_lease_is_outside(tmp_path):
    notched = "[[1000, 5000], [1500, 5000], [1500, 5500], [1300, 5200], [1000, 5500]]"
    hole = "[[1100, 5050], [1150, 5050], [1150, 5150], [1100, 5150]]"
    problem = load_case(path_case(tmp_path, f"{FREE}\narea: [{notched}, {hole}]")).problem
    for y, outside in ((5175, 0), (5260, 100), (5100, 50), (5000, 0)):
        point = np.array([1050, y, 2002, 1450, y, 2002], dtype=float)
        assert readings(problem, point)["outside_area"].worst == pytest.approx(outside, abs=1e-4)


def test_a_search_pays_for_no_well_that_misses_the_rock(tmp_path):
    problem = load_case(path_case(tmp_path, FREE)).problem
    toes = [(1450, 5100, 1999.9), (1450, 5100, 2000.1), (1050, 5100, 1995)]
    points = np.array([(1050, 5100, 1995, *toe) for toe in toes])
    assert (problem.screen(points, "cheap") > 0).tolist() == [True, False, True]


def test_a_realization_in_which_a_well_misses_the_rock_is_named(tmp_path):
    write_deck(tmp_path, SHAPE, name="DEEP.DATA", geometry=blocks(SHAPE, top=2100), grid=SHIFTED)
    path = path_case(tmp_path, FIXED, "realizations: {decks: [DEEP.DATA, TINY.DATA]}")
    assert "W passes through no active cell in DEEP." in load_case(path).notes
