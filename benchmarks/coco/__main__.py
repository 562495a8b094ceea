"""`auto` against CMA-ES and COBYQA on COCO's 24 functions, in 10 variables and 1,100 evaluations.

Each run is stored as it ends, so the command can be interrupted and given again. It writes its
table into docs/auto.md. A peer has the settings that did best on another instance.
"""

import argparse
from itertools import product
from pathlib import Path

import numpy as np

from benchmarks.coco.entrants import run
from benchmarks.pages import markdown, put
from benchmarks.store import Entry, Scores, Store

STORE = Store(Path(__file__).with_name("runs.jsonl"))
BUDGET, FUNCTIONS, TOLERANCE = 1100, range(1, 25), 1e-4
REPORTED_SEEDS, TUNING_SEEDS = (1, 2, 3, 4, 5), (101,)
CMA_ES = [f"cma-es {step} {size}" for step, size in product((0.1, 0.2), (6, 10, 16))]
COBYQA = ["cobyqa 0.1 1e-7", "cobyqa 0.3 1e-7", "cobyqa 0.2 1e-4"]
PEERS = [("bbob", CMA_ES), ("bbob-mixint", CMA_ES), ("bbob", COBYQA)]
"""A suite, and the settings that are tried on it."""


def entries(suite: str, methods: list[str], seeds: tuple[int, ...]) -> list[Entry]:
    return [
        Entry(f"{suite}/{function}", method, BUDGET, seed)
        for seed, method, function in product(seeds, methods, FUNCTIONS)
    ]


def medians(scores: Scores, suite: str, method: str, seeds: tuple[int, ...]) -> np.ndarray:
    """For each function, of the best value's distance from the optimum."""
    errors = [scores[entry]["error"] for entry in entries(suite, [method], seeds)]
    return np.median(np.reshape(errors, (len(seeds), -1)), axis=0)


def tuned(suite: str, methods: list[str], jobs: int | None) -> str:
    """The settings whose errors have the least geometric mean."""
    STORE.fill(STORE.missing(entries(suite, methods, TUNING_SEEDS)), run, jobs)
    errors = [medians(STORE.read(), suite, method, TUNING_SEEDS) for method in methods]
    return methods[np.log(np.add(errors, TOLERANCE)).mean(axis=1).argmin()]


def table(scores: Scores, peers: list[tuple[str, str]]) -> str:
    rows = []
    for suite, peer in peers:
        ours, theirs = (medians(scores, suite, method, REPORTED_SEEDS) for method in ("auto", peer))
        behind = [str(n) for n, lost in enumerate(ours > theirs + TOLERANCE, 1) if lost]
        level = f"{len(FUNCTIONS) - len(behind)} of {len(FUNCTIONS)}"
        rows.append((f"`{suite}`", f"`{peer}`", level, ", ".join(behind) or "–"))
    return markdown(("Suite", "Peer", "`auto` is level or ahead on", "Behind on"), rows)


def main() -> None:
    parser = argparse.ArgumentParser("python -m benchmarks.coco", description=__doc__)
    parser.add_argument("--again", action="store_true", help="replace the stored runs of auto")
    parser.add_argument("--peers", action="store_true", help="make only the peers' runs")
    parser.add_argument("--jobs", type=int, help="runs at once; by default one for each core")
    options = parser.parse_args()
    peers = []
    for suite, methods in PEERS:
        peers.append((suite, peer := tuned(suite, methods, options.jobs)))
        STORE.fill(STORE.missing(entries(suite, [peer], REPORTED_SEEDS)), run, options.jobs)
    if options.peers:
        return
    ours = [entry for suite in dict(PEERS) for entry in entries(suite, ["auto"], REPORTED_SEEDS)]
    STORE.fill(ours if options.again else STORE.missing(ours), run, options.jobs)
    put("auto.md", "coco", table(STORE.read(), peers))


if __name__ == "__main__":
    main()
