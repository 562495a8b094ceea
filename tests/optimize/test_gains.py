"""A race's estimates, on gains whose make-up is known."""

import numpy as np
import pytest

from wellwright.optimize.gains import Duels, GainModel


@pytest.mark.parametrize("distance", [0.1, 1.0])
@pytest.mark.parametrize("count", [1, 4])
def test_features_correct_an_estimate_and_its_error_is_as_stated(distance, count):
    rng = np.random.default_rng(0)

    def duels(distances, count):
        changes = rng.standard_normal((len(distances), 2, 10))
        level, scatter = rng.standard_normal((2, len(distances), 1, 10))
        gains = level[..., :1] + [[5.0, -3.0]] @ changes + distances[:, None, None] * scatter
        return Duels(gains, changes, np.tile(np.arange(10) < count, (len(gains), 1)), distances)

    model = GainModel(np.ones(10))
    model.learn(duels(np.repeat([0.1, 1.0], 30), 10))
    new = duels(np.full(400, distance), count)
    estimates, errors = model.estimates(new, 10)
    misses = (estimates - new.gains)[..., count:].mean(axis=2)
    assert misses.std() < 1.3 * distance + 0.05
    assert misses.std() == pytest.approx(errors[..., -1].mean(), rel=0.4)
    assert not errors[..., :count].any()
