"""Runs that decide when wells are open, converted and shut off."""

import csv
import json

import numpy as np
import pytest
from support.cases import write_case
from support.decks import wells
from support.random_plans import schedule_text
from support.runs import optimize

import wellwright
from wellwright.optimize.settings import METHODS

SHAPE = (5, 5, 2)
DECIDED = """
    economics: {oil_price: 400, water_production_cost: 30, water_injection_cost: 20}
    wells:
      - name: I
        open: [true, decide]
        shut_off: {k: {}, day: {min: 0, max: 120, step: 30}}
      - name: P
        oil_rate: {min: 20, max: 200, step: 10, max_change: 30}
        open: [decide, true]
      - name: N
        type: producer
        optional: true
        i: 1
        j: 5
        convert_day: {min: 30, max: 120}
        bhp: {producer: {min: 120, max: 190}, injector: {min: 210, max: 250}}
"""


def test_a_plan_gives_the_volumes_of_the_deck_that_says_the_same(tmp_path):
    planned = """
        wells:
          - {name: I, open: [true, false], shut_off: {k: 2, day: 30}}
          - {name: P, convert_day: 90, oil_rate: 40, rate: {injector: 15}, bhp: {injector: 300}}
        economics: {oil_price: 400, water_injection_cost: 900}
    """
    by_hand = wells(SHAPE) + schedule_text(
        "WELTARG P ORAT 40", 30, "WELOPEN I SHUT 0 0 2", 30, "WELOPEN I SHUT", 30,
        "WCONINJE P WATER OPEN RATE 15 1* 300", 30,
    )  # fmt: skip
    left_alone = "wells: []\n" + planned.strip().splitlines()[-1].strip()
    values = [
        wellwright.load(path).evaluate([[]], accurate=True)[0]
        for path in (
            write_case(tmp_path / "plan", planned, SHAPE),
            write_case(tmp_path / "deck", left_alone, SHAPE, schedule=by_hand),
        )
    ]
    np.testing.assert_allclose(*values, rtol=1e-9)


@pytest.mark.parametrize(
    "method", [name for name in METHODS if name not in ("bipsomads", "weighted")]
)
def test_every_method_ends_on_a_plan_that_gives_its_figures_again(tmp_path, method):
    optimize(
        write_case(tmp_path, DECIDED, SHAPE), tmp_path / "out", method=method, budget=40, workers=1
    )
    result = json.loads((tmp_path / "out" / "result.json").read_text())
    again, _ = wellwright.load(tmp_path / "out" / "plan.yaml").evaluate([[]], accurate=True)
    assert -again[0] == result["objectives"]["npv"] >= result["start"]["objectives"]["npv"]
    if method == "exhaustive":
        assert {"I": [2], "P": [1]} in [entry.get("shut") for entry in result["ranking"]]


def test_the_terminal_and_the_files_show_each_control_with_its_unit(tmp_path, command):
    text = """
        wells:
          - {name: I, open: [true, false], rate: 80, shut_off: {k: 2, day: 30}}
          - {name: P, convert_day: 90, oil_rate: 40, bhp: {injector: 300}}
    """
    out = command("run", write_case(tmp_path, text, SHAPE), "--out", "out", "--workers", 1).out
    assert "open shut; rate 80 - m³/day; layer 2 shut off from day 30" in out
    assert "oil_rate 40 m³/day; injector from day 90; injects water; bhp 300 bar" in out
    with (tmp_path / "out" / "controls.csv").open() as file:
        rows = [" ".join(row) for row in csv.reader(file)]
    assert "I injector shut_off 2 layer 30 120 2030-01-31 2030-05-01" in rows
    assert "P producer oil_rate 40 m3/day 60 90 2030-03-02 2030-04-01" in rows
    assert rows[-1] == "P injector bhp 300 bar 90 120 2030-04-01 2030-05-01"
    injector, producer = json.loads((tmp_path / "out" / "result.json").read_text())["wells"]
    assert injector["controls"][1] == {"from_day": 60, "to_day": 120, "open": False}
    assert (producer["convert_day"], injector["shut_off"]) == (90, [{"k": 2, "to": 2, "day": 30}])
