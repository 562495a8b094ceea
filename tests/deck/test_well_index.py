from math import log, pi, sqrt

import pytest
from support.decks import write_deck

from wellwright.deck import read_deck, read_grid
from wellwright.deck.wells.schedule import Bore
from wellwright.deck.wells.well_index import connections
from wellwright.errors import InputError


@pytest.fixture
def grid(tmp_path):
    edits = "EQUALS\n NTG 0.5 /\n ACTNUM 0 2 2 1 1 2 2 /\n PERMX 0 3 3 3 3 1 1 /\n/"
    return read_grid(read_deck(write_deck(tmp_path, (3, 3, 3), grid=edits)))


def test_a_vertical_well_in_a_square_cell_has_peacemans_index(grid):
    (connection,) = connections(grid, Bore((1, 1, 1), "k", 1, diameter=0.2, skin=2))
    radius = 0.14 * sqrt(2) * 50
    assert connection.factor == pytest.approx(0.008527017 * 2 * pi * 500 / (log(radius / 0.1) + 2))


@pytest.mark.parametrize(
    ("first", "direction", "cells"),
    [((2, 1, 1), "k", [1, 19]), ((1, 1, 2), "i", [9, 11]), ((3, 1, 1), "j", [2, 5])],
)
def test_cells_that_are_inactive_or_tight_are_not_connected(grid, first, direction, cells):
    assert [c.cell for c in connections(grid, Bore(first, direction, 3, 0.2))] == cells


def test_a_relaxed_well_has_its_share_of_the_index(grid):
    bore = Bore((1, 1, 1), "k", 1, 0.2)
    (whole,), (share,) = connections(grid, bore), connections(grid, bore._replace(index_scale=0.25))
    assert share.factor == whole.factor / 4


def test_a_skin_that_would_make_the_index_negative_is_refused(grid):
    with pytest.raises(InputError, match="skin of -9"):
        connections(grid, Bore((1, 1, 1), "k", 1, 0.2, skin=-9))
