"""Steady rates against closed forms, and against a pressure solution in every column."""

import numpy as np
import pytest

from wellwright.deck.grid import Grid
from wellwright.field.guide.connectivity import WELL_RESISTANCE, Connectivity

NO_WELLS = np.empty((0, 2), dtype=int), np.empty(0)


def layer(permeability):
    cells, ones = permeability.size, np.ones(permeability.size)
    along = np.repeat(permeability.T.reshape(-1, 1), 3, axis=1)
    shape, size = (*permeability.shape, 1), np.ones((cells, 3))
    return Grid(None, shape, along[:, 0] > 0, size, 0 * size, along, ones, ones)


def rates(connectivity, wells):
    i, j, drawdowns = np.array(wells).T[:, None]
    return connectivity.flow(i.astype(int), j.astype(int), drawdowns != 0, drawdowns)[0][0]


@pytest.mark.parametrize("gap", [6, 12, 20])
def test_a_pair_in_uniform_rock_flows_as_a_doublet(gap):
    connectivity = Connectivity(layer(np.ones((100, 100))), *NO_WELLS)
    found = rates(connectivity, [(50 - gap // 2, 50, 1), (50 + gap // 2, 50, -1), (5, 5, 0)])
    doublet = 1 / (WELL_RESISTANCE + np.log(gap / 0.2) / (2 * np.pi))
    assert found == pytest.approx([doublet, -doublet, 0], rel=0.07)


@pytest.mark.parametrize("seed", range(3))
def test_patterns_in_streaky_rock_rank_as_the_full_solution_ranks_them(seed):
    rng, side = np.random.default_rng(seed), 24
    rock = np.exp(rng.normal(0, 1.2, side) + rng.normal(0, 0.5, (side, side)))
    rock /= rock.mean()
    matrix = np.zeros((side, side, side, side))
    for i, j in np.ndindex(side, side):
        for there in [(i + 1, j)] * (i + 1 < side) + [(i, j + 1)] * (j + 1 < side):
            link = 2 / (1 / rock[i, j] + 1 / rock[there])
            for one, other in (((i, j), there), (there, (i, j))):
                matrix[*one, *one] += link
                matrix[*one, *other] -= link
    connectivity, found, exact = Connectivity(layer(rock), *NO_WELLS), [], []
    drawdowns = np.array([1.0, 1.0, -1.0, -1.0])
    for _ in range(20):
        cells = rng.choice(side**2, 4, replace=False)
        indices, drive = np.zeros((2, side**2))
        indices[cells], drive[cells] = rock.ravel()[cells] / WELL_RESISTANCE, drawdowns
        drawn = np.linalg.solve(matrix.reshape(side**2, -1) + np.diag(indices), indices * drive)
        exact.append(np.abs(indices * (drive - drawn)).sum())
        found.append(np.abs(rates(connectivity, np.c_[*divmod(cells, side), drawdowns])).sum())
    assert np.corrcoef(np.log(found), np.log(exact))[0, 1] > 0.95


def test_a_well_of_the_deck_supports_only_its_own_side_of_a_barrier():
    rock = np.ones((31, 20))
    rock[15] = 0
    alone = Connectivity(layer(rock), *NO_WELLS)
    supported = Connectivity(layer(rock), np.array([[3, 10]]), np.array([-1.0]))
    wells = [(12, 10, 1), (18, 10, 1)]
    near, beyond = rates(supported, wells) / rates(alone, wells)
    assert near > 1.5 and beyond == pytest.approx(1, abs=0.1)


def test_a_line_drive_sweeps_the_rock_between_its_wells_at_one_speed():
    connectivity = Connectivity(layer(np.ones((60, 60))), *NO_WELLS)
    i, j = np.repeat([2, 57], 10)[None], np.tile(np.arange(3, 60, 6), 2)[None]
    found, speeds = connectivity.flow(i, j, i > 0, np.sign(i - 30.0))
    between = speeds.reshape(10, 10)[2:-2]
    assert between == pytest.approx(between.mean(), rel=0.03)
    assert 0.75 < between.mean() / found[found > 0].sum() < 1  # storage gives the rest
