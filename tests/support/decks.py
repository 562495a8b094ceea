"""Tiny oil-water decks in METRIC units, which the built-in engine and Flow both run."""

from pathlib import Path

FLUIDS = """
PVCDO
 200 1.1 1e-4 2 0 /
PVTW
 200 1.01 4e-5 0.5 0 /
ROCK
 200 5e-5 /
DENSITY
 850 1020 1 /
"""
RELPERMS = """
SWOF
 0.2 0    1    0
 0.4 0.07 0.45 0
 0.6 0.27 0.11 0
 0.8 0.6  0    0
 1   1    0    0 /
"""


def blocks(shape, size=(50, 50, 5), top=2000):
    nx, ny, nz = shape
    sizes = "".join(f"D{a}\n {nx * ny * nz}*{d} /\n" for a, d in zip("XYZ", size, strict=True))
    return f"{sizes}TOPS\n {nx * ny}*{top} /\n"


def rock(shape):
    cells = shape[0] * shape[1] * shape[2]
    values = {"PORO": 0.2, "PERMX": 200, "PERMY": 200, "PERMZ": 20}
    return "".join(f"{name}\n {cells}*{value} /\n" for name, value in values.items())


def wells(shape):
    """Injector I and producer P in opposite corners, through every layer."""
    nx, ny, nz = shape
    return f"""
WELSPECS
 I G 1 1 1* WATER /
 P G {nx} {ny} 1* OIL /
/
COMPDAT
 I 2* 1 {nz} OPEN 2* 0.2 /
 P 2* 1 {nz} OPEN 2* 0.2 /
/
WCONINJE
 I WATER OPEN BHP 2* 230 /
/
WCONPROD
 P OPEN BHP 5* 170 /
/
"""


def deck_text(
    shape=(5, 5, 1),
    *,
    units="METRIC",
    runspec="",
    geometry=None,
    grid="",
    edit="",
    props=FLUIDS + RELPERMS,
    regions="",
    solution="EQUIL\n 2000 200 3000 0 4* 0 /",
    summary="",
    schedule=None,
):
    """`runspec`, `grid`, `edit`, `regions` and `summary` add keywords; the others replace them."""
    if schedule is None:
        schedule = wells(shape) + "TSTEP\n 12*30 /"
    dimensions = "".join(f"{name}\n/\n" for name in ("TABDIMS", "EQLDIMS") if name not in runspec)
    return f"""RUNSPEC
DIMENS
 {shape[0]} {shape[1]} {shape[2]} /
OIL
WATER
{units}
START
 1 JAN 2030 /
WELLDIMS
 10 50 5 10 /
UNIFOUT
{dimensions}{runspec}
GRID
INIT
{geometry or blocks(shape)}
{rock(shape)}
{grid}
{"EDIT" if edit else ""}
{edit}
PROPS
{props}
REGIONS
{regions}
SOLUTION
{solution}
SUMMARY
FOPT
FWPT
FWIT
{summary}
SCHEDULE
{schedule}
END
"""


def write_deck(folder, shape=(5, 5, 1), *, name="TINY.DATA", **parts):
    """Takes the arguments of `deck_text`, and returns the deck's path."""
    path = Path(folder) / name
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(deck_text(shape, **parts), encoding="utf-8")
    return path
