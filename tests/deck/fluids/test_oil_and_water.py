"""Tables and the initial state, against the first step of Flow's restart file."""

import numpy as np
import pytest
import resfo
from support.decks import FLUIDS, RELPERMS, corner_points, write_deck
from support.flow_setup import run_flow

from wellwright.deck import initial_pressure_range, read_deck, read_grid, read_model

SHAPE = (2, 1, 12)
CAPILLARY = "SWOF\n .2 0 1 .6\n .4 .07 .45 1*\n .5 2* .15\n .8 .6 0 .05\n .9 1 0 .02 /\n"
SEPARATE = "SWFN\n .2 0 .6\n .5 .2 .1\n 1 1 0 /\nSOF2\n 0 0\n .25 0\n .6 .4\n .8 1 /\n"
IN_FIELD_UNITS = "PVCDO\n 3000 1.1 1e-5 2 1e-5 /\nPVTW\n 3000 /\nDENSITY\n 50 /\n" + CAPILLARY
TWO_OF_EACH = f"""
PVDO
 100 1.2 2
 195 1* 2.2
 300 1.1 2.5 /
 100 1.5 1
 300 1.4 1.1 /
PVTW
 200 1.01 4e-5 0.5 1e-4 /
/
ROCK
 200 5e-5 /
 100 2e-4 /
GRAVITY
 30 1.05 0.7 /
 40 1.02 0.7 /
{CAPILLARY}{RELPERMS.replace("SWOF", "")}
"""
STATES = {
    "a sharp contact at cell centres": {"equil": "2000 200 2042 0 4* 0"},
    "a sharp contact inside a cell": {"equil": "2000 200 2042 0.1"},
    "a transition zone": {"equil": "2000 200 2042 0.1", "props": FLUIDS + CAPILLARY},
    "a datum in the water": {"equil": "2155 200 2041 0 4* -2", "props": FLUIDS + CAPILLARY},
    "SWFN with SOF2": {"equil": "1900 200 2042 0", "props": FLUIDS + SEPARATE},
    "corner points": {"equil": "2000 200 2030 0", "geometry": corner_points(SHAPE, throw=4)},
    "field units": {"equil": "2000 3000 2042 0", "units": "FIELD", "props": IN_FIELD_UNITS},
    "regions": {
        "equil": "2000 200 2042 0 /\n 2010 190 2025 0",
        "runspec": "TABDIMS\n 2 2 /\nEQLDIMS\n 2 /",
        "props": TWO_OF_EACH,
        "regions": "EQUALS\n EQLNUM 2 2 2 /\n PVTNUM 2 /\n SATNUM 2 1 2 1 1 4 8 /\n/",
    },
}


def start_on_both(folder, equil, **parts):
    places = "".join(f" {i} 1 {k} /\n" for k in range(1, 13) for i in (1, 2))
    vectors = ("BPR", "BWSAT", "BVOIL", "BOKR", "BWKR")
    path = write_deck(
        folder,
        SHAPE,
        solution=f"EQUIL\n {equil} /\nRPTRST\n BASIC=2 /",
        summary="".join(f"{vector}\n{places}/\n" for vector in vectors),
        schedule="TSTEP\n 1e-4 /",
        **parts,
    )
    return read_model(read_deck(path)), run_flow(path, simulate=True)


@pytest.mark.parametrize("name", STATES)
def test_the_initial_state_and_the_properties_in_it_are_flows(flow, tmp_path, name):
    model, theirs = start_on_both(tmp_path, **STATES[name])
    assert model.pressure == pytest.approx(theirs.restarts[0]["PRESSURE"], rel=2e-6)
    assert model.water_saturation == pytest.approx(theirs.restarts[0]["SWAT"], abs=1e-4)
    for cell in range(24):
        block = {key[0]: values[0] for key, values in theirs.summary.items() if key[2] == cell + 1}
        oil = model.fluids[model.fluid_region[cell]].oil
        shrinkage = np.interp(block["BPR"], oil.pressure, oil.shrinkage)
        fluidity = np.interp(block["BPR"], oil.pressure, oil.fluidity)
        assert shrinkage / fluidity == pytest.approx(block["BVOIL"], rel=2e-5)
        table = model.saturation_tables[model.saturation_region[cell]]
        for ours, vector in ((table.oil_relperm, "BOKR"), (table.water_relperm, "BWKR")):
            relperm = np.interp(block["BWSAT"], table.water_saturation, ours)
            assert relperm == pytest.approx(block[vector], abs=1e-5)


def test_a_given_initial_state_is_kept(tmp_path):
    solution = "PRESSURE\n 100 200 300 /\nEQUALS\n SWAT 0.3 /\n/"
    deck = read_deck(write_deck(tmp_path, (3, 1, 1), grid="ACTNUM\n 1 1 0 /", solution=solution))
    model = read_model(deck)
    assert (model.pressure.tolist(), model.water_saturation.tolist()) == ([100, 200], [0.3, 0.3])
    assert initial_pressure_range(deck, model.grid) == (100, 200)


def test_a_restarted_deck_has_the_pressure_range_of_its_restart_file(tmp_path):
    resfo.write(tmp_path / "BASE.UNRST", [("PRESSURE", np.array([150, 180], dtype=np.float32))])
    deck = read_deck(write_deck(tmp_path, (2, 1, 1), solution="RESTART\n BASE 3 /"))
    assert initial_pressure_range(deck, read_grid(deck)) == (150, 180)


def test_without_gravity_the_pressure_is_level(tmp_path):
    model = read_model(read_deck(write_deck(tmp_path, SHAPE, runspec="NOGRAV")))
    assert model.pressure == pytest.approx([200] * 24)


def test_rock_follows_the_regions_that_the_deck_chooses(tmp_path):
    props = "ROCKOPTS\n 2* ROCKNUM /" + FLUIDS.replace("5e-5 /", "5e-5 /\n 100 1e-5 /") + RELPERMS
    model = read_model(
        read_deck(write_deck(tmp_path, (2, 1, 1), props=props, regions="ROCKNUM\n 2 1 /"))
    )
    assert model.rock_compressibility.tolist() == [1e-5, 5e-5]
    assert model.rock_reference_pressure.tolist() == [100, 200]


def test_the_estimated_pressure_range_is_near_the_true_one(tmp_path):
    deck = read_deck(write_deck(tmp_path, SHAPE))
    model = read_model(deck)
    true_range = model.pressure.min(), model.pressure.max()
    assert initial_pressure_range(deck, model.grid) == pytest.approx(true_range, abs=0.5)
