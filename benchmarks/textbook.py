"""How often each method comes within 1% of a textbook optimum in 200 (n + 1) evaluations.

    python benchmarks/textbook.py                   # auto, beside the peers' stored runs
    python benchmarks/textbook.py --methods nomad   # run what is missing of a peer, and store it

Every method starts from the same random point for a seed. Peers' runs are stored one by one in
textbook_peers.json, so an interrupted benchmark goes on where it stopped.
"""

import argparse
import json
from pathlib import Path

import numpy as np
from textbook_problems import HELD_OUT, TUNING, Textbook

from wellwright.optimize.functions import minimize

STORE = Path(__file__).with_name("textbook_peers.json")
PEERS = ("pso-mads", "nomad")
CHECKPOINTS = (25, 50, 100, 200)
"""Evaluations, in units of n + 1, at which a curve holds the best feasible value."""


class Watched:
    """A problem's function, which notes the value of each feasible point."""

    def __init__(self, problem: Textbook) -> None:
        self.problem = problem
        self.values: list[float] = []

    def __call__(self, x):
        with np.errstate(all="ignore"):
            f, c = self.problem.fun(np.asarray(x))
        self.values.append(f if np.max(c) <= 0 else np.inf)
        return f, c

    def curve(self) -> list[float | None]:
        unit = len(self.problem.bounds) + 1
        bests = [min(self.values[: count * unit]) for count in CHECKPOINTS]
        return [float(f"{best:.7g}") if np.isfinite(best) else None for best in bests]


def run_nomad(fun: Watched, start: np.ndarray, budget: int, seed: int) -> None:
    """NOMAD 4 at its defaults, models included, with the progressive barrier."""
    import PyNomad

    def evaluate(point) -> int:
        f, c = fun([point.get_coord(index) for index in range(point.size())])
        point.setBBO(" ".join(repr(float(value)) for value in (f, *c)).encode())
        return int(np.isfinite([f, *c]).all())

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
    PyNomad.optimize(evaluate, start.tolist(), lower.tolist(), upper.tolist(), parameters)


def run(method: str, problem: Textbook, seed: int) -> list[float | None]:
    lower, upper = np.array(problem.bounds, dtype=float).T
    # A stream of its own, or the methods' first random point would repeat the start.
    start = np.random.default_rng([seed, 1]).uniform(lower, upper)
    start = np.where(problem.integrality, np.rint(start), start)
    fun, budget = Watched(problem), CHECKPOINTS[-1] * (len(start) + 1)
    if method == "nomad":
        run_nomad(fun, start, budget, seed)
    else:
        minimize(fun, problem.bounds, start, problem.integrality, method, budget, seed)
    return fun.curve()


def solved(problem: Textbook, value: float | None) -> bool:
    return value is not None and value - problem.optimum <= 0.01 * abs(problem.optimum)


def store(curves: dict[str, list]) -> None:
    lines = [f'  "{key}": {json.dumps(curve)}' for key, curve in sorted(curves.items())]
    STORE.write_text('{"format": 1, "curves": {\n' + ",\n".join(lines) + "\n}}\n")


def print_table(curves: dict[str, list], problems: dict[str, Textbook], seeds: list[int]) -> None:
    methods = ("auto", *PEERS)

    def row(label: str, names: list[str], checkpoint: int) -> None:
        cells = []
        for method in methods:
            keys = [(name, f"{method} {name} {seed}") for name in names for seed in seeds]
            hits = [solved(problems[n], curves[k][checkpoint]) for n, k in keys if k in curves]
            cells.append(f"{sum(hits)}/{len(hits)}")
        print(f"{label:22}" + "".join(f"{cell:>10}" for cell in cells))

    print(f"{'':22}" + "".join(f"{method:>10}" for method in methods))
    for name in problems:
        row(name, [name], -1)
    for checkpoint, count in enumerate(CHECKPOINTS):
        row(f"all, at {count} (n + 1)", [*problems], checkpoint)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--methods", nargs="*", default=["auto"], choices=["auto", *PEERS])
    parser.add_argument("--seeds", nargs="+", type=int, default=[11, 12, 13, 14, 15, 16])
    parser.add_argument("--tuning", action="store_true", help="use the development problems")
    options = parser.parse_args()
    problems = TUNING if options.tuning else HELD_OUT
    peers = json.loads(STORE.read_text())["curves"] if STORE.exists() else {}
    ours = {}
    for seed in options.seeds:
        for name, problem in problems.items():
            for method in options.methods:
                key = f"{method} {name} {seed}"
                if method == "auto":
                    ours[key] = run(method, problem, seed)
                elif key not in peers:
                    peers[key] = run(method, problem, seed)
                    store(peers)
    print_table(peers | ours, problems, options.seeds)


if __name__ == "__main__":
    main()
