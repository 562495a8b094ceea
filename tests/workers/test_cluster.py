"""On real Dask schedulers and worker processes, all bound to the loopback address."""

import json
import os
import shutil
import signal
import socket
import sys

import numpy as np
import psutil
import pytest
from support.decks import write_deck
from support.engines import Echo, Unloadable, numbered, reasons
from support.manual import commands_of
from support.plans import monthly, new_well
from support.simulators import all_end, eventually, hanging, program

from wellwright.deck import read_deck
from wellwright.errors import InputError, RunError
from wellwright.simulators.external.engine import FlowEngine
from wellwright.simulators.external.simulator import Simulator
from wellwright.workers.engines import choose_engines
from wellwright.workers.workers import Workers

dask = pytest.importorskip("dask")
distributed = pytest.importorskip("distributed")

LOOPBACK = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}


def local_cluster(workers):
    options = {"threads_per_worker": 1, "worker_dashboard_address": "127.0.0.1:0", **LOOPBACK}
    return distributed.LocalCluster(n_workers=workers, scheduler_port=0, **options)


@pytest.fixture(scope="module")
def address():
    with local_cluster(2) as cluster:
        yield cluster.scheduler_address


def test_the_model_goes_to_each_worker_once(address, tmp_path):
    engine = Echo(tmp_path)
    with Workers([engine], scheduler=address) as workers:
        assert workers.count == 2
        for _ in range(2):
            assert reasons(workers.simulate(numbered(20), True)) == [[str(n)] for n in range(20)]
    assert len(engine.noted("calls")) == 40
    assert len(engine.noted("unpickled")) == len(set(engine.noted("unpickled"))) == 2


def test_flow_on_a_cluster_needs_no_shared_disk_and_gives_the_same_volumes(
    each_flow, address, tmp_path
):
    deck = read_deck(write_deck(tmp_path / "model"))
    choice = choose_engines([deck], "flow", Simulator(each_flow), remote=True)
    (engine,) = choice.engines
    shutil.rmtree(tmp_path / "model")
    plan = monthly(2, new_well("N", (3, 3), (0, 180, None)))
    with Workers([engine], scheduler=address) as workers:
        ((remote,),) = workers.simulate([plan], True)
    assert (choice.expected_version, choice.version) == ("", engine.version())
    assert np.array_equal(remote.oil, engine.simulate([plan], True)[0].oil)


def test_an_interrupt_ends_the_simulators_on_the_workers(address, tmp_path):
    engine = FlowEngine(read_deck(write_deck(tmp_path)), program(tmp_path, "hang()"))

    def schedules():
        yield from [monthly(1)] * 5
        assert eventually(lambda: hanging(tmp_path))
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt), Workers([engine], scheduler=address) as workers:
        list(workers.simulate(schedules(), True))
    assert all_end(hanging(tmp_path))


def test_a_worker_that_cannot_load_the_model_is_an_error(address, tmp_path):
    with pytest.raises(RunError, match="No module named 'wellwright'"):
        Workers([Unloadable(tmp_path)], scheduler=address)


def test_a_lost_workers_simulation_is_sent_again(address, tmp_path):
    engine = Echo(tmp_path, held=5)

    def schedules():
        yield from numbered(12)
        (victim,) = eventually(lambda: engine.noted("holding"))
        psutil.Process(victim).kill()
        (tmp_path / "go").touch()

    with Workers([engine], scheduler=address) as workers:
        assert reasons(workers.simulate(schedules(), True)) == [[str(n)] for n in range(12)]
    assert len(set(engine.noted("holding"))) == 2


def test_a_cluster_with_no_worker_is_an_error_and_not_a_hang(tmp_path, monkeypatch):
    monkeypatch.setenv("WELLWRIGHT_WORKER_WAIT_MINUTES", "0.01")
    with (
        local_cluster(0) as cluster,
        Workers([Echo(tmp_path)], scheduler=cluster.scheduler_address) as workers,
        pytest.raises(RunError, match="has had no worker"),
    ):
        list(workers.simulate(numbered(3), True))


def test_a_lost_scheduler_is_an_error_and_not_a_hang(tmp_path):
    def schedules():
        yield from numbered(3)
        cluster.close()

    with (
        local_cluster(0) as cluster,
        Workers([Echo(tmp_path)], scheduler=cluster.scheduler_address) as workers,
        pytest.raises(RunError, match="was lost"),
    ):
        list(workers.simulate(schedules(), True))


def test_an_address_where_no_scheduler_answers_is_an_error(tmp_path):
    with socket.socket() as silent, dask.config.set({"distributed.comm.timeouts.connect": "1s"}):
        silent.bind(("127.0.0.1", 0))
        with pytest.raises(RunError, match="No Dask scheduler answers"):
            Workers([Echo(tmp_path)], scheduler=f"tcp://127.0.0.1:{silent.getsockname()[1]}")


def test_a_mistyped_queue_is_an_input_error(tmp_path):
    with pytest.raises(InputError, match="slurm, pbs, lsf"):
        Workers([Echo(tmp_path)], scheduler="slrum")


QUEUE_COMMANDS = {"slurm": ("sbatch", "scancel"), "pbs": ("qsub", "qdel"), "lsf": ("bsub", "bkill")}
START_JOB = """
quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
job = subprocess.Popen(["bash", sys.argv[1]], start_new_session=True, **quiet)
time.sleep(0.3)  # the script is deleted once we answer
with (here / "pids").open("a") as pids:
    print(job.pid, file=pids)
print("Submitted batch job", job.pid)
"""


@pytest.fixture
def configure(tmp_path):
    """Gives a function that writes a queue's part of Dask's configuration."""

    def write(queue, settings):
        file = tmp_path / "jobqueue.yaml"
        file.write_text(
            json.dumps({"jobqueue": {queue: {"scheduler-options": LOOPBACK} | settings}})
        )
        dask.config.refresh(paths=[str(file)])

    yield write
    dask.config.refresh()


@pytest.fixture
def stand_in(tmp_path, monkeypatch, configure):
    """Gives a function that installs a queue's commands. Jobs run on this machine."""
    if os.name != "posix":
        pytest.skip("job scripts need a POSIX shell")

    def install(name, body):
        head = "import os, subprocess, sys, time, pathlib\nhere = pathlib.Path(__file__).parent\n"
        (tmp_path / name).write_text(f"#!{sys.executable}\n{head}{body}")
        (tmp_path / name).chmod(0o755)

    monkeypatch.setenv("PATH", str(tmp_path), prepend=os.pathsep)
    monkeypatch.setenv("PYTHONPATH", os.pathsep.join(sys.path))

    def queue(name, submitting):
        submit, cancel = QUEUE_COMMANDS[name]
        install(submit, submitting)
        install(cancel, "try: os.killpg(int(sys.argv[1]), 9)\nexcept ProcessLookupError: pass")
        loopback = ["--host 127.0.0.1", "--dashboard-address 127.0.0.1:0"]
        job = {"cores": 2, "memory": "2GB", "worker-extra-args": loopback}
        configure(name, job | ({"use-stdin": False} if name == "lsf" else {}))

    return queue


@pytest.mark.parametrize("queue", QUEUE_COMMANDS)
def test_a_queue_is_asked_for_workers_and_gets_them_back(stand_in, tmp_path, queue):
    stand_in(queue, START_JOB)
    on_ctrl_c = signal.getsignal(signal.SIGINT)
    with Workers([Echo(tmp_path)], 3, queue) as workers:
        assert signal.getsignal(signal.SIGINT) is on_ctrl_c
        assert reasons(workers.simulate(numbered(4), True)) == [[str(n)] for n in range(4)]
    assert len(hanging(tmp_path)) == 2
    assert all_end(hanging(tmp_path))


def test_the_manuals_commands_succeed(current_flow, stand_in, address, command, tmp_path):
    stand_in("slurm", START_JOB)
    assert command("init", write_deck(tmp_path)).status == 0
    shown = [words[1:] for words in commands_of("docs/cluster.md") if words[0] == "wellwright"]
    small = {"tcp://HOST:8786": address, "256": "2"}
    for budget, arguments in enumerate(shown, 1):
        options = ("--budget", 2 * budget, "--engine", "flow")
        ending = command(*(small.get(word, word) for word in arguments), *options)
        assert ending.status == 0, ending.err
    assert len(hanging(tmp_path)) == 1


def test_a_job_that_ends_is_replaced(stand_in, tmp_path):
    stand_in("slurm", START_JOB)
    engine = Echo(tmp_path, held=1)

    def schedules():
        yield from numbered(3)
        assert eventually(lambda: engine.noted("holding"))
        os.killpg(hanging(tmp_path)[0], signal.SIGKILL)
        (tmp_path / "go").touch()

    with (
        dask.config.set({"distributed.deploy.lost-worker-timeout": "0.1s"}),
        Workers([engine], scheduler="slurm") as workers,
    ):
        assert reasons(workers.simulate(schedules(), True)) == [["0"], ["1"], ["2"]]
    assert len(hanging(tmp_path)) == 2


def test_a_job_that_the_queue_refuses_is_an_error_in_the_queues_words(stand_in, tmp_path):
    stand_in("slurm", "sys.exit('sbatch: error: invalid partition')")
    with pytest.raises(RunError, match="invalid partition"):
        Workers([Echo(tmp_path)], 2, "slurm")


@pytest.mark.parametrize("queue", QUEUE_COMMANDS)
def test_a_queue_that_is_not_configured_says_where_to_do_that(tmp_path, configure, queue):
    configure(queue, {})
    with pytest.raises(InputError, match=f"jobqueue.{queue} in"):
        Workers([Echo(tmp_path)], scheduler=queue)
