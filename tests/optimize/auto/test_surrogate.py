"""The surrogate learns from the data whether the guide's features or the places tell more."""

import numpy as np
import pytest

from wellwright.optimize.archive import Archive
from wellwright.optimize.auto.metric import DistanceMetric
from wellwright.optimize.auto.surrogate import Surrogate
from wellwright.optimize.blackbox import Outcomes, Part, SearchGuide, Space

SPACE = Space.of([0] * 4, [60] * 4, integer=[True] * 4)


def feature(points):
    return np.sin(points @ [1.3, 2.1, 0.7, 2.9])[:, None]


def error_after(iterations, truth, seed):
    points = SPACE.sample(160, np.random.default_rng(seed))
    known, others = points[:100], points[100:]
    archive = Archive(4, 1, False)
    archive.append([*map(bytes, range(100))], known, Outcomes(truth(known), np.empty((100, 0))))
    guide = SearchGuide(parts=(Part(np.arange(4), "well"),), features=feature)
    surrogate = Surrogate(archive, DistanceMetric(SPACE, guide))
    surrogate.fit(np.arange(100), iterations)
    return np.abs(surrogate(others)[0] - truth(others)).mean() / truth(points).std()


@pytest.mark.parametrize("seed", range(3))
def test_values_that_a_feature_explains_are_predicted_from_it_alone(seed):
    assert error_after(40, lambda points: np.exp(feature(points)), seed) < 0.005


@pytest.mark.parametrize("seed", range(3))
def test_a_feature_that_explains_nothing_is_left_out(seed):
    def truth(points):
        return points.sum(axis=1, keepdims=True)

    assert error_after(40, truth, seed) < min(0.1, error_after(0, truth, seed))


def test_long_learning_on_a_converged_crowd_keeps_the_kernel_positive():
    rng = np.random.default_rng(1)
    space = Space.of([0] * 6, [60] * 6, integer=[True] * 4 + [False] * 2)
    points = np.tile([7.0, 53, 11, 47, 30, 30], (200, 1))
    points[:, 4:] += rng.normal(0, 1e-3, (200, 2))
    points[:3, :3] += np.eye(3)
    values = points @ [[1e3], [-1e3], [5e2], [0], [1], [1]]
    archive = Archive(6, 1, False)
    archive.append([*map(bytes, range(200))], points, Outcomes(values, np.empty((200, 0))))
    guide = SearchGuide(parts=(Part(np.arange(6), "well"),), features=lambda x: 1e4 + x[:, 4:])
    surrogate = Surrogate(archive, DistanceMetric(space, guide))
    surrogate.fit(np.arange(200), 150)
    assert surrogate(points[3:])[0] == pytest.approx(values[3:], abs=0.05)
