"""The search for a drilling order, against every order of a small field and Everest's on Drogon.

python -m benchmarks.order --cases drilling-order cheap-wells tight-rock --seeds 1 2 3 4 5
python -m benchmarks.order --cases drogon-order --seeds 1 --verify

Stop it at any time. Given again, it goes on from its run folders.
"""

import argparse
from dataclasses import replace
from pathlib import Path
from statistics import median

from ruamel.yaml import YAML

from benchmarks.on_flow import confirmed, print_gaps
from benchmarks.store import Entry, Store
from wellwright.case.loaded import load_case
from wellwright.examples import write_example
from wellwright.examples.decks import deck_files
from wellwright.examples.fields import FIELDS
from wellwright.study.evaluate import evaluate_start
from wellwright.study.run import run_search
from wellwright.study.study import Machines, open_study

STORE = Store(Path(__file__).with_suffix(".jsonl"))
DROGON = Path(__file__).resolve().parents[2] / "shared" / "cases" / "drogon-order.yaml"
EVEREST_ORDER = ("A1", "A4", "A5", "A2", "A3", "A6")  # what its tutorial finds for these wells
ALL_PLANS = 326  # of five optional wells
SMALL_CASES = {  # each well's cost, and the field whose rock it has
    "drilling-order": ("12e6", "drilling-order"),
    "cheap-wells": ("2e6", "joint"),
    "tight-rock": ("1e6", "line-drive"),
}


def small_case(name: str, folder: Path) -> Path:
    cost, rock = SMALL_CASES[name]
    if not (path := folder / "small.yaml").exists():
        text = write_example("drilling-order", folder).read_text(encoding="utf-8")
        field = replace(FIELDS["drilling-order"], river=FIELDS[rock].river, seed=FIELDS[rock].seed)
        for file, content in (deck_files(field) | {path.name: text.replace("12e6", cost)}).items():
            (folder / file).write_text(content, encoding="utf-8")
    return path


def score_of(summary) -> dict:
    (value,), (baseline,) = summary.objectives.values(), summary.baseline.values()
    drilled = sorted(summary.wells, key=lambda well: well.drill_day)
    return {"value": round(value), "baseline": round(baseline), "order": [w.name for w in drilled]}


def searched(path: Path, entry: Entry, folder: Path, workers: int | None) -> dict:
    with open_study(path, Machines(workers=workers)) as study:
        search = study.loaded.search_with(*entry[1:])
        return score_of(run_search(study, search, folder, is_trial=True))


def everests(path: Path, _: Entry, folder: Path, workers: int | None) -> dict:
    case = YAML(typ="safe").load(path)
    (entry,) = case["wells"]
    case["wells"] = [
        entry | {"name": name, "optional": False, "order": place}
        for place, name in enumerate(EVEREST_ORDER, 1)
    ]
    case["realizations"]["decks"] = str(path.parent / case["realizations"]["decks"])
    folder.mkdir(parents=True, exist_ok=True)
    YAML(typ="safe").dump(case, folder / "plan.yaml")
    with open_study(folder / "plan.yaml", Machines(workers=workers)) as study:
        return score_of(evaluate_start(study))


def print_table() -> None:
    scores = STORE.read()
    print("| Case | Simulations | Baseline | To reach | `auto`, median | Seeds that reach it |")
    print("| --- | --- | --- | --- | --- | --- |")
    for (case, method, *_), peer in scores.items():
        runs = {e: s["value"] for e, s in scores.items() if e[:2] == (case, "auto")}
        if method in ("exhaustive", "everest") and runs:
            figures = peer["baseline"], peer["value"], median(runs.values())
            dollars = " | ".join(f"${value / 1e6:,.2f}M" for value in figures)
            reached = sum(value >= peer["value"] for value in runs.values())
            print(f"| `{case}` | {min(runs).budget} | {dollars} | {reached} of {len(runs)} |")
    print_gaps(scores)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--cases", nargs="*", default=[], choices=[*SMALL_CASES, DROGON.stem])
    parser.add_argument("--seeds", nargs="+", type=int, default=[1])
    parser.add_argument("--verify", action="store_true", help="The first seed's plan, on Flow.")
    parser.add_argument("--workers", type=int)
    parser.add_argument("--folder", type=Path, default=Path("build/order"))
    options = parser.parse_args()

    def folder_of(entry: Entry) -> Path:
        return options.folder / "-".join(map(str, entry))

    for name in options.cases:
        is_small = name in SMALL_CASES
        path = small_case(name, options.folder / name) if is_small else DROGON
        budget = load_case(path).search.budget
        runs = [Entry(name, "auto", budget, seed) for seed in options.seeds]
        peer = Entry(name, "exhaustive", ALL_PLANS, 1) if is_small else Entry(name, "everest", 0, 0)
        checks = [runs[0]._replace(method="flow")] * options.verify
        for entry in STORE.missing([*runs, peer, *checks]):
            if entry.method == "flow":
                score = confirmed(folder_of(runs[0]))
            else:
                work = everests if entry.method == "everest" else searched
                score = work(path, entry, folder_of(entry), options.workers)
            STORE.keep(entry, score)
            print(*entry, score, flush=True)
    print_table()


if __name__ == "__main__":
    main()
