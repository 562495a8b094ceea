"""What each well adds is found by leaving it out."""

import json

import pytest
from support.runs import optimize, write_case

from wellwright.study.study import Study

WELLS = {
    "A": "{name: A, type: producer, i: 1, j: 7, bhp: 150}",
    "B": "{name: B, type: injector, i: 7, j: 1, drill_day: 45, bhp: 240}",
    "C": "{name: C, type: producer, i: 4, j: 4, bhp: 160}",
}


def write(folder, names):
    wells = f"[{', '.join(WELLS[name] for name in names)}]"
    return write_case(folder, wells=wells, constraints="{field_oil_rate: {min: 1e5}}")


@pytest.fixture
def batches(monkeypatch):
    """The wells of each plan, for each batch that is simulated outside the search."""
    seen, simulate = [], Study.simulate

    def noting(study, plans, *others):
        seen.append(["".join(well.name for well in plan.wells) for plan in plans])
        return simulate(study, plans, *others)

    monkeypatch.setattr(Study, "simulate", noting)
    return seen


def test_the_plan_without_a_well_is_the_case_without_it(tmp_path, command):
    summary = optimize(write(tmp_path, "ABC"), tmp_path / "out", budget=5)
    assert [entry.well for entry in summary.left_out] == ["A", "B", "C"]
    for entry, others in zip(summary.left_out, ("BC", "AC", "AB"), strict=True):
        found = json.loads(command("evaluate", write(tmp_path, others), "--json").out)
        assert entry.objectives == pytest.approx(found["objectives"], rel=1e-9)
        assert entry.breaks == ("field_oil_rate",)


def test_they_are_simulated_once_in_one_batch_outside_the_budget(tmp_path, batches):
    case = write(tmp_path, "ABC")
    first, again = (optimize(case, tmp_path / "out", budget=5) for _ in range(2))
    assert [batch for batch in batches if "BC" in batch] == [["BC", "AC", "AB"]]
    assert first.simulations == 1
    assert again.left_out == first.left_out


def test_the_only_well_adds_the_whole_gain_and_needs_no_simulation(tmp_path, batches):
    summary = optimize(write(tmp_path, "A"), tmp_path / "out", budget=5)
    assert summary.left_out[0].objectives == summary.baseline
    assert sum(batch.count("") for batch in batches) == 1


def test_a_designed_well_that_is_left_out_never_opens_and_costs_nothing(tmp_path):
    wells = f"[{{name: P, drill_day: 30, cost: 5e5}}, {WELLS['A']}]"
    summary = optimize(write_case(tmp_path, wells=wells, constraints="{}"), tmp_path / "out")
    alone = wells.replace("drill_day: 30, cost: 5e5", "open: false")
    wanted = optimize(write_case(tmp_path, wells=alone, constraints="{}"), tmp_path / "alone")
    assert summary.left_out[0].well == "P"
    assert summary.left_out[0].objectives == pytest.approx(wanted.objectives, rel=1e-3)
