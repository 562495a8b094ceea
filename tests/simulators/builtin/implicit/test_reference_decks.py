"""The three-phase reference decks against Flow's stored volumes. Drogon is in the benchmarks."""

import csv

import numpy as np
import pytest
from support.black_oil import simulate

from wellwright.deck import read_deck, read_model, read_timeline
from wellwright.deck.wells.schedule import Schedule
from wellwright.simulators.builtin.engine import BuiltinEngine
from wellwright.simulators.builtin.records import OIL

DECKS = [
    *(f"black-oil/{name}.DATA" for name in ("GASCAP", "AQUIFER", "SCALED")),
    *(f"black-oil/{name}.DATA" for name in ("GROUPS", "TUBING", "WAG")),
    "spe1/SPE1CASE1.DATA",
    "spe3/SPE3CASE1.DATA",
    "spe9/SPE9_CP.DATA",
]


@pytest.mark.parametrize("name", DECKS)
def test_a_reference_deck_meets_the_accuracy_bar(shared, name):
    with (shared / "models/expected-black-oil.csv").open() as file:
        rows = np.array([row[1:] for row in csv.reader(file) if row[0] == name], float)
    days, oil, water, injected_water, gas, injected_gas = rows.T
    deck = read_deck(shared / "models" / name)
    own_days = read_timeline(deck, read_model(deck).grid).report_days
    ours = {k: np.interp(days, own_days, v) for k, v in simulate(shared / "models" / name).items()}
    assert len(days) == 3
    assert ours["FOPT"] == pytest.approx(oil, rel=0.02)
    assert ours["FOPT"][-1] == pytest.approx(oil[-1], rel=0.01)
    assert (abs(ours["FWPT"] - water) <= 0.02 * (oil + water)).all()
    assert (abs(ours["FWIT"] - injected_water) <= 0.02 * (oil + water)).all()
    assert (abs(ours["FGPT"] - gas) <= 0.02 * gas).all()
    assert (abs(ours["FGIT"] - injected_gas) <= 0.02 * gas).all()


def test_cells_that_gas_cycling_sweeps_dry_leave_no_oil_unaccounted_for(shared):
    deck = read_deck(shared / "models/spe3/SPE3CASE1.DATA")
    model = read_model(deck)
    timeline = read_timeline(deck, model.grid)
    batch = BuiltinEngine(model, timeline).batch([Schedule(0.0, timeline.report_days)], False)
    before = batch.advance.balance()[0, OIL]
    [volumes] = batch.run()
    after = batch.advance.balance()[0, OIL]
    assert after + volumes.oil[-1].sum() == pytest.approx(before, rel=3e-4)
