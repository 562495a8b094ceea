"""What a study is made of."""

from collections.abc import Callable, Mapping
from typing import NamedTuple

from benchmarks.store import Entry, Scores, runs_of

Runs = dict[str, list[dict]]
"""The scores of a problem's seeds, by the label of the method."""


class Finding(NamedTuple):
    published: str
    ours: str
    """Empty if the table of results says it."""
    verdict: str


class Method(NamedTuple):
    label: str
    published: float | None = None
    """The dissertation's mean NPV, in $ million."""
    settings: Mapping[str, object] = {}
    """Keys of the case's `search`. The label is the method, unless they name another."""
    budget: int | None = None
    seeds: int | None = None


class Problem(NamedTuple):
    example: str
    seeds: int
    budget: int
    full_budget: int
    """About what the published runs used."""
    methods: tuple[Method, ...]
    findings: tuple[Callable[[Runs], Finding], ...]
    variant: str | None = None
    """A case that lies beside the example's own."""
    axes: tuple[str, str] | None = None
    """The names of two objectives."""

    @property
    def name(self) -> str:
        return f"{self.example}/{self.variant}" if self.variant else self.example

    def entries(self) -> list[Entry]:
        return [
            Entry(self.name, method.label, method.budget or self.budget, seed)
            for seed in range(1, self.seeds + 1)
            for method in self.methods
            if seed <= (method.seeds or self.seeds)
        ]

    def runs(self, scores: Scores) -> Runs:
        ours = {entry: scores[entry] for entry in self.entries() if entry in scores}
        found = {
            method.label: runs_of(ours, self.name, method.label, method.budget or self.budget)
            for method in self.methods
        }
        return {label: runs for label, runs in found.items() if runs}
