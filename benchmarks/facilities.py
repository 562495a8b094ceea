"""joint.yaml with its rate caps as `facilities`, against the same caps as `constraints`.

Each run is stored as it ends, so the command can be interrupted and given again.
"""

import argparse
import re
import tempfile
from pathlib import Path
from statistics import median

import wellwright
from benchmarks.plans import SHARED
from benchmarks.store import Entry, Store, rounded, runs_of
from wellwright.study.verify import verify

STORE = Store(Path(__file__).with_name("facilities.jsonl"))
KINDS, BUDGET, SEEDS = ("constraints", "facilities"), 2000, (101, 102, 103, 104, 105)
CAP = re.compile(r"^  field_(\w+_rate): \{max: (\w+)\}\n", re.MULTILINE)


def case_text(kind: str) -> str:
    text = (SHARED / "cases" / "joint.yaml").read_text()
    text = text.replace("../models", (SHARED / "models").as_posix())
    if kind == "constraints":
        return text
    caps = ", ".join(f"{name}: {cap}" for name, cap in CAP.findall(text))
    return f"{CAP.sub('', text)}facilities: {{{caps}}}\n"


def run(entry: Entry) -> dict:
    """The reported NPV, and for the first seed's plan under facilities that of Flow."""
    with tempfile.TemporaryDirectory() as folder:
        case, out = Path(folder, "case.yaml"), Path(folder, "run")
        case.write_text(case_text(entry.case))
        result = wellwright.run(case, out=out, budget=entry.budget, seed=entry.seed, workers=1)
        score = {"npv": rounded(result.objectives["npv"]) if result.feasible else None}
        if (entry.case, entry.seed) == ("facilities", SEEDS[0]):
            on_flow = verify(out, workers=1)
            score |= {"flow": rounded(on_flow.rows[0].verified), "agrees": on_flow.agrees}
    return score


def main() -> None:
    parser = argparse.ArgumentParser("python -m benchmarks.facilities", description=__doc__)
    parser.add_argument("--again", action="store_true", help="replace the runs that are stored")
    parser.add_argument("--jobs", type=int, help="runs at once; by default one for each core")
    options = parser.parse_args()
    entries = [Entry(kind, "auto", BUDGET, seed) for seed in SEEDS for kind in KINDS]
    STORE.fill(entries if options.again else STORE.missing(entries), run, options.jobs)
    for kind in KINDS:
        runs = runs_of(STORE.read(), kind, "auto", BUDGET)
        values = [(score["npv"] or 0.0) / 1e6 for score in runs]
        print(f"As {kind}: median ${median(values):,.0f}M of", *(f"{v:,.0f}" for v in values))
        for score in (score for score in runs if "flow" in score):
            print(f"Flow gives the first plan {score['flow'] / score['npv'] - 1:+.2%}.")


if __name__ == "__main__":
    main()
