"""The changes that an engineer would try on a well's open part, each for (n, heel and toe, 3)."""

import numpy as np
from numpy.random import Generator

from wellwright.field.cell_finder import OUTSIDE
from wellwright.field.paths import PathSpace
from wellwright.field.trajectory import Floats


def slide(paths: Floats, space: PathSpace, rng: Generator) -> Floats:
    """Across the map, by anything from a part of a cell to a few cells."""
    reach = space.cell_width * 10 ** rng.uniform(-0.7, 0.6, (len(paths), 1, 1))
    shift = reach * rng.standard_normal((len(paths), 1, 3)) * (1, 1, 0)
    return _in_their_layers(paths, paths + shift, space)


def turn(paths: Floats, space: PathSpace, rng: Generator) -> Floats:
    """On the map, by some degrees."""
    shape = (len(paths), 1)
    return _turned(paths, rng.uniform(0.05, 0.5, shape) * rng.standard_normal(shape), space, rng)


def swing(paths: Floats, space: PathSpace, rng: Generator) -> Floats:
    """Through the same place, in any direction."""
    return _turned(paths, rng.uniform(0, 2 * np.pi, (len(paths), 1)), space, rng)


def _turned(paths: Floats, angle: Floats, space: PathSpace, rng: Generator) -> Floats:
    places = paths[..., 0] + 1j * paths[..., 1]
    pivot = _point_between(places, rng)
    places = pivot + (places - pivot) * np.exp(1j * angle)
    return _in_their_layers(paths, np.stack((places.real, places.imag, paths[..., 2]), -1), space)


def stretch(paths: Floats, space: PathSpace, rng: Generator) -> Floats:
    pivot = _point_between(paths, rng)
    return pivot + (paths - pivot) * np.exp(rng.normal(0, 0.3, (len(paths), 1, 1)))


def change_depth(paths: Floats, space: PathSpace, rng: Generator) -> Floats:
    """Raise or lower the whole, and tilt it."""
    reach = space.drillable.cell_size[2] * 10 ** rng.uniform(-0.5, 0.6, (len(paths), 1))
    whole, tilt = rng.standard_normal((2, len(paths), 1))
    return paths + (reach * (whole + tilt * (-0.6, 0.6)))[..., None] * (0, 0, 1)


def _point_between(ends: np.ndarray, rng: Generator) -> np.ndarray:
    share = rng.choice([0.0, 0.5, 1.0], (len(ends),) + (1,) * (ends.ndim - 1))
    return ends[:, :1] + share * (ends[:, 1:] - ends[:, :1])


def _in_their_layers(before: Floats, after: Floats, space: PathSpace) -> Floats:
    """Each end follows the dip of the layer that it was in, and the throw of a fault."""
    finder = space.finder
    old = finder.cells(before)
    new = old - old % finder.column_count + finder.columns(after)
    follows = (old != OUTSIDE) & space.drillable.grid.active[new]
    after[..., 2] += np.where(follows, finder.centres[new, 2] - finder.centres[old, 2], 0.0)
    return after


MOVES = (slide, turn, swing, stretch, change_depth)
