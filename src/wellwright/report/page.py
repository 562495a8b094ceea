"""Put the pages together. Each is one HTML file that needs no network."""

import gzip
import json
from collections.abc import Iterator
from dataclasses import replace
from functools import cache
from importlib.resources import files
from pathlib import Path
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined

from wellwright import wording
from wellwright.folder.arrays import StoredGrid
from wellwright.folder.folder import Folder
from wellwright.folder.reading import (
    COMPARISON_PAGE,
    MAP_PAGE,
    REPORT,
    VERIFICATION,
    StoredRun,
    read_run,
)
from wellwright.folder.summary import (
    MethodComparison,
    PlanSummary,
    Verification,
    WellMap,
    miss,
    to_json,
)
from wellwright.report import labels, search, tradeoffs
from wellwright.report.charts import base64
from wellwright.report.clock import Clock
from wellwright.report.comparison import comparison_charts, score
from wellwright.report.footprint import Footprint
from wellwright.report.limit_costs import limit_charts
from wellwright.report.maps import LayerMaps
from wellwright.report.regions import REGIONS, plan_content
from wellwright.report.surface import surface_chart
from wellwright.report.well_marks import well_marks

FRONT_BYTES = 5_000_000  # for the plans of a front; Plotly itself takes as much again


def write_report(folder: Path) -> Path:
    return Folder(folder).write(REPORT, report_html(read_run(folder)))


def write_verification(folder: Path, verification: Verification) -> Path:
    Folder(folder).write(VERIFICATION, to_json(verification))
    return write_report(folder)


def report_html(record: StoredRun) -> str:
    summary, convergence = record.summary, record.convergence
    layers = None
    if record.cells:
        unit, flows = summary.units.length, record.flows(summary)
        layers = LayerMaps(Footprint(record.cells, record.outlines, unit, flows))
    folder = summary.front[summary.compromise or 0].folder if summary.front else None
    return _page(
        "report.html",
        summary=summary,
        clock=Clock.of(summary),
        verification=record.verification,
        regions=_regions(replace(summary, folder=folder), record, layers),
        rock=layers.rock() if layers else None,
        convergence=search.convergence_charts(convergence, summary) if convergence else [],
        progress=search.late_progress(convergence, summary) if convergence else "",
        final_filter=search.filter_chart(convergence, summary) if convergence else None,
        limit_costs=limit_charts(convergence, summary),
        front=tradeoffs.front_charts(summary, convergence),
        front_plans=_front_plans(record, layers),
    )


def write_comparison(folder: Path, comparison: MethodComparison) -> Path:
    charts = comparison_charts(comparison)
    page = _page("comparison.html", comparison=comparison, charts=charts, score=score)
    return Folder(folder).write(COMPARISON_PAGE, page)


def write_map(folder: Path, well_map: WellMap, cells: StoredGrid) -> Path:
    by_index = Footprint(cells)
    page = _page(
        "map.html",
        well_map=well_map,
        surface=surface_chart(well_map, cells),
        rock=LayerMaps(by_index).rock(),
        wells=well_marks(well_map.wells, by_index),
    )
    return Folder(folder).write(MAP_PAGE, page)


def _regions(
    plan: PlanSummary, record: StoredRun, layers: LayerMaps | None, abridged: bool = False
) -> dict[str, str]:
    template = _environment().get_template("plan.html")
    macros = template.make_module(plan_content(plan, record, layers, abridged))
    return {region: getattr(macros, region)() for region in REGIONS}


def _front_plans(record: StoredRun, layers: LayerMaps | None) -> list[str]:
    """Each plan's regions, compressed. They are in full while there is room, evenly spread."""
    front = record.summary.front or ()

    def packed(number: int, abridged: bool) -> str:
        regions = json.dumps(_regions(front[number], record, layers, abridged))
        return base64(gzip.compress(regions.encode(), compresslevel=6, mtime=0))

    # The page opens on the compromise, and keeps that for a return to it.
    others = [n for n in _ends_then_middles(len(front)) if n != (record.summary.compromise or 0)]
    plans = [""] * len(front)
    room = FRONT_BYTES - (len(others) * len(packed(others[0], abridged=True)) if others else 0)
    for number in others:
        plans[number] = packed(number, abridged=room <= 0)
        room -= len(plans[number])
    return plans


def _ends_then_middles(count: int) -> Iterator[int]:
    """0 to count - 1, in an order whose every beginning is spread over the whole range."""
    yield from sorted({0, count - 1} if count else ())
    gaps = [(0, count - 1)]
    for low, high in gaps:
        if high - low > 1:
            yield (middle := (low + high) // 2)
            gaps += [(low, middle), (middle, high)]


def _page(template: str, **content: Any) -> str:
    plotly = (files("plotly") / "package_data" / "plotly.min.js").read_text(encoding="utf-8")
    return _environment().get_template(template).render(plotly=plotly, **content)


@cache
def _environment() -> Environment:
    environment = Environment(
        loader=PackageLoader("wellwright.report"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "allow_nan": False}
    environment.globals |= {"labels": labels, "wording": wording, "miss": miss}
    environment.filters["events"] = labels.events
    return environment
