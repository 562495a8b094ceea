"""What a run folder holds, and what a run will not do to the files around it."""

import csv
import json
import shutil

import numpy as np
import pytest
from support.runs import OPTIONAL_WELLS, evaluations, optimize, outcome, result, write_case

from wellwright import InputError, RunError
from wellwright.folder.csv_files import csv_text
from wellwright.folder.reading import read_run
from wellwright.simulators.builtin.engine import BuiltinEngine
from wellwright.simulators.engine import Failure
from wellwright.study.evaluate import evaluate_start
from wellwright.study.study import Machines, open_study


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    folder = tmp_path_factory.mktemp("finished")
    (folder / "ROCK.INC").write_text("MULTIPLY\n PERMX 1.5 /\n/\n")
    optimize(write_case(folder, grid="INCLUDE\n ROCK.INC /"), folder / "out")
    return folder


@pytest.fixture
def moved(finished, tmp_path):
    return shutil.copytree(finished, tmp_path / "elsewhere")


def evaluate(case):
    with open_study(case, Machines()) as study:
        return evaluate_start(study)


def edit(file, old, new):
    assert old in file.read_text()
    file.write_text(file.read_text().replace(old, new))


def contents(folder):
    return {file: file.read_bytes() for file in folder.rglob("*") if file.is_file()}


def test_the_plan_as_a_case_evaluates_to_the_reported_figures(finished):
    reported = read_run(finished / "out").summary
    again = evaluate(finished / "out" / "plan.yaml")
    assert reported.feasible and again.decisions == 0
    assert (again.objectives, again.constraints) == (reported.objectives, reported.constraints)


def test_the_rates_add_up_to_the_reported_value(finished):
    with (finished / "out" / "rates.csv").open() as file:
        rows = list(csv.DictReader(file))
    day, oil, water, injected, own, new = (
        np.array([float(row[name]) for row in rows])
        for name in ("day", "FOPR", "FWPR", "FWIR", "WOPR:P", "WOPR:NEW")
    )
    npv = np.diff(day, prepend=0) @ (400 * oil - 30 * water - 20 * injected) - 100_000
    assert npv == pytest.approx(result(finished / "out")["objectives"]["npv"], rel=1e-8)
    assert oil == pytest.approx(own + new)
    assert injected.max() == pytest.approx(result(finished / "out")["constraints"][0]["worst"])


def test_the_journal_holds_every_simulation_that_the_result_counts(finished):
    assert len(evaluations(finished / "out")) == result(finished / "out")["simulations"] <= 120


def test_the_folder_has_what_a_report_draws(finished):
    record = read_run(finished / "out")
    best, start = record.flows(record.summary), record.flows(record.summary.start)
    assert best.cash[0, -1] == record.summary.objectives["npv"]
    assert start.cash[0, -1] == evaluate(finished / "tiny.yaml").objectives["npv"]
    assert best.snapshot_days[[0, -1]].tolist() == [0, 180]
    assert best.oil_saturation.shape[1:] == record.cells.active.shape == (1, 7, 7)
    assert best.oil_saturation[-1, 0, 0, 0] < best.oil_saturation[0, 0, 0, 0]


def test_easing_a_limit_is_worth_at_least_what_the_result_says(tmp_path):
    wells = "[{name: I, bhp: {min: 205, max: 300}}]"
    limit = "{field_water_injection_rate: {max: %r}}"
    tight = write_case(tmp_path / "tight", wells=wells, constraints=limit % 100)
    before = optimize(tight, tmp_path / "before", method="pso", budget=1000)
    (price,) = before.sensitivity
    eased = write_case(tmp_path / "eased", wells=wells, constraints=limit % price.eased_limit)
    after = optimize(eased, tmp_path / "after", method="mads", budget=800)
    assert 0 < price.gain <= 1.02 * (after.objectives["npv"] - before.objectives["npv"])


def test_each_plan_of_a_front_has_a_case_of_its_own(tmp_path):
    wells = "[{name: I, bhp: {min: 210, max: 900}}]"
    case = write_case(tmp_path, wells=wells, constraints="{}", maximize="[npv, oil]")
    edit(case, "water_injection_cost: 20", "water_injection_cost: 250")
    summary = optimize(case, tmp_path / "out", budget=40)
    assert len(summary.front) > 2
    assert summary.front[summary.compromise].objectives == summary.objectives
    for plan in (summary.front[0], summary.front[-1]):
        assert (tmp_path / "out" / plan.folder / "PLAN.DATA").is_file()
        assert evaluate(tmp_path / "out" / plan.folder / "plan.yaml").objectives == plan.objectives


def test_exhaustive_ranks_every_combination(tmp_path):
    case = write_case(tmp_path, wells=OPTIONAL_WELLS, constraints="{}")
    summary = optimize(case, tmp_path / "out", method="exhaustive", budget=240)
    drilled = ["".join(sorted(entry.wells)) for entry in summary.ranking]
    assert sorted(drilled) == ["ABI", "AI", "BI", "I"]
    assert summary.ranking[0].objectives == summary.objectives
    assert set(drilled[0]) == {well.name for well in summary.wells}


def test_a_moved_folder_and_new_comments_are_no_change(finished, moved):
    edit(moved / "tiny.yaml", "periods:", "# Two quarters.\nperiods:")
    edit(moved / "ROCK.INC", "PERMX", "-- From the core.\n   PERMX")
    optimize(moved / "tiny.yaml", moved / "out")
    assert outcome(moved / "out") == outcome(finished / "out")
    assert evaluations(moved / "out") == evaluations(finished / "out")


@pytest.mark.parametrize(
    ("file", "old", "new", "named"),
    [
        ("TINY.DATA", "49*0.2", "49*0.25", r"TINY\.DATA: This file has changed"),
        ("ROCK.INC", "1.5", "1.6", r"ROCK\.INC: This file has changed"),
        ("tiny.yaml", "oil_price: 400", "oil_price: 401", "oil_price changed from 400.* to 401"),
        ("tiny.yaml", "maximize:", "search: {seed: 2}\nmaximize:", "seed changed from 1 to 2"),
    ],
)
def test_a_change_is_refused_by_name_and_nothing_is_touched(moved, file, old, new, named):
    edit(moved / file, old, new)
    before = contents(moved)
    with pytest.raises(InputError, match=named):
        optimize(moved / "tiny.yaml", moved / "out")
    assert contents(moved) == before


def test_a_run_never_ends_on_cheap_figures_because_the_accurate_ones_failed(tmp_path, monkeypatch):
    simulate = BuiltinEngine.simulate

    def failing_when_accurate(engine, schedules, accurate, snapshots=()):
        answers = simulate(engine, schedules, accurate, snapshots)
        return [Failure("Out of licences.")] * len(answers) if accurate else answers

    case = write_case(tmp_path)
    with monkeypatch.context() as patch:
        patch.setattr(BuiltinEngine, "simulate", failing_when_accurate)
        with pytest.raises(RunError, match=r"Every accurate simulation failed\. Out of licences"):
            optimize(case, tmp_path / "out")
    assert optimize(case, tmp_path / "out").failures == 0


def test_other_files_in_the_folder_are_left_as_they_are(tmp_path):
    case = write_case(tmp_path)
    for name in ("notes.txt", "data/plan-mine.npz", "front/001/notes.txt", "logs/old.log"):
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text("mine")
    before = contents(tmp_path)
    optimize(case, tmp_path)
    assert before.items() <= contents(tmp_path).items()


@pytest.mark.parametrize("name", ["result.json", "plan.yaml", "PLAN.DATA", "verify.json", "data"])
def test_a_folder_in_which_a_needed_name_is_taken_is_refused(tmp_path, name):
    case = write_case(tmp_path)
    (tmp_path / name).write_text("mine")
    before = contents(tmp_path)
    with pytest.raises(InputError, match=name):
        optimize(case, tmp_path)
    assert contents(tmp_path) == before


def test_a_result_that_the_user_has_edited_is_kept_beside_the_new_one(moved):
    plan = moved / "out" / "plan.yaml"
    plan.write_text(edited := plan.read_text() + "# Sent to the partners.\n")
    optimize(moved / "tiny.yaml", moved / "out")
    assert (moved / "out" / "plan-edited-1.yaml").read_text() == edited
    assert "partners" not in plan.read_text()


def test_a_name_never_becomes_a_spreadsheet_formula():
    text = csv_text(["name", "value"], [("=1+1", -2.5), ('@a,"b"', 0.0), ("-P1", 1.0)])
    assert list(csv.reader(text.splitlines()))[1:] == [
        ["'=1+1", "-2.5"],
        ['\'@a,"b"', "0"],
        ["'-P1", "1"],
    ]


def test_reading_a_folder_never_unpickles(moved):
    np.savez(moved / "out" / "data" / "cells.npz", active=np.array([{}], dtype=object))
    with pytest.raises(InputError, match=r"cells\.npz"):
        read_run(moved / "out")


@pytest.mark.parametrize(
    ("change", "cause"), [({"format": 2}, "Upgrade"), ({"wells": 3}, r"result\.json: wells")]
)
def test_a_result_of_another_format_or_a_damaged_one_is_refused(moved, change, cause):
    (moved / "out" / "result.json").write_text(json.dumps(result(moved / "out") | change))
    with pytest.raises(InputError, match=cause):
        read_run(moved / "out")
