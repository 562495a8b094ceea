"""The processor time in which `run` reaches the median NPV of release 0.1.0.

Each seed runs the release, and then this tree at rising budgets until the median is reached.
Finished runs are kept under build/, by this tree's source, so a benchmark that is stopped goes on.
"""

import hashlib
import json
from functools import cache
from pathlib import Path
from statistics import median
from typing import NamedTuple

from benchmarks.earlier import RELEASE, processor_seconds
from benchmarks.plans import ROOT, SHARED
from benchmarks.store import Entry, Store

BUDGETS = {"joint": 2000, "full-field": 2000, "egg": 500}
SHARES = (0.25, 0.375, 0.5, 0.75, 1.0, 1.5, 2.0)  # of the release's budget
SEEDS = (101, 102, 103, 104, 105)
STORE = Store(ROOT / "build" / "time-to-plan.jsonl")


class Medians(NamedTuple):
    budget: int
    npv: float
    seconds: float


def release_and_ours(case: str, scratch: Path) -> tuple[Medians, Medians]:
    """Ours at the first budget that reaches the release's NPV, or else at the largest."""
    for commit in (RELEASE, None):  # compiles both widths
        _run(commit, Entry(case, "", 20, 1), scratch / f"{case}-{commit}")
    theirs = _medians(RELEASE, case, BUDGETS[case], scratch)
    for share in SHARES:
        if (ours := _medians(None, case, int(share * theirs.budget), scratch)).npv >= theirs.npv:
            break
    return theirs, ours


def _medians(commit: str | None, case: str, budget: int, scratch: Path) -> Medians:
    entries = [Entry(case, commit or _source_digest(), budget, seed) for seed in SEEDS]
    for entry in STORE.missing(entries):
        STORE.keep(entry, _run(commit, entry, scratch / "-".join(map(str, entry))))
    scores = [STORE.read()[entry] for entry in entries]
    return Medians(budget, *(median(score[key] for score in scores) for key in ("npv", "seconds")))


def _run(commit: str | None, entry: Entry, out: Path) -> dict:
    """A plan that breaks a limit is worth nothing."""
    flags = f"--out={out}", f"--budget={entry.budget}", f"--seed={entry.seed}", "--workers=1"
    seconds = processor_seconds(commit, "run", SHARED / f"cases/{entry.case}.yaml", *flags)
    result = json.loads((out / "result.json").read_text())
    return {"npv": result["objectives"]["npv"] * result["feasible"], "seconds": round(seconds, 1)}


@cache
def _source_digest() -> str:
    files = sorted((ROOT / "src").rglob("*.py"))
    return hashlib.sha256(b"".join(map(Path.read_bytes, files))).hexdigest()[:12]
