"""Plans side by side in the implicit scheme: alone in their lanes, conserving, and close to the
accurate mode."""

import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest
from support.black_oil import SHAPE, write_black_oil
from support.decks import wells, write_deck
from support.models import block, phase, well

from wellwright.deck import read_deck, read_model, read_timeline
from wellwright.deck.wells.schedule import Bore, Control, Schedule, ScheduledWell
from wellwright.deck.wells.timeline import Timeline
from wellwright.simulators.builtin.engine import BuiltinEngine
from wellwright.simulators.builtin.implicit.state import SW, UNKNOWNS


def engine_and_plans(folder, features, count):
    deck, rng = read_deck(write_black_oil(folder, features, seed=5)), np.random.default_rng(5)
    model = read_model(deck)
    timeline = read_timeline(deck, model.grid)
    days, pressure = timeline.report_days, model.pressure.mean()

    def new_well(number):
        injector = rng.random() < 0.4
        i, j, k = (int(rng.integers(1, size + 1)) for size in SHAPE)
        controls = tuple(
            Control(
                day, pressure * (rng.uniform(0.5, 1) + 0.5 * injector), rng.choice([0, 30, 1e4])
            )
            for day in np.sort(rng.uniform(0, days[-1], 2)).round()
        )
        bore = Bore((i, j, k), "k", SHAPE[2] + 1 - k, 0.2)
        return ScheduledWell(f"N{number}", injector, bore, controls)

    plans = [tuple(map(new_well, range(rng.integers(1, 4)))) for _ in range(count)]
    return BuiltinEngine(model, timeline), [Schedule(0.0, days, plan) for plan in plans]


def figures(answers):
    return [np.concatenate(volumes[1:6]).tobytes() for volumes in answers]


@pytest.mark.parametrize("features", ["cap wet scaled fetkovich", "wag hysteresis-0 drsdt"])
def test_a_result_does_not_depend_on_the_plans_beside_it(tmp_path, features):
    engine, plans = engine_and_plans(tmp_path, features, 19)
    together = figures(engine.simulate(plans, False))
    assert len(set(together)) > 12
    assert figures(engine.simulate(plans[::-1], False)) == together[::-1]
    assert [figures(engine.simulate([one], False))[0] for one in plans[:8]] == together[:8]


def test_a_water_leg_gives_the_same_whether_or_not_it_is_passed_quickly(tmp_path):
    engine, plans = engine_and_plans(tmp_path, "cap sharp rim", 4)
    quick, whole = engine.batch(plans, False), engine.batch(plans, False)
    assert (quick.advance.memory.now.components[:] == 1).sum() > 5
    whole.advance.memory.now.components[:] = 3
    while quick.advance() | whole.advance():
        pass
    assert figures(quick.answers()) == figures(whole.answers())


def test_a_plan_that_fails_leaves_the_others_alone(tmp_path):
    engine, [sound] = engine_and_plans(tmp_path, "cap", 1)
    broken = sound.wells[0]._replace(controls=(Control(0.0, float("nan"), None),))
    failure, beside = engine.simulate([sound._replace(wells=(broken,)), sound], False)
    assert "did not converge" in failure.reason
    assert figures([beside]) == figures(engine.simulate([sound], False))


@pytest.mark.parametrize("features", ["cap wet gas-injection", "carter-tracy scaled"])
def test_each_component_is_conserved(tmp_path, features):
    engine, plans = engine_and_plans(tmp_path, features, 16)
    batch = engine.batch(plans, False)
    before = batch.advance.balance()
    while batch.advance():
        pass
    for start, end, volumes in zip(before, batch.advance.balance(), batch.answers(), strict=True):
        produced = [part[-1].sum() for part in (volumes.water, volumes.oil, volumes.gas)]
        injected = [volumes.injected_water[-1].sum(), 0, volumes.injected_gas[-1].sum()]
        assert end + produced == pytest.approx(start + injected, rel=1e-3)


def test_the_cheap_mode_is_close_to_the_accurate_one(tmp_path):
    engine, plans = engine_and_plans(tmp_path, "cap wet", 16)
    cheap, accurate = ([v.oil[-1].sum() for v in engine.simulate(plans, a)] for a in (False, True))
    assert cheap == pytest.approx(accurate, rel=0.02)


def test_plain_oil_and_water_load_nothing_of_this_scheme(tmp_path):
    deck = write_deck(tmp_path, (4, 4, 1), schedule=wells((4, 4, 1)) + "TSTEP\n 30 /")
    program = (
        "import sys; from wellwright.cli import main\n"
        "try: main()\n"
        "finally: print([name for name in sys.modules if name.endswith('.scheme')])"
    )
    command = [sys.executable, "-c", program, "simulate", str(deck)]
    printed = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    assert "sequential.scheme" in printed
    assert "implicit" not in printed


def test_a_cell_gives_an_aquifer_no_more_water_than_it_has(tmp_path):
    """An aquifer at a low pressure drains its cells."""
    engine, [plan] = engine_and_plans(tmp_path, "fetkovich depletion", 1)
    model, _ = engine.lane_group.realizations[0]
    [aquifer, *others] = model.aquifers
    thirsty = replace(aquifer, pressure=0.3 * aquifer.pressure, capacity=1e9, productivity=1e3)
    model = replace(model, aquifers=(thirsty, *others))
    engine = BuiltinEngine(model, engine.lane_group.realizations[0].timeline)
    batch = engine.batch([plan._replace(wells=())], False)
    [volumes] = batch.run()
    water = batch.advance.memory.now.unknowns[SW::UNKNOWNS, 0]
    assert volumes.oil.size and -0.01 < water.min() < 0.05


@pytest.mark.parametrize("seed", range(3))
def test_a_well_on_rate_through_sealed_pockets_keeps_long_steps(seed):
    shape, layer, days = (24, 24, 6), 576, tuple(30.0 * np.arange(1, 13))
    permeability = 300 * np.exp(2 * np.random.default_rng(seed).normal(size=6 * layer))
    model = block(shape, (50, 50, 2), permeability, oil=phase(800, 2, 1e-4), rock=4e-5)
    bore = 2 * layer + np.arange(290, 310)
    model.transmissibility[np.isin(model.faces, bore[::4]).any(axis=1)] *= 1e-5
    injector = well("I", model, range(0, 6 * layer, layer), 260)
    timeline = Timeline(days, (injector, well("P", model, bore, 50, 300, liquid_rate=500.0)))
    implicit = replace(model, threshold_pressure=np.zeros(len(model.faces)))
    batch = BuiltinEngine(implicit, timeline).batch([Schedule(0.0, days)], False)
    [ours], [sequential] = (
        batch.run(),
        BuiltinEngine(model, timeline).simulate([Schedule(0.0, days)], True),
    )
    assert batch.reports.clocks["steps"][0] <= 15
    assert ours.oil[-1, 1] == pytest.approx(sequential.oil[-1, 1], rel=0.01)
