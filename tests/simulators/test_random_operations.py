"""Random cases with every control and intervention: what is printed acts, on every engine.

WELLWRIGHT_TEST_SEEDS=500 tries more of them.
"""

import os
from itertools import product

import numpy as np
import pytest
from support.flow_setup import SHORT_STEPS, run_current_flow
from support.random_operations import write_operated_case
from support.random_plans import GAS_PER_WATER, STEP

from wellwright.case.loaded import load_case
from wellwright.deck import read_model, read_timeline
from wellwright.simulators.builtin.engine import BuiltinEngine
from wellwright.simulators.external.plan_deck import plan_files

SEEDS = range(int(os.environ.get("WELLWRIGHT_TEST_SEEDS", "2")))
STALLED_INJECTOR = (22, False)  # its thp can inject nothing, which Flow would pass over
RATES = {None: "WLPR", "WATER": "WWIR", "GAS": "WGIR"}
TOTALS = {"oil": "WOPT", "water": "WWPT", "injected_water": "WWIT"}
GAS_TOTALS = {"gas": "WGPT", "injected_gas": "WGIT"}


def random_plans(folder, seed, gas, count=1):
    path, states = write_operated_case(folder, seed, gas)
    loaded = load_case(path)
    points = loaded.problem.space.sample(count, np.random.default_rng(seed))
    return loaded, [loaded.problem.plan(point) for point in points], states


@pytest.mark.parametrize("seed", range(4 * len(SEEDS)))
def test_a_written_plan_reads_back_as_the_same_schedule(tmp_path, seed):
    loaded, plans, _ = random_plans(tmp_path, seed, gas=seed % 2, count=2)
    for plan in plans:
        (tmp_path / "plan.yaml").write_text(loaded.plan_yaml(plan, tmp_path, "builtin"))
        again = load_case(tmp_path / "plan.yaml").problem
        assert again.space.size == 0
        assert again.schedule(again.plan(again.starts[0])) == loaded.problem.schedule(plan)


@pytest.mark.parametrize(
    ("seed", "gas"), sorted({*product(SEEDS, [False, True]), STALLED_INJECTOR})
)
def test_flow_obeys_the_printed_plan_and_the_built_in_engine_agrees(
    current_flow, tmp_path, seed, gas
):
    loaded, (plan,), states = random_plans(tmp_path, seed, gas)
    deck, schedule = loaded.decks[0], loaded.problem.schedule(plan)
    path = tmp_path / "PLAN.DATA"
    path.write_bytes(plan_files(deck, schedule)[path.name])
    options = (*SHORT_STEPS, "--check-satfunc-consistency=false")
    summary = run_current_flow(path, simulate=True, options=options).summary
    (days,) = (values for (vector, *_), values in summary.items() if vector == "TIME")
    rows = [np.abs(days - day).argmin() for day in schedule.report_days]

    for well in plan.wells:
        for day, row in zip(schedule.report_days, rows, strict=True):
            found = {key[0]: values[row] for key, values in summary.items() if key[1] == well.name}
            state = states[min(int(day) // STEP, len(states)) - 1].get(well.name)
            _assert_obeys(well, day - schedule.start_day, state, found)

    def since_start(vector, name):
        totals = summary.get((vector, name, 0), 0 * days)
        return totals[rows] - np.interp(schedule.start_day, [0, *days], [0, *totals])

    model = read_model(deck)
    (ours,) = BuiltinEngine(model, read_timeline(deck, model.grid)).simulate([schedule], True)
    streams = TOTALS | (GAS_TOTALS if gas else {})
    sizes = {stream: GAS_PER_WATER if stream in GAS_TOTALS else 1 for stream in streams}
    theirs = {
        stream: np.column_stack([since_start(vector, name) for name in ours.wells]) / sizes[stream]
        for stream, vector in streams.items()
    }
    # A well that barely flows is sensitive, so each is judged against the field's turnover.
    injected = sum(theirs[stream][-1].sum() for stream in streams if "injected" in stream)
    turnover = max((theirs["oil"] + theirs["water"])[-1].sum(), injected, 1000)
    for stream, expected in theirs.items():
        found = getattr(ours, stream) / sizes[stream]
        np.testing.assert_allclose(found, expected, atol=0.02 * turnover, err_msg=stream)


def _assert_obeys(well, day, state, found):
    """At the end of a step, the well is shut or sits on one of its limits."""
    promise = _promise(well, day, state)
    where = f"{well.name} on day {day}: {found} under {promise}"
    flowing = {phase for phase, vector in RATES.items() if found.get(vector, 0) > 0.01}
    if promise is None:
        assert not flowing, where
        return
    phase, limits = promise
    assert flowing <= {phase}, where
    if limits is None:
        return
    scales = dict.fromkeys(("WBHP", "WTHP"), 1 if phase else -1)
    scales |= dict.fromkeys(("WGPR", "WGIR"), GAS_PER_WATER)
    slack = {v: (limit - found[v]) / scales.get(v, 1) for v, limit in limits.items()}
    if flowing:
        # Flow may leave an injector on the BHP that stands in for its tubing, less friction.
        allowed = 1.5 if phase and min(slack, key=slack.get) == "WTHP" else 0.1
        assert -allowed < min(slack.values()) < 0.1, where
    elif "WTHP" not in limits:  # Flow gives a well that it has shut no pressure
        assert 0 in limits.values() or not found["WBHP"] or min(slack.values()) < 0.1, where


def _promise(well, day, state):
    """The phase and the limits, which are None under observed rates. None if the well is shut."""
    printed = next((c for c in well.intervals if c.from_day < day <= c.to_day), None)
    closed = {k for layers in well.shut_offs if layers.day < day for k in (layers.k, layers.to)}
    if closed == {1, 2} or not (printed if well.bore else state):
        return None
    converted = well.convert_day is not None and well.convert_day < day
    is_open = converted or bool(well.bore) or state.is_open
    if not (printed.open if printed and printed.open is not None else is_open):
        return None
    phase = state.phase if state else "WATER" if well.role < 0 else None
    own = state.limits if state and not converted else {}
    if printed and printed.injects and printed.injects.upper() != phase:
        phase, own = printed.injects.upper(), {v: own[v] for v in own if v == "WBHP"}
    given = printed and {
        "WBHP": printed.bhp,
        "WTHP": printed.thp,
        "WOPR": printed.oil_rate,
        "WGIR" if phase else "WGPR": printed.gas_rate,
    }
    given = {vector: value for vector, value in (given or {}).items() if value is not None}
    if printed and printed.rate is not None:
        given[RATES[phase]] = printed.rate
    return phase, own | given if given or not state.observed else None
