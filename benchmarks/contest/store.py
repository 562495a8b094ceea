"""The finished runs, one to a line."""

import json
from pathlib import Path
from typing import NamedTuple

STORE = Path(__file__).with_name("runs.jsonl")
FORMAT = 1


class Entry(NamedTuple):
    case: str
    method: str
    budget: int
    seed: int


Scores = dict[Entry, dict]


def read_scores() -> Scores:
    lines = STORE.read_text().splitlines() if STORE.exists() else []
    runs = [json.loads(line) for line in lines]
    return {Entry(*run["entry"]): run["score"] for run in runs if run["format"] == FORMAT}


def keep(entry: Entry, score: dict) -> None:
    runs = sorted((read_scores() | {entry: score}).items())
    lines = ({"format": FORMAT, "entry": entry, "score": score} for entry, score in runs)
    draft = STORE.with_suffix(".draft")
    draft.write_text("".join(json.dumps(line, separators=(",", ":")) + "\n" for line in lines))
    draft.replace(STORE)


def runs_of(scores: Scores, case: str, method: str, budget: int) -> list[dict]:
    return [score for entry, score in scores.items() if entry[:3] == (case, method, budget)]
