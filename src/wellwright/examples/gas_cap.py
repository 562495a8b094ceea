"""The parts of a three-phase deck: a dipping reservoir of saturated oil between gas and water."""

import numpy as np

from wellwright.examples.fields import OilField

DIP = 0.06  # along i
GAS_COLUMN, OIL_COLUMN = 70, 220  # ft

GEOMETRY = """\
DXV
  {nx}*{dx} /
DYV
  {ny}*{dy} /
DZV
  {nz}*{dz} /

-- The depth of the top at each pillar
DEPTHZ
{depths}/
"""
PROPERTIES = """\
-- Rs, bubble point, volume factor, viscosity; the last oil also above its bubble point
PVTO
{oil}
/

-- pressure, volume factor, viscosity
PVDG
{gas}
/

PVTW
  {fluids.pressure} 1.02 3e-6 {fluids.water_viscosity} 0 /

ROCK
  {fluids.pressure} 5e-6 /

DENSITY
  {fluids.oil_density} {fluids.water_density} 0.06 /

-- Sw, krw, kro, Pc
SWOF
{saturation_table}
  1.00 1 0 0
/

-- Sg, krg, kro, Pc
SGOF
{gas_table}
/

SOLUTION

-- The datum lies at the gas-oil contact, where the oil is saturated.
EQUIL
  {fluids.datum} {fluids.pressure} {contact} 0 {fluids.datum} 0 /
"""


def gas_cap_parts(field: OilField, saturation_table: str) -> dict[str, str]:
    (nx, ny, nz), (dx, dy, dz), fluids = field.shape, field.cell, field.fluids
    tops = [f"{fluids.datum - GAS_COLUMN + DIP * dx * i:g}" for i in range(nx + 1)]
    depths = "".join(f"  {' '.join(tops[at : at + 11])}\n" for at in range(0, nx + 1, 11))
    return {
        "kind": "field with a gas cap",
        "phases": "OIL\nWATER\nGAS\nDISGAS",
        "geometry": GEOMETRY.format(
            nx=nx, ny=ny, nz=nz, dx=dx, dy=dy, dz=dz, depths=depths * (ny + 1)
        ),
        "properties": PROPERTIES.format(
            fluids=fluids,
            oil=_live_oil(fluids.pressure, fluids.oil_viscosity),
            gas=_dry_gas(),
            saturation_table=saturation_table,
            gas_table=_gas_table(),
            contact=fluids.datum + OIL_COLUMN,
        ),
    }


def _live_oil(bubble_point: float, viscosity: float) -> str:
    """The oil swells and thins in step with the gas that it holds."""
    records = []
    for share in np.linspace(0.1, 1.5, 8):
        pressure, volume_factor = share * bubble_point, 1.05 + 0.3 * share
        thinned = 2 * viscosity / (1 + share)
        records.append(f"  {0.7 * share:.3f} {pressure:.0f} {volume_factor:.3f} {thinned:.3f}")
    above = f"        {pressure + 3000:.0f} {0.965 * volume_factor:.3f} {1.2 * thinned:.3f} /"
    return " /\n".join(records) + "\n" + above


def _dry_gas() -> str:
    """An ideal gas at 190 °F, with a constant Z of 0.9."""
    pressures = (200, 500, 1000, 1500, 2000, 3000, 4000, 6000, 8000)
    return "\n".join(f"  {p} {2945 / p:.4f} {0.012 + 3e-6 * p:.4f}" for p in pressures)


def _gas_table() -> str:
    """Corey curves, with a critical gas saturation of 0.05 and residual oil of 0.15."""
    return "\n".join(
        f"  {sg:.2f} {0.8 * (max(sg - 0.05, 0) / 0.85) ** 2:.6f} {max(1 - sg / 0.75, 0) ** 3:.6f} 0"
        for sg in (*np.linspace(0, 0.75, 16), 0.9)
    )
