from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import ndimage

from wellwright.examples.fields import FIELDS
from wellwright.examples.geology import CHANNEL, LEVEE, SHALE, deposit

RIVER = FIELDS["joint"].river
seeds = st.integers(0, 2**32 - 1)


def lag_one_correlation(values, inside):
    pairs = inside[:, 1:] & inside[:, :-1]
    return np.corrcoef(values[:, 1:][pairs], values[:, :-1][pairs])[0, 1]


def test_a_seed_gives_one_rock_and_another_seed_another():
    first, again, other = (deposit(RIVER, (30, 30, 1), seed).permeability for seed in (1, 1, 2))
    assert np.array_equal(first, again)
    assert abs(np.corrcoef(first.ravel(), other.ravel())[0, 1]) < 0.6


@settings(max_examples=8)
@given(seeds)
def test_a_channel_runs_unbroken_and_winding_from_end_to_end(seed):
    sand = deposit(replace(RIVER, channels=1), (120, 90, 1), seed).facies[0] == CHANNEL
    bodies, _ = ndimage.label(sand)
    assert set(bodies[0]) & set(bodies[-1]) - {0}
    rows = np.arange(90)
    middle = np.array([np.flatnonzero(row).mean() for row in sand])
    off_the_straight = middle - np.polyval(np.polyfit(rows, middle, 1), rows)
    assert np.ptp(off_the_straight) > RIVER.width


@settings(max_examples=15)
@given(seeds, st.integers(1, 20), st.integers(1, 20), st.integers(1, 4), st.integers(1, 3))
def test_any_grid_gets_sound_rock(seed, nx, ny, nz, depth):
    rock = deposit(replace(RIVER, depth=depth), (nx, ny, nz), seed)
    assert rock.permeability.shape == (nz, ny, nx)
    assert (rock.permeability > 0).all()
    assert ((rock.porosity > 0.05) & (rock.porosity < 0.45)).all()


def test_levees_flank_the_channels():
    facies = deposit(RIVER, (60, 60, 1), 1).facies[0]
    distance = ndimage.distance_transform_edt(facies != CHANNEL)
    assert (facies[distance == 1] == LEVEE).mean() > 0.95
    assert np.median(distance[facies == LEVEE]) < RIVER.width / 2


@pytest.mark.parametrize(
    ("code", "facies"), [(SHALE, RIVER.shale), (LEVEE, RIVER.levee), (CHANNEL, RIVER.sand)]
)
def test_each_facies_varies_smoothly_around_its_median(code, facies):
    rock = deposit(RIVER, (80, 80, 1), 1)
    inside, logarithm = rock.facies[0] == code, np.log(rock.permeability[0])
    assert np.exp(np.median(logarithm[inside])) == pytest.approx(facies.permeability, rel=0.25)
    assert logarithm[inside].std() > 0.2
    assert lag_one_correlation(logarithm.T, inside.T) > 0.5


def test_a_channel_cuts_into_the_layer_below_and_narrows_there():
    top, below = deposit(replace(RIVER, depth=2), (50, 50, 2), 1).facies == CHANNEL
    assert top[below].all()
    assert 0.5 < below.sum() / top.sum() < 0.9
