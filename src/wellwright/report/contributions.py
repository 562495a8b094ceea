"""What each drilled well adds: the plan, less the same plan without that well."""

from typing import NamedTuple

import numpy as np

from wellwright.folder.arrays import PlanVolumes
from wellwright.folder.summary import LeftOut, PlanSummary, Summary, WellSummary
from wellwright.report.uncertainty import Pairs


class Contribution(NamedTuple):
    well: WellSummary
    without: LeftOut
    pairs: Pairs  # with the well, and without
    own_oil: float | None  # the rest of the field loses what this exceeds the added oil by


def contributions(
    plan: PlanSummary, flows: PlanVolumes | None, summary: Summary
) -> list[Contribution]:
    """Only the reported plan is simulated without its wells, and not the others of a front."""
    wells = {well.name: well for well in plan.wells}
    found = []
    for without in summary.left_out or () if plan.id == summary.id else ():
        pairs = Pairs(plan.realizations, without.realizations)
        own = None
        if flows is not None:
            own = pairs.mean(np.sum(flows.oil[:, -1, flows.wells == without.well], axis=1))
        found.append(Contribution(wells[without.well], without, pairs, own))
    return found
