"""The accuracy bar: oil within 1% at the end and 2% before; water within 2% of the liquid."""

import csv
import io
import subprocess
import sys

import numpy as np
import pytest
from support.decks import wells, write_deck
from support.random_decks import random_deck

DECKS = [
    "channels/Eclipse/EXAMPLE2.DATA",
    "channels/OPM/EXAMPLE2.DATA",
    "egg/Egg_Model_ECL.DATA",
    *(f"spe10-21/PLAN{number}.DATA" for number in range(6)),
    *(f"synthetic/{name}.DATA" for name in ("AREAL", "DIPPING", "FAULTED")),
]


def simulate(deck, engine):
    """Rows of day, FOPT, FWPT and FWIT."""
    command = [sys.executable, "-m", "wellwright", "simulate", str(deck), "--engine", engine]
    printed = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    return np.loadtxt(io.StringIO(printed), delimiter=",", skiprows=1)


def assert_meets_the_bar(found, expected):
    days, oil, water, injected = expected.T
    ours = [np.interp(days, found[:, 0], column) for column in found.T[1:]]
    assert ours[0] == pytest.approx(oil, rel=0.02)
    assert ours[0][-1] == pytest.approx(oil[-1], rel=0.01)
    assert (abs(ours[1] - water) <= 0.02 * (oil + water)).all()
    assert (abs(ours[2] - injected) <= 0.02 * (oil + water)).all()


@pytest.mark.parametrize("deck", DECKS)
def test_a_reference_deck_meets_the_accuracy_bar(shared, deck):
    with (shared / "models/expected.csv").open() as file:
        expected = np.array([row[1:] for row in csv.reader(file) if row[0] == deck], float)
    assert len(expected) == 3
    assert_meets_the_bar(simulate(shared / "models" / deck, "builtin"), expected)


# Where Flow lets an injector run backwards or reopens a well late, the two differ by design, and on
# some decks Flow crashes. These seeds have neither, and strong gravity and capillarity among them.
@pytest.mark.parametrize("seed", [1, 2, 3, 6, 9, 13, 16, 30])
def test_a_random_deck_meets_the_accuracy_bar(flow, tmp_path, seed):
    deck = random_deck(tmp_path, seed)
    assert_meets_the_bar(simulate(deck, "builtin"), simulate(deck, "flow")[[5, 17, 29]])


@pytest.mark.parametrize("control", ["ORAT", "LRAT", "RESV"])
def test_a_history_is_followed_as_flow_follows_it(flow, tmp_path, control):
    shape = (7, 7, 2)
    history = f"WCONHIST\n P OPEN {control} 60 25 /\n/\nWEFAC\n P 0.8 /\n/\nTSTEP\n 30*30 /"
    deck = write_deck(tmp_path, shape, schedule=wells(shape) + history)
    assert_meets_the_bar(simulate(deck, "builtin"), simulate(deck, "flow")[[5, 17, 29]])


def test_a_column_from_a_datum_far_above_the_rock_weighs_what_flow_says(current_flow, tmp_path):
    shape = (6, 5, 3)
    schedule = """
WELSPECS
 P G 6 5 100 OIL /
 I G 1 1 1* WATER /
/
COMPDAT
 '*' 2* 1 3 OPEN 2* 0.2 /
/
WCONPROD
 P OPEN BHP 5* 25 /
/
WCONINJE
 I WATER OPEN BHP 2* 235 /
/
TSTEP
 12*30 /"""
    deck = write_deck(tmp_path, shape, schedule=schedule)
    assert simulate(deck, "builtin")[-1] == pytest.approx(
        simulate(deck, "flow")[-1], rel=0.004, abs=20
    )
