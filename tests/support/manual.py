"""The commands that the manual shows, and cheap ways to try each kind."""

import re
import shlex
import subprocess
import sys
import tomllib
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
PROGRAMS = ("wellwright", "make", "pip", "python", "dask", "flow")


def text_of(page):
    return (ROOT / page).read_text(encoding="utf-8")


def commands_of(page):
    """Every line of a shell block, and what looks like a command in a plain one."""
    commands = []
    for language, block in re.findall(r"^```(\w*)\n(.*?)^```", text_of(page), re.M | re.S):
        for line in block.replace("\\\n", " ").splitlines():
            is_shell = language in ("sh", "bash", "console")
            if is_shell or (not language and line.partition(" ")[0] in PROGRAMS):
                commands += filter(None, [shlex.split(line, comments=True)])
    return commands


def works(words):
    """For another program than ours, whose real work would be to install, serve or benchmark."""
    match words:
        case ["pip", "install", source]:
            project = tomllib.loads(text_of("pyproject.toml"))["project"]
            extras = set(re.findall(r"\w+", source[1:]))
            return source[0] == "." and extras <= project["optional-dependencies"].keys()
        case ["make", *targets]:
            return _run(["make", "--dry-run", *targets]).returncode == 0
        case ["python", "-m", module, *_]:
            path = ROOT.joinpath(*module.split("."))
            return path.with_suffix(".py").is_file() or (path / "__main__.py").is_file()
        case ["python", script, *_]:
            return (ROOT / script).is_file()
        case ["dask", name, *arguments]:
            shown = _run([sys.executable, "-m", "dask", name, "--help"])
            flags = [word for word in arguments if word.startswith("--")]
            return shown.returncode == 0 and all(flag in shown.stdout for flag in flags)
    return False


def _run(words):
    return subprocess.run(words, cwd=ROOT, capture_output=True, text=True)
