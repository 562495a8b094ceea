"""Volumes as objectives, `least`, and fronts of more than two."""

import json

import numpy as np
import pytest
from support.runs import result, write_case

from wellwright.case.kinds import _objective
from wellwright.field.objectives import score


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("worst water", 1),
        ("least water", -5.5),
        ("least worst water", -10),
        ("worst least_injected-water", -10),
        ("least p90 gas", -9),
        ("least cvar20 water", -9.5),
    ],
)
def test_the_worst_of_a_least_volume_is_its_highest(name, expected):
    assert score(_objective(name), np.arange(1.0, 11)[None], np.full(10, 0.1)) == pytest.approx(
        [expected]
    )


def test_a_front_of_four_holds_volumes_and_no_plan_that_another_beats(command, tmp_path):
    names = ["least injected water", "npv", "oil", "least water"]
    case = write_case(tmp_path, maximize=f"[{', '.join(names)}]", constraints="{}")
    ending = command("run", case, "--budget", "120", "--workers", "1", "--out", tmp_path / "out")
    found = result(tmp_path / "out")
    values = np.array([[plan["objectives"][name] for name in names] for plan in found["front"]])
    scores = values * [-1, 1, 1, -1]
    assert len(values) > 4
    assert (values[:, [0, 2, 3]] >= 0).all()
    assert ((scores[None] >= scores[:, None]).all(axis=2).sum(axis=1) == 1).all()
    assert (np.diff(values[:, 0]) >= 0).all()
    for plan, (injected, npv, oil, water) in zip(found["front"], values, strict=True):
        assert plan["realizations"][0]["injected_water"] == injected
        costs = sum(well["cost"] for well in plan["wells"])
        assert npv == pytest.approx(400 * oil - 30 * water - 20 * injected - costs)
        assert (tmp_path / "out" / plan["folder"] / "plan.yaml").exists()
    assert ending.out.count("Change from the baseline") == 2
    assert f"Front of {len(values)}" in ending.out
    assert "Pareto front" in (tmp_path / "out" / "report.html").read_text("utf-8")


def test_least_makes_the_lowest_volume_the_best(command, tmp_path):
    case = write_case(tmp_path, maximize="least injected water", constraints="{}")
    options = "--methods pso --seeds 2 --budget 20 --workers 1 --out"
    command("compare", case, *options.split(), tmp_path / "out")
    (standing,) = json.loads((tmp_path / "out" / "compare.json").read_text())["standings"]
    assert 0 <= standing["best"] < standing["worst"]
    for trial in standing["trials"]:
        volumes = [volume for _, volume in trial["curve"]]
        assert volumes == sorted(volumes, reverse=True)
        assert volumes[-1] == pytest.approx(trial["value"])
