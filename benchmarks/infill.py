"""The search for a deviated well, against random drillable wells that cost as many simulations.

python -m benchmarks.infill --cases infill --budgets 60 300 --seeds 1 2 3 4 5
python -m benchmarks.infill --cases drogon-infill --seeds 1 --verify

Stop it at any time. Given again, it goes on from its run folders and its finished batches.
"""

import argparse
from pathlib import Path
from statistics import median

import numpy as np

import wellwright
from benchmarks.on_flow import confirmed, print_gaps
from benchmarks.store import Entry, Store, rounded, runs_of
from wellwright.case.loaded import load_case
from wellwright.deck.wells.well_index import connections
from wellwright.examples import EXAMPLES, write_example

STORE = Store(Path(__file__).with_suffix(".jsonl"))
SHARED_CASES = Path(__file__).resolve().parents[2] / "shared" / "cases"
PLANS_IN_A_BATCH, CONFIRMED = 16, 3


def random_wells(problem, count: int, seed: int) -> np.ndarray:
    """Uniform within the bounds, among the plans that drill, keep every limit and hit the rock."""
    rng, found = np.random.default_rng(seed), []
    while len(found) < count:
        points = problem.space.sample(1000, rng)
        points = points[problem.screen(points, "accurate") == 0]
        for point, schedule in zip(points, problem.schedules(points, "accurate"), strict=True):
            bores = [well.bore for well in schedule.wells if well.bore]
            if bores and all(connections(problem.grid, bore) for bore in bores):
                found.append(point)
    return np.array(found[:count])


def best_at_random(path: Path, entry: Entry, folder: Path, workers: int | None) -> dict:
    """Ranked on the search's cheap steps. As in a run, the best few are then simulated fully."""
    problem, case = load_case(path).problem, wellwright.load(path, workers=workers)
    points = random_wells(problem, entry.budget // problem.cost, entry.seed)

    def values(name: str, rows: np.ndarray, accurate: bool) -> np.ndarray:
        if not (file := folder / f"{name}.npy").exists():
            f, c = case.evaluate(rows, accurate)
            np.save(draft := folder / "draft.npy", np.where((c <= 0).all(axis=1), -f, -np.inf))
            draft.replace(file)
        return np.load(file)

    folder.mkdir(parents=True, exist_ok=True)
    firsts = range(0, len(points), PLANS_IN_A_BATCH)
    cheap = np.concatenate(
        [values(str(n), points[n : n + PLANS_IN_A_BATCH], False) for n in firsts]
    )
    best = values("best", points[np.argsort(-cheap, kind="stable")[:CONFIRMED]], True)
    return {"value": rounded(best.max()), "median": rounded(np.median(cheap))}


def searched(path: Path, entry: Entry, folder: Path, workers: int | None) -> dict:
    _, method, budget, seed = entry
    result = wellwright.run(path, folder, method=method, budget=budget, seed=seed, workers=workers)
    (value,), (baseline,) = result.objectives.values(), result.baseline.values()
    return {
        "value": rounded(value) if result.feasible else None,
        "baseline": rounded(baseline),
        "drills": any(well.new for well in result.wells),
    }


def print_table() -> None:
    scores = STORE.read()
    print("| Case | Simulations | Baseline | Best random well | `auto` | Seeds that `auto` wins |")
    print("| --- | --- | --- | --- | --- | --- |")
    for case, budget in sorted({(entry.case, entry.budget) for entry in scores}):
        ours = {e.seed: s for e, s in scores.items() if e[:3] == (case, "auto", budget)}
        theirs = {e.seed: s for e, s in scores.items() if e[:3] == (case, "random", budget)}
        if seeds := ours.keys() & theirs.keys():
            values = [[side[seed]["value"] or 0 for seed in seeds] for side in (theirs, ours)]
            wins = sum(a > b for b, a in zip(*values, strict=True))
            figures = (runs_of(scores, case, "auto", budget)[0]["baseline"], *map(median, values))
            dollars = " | ".join(f"${value / 1e6:,.1f}M" for value in figures)
            print(f"| `{case}` | {budget} | {dollars} | {wins} of {len(seeds)} |")
    print_gaps(scores)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--cases", nargs="*", default=[], help="Without any, print the table.")
    parser.add_argument("--budgets", nargs="+", type=int, help="Default: each case's own.")
    parser.add_argument("--seeds", nargs="+", type=int, default=[1])
    parser.add_argument("--verify", action="store_true", help="The first run's plan, on Flow.")
    parser.add_argument("--workers", type=int)
    parser.add_argument("--folder", type=Path, default=Path("build/infill"))
    options = parser.parse_args()

    def folder_of(entry: Entry) -> Path:
        return options.folder / "-".join(map(str, entry))

    for name in options.cases:
        path = SHARED_CASES / f"{name}.yaml"
        if name in EXAMPLES:
            path = write_example(name, options.folder / name)
        entries = [
            Entry(name, method, budget, seed)
            for budget in options.budgets or [load_case(path).search.budget]
            for seed in options.seeds
            for method in ("auto", "random")
        ]
        checks = [entries[0]._replace(method="flow")] * options.verify
        for entry in STORE.missing([*entries, *checks]):
            if entry.method == "flow":
                score = confirmed(folder_of(entries[0]))
            else:
                work = best_at_random if entry.method == "random" else searched
                score = work(path, entry, folder_of(entry), options.workers)
            STORE.keep(entry, score)
            print(*entry, STORE.read()[entry], flush=True)
    print_table()


if __name__ == "__main__":
    main()
