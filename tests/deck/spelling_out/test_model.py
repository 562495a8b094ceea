"""From the copy that is written for it, Flow builds the model that the deck means."""

import numpy as np
import pytest
from support.decks import FLUIDS, RELPERMS, array, blocks, contents, corner_points, rock, write_deck
from support.flow_grid import assert_flow_agrees, write_copy
from support.flow_setup import run_current_flow, run_flow
from support.random_grids import random_grid

from wellwright.deck import read_deck, spelled_out
from wellwright.deck.syntax.numbers import read_array
from wellwright.errors import InputError

SHAPE = (3, 2, 4)
rng = np.random.default_rng(2)
REGIONS = array("MULTNUM", rng.integers(1, 4, 24)) + array("FLUXNUM", rng.integers(1, 4, 24))
DIPPING = blocks(SHAPE) + array("TOPS", np.arange(24) // 6 * 9 + rng.uniform(2000, 2003, 24))
UNEVEN = array("NTG", rng.uniform(0.2, 1, 24)) + array("PERMX", rng.uniform(5, 500, 24))
BARRIERS = REGIONS + "MULTREGT\n 1 2 0.5 /\n/\nNNC\n 1 1 1 3 2 4 5 /\n/\nMULTY\n 24*0.3 /\n"
PIECEMEAL = "EQUALS\n DX 40 /\n DY 30 /\n DZ 2 /\n DZ 6 4* 2 3 /\n NTG 0.5 /\n/\n"
PIECEMEAL += "BOX\n 1 3 1 2 1 1 /\nTOPS\n 6*2000 /\nENDBOX\nADD\n TOPS 1.5 2 3 /\n/\n"
DECKS = {
    "sizes set piecemeal": {"geometry": PIECEMEAL},
    "COPYBOX": {"grid": UNEVEN + "COPYBOX\n PERMX 1 3 1 2 1 1 1 3 1 2 3 3 /\n/"},
    "OPERATE": {"grid": "OPERATE\n PERMX 6* MULTP PORO 900 2 /\n/\nCOPY\n PERMX PERMY /\n/"},
    "integers by region": {"grid": REGIONS + "EQUALREG\n ACTNUM 0 1 M /\n/"},
    "multipliers by region": {"grid": BARRIERS, "edit": "EQUALREG\n MULTY 0.5 1 M /\n/"},
    "TRANX by region": {"grid": BARRIERS, "edit": "MULTIREG\n TRANX 0.5 1 M /\n/"},
    "TRANX from TRANY": {"grid": UNEVEN, "edit": "COPY\n TRANY TRANX /\n/"},
    "only FLUXNUM": {"grid": array("FLUXNUM", np.arange(24) % 3 + 1) + "MULTREGT\n 1 2 0.5 /\n/"},
    "DEPTH": {"edit": "ADD\n DEPTH 20 2 3 /\n DEPTH 7 1 3 1 2 3 4 /\n/"},
    "OLDTRAN": {"geometry": DIPPING, "grid": UNEVEN + "OLDTRAN"},
    "flat cells": {"geometry": corner_points(SHAPE, collapse=0.8), "grid": "PINCH\n 3* ALL /"},
}
IN_ECLIPSE = {
    "dipping blocks": {"geometry": DIPPING, "grid": UNEVEN + BARRIERS},
    "steep blocks": {"grid": "TOPS\n 2000 2020 2040 2030 2010 2000 /"},
    "NEWTRAN": {"geometry": DIPPING, "grid": "NEWTRAN"},
    "TRANX across faults": {"geometry": corner_points(SHAPE, throw=9), "edit": "TRANX\n 24*2 /"},
}


@pytest.mark.parametrize("name", DECKS | IN_ECLIPSE)
def test_both_flows_build_the_decks_model(flow, current_flow, tmp_path, name):
    path = write_deck(tmp_path, SHAPE, schedule="TSTEP\n 1 /", **(DECKS | IN_ECLIPSE)[name])
    deck = read_deck(path, dialect="eclipse" if name in IN_ECLIPSE else "flow")
    assert_flow_agrees(deck, copy=True)
    if name in IN_ECLIPSE:
        assert_flow_agrees(deck, copy=True, run=run_flow)


@pytest.mark.parametrize("seed", range(100, 106))
def test_flow_builds_a_random_grid_as_eclipse_reads_it(current_flow, tmp_path, seed):
    path = write_deck(tmp_path, **random_grid(seed))
    assert_flow_agrees(read_deck(path, dialect="eclipse"), copy=True)


def test_a_pinch_out_that_is_written_out_lets_the_same_oil_through(current_flow, tmp_path):
    grid = "PERMZ\n 3*0.01 /\nACTNUM\n 1 0 1 /\nPINCH\n 6 /"
    schedule = "WELSPECS\n P G 1 1 1* OIL /\n/\nCOMPDAT\n P 2* 1 1 OPEN 2* 0.2 /\n/\n"
    schedule += "WCONPROD\n P OPEN BHP 5* 100 /\n/\nTSTEP\n 10*0.1 /"
    edit = "MULTIREG\n TRANX 1 1 M /\n/"  # which Flow lacks
    oil = []
    for parts in ({"grid": grid}, {"grid": grid + "\nMULTNUM\n 3*1 /", "edit": edit}):
        copy = write_copy(read_deck(write_deck(tmp_path, (1, 1, 3), schedule=schedule, **parts)))
        assert ("NNC" in copy.read_text()) == ("edit" in parts)
        summary = run_current_flow(copy, True, ["--check-satfunc-consistency=false"]).summary
        oil += [values for key, values in summary.items() if key[0] == "FOPT"]
    assert oil[1] == pytest.approx(oil[0], rel=1e-5)


def test_rock_that_is_given_in_part_reaches_flow_whole(current_flow, tmp_path):
    grid = "EQUALS\n PORO 0.25 4* 1 1 /\n PERMX 30 /\n/\nCOPY\n PERMX PERMY /\n/"
    path = write_deck(tmp_path, SHAPE, grid=grid, schedule="TSTEP\n 1 /")
    path.write_text(path.read_text().replace(rock(SHAPE), ""))
    assert_flow_agrees(read_deck(path), copy=True)


def test_regions_that_are_set_by_region_reach_flow_whole(tmp_path):
    parts = {"runspec": "TABDIMS\n 2 /", "props": FLUIDS + RELPERMS + "/\n", "grid": REGIONS}
    regions = "FIPNUM\n 20*1 4*2 /\nCOPY\n FIPNUM SATNUM /\n/\nEQUALREG\n SATNUM 2 3 M /\n/"
    path = write_deck(tmp_path, SHAPE, regions=regions, **parts)
    copy = write_copy(read_deck(path))
    assert "EQUALREG" not in copy.read_text()
    assert contents(copy) == contents(path)


def test_the_copy_keeps_every_layer_of_tops(tmp_path):
    geometry = "EQUALS\n DX 9 /\n DY 9 /\n DZ 5 /\n TOPS 900 4* 1 1 /\n TOPS 930 4* 2 2 /\n/"
    copy = spelled_out(read_deck(write_deck(tmp_path, (1, 1, 3), geometry=geometry)))
    assert read_array(copy.last("TOPS"), 3).tolist() == [900, 930, 935]


@pytest.mark.parametrize("dialect", ["flow", "eclipse"])
def test_a_deck_that_flow_reads_rightly_is_not_changed(tmp_path, dialect):
    deck = read_deck(write_deck(tmp_path, SHAPE, grid="MULTX\n 24*0.5 /"), dialect=dialect)
    assert spelled_out(deck).keywords == deck.keywords


def test_connections_are_not_written_out_if_the_schedule_changes_them(tmp_path):
    path = write_deck(tmp_path, SHAPE, geometry=DIPPING, schedule="MULTX\n 24*0.5 /\nTSTEP\n 1 /")
    with pytest.raises(InputError, match="MULTX: Flow needs this deck's connections written out"):
        spelled_out(read_deck(path, dialect="eclipse"))
