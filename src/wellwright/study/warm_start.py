"""The points from which `run --from` begins: a plan, or the best plans of another run.

They are only starts. Each is simulated and valued anew, so no figure comes from the other run.
"""

import logging
import re
import shutil
import tempfile
from collections.abc import Mapping
from pathlib import Path

import numpy as np

from wellwright.case.loaded import LoadedCase
from wellwright.case.reading import read_case
from wellwright.errors import Fault, InputError
from wellwright.field.translation import translate
from wellwright.folder.identity import VERSION, best_points
from wellwright.folder.journal import Earlier, Journal, open_journal
from wellwright.folder.reading import JOURNAL, PLAN, RESULT, read_summary
from wellwright.optimize.blackbox import Points, Vector

MOST_RANKS = 8  # of the other run's plans, at each accuracy
MOST_SHARE = 0.1  # of the budget; for a front, twice that
MOST_LABELS = 6

log = logging.getLogger(__name__)


def starts_from(source: Path, loaded: LoadedCase, budget: int) -> Points:
    """Best first."""
    if source.name in (JOURNAL, RESULT):
        source = source.parent
    if not source.exists():
        raise _refusal(source, "There is no such plan or run folder. Check the path.")
    if source.is_file():
        return _from_plan(source, loaded)[None]
    points = [_from_plan(source / PLAN, loaded)] if (source / PLAN).is_file() else []
    if (source / JOURNAL).is_file():
        points += _from_journal(source / JOURNAL, loaded) or _from_front(source, loaded)
    if not points:
        raise _refusal(source, f"This folder has no plan. Name a run folder, or a {PLAN}.")
    problem = loaded.problem
    first, *others = dict.fromkeys(map(tuple, problem.space.project(np.array(points)).tolist()))
    room = int(MOST_SHARE * min(problem.objectives, 2) * budget) // problem.cost - 1
    kept = np.linspace(0, len(others) - 1, min(max(room, 0), len(others))).round().astype(int)
    return np.array([first, *(others[place] for place in kept)])


def begin_from(journal: Journal, starts: Points) -> None:
    """The journal keeps them, so that the run resumes whatever becomes of their source."""
    assert journal.study is not None
    if not (journal.evaluations or journal.earlier.evaluations):
        journal.begin(journal.study, VERSION, Earlier(starts=starts.tolist()))
    elif journal.earlier.evaluations:
        log.warning("This run goes on from its own best plans, and not from those of --from.")
    elif starts[:1].tolist() != list(journal.earlier.starts[:1]):
        raise _refusal(
            journal.file.parent,
            "This run began from another plan than --from now gives. "
            "Leave out --from to resume it, or choose another --out.",
        )


def _from_plan(file: Path, loaded: LoadedCase, tell: bool = True) -> Vector:
    """It is read on this case's deck, as its own may have moved or changed."""
    unwanted = dict.fromkeys(("economics", "maximize", "search"))
    other = LoadedCase(read_case(file, None, False, loaded.first_deck_keys() | unwanted))
    plan, problem = other.problem.plan(other.problem.starts[0]), loaded.problem
    names = {well.name for well in loaded.case.wells}
    strangers = [well.name for well in plan.wells if well.name not in names]
    if plan.wells and len(strangers) == len(plan.wells):
        message = f"The case names none of this plan's wells: {_some(strangers)}. Use their names."
        raise _refusal(file, message)
    point, clipped, lacking = translate(plan, other.case, problem)
    for found, remark in (
        (strangers, "the case lacks, are left out"),
        (clipped, "the case's bounds exclude, are moved inside"),
        (lacking, "it does not give, are as in the case's start"),
    ):
        if found and tell:
            log.warning("%s: %s, which %s.", file, _some(found), remark)
    return point


def _from_front(folder: Path, loaded: LoadedCase) -> list[Vector]:
    front = (read_summary(folder).front or ()) if (folder / RESULT).is_file() else ()
    places = np.unique(np.linspace(0, len(front) - 1, min(len(front), MOST_RANKS)).round())
    files = (folder / f"front/{int(place) + 1:03d}" / PLAN for place in places)
    return [_from_plan(file, loaded, tell=False) for file in files if file.is_file()]


def _from_journal(file: Path, loaded: LoadedCase) -> list[Vector]:
    """Its points mean something only to a case with the same decisions."""
    # Its run may still be going, and opening a journal locks and mends it.
    with (
        tempfile.TemporaryDirectory(prefix="wellwright-") as scratch,
        open_journal(Path(shutil.copyfile(file, Path(scratch, JOURNAL)))) as journal,
    ):
        if _decisions((journal.study or {}).get("case", {})) != _decisions(loaded.meaning()):
            return []
        points = best_points(journal, MOST_RANKS)
    return [np.array(point) for point in points if len(point) == loaded.problem.space.size]


def _decisions(meaning: Mapping[str, str]) -> list[tuple[str, str]]:
    """Which of the wells' values are decisions, whatever their bounds."""
    shapes = (
        (key, re.sub(r"[^?,]", "", re.sub(r"\{min[^{}]*\}", "?", value)))
        for key, value in meaning.items()
        if key.startswith("wells.") and "{min" in value
    )
    kinds = ((k, v) for k, v in meaning.items() if k.endswith((".type", ".optional", ".direction")))
    return [("wells", meaning.get("wells", "")), *sorted(shapes), *sorted(kinds)]


def _some(labels: list[str]) -> str:
    more = f" and {len(labels) - MOST_LABELS} more" if len(labels) > MOST_LABELS else ""
    return ", ".join(labels[:MOST_LABELS]) + more


def _refusal(path: Path, message: str) -> InputError:
    return InputError(Fault(path, None, message))
