"""Groups, tubing, segments and economic limits in a small field, mostly against Flow."""

import numpy as np
import pytest
from support.well_decks import horizontal, vfpinj, vfpprod, write_field

from wellwright.deck import read_deck, read_model, read_timeline
from wellwright.deck.wells.schedule import Bore, Control, Schedule, ScheduledWell, ShutOff
from wellwright.simulators.builtin.engine import BuiltinEngine
from wellwright.simulators.external.engine import FlowEngine
from wellwright.simulators.external.simulator import Simulator


def listed(**keywords):
    """Records are parted by semicolons."""
    return "".join(
        f"{name}\n {records.replace(';', ' /' + chr(10))} /\n/\n"
        for name, records in keywords.items()
    )


UNDER_GROUPS = listed(
    WCONPROD="'P*' OPEN GRUP 3* 900 1* 120", WCONINJE="'I*' WATER OPEN GRUP 2000 1* 300"
)
FLOOD = listed(WCONINJE="'I*' WATER OPEN RATE 700 1* 280")
LATER = "TSTEP\n 5*30 /\n"
SCHEDULES = {
    "nested groups": UNDER_GROUPS
    + listed(
        WEFAC="P1 0.5; I1 0.6",
        GEFAC="INJ 0.8",
        GCONPROD="FIELD ORAT 1200 2* 1400 RATE; WEST FLD 5* YES 3 OIL;"
        "EAST FLD 1* 50 2* RATE 1* 2 LIQ",
        GCONINJE="INJ WATER VREP 3* 1 4* PLAT",
    ),
    "reinjection": UNDER_GROUPS
    + "GUIDERAT\n 60 OIL 1 0.1 1 1 3* 0.6 /\n"
    + listed(
        WCONINJE="G1 GAS OPEN GRUP 500000 1* 320",
        GCONPROD="FIELD GRAT 1200 1* 120000 1* RATE",
        GCONINJE="FIELD GAS REIN 2* 0.8; FIELD WATER VREP 3* 1",
    )
    + LATER
    + listed(GCONPROD="FIELD RESV 11* 1400", GCONINJE="FIELD WATER RESV 1* 1500"),
    "tubing": vfpprod(datum=1950)
    + vfpinj(1, 1900)
    + vfpinj(2, phase="GAS")
    + listed(
        WCONPROD="'P*' OPEN THP 3* 900 1* 60 25 1 30000",
        WCONINJE="'I*' WATER OPEN THP 1500 1* 300 30 1; G1 GAS OPEN THP 50000 1* 320 170 2",
    )
    + LATER
    + listed(WELTARG="P1 THP 40; P2 LIFT 0"),
    "valves": horizontal("H1", 4, 1, valve=1e-5)
    + horizontal("H2", 1, 3, diameter=0.05, phase="WATER")
    + listed(
        WCONPROD="H1 OPEN LRAT 3* 1500 1* 110",
        WCONINJE="H2 WATER OPEN RATE 900 1* 230; G1 GAS OPEN RATE 100000 1* 300",
        WEFAC="H1 0.7",
    )
    + LATER
    + listed(WSEGVALV="H1 13 0.8 1e-5 4* SHUT"),
    "economic limits": FLOOD
    + listed(
        WCONPROD="'P*' OPEN LRAT 3* 400 1* 130; P1 OPEN ORAT 0 4* 130",
        WCONINJE="G1 GAS OPEN RATE 60000 1* 320",
        WECON="'P*' 10 12000 1* 250 1* WELL",
    )
    + LATER
    + listed(WELTARG="P1 ORAT 300"),
}
NEW_WELLS = (
    ScheduledWell("N", False, Bore((2, 3, 1), "k", 3, 0.2), (Control(60, 130, 500),)),
    ScheduledWell("J", True, Bore((7, 5, 3), "i", 2, 0.2), (Control(120, 260, 800),)),
    ScheduledWell("P3", False, None, (Control(90, 150, 200),)),
)


def check(path, current_flow, wells=()):
    deck = read_deck(path)
    model = read_model(deck)
    timeline = read_timeline(deck, model.grid)
    schedule = Schedule(0, timeline.report_days, wells)
    [ours] = BuiltinEngine(model, timeline).simulate([schedule], True)
    [flows] = FlowEngine(deck, Simulator(current_flow)).simulate([schedule], True)
    liquid = (flows.oil + flows.water)[-1].sum()
    for name in ("oil", "water", "injected_water", "gas", "injected_gas"):
        if (expected := getattr(flows, name)) is not None:
            scale = flows.gas[-1].sum() if "gas" in name else liquid
            np.testing.assert_allclose(getattr(ours, name), expected, atol=0.005 * scale)
    assert ours.oil_in_place == pytest.approx(flows.oil_in_place, rel=1e-4)
    assert ours.field_pressure == pytest.approx(flows.field_pressure, rel=0.01)
    alike = ours.acting_limit == flows.acting_limit
    assert alike.mean() > 0.95
    np.testing.assert_allclose(ours.bhp[alike], flows.bhp[alike], atol=6)
    assert (ours.thp is None) == (flows.thp is None)
    if flows.thp is not None:
        np.testing.assert_allclose(ours.thp[alike], flows.thp[alike], atol=2)


@pytest.mark.parametrize("name", SCHEDULES)
def test_each_well_gives_what_it_does_in_flow(tmp_path, current_flow, name):
    check(write_field(tmp_path, SCHEDULES[name] + LATER * 2, seed=len(name)), current_flow)


def test_a_plans_new_wells_share_the_limits_of_a_field_of_oil_and_water(tmp_path, current_flow):
    limits = listed(GCONPROD="FIELD LRAT 3* 1000", GCONINJE="FIELD WATER VREP 3* 1")
    path = write_field(tmp_path, UNDER_GROUPS + limits + LATER * 2, gas=False)
    check(path, current_flow, NEW_WELLS)


def test_a_plan_holds_shut_converts_reopens_and_shuts_off_wells_as_in_flow(tmp_path, current_flow):
    segments = "P4 2000 2000 1* ABS HFA HO; 2 4 1 1 2024 2024 0.05 1e-4"
    inlets = "P4; " + "; ".join(f"8 3 {k} 1 {1992 + 8 * k} {2000 + 8 * k}" for k in (1, 2, 3))
    own = listed(WELSEGS=segments, COMPSEGS=inlets, WCONPROD="'P*' OPEN LRAT 3* 400 1* 130")
    injecting = Control(540, 300, 200, injects="water")
    openings = tuple(Control(day, None, None, open=day != 360) for day in (0, 360, 540))
    wells = (
        ScheduledWell("P1", False, None, (Control(45, None, None, open=False),), opens=45),
        ScheduledWell("P2", False, None, (injecting,), 0.05),
        ScheduledWell("P3", False, None, openings, 0.05),
        ScheduledWell("P4", False, None, (), shut_offs=(ShutOff(2, 2, 100),)),
    )
    check(write_field(tmp_path, FLOOD + own + LATER * 5, gas=False), current_flow, wells)


def test_a_plans_result_does_not_depend_on_its_batch(tmp_path):
    on_tubing = listed(WCONPROD="H1 OPEN GRUP 5* 60 20 1")
    wells = vfpprod(loading=20) + horizontal("H1", 4, 2, valve=2e-5) + on_tubing
    deck = read_deck(write_field(tmp_path, wells + SCHEDULES["reinjection"] + LATER))
    model = read_model(deck)
    timeline = read_timeline(deck, model.grid)
    engine = BuiltinEngine(model, timeline)
    plans = [Schedule(0, timeline.report_days, NEW_WELLS[:count]) for count in (0, 1, 3)]
    together = engine.simulate(plans, False)
    for plan, volumes in zip(plans, together, strict=True):
        [alone] = engine.simulate([plan], False)
        assert volumes.oil[-1].sum() > 0
        np.testing.assert_array_equal(alone.oil, volumes.oil)
