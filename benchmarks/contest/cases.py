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
    "control-front": Event(5000, ("bipsomads", "nsga-ii"), (5000,)),
    "full-field-front": Event(10_000, ("bipsomads", "nsga-ii"), (10_000,)),
}
RELEASED = "auto@bf49c8c"  # version 0.1.0
LARGE_EVENTS = {
    "egg-ensemble": [("auto", 500), ("auto", 1000), ("cma-es", 1000), ("ropt", 3000)],
    "egg-controls": [("auto", 500), *((m, 2000) for m in ("auto", "pso-mads", "ropt", "cma-es"))],
    "egg": [("auto", 500)],
    "egg-robust": [("auto", 600), ("auto-whole", 600), ("pso-mads", 3000)],
    "robust-mean": [("auto", 3000), (RELEASED, 9000)],
    "robust-worst": [("auto", 3000), (RELEASED, 9000)],
    "drogon-rates": [("auto", 150), ("auto-whole", 600)],
}
"""Realizations and many controls: each case's methods, with their budgets."""
ONE_SEED = ("drogon-rates",)
JUDGED_ACCURATELY = ("egg-ensemble", "robust-mean", "robust-worst")
"""On these, each method's last figure is accurate. All other figures are cheap."""
CASES = [*dict.fromkeys([*EVENTS, *LARGE_EVENTS])]


def entrants_of(case: str) -> list[tuple[str, int]]:
    return (EVENTS[case].entrants if case in EVENTS else []) + LARGE_EVENTS.get(case, [])


def case_file(name: str) -> Path:
    """A reference case, or else the example of that name."""
    if name.startswith("robust-"):
        both = case_file("robust")
        one = both.with_name(f"{name}.yaml")
        objective = f"{name.removeprefix('robust-')} npv"
        one.write_text(both.read_text().replace("[mean npv, worst npv]", objective))
        return one
    if name not in EXAMPLES:
        return SHARED / "cases" / f"{REFERENCE_FILES.get(name, name)}.yaml"
    folder = ROOT / "build" / "contest" / name
    write_example(name, folder)
    return folder / "case.yaml"
