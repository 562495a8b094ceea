"""A reservoir as a graph of active cells: all that the built-in engine needs."""

from dataclasses import dataclass, field
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from wellwright.deck.grid import Grid
from wellwright.deck.phases import LivePhase as LivePhase
from wellwright.deck.phases import Phase as Phase

Floats = NDArray[np.float64]
Curve = tuple[Floats, Floats]
ThreePhase = Literal["default", "stone1", "stone2"]


@dataclass(frozen=True, eq=False)
class Fluids:
    """A phase weighs (surface density + ratio × the other's surface density) × shrinkage."""

    oil: Phase | LivePhase
    water: Phase  # its points lie on parabolas, as PVTW's do
    gas: Phase | LivePhase | None = None


@dataclass(frozen=True, eq=False)
class SaturationTable:
    """Each curve is linear between two or more rising saturations, and constant beyond them."""

    water_saturation: Floats
    water_relperm: Floats
    oil_relperm: Floats
    capillary_pressure: Floats  # oil pressure minus water pressure
    gas_curves: dict[str, Curve] = field(default_factory=dict)

    def curve(self, name: str) -> Curve:
        """krw and pcow of Sw; krow and krog of So; krg and pcgo (gas minus oil pressure) of Sg."""
        return {
            "krw": (self.water_saturation, self.water_relperm),
            "pcow": (self.water_saturation, self.capillary_pressure),
            "krow": (1 - self.water_saturation[::-1], self.oil_relperm[::-1]),
            **self.gas_curves,
        }[name]


@dataclass(frozen=True, eq=False)
class Scaling:
    """How each cell stretches one curve of its table. Both maps are piecewise linear."""

    saturation: Floats  # (cells, 3), strictly rising. These map to the next, clamped at the ends.
    table_saturation: Floats  # (cells, 3)
    table_value: Floats  # (cells, 2), distinct and not 0. With 0, these map to 0 and the next.
    value: Floats  # (cells, 2)


@dataclass(frozen=True, eq=False)
class Hysteresis:
    """Of relative permeability. The model's own tables and scaling are those of drainage."""

    model: int  # item 2 of EHYSTR: 0 and 1 are Carlson's, 2 and 3 Killough's
    trapping_parameter: float
    region: NDArray[np.int32]  # the table of imbibition
    scaling: dict[str, Scaling]
    # Of krow and krg, (cells, 4): the critical and the largest saturation of drainage, and then
    # those of imbibition.
    end_points: dict[str, Floats]


@dataclass(frozen=True, eq=False)
class Aquifer:
    """Fetkovich's has a productivity and a capacity; Carter and Tracy's has the rest."""

    cells: NDArray[np.int32]  # each cell touches one aquifer at most
    share: Floats  # of the influx, adding up to 1
    datum: float
    pressure: float  # at the datum on day 0
    density: float
    productivity: float | None = None
    capacity: float | None = None  # compressibility × volume
    time_constant: float | None = None
    influx_constant: float | None = None
    influence: Curve | None = None  # dimensionless pressure by time, extended linearly


@dataclass(frozen=True, eq=False)
class Model:
    """Per-cell arrays cover the active cells only, in the grid's order. Regions count from 0."""

    grid: Grid
    faces: NDArray[np.int32]  # (faces, 2): active cells, the lower first, each pair once
    transmissibility: Floats  # per face, above zero, with the Darcy constant
    depth: Floats
    pore_volume: Floats  # times 1 + x + x²/2, x = compressibility (p − reference)
    rock_compressibility: Floats
    rock_reference_pressure: Floats
    fluids: tuple[Fluids, ...]
    fluid_region: NDArray[np.int32]
    saturation_tables: tuple[SaturationTable, ...]
    saturation_region: NDArray[np.int32]
    pressure: Floats  # of the oil, on day 0
    water_saturation: Floats  # on day 0
    gas_saturation: Floats | None = None  # these three on day 0, if the deck has gas
    dissolved_gas: Floats | None = None  # Rs
    vaporized_oil: Floats | None = None  # Rv
    scaling: dict[str, Scaling] = field(default_factory=dict)  # of the curves that are scaled
    connate_water: Floats | None = None  # after scaling
    three_phase: ThreePhase = "default"
    stone_exponent: Floats | None = None  # of the first model
    hysteresis: Hysteresis | None = None
    threshold_pressure: Floats | None = None  # per face
    aquifers: tuple[Aquifer, ...] = ()
