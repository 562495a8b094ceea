"""A small seeded field with live oil, for schedules that try groups, tubing and segments."""

from itertools import product

import numpy as np
from support.decks import FLUIDS, RELPERMS, array, blocks, write_deck

SHAPE = (9, 8, 3)
LIVE_OIL = """
PVTO
 12  30 1.06 2.0 /
 40 100 1.15 1.6 /
 72 180 1.25 1.3 /
 120 300 1.39 1.0
     450 1.36 1.2 /
/
PVDG
 20 0.056 0.013
 50 0.022 0.014
 100 0.011 0.016
 200 0.0056 0.020
 300 0.0039 0.024
 450 0.0028 0.030 /
PVTW
 200 1.01 4e-5 0.5 0 /
ROCK
 200 5e-5 /
DENSITY
 850 1020 0.9 /
SGOF
 0    0    1    0
 0.04 0    0.84 0
 0.2  0.08 0.4  0
 0.4  0.3  0.08 0
 0.6  0.6  0    0
 0.8  0.9  0    0 /
"""
ROOM = "VFPPDIMS\n 9 9 9 9 9 9 /\nVFPIDIMS\n 9 9 9 /\nWSEGDIMS\n 3 40 20 /\n"
WELLS = """
GRUPTREE
 EAST PLAT /
 WEST PLAT /
 PLAT FIELD /
 INJ FIELD /
/
WELSPECS
 P1 WEST 2 6 1* OIL /
 P2 WEST 4 2 1* OIL /
 P3 EAST 6 7 1* OIL /
 P4 EAST 8 3 1* OIL /
 I1 INJ 1 1 1* WATER /
 I2 INJ 9 8 1* WATER /
 G1 INJ 5 5 1* GAS /
/
COMPDAT
 'P*' 2* 1 3 OPEN 2* 0.2 /
 'I*' 2* 1 3 OPEN 2* 0.2 /
 G1 2* 1 2 OPEN 2* 0.2 /
/
WTEST
 '*' 1 P /
/
"""


def write_field(folder, schedule, *, seed=0, gas=True, summary="", wells=WELLS):
    """The oil is 30 bar above its bubble point. `schedule` follows the wells' completions."""
    random = np.random.default_rng(seed)
    layers = random.uniform(60, 300, (SHAPE[2], 1, 1))
    permeability = layers * random.lognormal(0, 0.5, SHAPE[::-1])
    path = write_deck(
        folder,
        SHAPE,
        runspec=ROOM + ("GAS\nDISGAS\n" if gas else ""),
        geometry=blocks(SHAPE, (80, 80, 8)),
        grid=array("PERMX", permeability) + array("PERMY", permeability),
        props=(LIVE_OIL if gas else FLUIDS) + RELPERMS,
        solution="EQUIL\n 2000 200 2100 0 1900 0 1 0 0 /\n"
        + ("RSVD\n 1900 68\n 2100 68 /" if gas else ""),
        summary=("FGPT\nFGIT\n" if gas else "") + "WOPT\n/\nWWPT\n/\nWWIT\n/\n" + summary,
        schedule=wells + schedule,
    )
    path.write_text(path.read_text().replace("10 50 5 10 /", "12 50 8 12 /"))
    return path


def lifted(rate, thp, water_cut, gas_oil_ratio, lift, loading):
    """A column that gas lightens, with friction, and with liquid that gathers at low rates."""
    gas = (gas_oil_ratio * (1 - water_cut) + lift / 1000) / (thp + 60)
    column = (150 + 40 * water_cut) / (1 + 0.6 * gas)
    return thp + column + 2e-5 * rate**2 + loading / (1 + rate / 60)


def vfpprod(number=1, datum=2004, loading=0.0):
    rates = (20, 80, 200, 500, 1000, 2000)
    axes = ((10, 30, 70), (0, 0.4, 0.95), (0, 80, 600), (0, 60_000))
    lines = [f"{number} {datum} LIQ WCT GOR THP GRAT METRIC BHP"]
    lines += [" ".join(map(str, axis)) for axis in (rates, *axes)]
    for point in product(*(enumerate(axis, 1) for axis in axes)):
        indices, values = zip(*point, strict=True)
        row = (round(lifted(rate, *values, loading), 2) for rate in rates)
        lines.append(" ".join(map(str, (*indices, *row))))
    return "VFPPROD\n" + "".join(f" {line} /\n" for line in lines)


def vfpinj(number=1, datum=2004, phase="WAT"):
    scale, column = (1, 195) if phase == "WAT" else (200, 35)
    rates, pressures = (10, 300, 800, 2000), (10, 100, 250)
    lines = [f"{number} {datum} {phase} THP METRIC BHP"]
    lines += [" ".join(str(scale * rate) for rate in rates), " ".join(map(str, pressures))]
    for index, thp in enumerate(pressures, 1):
        lines.append(f"{index} " + " ".join(f"{thp + column - 3e-5 * r**2:g}" for r in rates))
    return "VFPINJ\n" + "".join(f" {line} /\n" for line in lines)


def horizontal(name, j, k, *, valve=None, losses="HFA", diameter=0.08, phase="OIL"):
    """A well along i from 2 to 8, 30 m below its top segment, with a valve to each cell or none."""
    cells, depth = range(2, 9), 1997 + 8 * k
    stem = f" 2 2 1 1 2100 {depth - 2} {diameter} 1e-4 /\n"
    stem += f" 3 9 1 2 2660 {depth + 1} {diameter} 1e-4 /\n"
    text = f"WELSPECS\n {name} WEST 2 {j} {depth - 30} {phase} /\n/\nCOMPDAT\n"
    text += "".join(f" {name} {i} {j} {k} {k} OPEN 2* 0.2 3* X /\n" for i in cells) + "/\n"
    text += f"WELSEGS\n {name} {depth - 30} 2000 1* ABS {losses} HO /\n{stem}"
    for i in cells if valve else ():
        node = f"{2020.1 + 80 * i} {depth - 2 + 3 * (i - 1) / 7:.4f}"
        text += f" {i + 8} {i + 8} {i} {i + 1} {node} 0.1 1e-4 /\n"
    text += f"/\nCOMPSEGS\n {name} /\n"
    for i in cells:
        text += f" {i} {j} {k} {i if valve else 1} {1970 + 80 * i} {2050 + 80 * i} /\n"
    if valve:
        text += "/\nWSEGVALV\n"
        text += "".join(f" {name} {i + 8} 0.8 {valve * (1 + i % 3):g} /\n" for i in cells)
    return text + "/\n"
