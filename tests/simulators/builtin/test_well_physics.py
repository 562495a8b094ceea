"""Segments, tubing and groups against closed forms, in a tank whose pressure does not move."""

from math import log10, pi

import numpy as np
import pytest
from scipy.optimize import brentq
from support.decks import RELPERMS, blocks, write_deck

from wellwright.deck import read_deck, read_model, read_timeline
from wellwright.deck.wells.schedule import Schedule
from wellwright.simulators.builtin.engine import BuiltinEngine

DAY, PRESSURE, DEPTH = 86_400, 200, 2005
# Pascals, metres, cubic metres and kg/m³ in a unit, and the oil's density.
SYSTEMS = {
    "METRIC": (1e5, 1, 1, 1, 800),
    "FIELD": (6894.757, 0.3048, 0.1589873, 16.018463, 50),
}


def rates(folder, schedule, factors=(10,), units="METRIC", viscosity=1, steps="2*10"):
    """Oil produced and water injected per day, by step and well. Wells W1, W2 and so on have these
    connection factors, in oil whose volume factor and relative permeability are 1."""
    shape, density = (len(factors), 1, 1), SYSTEMS[units][4]
    fluids = f"PVCDO\n 200 1 1e-9 {viscosity} 0 /\nPVTW\n 200 1 1e-9 1 0 /\nROCK\n 200 1e-3 /\n"
    wells = "".join(
        f"WELSPECS\n W{n} G{n} {n} 1 1* OIL /\n/\nCOMPDAT\n W{n} 2* 1 1 OPEN 1* {factor} /\n/\n"
        for n, factor in enumerate(factors, 1)
    )
    path = write_deck(
        folder,
        shape,
        units=units,
        geometry=blocks(shape, (1e4, 1e4, 10)),
        grid=f"MULTPV\n {len(factors)}*1e3 /",
        props=f"{fluids}DENSITY\n {density} {density} 1 /\n{RELPERMS}",
        solution=f"PRESSURE\n {len(factors)}*{PRESSURE} /\nSWAT\n {len(factors)}*0.2 /",
        schedule=f"{wells}{schedule}TSTEP\n {steps} /\n",
    )
    deck = read_deck(path)
    model = read_model(deck)
    timeline = read_timeline(deck, model.grid)
    [volumes] = BuiltinEngine(model, timeline).simulate([Schedule(0, timeline.report_days)], True)
    days = np.diff(timeline.report_days, prepend=0)[:, None]
    return np.diff(volumes.oil + volumes.injected_water, axis=0, prepend=0) / days


def one_segment(length, rise, diameter, roughness, losses="HF-"):
    return f"""WELSEGS
 W1 {DEPTH - rise} 0 1* INC {losses} /
 2 2 1 1 {length} {rise} {diameter} {roughness} /
/
COMPSEGS
 W1 /
 1 1 1 1 {length - 1} {length + 1} /
/
WCONPROD
 W1 OPEN BHP 5* 100 /
/
"""


@pytest.mark.parametrize("units", SYSTEMS)
def test_a_rough_pipe_and_a_valve_lose_what_haaland_and_bernoulli_say(tmp_path, units):
    pascals, metres, cubic_metres, kilograms, density = SYSTEMS[units]
    length, rise, diameter, roughness, opening, factor = 900, 40, 0.15, 2e-4, 4e-4, 60
    valve = f"WSEGVALV\n W1 2 0.5 {2 * opening} /\n/\n"
    schedule = one_segment(length, rise, diameter, roughness, "HFA") + valve

    def excess(rate):
        rho, flow = density * kilograms, rate * cubic_metres / DAY
        speed = flow / (pi * (diameter * metres) ** 2 / 4)
        reynolds = rho * speed * diameter * metres / 1e-3
        darcy = (1.8 * log10(6.9 / reynolds + (roughness / diameter / 3.7) ** (10 / 9))) ** -2
        loss = rho * speed**2 * (darcy * length / diameter / 2 + 1)
        loss += rho * (flow / (opening * metres**2)) ** 2 / 2 + rho * 9.80665 * rise * metres
        return rate / factor + loss / pascals - (PRESSURE - 100)

    expected = brentq(excess, 50, 1e4)
    assert expected < 0.8 * factor * (PRESSURE - 100)
    assert rates(tmp_path, schedule, (factor,), units) == pytest.approx(expected, rel=1e-3)


def test_a_thick_oil_in_a_thin_pipe_follows_poiseuille(tmp_path):
    resistance = 128 * 0.2 * 1000 / (pi * 0.05**4) / DAY / 1e5
    found = rates(tmp_path, one_segment(1000, 0, 0.05, 1e-5), (2000,), viscosity=200)
    assert found == pytest.approx(100 / (200 / 2000 + resistance), rel=1e-3)


def test_a_shut_valve_lets_nothing_through(tmp_path):
    valve = "TSTEP\n 10 /\nWSEGVALV\n W1 2 1 0.1 4* SHUT /\n/\n"
    found = rates(tmp_path, one_segment(10, 0, 1, 1e-5) + valve, steps="10")
    assert found[:, 0] == pytest.approx([1000, 0], abs=0.1)


def lift(pressures, thp=20, rate="1*", datum=DEPTH):
    """At a tubing head pressure of 20, these pressures go with rates of 10, 200 and 1000."""
    rows = "".join(
        f" {n} 1 1 1 {' '.join(str(p + rise) for p in pressures)} /\n"
        for n, rise in ((1, -10), (2, 20))
    )
    table = f"VFPPROD\n 3 {datum} LIQ WCT GOR /\n 10 200 1000 /\n 10 40 /\n 0 /\n 0 /\n 0 /\n{rows}"
    return f"{table}WCONPROD\n W1 OPEN THP 3* {rate} 1* 50 {thp} 3 /\n/\n"


@pytest.mark.parametrize(
    ("schedule", "expected"),
    [
        (lift((100, 120, 200)), 500),  # 200 − q / 10 = 100 + q / 10
        (lift((100, 120, 200), thp=50), 350),  # beyond the table
        (lift((100, 120, 200), datum=DEPTH - 100), (100 - 800 * 9.80665e-3) * 5),
        (lift((230, 120, 200)), 500),  # the curves also cross at a rate below 200
        (lift((230, 120, 200), rate=300), 300),
        (lift((230, 120, 200), rate=30), 0),  # too little to lift
        (lift((230, 185, 260)), 0),
        (lift((10, 20, 30)), 1500),  # the bhp limit binds first
    ],
    ids=range(8),
)
def test_a_well_flows_at_the_stable_crossing_of_inflow_and_lift(tmp_path, schedule, expected):
    assert rates(tmp_path, schedule) == pytest.approx(expected, rel=1e-3)


@pytest.mark.parametrize(
    ("keywords", "expected"),
    [
        ("", [0, 0, 0]),
        ("WTEST\n W1 1 P /\n/\n", [0, 500, 500]),
        ("WTEST\n W1 20 P /\n/\n", [0, 0, 500]),
        ("WELOPEN\n W1 OPEN /\n/\n", [0, 500, 500]),
    ],
)
def test_a_dead_well_waits_for_a_test_or_to_be_opened(tmp_path, keywords, expected):
    later = f"TSTEP\n 10 /\nWELTARG\n W1 THP 20 /\n/\n{keywords}"
    found = rates(tmp_path, lift((230, 120, 200), thp=90) + later)
    assert found[:, 0] == pytest.approx(expected, rel=1e-3)


def test_an_injector_meets_its_tubing_curve(tmp_path):
    table = f"VFPINJ\n 1 {DEPTH} WAT /\n 0 1000 /\n 50 /\n 1 300 200 /\n"
    found = rates(tmp_path, f"{table}WCONINJE\n W1 WATER OPEN THP 2* 500 50 1 /\n/\n")
    assert found == pytest.approx(500, rel=1e-3)


TREE = "GRUPTREE\n G1 A /\n G2 A /\n G3 B /\n/\nWCONPROD\n 'W*' OPEN GRUP 5* 100 /\n/\n"


@pytest.mark.parametrize(
    ("limits", "others", "expected"),
    [
        ("FIELD ORAT 1200 /", "", [200, 400, 600]),  # the potentials are 1000, 2000 and 3000
        ("FIELD ORAT 9000 /", "", [1000, 2000, 3000]),
        ("FIELD ORAT 1200 /", "WELTARG\n W3 ORAT 300 /\n/\n", [300, 600, 300]),
        ("FIELD ORAT 1200 /\n A LRAT 3* 300 /", "", [100, 200, 900]),
        ("FIELD ORAT 1200 /\n A FLD 6* 3 OIL /\n B FLD 6* 1 OIL /", "", [300, 600, 300]),
        ("FIELD ORAT 1200 /\n B ORAT 900 3* RATE NO /", "", [100, 200, 900]),
        ("FIELD ORAT 1500 /", "WGRUPCON\n W1 NO /\n/\n", [1000, 200, 300]),
        ("FIELD ORAT 500 /", "WGRUPCON\n W1 NO /\n/\n", [1000, 0, 0]),
        ("FIELD ORAT 4500 /", "WGRUPCON\n 'W*' YES 1 OIL /\n/\n", [1000, 1750, 1750]),
        ("FIELD ORAT 1400 /", "GUIDERAT\n 0 OIL 2 1 /\n", [100, 400, 900]),
        ("A ORAT 600 /", "GEFAC\n A 0.5 /\n/\n", [100, 200, 3000]),
        ("FIELD NONE 600 /", "", [1000, 2000, 3000]),  # no action
    ],
    ids=range(12),
)
def test_a_group_shares_its_limit_by_guide_rates(tmp_path, limits, others, expected):
    found = rates(tmp_path, f"{TREE}GCONPROD\n {limits}\n/\n{others}", (10, 20, 30))
    assert found[-1] == pytest.approx(expected, rel=1e-3)


def test_injectors_replace_a_share_of_the_voidage(tmp_path):
    injectors = "WCONINJE\n W1 WATER OPEN GRUP 2* 300 /\n W2 WATER OPEN GRUP 2* 300 /\n/\n"
    limits = "GCONINJE\n A WATER VREP 3* 0.3 4* B /\n/\n"
    found = rates(tmp_path, TREE + injectors + limits, (10, 20, 30))
    assert found[-1] == pytest.approx([300, 600, 3000], rel=1e-3)
