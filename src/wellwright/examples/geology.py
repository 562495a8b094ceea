"""Seeded river deposits: sinuous channels of sand, flanked by levees and splays, set in shale.

Rivers run along j. Lengths are in cells, and arrays are indexed [k, j, i]. Random numbers come from
`RandomState`, whose stream NumPy has frozen, so that a seed gives the same rock everywhere.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.random import RandomState
from numpy.typing import NDArray

Floats = NDArray[np.float64]

SHALE, LEVEE, CHANNEL = range(3)
STEP = 0.4  # between the points of a centre line


class Facies(NamedTuple):
    permeability: float  # the median, in mD
    porosity: float
    spread: float  # the standard deviation of ln(permeability)


@dataclass(frozen=True, kw_only=True)
class River:
    channels: int  # in each storey
    width: float
    wavelength: float  # of the meanders, along the channel
    swing: float = 1.0  # the typical largest angle to the valley's axis, in radians
    depth: int = 1  # the layers that a channel cuts
    shale: Facies
    levee: Facies
    sand: Facies


class Deposit(NamedTuple):
    facies: NDArray[np.intp]
    permeability: Floats
    porosity: Floats


class Course(NamedTuple):
    """A channel's centre line, point by point."""

    x: Floats
    y: Floats
    heading: Floats  # from the valley's axis, towards x
    half_width: Floats


def deposit(river: River, shape: tuple[int, int, int], seed: int) -> Deposit:
    """One realization on a grid of (nx, ny, nz) cells."""
    nx, ny, nz = shape
    rng = RandomState(seed)
    facies = np.full((nz, ny, nx), SHALE)
    coarseness = np.zeros((nz, ny, nx))
    # From the deepest storey up, so that a younger channel cuts into the older ones.
    for top in reversed(range(max(nz - river.depth, 0) + 1)):
        for belt in rng.permutation(river.channels):
            axis = nx * (belt + rng.uniform(0.2, 0.8)) / river.channels
            course = _meander(river, axis, ny, rng)
            _lay_channel(facies[top:], coarseness[top:], course, river.depth, rng)
    return _populate(facies, coarseness, river, rng)


def _meander(river: River, axis: float, ny: int, rng: RandomState) -> Course:
    """A sine-generated curve (the heading is a sine of the distance) whose bends all differ."""
    points = int(4 * (ny + river.wavelength) / STEP)
    bend = river.wavelength / STEP / 3

    def varied(mean: float, spread: float) -> Floats:
        return mean * np.exp(spread * np.tanh(_correlated((points,), (bend,), rng)))

    phase = rng.uniform(0, 2 * np.pi) + np.cumsum(2 * np.pi * STEP / varied(river.wavelength, 0.45))
    # The third harmonic skews each bend, as migration does in a real river.
    heading = varied(river.swing, 0.4) * (np.sin(phase) + 0.1 * np.cos(3 * phase))
    x, y = np.cumsum(STEP * np.sin(heading)), np.cumsum(STEP * np.cos(heading))
    y += ny / 2 - y.mean()
    near = np.abs(y - ny / 2) < ny / 2 + 3 * river.width
    # Unequal bends make the line wander off; the valley's slope brings it back.
    x += axis - np.polyval(np.polyfit(y[near], x[near], 1), y)
    x += rng.uniform(-0.15, 0.15) * (y - ny / 2)
    return Course(x[near], y[near], heading[near], varied(river.width / 2, 0.2)[near])


def _lay_channel(
    facies: NDArray[np.intp], coarseness: Floats, course: Course, depth: int, rng: RandomState
) -> None:
    """Spread the overbank deposits on the top layer, then cut the channel down from it."""
    y, x = np.indices(facies.shape[1:]) + 0.5
    distances = np.hypot(x[..., None] - course.x, y[..., None] - course.y)
    offset = (distances / course.half_width).min(axis=-1)  # 0 on the centre line, 1 at the bank

    levee_reach = 1.1 * np.exp(0.3 * _correlated(offset.shape, (3.0, 3.0), rng))
    thickness = np.maximum(1 - (offset - 1) / levee_reach, _splays(x, y, course, rng))
    overbank = (thickness > 0) & (facies[0] != CHANNEL)
    facies[0][overbank] = LEVEE
    coarseness[0][overbank] = 2 * np.minimum(thickness[overbank], 1) - 1

    for layer in range(min(depth, len(facies))):
        bank = np.sqrt(1 - layer / depth)  # the cross-section is a parabola
        inside = offset < bank
        facies[layer][inside] = CHANNEL
        coarseness[layer][inside] = 0.7 - 2 * (offset[inside] / bank) ** 2


def _splays(x: Floats, y: Floats, course: Course, rng: RandomState) -> Floats:
    """The thickness, from 0 to 1, of the lobes that floods leave outside some of the bends."""
    thickness = np.zeros_like(x)
    for apex in np.flatnonzero(np.diff(np.sign(course.heading))):
        breached, size = rng.uniform() < 0.35, rng.uniform(2.0, 3.2)
        if breached:
            radius = size * course.half_width[apex]
            outward = (x - course.x[apex]) * np.sign(course.heading[apex]) / radius
            along = (y - course.y[apex]) / radius
            thickness = np.maximum(thickness, 1 - np.hypot(outward - 0.8, 1.2 * along))
    return thickness


def _populate(
    facies: NDArray[np.intp], coarseness: Floats, river: River, rng: RandomState
) -> Deposit:
    """Give each facies its own correlated variation, on top of its trend in grain size."""
    permeability, porosity = np.empty_like(coarseness), np.empty_like(coarseness)
    lengths = (0.5, 0.5 * river.width, 0.3 * river.width)
    for code, rock in ((SHALE, river.shale), (LEVEE, river.levee), (CHANNEL, river.sand)):
        here = facies == code
        variation = _correlated(facies.shape, lengths, rng) + 0.3 * rng.normal(size=facies.shape)
        quality = (0.8 * variation + coarseness)[here]
        permeability[here] = rock.permeability * np.exp(rock.spread * quality)
        porosity[here] = rock.porosity * np.exp(0.06 * quality)
    return Deposit(facies, permeability, porosity)


def _correlated(shape: tuple[int, ...], lengths: tuple[float, ...], rng: RandomState) -> Floats:
    """A standard Gaussian field: white noise, smoothed along each axis over the given length."""
    reaches = [int(3 * length) + 1 for length in lengths]
    field = rng.normal(size=[n + 2 * reach for n, reach in zip(shape, reaches, strict=True)])
    for axis, (length, reach) in enumerate(zip(lengths, reaches, strict=True)):
        kernel = np.exp(-0.5 * (np.arange(-reach, reach + 1) / length) ** 2)
        kernel /= np.linalg.norm(kernel)
        field = np.apply_along_axis(np.convolve, axis, field, kernel, mode="valid")
    return field
