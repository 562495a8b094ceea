"""What tests need from outside the project. Without it they skip, except in CI, where they fail."""

import os
import shutil
from importlib.metadata import distributions
from pathlib import Path

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=50, database=None)
settings.load_profile("seeded")

SHARED = Path(__file__).resolve().parents[2] / "shared"


def need(found, reason):
    if not found:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)
    return found


@pytest.fixture(scope="session")
def shared():
    need((SHARED / "models").is_dir(), "the reference decks are not in ../shared/models")
    return SHARED


@pytest.fixture(scope="session")
def flow():
    """The command of the `flow` program, which in CI is Debian's old one."""
    return need(shutil.which("flow"), "OPM Flow is not installed")


@pytest.fixture(scope="session")
def current_flow():
    """The command that stands for the package opm-simulators."""
    need(list(distributions(name="opm-simulators")), "the extra `flow` is not installed")
    return "opm-simulators"


@pytest.fixture(scope="session", params=["flow", "current_flow"])
def each_flow(request):
    return request.getfixturevalue(request.param)


@pytest.fixture(scope="session")
def chromium():
    return need(shutil.which("chromium"), "Chromium is not installed")


@pytest.fixture
def command(capsys, monkeypatch, tmp_path):
    """Runs the command line in this process, from an empty working directory."""
    from support.runs import Ending

    from wellwright.cli.commands import app
    from wellwright.cli.endings import ending_politely

    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("WELLWRIGHT_TRACEBACK", "1")

    def run(*arguments):
        with pytest.raises(SystemExit) as ending, ending_politely():
            app([str(argument) for argument in arguments], prog_name="wellwright")
        return Ending(ending.value.code, *capsys.readouterr())

    return run
