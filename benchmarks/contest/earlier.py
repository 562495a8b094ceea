"""`auto` as it was at an earlier commit. Today's engine scores the plan that it finds."""

import io
import os
import subprocess
import sys
import tarfile
from tempfile import TemporaryDirectory

import wellwright
from benchmarks.contest.referee import Referee
from benchmarks.plans import ROOT


def run_earlier(commit: str, referee: Referee, seed: int) -> None:
    source = ROOT / "build" / "contest" / commit
    if not source.exists():
        archive = subprocess.check_output(["git", "archive", commit, "src"], cwd=ROOT)
        with tarfile.open(fileobj=io.BytesIO(archive)) as files:
            files.extractall(source)
    with TemporaryDirectory() as folder:
        options = {"out": folder, "budget": referee.budget, "seed": seed, "workers": 1}
        command = [sys.executable, "-m", "wellwright", "run", referee.loaded.path]
        command += [f"--{name}={value}" for name, value in options.items()]
        environment = os.environ | {"PYTHONPATH": str(source / "src")}
        subprocess.run(command, env=environment, check=True, capture_output=True)
        plan = wellwright.load(f"{folder}/plan.yaml", engine="builtin", workers=1)
        referee.award(*plan.evaluate(plan.start))
