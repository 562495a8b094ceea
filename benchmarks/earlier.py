"""The command line, of this tree or of an earlier commit, as a process of its own."""

import io
import os
import subprocess
import sys
import tarfile

from benchmarks.plans import ROOT

RELEASE = "bf49c8c"
_NO_FEASIBLE_PLAN = 3  # an exit status


def processor_seconds(commit: str | None, *words: object, **environment: str) -> float:
    """Runs `wellwright` with these words. No commit stands for this tree."""
    tree = ROOT / "build" / "commits" / commit if commit else ROOT
    if not tree.exists():
        archive = subprocess.check_output(["git", "archive", str(commit), "src"], cwd=ROOT)
        with tarfile.open(fileobj=io.BytesIO(archive)) as files:
            files.extractall(tree)
    command = [sys.executable, "-m", "wellwright", *map(str, words)]
    environment = os.environ | environment | {"PYTHONPATH": str(tree / "src")}
    before = sum(os.times()[2:4])
    ended = subprocess.run(command, env=environment, capture_output=True, text=True)
    if ended.returncode not in (0, _NO_FEASIBLE_PLAN):
        raise SystemExit(f"Failed: {command}\n{ended.stderr}")
    return sum(os.times()[2:4]) - before
