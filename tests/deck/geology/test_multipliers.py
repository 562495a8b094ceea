"""What scales the connections along a row of cells, against the same row with no multiplier."""

import pytest
from support.decks import write_deck
from support.flow_grid import connections

from wellwright.deck import read_deck

FAULTS = "FAULTS\n NORTHERN_A 1 1 1 1 1 1 X /\n NORTHERN_B 2 2 1 1 1 1 X /\n S 3 3 4*1 X /\n/\n"
BASE = "MULTNUM\n 1 1 2 3 /\nNNC\n 1 1 1 3 1 1 7 /\n/\n" + FAULTS


@pytest.mark.parametrize(
    ("grid", "edit", "factors"),  # on 1-2, on the NNC 1-3, on 2-3 and on 3-4
    [
        ("MULTFLT\n S 0.5 /\n S 0.2 /\n/", "", [1, 1, 1, 0.2]),
        ("MULTFLT\n S 0.5 /\n/", "MULTFLT\n S 0.2 /\n/", [1, 1, 1, 0.1]),
        ("MULTFLT\n NORTHERN_A 0.5 /\n/", "", [0.5, 1, 0.5, 1]),
        ("MULTX\n 4*0.5 /", "MULTX\n 4*0.1 /\nEQUALS\n MULTX 0.4 /\n/", [0.2, 1, 0.2, 0.2]),
        ("MULTREGT\n 2 1 0.5 /\n/", "", [1, 0.5, 0.5, 1]),
        ("MULTREGT\n 1 2 0.5 Z /\n/", "", [1, 0.5, 1, 1]),
        ("MULTREGT\n 1 2 0.5 1* NNC /\n/", "", [1, 0.5, 1, 1]),
        ("MULTREGT\n 1 2 0.5 1* NONNC /\n/", "", [1, 1, 0.5, 1]),
        ("MULTREGT\n 1 1 0.5 /\n 1 2 0.2 /\n/", "", [0.5, 0.1, 0.1, 1]),
        ("MULTREGT\n 2 1* 0.5 /\n/", "MULTREGT\n 2 3 0.2 /\n/", [1, 0.5, 0.5, 0.2]),
        ("", "EDITNNC\n 3 1 1 1 1 1 0.5 /\n 1 1 1 2 1 1 0.5 /\n/", [1, 0.5, 1, 1]),
        ("", "EDITNNCR\n 1 1 1 3 1 1 14 /\n/", [1, 2, 1, 1]),
        ("NONNC", "", [1, 0, 1, 1]),
    ],
)
def test_multipliers_combine_as_the_manual_says(tmp_path, grid, edit, factors):
    plain = connections(read_deck(write_deck(tmp_path, (4, 1, 1), grid=BASE)))
    scaled = connections(read_deck(write_deck(tmp_path, (4, 1, 1), grid=BASE + grid, edit=edit)))
    assert [scaled.get(pair, 0) / value for pair, value in plain.items()] == pytest.approx(factors)
