"""All that the report shows of one plan, for templates/plan.html to lay out."""

from dataclasses import replace
from itertools import pairwise
from typing import Any

import numpy as np

from wellwright.field.calendar import SAME_DAY
from wellwright.folder.arrays import PlanVolumes
from wellwright.folder.reading import StoredRun
from wellwright.folder.summary import PlanSummary, Summary, WellSummary
from wellwright.report import answer, operations, uncertainty
from wellwright.report.acting_limits import acting_limits
from wellwright.report.clock import Clock
from wellwright.report.contributions import contributions
from wellwright.report.maps import LayerMaps
from wellwright.report.prices import price_sensitivity
from wellwright.report.production import ProductionCharts
from wellwright.report.sections import sections
from wellwright.report.well_marks import well_marks
from wellwright.report.yearly import yearly_table

# Each is a macro of templates/plan.html. Choosing a plan on a front swaps them all.
REGIONS = ("answer", "choice", "realizations", "maps", "production", "operations", "prices")


def plan_content(
    plan: PlanSummary, record: StoredRun, layers: LayerMaps | None, abridged: bool = False
) -> dict[str, Any]:
    """An abridged plan has nothing that is drawn from its rates or saturations."""
    summary, stored = record.summary, record.flows(plan)
    flows, clock = None if abridged else stored, Clock.of(summary)
    controls = operations.controls(plan, stored, summary)
    periods = [*pairwise(np.cumsum([0.0, *summary.periods]).tolist())]
    content = {
        "plan": plan,
        "summary": summary,
        "clock": clock,
        "abridged": abridged,
        "layers": layers,
        "periods": periods,
        "cards": answer.cards(plan, summary),
        "stop": answer.economic_limit(plan, clock),
        "timeline": operations.timeline(plan, stored, summary),
        "yearly": flows and yearly_table(plan, flows, record),
        "spread": uncertainty.spread(plan, summary),
        "cases": uncertainty.CASES,
        "contributions": contributions(plan, stored, summary),
        "charts": flows and ProductionCharts(plan, flows, record),
        "acting": flows and acting_limits(plan, flows, summary),
        "controls": controls,
        "openings": operations.openings(plan, periods),
        "control_charts": [] if abridged else operations.control_charts(controls, clock),
        "sensitivity": flows and price_sensitivity(plan, flows, record),
    }
    if layers is None:
        return content | {"wells": None, "sweep": None, "sections": ([], 0)}
    running = _while_running(flows, plan)
    # The two compare only on the same day.
    baseline = record.flows(summary.baseline_plan)
    if running is not flows or _while_running(baseline, summary.baseline_plan) is not baseline:
        baseline = None
    return content | {
        "stopped_early": running is not flows,
        "wells": well_marks(_mapped_wells(plan, stored, summary), layers.footprint, summary),
        "sweep": layers.sweep(running, clock),
        "oil": layers.remaining_oil(running, baseline, summary.units),
        "sections": sections(plan, running, layers.footprint, summary),
    }


def _mapped_wells(
    plan: PlanSummary, flows: PlanVolumes | None, summary: Summary
) -> list[WellSummary]:
    """Without an idle well at the head of one that flows, such as a dummy for pressure tests."""
    if flows is None:
        return [*plan.wells, *summary.deck_wells]
    flowing = operations.flowing_deck_wells(summary, flows)
    taken = {(well.i, well.j) for well in (*plan.wells, *flowing)}
    shown = [w for w in summary.deck_wells if w in flowing or (w.i, w.j) not in taken]
    return [*plan.wells, *shown]


def _while_running(flows: PlanVolumes | None, plan: PlanSummary | None) -> PlanVolumes | None:
    """Without the saturations after an economic limit: the simulation ran on, but not the field."""
    if not (flows and plan) or flows.snapshot_days is None or flows.oil_saturation is None:
        return flows
    stop = plan.realizations[0].stop_day
    if stop is None or (kept := flows.snapshot_days <= stop + SAME_DAY).all():
        return flows
    days, saturation = flows.snapshot_days[kept], flows.oil_saturation[kept]
    return replace(flows, snapshot_days=days, oil_saturation=saturation)
