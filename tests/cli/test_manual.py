"""The examples in the manual run, and its tables leave nothing out."""

import re
import shlex
from dataclasses import fields
from pathlib import Path

from typer.main import get_command

from wellwright.cli.commands import app
from wellwright.folder import arrays, summary
from wellwright.optimize.result import STOP_REASONS

DOCS = Path(__file__).parents[2] / "docs"


def page(name):
    return (DOCS / name).read_text(encoding="utf-8")


def blocks(name, language):
    return re.findall(rf"```{language}\n(.*?)```", page(name), flags=re.DOTALL)


def statuses(name, command):
    lines = "".join(blocks(name, "sh")).splitlines()
    return {command(*shlex.split(line)[1:]).status for line in lines}


def test_the_python_in_the_manual_works(command):
    assert statuses("api.md", command) == {0}
    exec("".join(blocks("api.md", "python")), {})


def test_every_command_and_flag_is_in_the_manual():
    for name, entry in get_command(app).commands.items():
        flags = [flag for option in entry.params for flag in option.opts if flag.startswith("--")]
        assert [word for word in (f"`{name}", *flags) if word not in page("commands.md")] == []


def test_every_key_of_the_run_folder_is_in_the_manual():
    kinds = (summary.Summary, summary.WellSummary, summary.ControlInterval, summary.LimitSummary)
    kinds += (
        summary.LimitPrice,
        summary.Ranked,
        arrays.StoredGrid,
        arrays.PlanVolumes,
        arrays.ConvergenceCurves,
    )
    keys = [*STOP_REASONS, *(field.name for kind in kinds for field in fields(kind))]
    assert [key for key in keys if f"`{key}`" not in page("run-folder.md")] == []
