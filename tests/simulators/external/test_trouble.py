"""Simulators that crash, hang, lie or are missing."""

import json
import os
import signal
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor

import psutil
import pytest
from support.decks import write_deck
from support.plans import monthly
from support.simulators import all_end, eventually, hanging, program

from wellwright.deck import read_deck
from wellwright.errors import InputError, RunError
from wellwright.simulators.engine import Failure, Volumes
from wellwright.simulators.external.engine import EclipseEngine, FlowEngine
from wellwright.simulators.external.simulator import Simulator

posix = pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals")


@pytest.fixture
def deck(tmp_path):
    return read_deck(write_deck(tmp_path / "model"))


@pytest.fixture
def answer(deck, tmp_path):
    def simulate(body, minutes=None, engine=FlowEngine):
        return engine(deck, program(tmp_path, body, minutes)).simulate([monthly(3)], True)[0]

    return simulate


def test_a_crash_is_a_failure_with_its_log(answer):
    failure = answer("print('step 1'); sys.exit('Error: no licence')")
    assert failure.reason == "OPM Flow failed: there is no summary (Error: no licence)"
    assert "step 1" in failure.log


def test_a_summary_that_stops_short_fails_whatever_the_exit_status(flow, answer):
    cut = "deck.write_text(deck.read_text().rpartition('TSTEP')[0]); sys.exit(flow())"
    assert "stops short" in answer(cut).reason


def test_a_summary_cut_in_the_middle_of_a_write_fails(flow, answer):
    cut = "flow(); file = deck.with_suffix('.UNSMRY'); file.write_bytes(file.read_bytes()[:-9])"
    assert isinstance(answer(cut), Failure)


def test_a_complete_summary_counts_whatever_the_exit_status(flow, answer):
    assert isinstance(answer("flow(); sys.exit(1)"), Volumes)


def test_output_of_an_earlier_simulation_is_never_read(flow, deck, answer, tmp_path, monkeypatch):
    (tmp_path / "scratch").mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "scratch"))
    monkeypatch.chdir(deck.path.parent)
    leave = "flow(); import shutil; shutil.copytree('.', here / 'model', dirs_exist_ok=True)"
    assert isinstance(answer(leave), Volumes)
    assert (deck.path.parent / "PLAN.UNSMRY").exists()
    assert "no summary" in answer("pass").reason
    assert not list((tmp_path / "scratch").iterdir())


def test_a_hang_is_ended_with_its_children_at_the_time_limit(answer, tmp_path):
    assert answer("hang()", minutes=0.05).reason == "OPM Flow passed the time limit of 0.05 min"
    assert all_end(hanging(tmp_path))


@posix
def test_children_that_start_while_a_simulator_is_being_ended_end_too(answer, tmp_path):
    launcher = (
        "while True:\n"
        "    child = subprocess.Popen(['sleep', '30'], start_new_session=True)\n"
        "    with (here / 'pids').open('a') as pids: print(child.pid, file=pids)\n"
        "    time.sleep(0.002)"
    )
    assert "time limit" in answer(launcher, minutes=0.015).reason
    assert all_end(hanging(tmp_path))


@posix
def test_a_signal_from_the_queue_is_not_held_against_the_plan(flow, answer):
    once = "if not (here / 'hit').exists(): (here / 'hit').touch(); signal.raise_signal(15)\nflow()"
    assert isinstance(answer(once), Volumes)


@posix
def test_a_simulator_does_not_run_on_after_we_are_killed_outright(each_flow, tmp_path):
    script = (
        "import sys; from wellwright.deck import read_deck\n"
        "from wellwright.simulators.external.engine import FlowEngine\n"
        "from wellwright.deck.wells.schedule import Schedule\n"
        "FlowEngine(read_deck(sys.argv[1])).simulate([Schedule(0, (1e4,))], True)"
    )
    command = [sys.executable, "-c", script, write_deck(tmp_path, (30, 30, 1))]
    environment = {**os.environ, "TMPDIR": str(tmp_path), "WELLWRIGHT_FLOW": each_flow}
    with subprocess.Popen(command, env=environment) as parent:
        assert eventually(lambda: list(tmp_path.glob("wellwright-*/PLAN.PRT")))
        children = psutil.Process(parent.pid).children()
        parent.send_signal(signal.SIGKILL)
    assert all_end([child.pid for child in children])
    assert not list(tmp_path.glob("wellwright-*"))


def test_a_missing_simulator_is_the_machines_fault_and_not_the_plans(deck):
    with pytest.raises(RunError, match=r"`no-such-flow` was not found.*WELLWRIGHT_FLOW"):
        FlowEngine(deck, Simulator("no-such-flow")).simulate([monthly(1)], True)


def test_flow_runs_on_one_thread_and_listens_nowhere(flow, tmp_path, monkeypatch):
    monkeypatch.setenv("OMP_NUM_THREADS", "2")
    show = "flow(); print(open('PLAN.PRT').read(3000)); os.remove('PLAN.SMSPEC')"
    engine = FlowEngine(read_deck(write_deck(tmp_path, (20, 20, 1))), program(tmp_path, show))
    before, seen, listening = set(psutil.Process().children(recursive=True)), set(), []
    with ThreadPoolExecutor(1) as thread:
        running = thread.submit(engine.simulate, [monthly(3)], True)

        def look():
            for child in set(psutil.Process().children(recursive=True)) - before:
                try:
                    seen.add(child.name())
                    listening.extend(c for c in child.net_connections() if c.status == "LISTEN")
                except psutil.Error:
                    pass  # it has just ended
            return running.done()

        eventually(look)
    assert "with 1 OMP threads" in running.result()[0].log
    assert "flow" in seen
    assert not listening


def test_eclipse_is_started_through_eclrun_and_its_output_is_read(flow, deck, answer, tmp_path):
    assert EclipseEngine(deck).command(True) == ["eclrun", "eclipse", "PLAN.DATA"]
    record = "import json; (here / 'words').write_text(json.dumps(sys.argv[1:])); flow()"
    assert isinstance(answer(record, engine=EclipseEngine), Volumes)
    assert json.loads((tmp_path / "words").read_text()) == ["PLAN.DATA"]


def test_the_command_comes_from_the_flag_then_the_environment_and_meets_no_shell(deck, monkeypatch):
    monkeypatch.setenv("WELLWRIGHT_FLOW", "run 'a b' $HOME;ls #1 --threads-per-process=4")
    assert FlowEngine(deck).command(False) == [
        *("run", "a b", "$HOME;ls", "#1", "--threads-per-process=4", "PLAN.DATA")
    ]
    assert FlowEngine(deck, Simulator("mine")).command(True) == [
        *("mine", "PLAN.DATA", "--threads-per-process=1", "--solver-max-time-step-in-days=5")
    ]


@pytest.mark.parametrize(
    ("simulator", "variable", "message"),
    [
        (Simulator("flow 'open"), "", "open quote"),
        (Simulator(minutes=0), "", "--simulation-minutes is 0"),
        (Simulator(), "soon", "WELLWRIGHT_SIMULATION_MINUTES is soon"),
    ],
)
def test_a_bad_option_is_an_input_error(deck, monkeypatch, simulator, variable, message):
    monkeypatch.setenv("WELLWRIGHT_SIMULATION_MINUTES", variable)
    with pytest.raises(InputError, match=message):
        FlowEngine(deck, simulator)
