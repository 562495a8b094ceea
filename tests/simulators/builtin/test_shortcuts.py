"""Where the sequential scheme saves work, it gives what the long way gives."""

from dataclasses import replace

import numpy as np
import pytest
from support.models import block, phase, well
from support.plans import monthly

from wellwright.deck.wells.timeline import Timeline
from wellwright.simulators.builtin.engine import BuiltinEngine


@pytest.mark.parametrize("seed", range(3))
def test_quarterly_injection_rates_take_long_steps_and_keep_their_volumes(seed):
    rng, plan = np.random.default_rng(seed), monthly(36)
    model = block((15, 15, 1), (20, 20, 10), 200 * np.exp(rng.normal(size=225)), rock=4e-5)
    changes = [{"day": 90.0 * n, "water_rate": rng.uniform(0, 150)} for n in range(1, 12)]
    injector = well("I", model, [0], 400, changes=changes, water_rate=80.0)
    engine = BuiltinEngine(
        model, Timeline(plan.report_days, (injector, well("P", model, [224], 190)))
    )
    batch = engine.batch([plan], False)
    [cheap], [accurate] = batch.run(), engine.simulate([plan], True)
    assert batch.reports.clocks["steps"][0] < 5 * 12
    assert cheap.oil[:, 1] == pytest.approx(accurate.oil[:, 1], abs=0.01 * accurate.oil[-1, 1])


@pytest.mark.parametrize("kink", [0.0, 0.002, 0.02])
def test_depletion_follows_the_oils_table_whether_or_not_a_parabola_fits_it(kink):
    pressure = np.array([0.0, 150.0, 400.0])
    shrinkage = 1 + 2e-4 * (pressure - 200) - kink * (pressure == 0)
    oil = replace(phase(800, 1), pressure=pressure, shrinkage=shrinkage, fluidity=shrinkage)
    model, plan = block((5, 5, 1), oil=oil), monthly(3)
    engine = BuiltinEngine(model, Timeline(plan.report_days, (well("P", model, [12], 100),)))
    [volumes] = engine.simulate([plan], True)
    lost = 1 - np.interp(100, pressure, shrinkage)
    # The connate water does not expand, so the oil keeps its share of the pores.
    assert volumes.oil[-1, 0] == pytest.approx(0.8 * model.pore_volume.sum() * lost, rel=0.002)


@pytest.mark.parametrize("is_implicit", [False, True])
def test_a_rate_within_round_off_of_zero_takes_the_steps_of_a_closed_well(is_implicit):
    model, plan = block((9, 9, 3), (20, 20, 10), rock=4e-5), monthly(24)
    if is_implicit:
        model = replace(model, threshold_pressure=np.zeros(len(model.faces)))

    def steps_and_oil(rate):
        idle = well("IDLE", model, [40, 121, 202], 400, water_rate=rate)
        wells = well("I", model, [0], 300), idle, well("P", model, [242], 150)
        batch = BuiltinEngine(model, Timeline(plan.report_days, wells)).batch([plan], False)
        [volumes] = batch.run()
        return batch.reports.clocks["steps"][0], volumes.oil[-1, 2]

    assert steps_and_oil(1e-13) == pytest.approx(steps_and_oil(0.0), rel=1e-4)
