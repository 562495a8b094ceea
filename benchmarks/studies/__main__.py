"""Make the runs that the studies still lack, check each best plan on Flow, and write the page.

Each run is stored as it ends, and resumes from its journal, so the command can be interrupted.
"""

import argparse
from collections.abc import Iterator

from benchmarks.store import Entry, Scores
from benchmarks.studies.catalogue import STUDIES
from benchmarks.studies.measures import best_place
from benchmarks.studies.page import write_page
from benchmarks.studies.setup import Problem
from benchmarks.studies.trials import STORE, checked_trial, forget, trial


def unchecked_best(problems: list[Problem], scores: Scores) -> Iterator[Entry]:
    for problem in problems:
        if runs := problem.runs(scores):
            label, place = best_place(runs)
            best = runs[label][place]
            if "flow" not in best:
                yield next(entry for entry, score in scores.items() if score is best)


def main() -> None:
    parser = argparse.ArgumentParser("python -m benchmarks.studies", description=__doc__)
    parser.add_argument("--studies", nargs="*", default=[*STUDIES], choices=STUDIES)
    parser.add_argument("--again", nargs="*", default=[], metavar="METHOD", help="replace its runs")
    parser.add_argument("--jobs", type=int, help="runs at once; by default one for each core")
    options = parser.parse_args()
    problems = [problem for name in options.studies for problem in STUDIES[name]]
    entries = [entry for problem in problems for entry in problem.entries()]
    forget([entry for entry in entries if entry.method in options.again])
    STORE.fill(STORE.missing(entries), trial, options.jobs)
    STORE.fill(unchecked_best(problems, STORE.read()), checked_trial, options.jobs)
    write_page(STORE.read())


if __name__ == "__main__":
    main()
