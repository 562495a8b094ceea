"""One cell as a tank, against material balance and the solutions for an aquifer's influx."""

import numpy as np
import pytest
from support.black_oil import simulate
from support.decks import RELPERMS, write_deck

from wellwright.deck.units import METRIC

PORES = 50 * 50 * 5 * 0.2
RIGID = "PVTW\n 200 1 0 0.5 0 /\nDENSITY\n 850 1000 1 /" + RELPERMS
WELL = "WELSPECS\n P G 1 1 1* OIL /\n/\nCOMPDAT\n P 2* 1 1 OPEN 1* {} 0.2 /\n/\n"
# By pressure: Rs, Bo and Bg. The bubble point is 160 bar.
STATES = {
    240: (80, 1.27, 0.0046),
    200: (80, 1.28, 0.0055),
    160: (80, 1.29, 0.0068),
    120: (60, 1.23, 0.009),
    80: (38, 1.17, 0.0135),
    40: (18, 1.11, 0.027),
}


def produce(bhp, steps):
    return f"WCONPROD\n P OPEN BHP 5* {bhp} /\n/\nTSTEP\n {steps} /\n"


@pytest.mark.parametrize("accurate", [False, True])
def test_depletion_through_the_bubble_point_keeps_the_material_balance(tmp_path, accurate):
    """Schilthuis: Np Bo + (Gp − Np Rs) Bg = N (Bo − Boi + (Rsi − Rs) Bg)."""
    rising = sorted(STATES.items())
    oil = "".join(f" {rs} {p} {bo} 1 /\n" for p, (rs, bo, _) in rising if p < 160)
    oil += " 80" + "".join(f" {p} {bo} 1\n" for p, (_, bo, _) in rising if p >= 160)
    gas = "".join(f" {p} {bg} 0.02\n" for p, (*_, bg) in rising)
    props = f"PVTO\n{oil}/\n/\nPVDG\n{gas}/\nSGOF\n 0 0 1 0\n 0.05 0 0.8 0\n 0.7 0.8 0 0 /\n{RIGID}"
    path = write_deck(
        tmp_path,
        (1, 1, 1),
        runspec="GAS\nDISGAS",
        props=props,
        solution="PRESSURE\n 240 /\nSWAT\n 0.2 /\nSGAS\n 0 /\nRS\n 80 /",
        schedule=WELL.format(1) + "".join(produce(bhp, 300) for bhp in list(STATES)[1:]),
    )
    found = simulate(path, accurate)

    (rsi, *rs), (boi, *bo), (_, *bg) = zip(*STATES.values(), strict=True)
    rs, bo, bg = np.array([rs, bo, bg])
    in_place, oil, gas = PORES * 0.8 / boi, found["FOPT"], found["FGPT"]
    withdrawn = oil * bo + (gas - oil * rs) * bg
    expansion = in_place * (bo - boi + (rsi - rs) * bg)
    if accurate:
        assert withdrawn == pytest.approx(expansion, rel=0.005)
    else:  # its bar is 2%, and it may leave a thousandth of what the cell holds unbalanced
        assert withdrawn == pytest.approx(expansion, rel=0.02, abs=PORES / 1000)
    assert gas[:2] / oil[:2] == pytest.approx([rsi, rsi], rel=0.002)
    assert gas[-1] / oil[-1] > 2 * rsi  # the gas that came out of solution flows


def influx(folder, aquifer, days, props=""):
    """Into a cell of water that a well holds 10 bar below the aquifer's first pressure."""
    path = write_deck(
        folder,
        (1, 1, 1),
        props="PVCDO\n 200 1 1e-4 2 0 /\nROCK\n 200 1e-6 /\n" + RIGID + props,
        solution=f"PRESSURE\n 190 /\nSWAT\n 1 /\n{aquifer}\nAQUANCON\n 1 1 1 1 1 1 1 I- /\n/",
        schedule=WELL.format(1e5) + produce(190, " ".join(map(str, np.diff(days, prepend=0)))),
    )
    return simulate(path)["FWPT"]


def test_a_fetkovich_aquifer_runs_down_exponentially(tmp_path):
    days, capacity, productivity = np.array([30, 200, 1000]), 1e7 * 1e-4, 4
    found = influx(tmp_path, f"AQUFETP\n 1 2002.5 200 1e7 1e-4 {productivity} /\n/", days)
    expected = capacity * 10 * -np.expm1(-productivity * days / capacity)
    assert found == pytest.approx(expected, rel=0.001)


# Of 5 mD and 20% porosity, 400 m in radius, 10 m thick and a quarter circle wide.
RADIAL = "AQUCT\n 1 2002.5 200 5 0.2 1e-4 400 10 90 1 {} /\n/"
STORAGE = 0.2 * 1e-4 * 400**2
TIME_CONSTANT, INFLUX_CONSTANT = 0.5 * STORAGE / (5 * METRIC.darcy), np.pi / 2 * 10 * STORAGE


def test_a_carter_tracy_aquifer_follows_van_everdingen_and_hurst(tmp_path):
    """Their influx from an infinite aquifer at a constant pressure, which the method nears."""
    times, volumes = np.array([10, 50, 100]), np.array([7.402, 24.84, 43.03])
    found = influx(tmp_path, RADIAL.format(1), (times * TIME_CONSTANT).round(3))
    assert found == pytest.approx(INFLUX_CONSTANT * 10 * volumes, rel=0.04)


def test_a_carter_tracy_aquifer_that_is_a_tank_runs_down_exponentially(tmp_path):
    """With the influence function 2 + t / 10 the method is exact."""
    days = np.array([200, 800, 2000])
    found = influx(tmp_path, RADIAL.format(2), days, "AQUTAB\n 0 2\n 10 3 /")
    expected = INFLUX_CONSTANT * 10 * 10 * -np.expm1(-days / TIME_CONSTANT / 20)
    assert found == pytest.approx(expected, rel=0.005)
