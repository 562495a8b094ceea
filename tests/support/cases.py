"""Small cases on the tiny decks of `support.decks`, whose cells are 50 m by 50 m by 5 m."""

from pathlib import Path
from textwrap import dedent

import numpy as np
import pytest
from support.decks import write_deck

from wellwright.case.loaded import load_case
from wellwright.errors import InputError
from wellwright.simulators.engine import Volumes

NO_WELLS = "TSTEP\n 30 /"
DEFAULTS = {"deck": "TINY.DATA", "periods": "[60, 60]", "economics": "{oil_price: 500}"}


def write_case(folder, text, shape=(10, 10, 1), **deck):
    """The required keys that the text lacks follow it, so that its lines keep their numbers."""
    write_deck(folder, shape, **deck)
    text = dedent(text).strip("\n") + "\n"
    text += "".join(f"{k}: {v}\n" for k, v in DEFAULTS.items() if f"\n{k}:" not in f"\n{text}")
    path = Path(folder) / "case.yaml"
    path.write_text(text, encoding="utf-8")
    return path


def problem_of(folder, text, shape=(10, 10, 1), **deck):
    """On a deck without wells, unless a schedule is given."""
    return load_case(write_case(folder, text, shape, **{"schedule": NO_WELLS} | deck)).problem


def faults_of(path):
    with pytest.raises(InputError) as raised:
        load_case(path)
    return raised.value.faults


def point_of(problem, **changes):
    """The start, with decisions changed by label: P1_i for P1.i, and P1_bhp_2 for P1.bhp[2]."""
    names = [label.replace(".", "_").replace("[", "_").rstrip("]") for label in problem.labels]
    point = problem.starts[0].copy()
    for name, value in changes.items():
        point[names.index(name)] = value
    return point


def volumes_of(days, **wells):
    """Each well is given as daily (oil, water, injected water): numbers, or one for each step."""
    lengths = np.diff(days, prepend=0.0)
    streams = [
        np.array([np.cumsum(lengths * rates[stream]) for rates in wells.values()]).T
        for stream in range(3)
    ]
    return Volumes(tuple(wells), *streams)


def actnum(shape, inactive):
    """The keyword, given a function of (i, j, k) that says which cells are inactive."""
    k, j, i = np.indices(shape[::-1]) + 1
    flags = " ".join(map(str, np.where(inactive(i, j, k), 0, 1).ravel()))
    return "ACTNUM\n" + "\n".join(flags[n : n + 80] for n in range(0, len(flags), 80)) + " /"
