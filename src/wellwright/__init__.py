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
    from wellwright.folder.summary import Summary
    from wellwright.optimize.functions import minimize, pareto
    from wellwright.study.load import Case, load

__all__ = ["Case", "InputError", "RunError", "Summary", "load", "minimize", "pareto", "run"]

_HOMES = {
    "Case": "study.load",
    "Summary": "folder.summary",
    "load": "study.load",
    "minimize": "optimize.functions",
    "pareto": "optimize.functions",
}


def run(
    case: str | PathLike[str],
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
    progress: bool = False,
) -> "Summary":
    """Optimize a case into the folder `out`, as `wellwright run` does, and return its result.json.

    An argument that is None is left to the case. On a folder that holds a run, the run resumes.
    If no plan meets the limits, the result is the closest plan, with `feasible` false.

    Raises InputError for bad input, and RunError if the run cannot go on. On KeyboardInterrupt,
    the best plan so far is written first.
    """
    from wellwright.folder.folder import default_folder
    from wellwright.folder.reading import RESULT
    from wellwright.progress import showing_progress
    from wellwright.report.page import write_report
    from wellwright.study.run import run_search
    from wellwright.study.study import Machines, open_study

    folder = default_folder(Path(case), "run") if out is None else Path(out)
    machines = Machines(engine, workers, scheduler, simulator_command, simulation_minutes)
    with showing_progress() if progress else nullcontext():
        with open_study(Path(case), machines) as study:
            search = study.loaded.search_with(method, budget, seed)
            try:
                summary = run_search(study, search, folder)
            except KeyboardInterrupt:
                if (folder / RESULT).is_file():
                    write_report(folder)
                raise
        write_report(folder)
    return summary


def __getattr__(name: str) -> Any:
    if name == "__version__":
        return import_module("importlib.metadata").version(__name__)
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
