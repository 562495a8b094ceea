import pytest
from support.decks import write_deck
from support.well_decks import lifted, vfpinj, vfpprod

from wellwright.deck import read_deck, read_grid, read_timeline, read_wells
from wellwright.deck.wells.overlay import overlay
from wellwright.deck.wells.schedule import Control, Schedule, ScheduledWell
from wellwright.errors import InputError, UnsupportedError

WELL = """WELSPECS
 P G 1 1 1* OIL /
/
COMPDAT
 P 2* 1 2 OPEN 2* 0.2 /
/
WCONPROD
 P OPEN BHP 5* 100 /
/
"""
SEGMENTS = "WELSEGS\n P 1990 100 1* INC /\n 2 4 1 1 10 5 0.1 1e-4 /\n/\n"
INLETS = "COMPSEGS\n P /\n 1 1 1 1 116 120 /\n 1 1 2 1 1* 136 /\n/\n"
ON_TUBING = "WCONPROD\n P OPEN THP 5* 50 30 1 /\n/\n"
LIMIT = "GCONPROD\n FIELD ORAT 100 /\n/\n"


def written(folder, schedule):
    return write_deck(folder, (2, 2, 2), schedule=f"{WELL}{schedule}TSTEP\n 30 /\n")


def timeline(folder, schedule):
    deck = read_deck(written(folder, schedule))
    return read_timeline(deck, read_grid(deck))


def setting(folder, schedule):
    return timeline(folder, schedule).wells[0].settings[-1]


def test_absolute_and_incremental_segments_in_any_order_are_the_same_bore(tmp_path):
    absolute = "WELSEGS\n P 1990 100 1* ABS /\n 4 4 1 3 130 2005 0.1 1e-4 /\n"
    absolute += " 2 3 1 1 120 2000 0.1 1e-4 /\n/\n"
    found = setting(tmp_path, SEGMENTS + INLETS)
    assert found == setting(tmp_path, absolute + INLETS)
    assert [segment.depth for segment in found.bore.segments] == [1990, 1995, 2000, 2005]
    assert found.datum == 1990


def test_a_connection_enters_the_nearest_node_at_the_depth_of_the_bore(tmp_path):
    assert setting(tmp_path, SEGMENTS + INLETS).bore.inlets == ((2, 1999), (3, 2004))


def test_a_shut_connection_leaves_the_bore(tmp_path):
    shut = "WELOPEN\n P SHUT 1 1 1 /\n/\n"
    assert setting(tmp_path, SEGMENTS + INLETS + shut).bore.inlets == ((3, 2004),)


def test_lift_curves_are_the_table_at_the_wells_pressure_and_lift(tmp_path):
    lift = setting(tmp_path, vfpprod() + ON_TUBING + "WELTARG\n P LIFT 15000 /\n/\n").lift
    low, high = (lifted(20, 30, 0, 0, gas, 0) for gas in (0, 60_000))
    assert lift.bhp[0] == pytest.approx(0.75 * low + 0.25 * high, abs=0.01)


def test_a_new_table_of_the_same_number_takes_effect(tmp_path):
    schedule = f"{vfpprod(datum=1900)}{ON_TUBING}TSTEP\n 10 /\n{vfpprod(datum=1950)}"
    settings = timeline(tmp_path, schedule).wells[0].settings
    assert [(own.day, own.lift.datum) for own in settings] == [(0, 1900), (10, 1950)]


def test_a_plan_has_its_wells_tried_daily_unless_the_deck_tests_them(tmp_path):
    plan = Schedule(10, (30,), (ScheduledWell("P", False, None, (Control(20, 60, None),)),))
    for test, expected in (("", [None, 1, 1]), ("WTEST\n P 7 P /\n/\n", [7, 7, 7])):
        deck = read_deck(written(tmp_path, vfpprod() + ON_TUBING + test))
        planned = overlay(read_timeline(deck, read_grid(deck)), plan, read_grid(deck))
        assert [own.test_interval for own in planned.wells[0].settings] == expected


def test_tables_and_guide_rates_that_no_limit_uses_leave_the_wells_plain(tmp_path):
    idle = "VFPPROD\n 1 2000 LIQ WCT GOR 2* FIELD TEMP /\n 1 /\nGUIDERAT\n 0 RES 1 1 /\n"
    idle += "WGRUPCON\n P YES 1 COMB 2 /\n/\nGCONPROD\n G NONE 100 /\n/\n"
    assert timeline(tmp_path, idle).has_plain_wells


@pytest.mark.parametrize(
    ("schedule", "line", "words"),
    [
        (SEGMENTS.replace("INC", "INC HFA DF") + INLETS, "HFA DF", "Item 7 of WELSEGS (drift"),
        (SEGMENTS + INLETS.replace("136", "136 Z 2"), "Z 2", "Item 8 of COMPSEGS (a range"),
        (SEGMENTS + INLETS + "WSEGVALV\n P 2 1 WUAREA /\n/\n", "WUAREA", "Item 4 of WSEGVALV"),
        (SEGMENTS + INLETS + "WSEGSICD\n P 2 2 1e-4 /\n/\n", "WSEGSICD", "inflow control device"),
        (vfpprod().replace("METRIC", "FIELD") + ON_TUBING, "FIELD BHP", "Item 8 of VFPPROD"),
        (vfpprod() + ON_TUBING + "WTEST\n P 1 P 3 /\n/\n", "P 1 P 3", "Item 4 of WTEST"),
        (vfpprod() + ON_TUBING + "WVFPEXP\n P 2* YES1 /\n/\n", "YES1", "Item 4 of WVFPEXP"),
        ("GCONPROD\n G ORAT 9 9 2* WELL /\n/\n", "G ORAT", "Item 7 of GCONPROD (a workover"),
        ("GCONPROD\n G PRBL /\n/\n", "PRBL", "Item 2 of GCONPROD"),
        ("GCONPROD\n G ORAT 9 6* POTN /\n/\n", "POTN", "Item 10 of GCONPROD"),
        ("GCONPROD\n '*' ORAT 9 /\n/\n", "'*' ORAT", "Item 1 of GCONPROD (a wildcard"),
        ("GCONINJE\n G WATER VREP 3* 1 /\n FIELD GAS RESV 1* 9 /\n/\n", "GAS RESV", "both fill"),
        (LIMIT + "WGRUPCON\n P YES 5 RES /\n/\n", "5 RES", "Item 4 of WGRUPCON"),
        (LIMIT + "GUIDERAT\n 0 OIL 1 1 4* NO /\n", "0 OIL", "Item 9 of GUIDERAT"),
        (LIMIT + "WELTARG\n P GUID 3 /\n/\n", "GUID", "Item 2 of WELTARG"),
    ],
    ids=range(15),
)
def test_what_is_not_obeyed_is_declined_by_name_and_line(tmp_path, schedule, line, words):
    with pytest.raises(UnsupportedError) as raised:
        timeline(tmp_path, schedule)
    [fault] = raised.value.faults
    assert words in fault.message
    assert line in fault.file.read_text().splitlines()[fault.line - 1]


@pytest.mark.parametrize(
    ("schedule", "words"),
    [
        (SEGMENTS, "cell 1 1 1 enters no segment"),
        (INLETS, "P has no segments"),
        (SEGMENTS.replace("2 4 1 1", "2 4 1 9"), "segment 9 of item 4 does not lead"),
        (SEGMENTS + SEGMENTS.replace("2 4 1 1", "2 2 1 4"), "in a circle"),
        (SEGMENTS.replace("INC", "ABS"), "ends before its outlet"),
        (SEGMENTS + INLETS.replace("1 1 1 1", "1 1 1 5"), "no branch 5"),
        (SEGMENTS + INLETS.replace("1 1 1 1", "2 2 1 1"), "no connection in cell 2 2 1"),
        (SEGMENTS + INLETS + "WSEGVALV\n P 7 1 1e-4 /\n/\n", "no segment 7"),
        (vfpinj() + ON_TUBING, "needs a VFPPROD table, and none has the number 1"),
        (vfpprod().replace("20 80 200", "80 20 200") + ON_TUBING, "rate values do not rise"),
        (vfpprod().replace(" 1 1 1 2 ", " 1 1 1 1 ") + ON_TUBING, "the same indices"),
        (vfpprod().replace("1000 2000", "1000") + ON_TUBING, "found 6 pressures, expected 5"),
        (vfpprod().replace("0 60000", "0") + ON_TUBING, "found 54 rows of pressures, expected 27"),
        ("GRUPTREE\n A B /\n B A /\n/\n", "B would lie below itself"),
        ("GCONPROD\n H ORAT 9 /\n/\n", "no group is called 'H'"),
        ("GCONINJE\n G WATER VREP 9 /\n/\n", "item 7 is the group's control"),
    ],
    ids=range(16),
)
def test_a_fault_stops_the_built_in_engine_only(tmp_path, schedule, words):
    with pytest.raises(InputError) as raised:
        timeline(tmp_path, schedule)
    fault = raised.value.faults[0]
    assert words in fault.message
    assert fault.line and not isinstance(raised.value, UnsupportedError)
    assert read_wells(read_deck(fault.file)).wells[0].name == "P"
