"""Generated waterfloods of any size, for the cost of more cells.

Run as a module with a case file, it simulates one batch and prints the seconds and megabytes.
"""

import re
import sys
import time
from pathlib import Path

import numpy as np
from scipy.ndimage import gaussian_filter, zoom

import wellwright

_CASE = """
deck: FIELD.DATA
periods: [600, 600, 600, 600, 600]
economics: {oil_price: 500, water_production_cost: 60, water_injection_cost: 30, well_cost: 20e6}
wells:
  - {name: I, count: 2, type: injector, bhp: {min: 260, max: 330}}
  - {name: P, count: 3, type: producer, bhp: {min: 120, max: 200}}
"""


def write_field(
    folder: Path, shape: tuple[int, int, int], refines: tuple[int, int, int] | None = None
) -> Path:
    """Cells of 40 × 40 × 4 m, or the field of the shape that this one `refines`, cut finer.

    FIVESPOT.DATA has wells and a year's schedule; the case's deck has none.
    """
    (nx, ny, nz), coarse = shape, refines or shape
    finer = np.divide(shape, coarse)
    noise = gaussian_filter(np.random.default_rng(0).normal(size=coarse[::-1]), (0.7, 1.5, 3))
    noise = zoom(noise / noise.std(), finer[::-1], order=1)
    folder.mkdir(parents=True)
    np.savetxt(
        folder / "PERMX.INC",
        150 * np.exp(1.5 * noise.ravel()),
        "%.4g",
        header="PERMX",
        footer="/",
        comments="",
    )
    sizes = "".join(f" D{a} {d} /\n" for a, d in zip("XYZ", (40, 40, 4) / finer, strict=True))
    table = "".join(
        f" {0.2 + 0.6 * x:.3f} {0.6 * x * x:.5f} {(1 - x) ** 2:.5f} 0\n"
        for x in np.linspace(0, 1, 13)
    )
    model = f"""RUNSPEC\nDIMENS\n {nx} {ny} {nz} /\nOIL\nWATER\nMETRIC
GRID\nEQUALS\n{sizes} PORO 0.2 /\n/\nTOPS\n {nx * ny}*2000 /\nINCLUDE\n PERMX.INC /
COPY\n PERMX PERMY /\n PERMX PERMZ /\n/\nMULTIPLY\n PERMZ 0.1 /\n/
PROPS\nPVCDO\n 230 1.1 1e-4 1.5 0 /\nPVTW\n 230 1 4e-5 0.4 0 /\nROCK\n 230 5e-5 /
DENSITY\n 850 1020 1 /\nSWOF\n{table}/\nSOLUTION\nEQUIL\n 2000 230 3000 0 4* 0 /\nSCHEDULE\n"""
    heads = [(nx // 2, ny // 2), (1, 1), (nx, 1), (1, ny), (nx, ny)]
    wells = "".join(
        f" {'P' if n else 'I'}{n} G {i} {j} 1* WATER /\n" for n, (i, j) in enumerate(heads)
    )
    schedule = f"""WELSPECS\n{wells}/\nCOMPDAT\n '*' 2* 1 {nz} OPEN 2* 0.2 /\n/
WCONINJE\n 'I*' WATER OPEN BHP 2* 320 /\n/\nWCONPROD\n 'P*' OPEN BHP 5* 150 /\n/
TSTEP\n 12*30 /\n"""
    (folder / "FIELD.DATA").write_text(model)
    (folder / "FIVESPOT.DATA").write_text(model + schedule)
    (folder / "case.yaml").write_text(_CASE)
    return folder


def _peak_megabytes() -> float:
    # Not getrusage: its peak starts at that of the parent process.
    return int(re.search(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())[1]) / 1024


def _batch(case: wellwright.Case) -> np.ndarray:
    return np.random.default_rng(0).uniform(*case.bounds.T, (16, len(case.bounds)))


def _measure(warm_up: str, path: str) -> None:
    """The memory is what the model adds to a process that has already simulated a tiny one."""
    tiny = wellwright.load(warm_up, workers=1)
    tiny.evaluate(_batch(tiny))
    before = _peak_megabytes()
    case = wellwright.load(path, workers=1)
    points = _batch(case)
    times: list[float] = []
    while len(times) < 2 or (len(times) < 6 and sum(times) < 10):
        start = time.perf_counter()
        assert np.isfinite(case.evaluate(points)[0]).all()
        times.append(time.perf_counter() - start)
    print(min(times) / len(points), _peak_megabytes() - before)


if __name__ == "__main__":
    _measure(*sys.argv[1:])
