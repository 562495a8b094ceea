"""Weights, and realizations that are held out, left out or asked for by number."""

import json
import re

import numpy as np
import pytest
from support.cases import faults_of
from support.ensembles import write_ensemble
from support.runs import LIMITS, WELLS, evaluations, optimize, outcome, wrapped_flow

import wellwright
from wellwright.study.check import check_case
from wellwright.workers.pool import Job


def each_npv(case):
    loaded = wellwright.load(case)
    return [-loaded.evaluate(loaded.start, True, realizations=[n])[0][0] for n in range(4)]


def test_a_mean_is_weighted_and_the_plan_keeps_its_weights(tmp_path, command):
    case = write_ensemble(tmp_path, keys="weights: [1, 2, 0, 5]")
    found = optimize(case, tmp_path / "out", budget=12)
    npvs = [each.npv for each in found.realizations]
    assert found.objectives["npv"] == pytest.approx(np.average(npvs, weights=[1, 2, 0, 5]))
    assert [each.weight for each in found.realizations] == [1 / 8, 2 / 8, 0, 5 / 8]
    again = json.loads(command("evaluate", tmp_path / "out" / "plan.yaml", "--json").out)
    assert again["objectives"] == found.objectives


def test_evaluate_takes_only_the_realizations_asked_for(tmp_path):
    path = write_ensemble(tmp_path, keys="weights: [1, 2, 0, 5]")
    case, npvs = wellwright.load(path), each_npv(path)
    assert len(set(npvs)) == 4
    f, _ = case.evaluate(case.start, True, realizations=np.array([3, 0]))
    assert -f[0] == pytest.approx((5 * npvs[3] + npvs[0]) / 6)
    for wrong in ([], [4], [-1], [0, 0], [0.5], [True], 2):
        with pytest.raises(ValueError, match="from 0 to 3"):
            case.evaluate(case.start, realizations=wrong)


@pytest.mark.parametrize("method", ["auto", "mads"])
def test_the_search_never_sees_what_is_held_out_and_the_plan_is_reported_on_it(tmp_path, method):
    found = optimize(
        write_ensemble(tmp_path, keys="hold_out: 2"), tmp_path / "a", method=method, budget=24
    )
    held = found.held_out.realizations
    assert len(held) == 2 and sorted(held + found.searched.realizations) == ["R0", "R1", "R2", "R3"]
    for plan, figures in (
        (found, found.held_out.objectives),
        (found.baseline_plan, found.held_out.baseline),
    ):
        npvs = [each.npv for each in plan.realizations if each.name in held]
        assert figures["npv"] == pytest.approx(np.mean(npvs))
    assert [each.npv for each in found.realizations] == each_npv(tmp_path / "a" / "plan.yaml")
    without = write_ensemble(tmp_path, keys=f"leave_out: [{', '.join(held)}]")
    other = optimize(without, tmp_path / "b", method=method, budget=24)
    assert (other.wells, other.objectives) == (found.wells, found.searched.objectives)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ("weights: [1, 2]", "has 2 for 4 realizations"),
        ("weights: [0, 0, 0, 0]", "every weight is 0"),
        ("weights: [1, 1, -1, 1]", "too low"),
        ("hold_out: 4", "Give at most 3"),
        ("hold_out: 2, leave_out: [R0, R1]", "Give at most 1"),
        ("leave_out: R11", "Did you mean R1"),
        ("leave_out: [R0, R1, R2, R3]", "every realization"),
    ],
)
def test_a_fault_in_these_keys_has_its_remedy(tmp_path, keys, message):
    (fault,) = faults_of(write_ensemble(tmp_path, keys=keys))
    assert message in fault.message and fault.line


def test_a_realization_that_cannot_run_is_named_before_the_search(tmp_path, flow):
    case = write_ensemble(tmp_path, 2)
    (tmp_path / "R1.INC").write_text(
        "-- broken\n" + (tmp_path / "R1.INC").read_text() + "MULTZ\n 49*0.123 /\n"
    )
    crashing = wrapped_flow(
        tmp_path, flow, 'grep -qs 0.123 *.DATA && echo "Error: no rock" && exit 1'
    )
    with pytest.raises(wellwright.RunError, match=r"(?s)runs on R1\..*leave_out: \[R1\]"):
        optimize(case, tmp_path / "out", budget=4, engine="flow", simulator_command=crashing)
    assert not evaluations(tmp_path / "out")
    case.write_text(case.read_text().replace("R*.INC,", "R*.INC, leave_out: [R1]"))
    assert [each.name for each in optimize(case, tmp_path / "out", budget=4).realizations] == ["R0"]


@pytest.mark.parametrize(
    "case", [{}, {"wells": WELLS, "constraints": LIMITS}], ids=["ascent", "race"]
)
def test_a_search_of_single_realizations_resumes_exactly_on_any_workers(tmp_path, case):
    case, out, cut = write_ensemble(tmp_path, **case), tmp_path / "out", tmp_path / "cut"
    found = optimize(case, out, budget=70, workers=1)
    modes = [entry["mode"] for entry in evaluations(out)]
    assert found.simulations == sum(4 if mode == "accurate" else 1 for mode in modes) <= 70
    assert [each.npv for each in found.realizations] == each_npv(out / "plan.yaml")
    cut.mkdir()
    journal = (out / "journal.jsonl").read_bytes()
    (cut / "journal.jsonl").write_bytes(journal[: len(journal) * 2 // 3])
    optimize(case, cut, budget=70, workers=2)
    assert outcome(cut) == outcome(out) and evaluations(cut) == evaluations(out)


def test_a_realization_that_cannot_be_read_is_named_with_a_way_to_leave_it_out(tmp_path):
    case = write_ensemble(tmp_path)
    (tmp_path / "R0.INC").write_text("PERMX\n 1 2 3 /\n")
    faults = faults_of(case)
    assert {fault.file.name for fault in faults} == {"R0.INC", "tiny.yaml"}
    assert any("`leave_out: [R0]`" in fault.message for fault in faults)
    case.write_text(case.read_text().replace("R*.INC,", "R*.INC, leave_out: [R0]"))
    assert len(wellwright.load(case).start)


@pytest.mark.parametrize("maximize", ["worst npv", "[npv, least water]"])
def test_the_smallest_budget_gives_a_plan(tmp_path, maximize):
    found = optimize(write_ensemble(tmp_path, 2, maximize=maximize), tmp_path / "out", budget=2)
    assert found.accurate and found.objectives and found.simulations == 2


def test_the_report_of_a_search_costs_three_passes_and_check_foretells_them(tmp_path, monkeypatch):
    case = write_ensemble(tmp_path, 20, more="search: {budget: 40}")
    monkeypatch.setattr("wellwright.study.tidy.SMALL_MODEL", 0)
    monkeypatch.setattr("wellwright.study.run._QUICK_PASS_SECONDS", 0)
    monkeypatch.setattr("wellwright.study.run._PASSES_BEFORE_A_REPORT", 1e9)
    accurate, run = [], Job.run

    def counted(job, engines):
        accurate.append(job.accurate * len(job.schedules))
        return run(job, engines)

    monkeypatch.setattr(Job, "run", counted)
    assert optimize(case, tmp_path / "out", budget=40).simulations == 40
    outside = sum(accurate)
    foretold = re.search(r"up to (\d+) more simulations", " ".join(check_case(case)))
    assert 3 * 20 <= outside <= int(foretold[1]) < 4 * 20


def test_such_a_search_outlives_a_change_of_release(tmp_path, monkeypatch):
    case, out = write_ensemble(tmp_path), tmp_path / "out"
    before = optimize(case, out, budget=70)
    monkeypatch.setattr("wellwright.folder.identity.REVISION", -1)
    after = optimize(case, out, budget=150)
    assert after.simulations == len(evaluations(out)) == 150
    assert (
        after.objectives["npv"] > 0.995 * before.objectives["npv"] > before.start.objectives["npv"]
    )
