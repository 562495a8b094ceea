"""What Flow makes of a deck before its first step: pore volumes, connections and initial state."""

import os
import subprocess
import sys
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import resfo

from wellwright.deck import read_deck
from wellwright.simulators.external import flow_package
from wellwright.simulators.external.inert_gas import inert_gas

SHORT_STEPS = ("--solver-max-time-step-in-days=5", "--enable-tuning=false")


class Setup(NamedTuple):
    init: dict  # the arrays of the INIT file
    transmissibility: dict  # by pair of cells, counted over the whole grid
    restarts: list  # the arrays of each report step that the deck asks for, from day 0
    summary: dict  # by (vector, well, cell from 1), a value for each report step


def run_flow(deck, simulate=False, options=()):
    """On the `flow` program. Its files stay in the folder `flow`, beside the deck."""
    return _run(["flow"], deck, deck.parent / "flow", simulate, options)


def run_current_flow(deck, simulate=False, options=()):
    """On opm-simulators. Its files stay in the folder `current-flow`, beside the deck.

    The deck runs as it stands, except that one of oil and water gets an inert gas.
    """
    out, read = deck.parent / "current-flow", read_deck(deck)
    if texts := inert_gas(read):
        deck = deck.with_suffix(".GAS")
        deck.write_text("".join(texts.get(k, k.written()) for k in read.keywords))
    return _run([sys.executable, "-P", flow_package.__file__], deck, out, simulate, options)


def _run(program, deck, out, simulate, options):
    command = [*program, str(deck), f"--output-dir={out}", "--threads-per-process=1", *options]
    command += [] if simulate else ["--enable-dry-run=true"]
    environment = os.environ | {"OMP_NUM_THREADS": "1", "OMPI_MCA_ess_singleton_isolated": "1"}
    environment |= {"OMPI_MCA_pml": "ob1", "OMPI_MCA_btl": "self"}  # MPI then starts at once
    done = subprocess.run(command, capture_output=True, text=True, env=environment, timeout=300)
    assert done.returncode == 0, done.stdout[-1500:] + done.stderr[-1500:]
    base = out / deck.stem.upper()
    init, egrid = (dict(_arrays(base, suffix)) for suffix in (".INIT", ".EGRID"))
    restarts = []
    for name, values in _arrays(base, ".UNRST"):
        if name == "SEQNUM":
            restarts.append({})
        restarts[-1][name] = values
    return Setup(init, _transmissibility(init, egrid), restarts, _summary(base) if simulate else {})


def _arrays(base, suffix):
    path = base.with_suffix(suffix)
    return [(name.strip(), values) for name, values in resfo.read(path)] if path.exists() else []


def _transmissibility(init, egrid):
    nx, ny = (int(n) for n in egrid["GRIDHEAD"][1:3])
    active = np.flatnonzero(init["PORV"] > 0)
    # TRANZ leads to the next active cell of the column, however far down
    by_column = sorted(active, key=lambda cell: cell % (nx * ny))
    below = dict(pairwise(by_column))
    found = [
        (cell, other, init[name][place])
        for place, cell in enumerate(active)
        for name, other in (("TRANX", cell + 1), ("TRANY", cell + nx), ("TRANZ", below.get(cell)))
    ]
    if "NNC1" in egrid:
        found += zip(egrid["NNC1"] - 1, egrid["NNC2"] - 1, init["TRANNNC"], strict=True)
    pairs = {}
    for one, other, value in found:
        if value > 0:
            pair = tuple(sorted((int(one), int(other))))
            pairs[pair] = pairs.get(pair, 0.0) + float(value)
    return pairs


def _summary(base):
    spec, rows, last = dict(_arrays(base, ".SMSPEC")), [], None
    for name, values in _arrays(base, ".UNSMRY"):
        if name == "SEQHDR" and last is not None:
            rows.append(last)
        last = values if name == "PARAMS" else last
    keys = zip(spec["KEYWORDS"], spec["WGNAMES"], spec["NUMS"], strict=True)
    return {
        (vector.decode().strip(), well.decode().strip(), max(int(cell), 0)): column
        for (vector, well, cell), column in zip(keys, np.array([*rows, last]).T, strict=True)
    }
