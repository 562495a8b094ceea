"""The deck's unit systems. Wellwright computes in the deck's own units, with time in days."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Units:
    name: str
    darcy: float  # turns mD × length / cP × pressure into reservoir volume per day
    gravity: float  # turns density × length into pressure
    volume: float  # turns length³ into reservoir volume
    atmosphere: float
    well_diameter: float  # of a new well, unless the case gives one
    length_label: str
    pressure_label: str
    liquid_label: str
    gas_label: str

    @property
    def highest_injection_pressure(self) -> float:
        """The simulators' limit for an injector that is given none: 6895 bar."""
        return 6895 / 1.01325 * self.atmosphere

    @property
    def gas_volume(self) -> float:
        """One unit of gas at the surface, in units of liquid: barrels in a Mscf."""
        return 1000 * self.volume if self.name == "FIELD" else 1.0

    @property
    def metres(self) -> float:
        """In one unit of length."""
        return 0.3048 if self.name == "FIELD" else 1.0


FIELD = Units(
    "FIELD", 0.001127116, 1 / 144, 0.178107607, 14.695949, 0.5, "ft", "psi", "STB", "Mscf"
)
METRIC = Units("METRIC", 0.008527017, 9.80665e-5, 1.0, 1.01325, 0.15, "m", "bar", "m³", "m³")
PVT_M = Units("PVT-M", 0.00864, 9.678411e-5, 1.0, 1.0, 0.15, "m", "atm", "m³", "m³")
