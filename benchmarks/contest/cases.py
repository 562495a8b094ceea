"""The cases of the contest, and the runs that each needs."""

from pathlib import Path
from typing import NamedTuple

from benchmarks.plans import ROOT, SHARED
from wellwright.examples import EXAMPLES, write_example

REPORTED_SEEDS = (101, 102, 103, 104, 105)
"""Changes to `auto` are tried on seeds below 100, so that these stay a fair test."""
PEERS = ("pso-mads", "ga", "nomad")
REFERENCE_FILES = {"spe10-joint": "joint", "spe10-field": "full-field"}
"""These files have the names of shipped examples, which are other cases."""


class Event(NamedTuple):
    budget: int
    peers: tuple[str, ...]
    auto_budgets: tuple[int, ...]
    """`auto` paces itself by its budget, so each of these is a run of its own."""

    @property
    def entrants(self) -> list[tuple[str, int]]:
        ours = [("auto", budget) for budget in self.auto_budgets]
        return ours + [(peer, self.budget) for peer in self.peers]


EVENTS = {
    "spe10-joint": Event(10_000, PEERS, (2000, 10_000)),
    "spe10-field": Event(10_000, PEERS, (2000, 10_000)),
    "control": Event(10_000, PEERS, (2000, 10_000)),
    "line-drive": Event(10_000, PEERS, (2000, 10_000)),
    "egg": Event(1000, PEERS, (200,)),
    "egg-robust": Event(3000, ("pso-mads",), (600,)),
    "control-front": Event(5000, ("bipsomads", "nsga-ii"), (5000,)),
    "full-field-front": Event(10_000, ("bipsomads", "nsga-ii"), (10_000,)),
}


def case_file(name: str) -> Path:
    """A reference case, or else the example of that name."""
    if name not in EXAMPLES:
        return SHARED / "cases" / f"{REFERENCE_FILES.get(name, name)}.yaml"
    folder = ROOT / "build" / "contest" / name
    write_example(name, folder)
    return folder / "case.yaml"
