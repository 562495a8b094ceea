"""Runs with deviated wells: their files, their methods, and the two engines."""

import json

import numpy as np
import pytest
from support.decks import array, corner_points, write_deck
from support.paths import FIXED, FREE, PLATFORM, SHAPE, SHIFTED, path_case

import wellwright
from wellwright.folder.surveys import survey_of

LEASE = "x;y\n1050;5050\n1450;5050\n1450;5450\n1050;5450\n"
LIMITS = "\nconstraints: {well_length: {max: 300}, well_spacing: {min: 60}}"
DRILLABLE = f"{FREE}\nplatform: A\nmax_dogleg: 3\narea: lease.csv\ncost_per_length: 900"


def evaluated(command, path, *options):
    ending = command("evaluate", path, "--json", "--workers", 1, *options)
    assert ending.status == 0, ending.err
    return json.loads(ending.out)


def test_a_run_gives_a_plan_that_evaluates_to_its_figures_and_a_survey(tmp_path, command):
    (tmp_path / "lease.csv").write_text(LEASE)
    other = "  - {name: V, type: injector, bhp: 250, i: 2, j: 9}\n"
    path = path_case(tmp_path, DRILLABLE, other + PLATFORM + LIMITS)
    result = wellwright.run(path, tmp_path / "run", budget=24, workers=1)
    (tmp_path / "lease.csv").unlink()
    again = evaluated(command, tmp_path / "run" / "plan.yaml")
    assert result.feasible
    assert again["objectives"] == pytest.approx(result.objectives, rel=1e-12)
    well = result.wells[0]
    assert well.cost == pytest.approx(900 * well.measured_depth)

    blocks = (tmp_path / "run" / "surveys.dev").read_text().split("WELLNAME: ")[1:]
    assert [block.splitlines()[0] for block in blocks] == ["'W'", "'V'"]
    deviated, vertical = (np.loadtxt(block.splitlines()[1:-1]) for block in blocks)
    assert deviated == pytest.approx(survey_of(well, result)[:, [1, 2, 3, 0]], abs=1e-4)
    assert deviated[-1] == pytest.approx([*vars(well.toe).values(), well.measured_depth], abs=1e-4)
    assert vertical.tolist() == [[1075, 5425, z, z] for z in (0, 2000, 2015)]


@pytest.mark.parametrize("method", ["mads", "pso", "pso-mads", "sequential"])
def test_a_published_method_returns_a_drillable_well(tmp_path, method):
    (tmp_path / "lease.csv").write_text(LEASE)
    path = path_case(tmp_path, DRILLABLE, PLATFORM + LIMITS)
    result = wellwright.run(path, tmp_path / "run", method=method, budget=16, workers=1)
    assert result.feasible
    assert result.objectives["npv"] >= result.start.objectives["npv"]


def test_the_engines_agree_in_each_realizations_own_grid(tmp_path, command, each_flow):
    for seed in (1, 2):
        rock = array("PERMX", np.random.default_rng(seed).uniform(50, 400, 300))
        geometry = corner_points(SHAPE, seed, throw=2.0, slant=0.1)
        write_deck(
            tmp_path, SHAPE, name=f"R{seed}.DATA", geometry=geometry, grid=SHIFTED + "\n" + rock
        )
    write_deck(tmp_path, SHAPE, name="R3.DATA", grid=SHIFTED.replace("5000", "0"))  # it misses
    well = FIXED.replace("5225, z: 2012", "5125, z: 2016") + "\nskin: 2\ndrill_day: 20"
    path = path_case(tmp_path, well, "realizations: {decks: R?.DATA}")
    ours = evaluated(command, path)
    theirs = evaluated(command, path, "--engine", "flow", "--simulator-command", each_flow)
    oil = [[each["oil"] for each in found["realizations"]] for found in (ours, theirs)]
    assert oil[0] == pytest.approx(oil[1], rel=0.01)
    alone = [each["oil"] for each in ours["baseline_plan"]["realizations"]]
    assert oil[0][2] == pytest.approx(alone[2], rel=1e-3)
    assert min(oil[0][0] / alone[0], oil[0][1] / alone[1]) > 1.2
