"""A plan that moves the deck's wells gives what a deck written with those days gives."""

import numpy as np
import pytest
from support.cases import write_case
from support.decks import wells

from wellwright.study.study import Machines, open_study

SHAPE = (5, 5, 2)
A = "WELSPECS\n A G 1 5 1* OIL /\n/\nCOMPDAT\n A 2* 1 2 OPEN 2* 0.2 /\n/\n"
B = "WELSPECS\n B H 5 1 1* OIL /\n/\nCOMPDAT\n B 2* 1 2 OPEN 2* 0.2 /\n/\n"
C = "WELSPECS\n C G 3 3 1* WATER /\n/\nCOMPDAT\n C 2* 1 2 OPEN 2* 0.2 /\n/\n"
D = "WELSPECS\n D G 1 3 1* WATER /\n/\nCOMPDAT\n D 2* 1 1 OPEN 2* 0.2 /\n/\n"


def keyword(name, *records):
    return f"{name}\n" + "".join(f" {record} /\n" for record in records) + "/\n"


def schedule(*events):
    text, reached = wells(SHAPE), 0
    for day, keywords in sorted(events, key=lambda event: event[0]):
        text += (f"TSTEP\n {day - reached} /\n" if day > reached else "") + keywords
        reached = day
    return text + "TSTEP\n 400 /"


def producing(name, status="OPEN", rate=30):
    return keyword("WCONPROD", f"{name} {status} LRAT 3* {rate} 1* 150")


INJECTING = keyword("WCONINJE", "C WATER OPEN RATE 40 1* 260")
# A waits shut, B is built over three dates, C waits behind shut connections, D has no control.
DESIGNED = schedule(
    (0, A + producing("A", "SHUT") + C.replace("OPEN", "SHUT") + INJECTING + D),
    (50, keyword("WEFAC", "'*' 1") + keyword("WPIMULT", "'*' 1")),
    (60, keyword("WELOPEN", "A OPEN")),
    (90, B + keyword("WLIST", "'*NEW' NEW A B")),
    (100, keyword("WPIMULT", "B 0.02")),
    (120, keyword("WCONPROD", "'*NEW' OPEN LRAT 3* 20 1* 150")),
    (150, keyword("WELOPEN", "C OPEN 0 0 0", "C OPEN")),
    (200, keyword("WELOPEN", "A SHUT")),
)
FINISHED_B = B + keyword("WPIMULT", "B 0.02") + producing("B", rate=20)
# A case counts its days from start_day, which is day 5 of the deck.
PLANS = {
    "sooner": (
        """[{name: A, drill_day: 15}, {name: B, drill_day: 30}, {name: C, drill_day: 5},
            {name: D, drill_day: 65, type: injector, rate: 15, bhp: 260}]""",
        schedule(
            (20, A + producing("A")),
            (35, FINISHED_B),
            (10, C + INJECTING),
            (70, D + keyword("WCONINJE", "D WATER OPEN RATE 15 1* 260")),
            (120, producing("A", rate=20)),
            (200, keyword("WELOPEN", "A SHUT")),
        ),
    ),
    "later or never": (
        "[{name: A, drill_day: 210}, {name: B, drill_day: 135, rate: 5}, {name: C, drilled: no}]",
        schedule((215, A + producing("A", rate=20)), (140, FINISHED_B + producing("B", rate=5))),
    ),
}


def volumes(folder, entries, deck, runspec="", **machines):
    text = f"start_day: 5\nperiods: [120, 150]\nwells: {entries}"
    case = write_case(folder, text.replace("\n   ", " "), SHAPE, schedule=deck, runspec=runspec)
    with open_study(case, Machines(workers=1, **machines)) as study:
        ((found,),) = study.simulate([study.problem.plan(study.problem.starts[0])])
    assert hasattr(found, "oil"), found
    return dict(zip(found.wells, (found.oil + found.water + found.injected_water).T, strict=True))


def check(folder, name, tolerance, **machines):
    entries, by_hand = PLANS[name]
    planned = volumes(folder, entries, DESIGNED, **machines)
    wanted = volumes(folder, "[]", by_hand)
    assert all(total[-1] > 100 for total in wanted.values())
    for well, total in planned.items():
        expected = wanted.get(well, np.zeros_like(total))
        assert total == pytest.approx(expected, abs=tolerance * expected[-1] + 1e-6), well


@pytest.mark.parametrize("name", PLANS)
def test_the_built_in_engine_opens_designed_wells_on_the_plans_days(tmp_path, name):
    check(tmp_path, name, 2e-3)


@pytest.mark.parametrize("name", PLANS)
def test_flow_opens_designed_wells_on_the_plans_days(tmp_path, name, each_flow):
    check(tmp_path, name, 1e-2, engine="flow", simulator_command=each_flow)


def test_a_well_that_opens_sooner_brings_its_segments_tubing_and_group(tmp_path, current_flow):
    table = "1 2000 LIQ WCT GOR THP ' ' METRIC BHP /\n 1 1000 /\n 10 50 /\n 0 /\n 0 /\n 0 /\n"
    table += " 1 1 1 1 150 170 /\n 2 1 1 1 190 210 /\n"
    segments = "2 2 1 1 3 2003 0.1 1e-4", "3 3 1 2 8 2007.5 0.1 1e-4"
    well = f"VFPPROD\n {table}" + B + keyword("WELSEGS", "B 2002.5 0 1* ABS HF-", *segments)
    well += keyword("COMPSEGS", "B", "5 1 1 1 0 5", "5 1 2 1 5 10")
    well += keyword("WCONPROD", "B OPEN THP 5* 100 30 1")
    cap = 0, keyword("GCONPROD", "FIELD LRAT 3* 1000 RATE")
    sizes = "WSEGDIMS\n 1 5 1 /\nVFPPDIMS\n 5 5 5 5 5 2 /"
    wanted = volumes(tmp_path, "[]", schedule(cap, (25, well)), sizes)["B"]
    for machines in ({}, {"engine": "flow", "simulator_command": current_flow}):
        entries, deck = "[{name: B, drill_day: 20}]", schedule(cap, (100, well))
        found = volumes(tmp_path, entries, deck, sizes, **machines)["B"]
        assert found == pytest.approx(wanted, rel=0.01)
