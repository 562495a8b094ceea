"""The reported plan is round and level, at under 0.1% and within the limits."""

import numpy as np
import pytest
from support.cases import write_case
from support.decks import array
from support.runs import evaluations, optimize, outcome

import wellwright
from wellwright.study import tidy
from wellwright.study.study import Study

LIMITED = """
periods: [60, 60, 60]
economics: {oil_price: 400, water_injection_cost: 20}
wells:
  - {name: I, bhp: {min: 205, max: 300}}
  - {name: P, bhp: {min: 120, max: 195}, rate: {min: 400, max: 900}}
  - {name: N, type: [injector, producer], i: 1, j: 5, drill_day: {min: 10.3, max: 50}, cost: 1e5,
     bhp: {producer: {min: 130.7, max: 190}, injector: {min: 210, max: 260}}}
constraints:
  field_liquid_rate: {max: 333}
"""


def digits(value):
    return len(f"{value:.15g}".replace(".", "").strip("0"))


def best_in_journal(out):
    rows = [row for row in evaluations(out) if row["mode"] == "accurate"]
    return -min(row["f"][0] for row in rows if max(row["c"], default=0) <= 0)


@pytest.fixture(scope="module")
def limited(tmp_path_factory):
    case = write_case(tmp_path_factory.mktemp("tidy"), LIMITED, (5, 5, 1))
    return case, optimize(case, case.parent / "run", budget=200)


def test_a_plan_on_its_limit_is_rounded_and_keeps_it(limited):
    case, summary = limited
    assert summary.feasible and summary.constraints[0].worst > 0.97 * 333
    assert summary.objectives["npv"] > 0.999 * best_in_journal(case.parent / "run")
    assert max(digits(c.bhp) for well in summary.wells for c in well.controls) <= 4
    assert summary.wells[2].drill_day in (10.3, *range(11, 51))


def test_a_rate_that_is_never_reached_is_level(limited):
    assert len({control.rate for control in limited[1].wells[1].controls}) == 1


def test_the_reported_figures_are_those_of_the_written_plan(limited):
    case, summary = limited
    plan = wellwright.load(case.parent / "run" / "plan.yaml")
    assert -plan.evaluate(plan.start, accurate=True)[0][0] == summary.objectives["npv"]


def test_a_repeated_command_tidies_nothing_again_and_a_lost_result_comes_back(limited, monkeypatch):
    case, out = limited[0], limited[0].parent / "run"
    before = outcome(out)
    with monkeypatch.context() as patch:
        patch.delattr(tidy, "_Tidier")
        optimize(case, out, budget=200)
    for file in (out / tidy.TIDIED, *out.glob("data/plan-*")):
        file.unlink()
    optimize(case, out, budget=200, workers=1)
    assert outcome(out) == before


def test_steps_and_the_largest_change_still_hold(tmp_path):
    text = """
    periods: [30, 30, 30, 30]
    economics: {oil_price: 400, water_injection_cost: 150}
    wells:
      - {name: I, bhp: 400, rate: {min: 3, max: 143, step: 7, max_change: 21}}
      - {name: P, bhp: {min: 120, max: 195, max_change: 2.5}}
    """
    summary = optimize(write_case(tmp_path, text, (5, 5, 1)), tmp_path / "run", budget=60)
    rates = np.array([control.rate for control in summary.wells[0].controls])
    pressures = [control.bhp for control in summary.wells[1].controls]
    assert ((rates - 3) % 7 == 0).all() and np.abs(np.diff(rates)).max() <= 21
    assert np.abs(np.diff(pressures)).max() <= 2.5 + 1e-9 and max(map(digits, pressures)) <= 4


def test_a_large_ensemble_is_tidied_on_a_sample_without_those_held_out(tmp_path, monkeypatch):
    for number in range(9):
        (tmp_path / f"R{number}.INC").write_text(array("PERMX", [100 + 20 * number] * 25))
    text = """
    realizations: {replace: R0.INC, with: 'R*.INC', hold_out: 2}
    economics: {oil_price: 400, water_injection_cost: 100}
    wells: [{name: I, bhp: 400, rate: {min: 11.11, max: 77.777}}]
    """
    asked, simulate = [], Study.simulate

    def counting(self, plans, snapshots=(), realizations=None):
        asked.extend([realizations] * len(plans))
        return simulate(self, plans, snapshots, realizations)

    monkeypatch.setattr(tidy, "SMALL_MODEL", 0)
    monkeypatch.setattr(Study, "simulate", counting)
    case = write_case(tmp_path, text, (5, 5, 1), grid="INCLUDE\n 'R0.INC' /")
    summary = optimize(case, tmp_path / "run", budget=21, method="pso")
    samples = [places for places in asked if places and len(places) == tidy.SAMPLE]
    assert 1 <= len(samples) <= 2
    assert not {f"R{place}" for place in samples[0]} & set(summary.held_out.realizations)
    assert all(c.rate == 77.777 or digits(c.rate) <= 3 for c in summary.wells[0].controls)
    assert summary.searched.objectives["npv"] > 0.999 * best_in_journal(tmp_path / "run")
