"""A written deck, read back, is the plan laid over the user's deck."""

from math import inf

import numpy as np
import pytest
import resfo
from hypothesis import given
from hypothesis import strategies as st
from support.decks import corner_points, wells, write_deck
from support.plans import monthly, new_well, own_well

from wellwright.deck import read_deck, read_grid, read_timeline, read_wells
from wellwright.deck.wells.overlay import overlay
from wellwright.deck.wells.schedule import Bore, Schedule
from wellwright.errors import InputError
from wellwright.simulators.external.names import simulator_names
from wellwright.simulators.external.plan_deck import plan_files

SHAPE = (5, 5, 3)
BUSY = """
WELSPECS
 I G 1 1 1* WATER /
 P1 G 5 5 1* OIL /
 P2 H 5 1 2001 OIL /
/
COMPDAT
 '*' 2* 1 3 OPEN 2* 0.2 /
/
WCONINJH
 I WATER OPEN 300 /
/
WCONHIST
 'P*' OPEN LRAT 100 20 /
/
TSTEP
 2*25 /
WCONINJE
 I WATER OPEN BHP 2* 230 /
/
WLIST
 '*PRODS' NEW 'P*' /
/
WCONPROD
 '*PRODS' OPEN ORAT 80 4* 170 /
/
DATES
 1 APR 2030 /
 10 APR 2030 12:00:00 /
/
WELSPECS
 LATE H 1 5 1* OIL /
/
COMPDAT
 LATE 2* 2 3 OPEN 2* 0.2 /
/
WCONPROD
 LATE OPEN BHP 5* 180 /
/
WEFAC
 '*' 0.9 /
/
WELOPEN
 P2 SHUT /
/
TSTEP
 50 /
WELTARG
 'P*' BHP 165 /
 I BHP 240 /
/
WCONINJE
 P2 WATER OPEN RATE 50 1* 250 /
/
TSTEP
 50 /
WELOPEN
 'P*' STOP /
/
"""
STOP_DAY = 199.5  # for the short step that follows, the written deck shuts the stopped wells


@pytest.fixture(scope="module")
def busy(tmp_path_factory):
    hole = "EQUALS\n ACTNUM 1 /\n ACTNUM 0 3 3 3 3 2 2 /\n/"
    return read_deck(write_deck(tmp_path_factory.mktemp("busy"), SHAPE, grid=hole, schedule=BUSY))


def written(deck, schedule):
    path = deck.path.with_name("PLAN.DATA")
    path.write_bytes(plan_files(deck, schedule)["PLAN.DATA"])
    return read_deck(path)


def state(well, day):
    """What rules the well on that day, as numbers."""
    begun = [setting for setting in well.settings if setting.day <= day]
    if not begun or not begun[-1].status:
        return []
    now = begun[-1]
    rates = (now.oil_rate, now.water_rate, now.liquid_rate, now.reservoir_rate)
    limits = [now.datum, now.bhp, now.efficiency, *(inf if r >= 1e20 else r for r in rates)]
    return [now.status, now.injector, *limits, *(x for c in sorted(now.connections) for x in c)]


@st.composite
def schedules(draw):
    start = draw(st.sampled_from([0, 10, 50, 95.25, 300]))
    step = draw(st.sampled_from([30, 29.2, 100 / 7]))
    days = [start + step * n for n in range(draw(st.integers(1, 12)) + 1)]
    bhp, rate = st.none() | st.floats(100, 300), st.none() | st.just(0) | st.floats(1, 500)

    def controls(first):
        later = draw(st.sets(st.sampled_from(days)))
        return [(d, draw(bhp), draw(rate)) for d in sorted({first, *later}) if d >= first]

    own = draw(st.sets(st.sampled_from(["I", "P1", "P2", "LATE"])))
    plan = [own_well(name, *controls(start), injector=name == "I") for name in sorted(own)]
    for name in sorted(draw(st.sets(st.sampled_from(["P3", "A_VERY_LONG_NAME", "1E2"])))):
        first = draw(st.tuples(st.integers(1, 3), st.integers(1, 3), st.integers(1, 2)))
        make = draw(st.sampled_from([(0.2, 0, 1), (0.15, 2, 0.4)]))
        bore = Bore(first, draw(st.sampled_from("ijk")), 2, *make)
        opens = start + draw(st.sampled_from([0, 7.5, step]))
        plan.append(new_well(name, bore, *controls(opens), injector=draw(st.booleans())))
    return Schedule(start, tuple(days[1:]), tuple(plan))


@given(schedule=schedules())
def test_reading_the_written_deck_back_gives_the_overlay(busy, schedule):
    grid = read_grid(busy)
    own = read_timeline(busy, grid)
    expected = overlay(own, schedule, grid)
    found = read_timeline(written(busy, schedule), grid)

    assert found.report_days[-1] == pytest.approx(schedule.report_days[-1])
    for day in (schedule.start_day, *schedule.report_days):
        assert min(abs(day - other) for other in (0, *found.report_days)) < 1e-6
    names = simulator_names(schedule, [well.name for well in own.wells])
    wells_found = {well.name: well for well in found.wells}
    for well in expected.wells:
        twin = wells_found.get(names[well.name], well._replace(settings=()))
        days = [day for day in (0, *found.report_days[:-1]) if abs(day - STOP_DAY) > 1e-3]
        for day in (day + 1e-3 for day in days):
            assert state(twin, day) == pytest.approx(state(well, day)), (well.name, day)


def test_a_control_a_hair_from_a_report_day_makes_no_sliver_of_a_step(busy):
    plan = monthly(
        2, new_well("N", (2, 2), (30.0004, 150, None)), new_well("M", (4, 2), (24.999, 150, None))
    )
    deck = written(busy, plan)
    assert read_wells(deck, read_grid(deck)).report_days == pytest.approx(
        (25, 25.05, 30, 30.05, 50, 60), abs=0.002
    )


def test_every_other_keyword_passes_through_known_or_not(tmp_path):
    (tmp_path / "more.inc").write_text("NOVELTY\n 'a b' 3*1.5 /\n")
    events = wells((5, 5, 1)) + "TSTEP\n 10 /\nWNOVELTY\n P 7 /\n/\nTSTEP\n 90 /"
    deck = read_deck(write_deck(tmp_path, grid="INCLUDE\n more.inc /", schedule=events))
    plan = written(deck, monthly(2, new_well("N", (2, 2), (0, 150, None))))
    assert plan.files == (plan.path,)
    left = (keyword.written() for keyword in plan.keywords)
    assert all(k.written() in left for k in deck.keywords if k.name not in ("WELLDIMS", "TSTEP"))


def test_a_binary_file_goes_along_with_the_deck(tmp_path):
    (tmp_path / "grids").mkdir()
    file, corners = tmp_path / "grids" / "My grid.egrid", corner_points((5, 5, 1)).split("/")[:2]
    resfo.write(file, [(f"{k.split()[0]:8}", np.array(k.split()[1:], float)) for k in corners])
    geometry = "GDFILE\n 'grids/My grid.egrid' U /"
    deck = read_deck(write_deck(tmp_path, geometry=geometry, schedule=""))
    files = plan_files(deck, monthly(1))
    assert files["INPUT1.EGRID"] == file.read_bytes()
    assert b"GDFILE\n 'INPUT1.EGRID' U /" in files["PLAN.DATA"]


def test_a_missing_binary_file_is_named_with_its_line(tmp_path):
    deck = read_deck(write_deck(tmp_path, geometry="GDFILE\n 'gone.EGRID' /"))
    with pytest.raises(InputError, match=r"TINY.DATA:\d+: GDFILE: cannot find the file 'gone"):
        plan_files(deck, monthly(1))


@given(st.sets(st.text(min_size=1, max_size=12) | st.sampled_from(["PRODUCER", "PRODUC_1", "P"])))
def test_any_names_become_distinct_short_and_plain(names):
    own = ["PRODUCER10", "WELL_1"]
    schedule = monthly(1, *(new_well(name, (1, 1)) for name in sorted(names - set(own))))
    aliases = list(simulator_names(schedule, own).values())
    assert len({alias[:8] for alias in aliases}) == len(aliases)
    for alias in aliases[2:]:
        assert len(alias) <= 8 and alias.isascii() and not set(alias) & set(" '\"/*?\n")
