"""A plan's full figures, and the plan as a case."""

import shutil

import numpy as np
import pytest
from support.cases import NO_WELLS, write_case
from support.decks import wells, write_deck

from wellwright.case.loaded import load_case
from wellwright.errors import InputError
from wellwright.folder.summarize import deck_wells, summarize_plan
from wellwright.simulators.engine import Failure
from wellwright.workers.engines import choose_engines
from wellwright.workers.workers import Workers

SHAPE = (8, 8, 2)
EVERYTHING = """
    start_day: 30
    periods: [45.5, 60, 100]
    realizations: {replace: PERM1.INC, with: PERM*.INC}
    economics: {oil_price: 500, water_production_cost: 1e-5, well_cost: 1e5, discount_rate: 0.1}
    wells:
      - {name: I, rate: {min: 0, max: 200}}
      - name: '=<b>"é" #'
        count: 3
        type: [injector, producer]
        optional: true
        drill_day: {min: 0, max: 60}
        drill_interval: {min: 0, max: 50}
        shut_at_water_cut: {min: 0.5, max: 1}
        bhp: {injector: {min: 210, max: 250}, producer: {min: 120, max: 180}}
        rate: {injector: 300}
      - {name: NO, type: producer, direction: i, k: {}, to: {}, bhp: 160, cost_per_length: 100,
         skin: {min: -1, max: 3}}
    constraints:
      field_oil_rate: {max: 900, min: 20, from_day: 45.5, share: 0.5}
      well_water_cut: {max: 0.6}
      well_spacing: {min: 100}
    maximize: [worst npv, p50 oil]
"""


def assessed(loaded, point):
    plan = loaded.problem.plan(point)
    with Workers(choose_engines(loaded.decks).engines, 1) as workers:
        (answers,) = workers.simulate([loaded.problem.schedule(plan)], accurate=True)
    return *summarize_plan(loaded, plan, answers), answers


def rates_of(folder, text, name):
    loaded = load_case(write_case(folder, text, SHAPE, schedule=NO_WELLS))
    summary, flows, _ = assessed(loaded, loaded.problem.starts[0])
    return summary, flows.rates(flows.oil)[0, :, flows.wells.tolist().index(name)]


@pytest.fixture
def loaded(tmp_path):
    folder = tmp_path / "my field [é]"
    schedule = wells(SHAPE) + "TSTEP\n 30 /"
    path = write_case(folder, EVERYTHING, SHAPE, grid="INCLUDE\n PERM1.INC /", schedule=schedule)
    for number in (1, 2, 10):
        (folder / f"PERM{number}.INC").write_text(f"PERMX\n 128*{50 * number} /\n")
    return load_case(path)


def as_case(loaded, point, folder):
    folder.mkdir(exist_ok=True)
    text = loaded.plan_yaml(loaded.problem.plan(point), folder, "builtin")
    (folder / "plan.yaml").write_text(text, encoding="utf-8")
    return folder / "plan.yaml"


def test_a_plan_written_as_a_case_has_no_decisions_and_identical_figures(loaded, tmp_path):
    for point in loaded.problem.space.sample(6, np.random.default_rng(1)):
        again = load_case(as_case(loaded, point, tmp_path / "run"))
        assert again.problem.space.size == 0
        assert assessed(again, again.problem.starts[0])[0] == assessed(loaded, point)[0]


def test_the_reported_figures_are_those_that_the_search_sees(loaded):
    summary, flows, answers = assessed(loaded, loaded.problem.starts[0])
    outcomes = loaded.problem.outcomes(loaded.problem.starts, "accurate", [answers])
    assert list(summary.objectives.values()) == (-outcomes.f[0]).tolist()
    assert [limit.met for limit in summary.constraints] == (outcomes.c[0] <= 0).tolist()
    assert [one.name for one in summary.realizations] == ["PERM1", "PERM2", "PERM10"]
    assert [one.npv for one in summary.realizations] == flows.cash[:, -1].tolist()
    assert [(well.name, well.k, well.to) for well in deck_wells(loaded)] == [("P", 1, 2)]


def test_a_plan_still_finds_its_deck_when_the_folders_move(loaded, tmp_path):
    start = loaded.problem.starts[0]
    as_case(loaded, start, tmp_path / "run")
    as_case(loaded, start, loaded.path.parent / "run")
    (tmp_path / "deeper").mkdir()
    assert (
        len(load_case(f"{shutil.move(tmp_path / 'run', tmp_path / 'deeper')}/plan.yaml").decks) == 3
    )
    moved = loaded.path.parent.rename(tmp_path / "elsewhere")
    assert len(load_case(moved / "run" / "plan.yaml").decks) == 3
    assert load_case(moved / "case.yaml").meaning() == loaded.meaning()


def test_a_plan_that_drills_nothing_is_a_case_worth_nothing(tmp_path):
    text = "wells: [{name: N, type: producer, optional: true, bhp: 150, cost: 5}]"
    loaded = load_case(write_case(tmp_path, text, schedule=NO_WELLS))
    again = load_case(as_case(loaded, np.array([0.0, 1, 1]), tmp_path / "run"))
    assert assessed(again, again.problem.starts[0])[0].objectives == {"npv": 0}


def test_a_failed_plan_names_the_realization_and_the_reason(loaded):
    *_, answers = assessed(loaded, loaded.problem.starts[0])
    plan = loaded.problem.plan(loaded.problem.starts[0])
    summary, flows = summarize_plan(loaded, plan, [answers[0], Failure("it diverged"), answers[2]])
    assert (summary.feasible, summary.problem, flows) == (False, "PERM2: it diverged", None)


def test_a_well_that_opens_late_has_no_flow_cost_or_water_cut_before_then(tmp_path):
    text = """
        wells: [{name: N, type: producer, bhp: 150, drill_day: 70, cost: 1e9}]
        constraints: {well_water_cut: {max: 0.5}}
    """
    loaded = load_case(write_case(tmp_path, text, schedule=NO_WELLS))
    summary, flows, _ = assessed(loaded, loaded.problem.starts[0])
    assert flows.cash[0, :2].tolist() == flows.oil[0, :2, 0].tolist() == [0, 0]
    assert flows.cash[0, 2] == pytest.approx(500 * flows.oil[0, 2, 0] - 1e9)
    assert flows.oil[0, 2, 0] > 0
    assert summary.constraints[0].day > 70


@pytest.mark.parametrize("control", ["rate: [20, 0, 20]", "bhp: [180, 400, 180]"])
def test_a_well_rests_at_a_zero_rate_or_a_reversing_pressure_and_flows_after(tmp_path, control):
    text = f"""
        periods: [30, 30, 30]
        wells:
          - {{name: A, type: injector, i: 1, j: 1, bhp: 220}}
          - {{name: B, type: producer, i: 8, j: 8, {control}}}
    """
    _, (before, resting, after) = rates_of(tmp_path, text, "B")
    assert min(before, after) > 10
    assert resting == pytest.approx(0, abs=1e-3)


def test_flags_replace_the_search_of_the_case_and_are_checked(tmp_path):
    text = "wells: []\nsearch: {method: PSO_MADS, swarm_size: 9, first_mesh: 10%, budget: 1e3}"
    loaded = load_case(write_case(tmp_path, text))
    assert loaded.search == ({"first_mesh": 0.1, "swarm_size": 9}, "pso-mads", 1000, 1, None)
    assert loaded.search_with("mads", 50, 0) == ({"first_mesh": 0.1}, "mads", 50, 0, None)
    with pytest.raises(InputError) as raised:
        loaded.search_with("mad", 0, 1.5)
    assert [fault.message.split(":")[0] for fault in raised.value.faults] == [
        "method",
        "budget",
        "seed",
    ]


def test_the_value_of_a_plan_agrees_with_the_volumes_that_flow_gave_for_it(shared, tmp_path):
    text = f"""
        deck: '{shared / "models/spe10-21/BASE.DATA"}'
        periods: [584, 584, 584, 584, 584]
        economics: {{oil_price: 80, water_production_cost: 10, water_injection_cost: 5,
                    well_cost: 20e6}}
        wells:
          - {{name: I1, type: injector, i: 31, j: 16, bhp: 6000}}
          - {{name: I2, type: injector, i: 31, j: 46, bhp: 6000}}
          - {{name: P1, type: producer, i: 6, j: 6, bhp: 1000}}
          - {{name: P2, type: producer, i: 55, j: 31, bhp: 1000}}
          - {{name: P3, type: producer, i: 6, j: 55, bhp: 1000}}
    """
    rows = (shared / "models/expected.csv").read_text().splitlines()
    oil, water, injected = map(float, [r for r in rows if "PLAN0" in r][-1].split(",")[-3:])
    loaded = load_case(write_case(tmp_path, text))
    npv = assessed(loaded, loaded.problem.starts[0])[0].objectives["npv"]
    assert npv == pytest.approx(80 * oil - 10 * water - 5 * injected - 5 * 20e6, rel=0.01)


def test_a_plan_keeps_the_absolute_path_of_a_deck_that_does_not_move_with_it(tmp_path):
    text = f"deck: '{write_deck(tmp_path / 'models')}'\nwells: []"
    loaded = load_case(write_case(tmp_path / "study", text))
    as_case(loaded, loaded.problem.starts[0], tmp_path / "study" / "run")
    moved = (tmp_path / "study").rename(tmp_path / "models" / "study")
    assert load_case(moved / "run" / "plan.yaml").decks[0].shape == (5, 5, 1)
