"""Random decks under random cases: the plan that is printed runs, and alike on every engine.

WELLWRIGHT_TEST_SEEDS=500 tries more of them.
"""

import os

import numpy as np
import pytest
from support.flow_setup import SHORT_STEPS, run_current_flow
from support.random_plans import GAS_PER_WATER, STEP, write_random_case

from wellwright.case.loaded import load_case
from wellwright.deck import read_model, read_timeline
from wellwright.field.case import INJECTOR
from wellwright.simulators.builtin.engine import BuiltinEngine
from wellwright.simulators.engine import Volumes
from wellwright.simulators.external.engine import FlowEngine
from wellwright.simulators.external.plan_deck import plan_files
from wellwright.simulators.external.simulator import Simulator

SEEDS = range(int(os.environ.get("WELLWRIGHT_TEST_SEEDS", "5")))
RATES = {None: "WLPR", "WATER": "WWIR", "GAS": "WGIR"}
STREAMS = {
    "oil": 1,
    "water": 1,
    "injected_water": 1,
    "gas": GAS_PER_WATER,
    "injected_gas": GAS_PER_WATER,
}


def random_plan(folder, seed, gas):
    path, states = write_random_case(folder, seed, gas)
    loaded = load_case(path)
    plan = loaded.problem.plan(loaded.problem.starts[0])
    return loaded.decks[0], plan, loaded.problem.schedule(plan), states


@pytest.mark.parametrize("gas", [False, True], ids=["oil-water", "gas"])
@pytest.mark.parametrize("seed", SEEDS)
def test_the_built_in_engine_gives_the_volumes_of_current_flow(current_flow, tmp_path, seed, gas):
    deck, _, schedule, _ = random_plan(tmp_path, seed, gas)
    model = read_model(deck)
    (ours,) = BuiltinEngine(model, read_timeline(deck, model.grid)).simulate([schedule], True)
    (theirs,) = FlowEngine(deck, Simulator(current_flow)).simulate([schedule], True)
    assert isinstance(ours, Volumes), ours
    assert isinstance(theirs, Volumes), theirs
    assert ours.wells == theirs.wells
    # A well that barely flows is sensitive, so each is judged against the field's turnover.
    injected = theirs.injected_water + (theirs.injected_gas / GAS_PER_WATER if gas else 0)
    turnover = max((theirs.oil + theirs.water)[-1].sum(), injected[-1].sum(), 1000)
    for stream, size in STREAMS.items():
        found, expected = getattr(ours, stream), getattr(theirs, stream)
        if gas or "gas" not in stream:
            np.testing.assert_allclose(found, expected, atol=0.02 * turnover * size, err_msg=stream)


@pytest.mark.parametrize("gas", [False, True], ids=["oil-water", "gas"])
@pytest.mark.parametrize("seed", SEEDS)
def test_each_printed_control_is_the_one_that_acts(current_flow, tmp_path, seed, gas):
    deck, plan, schedule, states = random_plan(tmp_path, seed, gas)
    path = tmp_path / "PLAN.DATA"
    path.write_bytes(plan_files(deck, schedule)[path.name])
    options = (*SHORT_STEPS, "--check-satfunc-consistency=false")
    summary = run_current_flow(path, simulate=True, options=options).summary
    (days,) = (values for (vector, *_), values in summary.items() if vector == "TIME")

    judged = 0
    for well in plan.wells:
        for day, limits, phase in _promises(well, schedule, states):
            row = np.abs(days - day).argmin()
            found = {key[0]: values[row] for key, values in summary.items() if key[1] == well.name}
            where = f"{well.name} on day {day}: {found} under {limits}"
            judged += 1
            if limits is None:
                assert max(found.get(vector, 0) for vector in RATES.values()) < 0.01, where
            elif found[RATES[phase]] > 0.01:
                slack = [limit - found[v] for v, limit in limits.items() if v != "WBHP"]
                slack.append((limits["WBHP"] - found["WBHP"]) * (1 if phase else -1))
                assert min(slack) == pytest.approx(0, abs=0.1), where
            else:  # only a rate of zero, or the reservoir's pressure, may hold an open well still
                assert 0 in limits.values() or _is_stalled(found, limits, phase), where
    assert judged


def _promises(well, schedule, states):
    """The limits and phase of the well at the end of each step; no limits if it is closed."""
    steps = [int(day) // STEP - 1 for day in schedule.report_days]
    own = [states[min(step, len(states) - 1)].get(well.name) for step in steps]
    phases = {state.phase for state in own if state and state.is_open and state.phase}
    rate_phase = None if well.role != INJECTOR else "GAS" if phases == {"GAS"} else "WATER"
    for day, state in zip(schedule.report_days, own, strict=True):
        since = day - schedule.start_day
        printed = next((c for c in well.intervals if c.from_day < since <= c.to_day), None)
        phase = state.phase if state else None
        if not printed or not (well.bore or (state and state.is_open)):
            yield day, None, phase
        elif bool(phase) == (well.role == INJECTOR):
            given = {
                "WBHP": printed.bhp,
                RATES[phase]: printed.rate if phase == rate_phase else None,
            }
            given = {vector: value for vector, value in given.items() if value is not None}
            if given or not state.observed:
                yield day, (state.limits if state else {}) | given, phase


def _is_stalled(found, limits, phase):
    """Flow gives a well that it has shut no pressure."""
    return found["WBHP"] == 0 or (found["WBHP"] - limits["WBHP"]) * (1 if phase else -1) > -0.1
