"""A function of the rates takes the place of the NPV."""

import math

import pytest
from support.decks import array, write_deck
from support.runs import evaluations, outcome

import wellwright
from wellwright.folder.reading import read_summary
from wellwright.notebook.result import open as open_result
from wellwright.simulators.external.simulator import Simulator
from wellwright.study.run import run_search
from wellwright.study.study import Machines, open_study
from wellwright.study.verify import verify

CASE = {
    "deck": "TINY.DATA",
    "periods": [60],
    "wells": [{"name": "I", "bhp": 400, "rate": {"min": 0, "max": 100}}],
}


@pytest.fixture(autouse=True)
def at_home(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, permeability in (("PERM", 200), ("low", 100), ("high", 300)):
        (tmp_path / f"{name}.INC").write_text(array("PERMX", [permeability] * 25))
    write_deck(tmp_path, grid="INCLUDE\n 'PERM.INC' /")


def nearness_to(rate):
    return lambda rates: 1000 - (rates.water_injection_rate.max() - rate) ** 2


def optimize(out, objective, budget=40, case=CASE):
    with open_study(case, Machines(), objective) as study:
        run_search(study, study.loaded.search_with(budget=budget), out)
    return open_result(out)


def test_the_search_finds_the_functions_optimum_and_needs_no_prices(tmp_path):
    result = optimize(tmp_path / "run", nearness_to(37))
    assert result.wells[0].controls[0].rate == pytest.approx(37, abs=1.1)
    assert result.objectives["npv"] == nearness_to(37)(result.rates())
    assert result.baseline["npv"] == nearness_to(37)(result.rates(result.baseline_plan))
    assert result.objective == "<lambda>" and "Python function" in result.notes[-1]


def test_each_realization_is_valued_alone_and_the_statistic_is_the_cases(tmp_path):
    ensemble = {"realizations": {"replace": "PERM.INC", "with": ["low.INC", "high.INC"]}}

    def by_name(rates):
        (name,) = set(rates.realization)
        return {"low": 7, "high": 3}[name]

    result = optimize(tmp_path / "run", by_name, 8, CASE | ensemble | {"maximize": "worst npv"})
    assert [each.npv for each in result.realizations] == [7, 3]
    assert result.objectives == {"worst npv": 3}


def test_a_run_that_the_function_broke_off_resumes_to_the_same_plan(tmp_path):
    calls = []

    def failing(rates):
        calls.append(1)
        if len(calls) == 20:
            raise ZeroDivisionError
        return nearness_to(37)(rates)

    with pytest.raises(ZeroDivisionError):
        optimize(tmp_path / "broken", failing)
    assert evaluations(tmp_path / "broken")
    optimize(tmp_path / "broken", nearness_to(37))
    optimize(tmp_path / "whole", nearness_to(37))
    assert outcome(tmp_path / "broken") == outcome(tmp_path / "whole")


@pytest.mark.parametrize("other", [nearness_to(38), None])
def test_a_run_does_not_resume_with_another_function_or_with_none(tmp_path, other):
    case = CASE | {"economics": {"oil_price": 400}}
    before = optimize(tmp_path / "run", nearness_to(37), 4, case)
    with pytest.raises(wellwright.InputError, match=r"objective (has )?changed"):
        optimize(tmp_path / "run", other, 8, case)
    assert read_summary(tmp_path / "run") == before


def test_a_plan_that_gets_nan_has_failed(tmp_path):
    def below_sixty(rates):
        rate = rates.water_injection_rate.max()
        return rate if rate < 60 else math.nan

    result = optimize(tmp_path / "run", below_sixty)
    assert result.failures and 50 <= result.objectives["npv"] < 60


@pytest.mark.parametrize(
    ("objective", "change", "message"),
    [
        ("npv", {}, "Give a function"),
        (lambda rates: rates.oil_rate, {}, "returned a Series"),
        (len, {"maximize": "oil"}, "does not maximize"),
    ],
)
def test_an_objective_that_cannot_be_used_is_refused(tmp_path, objective, change, message):
    with pytest.raises(wellwright.InputError, match=message):
        optimize(tmp_path / "run", objective, 4, CASE | change)


def test_verify_compares_the_oil_as_it_has_no_function(flow, tmp_path):
    optimize(tmp_path / "run", nearness_to(37), 1)
    verification = verify(tmp_path / "run", simulator=Simulator(flow))
    assert verification.agrees and [row.name for row in verification.rows] == ["oil"]
