"""Where Flow and ECLIPSE read a grid differently, the dialect chooses."""

import pytest
from support.decks import blocks, rock, write_deck
from support.flow_grid import connections

from wellwright.deck import read_deck, read_grid
from wellwright.errors import InputError

DARCY = 0.008527017


@pytest.mark.parametrize(
    ("dialect", "grid", "factor"),
    [
        ("flow", "", 2 / 5),
        ("eclipse", "NEWTRAN", 2 / 5),
        ("eclipse", "", 50**2 / (50**2 + 3**2)),
        ("flow", "OLDTRAN", 50**2 / (50**2 + 3**2)),
    ],
)
def test_dipping_blocks_are_joined_by_overlap_or_by_index(tmp_path, dialect, grid, factor):
    path = write_deck(tmp_path, (2, 1, 1), grid="TOPS\n 2000 2003 /\n" + grid)
    level = DARCY * 200 * (50 * 5) / 50
    assert connections(read_deck(path, dialect=dialect)) == pytest.approx({(0, 1): level * factor})


def test_eclipse_weighs_each_blocks_area_by_the_others_length(tmp_path):
    grid = "DX\n 10 30 /\nDZ\n 4 4 /\nNTG\n 1 0.5 /\nPERMX\n 100 600 /"
    deck = read_deck(write_deck(tmp_path, (2, 1, 1), grid=grid), dialect="eclipse")
    area = (30 * 50 * 4 + 10 * 50 * 2) / 40
    assert connections(deck) == pytest.approx({(0, 1): DARCY * area / (5 / 100 + 15 / 600)})


@pytest.mark.parametrize(
    ("dialect", "depths"),
    [("flow", [2002.5, 2007.5, 2012.5]), ("eclipse", [2002.5, 2032.5, 2037.5])],
)
def test_only_eclipse_reads_tops_below_the_first_layer(tmp_path, dialect, depths):
    geometry = blocks((1, 1, 3)) + "TOPS\n 2000 2030 /"
    deck = read_deck(write_deck(tmp_path, (1, 1, 3), geometry=geometry), dialect=dialect)
    assert read_grid(deck).centre[:, 2].tolist() == depths
    assert list(connections(deck)) == [(0, 1), (1, 2)]


@pytest.mark.parametrize(("dialect", "values"), [("flow", [7, 9, 14]), ("eclipse", [7, 9, 18])])
def test_a_cell_with_no_value_takes_one_from_above(tmp_path, dialect, values):
    grid = "EQUALS\n PORO 0.2 /\n/\nBOX\n 6*1 /\nPERMX\n 7 /\nENDBOX\n"
    grid += "EQUALS\n PERMX 9 4* 2 2 /\n/\nMULTIPLY\n PERMX 2 4* 3 3 /\n/\n"
    path = write_deck(tmp_path, (1, 1, 3), grid=grid)
    path.write_text(path.read_text().replace(rock((1, 1, 3)), ""))
    assert read_grid(read_deck(path, dialect=dialect)).permeability[:, 0].tolist() == values


def test_an_unknown_dialect_is_refused(tmp_path):
    with pytest.raises(InputError, match="Use flow or eclipse"):
        read_deck(write_deck(tmp_path), dialect="cmg")
