"""`run --from` begins where a plan or another run ended."""

import re
import shutil
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support.cases import write_case
from support.runs import evaluations, outcome

from wellwright.case.loaded import load_case
from wellwright.errors import InputError
from wellwright.study.run import run_search
from wellwright.study.study import Machines, open_study
from wellwright.study.warm_start import starts_from

STORED = Path(__file__).parents[1] / "format-1"
BY_CELLS = """
periods: [40, 40, 40]
wells:
  - {name: F, type: [injector, producer], optional: true, drill_day: {min: 0, max: 100},
     bhp: {producer: {min: 100, max: 190}, injector: 300},
     rate: {injector: {min: 0, max: 90}}}
  - {name: E, type: [injector, producer], bhp: {producer: {min: 100, max: 190}, injector: 250}}
  - {name: G, count: 3, type: producer, drill_day: {min: 0, max: 20},
     drill_interval: {min: 5, max: 30}, bhp: 150, shut_at_water_cut: {min: 0.5, max: 1}}
  - {name: H, type: injector, optional: true, direction: i, k: 1, to: {min: 1, max: 10},
     skin: {min: -1, max: 3},
     rate: {min: 0, max: 100, step: 5, max_change: 20}, bhp: 300}
"""
ON_RIGS = """
periods: [60, 60, 60]
rigs: [{name: A}, {name: B, from: 15}]
wells:
  - {name: I, open: decide, bhp: {min: 210, max: 260}, shut_off: {k: 2, day: {min: 0, max: 180}}}
  - {name: P, convert_day: {min: 30, max: 180},
     bhp: {producer: {min: 100, max: 190}, injector: {min: 210, max: 260}}}
  - {name: R, count: 3, type: producer, optional: true, drill_time: 20, oil_rate: {min: 1, max: 90},
     bhp: 150}
  - {name: D, type: producer, drill_time: 35, bhp: 150,
     heel: {x: {min: 20, max: 200}, y: 130, z: {min: 2001, max: 2009}},
     toe: {x: 400, y: {min: 20, max: 400}, z: 2003}}
"""
CASE = """
economics: {oil_price: %s, well_cost: 1e5}
wells:
  - {name: I, bhp: {min: 210, max: %s}}
  - {name: N, type: producer, bhp: {min: 120, max: 190}}
"""


def run(case, out, budget, source=None):
    with open_study(case, Machines()) as study:
        return run_search(study, study.loaded.search_with(budget=budget), out, True, source)


@pytest.fixture(scope="module", params=[BY_CELLS, ON_RIGS], ids=["cells", "rigs"])
def every_kind(request, tmp_path_factory):
    return load_case(write_case(tmp_path_factory.mktemp("kinds"), request.param, (10, 10, 2)))


@settings(max_examples=15)
@given(seed=st.integers(0, 10**6))
def test_a_written_plan_is_found_again_by_its_case(every_kind, seed):
    problem, file = every_kind.problem, every_kind.path.with_name("plan.yaml")
    plan = problem.plan(problem.space.sample(1, np.random.default_rng(seed))[0])
    file.write_text(every_kind.plan_yaml(plan, file.parent, "builtin"))
    again = problem.plan(starts_from(file, every_kind, 100)[0])
    assert numbers(repr(again.wells)) == numbers(repr(plan.wells))


def numbers(text):
    return re.sub(r"\d+\.\d+", lambda number: f"{float(number[0]):.8g}", text)


def test_other_periods_bounds_and_wells_are_matched_by_day_and_name(tmp_path, caplog):
    old = """
    periods: [50, 50, 50]
    wells:
      - {name: I, bhp: [220, 240, 290]}
      - {name: GONE, type: producer, i: 2, j: 3, bhp: 150}
      - {name: N, type: producer, i: 4, j: 5, drill_day: 70, bhp: 160}
    """
    new = """
    start_day: 50
    periods: [25, 25, 100]
    wells:
      - {name: I, bhp: {min: 210, max: 280}}
      - {name: N, type: producer, drill_day: {min: 0, max: 24}, bhp: 150}
      - {name: MORE, type: producer, optional: true, i: 9, j: 1, bhp: 150}
    """
    plan = write_case(tmp_path / "old", old)
    (tmp_path / "old" / "TINY.DATA").unlink()
    loaded = load_case(write_case(tmp_path / "new", new))
    (point,) = starts_from(plan, loaded, 100)
    assert dict(zip(loaded.problem.labels, point.tolist(), strict=True)) == {
        **{"I.bhp[1]": 240, "I.bhp[2]": 240, "I.bhp[3]": 280},
        **{"N.i": 4, "N.j": 5, "N.drill_day": 20, "MORE.drilled": 0},
    }
    assert "GONE, which the case lacks" in caplog.text and "I.bhp[3], which" in caplog.text


@pytest.fixture(scope="module")
def yesterday(tmp_path_factory):
    folder = tmp_path_factory.mktemp("yesterday")
    return run(write_case(folder, CASE % (400, 300)), folder / "run", 60), folder / "run"


def test_the_first_plan_is_yesterdays_at_todays_prices(yesterday, tmp_path):
    before, source = yesterday
    summary = run(write_case(tmp_path, CASE % (480, 320)), tmp_path / "run", 1, source)
    oil = before.realizations[0].oil
    assert summary.objectives["npv"] == pytest.approx(480 * oil - 1e5, rel=1e-3)


def test_it_resumes_exactly_after_its_source_is_gone(yesterday, tmp_path):
    case, source = write_case(tmp_path, CASE % (480, 320)), tmp_path / "source"
    shutil.copytree(yesterday[1], source)
    run(case, tmp_path / "whole", 50, source)
    lines = (tmp_path / "whole" / "journal.jsonl").read_bytes().splitlines(keepends=True)
    (tmp_path / "cut").mkdir()
    (tmp_path / "cut" / "journal.jsonl").write_bytes(b"".join(lines[:20]))
    shutil.rmtree(source)
    run(case, tmp_path / "cut", 50)
    assert outcome(tmp_path / "cut") == outcome(tmp_path / "whole")
    assert evaluations(tmp_path / "cut") == evaluations(tmp_path / "whole")


def test_a_run_that_began_elsewhere_is_not_given_another_start(yesterday, tmp_path):
    case = write_case(tmp_path, CASE % (400, 300))
    run(case, tmp_path / "run", 2)
    with pytest.raises(InputError, match="began from another plan"):
        run(case, tmp_path / "run", 4, yesterday[1])


@pytest.mark.parametrize(
    ("case", "folder", "fewest"), [("tiny.yaml", "out", 3), ("front.yaml", "front", 1)]
)
def test_a_run_of_the_first_format_gives_its_best_plans(case, folder, fewest):
    loaded, its_plan = load_case(STORED / case), load_case(STORED / folder / "plan.yaml").problem
    starts = starts_from(STORED / folder, loaded, 200)
    assert fewest <= len(starts) <= 40
    assert loaded.problem.plan(starts[0]).wells == its_plan.plan(its_plan.starts[0]).wells


def test_a_source_that_is_of_no_use_is_refused_before_anything_is_written(tmp_path):
    case = write_case(tmp_path, CASE % (400, 300))
    other = write_case(tmp_path / "other", "wells: [{name: P, bhp: 150}]")
    for source, message in (
        (tmp_path / "nowhere", "no such plan"),
        (tmp_path / "other", "has no plan"),
        (other, "names none of this plan's wells: P"),
        (tmp_path / "TINY.DATA", "this is a deck"),
    ):
        with pytest.raises(InputError, match=message):
            run(case, tmp_path / "run", 4, source)
    assert not (tmp_path / "run").exists()
