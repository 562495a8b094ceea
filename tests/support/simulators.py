"""Real programs that stand where the simulator does, and misbehave on request."""

import sys
import time
from pathlib import Path

import psutil

from wellwright.simulators.external.simulator import Simulator

PROLOGUE = """\
import os, signal, subprocess, sys, time
from pathlib import Path
here = Path(__file__).parent
deck = Path(sys.argv[1])
def flow():
    return subprocess.call(["flow", *sys.argv[1:]])
def hang():
    sleep = [sys.executable, "-c", "import time; time.sleep(300)"]
    children = [subprocess.Popen(sleep, start_new_session=apart) for apart in (False, True)]
    with (here / "pids").open("a") as pids:
        print(os.getpid(), *(child.pid for child in children), file=pids)
    time.sleep(300)
"""


def program(folder, body, minutes=None):
    """`body` is Python that may use `here`, `deck`, `flow()` and `hang()`."""
    script = Path(folder) / "simulator.py"
    script.write_text(PROLOGUE + body)
    return Simulator(f'"{sys.executable}" -S "{script}"', minutes)


def hanging(folder):
    """The processes of every program in that folder that has called `hang()`."""
    pids = Path(folder) / "pids"
    return [int(pid) for pid in pids.read_text().split()] if pids.exists() else []


def is_alive(pid):
    try:
        return psutil.Process(pid).status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


def eventually(condition, seconds=60):
    deadline = time.monotonic() + seconds
    while not (found := condition()) and time.monotonic() < deadline:
        time.sleep(0.02)
    return found


def all_end(pids):
    assert pids
    return eventually(lambda: not any(map(is_alive, pids)), 20)
