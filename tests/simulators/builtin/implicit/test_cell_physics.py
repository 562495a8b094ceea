"""Each piece of physics in a cell, in mixtures, against current Flow at steps of five days."""

import pytest
from support.black_oil import simulate, write_black_oil
from support.flow_setup import SHORT_STEPS, run_current_flow

DECKS = (
    "wag hysteresis-0 stone1 exponent drsdt",
    "cap wag hysteresis-3 stone2 scaled field threshold",
    "given wet sparse gas-injection swfn drvdt tolcrit",
    "cap wet saturated depletion regions barrier fetkovich",
    "cap wag hysteresis-2 scaled three-point vertical bent drsdt-free",
    "cap dead swatinit carter-tracy aqutab charged gas-injection",
    "no-gas hysteresis-1 scaled swatinit threshold carter-tracy",
)


@pytest.mark.parametrize("features", DECKS)
def test_volumes_are_flows(current_flow, tmp_path, features):
    """To half a per cent, as a piece that is missing may change them by little more."""
    path = write_black_oil(tmp_path, features, seed=DECKS.index(features))
    # Flow calls PCW and PCG unsupported, though it obeys them.
    summary = run_current_flow(path, True, [*SHORT_STEPS, "--parsing-strictness=low"]).summary
    theirs = {key[0]: values[3:] for key, values in summary.items()}
    ours = {vector: values[3:] for vector, values in simulate(path).items()}
    liquid = theirs["FOPT"] + theirs["FWPT"]
    for vector, values in ours.items():
        scale = {"O": theirs["FOPT"], "W": liquid, "G": theirs.get("FGPT")}[vector[1]]
        assert (abs(values - theirs[vector]) / scale).max() < 0.005, vector
