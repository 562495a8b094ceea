"""A small faulted dome on a corner-point grid, turned on the map, with four years of history."""

import numpy as np

from wellwright.examples.decks import DECK, ROCK, rock_text, saturation_table
from wellwright.examples.fields import FIELDS

GRID, LEASE = "GRID.INC", "lease.csv"
FAULT_AFTER, THROW = 12, 9.0  # the last i on the fault's upper side; m
CREST, RELIEF = 2000.0, 45.0  # m

TEMPLATE = """\
-- A synthetic faulted dome: river channels and levees in shale. Written by `wellwright example`.

RUNSPEC

DIMENS
  {nx} {ny} {nz} /

OIL
WATER
METRIC

TABDIMS
/

EQLDIMS
/

FAULTDIM
  1 /

WELLDIMS
  10 50 2 10 /

START
  1 JAN 2026 /

UNIFOUT

GRID

-- A point on the grid's y axis, its origin, and a point on its x axis
MAPAXES
  449400 6700800  450000 6700000  450800 6700600 /

-- COORD and ZCORN
INCLUDE
  '{grid}' /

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

FAULTS
  MAIN {fault} {fault} 1 {ny} 1 {nz} X /
/

MULTFLT
  MAIN 0.05 /
/

PROPS

-- pressure, volume factor, compressibility, viscosity, viscosibility
PVCDO
  {fluids.pressure} 1.1 1.5e-4 {fluids.oil_viscosity} 0 /
PVTW
  {fluids.pressure} 1.01 4e-5 {fluids.water_viscosity} 0 /

ROCK
  {fluids.pressure} 5e-5 /

DENSITY
  {fluids.oil_density} {fluids.water_density} 1 /

-- Sw, krw, kro, Pc
SWOF
{saturation_table}
  1.00 1 0 0
/

SOLUTION

-- The flanks lie in water.
EQUIL
  {fluids.datum} {fluids.pressure} {contact:g} 0 4* 0 /

SUMMARY

FOPT
FWPT
FWIT

SCHEDULE

WELSPECS
  P1 PAD 9 5 1* OIL /
  P2 PAD 15 11 1* OIL /
  I1 PAD 2 7 1* WATER /
  I2 PAD 19 8 1* WATER /
/

COMPDAT
  'P*' 2* 1 3 OPEN 2* 0.2 /
  'I*' 2* 1 {nz} OPEN 2* 0.2 /
/

WCONPROD
  'P*' OPEN LRAT 3* 500 1* 150 /
/

WCONINJE
  'I*' WATER OPEN BHP 2* 240 /
/

DATES
{dates}/

END
"""
LEASE_TEXT = """\
Easting,Northing
449700,6700500
450300,6700300
451500,6701200
451100,6701750
450500,6701650
450200,6701900
449500,6701300
"""


def faulted_files() -> dict[str, str]:
    field = FIELDS["faulted"]
    nx, ny, nz = field.shape
    deck = TEMPLATE.format(
        nx=nx,
        ny=ny,
        nz=nz,
        grid=GRID,
        rock=ROCK,
        fault=FAULT_AFTER,
        vertical_ratio=field.vertical_ratio,
        fluids=field.fluids,
        saturation_table=saturation_table(),
        contact=CREST + RELIEF,
        dates="".join(f"  1 JAN {2027 + year} /\n" for year in range(field.days // 365)),
    )
    return {DECK: deck, GRID: _corner_points(), ROCK: rock_text(field, 0), LEASE: LEASE_TEXT}


def _corner_points() -> str:
    (nx, ny, nz), (dx, dy, dz) = FIELDS["faulted"].shape, FIELDS["faulted"].cell
    i, j = np.meshgrid(np.arange(nx + 1), np.arange(ny + 1))
    pillars = zip((dx * i).ravel().tolist(), (dy * j).ravel().tolist(), strict=True)
    coord = "".join(f"  {x:g} {y:g} 1900 {x:g} {y:g} 2200\n" for x, y in pillars)
    top = CREST + RELIEF * ((2 * i / nx - 1) ** 2 + 0.6 * (2 * j / ny - 1) ** 2)
    corners = top.repeat(2, axis=0).repeat(2, axis=1)[1:-1, 1:-1].round(2)
    corners[:, 2 * FAULT_AFTER :] += THROW
    faces = dz * np.arange(nz + 1).repeat(2)[1:-1]
    rows = (corners + faces[:, None, None]).reshape(-1, 10).tolist()
    zcorn = "".join(f"  {' '.join(f'{depth:.2f}' for depth in row)}\n" for row in rows)
    return f"COORD\n{coord}/\n\nZCORN\n{zcorn}/\n"
