"""Run what the contest still lacks, then print its tables and draw its curves.

Each run is stored as it ends, so the command can be interrupted and given again.
"""

import argparse

from benchmarks.contest.cases import EVENTS, REPORTED_SEEDS, case_file
from benchmarks.contest.entrants import ENTRANTS
from benchmarks.contest.picture import draw
from benchmarks.contest.referee import Referee
from benchmarks.contest.store import Entry, keep, read_scores
from benchmarks.contest.targets import table
from benchmarks.plans import ROOT

PICTURE = ROOT / "docs" / "images" / "contest.png"


def wanted_entries(options: argparse.Namespace) -> list[Entry]:
    """Seed by seed, so that an interrupted contest has covered every case alike."""
    return [
        Entry(case, method, budget, seed)
        for seed in options.seeds
        for case in options.cases
        for method, budget in EVENTS[case].entrants
        if method in options.methods and budget <= options.up_to
    ]


def run(entry: Entry) -> dict:
    referee = Referee(case_file(entry.case), entry.budget)
    ENTRANTS[entry.method](referee, entry.seed)
    return referee.score()


def main() -> None:
    parser = argparse.ArgumentParser("python -m benchmarks.contest", description=__doc__)
    parser.add_argument("--cases", nargs="*", default=[*EVENTS], choices=EVENTS)
    parser.add_argument("--methods", nargs="*", default=[*ENTRANTS], choices=ENTRANTS)
    parser.add_argument("--seeds", nargs="*", default=REPORTED_SEEDS, type=int)
    parser.add_argument("--up-to", default=10**9, type=int, help="skip runs of a larger budget")
    parser.add_argument("--again", action="store_true", help="replace the runs that are stored")
    options = parser.parse_args()
    for entry in wanted_entries(options):
        if options.again or entry not in read_scores():
            score = run(entry)
            print(*entry, "->", score["curve"][-1], "feasible at", score["feasible_at"], flush=True)
            if entry.seed in REPORTED_SEEDS:
                keep(entry, score)
    print(table(read_scores()))
    draw(read_scores(), PICTURE)


if __name__ == "__main__":
    main()
