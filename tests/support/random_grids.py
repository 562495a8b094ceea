"""Seeded grids with pinch-outs, thin and removed cells, gaps, faults, multipliers and edits."""

import numpy as np
from support.decks import array

SHAPE, CELLS = (4, 3, 8), 96
FEATURES = (
    "collapse", "gaps", "throws", "holes", "minpv", "pinch", "multipliers", "faults", "regions",
    "nnc", "edit", "nonnc",
)  # fmt: skip


def random_grid(seed, features=None):
    """The arguments of `write_deck`. Without `features`, the seed chooses among them too."""
    rng = np.random.default_rng(seed)
    if features is None:
        features = [f for f in FEATURES if rng.random() < (0.1 if f == "nonnc" else 0.65)]
        features = [f for f in features if f != "nnc" or "nonnc" not in features]
    thickness, geometry = _geometry(rng, features)
    grid = "".join(array(f"PERM{axis}", _some_zero(rng, 10, 500)) for axis in "XYZ")
    grid += array("NTG", rng.uniform(0.5, 1, CELLS))
    grid += array("PORO", rng.choice([0, 0.002, 0.2], CELLS, p=[0.05, 0.15, 0.8]))
    if "holes" in features:
        grid += array("ACTNUM", rng.random(CELLS) > np.where(thickness < 1, 0.7, 0.1))
    grid += "MINPV\n 1e-6 /\n" * ("minpv" not in features)  # or Flow may abort on a flat cell
    grid += "".join(text(rng) for name, text in _GRID.items() if name in features)
    edit = _edits(rng, features) if "edit" in features else ""
    runspec = "FAULTDIM\n 9 /\nGRIDOPTS\n YES 3 /\n" + "NONNC\n" * ("nonnc" in features)
    parts = {"runspec": runspec, "geometry": geometry, "grid": grid, "edit": edit}
    return parts | {"shape": SHAPE, "schedule": "TSTEP\n 1 /"}


def _geometry(rng, features):
    nx, ny, nz = SHAPE
    x, y = np.meshgrid(50.0 * np.arange(nx + 1), 40.0 * np.arange(ny + 1))
    lean = rng.uniform(0, 10, x.shape) * rng.integers(2)
    coord = np.stack([x, y, 0 * x + 1980, x + lean, y - lean, 0 * x + 2060], axis=-1)

    def on_pillars(low, high, layers=nz):
        nodes = rng.uniform(low, high, (layers, ny + 1, nx + 1)).round(2)
        return nodes.repeat(2, axis=1).repeat(2, axis=2)[:, 1:-1, 1:-1]

    def in_cells(values):
        return values.reshape(-1, ny, nx).repeat(2, axis=1).repeat(2, axis=2)

    odds = [0.15, 0.2, 0.65] if "collapse" in features else [0, 0.25, 0.75]
    scale = rng.choice([0, 0.1, 1], CELLS, p=odds)
    gaps = on_pillars(0.1, 1) * in_cells(rng.random(CELLS) < 0.25 * ("gaps" in features))
    steps = np.stack((gaps, on_pillars(2, 6) * in_cells(scale)), axis=1).reshape(2 * nz, 2 * ny, -1)
    throws = in_cells(rng.uniform(-4, 4, nx * ny)) * ("throws" in features)
    zcorn = (on_pillars(2000, 2003, 1) + throws + steps.cumsum(axis=0)).round(3)
    return scale, array("COORD", coord) + array("ZCORN", zcorn)


def _any(rng, *choices):
    return choices[rng.integers(len(choices))]


def _records(name, rows):
    return f"{name}\n" + "".join(f" {row} /\n" for row in rows) + "/\n"


def _box(rng):
    return " ".join(str(n) for count in SHAPE for n in sorted(rng.integers(1, count + 1, 2)))


def _pinch(rng):
    items = (("1*", 0.43, 0.87), ("GAP", "1*", "NOGAP"), ("1*", 0.5555), ("TOPBOT", "ALL"))
    return f"PINCH\n {' '.join(str(_any(rng, *i)) for i in (*items, ('TOP', 'ALL')))} /\n"


def _multipliers(rng):
    names = ("MULTX", "MULTY-", "MULTZ", "MULTZ-", "MULTPV")
    return "".join(array(n, _some_zero(rng, 0.2, 1)) for n in names if rng.random() < 0.7)


def _some_zero(rng, low, high):
    return rng.uniform(low, high, CELLS) * (rng.random(CELLS) > 0.06)


def _fault_multipliers(rng):
    names = [_any(rng, "EAST", "FLOOR", "F*", "FAR_NORTH_1") for _ in range(3)]
    return _records("MULTFLT", [f"'{name}' {rng.random():.3f}" for name in names])


def _faults(rng):
    rows = ["EAST 2 2 1 3 1 8 X", "FLOOR 1 3 1 2 4 4 Z", "FAR_NORTH_1 1 2 2 2 1 8 J-"]
    return _records("FAULTS", [*rows, "FAR_NORTH_2 3 4 2 2 1 6 Y"]) + _fault_multipliers(rng)


def _region_multipliers(rng):
    rows = [
        f"{_any(rng, 1, 2, 3, '1*')} {_any(rng, 1, 2, 3, -1)} {rng.random():.3f} "
        f"{_any(rng, '1*', 'XYZ', 'Z', 'XY', 'YZ')} "
        f"{_any(rng, '1*', 'ALL', 'NNC', 'NONNC', 'NOAQUNNC')} {_any(rng, '1*', 'M', 'F', 'O')}"
        for _ in range(4)
    ]
    return _records("MULTREGT", rows)


def _regions(rng):
    sets = (array(name, rng.integers(1, 4, CELLS)) for name in ("MULTNUM", "FLUXNUM", "OPERNUM"))
    return "".join(sets) + _region_multipliers(rng)


_FAR_PAIRS = ("1 1 1 4 3 8", "1 1 2 3 3 3", "4 1 5 1 3 2", "2 1 7 4 2 1")


def _nnc(rng):
    return _records("NNC", [f"{pair} {rng.uniform(1, 9):.2f}" for pair in _FAR_PAIRS])


def _edits(rng, features):
    across = [f"{i} 2 {k} {i + 1} 2 {k + 1}" for i in (1, 3) for k in (2, 4, 6)]
    down = [f"{i} 1 {k} {i} 1 {k + 2}" for i in (1, 2, 3) for k in (1, 3, 5)]
    # Flow's INIT file misreports an NNC of the deck that is edited or dropped; its solver does not.
    pairs = across + down
    edits = [
        _multipliers(rng),
        _multipliers(rng),
        _records("MULTIPLY", [f"{n} 0.4 {_box(rng)}" for n in ("TRANX", "TRANZ", "PORV", "MULTZ")]),
        _records("EQUALS", [f"{n} 0.7 {_box(rng)}" for n in ("TRANY", "TRANZ", "MULTX", "MULTPV")]),
        _records("MAXVALUE", [f"TRANX 5 {_box(rng)}"]),
        _records("EDITNNC", [f"{pair} 0.3" for pair in pairs if rng.random() < 0.5]),
        _records("EDITNNCR", [f"{pair} 11" for pair in pairs if rng.random() < 0.3]),
        _fault_multipliers(rng) if "faults" in features else "",
        _region_multipliers(rng) if "regions" in features else "",
    ]
    return "".join(edits[n] for n in rng.permutation(len(edits))[:4])


_GRID = {
    "minpv": lambda rng: _any(rng, "MINPV\n 40 /\n", array("MINPVV", rng.uniform(1, 200, CELLS))),
    "pinch": _pinch,
    "multipliers": _multipliers,
    "faults": _faults,
    "regions": _regions,
    "nnc": _nnc,
}
