"""Read a run folder, also while its run goes on. Nothing in it is executed or unpickled."""

import json
import re
from dataclasses import dataclass
from pathlib import Path
from typing import TypeVar

from pydantic import TypeAdapter, ValidationError

from wellwright.errors import Fault, InputError
from wellwright.folder.arrays import ConvergenceCurves, Outlines, PlanVolumes, StoredGrid, from_npz
from wellwright.folder.summary import FORMAT, PlanSummary, Summary, Verification

RESULT = "result.json"
PLAN = "plan.yaml"
DECK = "PLAN.DATA"
SCHEDULE = "PLAN.SCH"
RATES = "rates.csv"
CONTROLS = "controls.csv"
SURVEYS = "surveys.dev"
REPORT = "report.html"
JOURNAL = "journal.jsonl"
VERIFICATION = "verify.json"
CELLS = "data/cells.npz"
OUTLINES = "data/outlines.npz"
CONVERGENCE = "data/course.npz"
FILES = (
    RESULT,
    PLAN,
    DECK,
    SCHEDULE,
    RATES,
    CONTROLS,
    SURVEYS,
    REPORT,
    VERIFICATION,
    CELLS,
    OUTLINES,
    CONVERGENCE,
)
FOLDERS = ("front", "logs")
COMPARISON_DATA, COMPARISON_TABLE, COMPARISON_PAGE = "compare.json", "compare.csv", "compare.html"
MAP_DATA, MAP_TABLE, MAP_PAGE = "map.json", "map.csv", "map.html"

Content = TypeVar("Content", Summary, Verification)


@dataclass(frozen=True, eq=False)
class StoredRun:
    """All that a run folder tells of its run."""

    folder: Path
    summary: Summary
    cells: StoredGrid | None
    convergence: ConvergenceCurves | None
    verification: Verification | None  # None unless it is of the present best plan
    plan_flows: dict[str, PlanVolumes]
    outlines: Outlines | None = None

    def flows(self, plan: PlanSummary | None) -> PlanVolumes | None:
        """For `summary` itself, or any plan in it. None if not simulated."""
        return self.plan_flows.get(plan.id) if plan and plan.id else None


def flows_file(plan_id: str) -> str:
    return f"data/plan-{plan_id}.npz"


def read_run(folder: Path) -> StoredRun:
    summary = read_summary(folder)
    plans = [summary, summary.start, summary.baseline_plan, *(summary.front or ())]
    ids = {plan.id for plan in plans if plan and plan.id and re.fullmatch(r"\w+", plan.id)}
    flows = {plan_id: from_npz(PlanVolumes, folder / flows_file(plan_id)) for plan_id in ids}
    verification = None
    if (folder / VERIFICATION).is_file():
        verification = _read_json(Verification, folder / VERIFICATION)
    return StoredRun(
        folder=folder,
        summary=summary,
        cells=from_npz(StoredGrid, folder / CELLS),
        convergence=from_npz(ConvergenceCurves, folder / CONVERGENCE),
        verification=verification if verification and verification.plan == summary.id else None,
        plan_flows={plan_id: found for plan_id, found in flows.items() if found},
        outlines=from_npz(Outlines, folder / OUTLINES),
    )


def read_summary(folder: Path) -> Summary:
    if (folder / RESULT).is_file():
        return _read_json(Summary, folder / RESULT)
    if (folder / JOURNAL).is_file():
        message = "This run has no result yet. Wait for its first batch, or run it again."
    else:
        message = "This is not a run folder. Name the folder that `wellwright run` wrote."
    raise InputError(Fault(folder, None, message))


def check_format(found: object, file: Path) -> None:
    if found != FORMAT:
        message = f"Format {found} is not the format {FORMAT} that this version reads. "
        raise InputError(Fault(file, 1, message + "Upgrade Wellwright."))


def _read_json(kind: type[Content], file: Path) -> Content:
    remedy = "Delete it, and repeat the command that wrote it."
    try:
        keys = json.loads(file.read_bytes())
    except (ValueError, RecursionError) as error:
        line = getattr(error, "lineno", None)
        raise InputError(Fault(file, line, f"This is not JSON. {remedy}")) from error
    if isinstance(keys, dict) and "format" in keys:
        check_format(keys["format"], file)
    try:
        return TypeAdapter(kind).validate_python(keys)
    except ValidationError as error:
        first = error.errors()[0]
        key = ".".join(map(str, first["loc"]))
        raise InputError(Fault(file, None, f"{key}: {first['msg']}. {remedy}")) from error
