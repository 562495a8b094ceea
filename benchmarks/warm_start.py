"""What `run --from` saves after a change of price, on the reference case joint.yaml.

For each seed: a run at the case's oil price, a fresh run at 20% more, and a run at that price from
the first, on a fifth of the budget. Finished runs are kept, and an interrupted one resumes.

    python -m benchmarks.warm_start
"""

import argparse
import re
import shutil
from pathlib import Path
from statistics import median

from benchmarks.plans import ROOT, SHARED
from benchmarks.store import Entry, Store, rounded
from wellwright.study.run import run_search
from wellwright.study.study import Machines, open_study

STORE = Store(Path(__file__).with_suffix(".jsonl"))
WORK = ROOT / "build" / "warm-start"
REPORTED_SEEDS = (101, 102, 103, 104, 105)
"""Changes are tried on seeds below 100, so that these stay a fair test."""
FRESH_BUDGET, WARM_BUDGET, PRICE_FACTOR = 2000, 400, 1.2


def case_at(factor: float, folder: Path) -> Path:
    cases = SHARED / "cases"
    text = (cases / "joint.yaml").read_text().replace("deck: ", f"deck: {cases}/")
    folder.mkdir(parents=True, exist_ok=True)
    case = folder / f"price-{factor}.yaml"
    case.write_text(re.sub(r"(?<=oil_price: )\d+", lambda old: f"{int(old[0]) * factor:g}", text))
    return case


def npv(case: Path, out: Path, budget: int, seed: int, source: Path | None = None) -> float | None:
    """None if no plan meets the limits."""
    with open_study(case, Machines(workers=1)) as study:
        search = study.loaded.search_with(budget=budget, seed=seed)
        summary = run_search(study, search, out, is_trial=True, source=source)
    return rounded(summary.objectives["npv"]) if summary.feasible else None


def trial(entry: Entry) -> dict:
    folder = WORK / str(entry.seed)
    before, after = case_at(1, folder), case_at(PRICE_FACTOR, folder)
    npv(before, folder / "before", FRESH_BUDGET, entry.seed)
    score = {
        "fresh": npv(after, folder / "fresh", FRESH_BUDGET, entry.seed),
        "unchanged": npv(after, folder / "unchanged", 1, entry.seed, folder / "before"),
        "warm": npv(after, folder / "warm", entry.budget, entry.seed, folder / "before"),
    }
    shutil.rmtree(folder)
    return score


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, nargs="+", default=REPORTED_SEEDS)
    parser.add_argument("--jobs", type=int)
    arguments = parser.parse_args()
    entries = [Entry("spe10-joint", "auto", WARM_BUDGET, seed) for seed in arguments.seeds]
    STORE.fill(STORE.missing(entries), trial, arguments.jobs)
    scores = STORE.read()
    print("NPV in $M; 0 is infeasible")
    for name in ("fresh", "unchanged", "warm"):
        values = [(scores[entry][name] or 0) / 1e6 for entry in entries]
        print(f"{name:10}", *(f"{value:7.1f}" for value in values), f" median {median(values):.1f}")


if __name__ == "__main__":
    main()
