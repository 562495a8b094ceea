"""Tiny cases with several realizations."""

from pathlib import Path

import numpy as np
from support.decks import array
from support.runs import SHAPE, write_case

RATES = "[{name: I, rate: {min: 0, max: 400}, bhp: 400}, {name: P, bhp: {min: 120, max: 190}}]"


def write_ensemble(folder, count=4, keys="", **case):
    """Realizations R0, R1, ... of uneven permeability. `keys` go under `realizations`."""
    Path(folder).mkdir(parents=True, exist_ok=True)
    for number in range(count):
        rng = np.random.default_rng(number)
        rock = 200 * np.exp(rng.normal(0, 0.4) + rng.normal(0, 0.6, np.prod(SHAPE)))
        (Path(folder) / f"R{number}.INC").write_text(array("PERMX", rock) + array("PERMY", rock))
    more = f"realizations: {{replace: R0.INC, with: R*.INC, {keys}}}\n" + case.pop("more", "")
    case = {"wells": RATES, "constraints": "{}"} | case
    return write_case(folder, more=more, grid="INCLUDE\n 'R0.INC' /", **case)
