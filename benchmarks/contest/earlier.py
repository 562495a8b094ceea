"""`auto` as it was at an earlier commit. Today's engine scores the plan that it finds."""

from tempfile import TemporaryDirectory

import wellwright
from benchmarks.contest.referee import Referee
from benchmarks.earlier import processor_seconds


def run_earlier(commit: str, referee: Referee, seed: int) -> None:
    with TemporaryDirectory() as folder:
        options = {"out": folder, "budget": referee.budget, "seed": seed, "workers": 1}
        flags = (f"--{name}={value}" for name, value in options.items())
        processor_seconds(commit, "run", referee.loaded.path, *flags)
        plan = wellwright.load(f"{folder}/plan.yaml", engine="builtin", workers=1)
        referee.award(*plan.evaluate(plan.start, accurate=True))
