"""Run what the contest still lacks, then write its tables and curves into docs/auto.md.

Each run is stored as it ends, so the command can be interrupted and given again.
"""

import argparse
from pathlib import Path

from benchmarks.contest import tuning
from benchmarks.contest.cases import (
    CASES,
    JUDGED_ACCURATELY,
    ONE_SEED,
    REPORTED_SEEDS,
    case_file,
    entrants_of,
)
from benchmarks.contest.entrants import ENTRANTS
from benchmarks.contest.picture import draw
from benchmarks.contest.referee import Referee
from benchmarks.contest.table import front_table, large_table, npv_table
from benchmarks.pages import DOCS, put
from benchmarks.store import Entry, Store

STORE = Store(Path(__file__).with_name("runs.jsonl"))


def wanted_entries(options: argparse.Namespace) -> list[Entry]:
    """Seed by seed, so that an interrupted contest has covered every case alike."""
    return [
        Entry(case, method, budget, seed)
        for seed in options.seeds
        for case in options.cases
        for method, budget in entrants_of(case)
        if case not in ONE_SEED or seed == options.seeds[0]
        if method in options.methods and budget <= options.up_to
    ]


def run(entry: Entry) -> dict:
    referee = Referee(case_file(entry.case), entry.budget, entry.case in JUDGED_ACCURATELY)
    settings = tuning.best_settings(*entry[:2]) if entry[:2] in tuning.TRIED else {}
    ENTRANTS[entry.method](referee, entry.seed, **settings)
    return referee.score()


def main() -> None:
    parser = argparse.ArgumentParser("python -m benchmarks.contest", description=__doc__)
    parser.add_argument("--cases", nargs="*", default=CASES, choices=CASES)
    parser.add_argument("--methods", nargs="*", default=[*ENTRANTS], choices=ENTRANTS)
    parser.add_argument("--seeds", nargs="*", default=REPORTED_SEEDS, type=int)
    parser.add_argument("--up-to", default=10**9, type=int, help="skip runs of a larger budget")
    parser.add_argument("--again", action="store_true", help="replace the runs that are stored")
    parser.add_argument("--jobs", type=int, help="runs at once; by default one for each core")
    options = parser.parse_args()
    entries = wanted_entries(options)
    for case in options.cases:
        case_file(case)  # written here, before two runs could do so at once
    for case, peer in tuning.TRIED:
        if any(entry[:2] == (case, peer) for entry in entries):
            tuning.tune(case, peer, options.jobs)
    for entry in entries:
        if entry.seed not in REPORTED_SEEDS:
            score = run(entry)
            print(*entry, "->", score["curve"][-1], "feasible at", score["feasible_at"], flush=True)
    reported = [entry for entry in entries if entry.seed in REPORTED_SEEDS]
    STORE.fill(reported if options.again else STORE.missing(reported), run, options.jobs)
    put("auto.md", "contest", npv_table(STORE.read()))
    put("auto.md", "large", large_table(STORE.read()))
    put("auto.md", "fronts", front_table(STORE.read()))
    put("auto.md", "tuning", tuning.settings_table())
    draw(STORE.read(), DOCS / "images" / "contest.png")


if __name__ == "__main__":
    main()
