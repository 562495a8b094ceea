"""Finished runs, one to a line, so that a long benchmark can be interrupted and given again."""

import json
from collections.abc import Callable, Container, Iterable
from concurrent.futures import ProcessPoolExecutor, as_completed
from pathlib import Path
from typing import NamedTuple

FORMAT = 1


class Entry(NamedTuple):
    case: str
    method: str
    budget: int
    seed: int


Scores = dict[Entry, dict]


class Store(NamedTuple):
    file: Path

    def read(self) -> Scores:
        lines = self.file.read_text().splitlines() if self.file.exists() else []
        runs = [json.loads(line) for line in lines]
        return {Entry(*run["entry"]): run["score"] for run in runs if run["format"] == FORMAT}

    def keep(self, entry: Entry, score: dict) -> None:
        self._write(self.read() | {entry: score})

    def drop(self, entries: Container[Entry]) -> None:
        self._write({entry: score for entry, score in self.read().items() if entry not in entries})

    def missing(self, entries: Iterable[Entry]) -> list[Entry]:
        known = self.read()
        return [entry for entry in entries if entry not in known]

    def fill(
        self, entries: Iterable[Entry], work: Callable[[Entry], dict], jobs: int | None
    ) -> None:
        """Run the entries in order, each on one core, and keep each score as it comes."""
        pool = ProcessPoolExecutor(jobs)
        try:
            running = {pool.submit(work, entry): entry for entry in entries}
            for done, future in enumerate(as_completed(running), 1):
                self.keep(running[future], future.result())
                print(f"{done} of {len(running)}:", *running[future], flush=True)
        finally:
            pool.shutdown(cancel_futures=True)

    def _write(self, scores: Scores) -> None:
        lines = ({"format": FORMAT, "entry": e, "score": scores[e]} for e in sorted(scores))
        draft = self.file.with_suffix(".draft")
        draft.write_text("".join(json.dumps(line, separators=(",", ":")) + "\n" for line in lines))
        draft.replace(self.file)


def runs_of(scores: Scores, case: str, method: str, budget: int) -> list[dict]:
    return [score for entry, score in scores.items() if entry[:3] == (case, method, budget)]


def rounded(value: float | None) -> float | None:
    """Six digits, and None for what JSON cannot hold."""
    return float(f"{value:.6g}") if value is not None and abs(value) < float("inf") else None
