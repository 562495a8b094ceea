"""An oil-water reservoir as a graph of active cells: all that the built-in engine needs."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from wellwright.deck.grid import Grid


@dataclass(frozen=True, eq=False)
class Phase:
    """Linear between two or more rising pressures, and extended linearly beyond them."""

    surface_density: float
    pressure: NDArray[np.float64]
    shrinkage: NDArray[np.float64]  # 1 / B
    fluidity: NDArray[np.float64]  # 1 / (B μ)


@dataclass(frozen=True, eq=False)
class Fluids:
    oil: Phase
    water: Phase  # its points lie on parabolas, as PVTW's do


@dataclass(frozen=True, eq=False)
class SaturationTable:
    """Linear between two or more rising water saturations, and constant beyond them."""

    water_saturation: NDArray[np.float64]
    water_relperm: NDArray[np.float64]
    oil_relperm: NDArray[np.float64]
    capillary_pressure: NDArray[np.float64]  # oil pressure minus water pressure


@dataclass(frozen=True, eq=False)
class Model:
    """Per-cell arrays cover the active cells only, in the grid's order. Regions count from 0."""

    grid: Grid
    faces: NDArray[np.int32]  # (faces, 2): active cells, the lower first, each pair once
    transmissibility: NDArray[np.float64]  # per face, above zero, with the Darcy constant
    depth: NDArray[np.float64]
    pore_volume: NDArray[np.float64]  # times 1 + x + x²/2, x = compressibility (p − reference)
    rock_compressibility: NDArray[np.float64]
    rock_reference_pressure: NDArray[np.float64]
    fluids: tuple[Fluids, ...]
    fluid_region: NDArray[np.int32]
    saturation_tables: tuple[SaturationTable, ...]
    saturation_region: NDArray[np.int32]
    pressure: NDArray[np.float64]  # of the oil, on day 0
    water_saturation: NDArray[np.float64]  # on day 0
