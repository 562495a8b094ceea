"""Tiny cases, and ways to run the command line on them."""

import json
import subprocess
import sys
import time
from pathlib import Path
from typing import NamedTuple

from support.decks import write_deck

from wellwright.study.run import run_search
from wellwright.study.study import Machines, open_study

SHAPE = (7, 7, 1)
PATIENCE_SECONDS = 300  # the engine may have to compile first

WELLS = """
  - {name: I, bhp: {min: 210, max: 300}}
  - {name: NEW, type: producer, bhp: {min: 120, max: 190}}
"""
OPTIONAL_WELLS = """
  - {name: I, bhp: {min: 210, max: 300}}
  - {name: A, type: producer, optional: true, i: 1, j: 7, bhp: {min: 120, max: 190}}
  - {name: B, type: injector, optional: true, i: 7, j: 1, bhp: 240}
"""
LIMITS = "{field_water_injection_rate: {max: 150}, well_spacing: {min: 90}}"


class Ending(NamedTuple):
    status: int
    out: str
    err: str


def write_case(folder, *, wells=WELLS, constraints=LIMITS, maximize="npv", more="", **deck):
    write_deck(folder, SHAPE, **deck)
    case = Path(folder) / "tiny.yaml"
    case.write_text(
        f"""deck: TINY.DATA
periods: [90, 90]
economics:
  oil_price: 400
  water_production_cost: 30
  water_injection_cost: 20
  well_cost: 100000
wells: {wells}
constraints: {constraints}
maximize: {maximize}
{more}
""",
        encoding="utf-8",
    )
    return case


def optimize(case, out, *, method=None, budget=120, seed=None, **machines):
    """A run without its report, which takes longer to draw than a tiny run takes."""
    with open_study(case, Machines(**machines)) as study:
        return run_search(study, study.loaded.search_with(method, budget, seed), out)


def start(*arguments, **options):
    return subprocess.Popen(
        [sys.executable, "-m", "wellwright", *map(str, arguments)],
        stdout=subprocess.PIPE,
        text=True,
        **{"stderr": subprocess.PIPE, **options},
    )


def finish(process):
    try:
        out, err = process.communicate(timeout=PATIENCE_SECONDS)
    finally:
        process.kill()
    assert "Traceback" not in (err or "")
    return Ending(process.returncode, out, err)


def wait_until(condition, process):
    deadline = time.monotonic() + PATIENCE_SECONDS
    while not condition():
        assert process.poll() is None, process.communicate()
        assert time.monotonic() < deadline
        time.sleep(0.005)


def journal_size(out):
    journal = out / "journal.jsonl"
    return journal.stat().st_size if journal.exists() else 0


def evaluations(out):
    """The journal's whole lines that hold an evaluation."""
    lines = (out / "journal.jsonl").read_bytes().split(b"\n")[:-1]
    return [entry for entry in map(json.loads, lines) if "key" in entry]


def result(out):
    return json.loads((out / "result.json").read_text(encoding="utf-8"))


def outcome(out):
    """Everything in result.json that a seed decides."""
    return {key: value for key, value in result(out).items() if key != "seconds"}


def wrapped_flow(folder, flow, before):
    """A command that runs the shell lines `before`, with $n counting its calls, and then Flow."""
    script = Path(folder) / "simulator.sh"
    calls = Path(folder) / "calls"
    script.write_text(
        f'#!/bin/sh\necho >> "{calls}"\nn=$(wc -l < "{calls}")\n{before}\nexec "{flow}" "$@"\n'
    )
    script.chmod(0o755)
    return str(script)
