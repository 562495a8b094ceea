"""The fine print of the SCHEDULE keywords, against current Flow."""

from math import inf

import numpy as np
import pytest
from support.decks import wells, write_deck
from support.flow_setup import SHORT_STEPS, run_current_flow
from support.random_plans import GAS_PARTS, schedule_text

from wellwright.deck import read_deck, read_grid, read_model, read_timeline, read_wells
from wellwright.deck.notes import deck_notes
from wellwright.deck.old_flow import old_flow_notes
from wellwright.deck.wells.schedule import Schedule
from wellwright.deck.wells.timeline import Resolution
from wellwright.errors import UnsupportedError
from wellwright.simulators.builtin.engine import BuiltinEngine

SHAPE = (4, 3, 3)
Q = "WELSPECS Q G 3 2 1* OIL"
LOW_DRAWDOWN = ("WCONPROD Q OPEN BHP 5* 196", "WELOPEN P SHUT", "WELTARG I BHP 202")
UNECONOMIC = ("WCONPROD P OPEN ORAT 40 4* 100", "WECON P 90", 20, "WECON P 0")
OBEYED = {
    "a target leaves an uneconomic well shut": (*UNECONOMIC, "WELTARG P ORAT 120"),
    "a short report step shuts it sooner": ("WECON P 5000", "WELOPEN I SHUT", 0.05, 9.95),
    "WELOPEN reopens it": (*UNECONOMIC, "WELOPEN P OPEN"),
    "so does making it an injector": (*UNECONOMIC, "WCONINJE P WATER OPEN BHP 2* 300"),
    "a well is not opened before its COMPDAT": (
        Q, "WCONPROD Q OPEN BHP 5* 150", "COMPDAT Q 2* 1 3 OPEN 2* 0.2",
    ),
    "a given datum outlasts WELSPECS": ("WELSPECS P G 4 3 1850 OIL", 20, "WELSPECS P G 4 3 1* OIL"),
    "COMPORD may follow COMPDAT": (
        Q, "COMPDAT Q 2* 3 3 OPEN 2* 0.2; Q 2* 1 1 OPEN 2* 0.2", "COMPORD Q INPUT", *LOW_DRAWDOWN,
    ),
    "a history by pressure ends an earlier limit": (
        "WCONHIST P OPEN ORAT 700", "WELTARG P BHP 190", 20, "WCONHIST P OPEN BHP 6* 185", 20,
        "WCONHIST P OPEN ORAT 400",
    ),
    "WTMULT": ("WCONINJE I WATER OPEN RATE 50 1* 300", 20, "WTMULT I WRAT 3; P BHP 0.8"),
}  # fmt: skip
DECLINED = {
    "Item 4 of WCONINJH": ("WCONINJH I WATER OPEN 50", 20, "WCONINJH I WATER OPEN"),
    "Item 12 of WCONINJH": ("WCONINJH I WATER OPEN 50", 20, "WCONINJH I WATER OPEN 9 230 6* BHP"),
    "Item 1 of WCONINJH": ("WCONINJE I WATER OPEN RESV 1* 10", 20, "WCONINJH I WATER OPEN 50"),
    "Item 3 of WELOPEN": ("WELOPEN P SHUT -1",),
    "Item 2 of WELTARG": ("WCONHIST P OPEN RESV 80", "WELTARG P RESV 40"),
    "Item 2 of WTMULT": ("WTMULT P ORAT 2",),
    "Item 12 of WELSPECS": ("WELSPECS P G 4 3 1* OIL 5* AVG",),
    "Item 13 of WELSPECS": ("WELSPECS P G 4 3 1* OIL 6* 2", "WELTARG P RESV 40"),
    "Item 13 of WCONPROD": ("WCONPROD P OPEN BHP 5* 150 3* 10",),
    "Item 12 of WCONINJE": ("WCONINJE I WATER OPEN RATE 50 6* 0.5",),
}


def deck_with(folder, events, **parts):
    text = wells(SHAPE) + schedule_text(*events, 20)
    return read_deck(write_deck(folder, SHAPE, schedule=text, **parts))


@pytest.mark.parametrize("events", OBEYED.values(), ids=OBEYED)
def test_the_volumes_are_those_of_current_flow(current_flow, tmp_path, events):
    deck = deck_with(tmp_path, events)
    model = read_model(deck)
    timeline = read_timeline(deck, model.grid)
    (ours,) = BuiltinEngine(model, timeline).simulate([Schedule(0, timeline.report_days)], True)
    summary = run_current_flow(deck.path, simulate=True, options=SHORT_STEPS).summary
    theirs = {vector: values[-1] for (vector, *_), values in summary.items()}
    totals = ours.oil[-1].sum(), ours.injected_water[-1].sum()
    assert totals == pytest.approx((theirs["FOPT"], theirs["FWIT"]), rel=0.02)


@pytest.mark.parametrize(("what", "events"), DECLINED.items(), ids=DECLINED)
def test_an_item_that_is_not_obeyed_is_declined(tmp_path, what, events):
    deck = deck_with(tmp_path, events)
    with pytest.raises(UnsupportedError, match=what):
        read_timeline(deck, read_grid(deck))


def test_connections_follow_the_track_from_the_head(tmp_path):
    scattered = "COMPDAT Q 1 2 3 3; Q 3 2 3 3; Q 3 2 1 1; Q 2 2 3 3; Q 3 2 2 2"
    *_, well = read_wells(deck_with(tmp_path, (Q, scattered))).wells
    cells = [connection.cell for connection in well.settings[0].connections]
    i, _, k = np.unravel_index(cells, SHAPE, order="F")
    assert (list(i), list(k)) == ([2, 2, 2, 1, 0], [0, 1, 2, 2, 2])


def test_a_well_that_is_opened_too_early_gets_a_note(tmp_path):
    (note,) = deck_notes(deck_with(tmp_path, OBEYED["a well is not opened before its COMPDAT"]))
    assert "does not open Q" in note.message


def test_what_the_old_flow_misreads_gets_a_note(tmp_path):
    assert old_flow_notes(deck_with(tmp_path, OBEYED["WTMULT"])) == []
    (note,) = old_flow_notes(deck_with(tmp_path, (*UNECONOMIC, "WELTARG P ORAT 120")))
    assert note.message.startswith("WELTARG: Flow 2022.10 reopens")
    (note,) = old_flow_notes(deck_with(tmp_path, ["WELSPECS Q G 3 2 1* WATER 3* NO"]))
    assert "flow backwards" in note.message


def test_gas_has_its_own_rates(tmp_path):
    events = (
        "WCONINJH I GAS OPEN 9000", "WCONHIST P OPEN RESV 10 2 800", 20,
        "WCONINJE I WATER OPEN RATE 70", "WCONPROD P OPEN GRAT 2* 500", 20,
        "WCONINJE I GAS OPEN RATE 5000", "WELTARG I GRAT 6000; P GRAT 400",
    )  # fmt: skip
    injector, producer = read_wells(deck_with(tmp_path, events, **GAS_PARTS)).wells
    assert [(s.injects_gas, s.gas_rate, s.water_rate) for s in injector.settings] == [
        (True, 9000, inf),
        (False, inf, 70),
        (True, 6000, inf),
    ]
    assert [(s.gas_rate, s.observed_gas) for s in producer.settings] == [
        (inf, 800),
        (500, inf),
        (400, inf),
    ]


def test_each_limit_on_resolution_lasts_until_its_own_keyword(tmp_path):
    text = wells(SHAPE) + "DRSDT\n 0 FREE /\nTSTEP\n 5 5 /\nDRVDT\n 2e-6 /\nTSTEP\n 5 /"
    deck = read_deck(write_deck(tmp_path, SHAPE, schedule=text, **GAS_PARTS))
    found = read_timeline(deck, read_grid(deck)).resolution
    assert found == (Resolution(0, 0, inf, True), Resolution(10, 0, 2e-6, True))
