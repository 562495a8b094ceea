"""How the time and memory of resuming grow with the journal.

    python benchmarks/resume.py [--evaluations 300000]

It makes a real run on a small deck, cuts its journal to several lengths as a kill would, and
resumes each in a process of its own until the search asks for its first new simulation.
"""

import argparse
import resource
import subprocess
import sys
import tempfile
import time
from itertools import islice
from pathlib import Path

from wellwright.study.run import run_search
from wellwright.study.study import Machines, open_study

DECK = """RUNSPEC
DIMENS
 5 5 1 /
OIL
WATER
GRID
EQUALS
 DX 100 /
 DY 100 /
 DZ 10 /
 TOPS 2000 /
 PORO 0.2 /
 PERMX 50 /
 PERMY 50 /
 PERMZ 5 /
/
PROPS
PVCDO
 200 1.1 1e-4 2 0 /
PVTW
 200 1.01 4e-5 0.5 0 /
ROCK
 200 5e-5 /
DENSITY
 850 1020 1 /
SWOF
 0.2 0 1 0
 0.8 0.6 0 0 /
SOLUTION
EQUIL
 2000 200 3000 0 /
SCHEDULE
"""
CASE = """deck: SMALL.DATA
periods: [10, 10, 10, 10, 10]
economics: {oil_price: 400, water_production_cost: 30, water_injection_cost: 20, well_cost: 1e4}
wells:
  - {name: I, count: 2, type: injector, bhp: {min: 210, max: 300}}
  - {name: P, count: 3, type: producer, bhp: {min: 120, max: 190}}
constraints: {field_water_injection_rate: {max: 300}, field_liquid_rate: {max: 300}}
maximize: npv
search: {method: pso, swarm_size: 1000}
"""
SHARES = (0.01, 0.125, 0.25, 0.5, 1.0)


class Resumed(Exception):
    """The search has asked for a simulation that the journal does not have."""


def refuse(*_):
    raise Resumed


def run(folder, out, budget, resume_only=False):
    with open_study(folder / "case.yaml", Machines()) as study:
        if resume_only:
            study.workers.as_finished = refuse
        run_search(study, study.loaded.search_with(budget=budget), out, is_trial=True)


def measure(folder, out, budget):
    began = time.process_time()
    try:
        run(folder, out, budget, resume_only=True)
    except Resumed:
        peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
        print(time.process_time() - began, peak / (2**20 if sys.platform == "darwin" else 2**10))


def cut(whole, out, evaluations):
    out.mkdir()
    (out / "result.json").write_text("{}")  # with a result in place, a replay writes nothing
    with (whole / "journal.jsonl").open("rb") as lines, (out / "journal.jsonl").open("wb") as copy:
        copy.writelines(islice(lines, 2))
        copy.writelines(islice((line for line in lines if b'"key"' in line), evaluations))
    return (out / "journal.jsonl").stat().st_size / 2**20


def in_own_process(*arguments):
    command = [sys.executable, __file__, "--child", *map(str, arguments)]
    return subprocess.check_output(command, text=True)


def main(evaluations):
    budget = evaluations + 2000
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "SMALL.DATA").write_text(DECK)
        (folder / "case.yaml").write_text(CASE)
        in_own_process("run", folder, folder / "whole", budget)
        print("Evaluations  Journal MB  CPU s  Peak MB  Added µs each  Added bytes each")
        first = None
        for count in (round(share * evaluations) for share in SHARES):
            size = cut(folder / "whole", folder / str(count), count)
            answer = in_own_process("measure", folder, folder / str(count), budget)
            seconds, peak = map(float, answer.split())
            row = f"{count:11,}  {size:10.0f}  {seconds:5.1f}  {peak:7.0f}"
            if first:
                more = count - first[0]
                row += f"  {1e6 * (seconds - first[1]) / more:13.0f}"
                row += f"  {2**20 * (peak - first[2]) / more:16.0f}"
            first = first or (count, seconds, peak)
            print(row, flush=True)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--evaluations", type=int, default=300_000)
    parser.add_argument("--child", nargs=4, help=argparse.SUPPRESS)
    options = parser.parse_args()
    if options.child:
        task, folder, out, budget = options.child
        {"run": run, "measure": measure}[task](Path(folder), Path(out), int(budget))
    else:
        main(options.evaluations)
