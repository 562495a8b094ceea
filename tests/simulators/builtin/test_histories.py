"""A history is simulated once, and plans go on from its end."""

import numpy as np
import pytest
from support.black_oil import write_black_oil
from support.models import block, corey, phase, well

from wellwright.deck import read_deck, read_model, read_timeline
from wellwright.deck.wells.schedule import Bore, Control, Schedule, ScheduledWell
from wellwright.deck.wells.timeline import Timeline
from wellwright.simulators.builtin.batch import Batch
from wellwright.simulators.builtin.engine import BuiltinEngine
from wellwright.simulators.engine import Failure, watcher

DAYS = tuple(30.0 * np.arange(1, 25))


def waterflood(bhp=180.0):
    model = block((6, 3, 4), (20, 20, 3), oil=phase(800, 3, 1e-4), table=corey(0.2))
    wells = (
        well("I", model, [0, 18], 215.0, changes=[{"day": 100.0, "bhp": 225.0}]),
        well("WET", model, [2], 190.0, max_water_cut=0.3, reopens=True),
        well("P", model, [17, 35], bhp, changes=[{"day": 500.0, "bhp": 170.0}]),
    )
    return model, Timeline(DAYS, wells)


def field(folder, features):
    if not features:
        return waterflood()
    deck = read_deck(write_black_oil(folder, features, seed=3))
    model = read_model(deck)
    return model, read_timeline(deck, model.grid)


def halfway(timeline, *wells):
    days = timeline.report_days
    return Schedule(days[len(days) // 2 - 1], days[len(days) // 2 :], wells)


def infill(model, day, i):
    control = Control(day, 0.8 * model.pressure.mean(), None)
    return ScheduledWell("NEW", False, Bore((i, 2, 1), "k", 3, 0.2), (control,))


KINDS = ["", "cap wet scaled carter-tracy", "wag hysteresis-2 drsdt"]


@pytest.mark.parametrize("features", KINDS)
def test_a_restart_gives_what_an_unbroken_simulation_gives(tmp_path, features):
    model, timeline = field(tmp_path, features)
    engine, plan = BuiltinEngine(model, timeline), halfway(timeline)
    days = [plan.start_day, plan.report_days[-1]]
    [whole] = engine.simulate([Schedule(0.0, timeline.report_days)], True, days)
    [forecast] = engine.simulate([plan], True, days)
    row = timeline.report_days.index(plan.start_day)
    for name in ("oil", "water", "injected_water", *(["gas"] if features else [])):
        totals = getattr(whole, name)
        slack = 3e-3 * max(totals[-1].sum(), whole.oil[-1].sum())
        assert getattr(forecast, name) == pytest.approx(totals[row + 1 :] - totals[row], abs=slack)
    assert forecast.earlier_oil == pytest.approx(whole.oil[row].sum(), rel=2e-3)
    assert forecast.oil_saturation == pytest.approx(whole.oil_saturation, abs=0.02)


def test_a_well_that_the_history_shut_stays_shut():
    model, timeline = waterflood()
    [volumes] = BuiltinEngine(model, timeline).simulate([halfway(timeline)], False)
    assert volumes.oil[-1, 1] == 0 < volumes.oil[-1, 2]


@pytest.mark.parametrize("features", KINDS)
def test_plans_share_one_history_and_do_not_feel_each_other(tmp_path, features, monkeypatch):
    model, timeline = field(tmp_path, features)
    start = halfway(timeline).start_day
    plans = [halfway(timeline, infill(model, start + 10 * i, i)) for i in (1, 3, 5)]
    plans.append(Schedule(0.0, timeline.report_days))
    alone = [BuiltinEngine(model, timeline).simulate([plan], False)[0] for plan in plans]
    sizes, run = [], Batch.run
    monkeypatch.setattr(Batch, "run", lambda batch: sizes.append(len(batch.lanes)) or run(batch))
    engine = BuiltinEngine(model, timeline)
    for _ in range(2):
        for ours, own in zip(engine.simulate(plans, False), alone, strict=True):
            assert ours.oil.tobytes() == own.oil.tobytes()
    assert sizes == [1, 4, 4]


def test_a_history_that_fails_fails_its_plans():
    model, timeline = waterflood(bhp=float("nan"))
    [answer] = BuiltinEngine(model, timeline).simulate([halfway(timeline)], False)
    assert isinstance(answer, Failure)


def test_a_history_that_was_interrupted_is_simulated_again():
    def stop(_):
        raise KeyboardInterrupt

    model, timeline = waterflood()
    engine, plan = BuiltinEngine(model, timeline), Schedule(2e5, (2e5 + 30,))
    token = watcher.set(stop)
    with pytest.raises(KeyboardInterrupt):
        engine.simulate([plan], False)
    watcher.reset(token)
    assert engine.simulate([plan], False)[0].earlier_oil > 0
