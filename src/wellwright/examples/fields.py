"""The examples' reservoirs. The waterfloods' grids, fluids and pressures follow Isebor 2013.

The rock is our own, set so that each example's limits bind and can be met. Units are FIELD, but
the faulted dome's are METRIC.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple

from wellwright.examples.geology import Facies, River


class FluidProperties(NamedTuple):
    pressure: float  # at the datum, on day 0
    datum: float
    oil_viscosity: float
    water_viscosity: float
    oil_density: float
    water_density: float


class DrilledWell(NamedTuple):
    name: str
    injects: bool
    i: int
    j: int
    bhp: float


@dataclass(frozen=True, kw_only=True)
class OilField:
    shape: tuple[int, int, int]
    cell: tuple[float, float, float]
    days: int
    fluids: FluidProperties
    river: River
    seed: int  # of the first realization; the others count on from it
    realizations: int = 1
    vertical_ratio: float = 1.0  # kv / kh
    wells: tuple[DrilledWell, ...] = ()
    has_gas_cap: bool = False  # above the datum, in a reservoir that dips along i
    schedule: str = ""  # one of `SCHEDULES`; otherwise the wells flow from day 0


TABLE_3_1 = FluidProperties(5080, 8500, 1.9, 0.325, 54.0, 58.0)
TABLE_4_1 = FluidProperties(4012, 8620, 0.5, 0.3, 53.1, 62.4)
TABLE_5_1 = FluidProperties(5080, 8100, 1.2, 0.325, 54.0, 58.0)


def _river(
    mD: tuple[float, float, float], channels: int, width: float, wavelength: float, depth: int = 1
) -> River:
    shale, levee, sand = mD
    return River(
        channels=channels,
        width=width,
        wavelength=wavelength,
        depth=depth,
        shale=Facies(shale, porosity=0.17, spread=0.35),
        levee=Facies(levee, porosity=0.22, spread=0.45),
        sand=Facies(sand, porosity=0.27, spread=0.35),
    )


_LINE_DRIVE = OilField(
    shape=(40, 40, 1),
    cell=(50, 50, 15),
    days=3000,
    fluids=TABLE_5_1,
    river=_river((1.8, 6, 19), channels=3, width=3.0, wavelength=28),
    seed=7,
)

_FIVE_WELLS = OilField(
    shape=(30, 30, 1),
    cell=(110, 110, 20),
    days=2922,
    fluids=TABLE_5_1,
    river=_river((5, 25, 120), channels=2, width=3.0, wavelength=24),
    seed=1,
    wells=(
        DrilledWell("P1", False, 5, 5, 2500),
        DrilledWell("P2", False, 26, 7, 2500),
        DrilledWell("P3", False, 16, 26, 2500),
        DrilledWell("I1", True, 5, 22, 7000),
        DrilledWell("I2", True, 21, 15, 7000),
    ),
)

FIELDS: Mapping[str, OilField] = {
    "control": OilField(
        shape=(40, 40, 1),
        cell=(60, 60, 10),
        days=3650,
        fluids=TABLE_3_1,
        river=_river((3.5, 8, 22), channels=3, width=3.0, wavelength=28),
        seed=5,
        wells=(
            DrilledWell("I1", True, 5, 37, 8000),
            DrilledWell("I2", True, 20, 37, 8000),
            DrilledWell("I3", True, 37, 35, 8000),
            DrilledWell("P1", False, 6, 5, 2500),
            DrilledWell("P2", False, 33, 4, 2500),
        ),
    ),
    "joint": OilField(
        shape=(60, 60, 1),
        cell=(130, 130, 20),
        days=2920,
        fluids=TABLE_4_1,
        river=_river((15, 70, 350), channels=3, width=4.2, wavelength=40),
        seed=6,
    ),
    "line-drive": _LINE_DRIVE,
    "control-front": replace(
        _LINE_DRIVE,
        wells=(
            DrilledWell("I1", True, 6, 23, 6500),
            DrilledWell("I2", True, 23, 19, 6500),
            DrilledWell("P1", False, 7, 9, 2500),
            DrilledWell("P2", False, 26, 6, 2500),
            DrilledWell("P3", False, 28, 34, 2500),
        ),
    ),
    "channels": OilField(
        shape=(100, 100, 1),
        cell=(50, 50, 15),
        days=3000,
        fluids=TABLE_5_1,
        river=_river((1, 6, 32), channels=5, width=5.5, wavelength=64),
        seed=4,
    ),
    "horizontal": OilField(
        shape=(50, 50, 5),
        cell=(100, 100, 15),
        days=1500,
        fluids=TABLE_5_1,
        river=_river((6, 30, 150), channels=2, width=4.8, wavelength=46, depth=2),
        seed=5,
        vertical_ratio=0.1,
    ),
    "robust": OilField(
        shape=(50, 50, 1),
        cell=(100, 100, 15),
        days=1500,
        fluids=TABLE_5_1,
        river=_river((5, 25, 120), channels=3, width=4.0, wavelength=42),
        seed=10,
        realizations=10,
    ),
    "gas-cap": OilField(
        shape=(16, 12, 3),
        cell=(320, 320, 20),
        days=2920,
        fluids=FluidProperties(3500, 7000, 0.9, 0.4, 53.0, 64.0),
        river=_river((20, 60, 200), channels=2, width=2.5, wavelength=16, depth=2),
        seed=3,
        vertical_ratio=0.1,
        has_gas_cap=True,
    ),
    "faulted": OilField(
        shape=(20, 14, 4),
        cell=(100, 100, 6),
        days=2920,
        fluids=FluidProperties(210, 2020, 2.0, 0.5, 850.0, 1020.0),
        river=_river((15, 60, 300), channels=2, width=2.5, wavelength=18, depth=2),
        seed=4,
        vertical_ratio=0.1,
    ),
    "drilling-order": replace(_FIVE_WELLS, schedule="drilling programme"),
    "forecast": replace(_FIVE_WELLS, schedule="history", days=1096),
}
