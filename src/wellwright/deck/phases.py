"""How the volume and viscosity of a phase follow its pressure and what is dissolved in it."""

from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]

_FLOOR = 0.01  # of a table's least value: a line that falls below this bends to stay positive


@dataclass(frozen=True, eq=False)
class Phase:
    """Water, dead oil or dry gas. Linear between two or more rising pressures, and beyond them."""

    surface_density: float
    pressure: Floats
    shrinkage: Floats  # 1 / B
    fluidity: Floats  # 1 / (B μ)

    def saturated_ratio(self, pressure: ArrayLike) -> Floats:
        return np.zeros(np.shape(pressure))

    def at(self, pressure: ArrayLike, ratio: ArrayLike = 0.0) -> tuple[Floats, Floats]:
        """Shrinkage and fluidity."""
        pressures = np.asarray(pressure) + np.zeros(np.shape(ratio))
        shrinkage, fluidity = (
            _positive(extended(pressures, self.pressure, values), values.min())
            for values in (self.shrinkage, self.fluidity)
        )
        return shrinkage, fluidity


@dataclass(frozen=True, eq=False)
class LivePhase(ABC):
    """A phase that holds some of the other hydrocarbon, up to a ratio that saturates it."""

    surface_density: float
    pressure: Floats  # of the saturated states, rising
    ratio: Floats  # Rs or Rv in those states
    # From each of them an undersaturated branch (3, points): rising pressures of oil or ratios of
    # gas, then shrinkage and fluidity.
    branches: tuple[Floats, ...]

    def saturated_ratio(self, pressure: ArrayLike) -> Floats:
        return np.maximum(extended(np.asarray(pressure), self.pressure, self.ratio), 0.0)

    def at(self, pressure: ArrayLike, ratio: ArrayLike) -> tuple[Floats, Floats]:
        """Shrinkage and fluidity, between the two nearest branches."""
        pressures, ratios = np.broadcast_arrays(pressure, ratio)
        row, weight, places = self._locate(pressures.ravel(), ratios.ravel())
        values = np.zeros((2, len(row)))
        for side, (share, place) in enumerate(zip((1 - weight, weight), places, strict=True)):
            for number in np.unique(row):
                here, (nodes, *columns) = row == number, self.branches[number + side]
                values[:, here] += share[here] * [extended(place[here], nodes, c) for c in columns]
        least = np.concatenate(self.branches, axis=1)[1:].min(axis=1, keepdims=True)
        shrinkage, fluidity = _positive(values, least).reshape(2, *pressures.shape)
        return shrinkage, fluidity

    @abstractmethod
    def _locate(self, pressure: Floats, ratio: Floats) -> tuple[NDArray[np.intp], Floats, Floats]:
        """The branch before each state, the weight of the next, and the places along both."""


class LiveOil(LivePhase):
    """PVTO. Both branches are read at the same distance from their bubble points."""

    def _locate(self, pressure: Floats, ratio: Floats) -> tuple[NDArray[np.intp], Floats, Floats]:
        row, weight = _interval(ratio, self.ratio)
        ends = self.pressure[[row, row + 1]]
        return row, weight, ends + pressure - ((1 - weight) * ends[0] + weight * ends[1])


class WetGas(LivePhase):
    """PVTG. Both branches are read at the same fraction of their saturated ratios."""

    def _locate(self, pressure: Floats, ratio: Floats) -> tuple[NDArray[np.intp], Floats, Floats]:
        row, weight = _interval(pressure, self.pressure)
        ends = self.ratio[[row, row + 1]]
        saturated = (1 - weight) * ends[0] + weight * ends[1]
        stretch = np.divide(ends, saturated, out=np.ones_like(ends), where=saturated > 0)
        return row, weight, ratio * stretch


def density(
    phase: Phase | LivePhase, other: Phase | LivePhase | None, pressure: Floats, ratio: ArrayLike
) -> Floats:
    """In the reservoir, with `ratio` of the other hydrocarbon in it."""
    held = np.asarray(ratio) * (other.surface_density if other else 0.0)
    return (phase.surface_density + held) * phase.at(pressure, ratio)[0]


def extended(at: Floats, nodes: Floats, values: Floats) -> Floats:
    """Linear between the nodes, and beyond them."""
    row, weight = _interval(at, nodes)
    return values[row] + weight * (values[row + 1] - values[row])


def _interval(at: Floats, nodes: Floats) -> tuple[NDArray[np.intp], Floats]:
    row = np.searchsorted(nodes[1:-1], at)
    return row, (at - nodes[row]) / (nodes[row + 1] - nodes[row])


def _positive(values: Floats, least: Floats) -> Floats:
    floor = _FLOOR * least
    return np.where(values >= floor, values, floor**2 / (2 * floor - np.minimum(values, floor)))
