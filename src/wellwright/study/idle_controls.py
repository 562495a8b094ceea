"""How far each control of a plan can move before it acts, as the plan's simulation shows."""

from collections.abc import Sequence

import numpy as np

from wellwright.field.calendar import SAME_DAY
from wellwright.field.case import PRODUCER
from wellwright.field.decision_values import DecisionName
from wellwright.field.plan import Plan, PlannedWell
from wellwright.folder.arrays import Floats, PlanVolumes

# A rate is an average over a step, and a pressure one instant of it, so both need some room.
RATE_ROOM, PRESSURE_ROOM = 0.05, 0.01


def idle_ranges(
    names: Sequence[DecisionName],
    values: Floats,
    plan: Plan,
    flows: PlanVolumes,
    periods: Sequence[float],
) -> Floats:
    """(decisions, 2). A control that acts, and any other decision, has only its own value."""
    ranges = np.column_stack([values, values])
    ends = np.cumsum(periods)
    period_of = np.searchsorted(ends, flows.days - SAME_DAY)
    wells, place = (
        {well.name: well for well in plan.wells},
        {w: n for n, w in enumerate(flows.wells)},
    )
    rates = _rates(flows)
    for row, (name, value) in enumerate(zip(names, values, strict=True)):
        if name.period is None or name.well not in wells or name.well not in place:
            continue
        there = np.s_[:, period_of == name.period, place[name.well]]
        key = name.key.partition(".")[0]
        if key in rates and (most := rates[key][there].max() * (1 + RATE_ROOM)) < value:
            ranges[row] = most, np.inf
        elif key in ("bhp", "thp") and (pressures := getattr(flows, key)) is not None:
            seen = pressures[there][np.isfinite(pressures[there])]
            if not len(seen):
                ranges[row] = _while_shut(wells[name.well], value, ends[name.period])
            elif (least := seen.min() * (1 - PRESSURE_ROOM)) > value:
                ranges[row] = -np.inf, least
            elif (most := seen.max() * (1 + PRESSURE_ROOM)) < value:
                ranges[row] = most, np.inf
    return ranges


def _while_shut(well: PlannedWell, pressure: float, day: float) -> tuple[float, float]:
    """Unless a rate of zero or a water cut shuts the well, this very pressure may."""
    control = next((c for c in well.intervals if c.to_day > day - SAME_DAY), well.intervals[-1])
    if well.shut_at_water_cut or 0 in (control.rate, control.oil_rate, control.gas_rate):
        return -np.inf, np.inf
    produces = well.role == PRODUCER and (well.convert_day is None or well.convert_day >= day)
    return (pressure, np.inf) if produces else (-np.inf, pressure)


def _rates(flows: PlanVolumes) -> dict[str, Floats]:
    """What each rate control holds. A well that produces injects nothing."""
    gas, injected_gas = (
        0.0 * flows.oil if v is None else v for v in (flows.gas, flows.injected_gas)
    )
    return {
        "rate": flows.rates(flows.oil + flows.water + flows.injected_water + injected_gas),
        "oil_rate": flows.rates(flows.oil),
        "gas_rate": flows.rates(gas),
    }
