"""The search's starts, moves and repairs for wells with a heel and a toe, and for leases."""

import numpy as np
import pytest
from support.paths import FREE, PLATFORM, SHAPE, path_case

from wellwright.case.loaded import load_case

LEASE = "[[1100, 5100], [1450, 5050], [1300, 5250], [1450, 5450], [1100, 5400]]"
LIMITS = "constraints: {well_length: {min: 60, max: 150}, well_spacing: {min: 70}}\n"


@pytest.fixture(scope="module")
def crowded(tmp_path_factory):
    well = f"{FREE}\ncount: 3\noptional: true\nplatform: A\nmax_dogleg: 6\narea: {LEASE}"
    platform = PLATFORM.replace("1000}", "1550, slots: 2}")
    return load_case(path_case(tmp_path_factory.mktemp("case"), well, LIMITS + platform)).problem


def test_repairs_bring_random_plans_within_every_limit(crowded):
    rng = np.random.default_rng(1)
    points = crowded.space.sample(200, rng)
    assert (crowded.screen(points, "cheap") > 0).mean() > 0.7
    repaired = crowded.space.project(crowded.guide.repair(points, rng))
    assert (crowded.screen(repaired, "cheap") == 0).mean() > 0.97
    again = crowded.guide.repair(repaired, rng)
    assert (again == repaired).all(axis=1).mean() > 0.97


def test_where_an_undrilled_well_lies_is_nothing_to_the_cache(crowded):
    points = crowded.space.sample(3, np.random.default_rng(2))
    points[:, crowded.space.categorical] = [[0, 0, 0], [0, 0, 0], [1, 0, 0]]
    one, same, other = crowded.keys(points, "cheap")
    assert one == same != other


def test_a_path_that_is_too_long_is_shortened_about_its_middle(tmp_path):
    problem = load_case(path_case(tmp_path, FREE, LIMITS)).problem
    long = np.array([[1100, 5250, 2007, 1400, 5250, 2007]], dtype=float)
    (repaired,) = problem.guide.repair(long, np.random.default_rng(0))
    assert repaired == pytest.approx([1175, 5250, 2007, 1325, 5250, 2007], abs=1e-3)


def test_starts_and_moves_go_where_the_oil_remains(tmp_path):
    problem = load_case(path_case(tmp_path, FREE, LIMITS)).problem
    k, j, i = np.indices(SHAPE[::-1]).reshape(3, -1)
    problem.remaining_oil = np.where((i >= 5) & (j < 5) & (k == 0), 0.8, 0.2)
    rng = np.random.default_rng(3)

    def share_in_oil(points):
        x, y, z = points.reshape(-1, 2, 3).mean(axis=1).T
        return ((x > 1250) & (y < 5250) & (z < 2005)).mean()

    assert share_in_oil(problem.guide.starts(60, rng)) > 0.85
    points = np.repeat([[1150.0, 5270, 2007, 1250, 5270, 2007]], 60, axis=0)
    for _ in range(12):
        points = problem.guide.repair(problem.guide.moves(points, rng), rng)
    assert share_in_oil(points) > 0.5


def test_coordinates_that_go_in_steps_are_repaired_on_them(tmp_path):
    stepped = FREE.replace("1500}", "1500, step: 25}").replace("5500}", "5500, step: 25}")
    problem, rng = load_case(path_case(tmp_path, stepped, LIMITS)).problem, np.random.default_rng(4)
    points = problem.space.project(problem.guide.repair(problem.space.sample(100, rng), rng))
    assert (problem.screen(np.vstack([problem.starts, points]), "cheap") == 0).all()


@pytest.mark.parametrize("well", ["count: 2", "direction: i\nk: 2\nto: {min: 1, max: 10}"])
def test_wells_by_cell_index_start_in_their_lease_and_are_repaired_into_it(tmp_path, well):
    problem = load_case(path_case(tmp_path, f"{well}\narea: {LEASE}")).problem
    rng = np.random.default_rng(5)
    points = problem.space.sample(100, rng)
    assert (problem.screen(points, "cheap") > 0).mean() > 0.5
    points = np.vstack([problem.starts, problem.guide.repair(points, rng)])
    assert (problem.screen(points, "cheap") == 0).all()
