"""The deck left alone, on the terms of a plan."""

import numpy as np

from wellwright.field.case import CheckedCase, ends
from wellwright.field.control_table import UNSET
from wellwright.field.plan import (
    CONTROLS,
    COST,
    DRILL_DAY,
    LEFT_ALONE,
    ROLE,
    SHUT_AT,
    STRENGTH,
    Plans,
)
from wellwright.field.prices import PriceTable, on_days


def left_alone(case: CheckedCase, plans: Plans) -> Plans:
    """From a batch of one. No well is controlled, and only the deck's own are drilled."""
    plans[:, :, [ROLE, STRENGTH]] = 0.0
    for row, well in zip(plans[0], case.wells, strict=True):
        if not (designed := well.designed):
            continue
        row[LEFT_ALONE], row[SHUT_AT], row[CONTROLS] = 1.0, UNSET, UNSET
        if (day := designed.deck_day) is not None:
            cost = designed.cost
            row[COST] = (
                on_days(cost, np.array(day)) if isinstance(cost, PriceTable) else ends(cost)[0]
            )
            row[[ROLE, STRENGTH, DRILL_DAY]] = max(well.controls), 1.0, day
    return plans
