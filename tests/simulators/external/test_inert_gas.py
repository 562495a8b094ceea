"""With its inert gas, an oil-water deck gives on the package what it gives on the program."""

import re

import pytest
from support.decks import FLUIDS, RELPERMS, blocks, wells, write_deck
from support.plans import monthly

from wellwright.deck import read_deck
from wellwright.errors import InputError
from wellwright.simulators.engine import Volumes
from wellwright.simulators.external.engine import FlowEngine
from wellwright.simulators.external.plan_deck import plan_files
from wellwright.simulators.external.simulator import Simulator

SHAPE = (4, 1, 2)
SWFN = "SWFN\n 0.2 0 0.3\n 0.5 0.2 0.1\n 1 1 0 /\n"
STEPS = "TSTEP\n 6*30 /"
DECKS = {
    "swof": {},
    "sof2": {"props": FLUIDS + SWFN + "SOF2\n 0 0\n 0.2 0\n 0.5 0.3\n 0.8 0.9 /"},
    "two regions": {
        "runspec": "TABDIMS\n 2 2 /",
        "props": re.sub(r"( .*/\n)", r"\1\1", FLUIDS)
        + RELPERMS
        + " 0.1 0 0.8 0\n 0.7 0.5 0 0\n 1 1 0 0 /",
        "regions": "SATNUM\n 4*1 4*2 /\nPVTNUM\n 8*1 /",
    },
    "given state": {"solution": "PRESSURE\n 8*200 /\nSWAT\n 8*0.3 /"},
    "idle gas contact": {"solution": "EQUIL\n 2005 200 2008 0 2004 0 2* 0 /"},
    "idle gas table": {"props": FLUIDS + RELPERMS + "PVDG\n 10 0.1 0.01\n 300 0.004 0.02 /"},
    "above sea level": {
        "geometry": blocks(SHAPE, top=-300),
        "solution": "EQUIL\n -290 200 100 0 -295 0 2* 0 /",
    },
    "scaled end points": {
        "runspec": "ENDSCALE\n/",
        "props": FLUIDS + RELPERMS + "SWL\n 4*0.3 4*0.1 /\nSWCR\n 4*0.35 4*0.2 /",
    },
    "idle gas limits": {
        "schedule": wells(SHAPE) + "WCONPROD\n P OPEN BHP 2* 0 2* 170 /\n/\n" + STEPS
    },
    "field units": {"units": "FIELD"},
}


@pytest.mark.parametrize("name", DECKS)
def test_the_inert_gas_changes_no_volume(flow, current_flow, tmp_path, name):
    deck = read_deck(write_deck(tmp_path, SHAPE, **DECKS[name]))
    two, three = (
        FlowEngine(deck, Simulator(command)).simulate([monthly(6)], True)[0]
        for command in (flow, current_flow)
    )
    assert isinstance(two, Volumes), two
    assert isinstance(three, Volumes), three
    assert three.gas is None
    assert two.oil[-1].sum() > 1
    for stream in ("oil", "injected_water"):
        assert getattr(three, stream)[-1] == pytest.approx(getattr(two, stream)[-1], rel=2e-3)


def test_a_limit_that_the_inert_gas_would_break_is_refused(tmp_path):
    path = write_deck(tmp_path, SHAPE, schedule=wells(SHAPE) + "WECON\n P 1* 100 /\n/\n" + STEPS)
    with pytest.raises(InputError, match=r"TINY.DATA:\d+: WECON: item 3 is a limit on gas"):
        FlowEngine(read_deck(path))


def test_the_deck_that_the_user_keeps_has_no_gas(tmp_path):
    assert b"GAS" not in plan_files(read_deck(write_deck(tmp_path)), monthly(1))["PLAN.DATA"]
