"""Put the pages together. Each is one HTML file that needs no network."""

import gzip
import json
from collections.abc import Iterator
from dataclasses import replace
from functools import cache
from importlib.resources import files
from typing import Any

import numpy as np
from jinja2 import Environment, PackageLoader, StrictUndefined

from wellwright.folder.arrays import Cells, Flows
from wellwright.folder.findings import Contest, WellMap
from wellwright.folder.record import Record
from wellwright.folder.summary import PlanSummary
from wellwright.report import answer, labels, operations, production, search, tradeoffs
from wellwright.report.charts import base64
from wellwright.report.contest import contest_charts, score
from wellwright.report.limit_costs import limit_charts
from wellwright.report.maps import Atlas, well_marks
from wellwright.report.surface import surface_chart
from wellwright.study import wording

# The parts of the page that show one plan. Each is a macro of templates/plan.html.
REGIONS = ("answer", "maps", "operations", "production", "realizations", "choice")
FRONT_BYTES = 5_000_000  # for the plans of a front; Plotly itself takes as much again


def report_html(record: Record) -> str:
    summary, course = record.summary, record.course
    atlas = Atlas(record.cells) if record.cells else None
    folder = summary.front[summary.compromise or 0].folder if summary.front else None
    return _page(
        "report.html",
        summary=summary,
        verification=record.verification,
        regions=_regions(replace(summary, folder=folder), record, atlas),
        rock=atlas.rock() if atlas else None,
        convergence=search.convergence_charts(course, summary) if course else [],
        final_filter=search.filter_chart(course, summary) if course else None,
        limit_costs=limit_charts(course, summary),
        front=tradeoffs.front_chart(summary, course),
        front_plans=_front_plans(record, atlas),
    )


def contest_html(contest: Contest) -> str:
    return _page("contest.html", contest=contest, charts=contest_charts(contest), score=score)


def map_html(well_map: WellMap, cells: Cells) -> str:
    return _page(
        "map.html",
        well_map=well_map,
        surface=surface_chart(well_map, cells),
        rock=Atlas(cells).rock(),
        wells=well_marks(well_map.wells, cells),
    )


def _regions(
    plan: PlanSummary, record: Record, atlas: Atlas | None, brief: bool = False
) -> dict[str, str]:
    """One plan's parts of the page. A brief one has no rates or saturations."""
    summary, flows = record.summary, None if brief else record.flows(plan)
    controls = operations.controls(plan, record.flows(plan), summary)
    wells = (*plan.wells, *summary.deck_wells)
    template = _environment().get_template("plan.html")
    macros = template.make_module(
        {
            "plan": plan,
            "summary": summary,
            "brief": brief,
            "cards": answer.cards(plan, summary),
            "wells": well_marks(wells, atlas.cells) if atlas else None,
            "sweep": atlas.sweep(flows) if atlas else None,
            "atlas": atlas,
            "schedule": operations.schedule_chart(plan, record.flows(plan), summary),
            "controls": controls,
            "control_charts": [] if brief else operations.control_charts(controls, summary),
            "period_edges": np.cumsum([0.0, *summary.periods]).tolist(),
            "charts": _production_charts(plan, flows, record) if flows else None,
            "distributions": tradeoffs.distribution_charts(plan, summary),
        }
    )
    return {region: getattr(macros, region)() for region in REGIONS}


def _production_charts(plan: PlanSummary, flows: Flows, record: Record) -> dict[str, Any]:
    units, start = record.summary.units, record.flows(record.summary.start)
    return {
        "field": production.field_rate_charts(flows, plan.constraints, units),
        "wells": production.well_rate_charts(flows, plan.constraints, units),
        "cumulative": production.cumulative_charts(flows, start, units),
    }


def _front_plans(record: Record, atlas: Atlas | None) -> list[str]:
    """Each plan's regions, compressed. They are in full while there is room, evenly spread."""
    front = record.summary.front or ()

    def packed(number: int, brief: bool) -> str:
        regions = json.dumps(_regions(front[number], record, atlas, brief))
        return base64(gzip.compress(regions.encode(), compresslevel=6, mtime=0))

    # The page opens on the compromise, and keeps that for a return to it.
    others = [n for n in _ends_then_middles(len(front)) if n != (record.summary.compromise or 0)]
    plans = [""] * len(front)
    room = FRONT_BYTES - (len(others) * len(packed(others[0], brief=True)) if others else 0)
    for number in others:
        plans[number] = packed(number, brief=room <= 0)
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
    environment.globals |= {"labels": labels, "wording": wording}
    return environment
