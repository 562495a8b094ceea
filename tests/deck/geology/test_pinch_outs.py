"""Each item of PINCH, on one column whose transmissibility is known in closed form."""

import numpy as np
import pytest
from support.decks import array, write_deck
from support.flow_grid import connections

from wellwright.deck import read_deck

DARCY_AREA = 0.008527017 * 10 * 10
TOP_AND_BOTTOM = DARCY_AREA / (2 / 20 + 2 / 20)
INACTIVE, SMALL = "ACTNUM\n 1 0 1 /\n", "PORO\n 0.2 1e-4 0.2 /\nMINPV\n 1 /\n"
HALVED = "MULTZ\n 0.8 0.5 0.1 /\n"


def column(folder, depths, grid):
    coord = [(x, y, 0, x, y, 9000) for y in (0, 10) for x in (0, 10)]
    geometry = array("COORD", coord) + array("ZCORN", 2000 + np.repeat(depths, 4))
    return read_deck(write_deck(folder, (1, 1, len(depths) // 2), geometry=geometry, grid=grid))


@pytest.mark.parametrize(
    ("thickness", "grid", "expected"),
    [
        (0.25, INACTIVE, 0),
        (0.25, INACTIVE + "PINCH\n 0.3 /", TOP_AND_BOTTOM),
        (0.25, INACTIVE + "PINCH\n 0.2 /", 0),
        (0, "", 0),
        (0, "PINCH\n/", TOP_AND_BOTTOM),
        (2, SMALL, 0),
        (2, SMALL + "PINCH\n/", TOP_AND_BOTTOM),
        (2, SMALL + "PINCH\n 1 NOGAP /", 0),
        (2, SMALL + "PINCH\n 3 NOGAP /", TOP_AND_BOTTOM),
        (2, SMALL + "PINCH\n 2* 1.5 /", 0),
        (2, SMALL + "PERMZ\n 20 1 20 /\nPINCH\n 3* ALL /", DARCY_AREA / (0.1 + 2 + 0.1)),
        (0, "PINCH\n 3* ALL /", TOP_AND_BOTTOM),
        (2, SMALL + HALVED + "PINCH\n/", 0.8 * TOP_AND_BOTTOM),
        (2, SMALL + HALVED + "PINCH\n 4* ALL /", 0.5 * TOP_AND_BOTTOM),
    ],
)
def test_cells_are_joined_across_an_inactive_one_as_pinch_says(tmp_path, thickness, grid, expected):
    deck = column(tmp_path, [0, 4, 4, 4 + thickness, 4 + thickness, 8 + thickness], grid)
    assert connections(deck) == pytest.approx({(0, 2): expected} if expected else {})


@pytest.mark.parametrize(
    ("grid", "is_open"), [("", True), ("PINCH\n 2* 4 /", True), ("PINCH\n 2* 2 /", False)]
)
def test_a_gap_between_layers_is_open_unless_it_is_too_wide(tmp_path, grid, is_open):
    deck = column(tmp_path, [0, 4, 7, 11], grid)
    assert connections(deck) == pytest.approx({(0, 1): TOP_AND_BOTTOM} if is_open else {})
