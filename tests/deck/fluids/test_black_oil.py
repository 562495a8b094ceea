"""Day 0 of random decks, and every property in that state, against current Flow's restart file."""

import numpy as np
import pytest
from support.black_oil import write_black_oil
from support.flow_setup import run_current_flow

from wellwright.deck import read_deck, read_model
from wellwright.deck.phases import density

DECKS = (
    "cap wet field slices",
    "cap dead sharp deep-datum slgof",
    "cap wet pbvd high-datum regions barrier",
    "rim wet saturated swfn",
    "rim swatinit scaled slices",
    "cap swatinit ppcwmax vertical regions barrier",
    "no-gas swatinit scaled barrier fetkovich",
    "cap field fetkovich carter-tracy",
    "given wet sparse tolcrit scaled",
    "given wet field scaled three-point vertical bent",
    "given swfn regions vertical threshold",
)


def curve(model, name, saturation):
    """One cell at a time, as the model's description has it."""
    values, scaling = [], model.scaling.get(name)
    for cell, at in enumerate(saturation):
        if scaling:
            at = np.interp(at, scaling.saturation[cell], scaling.table_saturation[cell])
        value = np.interp(at, *model.saturation_tables[model.saturation_region[cell]].curve(name))
        if scaling:
            value = np.interp(value, [0, *scaling.table_value[cell]], [0, *scaling.value[cell]]) * (
                max(value / scaling.table_value[cell, 1], 1) if name[0] == "p" else 1
            )
        values.append(value)
    return np.array(values)


def properties(model):
    """By the names that they have in a restart file."""
    po, sw = model.pressure, model.water_saturation
    found = {"PRESSURE": po, "SWAT": sw, "WATKR": curve(model, "krw", sw)}
    found["PCOW"] = curve(model, "pcow", sw)
    if (sg := model.gas_saturation) is None:
        return found | {"OILKR": curve(model, "krow", 1 - sw)}
    so, extra = 1 - sg - np.maximum(sw, model.connate_water), (sw - model.connate_water).clip(1e-12)
    found |= {"SGAS": sg, "GASKR": curve(model, "krg", sg), "PCOG": curve(model, "pcgo", sg)}
    found["OILKR"] = (sg * curve(model, "krog", so) + extra * curve(model, "krow", so)) / (
        sg + extra
    )
    return found | {"RS": model.dissolved_gas, "RV": model.vaporized_oil}


def compare(folder, features, seed):
    report = "RPTRST\n BASIC=2 ALLPROPS PCOW PCOG /\n"
    path = write_black_oil(folder, features, seed, solution=report, schedule="TSTEP\n 1e-9 /")
    # Flow calls PCW and PCG unsupported, though it obeys them.
    restart = run_current_flow(path, True, ["--parsing-strictness=low"]).restarts[0]
    model = read_model(read_deck(path))
    ours = properties(model)
    theirs = {
        name: np.asarray(v, float) for name, v in restart.items() if np.ndim(v) and name[0] != "Z"
    }
    for name in ours.keys() & theirs.keys():
        tolerance = 5e-6 if name == "PRESSURE" else 1e-4
        assert ours[name] == pytest.approx(theirs[name], abs=tolerance * theirs[name].max()), name
    if model.gas_saturation is not None:
        compare_fluids(model, theirs, ours["PCOG"])
    if model.threshold_pressure is not None:
        bar = model.grid.units.atmosphere / 1.01325
        assert model.threshold_pressure.max() == pytest.approx(
            theirs["THRESHPR"].max(), abs=1e-3 * bar
        )
    for aquifer, row in zip(
        model.aquifers, theirs.get("XAAQ", np.empty(0)).reshape(-1, 10), strict=False
    ):
        assert aquifer.pressure == pytest.approx(row[1], rel=1e-5)
        if aquifer.influence:
            constants = 1 / aquifer.time_constant, aquifer.influx_constant
            assert constants == pytest.approx(row[4:6], rel=1e-4)


def compare_fluids(model, theirs, capillary):
    for cell, pressure in enumerate(model.pressure):
        fluids = model.fluids[model.fluid_region[cell]]
        for name, phase, other, at, ratio in (
            ("OIL", fluids.oil, fluids.gas, pressure, model.dissolved_gas[cell]),
            ("GAS", fluids.gas, fluids.oil, pressure + capillary[cell], model.vaporized_oil[cell]),
        ):
            shrinkage, fluidity = phase.at(at, ratio)
            ours = density(phase, other, at, ratio), shrinkage / fluidity
            expected = theirs[name + "_DEN"][cell], theirs[name + "_VISC"][cell]
            assert ours == pytest.approx(expected, rel=2e-4), name


@pytest.mark.parametrize("features", DECKS)
def test_day_0_and_the_properties_in_it_are_flows(current_flow, tmp_path, features):
    compare(tmp_path, features, seed=DECKS.index(features))
