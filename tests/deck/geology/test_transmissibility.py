"""Pore volumes and transmissibilities, against the INIT and EGRID files that Flow writes."""

import shutil

import numpy as np
import pytest
import resfo
from support.decks import array, blocks, corner_points, write_deck
from support.flow_grid import assert_flow_agrees
from support.flow_setup import run_flow
from support.random_grids import random_grid

from wellwright.deck import read_deck, read_grid, read_model
from wellwright.deck.geology.cells import read_cells
from wellwright.deck.geology.pinch_outs import flat_in_series

SHAPE, CELLS = (5, 4, 6), 120
rng = np.random.default_rng(1)
ROCK = "".join(array(f"PERM{axis}", rng.uniform(10, 500, CELLS)) for axis in "XYZ") + "".join(
    array(name, rng.uniform(0.3, 1, CELLS))
    for name in ("NTG", "MULTPV", "MULTX", "MULTY", "MULTZ", "MULTX-", "MULTY-", "MULTZ-")
)
HOLES = array("ACTNUM", rng.random(CELLS) > 0.15)
TIGHT = array("PORO", rng.choice([0, 0.001, 0.2, 0.2, 0.2], CELLS))
REGIONS = "".join(
    array(name, rng.integers(1, 4, CELLS)) for name in ("MULTNUM", "FLUXNUM", "OPERNUM")
)
THROWN = corner_points(SHAPE, throw=4)
THIN_LAYER = blocks(SHAPE).replace("120*5 /", "40*5 20*0.25 60*5 /")
OPERATIONS = """
BOX
 2 4 1 2 2 3 /
PERMY
 3*10 3*20 6*30 /
MULTIPLY
 PERMZ 3 /
/
ENDBOX
EQUALS
 NTG 0.5 1 2 1 4 1 3 /
 MULTX 0.1 /
 PORO 0.3 3 5 /
/
ADD
 PERMX 15 1 5 2 2 /
/
COPY
 PERMX PERMZ 1 1 /
/
MINVALUE
 PERMY 100 4* 4 6 /
/
MAXVALUE
 PERMX 300 /
/
OPERATE
 PERMY 1 5 1 4 5 5 MULTA PERMX 2 7 /
 NTG 1 5 1 4 5 5 MULTP PORO 9 2 /
/
EQUALREG
 NTG 0.7 1 M /
/
ADDREG
 PORO 0.05 2 F /
/
MULTIREG
 PERMX 0.5 3 O /
/
COPYREG
 PERMX PERMY 2 M /
/
"""
GRIDS = {
    "blocks": {"grid": ROCK + HOLES},
    "field units": {"grid": ROCK, "units": "FIELD"},
    "a grid in other units": {"grid": "GRIDUNIT\n FEET /"},
    "dipping blocks": {"geometry": blocks(SHAPE) + array("TOPS", rng.uniform(2000, 2012, 20))},
    "size vectors": {
        "geometry": "DXV\n 10 20 30 40 50 /\nDYV\n 2*30 2*60 /\nDZV\n 1 2 3 4 5 6 /\n"
        + array("DEPTHZ", rng.integers(2000, 2005, 30))
    },
    "operations": {"grid": ROCK + REGIONS + OPERATIONS},
    "slanted pillars": {"geometry": corner_points(SHAPE, slant=0.3), "grid": ROCK},
    "crossing throws": {"geometry": THROWN, "grid": ROCK + HOLES},
    "faults on twisted pillars": {"geometry": corner_points(SHAPE, throw=4, slant=0.3)},
    "wedges across faults": {"geometry": corner_points(SHAPE, 2, throw=4, slant=0.3, collapse=0.3)},
    "pinch-outs": {"geometry": corner_points(SHAPE, 2, collapse=0.6), "grid": ROCK},
    "pinch-outs with PINCH": {
        "geometry": corner_points(SHAPE, 2, collapse=0.6),
        "grid": "PINCH\n/",
    },
    "MINPV": {"geometry": THIN_LAYER, "grid": ROCK + HOLES + TIGHT + "MINPV\n 60 /"},
    "MINPV with PINCH": {
        "geometry": THIN_LAYER,
        "grid": ROCK + HOLES + TIGHT + "MINPV\n 60 /\nPINCH\n 0.5 GAP 1* TOPBOT ALL /",
    },
    "named faults": {
        "runspec": "FAULTDIM\n 9 /",
        "geometry": THROWN,
        "grid": "FAULTS\n A 2 2 1 4 1 6 X /\n A 1 2 3 3 1 6 J- /\n B1 1 5 1 2 2 2 Z /\n/\n"
        "MULTFLT\n A 0.5 /\n A 0.1 /\n B1 0 /\n/",
    },
    "region boundaries": {
        "geometry": THROWN,
        "grid": REGIONS + "MULTREGT\n 1 2 0.5 /\n 3 1* 0.1 XZ /\n/",
    },
    "edits": {
        "geometry": THROWN,
        "grid": ROCK + "NNC\n 1 1 1 5 4 6 3 /\n 1 1 1 1 1 2 4 /\n 1 1 2 3 3 3 5 /\n/",
        "edit": "MULTIPLY\n TRANX 2 /\n PORV 10 5 5 /\n/\nEQUALS\n TRANY 1 1 3 1 2 2 4 /\n/\n"
        "MULTZ\n 120*0.5 /\nEDITNNC\n 1 1 1 5 4 6 0.1 /\n/",
    },
}


@pytest.mark.parametrize("name", GRIDS)
def test_pore_volumes_and_transmissibilities_are_flows(current_flow, tmp_path, name):
    path = write_deck(tmp_path, SHAPE, schedule="TSTEP\n 1 /", **GRIDS[name])
    assert_flow_agrees(read_deck(path), copy=name == "operations")


@pytest.mark.parametrize("name", ["DIPPING.DATA", "FAULTED.DATA"])
def test_the_reference_grids_are_flows(current_flow, shared, tmp_path, name):
    shutil.copy(shared / "models/synthetic" / name, tmp_path)
    assert_flow_agrees(read_deck(tmp_path / name))


@pytest.mark.parametrize("seed", range(24))
def test_a_random_grid_is_flows(current_flow, tmp_path, seed):
    deck = read_deck(write_deck(tmp_path, **random_grid(seed)))
    assert_flow_agrees(deck, copy=flat_in_series(deck, read_cells(deck)) > 0)


def test_two_blocks_have_the_harmonic_mean_of_their_permeabilities(tmp_path):
    model = read_model(read_deck(write_deck(tmp_path, (2, 1, 1), grid="PERMX\n 100 300 /")))
    assert model.transmissibility == pytest.approx([0.008527017 * 150 * (50 * 5) / 50])
    assert model.grid.centre.tolist() == [[25, 25, 2002.5], [75, 25, 2002.5]]
    assert model.pore_volume == pytest.approx([2500, 2500])


def test_a_porosity_above_one_may_stand_for_an_aquifer(tmp_path):
    grid = read_grid(read_deck(write_deck(tmp_path, (3, 1, 1), grid="PORO\n 0.2 0.2 20 /")))
    assert grid.pore_volume == pytest.approx([2500, 2500, 250_000])


def test_a_grid_from_an_egrid_file_is_the_grid_that_was_written(flow, tmp_path):
    source = write_deck(tmp_path, SHAPE, geometry=THROWN, grid=HOLES, schedule="TSTEP\n 1 /")
    run_flow(source)
    copy = write_deck(tmp_path, SHAPE, name="COPY.DATA", geometry="GDFILE\n 'flow/TINY.EGRID' /")
    written, read = (read_model(read_deck(path)) for path in (source, copy))
    assert read.grid.active.tolist() == written.grid.active.tolist()
    assert read.pore_volume == pytest.approx(written.pore_volume, rel=1e-3)  # the file has 7 digits
    assert "flow/TINY.EGRID" in read_deck(copy).digests


def test_wells_can_be_placed_on_a_grid_that_only_flow_runs(tmp_path):
    resfo.write(tmp_path / "rock.bin", [("PERMX   ", np.full(25, 7, dtype=np.float32))])
    grid = "IMPORT\n rock.bin /\nCARFIN\n L 2 2 2 2 1 1 3 3 1 /\nPORO\n 9*0.1 /\nENDFIN"
    read = read_grid(read_deck(write_deck(tmp_path, runspec="GAS", grid=grid)))
    assert read.permeability[:, 0].tolist() == [7] * 25
    assert read.pore_volume == pytest.approx([2500] * 25)


def test_an_array_longer_than_one_chunk_keeps_every_value(tmp_path, monkeypatch):
    monkeypatch.setattr("wellwright.deck.syntax.numbers._CHUNK", 16)
    path = write_deck(tmp_path, grid="PERMX\n" + " 1.5 2*12.25,3e2\n4 " * 5 + "/")
    assert read_grid(read_deck(path)).permeability[:, 0].tolist() == [1.5, 12.25, 12.25, 300, 4] * 5
