import os
import signal
import subprocess
import sys

import pytest
from support.cases import write_case
from support.decks import write_deck
from support.engines import Echo, numbered, reasons
from support.plans import monthly
from support.simulators import all_end, eventually, hanging, program

import wellwright
from wellwright.deck import read_deck
from wellwright.errors import InputError, RunError
from wellwright.simulators.external.engine import FlowEngine
from wellwright.simulators.external.simulator import Simulator
from wellwright.workers.cores import usable_cores
from wellwright.workers.workers import Workers

two_cores = pytest.mark.skipif(usable_cores() < 2, reason="needs two cores")


@pytest.mark.parametrize("count", [1, 2])
def test_answers_come_in_order_from_full_chunks_on_any_number_of_workers(tmp_path, count):
    engines = [Echo(tmp_path, label, batch_size=16) for label in "ab"]
    with Workers(engines, count) as workers:
        answers = reasons(workers.simulate(iter(numbered(35)), True))
    assert answers == [[f"a{n}", f"b{n}"] for n in range(35)]
    assert sorted(engines[0].noted("calls")) == [3, 3, 16, 16, 16, 16]


def test_only_the_realizations_asked_for_are_simulated(tmp_path):
    workers = Workers([Echo(tmp_path, label) for label in "abc"])
    assert reasons(workers.simulate(numbered(1), True, realizations=[2, 0])) == [["c0", "a0"]]
    assert not list(workers.simulate([], True))


@two_cores
def test_a_slow_simulation_holds_back_none_of_the_others(tmp_path):
    with Workers([Echo(tmp_path, held=0)], 2) as workers:
        finished = workers.as_finished(numbered(20), True)
        assert [next(finished)[0] for _ in range(19)] == list(range(1, 20))
        (tmp_path / "go").touch()
        assert [position for position, _ in finished] == [0]


@two_cores
def test_the_realizations_of_one_plan_run_at_the_same_time(tmp_path):
    engine = Echo(tmp_path, held=0)

    def schedules():
        yield from numbered(1)
        assert eventually(lambda: len(engine.noted("holding")) == 2, 20)
        (tmp_path / "go").touch()

    assert len(list(Workers([engine, engine], 2).simulate(schedules(), True))) == 1


def test_a_machine_that_cannot_simulate_raises(tmp_path):
    engine = FlowEngine(read_deck(write_deck(tmp_path)), Simulator("no-such-flow"))
    with Workers([engine]) as workers, pytest.raises(RunError, match="not found"):
        list(workers.simulate([monthly(1)] * 50, True))


def test_a_plan_that_crashes_one_realization_fails_and_the_others_go_on(
    flow, tmp_path, monkeypatch
):
    text = "realizations: {decks: R*.DATA}\nwells: [{name: P, bhp: {min: 150, max: 180}}]"
    path = write_case(tmp_path, text, (5, 5, 1))
    write_deck(tmp_path, name="R1.DATA")
    write_deck(tmp_path, name="R2.DATA", runspec="TITLE\nFRAGILE")
    crash = (
        "text = deck.read_text()\nif 'FRAGILE' in text and ' 150 /' in text: sys.exit(1)\nflow()"
    )
    monkeypatch.setenv("WELLWRIGHT_FLOW", program(tmp_path, crash).command)
    f, _ = wellwright.load(path, engine="flow").evaluate([[150, 150], [160, 160]])
    assert f[0] == float("inf")
    assert f[1] < 0


INTERRUPTED = """
import signal, sys
from wellwright.deck import read_deck
from wellwright.simulators.external.engine import FlowEngine
from wellwright.deck.wells.schedule import Schedule
from wellwright.workers.workers import Workers

for number in signal.SIGINT, signal.SIGTERM:
    signal.signal(number, signal.default_int_handler)
try:
    with Workers([FlowEngine(read_deck(sys.argv[1]))]) as workers:
        for answers in workers.simulate([Schedule(0, (30,))] * 9, True):
            print(answers)
except KeyboardInterrupt:
    sys.exit(130)
"""


@pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals")
@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_an_interrupt_ends_every_simulator_and_reports_no_failure(tmp_path, number):
    settings = {"WELLWRIGHT_FLOW": program(tmp_path, "hang()").command, "TMPDIR": str(tmp_path)}
    command = [sys.executable, "-c", INTERRUPTED, write_deck(tmp_path)]
    options = {"env": os.environ | settings, "stdout": subprocess.PIPE, "start_new_session": True}
    with subprocess.Popen(command, **options) as study:
        assert eventually(lambda: hanging(tmp_path))
        os.killpg(study.pid, number)  # to the whole group, as a terminal sends it
        assert study.communicate(timeout=30)[0] == b""
    assert study.returncode == 130
    assert all_end(hanging(tmp_path))
    assert not list(tmp_path.glob("wellwright-*"))


@pytest.mark.skipif(not hasattr(os, "sched_setaffinity"), reason="needs processor affinity")
def test_there_are_no_more_workers_than_the_cores_that_the_process_may_use(tmp_path):
    allowed = os.sched_getaffinity(0)
    os.sched_setaffinity(0, {min(allowed)})
    try:
        assert Workers([Echo(tmp_path)]).count == Workers([Echo(tmp_path)], 64).count == 1
    finally:
        os.sched_setaffinity(0, allowed)


@pytest.mark.parametrize(
    ("groups", "files", "cores"),
    [
        ("0::/job/step", {"job/cpu.max": "350000 100000", "job/step/cpu.max": "max 100000"}, 3),
        ("0::/", {"cpu.max": "50000 100000"}, 1),
        ("0::/", {"cpu.max": "max 100000"}, 64),
        ("4:cpu:/x", {"cpu/cpu.cfs_quota_us": "400000", "cpu/cpu.cfs_period_us": "100000"}, 4),
        ("4:cpu:/x", {"cpu/x/cpu.cfs_quota_us": "-1", "cpu/x/cpu.cfs_period_us": "100000"}, 64),
    ],
)
def test_a_containers_quota_counts(tmp_path, monkeypatch, groups, files, cores):
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(64), raising=False)
    tree = {"proc/self/cgroup": groups} | {f"sys/fs/cgroup/{n}": t for n, t in files.items()}
    for name, text in tree.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text + "\n")
    assert usable_cores(tmp_path) == cores


def test_no_workers_is_an_input_error(tmp_path):
    with pytest.raises(InputError, match="1 or more"):
        Workers([Echo(tmp_path)], 0)
