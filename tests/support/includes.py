"""Puts PLAN.SCH into a deck as its header says, and runs Flow on decks as a user would."""

import os
import re
import subprocess
import sys

import numpy as np
import resfo

from wellwright.simulators.external import flow_package


def follow_header(folder, text):
    (folder / "PLAN.SCH").write_text(text)
    header = "\n".join(line[3:] for line in text.partition("\n\n")[0].splitlines())
    for step in re.findall(r"(?ms)^\d\. In (.*?)(?=^\d\. |^$)", header):
        given = [line[5:] for line in step.splitlines() if line.startswith("     ")]
        said = " ".join(step.split())
        name, number = re.match(r"(\S+), (?:after|at) line (\d+)", said).groups()
        lines, line = (folder / name).read_text().splitlines(), int(number)
        replaced = 1 if ", remove " in said else 2 if ", give " in said else 0
        first = line - 1 if replaced else line
        lines[first : first + replaced] = given
        (folder / name).write_text("\n".join(lines) + "\n")


def well_totals(flow, deck, days):
    """Each well's cumulative volumes on those days, by vector and well."""
    program = [sys.executable, flow_package.__file__] if flow == "opm-simulators" else [flow]
    command = [*program, deck.name, "--solver-max-time-step-in-days=5", "--enable-tuning=false"]
    environment = {**os.environ, "OMP_NUM_THREADS": "1"}
    subprocess.run(command, cwd=deck.parent, env=environment, check=True, capture_output=True)
    header = dict(resfo.read(deck.with_suffix(".SMSPEC")))
    vectors, wells = (np.char.strip(header[name]).astype(str) for name in ("KEYWORDS", "WGNAMES "))
    table = np.array([a for k, a in resfo.read(deck.with_suffix(".UNSMRY")) if "PARAMS" in k])
    assert table[-1, 0] == np.float32(days[-1])
    return {
        (vector, well): np.interp(days, table[:, 0], column)
        for vector, well, column in zip(vectors, wells, table.T, strict=True)
        if vector in ("WOPT", "WWPT", "WWIT")
    }
