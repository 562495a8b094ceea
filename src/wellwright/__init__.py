"""Oil field development optimization: how many wells, where, when, and how to run them.

Everything public is named here. Each part is imported when it is first used, so that `minimize`
and `pareto` load no simulator, and the command line starts at once.
"""

from contextlib import nullcontext
from importlib import import_module
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from wellwright.errors import InputError, RunError

if TYPE_CHECKING:
    from wellwright.case.mapping import CaseSource
    from wellwright.folder.summary import Summary
    from wellwright.notebook.result import Result
    from wellwright.notebook.result import open as open
    from wellwright.optimize.functions import minimize, pareto
    from wellwright.study.load import Case, load
    from wellwright.study.own_objective import RatesFunction

# `open` is left out, so that a star import does not hide Python's own.
__all__ = [
    "Case", "InputError", "Result", "RunError", "Summary", "load", "minimize", "pareto", "run"
]  # fmt: skip

_HOMES = {
    "Case": "study.load",
    "Result": "notebook.result",
    "Summary": "folder.summary",
    "load": "study.load",
    "minimize": "optimize.functions",
    "open": "notebook.result",
    "pareto": "optimize.functions",
}


def run(
    case: "CaseSource",
    out: str | PathLike[str] | None = None,
    *,
    method: str | None = None,
    budget: int | None = None,
    seed: int | None = None,
    workers: int | None = None,
    engine: str | None = None,
    scheduler: str | None = None,
    simulator_command: str | None = None,
    simulation_minutes: float | None = None,
    progress: bool | None = None,
    objective: "RatesFunction | None" = None,
    start_from: "str | PathLike[str] | Result | None" = None,
) -> "Result":
    """Optimize a case into the folder `out`, as `wellwright run` does, and return its result.

    `case` is a file, or a mapping with its keys. An argument that is None is left to the case, and
    `progress` is then shown only in a notebook. On a folder that holds a run, the run resumes.
    If no plan meets the limits, the result is the closest plan, with `feasible` false.

    `objective` takes one realization's rates, as `Result.rates` gives them, and returns a number
    that is maximized in place of its NPV. `start_from` is a plan's file, or another run or its
    folder, from whose best plans the search begins.

    Raises InputError for bad input, and RunError if the run cannot go on. On KeyboardInterrupt,
    the best plan so far is written first.
    """
    from wellwright.case.mapping import path_of
    from wellwright.folder.folder import default_folder
    from wellwright.folder.reading import RESULT
    from wellwright.notebook.result import Result
    from wellwright.notebook.result import open as open_result
    from wellwright.progress import in_a_notebook, showing_progress
    from wellwright.report.page import write_report
    from wellwright.study.run import run_search
    from wellwright.study.study import Machines, open_study

    folder = default_folder(path_of(case), "run") if out is None else Path(out)
    machines = Machines(engine, workers, scheduler, simulator_command, simulation_minutes)
    source = start_from.path if isinstance(start_from, Result) else start_from
    shown = in_a_notebook() if progress is None else progress
    with showing_progress() if shown else nullcontext():
        with open_study(case, machines, objective) as study:
            search = study.loaded.search_with(method, budget, seed)
            try:
                run_search(study, search, folder, source=None if source is None else Path(source))
            except KeyboardInterrupt:
                if (folder / RESULT).is_file():
                    write_report(folder)
                raise
        write_report(folder)
    return open_result(folder)


def __getattr__(name: str) -> Any:
    if name == "__version__":
        return import_module("importlib.metadata").version(__name__)
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "open", "__version__"]
