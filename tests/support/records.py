"""Made-up run records, for sizes and states that a quick real run cannot reach."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from wellwright.field.controls import ControlInterval
from wellwright.field.value import PRICES
from wellwright.folder.arrays import ConvergenceCurves, PlanVolumes, StoredGrid
from wellwright.folder.reading import StoredRun
from wellwright.folder.summary import (
    LimitSummary,
    PlanSummary,
    Realization,
    Summary,
    UnitLabels,
    WellSummary,
)

FIELD = UnitLabels(system="FIELD", length="ft", pressure="psi", liquid="STB", gas="Mscf")
METRIC = UnitLabels(system="METRIC", length="m", pressure="bar", liquid="m³", gas="m³")
DAYS = np.arange(1, 101) * 30.0


def made_cells(shape):
    nx, ny, nz = shape
    rng = np.random.default_rng(1)
    ones = np.ones((nz, ny, nx), dtype=np.float32)
    return StoredGrid(
        active=ones > 0,
        permeability=rng.lognormal(4, 1, ones.shape).astype(np.float32),
        pore_volume=ones,
        centre=np.zeros((*ones.shape, 3)),
        size=np.ones((*ones.shape, 3), dtype=np.float32),
    )


def made_plan(number, names, maximize):
    controls = tuple(ControlInterval(from_day=d, to_day=d + 1500, bhp=3000 + d) for d in (0, 1500))
    wells = tuple(
        WellSummary(
            name=name,
            type="producer" if place else "injector",
            new=True,
            i=1 + (number + 2 * place) % 8,
            j=1 + place % 8,
            k=1,
            direction="k",
            to=1,
            length=20,
            drill_day=0,
            cost=4e6,
            controls=controls,
        )
        for place, name in enumerate(names)
    )
    limits = (
        LimitSummary(name="field_liquid_rate", max=900, worst=899, met=True, unit="STB/day"),
        LimitSummary(name="well_water_cut", max=0.7, worst=0.6, met=True, well=names[-1], day=90),
    )
    npv, oil = 1e8 - 1e4 * number, 1e6 + 1e3 * number
    return PlanSummary(
        feasible=True,
        objectives=dict(zip(maximize, (npv, oil), strict=False)),
        constraints=limits,
        wells=wells,
        realizations=(Realization(name="first", npv=npv, oil=oil),),
        id=f"p{number}",
    )


def made_flows(names, cells, seed):
    """All noise, so that nothing in it compresses."""
    rng = np.random.default_rng(seed)
    oil, water, injected = rng.uniform(0, 6000, (3, 1, len(DAYS), len(names))).cumsum(axis=2)
    injects = np.arange(len(names)) == 0
    return PlanVolumes(
        days=DAYS,
        wells=np.array(names),
        oil=oil * ~injects,
        water=water * ~injects,
        injected_water=injected * injects,
        cash=80 * oil.sum(axis=2),
        snapshot_days=np.linspace(0, DAYS[-1], 11),
        oil_saturation=rng.random((11, *cells.active.shape), dtype=np.float32),
    )


def made_course(evaluations, objectives):
    rng = np.random.default_rng(2)
    return ConvergenceCurves(
        simulations=np.arange(1, evaluations + 1),
        best=np.linspace([5e7] * objectives, [1e8] * objectives, evaluations),
        violation=np.maximum(np.linspace(1, -1, evaluations), 0),
        objectives=rng.uniform(5e7, 1e8, (evaluations, objectives)),
        limits=rng.uniform(-0.5, 0.3, (evaluations, 2)),
        filter_objective=np.linspace(1e8, 2e8, evaluations),
        filter_violation=np.linspace(0, 1, evaluations),
    )


def made_record(shape=(8, 8, 1), evaluations=50, front=0, names=("I1", "P1", "P2"), **changes):
    """`changes` replace keys of the summary."""
    maximize = ("npv", "oil") if front else ("npv",)
    cells = made_cells(shape)
    plans = [made_plan(number, names, maximize) for number in range(front or 1)]
    start = replace(made_plan(5000, names, maximize), feasible=False)
    summary = Summary(
        **vars(plans[front // 2]),
        simulations=evaluations,
        batches=evaluations,
        seconds=12,
        stop_reason="budget",
        maximize=maximize,
        start=start,
        baseline=start.objectives,
        baseline_plan=start,
        front=tuple(plans) if front else None,
        compromise=front // 2 if front else None,
        case="case.yaml",
        deck="FIELD.DATA",
        units=FIELD,
        periods=(1500, 1500),
        economics=dict.fromkeys([*PRICES, "discount_rate"], 0.0) | {"oil_price": 80.0},
        decisions=12,
        version="0.1.0",
        engine="builtin",
    )
    flows = {plan.id: made_flows(names, cells, seed) for seed, plan in enumerate(plans)}
    flows[start.id] = replace(flows[summary.id], oil_saturation=None)
    convergence = made_course(evaluations, len(maximize))
    return StoredRun(Path("run"), replace(summary, **changes), cells, convergence, None, flows)


def made_ensemble(npvs, baselines, weights=None, **options):
    """A realization for each of the values, which are in millions."""
    record = made_record(**options)
    shares = weights or [None] * len(npvs)

    def with_values(plan, values):
        realizations = tuple(
            Realization(name=f"R{number}", npv=1e6 * value, oil=1e4 * value, weight=share)
            for number, (value, share) in enumerate(zip(values, shares, strict=True))
        )
        return replace(plan, realizations=realizations)

    rng = np.random.default_rng(3)
    flows = {}
    for key, one in record.plan_flows.items():
        factors = rng.uniform(0.5, 1.5, (len(npvs), 1, 1))
        oil = one.oil * factors
        flows[key] = replace(
            one,
            oil=oil,
            water=one.water * factors,
            injected_water=one.injected_water * factors,
            gas=100 * oil,
            injected_gas=0 * oil,
            cash=80 * oil.sum(axis=2),
            field_pressure=rng.uniform(3000, 4000, oil.shape[:2]),
            bhp=rng.uniform(1000, 5000, oil.shape),
            acting_limit=rng.integers(0, 8, oil.shape, dtype=np.int8),
        )
    baseline = with_values(record.summary.baseline_plan, baselines)
    summary = replace(with_values(record.summary, npvs), baseline_plan=baseline, start=baseline)
    return replace(record, summary=summary, plan_flows=flows)
