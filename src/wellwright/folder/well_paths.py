"""What a run folder tells of a new well's path and lease."""

from dataclasses import replace

from wellwright.case.loaded import LoadedCase
from wellwright.deck.wells.passage import passage
from wellwright.field.cell_finder import CellFinder
from wellwright.field.plan import Plan, PlannedWell
from wellwright.folder.summary import MapPoint, WellSummary


def with_path(
    summary: WellSummary, well: PlannedWell, loaded: LoadedCase, plan: Plan
) -> WellSummary:
    drilling = next(own.drilling for own in loaded.case.wells if own.name == well.name)
    assert drilling and well.bore
    summary, heel, toe = replace(summary, area=drilling.area), well.bore.heel, well.bore.toe
    if not (heel and toe):
        return summary
    grid, stations = loaded.problem.grid, loaded.problem.surveys(plan)[well.name]
    nx, ny, _ = grid.shape
    crossed = passage(grid, heel, toe).cells.tolist()
    column = [] if crossed else CellFinder(grid).columns(stations[-2:-1, 1:]).tolist()
    places = [(n % nx + 1, n // nx % ny + 1, n // (nx * ny) + 1) for n in crossed or column]
    i, j, k = places[0]
    return replace(
        summary,
        i=i,
        j=j,
        k=k if crossed else None,
        direction=None,
        to=None,
        heel=MapPoint(*heel),
        toe=MapPoint(*toe),
        cells=tuple(places) if crossed else (),
        platform=drilling.platform.name if drilling.platform else None,
        max_dogleg=drilling.max_dogleg,
        measured_depth=round(float(stations[-1, 0]), 6) if drilling.platform else None,
    )
