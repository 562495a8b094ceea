"""Realizations side by side in the lanes."""

import pickle
from dataclasses import replace

import numpy as np
import pytest
from support.black_oil import write_black_oil
from support.models import block, corey, phase

from wellwright.deck import read_deck, read_model, read_timeline
from wellwright.deck.wells.schedule import Bore, Control, Schedule, ScheduledWell
from wellwright.deck.wells.timeline import Timeline
from wellwright.simulators.builtin.batch import Batch
from wellwright.simulators.builtin.engine import BuiltinEngine, builtin_engines
from wellwright.workers.workers import Workers

DAYS = tuple(30.0 * np.arange(1, 13))


def oil_and_water(_):
    model = block((8, 6, 3), (20, 20, 3), oil=phase(800, 3, 1e-4), table=corey(0.2))
    wells = (
        ScheduledWell("I", True, Bore((1, 1, 1), "k", 3, 0.2), (Control(0.0, 230.0, None),)),
        ScheduledWell("P", False, Bore((8, 6, 1), "k", 3, 0.2), (Control(0.0, 180.0, None),)),
    )
    return model, Timeline(DAYS, ()), Schedule(0.0, DAYS, wells)


def black_oil(folder):
    deck = read_deck(write_black_oil(folder, "cap wet scaled", seed=2))
    model = read_model(deck)
    timeline = read_timeline(deck, model.grid)
    return model, timeline, Schedule(0.0, timeline.report_days)


def realizations(model, count):
    rng = np.random.default_rng(4)
    return [
        replace(
            model,
            transmissibility=model.transmissibility * rng.lognormal(0, 1, len(model.faces)),
            pore_volume=model.pore_volume * rng.uniform(0.5, 1.5, len(model.pore_volume)),
            pressure=model.pressure + rng.uniform(0, 3),
        )
        for _ in range(count)
    ]


def bits(volumes):
    return np.concatenate(volumes[1:4]).tobytes()


@pytest.mark.parametrize("kind", [oil_and_water, black_oil])
def test_each_realization_gives_what_it_gives_alone(tmp_path, kind):
    model, timeline, schedule = kind(tmp_path)
    models = realizations(model, 4)
    engines = builtin_engines(models, [timeline] * 4)
    together = engines[0].simulate([schedule] * 4, True, realizations=[0, 1, 2, 3])
    assert len({bits(volumes) for volumes in together}) == 4
    for own, engine, volumes in zip(models, engines, together, strict=True):
        [alone] = BuiltinEngine(own, timeline).simulate([schedule], True)
        assert volumes.oil[-1].sum() == pytest.approx(alone.oil[-1].sum(), rel=1e-3)
        assert bits(engine.simulate([schedule], True)[0]) == bits(volumes)


def test_only_realizations_with_the_same_grid_and_tables_share_lanes():
    model, timeline, _ = oil_and_water(None)
    one, two = realizations(model, 2)
    others = [
        replace(one, saturation_tables=(corey(0.3),)),
        replace(one, depth=one.depth + 1),
        replace(one, rock_compressibility=one.rock_compressibility + 1e-5),
    ]
    engines = builtin_engines([one, *others, pickle.loads(pickle.dumps(two))], [timeline] * 5)
    assert Workers(engines).lane_groups == [0, 1, 2, 3, 0]
    assert Workers(pickle.loads(pickle.dumps(engines))).lane_groups == [0, 1, 2, 3, 0]


def test_one_plan_on_many_realizations_takes_few_calls(monkeypatch):
    model, timeline, schedule = oil_and_water(None)
    engines = builtin_engines(realizations(model, 7), [timeline] * 7)
    for engine in engines:
        engine.batch_size = 4
    expected = [bits(engine.simulate([schedule], False)[0]) for engine in engines]
    sizes, run = [], Batch.run
    monkeypatch.setattr(Batch, "run", lambda batch: sizes.append(len(batch.lanes)) or run(batch))
    with Workers(engines) as workers:
        [answers] = workers.simulate([schedule], False)
        assert sorted(sizes) == [3, 4]
        some = workers.simulate_each([(schedule, number) for number in (6, 2, 2)], False)
        assert [*map(bits, answers), *map(bits, some)] == expected + [
            expected[n] for n in (6, 2, 2)
        ]
