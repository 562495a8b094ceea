"""Write an example's reservoir as an ECLIPSE-format deck."""

from math import ceil

import numpy as np

from wellwright.examples.fields import OilField
from wellwright.examples.gas_cap import gas_cap_parts
from wellwright.examples.geology import Floats, deposit
from wellwright.examples.schedules import SCHEDULES

DECK = "FIELD.DATA"
ROCK = "ROCK.INC"

CONNATE_WATER, RESIDUAL_OIL, WATER_END_POINT = 0.1, 0.2, 0.6

TEMPLATE = """\
-- A synthetic {kind}: river channels and levees in shale. Written by `wellwright example`.

RUNSPEC

DIMENS
  {nx} {ny} {nz} /

{phases}
FIELD

TABDIMS
/

EQLDIMS
/

WELLDIMS
  10 {nz} 2 10 /

START
  1 JAN 2030 /

UNIFOUT

GRID

{geometry}
-- PERMX and PORO
INCLUDE
  '{rock}' /

COPY
  PERMX PERMY /
  PERMX PERMZ /
/

MULTIPLY
  PERMZ {vertical_ratio:g} /
/

PROPS

{properties}
SUMMARY

FOPT
FWPT
FWIT

SCHEDULE

{schedule}
END
"""
BLOCKS = """\
DX
  {cells}*{dx} /
DY
  {cells}*{dy} /
DZ
  {cells}*{dz} /
TOPS
  {columns}*{top:g} /
"""
OIL_AND_WATER = """\
-- pressure, volume factor, compressibility, viscosity, viscosibility
PVCDO
  {fluids.pressure} 1 1e-5 {fluids.oil_viscosity} 0 /
PVTW
  {fluids.pressure} 1 3e-6 {fluids.water_viscosity} 0 /

ROCK
  {fluids.pressure} 5e-6 /

DENSITY
  {fluids.oil_density} {fluids.water_density} 0.06 /

-- Sw, krw, kro, Pc
SWOF
{saturation_table}
/

SOLUTION

-- The oil-water contact lies far below the reservoir.
EQUIL
  {fluids.datum} {fluids.pressure} {contact} 0 /
"""


def deck_files(field: OilField) -> dict[str, str]:
    """The text of the deck and of its rock, by relative path."""
    rocks = [rock_text(field, number) for number in range(field.realizations)]
    texts = {DECK: _deck_text(field), ROCK: rocks[0]}
    if field.realizations > 1:
        texts |= {f"realizations/ROCK{n:02}.INC": rock for n, rock in enumerate(rocks, start=1)}
    return texts


def _deck_text(field: OilField) -> str:
    nx, ny, nz = field.shape
    return TEMPLATE.format(
        nx=nx,
        ny=ny,
        nz=nz,
        rock=ROCK,
        vertical_ratio=field.vertical_ratio,
        schedule=_schedule_text(field),
        **(gas_cap_parts if field.has_gas_cap else _waterflood_parts)(field, saturation_table()),
    )


def _waterflood_parts(field: OilField, saturation_table: str) -> dict[str, str]:
    (nx, ny, nz), (dx, dy, dz), fluids = field.shape, field.cell, field.fluids
    top = fluids.datum - nz * dz / 2
    return {
        "kind": "waterflood",
        "phases": "OIL\nWATER",
        "geometry": BLOCKS.format(
            dx=dx, dy=dy, dz=dz, cells=nx * ny * nz, columns=nx * ny, top=top
        ),
        "properties": OIL_AND_WATER.format(
            fluids=fluids, saturation_table=saturation_table, contact=fluids.datum + 1000
        ),
    }


def saturation_table() -> str:
    """Corey curves with exponents of 2, and no capillary pressure."""
    movable = 1 - CONNATE_WATER - RESIDUAL_OIL
    return "\n".join(
        f"  {CONNATE_WATER + movable * s:.2f} {WATER_END_POINT * s**2:.6f} {(1 - s) ** 2:.6f} 0"
        for s in np.linspace(0, 1, 15)
    )


def _schedule_text(field: OilField) -> str:
    events, days = SCHEDULES[field.schedule](field.wells) if field.schedule else ("", 0)
    steps = ceil((field.days - days) / 30)
    rest = f"TSTEP\n  {steps}*{(field.days - days) / steps:.10g} /\n" if steps else ""
    return "\n".join(filter(None, (_wells_text(field), events, rest)))


def _wells_text(field: OilField) -> str:
    if not field.wells:
        return "-- No wells yet: the case file brings them.\n"
    wells, layers = field.wells, field.shape[2]
    keywords = {
        "WELSPECS": [
            f"{w.name} PAD {w.i} {w.j} 1* {'WATER' if w.injects else 'OIL'}" for w in wells
        ],
        "COMPDAT": [f"{w.name} {w.i} {w.j} 1 {layers} OPEN 2* 0.5" for w in wells],
        "WCONINJE": [f"{w.name} WATER OPEN BHP 2* {w.bhp}" for w in wells if w.injects],
        "WCONPROD": [f"{w.name} OPEN BHP 5* {w.bhp}" for w in wells if not w.injects],
    }
    if field.schedule == "history":  # which has controls of its own
        del keywords["WCONINJE"], keywords["WCONPROD"]
    return "\n".join(
        keyword + "\n" + "".join(f"  {record} /\n" for record in records) + "/\n"
        for keyword, records in keywords.items()
    )


def rock_text(field: OilField, realization: int) -> str:
    rock = deposit(field.river, field.shape, field.seed + realization)
    return _array_text("PERMX", rock.permeability) + "\n" + _array_text("PORO", rock.porosity)


def _array_text(keyword: str, values: Floats) -> str:
    # Three digits, so that the last bits, in which machines differ, do not reach the file.
    words = [f"{float(f'{value:.3g}'):g}" for value in values.ravel()]
    rows = (" ".join(words[start : start + 10]) for start in range(0, len(words), 10))
    return keyword + "\n" + "".join(f"  {row}\n" for row in rows) + "/\n"
