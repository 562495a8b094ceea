"""The objective at every position of one well. It keeps a journal, so it resumes as a run does."""

from contextlib import suppress
from itertools import pairwise
from math import isfinite
from pathlib import Path

import numpy as np

from wellwright.folder.csv_files import csv_text
from wellwright.folder.folder import Folder
from wellwright.folder.identity import begin_or_resume
from wellwright.folder.journal import SimulatorChangedError, open_journal
from wellwright.folder.reading import JOURNAL, MAP_DATA, MAP_PAGE, MAP_TABLE
from wellwright.folder.replay import JournalledBox
from wellwright.folder.summarize import deck_wells, summarize_wells, unit_labels
from wellwright.folder.summary import Position, WellMap, to_json
from wellwright.optimize.blackbox import ACCURATE, Points
from wellwright.progress import ProgressMeter
from wellwright.study.study import Study
from wellwright.wording import sense

FIRST_BATCH = 16  # small, so that a simulator that does not work is soon found out
BATCH = 512


def map_well(study: Study, well: str, out: Path) -> WellMap:
    loaded, problem, folder = study.loaded, study.problem, Folder(out)
    points, places = problem.positions(well)
    folder.refuse_strangers((MAP_DATA, MAP_TABLE, MAP_PAGE))
    with open_journal(out / JOURNAL) as journal:
        while True:
            begin_or_resume(journal, loaded, study.choice, {"mapped well": well})
            with suppress(SimulatorChangedError):
                found = _survey(JournalledBox(loaded, study.choice, study.workers, journal), points)
                break
    sign = sense(loaded.case.objectives[0].name)
    positions = [
        Position(i=i, j=j, value=sign * value if isfinite(value) else None, feasible=feasible)
        for (i, j), (value, feasible) in zip(places, found, strict=True)
    ]
    valued = [position for position in positions if position.value is not None]
    well_map = WellMap(
        case=loaded.path.name,
        well=well,
        objective=loaded.case.objectives[0].name,
        units=unit_labels(problem.grid.units),
        wells=(*summarize_wells(loaded, problem.plan(problem.starts[0])), *deck_wells(loaded)),
        positions=tuple(positions),
        best=max(
            valued,
            key=lambda position: (position.feasible, sign * (position.value or 0)),
            default=None,
        ),
    )
    folder.write(MAP_DATA, to_json(well_map))
    folder.write(MAP_TABLE, map_csv(well_map))
    return well_map


def map_csv(well_map: WellMap) -> str:
    rows = ((p.i, p.j, p.value, int(p.feasible)) for p in well_map.positions)
    return csv_text(["i", "j", well_map.objective, "feasible"], rows)


def _survey(box: JournalledBox, points: Points) -> list[tuple[float, bool]]:
    """Each point's value, and whether it meets the limits."""
    values, feasible = np.full(len(points), -np.inf), np.zeros(len(points), dtype=bool)
    allowed = np.flatnonzero(box.screen(points, ACCURATE) == 0)
    meter = ProgressMeter(len(allowed) * box.cost)
    replayed = 0
    box.on_answer = lambda *_: meter.show((replayed + box.simulated) * box.cost)
    for begin, rows in _batches(allowed):
        replayed = begin - box.simulated
        outcomes = box.evaluate(points[rows], ACCURATE)
        values[rows] = -outcomes.f[:, 0]
        feasible[rows] = np.isfinite(values[rows]) & (outcomes.c <= 0).all(axis=1)
        if not np.isfinite(values).any():
            raise box.breakdown("Every simulation failed.")
    return list(zip(values.tolist(), feasible.tolist(), strict=True))


def _batches(rows: np.ndarray) -> list[tuple[int, np.ndarray]]:
    edges = [0, *range(FIRST_BATCH, len(rows), BATCH), len(rows)]
    return [(begin, rows[begin:end]) for begin, end in pairwise(edges) if end > begin]
