"""Tiny oil-water decks in METRIC units, which the built-in engine and Flow both run."""

from dataclasses import is_dataclass
from pathlib import Path

import numpy as np

from wellwright.deck import read_deck, read_model, read_timeline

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


def array(name, values):
    return f"{name}\n" + "\n".join(f"{value:.10g}" for value in np.ravel(values)) + " /\n"


def corner_points(shape, seed=1, throw=0.0, slant=0.0, collapse=0.0):
    """COORD and ZCORN of uneven layers.

    Every corner of a column moves up or down by up to `throw`, so faults cross each other.
    `collapse` is the share of pillars on which a layer has no thickness.
    """
    rng = np.random.default_rng(seed)
    nx, ny, nz = shape
    pillars = (ny + 1, nx + 1)
    x, y = np.meshgrid(50.0 * np.arange(nx + 1), 40.0 * np.arange(ny + 1))
    lean_x, lean_y = slant * rng.uniform(0, 80, (2, *pillars))
    coord = np.stack([x, y, 0 * x + 1980, x + lean_x, y + lean_y, 0 * x + 2060], axis=-1)
    thickness = rng.uniform(2, 6, (nz, *pillars)) * (rng.random((nz, *pillars)) >= collapse)
    nodes = np.concatenate((rng.uniform(2000, 2005, (1, *pillars)), thickness)).cumsum(axis=0)
    corners = nodes.repeat(2, axis=1).repeat(2, axis=2)[:, 1:-1, 1:-1]
    corners = corners + throw * rng.uniform(-1, 1, (2 * ny, 2 * nx))
    return array("COORD", coord) + array("ZCORN", corners.repeat(2, axis=0)[1:-1].round(3))


def contents(path):
    """All that the built-in engine takes from a deck, in a form that == compares."""
    deck = read_deck(path)
    model = read_model(deck)
    return _plain(model), read_timeline(deck, model.grid), deck.start


def _plain(value):
    if is_dataclass(value):
        return _plain(tuple(vars(value).values()))
    if isinstance(value, tuple):
        return [_plain(part) for part in value]
    return value.tolist() if isinstance(value, np.ndarray) else value
