"""A weight counts as so many copies of its realization."""

import numpy as np
import pytest

from wellwright.optimize.statistic import Statistic


@pytest.mark.parametrize("kind", ["mean", "worst", "best"])
def test_whole_weights_give_what_copies_give(kind):
    rng = np.random.default_rng(1)
    for share in (0, 0.1, 0.25, 0.5, 0.9, 1) * 5:
        values, copies = rng.normal(size=(3, 6)), np.append(rng.integers(0, 4, 5), 1)
        ordered = np.sort(np.repeat(values, copies, axis=1), axis=1)
        count = max(int(np.ceil(round(share * copies.sum(), 9))), 1)
        expected = {
            "mean": ordered.mean(1),
            "worst": ordered[:, -count],
            "best": ordered[:, count - 1],
        }
        statistic, weights = Statistic(kind, share), copies / 7
        assert statistic.of(values, weights) == pytest.approx(expected[kind])
        assert (statistic.slopes(values, weights) * values).sum(1) == pytest.approx(expected[kind])


def test_a_tail_is_the_weighted_mean_of_the_fewest_that_hold_its_share():
    values, weights = np.array([1.0, 9, 5, 7]), np.array([5.0, 1, 1, 3])
    assert Statistic("tail", 0.2).of(values, weights) == (9 + 3 * 7) / 4
