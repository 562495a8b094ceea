"""Paths from a platform, against closed forms and against their own surveys."""

import math

import numpy as np
import pytest
from scipy.optimize import least_squares

from wellwright.field.trajectory import Platform, build, doglegs, measured_depths, radius_of, survey

PLATFORM = Platform("A", 1000.0, 2000.0, kick_off=300.0)
RADIUS = 30 / math.radians(4)


def open_part(east, depth, heading=(1, 0, 0)):
    heel = np.array([1000 + east, 2000, depth], dtype=float)
    return np.array([heel, heel + 500 * np.array(heading)])


def random_parts(count, seed):
    rng = np.random.default_rng(seed)
    heels = rng.uniform((-500, 500, 600), (2500, 3500, 2200), (count, 3))
    return np.stack((heels, heels + rng.normal(0, (400, 400, 100), (count, 3))), axis=1)


def test_a_dogleg_counts_degrees_in_30_metres_or_in_100_feet():
    assert radius_of(3, 1.0) == pytest.approx(572.958, abs=1e-3)
    assert radius_of(3, 0.3048) == pytest.approx(1909.859, abs=1e-3)


@pytest.mark.parametrize(
    ("part", "to_the_heel"),
    [
        (open_part(0, 2000, (0, 0, 1)), 2000),
        (open_part(RADIUS, 300 + RADIUS), 300 + RADIUS * math.pi / 2),
        (open_part(RADIUS, 2000), 2000 - RADIUS + RADIUS * math.pi / 2),
        (open_part(RADIUS + 800, 300 + RADIUS), 300 + RADIUS * math.pi / 2 + 800),
        (open_part(RADIUS + 700, 1000 + RADIUS), 300 + RADIUS * math.pi / 2 + 700 * 2**0.5),
        (open_part(2 * RADIUS, 300 + 2 * RADIUS, (0, 0, 1)), 300 + RADIUS * math.pi),
    ],
    ids=["vertical", "one arc", "drop and build", "build and hold", "two builds", "s shape"],
)
def test_a_path_in_one_plane_has_its_textbook_length(part, to_the_heel):
    assert build(PLATFORM, part, RADIUS).exists
    assert measured_depths(PLATFORM, part, RADIUS) == pytest.approx(to_the_heel + 500, abs=0.01)


def test_a_survey_keeps_to_the_dogleg_and_arrives_along_the_open_part():
    parts = random_parts(150, seed=1)
    parts = parts[build(PLATFORM, parts, RADIUS).exists]
    assert len(parts) > 50
    for part, depth in zip(parts, measured_depths(PLATFORM, parts, RADIUS), strict=True):
        stations = survey(part, PLATFORM, RADIUS)
        assert stations[:2].tolist() == [[0, 1000, 2000, 0], [300, 1000, 2000, 300]]
        assert stations[-2:, 1:] == pytest.approx(part, abs=1e-3)
        assert stations[-1, 0] == pytest.approx(depth, abs=1e-2)
        chords, along = np.diff(stations[:, 1:], axis=0), np.diff(stations[:, 0])
        assert np.linalg.norm(chords, axis=1) == pytest.approx(along, rel=1e-4)
        headings = chords / np.linalg.norm(chords, axis=1, keepdims=True)
        turns = np.degrees(np.arccos((headings[1:] * headings[:-1]).sum(axis=1).clip(-1, 1)))
        assert turns.max() <= 2.001
        assert (turns <= 4.001 / 30 * (along[1:] + along[:-1]) / 2).all()


def a_solver_finds_a_path(part):
    """By least squares on where two arcs and a hold of free direction and length end."""
    down, heading = np.array([0, 0, 1.0]), (part[1] - part[0]) / math.dist(*part)

    def miss(unknowns):
        inclination, azimuth, hold = unknowns
        level = np.sin(inclination) * np.array([np.cos(azimuth), np.sin(azimuth)])
        held = np.array([*level, np.cos(inclination)])
        halves = (np.arccos(np.clip(held @ other, -1, 1)) / 2 for other in (down, heading))
        first, second = (RADIUS * np.tan(half) for half in halves)
        end = first * (down + held) + RADIUS * hold * held + second * (held + heading)
        return (PLATFORM.kick_off_point + end - part[0]) / RADIUS

    bounds = ((0, -9, 0), (np.pi / 2, 9, 20))
    tries = (least_squares(miss, (0.7, a, 1), bounds=bounds, max_nfev=30) for a in (0, 2, 4))
    return any(np.abs(found.fun).max() < 1e-5 for found in tries)


def test_no_heel_is_refused_that_a_general_solver_reaches():
    parts = random_parts(40, seed=2)
    refused = parts[~build(PLATFORM, parts, RADIUS).exists]
    assert len(refused) > 5
    assert not any(map(a_solver_finds_a_path, refused))
    assert a_solver_finds_a_path(open_part(900, 2000))


def test_a_heel_out_of_reach_is_told_a_dogleg_that_would_do():
    part = open_part(RADIUS / 2, 300 + RADIUS / 2)[None]  # a single arc at 8 degrees
    assert 8 - 1e-6 <= doglegs(PLATFORM, part, 4, 1.0)[0] < 10


def test_no_path_depends_on_the_others_in_its_batch():
    parts = random_parts(60, seed=3)
    alone = [float(measured_depths(PLATFORM, part[None], RADIUS)[0]) for part in parts]
    assert measured_depths(PLATFORM, parts, RADIUS).tolist() == alone
