"""Plans on the real Flow, old and current."""

import os
import pickle
import shutil
import subprocess

import numpy as np
import pytest
import resfo
from support.decks import deck_text, wells, write_deck
from support.plans import monthly, new_well, own_well

from wellwright.deck import read_deck, read_grid, read_wells
from wellwright.deck.wells.schedule import Bore, Schedule
from wellwright.simulators.engine import Volumes
from wellwright.simulators.external.engine import FlowEngine
from wellwright.simulators.external.plan_deck import plan_files

FLAT = (5, 5, 1)
on_the_program = pytest.mark.parametrize("each_flow", ["flow"], indirect=True)


@pytest.fixture(autouse=True)
def _on_each_flow(each_flow, monkeypatch):
    monkeypatch.setenv("WELLWRIGHT_FLOW", each_flow)


def simulate(path, schedule, snapshots=(), accurate=True):
    (volumes,) = FlowEngine(read_deck(path)).simulate([schedule], accurate, snapshots)
    assert isinstance(volumes, Volumes), volumes
    return volumes


def rates(volumes, well, *phases):
    """Daily averages over steps of 30 days."""
    total = sum(getattr(volumes, phase)[:, volumes.wells.index(well)] for phase in phases)
    return np.diff(total, prepend=0) / 30


def run_by_hand(path, *options):
    """Each summary vector's sum over wells, by day, from Flow run as a user would."""
    environment = {**os.environ, "OMP_NUM_THREADS": "1"}
    command = ["flow", path.name, *options]
    subprocess.run(command, cwd=path.parent, env=environment, check=True, capture_output=True)
    vectors = np.char.strip(dict(resfo.read(path.with_suffix(".SMSPEC")))["KEYWORDS"]).astype(str)
    table = np.array([a for k, a in resfo.read(path.with_suffix(".UNSMRY")) if "PARAMS" in k])
    return lambda vector, days: np.interp(days, table[:, 0], table[:, vectors == vector].sum(1))


def test_a_zero_rate_or_a_reversing_pressure_stops_a_well_for_that_period_only(tmp_path):
    plan = monthly(
        4,
        new_well("REVERSED", (2, 4), (0, 180, None), (30, 400, None), (90, 180, None)),
        new_well("IDLE", (4, 2), (0, 150, 0), (30, 150, 20), (60, 150, 0), (90, 150, 20)),
        new_well("LOW", (3, 1), (0, 100, None), (60, 240, None), injector=True),
        own_well("I", (0, None, 50), (60, None, 0), (90, None, 20), injector=True),
    )
    volumes = simulate(write_deck(tmp_path), plan)
    assert list(rates(volumes, "REVERSED", "oil") > 0) == [True, False, False, True]
    assert rates(volumes, "IDLE", "oil", "water") == pytest.approx([0, 20, 0, 20], abs=0.01)
    assert list(rates(volumes, "LOW", "injected_water") > 0) == [False, False, True, True]
    assert rates(volumes, "I", "injected_water") == pytest.approx([50, 50, 0, 20], abs=0.01)


def test_a_well_that_the_reservoir_reverses_flows_again_when_it_can(tmp_path):
    injector = own_well("I", (0, None, 0), (60, None, 300), injector=True)
    volumes = simulate(
        write_deck(tmp_path), monthly(4, injector, new_well("N", (2, 1), (0, 185, None)))
    )
    assert list(rates(volumes, "N", "oil")[1:] > 0) == [False, True, True]


def test_a_well_that_opens_against_the_reservoirs_pressure_makes_no_oil_for_the_others(tmp_path):
    deck = write_deck(tmp_path)
    idle = own_well("I", (0, None, 0), injector=True)
    reversed_well = new_well("N", (3, 3), (45, 200, None))
    alone, beside = (simulate(deck, monthly(3, idle, *more)) for more in ([], [reversed_well]))
    assert beside.oil[-1].sum() == pytest.approx(alone.oil[-1].sum(), rel=0.1)


def test_a_rate_limit_far_out_of_reach_changes_nothing(tmp_path):
    deck = write_deck(tmp_path)
    wells = (new_well("N", (3, 3), (20, 240, rate), injector=True) for rate in (None, 1e7))
    free, limited = (simulate(deck, monthly(3, well)) for well in wells)
    assert limited.injected_water == pytest.approx(free.injected_water, rel=1e-3)


def test_the_cheap_mode_shuts_a_well_at_its_water_cut_as_promptly_as_the_accurate(tmp_path):
    deck, plan = write_deck(tmp_path, (3, 2, 1)), monthly(6, own_well("P", water_cut=0.2))
    assert np.array_equal(simulate(deck, plan, accurate=False).water, simulate(deck, plan).water)


def test_a_late_well_has_no_flow_before_its_day(tmp_path):
    volumes = simulate(write_deck(tmp_path), monthly(3, new_well("N", (3, 3), (45, 100, 10))))
    assert volumes.oil[0, 2] == volumes.water[0, 2] == 0
    assert rates(volumes, "N", "oil", "water") == pytest.approx([0, 5, 10], rel=1e-3)


@pytest.mark.parametrize(
    "make",
    [lambda *c, **o: new_well("N", (2, 1), *c, **o), lambda *c, **o: own_well("P", *c, **o)],
    ids=["new", "the deck's"],
)
def test_a_well_shut_by_its_water_cut_stays_shut_in_later_periods(tmp_path, make):
    well = make((0, 150, None), (300, 120, None), (330, 100, 900), water_cut=0.2)
    deck = write_deck(tmp_path, (3, 2, 1))
    liquid = rates(simulate(deck, monthly(12, well)), well.name, "oil", "water")
    assert liquid[0] > 0
    assert not liquid[9:].any()


def test_a_new_target_does_not_reopen_a_well_that_the_decks_own_limit_shut(tmp_path):
    events = wells((3, 2, 1)) + "WECON\n P 1 1* 0.2 2* WELL /\n/\n"
    well = own_well("P", (0, 150, None), (300, 120, None))
    volumes = simulate(write_deck(tmp_path, (3, 2, 1), schedule=events), monthly(12, well))
    assert volumes.oil[0, 1] > 0
    assert not rates(volumes, "P", "oil", "water")[9:].any()


def test_long_odd_and_many_names_still_give_a_deck_that_runs(tmp_path):
    events = wells(FLAT).replace(" P ", " PRODUCER2 ") + (
        "WELSPECS\n PRODUCER10 G 5 1 1* OIL /\n/\nCOMPDAT\n PRODUCER10 2* 1 1 OPEN 2* 0.2 /\n/\n"
        "WCONPROD\n PRODUCER10 OPEN LRAT 3* 0.5 /\n PRODUCER2 OPEN LRAT 3* 0.25 /\n/\n"
    )
    path = tmp_path / "FULL.DATA"
    path.write_text(deck_text(schedule=events).replace("10 50 5 10", "3 1 1 3"))
    names = ["PRODUCER", "PRODUCER_NORTH", "PRODUCER_SOUTH", "it's /<b>\n=*", "Åsgard", "12", "END"]
    new = [new_well(name, (n % 5 + 1, n // 5 + 2), (0, 100, n + 1)) for n, name in enumerate(names)]
    volumes = simulate(path, monthly(1, *new))
    assert volumes.wells == ("I", "PRODUCER2", "PRODUCER10", *names)
    liquid = (volumes.oil + volumes.water)[0] / 30
    assert liquid == pytest.approx([0, 0.25, 0.5, 1, 2, 3, 4, 5, 6, 7], rel=1e-3)


@pytest.mark.parametrize("form", ["", "FMTOUT", "UNIFOUT\nFMTOUT"])
def test_split_and_formatted_output_is_read_with_no_summary_section_asked_for(tmp_path, form):
    hole = "ACTNUM\n 12*1 0 12*1 /\nMULTPV\n 7*1 1e-6 17*1 /\nMINPV\n 1 /"
    plain = write_deck(tmp_path, grid=hole)
    other = tmp_path / "OTHER.DATA"
    text = plain.read_text().replace("UNIFOUT", form)
    other.write_text(text.replace("SUMMARY\nFOPT\nFWPT\nFWIT\n", ""))
    expected, found = (simulate(path, monthly(3), [0, 60]) for path in (plain, other))
    assert found.oil == pytest.approx(expected.oil, rel=1e-6)
    np.testing.assert_allclose(found.oil_saturation, expected.oil_saturation, rtol=1e-6)
    assert list(np.flatnonzero(np.isnan(found.oil_saturation[0]))) == [7, 12]


def test_snapshots_show_the_water_that_was_injected(tmp_path):
    volumes = simulate(write_deck(tmp_path), monthly(4, start=45), [45, 75, 165])
    gained = 2500 * (volumes.oil_saturation[0] - volumes.oil_saturation[1:]).sum(axis=1) / 1.01
    kept = (volumes.injected_water - volumes.water).sum(axis=1)[[0, 3]]
    assert gained == pytest.approx(kept, rel=0.01)


def test_history_wells_take_the_plans_rates_in_field_units(tmp_path):
    events = wells(FLAT) + (
        "WCONHIST\n P OPEN RESV 3 0 /\n/\nWCONINJH\n I WATER OPEN 4 /\n/\nTSTEP\n 100 /"
    )
    props = "PVCDO\n 200 1.1 1e-5 2 0 /\nPVTW\n 200 1 3e-6 0.5 0 /\nDENSITY\n 53 63 0.06 /\n"
    deck = write_deck(
        tmp_path, units="FIELD", schedule=events, props=props + "SWOF\n 0 0 1 0 1 1 0 0 /"
    )
    plan = own_well("P", (40, 50, 2)), own_well("I", (40, None, 2), (70, None, 4), injector=True)
    volumes = simulate(deck, monthly(3, *plan, start=40))
    assert rates(volumes, "P", "oil", "water") == pytest.approx([2, 2, 2], rel=1e-3)
    assert rates(volumes, "I", "injected_water") == pytest.approx([2, 4, 4], rel=1e-3)


def test_a_deck_as_people_save_it_runs_like_the_clean_one(tmp_path):
    clean = write_deck(tmp_path, schedule=wells(FLAT) + "DATES\n 1 JUL 2030 /\n/")
    folder = tmp_path / "Mon modèle"
    (folder / "Inc").mkdir(parents=True)
    (folder / "Inc" / "Poro.inc").write_text("  poro\n\t25*2.0D-1 /", encoding="utf-16")
    text = clean.read_text().replace("PORO\n 25*0.2 /", "include\n 'inc\\PORO.INC' /")
    text = (
        text.replace("JUL", "JLY").replace("WCONPROD", "  wconprod").replace("OPEN BHP", "open bhp")
    )
    (folder / "odd.data").write_text(text, encoding="utf-8-sig", newline="\r\n")
    expected, found = (simulate(path, monthly(7)) for path in (clean, folder / "odd.data"))
    assert np.array_equal(found.oil, expected.oil)


def test_cell_sizes_set_through_equals_run_although_flow_itself_refuses_them(tmp_path):
    sizes = "EQUALS\n DX 50 /\n DY 50 /\n DZ 5 /\n TOPS 2000 /\n/"
    decks = write_deck(tmp_path), write_deck(tmp_path, name="EQUALS.DATA", geometry=sizes)
    expected, found = (simulate(path, monthly(1)) for path in decks)
    assert np.array_equal(found.oil, expected.oil)


@on_the_program
def test_an_engine_needs_none_of_the_decks_files_once_it_is_sent(tmp_path):
    source = write_deck(tmp_path / "model")
    expected = run_by_hand(source, "--solver-max-time-step-in-days=5")("FOPT", [30, 60])
    path = write_deck(tmp_path / "model", name="GD.DATA", geometry="GDFILE\n 'TINY.EGRID' /")
    sent = pickle.dumps(FlowEngine(read_deck(path)))
    shutil.rmtree(tmp_path / "model")
    (volumes,) = pickle.loads(sent).simulate([monthly(2)], True)
    assert volumes.oil.sum(axis=1) == pytest.approx(expected, rel=1e-4)


@on_the_program
def test_a_plan_goes_on_from_a_restart_file(tmp_path):
    events = "RPTRST\n BASIC=2 /\n" + wells(FLAT) + "TSTEP\n 6*30 /"
    base = write_deck(tmp_path, schedule=events)
    run_by_hand(base, "--solver-max-time-step-in-days=5")
    restarted = write_deck(
        tmp_path,
        name="LATER.DATA",
        runspec="UNIFIN",
        solution="RESTART\n TINY 2 /",
        schedule="SKIPREST\n" + events,
    )
    plan = monthly(3, new_well("N", (3, 3), (60, 180, None)), start=60)
    expected, found = (simulate(path, plan, [60, 150]) for path in (base, restarted))
    assert found.oil == pytest.approx(expected.oil, rel=0.01)
    assert found.oil_saturation == pytest.approx(expected.oil_saturation, abs=0.005)
    (too_early,) = FlowEngine(read_deck(restarted)).simulate([monthly(4)], True)
    assert "start_day lies before" in too_early.reason


@on_the_program
def test_the_plans_deck_runs_as_it_is_in_any_folder(tmp_path):
    path = write_deck(tmp_path, (5, 5, 2))
    well = new_well(
        "HORIZONTAL", Bore((2, 3, 2), "i", 3, 0.2), (0, 180, None), (30, 175, None), water_cut=0.9
    )
    plan = monthly(3, well)
    (tmp_path / "moved").mkdir()
    for name, content in plan_files(read_deck(path), plan).items():
        (tmp_path / "moved" / name).write_bytes(content)
    totals = run_by_hand(tmp_path / "moved" / "PLAN.DATA", "--solver-max-time-step-in-days=5")
    volumes = simulate(path, plan)
    assert totals("FOPT", plan.report_days) == pytest.approx(volumes.oil.sum(axis=1), rel=1e-5)
    assert totals("FWIT", [90]) == pytest.approx(volumes.injected_water[-1].sum(), rel=1e-5)


@on_the_program
def test_spe1_as_written_matches_the_untouched_deck_and_its_gas_injector_takes_a_rate(
    shared, tmp_path
):
    path = shutil.copy(shared / "models/spe1/SPE1CASE1.DATA", tmp_path / "SPE1.DATA")
    deck = read_deck(path)
    days = read_wells(deck, read_grid(deck)).report_days
    untouched = run_by_hand(path)
    volumes = simulate(path, Schedule(0, days), accurate=False)
    for vector, found in (
        ("WOPT", volumes.oil),
        ("WGPT", volumes.gas),
        ("WGIT", volumes.injected_gas),
    ):
        assert found.sum(axis=1) == pytest.approx(untouched(vector, days), rel=1e-6)

    volumes = simulate(path, monthly(2, own_well("INJ", (0, None, 4e4), injector=True)))
    assert rates(volumes, "INJ", "injected_gas") == pytest.approx([4e4, 4e4], rel=1e-4)


@on_the_program
def test_the_history_of_a_plan_on_spe9_matches_the_untouched_deck(shared, tmp_path):
    folder = shutil.copytree(
        shared / "models/spe9", tmp_path / "spe9", copy_function=shutil.copyfile
    )
    folder.chmod(0o755)
    path = folder / "SPE9_CP.DATA"
    infill = new_well("INFILL", Bore((6, 7, 2), "k", 3, 0.5), (300, 1500, None))
    files = plan_files(read_deck(path), monthly(1, infill, start=300))
    (tmp_path / "PLAN.DATA").write_bytes(files["PLAN.DATA"])
    path.write_text(path.read_text().replace("54*10 /", "1 /"))  # its last 540 days only cost time
    untouched, planned = run_by_hand(path), run_by_hand(tmp_path / "PLAN.DATA")
    history = range(10, 301, 10)
    for vector in ("WOPT", "WWPT", "WGPT", "WWIR"):
        assert planned(vector, history) == pytest.approx(untouched(vector, history), rel=1e-6)
    assert planned("FOPT", 330) > untouched("WOPT", 330) * 1.001


@on_the_program
def test_the_plans_deck_runs_although_the_field_has_no_well_at_first(tmp_path):
    path = write_deck(tmp_path, (12, 12, 1), runspec="NOSIM", schedule="")
    plan = monthly(5, new_well("LATE", (7, 7), (90, 160, 10)))
    (tmp_path / "PLAN.DATA").write_bytes(plan_files(read_deck(path), plan)["PLAN.DATA"])
    totals = run_by_hand(tmp_path / "PLAN.DATA", "--solver-max-time-step-in-days=5")
    assert totals("WOPT", [90, 150]) == pytest.approx([0, 600], rel=1e-3, abs=1e-4)


def test_a_reservoir_that_lies_at_rest_is_no_failure(tmp_path):
    plan = monthly(5, new_well("P", (3, 3), (0, 260, 10), (120, 150, 10)))
    volumes = simulate(write_deck(tmp_path, (7, 7, 2), schedule=""), plan)
    assert rates(volumes, "P", "oil") == pytest.approx([0, 0, 0, 0, 10], abs=0.02)
