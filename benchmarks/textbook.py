"""How often each method comes within 1% of a textbook optimum in 200 (n + 1) evaluations.

Every method starts from the same random point for a seed. Each run is stored as it ends, so the
command can be interrupted and given again. It writes its table into docs/auto.md.
"""

import argparse
from contextlib import suppress
from pathlib import Path

import numpy as np

from benchmarks.pages import markdown, put
from benchmarks.store import Entry, Scores, Store
from benchmarks.textbook_problems import HELD_OUT, TUNING, Textbook
from wellwright.optimize.functions import minimize

STORE = Store(Path(__file__).with_name("textbook.jsonl"))
METHODS = ("auto", "nomad", "pso-mads")
REPORTED_SEEDS = (11, 12, 13, 14, 15)
CHECKPOINTS = (25, 50, 100, 200)
"""Evaluations, in units of n + 1."""


class Solved(BaseException):
    """Ends a run: no later evaluation could change its score."""


class Watched:
    """A problem's function, which notes when a feasible point first comes within 1%."""

    def __init__(self, problem: Textbook) -> None:
        self.problem = problem
        self.calls = 0
        self.solved_at: int | None = None

    def __call__(self, x):
        with np.errstate(all="ignore"):
            f, c = self.problem.fun(np.asarray(x))
        self.calls += 1
        if np.max(c) <= 0 and f - self.problem.optimum <= 0.01 * abs(self.problem.optimum):
            self.solved_at = self.solved_at or self.calls
        return f, c


def run_nomad(fun: Watched, start: np.ndarray, budget: int, seed: int) -> None:
    """NOMAD 4 at its defaults, models included, with the progressive barrier."""
    import PyNomad

    def evaluate(point) -> int:
        f, c = fun([point.get_coord(index) for index in range(point.size())])
        point.setBBO(" ".join(repr(float(value)) for value in (f, *c)).encode())
        return int(np.isfinite([f, *c]).all())

    def has_solved(_) -> bool:
        return fun.solved_at is not None

    problem = fun.problem
    lower, upper = np.array(problem.bounds, dtype=float).T
    kinds = " ".join("I" if whole else "R" for whole in problem.integrality)
    parameters = [
        "BB_OUTPUT_TYPE OBJ" + " PB" * len(problem.fun(start)[1]),
        f"BB_INPUT_TYPE ({kinds})",
        f"MAX_BB_EVAL {budget}",
        f"SEED {seed}",
        "DISPLAY_DEGREE 0",
    ]
    PyNomad.setCustomMegaIterEndCallback(has_solved)
    PyNomad.optimize(evaluate, start.tolist(), lower.tolist(), upper.tolist(), parameters)


def run_our_own(fun: Watched, start: np.ndarray, method: str, budget: int, seed: int) -> None:
    def until_solved(x):
        if fun.solved_at:
            raise Solved
        return fun(x)

    with suppress(Solved):
        minimize(
            until_solved, fun.problem.bounds, start, fun.problem.integrality, method, budget, seed
        )


def run(entry: Entry) -> dict:
    problem = (TUNING | HELD_OUT)[entry.case]
    lower, upper = np.array(problem.bounds, dtype=float).T
    # A stream of its own, or the methods' first random point would repeat the start.
    start = np.random.default_rng([entry.seed, 1]).uniform(lower, upper)
    start = np.where(problem.integrality, np.rint(start), start)
    fun = Watched(problem)
    if entry.method == "nomad":
        run_nomad(fun, start, entry.budget, entry.seed)
    else:
        run_our_own(fun, start, entry.method, entry.budget, entry.seed)
    return {"solved_at": fun.solved_at}


def table(scores: Scores) -> str:
    def share(method: str, checkpoint: int) -> str:
        solved = [
            (score["solved_at"] or np.inf) <= entry.budget * checkpoint / CHECKPOINTS[-1]
            for entry, score in scores.items()
            if entry.method == method
        ]
        return f"{np.mean(solved):.0%}" if solved else "–"

    rows = [(f"{n} (n + 1)", *(share(method, n) for method in METHODS)) for n in CHECKPOINTS]
    return markdown(("Evaluations", *(f"`{method}`" for method in METHODS)), rows)


def main() -> None:
    parser = argparse.ArgumentParser("python -m benchmarks.textbook", description=__doc__)
    parser.add_argument("--methods", nargs="*", default=METHODS, choices=METHODS)
    parser.add_argument("--seeds", nargs="+", type=int, default=REPORTED_SEEDS)
    parser.add_argument("--again", action="store_true", help="replace the runs that are stored")
    parser.add_argument("--jobs", type=int, help="runs at once; by default one for each core")
    parser.add_argument("--tuning", action="store_true", help="only print the development problems")
    options = parser.parse_args()
    entries = [
        Entry(name, method, CHECKPOINTS[-1] * (len(problem.bounds) + 1), seed)
        for seed in options.seeds
        for name, problem in (TUNING if options.tuning else HELD_OUT).items()
        for method in options.methods
    ]
    if options.tuning:
        print(table({entry: run(entry) for entry in entries}))
        return
    STORE.fill(entries if options.again else STORE.missing(entries), run, options.jobs)
    put("auto.md", "textbook", table(STORE.read()))


if __name__ == "__main__":
    main()
