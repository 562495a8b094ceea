import pytest
from support.cases import write_case
from support.decks import wells
from support.simulators import program

import wellwright
from wellwright.case.loaded import load_case
from wellwright.simulators.builtin.engine import BuiltinEngine
from wellwright.study.check.rehearsal import rehearse, simulations_in
from wellwright.workers.engines import choose_engines
from wellwright.workers.workers import Workers

CASE = """
wells:
  - {name: P, bhp: {min: 150, max: 180}}
  - {name: I, bhp: {min: 210, max: 240}}
"""
CUTBACK = wells((10, 10, 1)) + "WCUTBACK\n P 0.1 3* 0.5 LIQ /\n/\nTSTEP\n 30 /"


def test_check_fails_on_a_deck_that_is_refused_however_large(each_flow, command, tmp_path):
    case = write_case(tmp_path, CASE + "periods: [9000]", (100, 100, 2), runspec="NOSUCHKW")
    ending = command("check", case, "--simulator-command", each_flow)
    assert (ending.status, ending.out) == (2, "")
    assert "refuses the deck. NOSUCHKW" in ending.err


def test_check_shows_what_the_simulator_passes_over(flow, command, tmp_path):
    case = write_case(tmp_path, CASE, schedule=CUTBACK)
    ending = command("check", case, "--simulator-command", flow)
    assert ending.status == 0
    assert "A dry run on the deck passed." in ending.out
    assert "warns: WCUTBACK: keyword not supported" in ending.out


def test_check_fails_if_only_the_dry_run_passes(command, tmp_path):
    dry_only = program(tmp_path, "sys.exit(0 if 'dry-run' in sys.argv[-1] else 'Error: diverged')")
    options = ("--engine", "flow", "--simulator-command", dry_only.command)
    ending = command("check", write_case(tmp_path, CASE), *options)
    assert ending.status == 1
    assert "diverged" in ending.err


@pytest.mark.parametrize("search", ["{budget: 12}", "{budget: 200}"])
def test_the_rehearsal_foretells_the_calls_of_a_run(tmp_path, monkeypatch, search):
    path = write_case(tmp_path, f"{CASE}periods: [30, 30, 30, 30, 30, 30]\nsearch: {search}")
    loaded = load_case(path)
    with Workers(choose_engines(loaded.decks).engines) as workers:
        rehearsal = rehearse(loaded, workers)
    calls, simulate = [], BuiltinEngine.simulate

    def counted(engine, schedules, *arguments):
        calls.append(len(schedules))
        return simulate(engine, schedules, *arguments)

    monkeypatch.setattr(BuiltinEngine, "simulate", counted)
    result = wellwright.run(path, out=tmp_path / "run")
    batches = rehearsal.search + rehearsal.report
    expected = sum(batch.repeats * -(-batch.simulations // 16) for batch in batches)
    assert 0.5 < len(calls) / expected < 2
    assert simulations_in(rehearsal.search) == pytest.approx(result.simulations, rel=0.1)
