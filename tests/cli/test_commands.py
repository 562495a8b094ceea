import csv
import json
import re
import subprocess
import sys

import pytest
from support.decks import wells, write_deck
from support.runs import evaluations, finish, result, start, write_case

import wellwright
from wellwright.study.compare import hypervolumes


def test_three_commands_lead_from_a_deck_to_a_report(tmp_path, command):
    deck = write_deck(tmp_path / "my decks")
    assert command("init", deck).status == 0
    assert command("init", deck).status == 2
    assert "decisions" in command("check", "case.yaml").out
    ending = command("run", "case.yaml", "--budget", 20)
    written = {file.name for file in (tmp_path / "case-run").iterdir()}
    assert ending.status == 0
    assert {"result.json", "plan.yaml", "PLAN.DATA", "rates.csv", "report.html"} <= written
    assert "npv: $" in ending.out and "built-in engine" in ending.err
    assert "built-in engine" not in ending.out


def test_the_python_function_returns_what_it_writes_and_prints_nothing(tmp_path, capsys):
    summary = wellwright.run(write_case(tmp_path), out=tmp_path / "out", budget=30, seed=2)
    assert summary.objectives == result(tmp_path / "out")["objectives"]
    assert (summary.seed, summary.budget) == (2, 30)
    assert capsys.readouterr() == ("", "")


def test_evaluate_values_a_plan_that_breaks_its_limits(tmp_path, command):
    case = write_case(tmp_path, constraints="{well_spacing: {min: 5000}}")
    ending = command("evaluate", case, "--json")
    figures = json.loads(ending.out)
    assert ending.status == 0 and not figures["feasible"] and figures["objectives"]["npv"] > 0
    assert {"format", "wells", "simulations", "batches", "seconds", "stop_reason"} <= set(figures)
    assert re.search(r"well_spacing +min 5,000 m .* NO", command("evaluate", case).out)


def test_simulate_gives_a_row_per_report_step_and_at_least_monthly(tmp_path, command):
    deck = write_deck(tmp_path, schedule=wells((5, 5, 1)) + "TSTEP\n 7 90 /")
    header, *rows = csv.reader(command("simulate", deck).out.splitlines())
    assert header == ["day", "FOPT", "FWPT", "FWIT"]
    assert [row[0] for row in rows] == ["7", "37", "67", "97"]
    assert 0 < float(rows[0][1]) < float(rows[-1][1])


def test_verify_confirms_a_true_result_and_rejects_a_false_one(tmp_path, command, flow):
    out = tmp_path / "tiny-run"
    command("run", write_case(tmp_path, constraints="{}"), "--budget", 1)
    ending = command("verify", out)
    assert ending.status == 0 and "OPM Flow confirms" in ending.out
    assert json.loads((out / "verify.json").read_text())["agrees"]
    figures = result(out)
    figures["objectives"]["npv"] *= 1.05
    (out / "result.json").write_text(json.dumps(figures))
    assert command("verify", out).status == 3


def test_compare_tables_what_the_single_runs_found(tmp_path, command):
    options = ("--methods", "mads,pso", "--seeds", 2, "--budget", 60)
    ending, out = command("compare", write_case(tmp_path), *options), tmp_path / "tiny-compare"
    assert ending.status == 0 and (out / "compare.html").is_file()
    for standing in json.loads((out / "compare.json").read_text())["standings"]:
        runs = [result(out / f"{standing['method']}-{seed}") for seed in (1, 2)]
        values = [run["objectives"]["npv"] for run in runs if run["feasible"]]
        assert standing["best"] == max(values)
        assert standing["mean"] == pytest.approx(sum(values) / len(values))
        assert standing["method"] in ending.out


def test_fronts_are_compared_by_the_area_that_they_dominate():
    corners, ideal = ((10, 0), (0, 5)), ((10, 5),)
    assert hypervolumes([corners, ideal, ()]) == [pytest.approx(0.21 / 1.21), 1, None]


def test_map_values_every_position_as_evaluate_does_and_resumes(tmp_path, command):
    well = "[{name: NEW, type: producer, bhp: 150, %s}]"
    case, out = write_case(tmp_path, wells=well % "k: 1"), tmp_path / "tiny-map-NEW"
    assert command("map", case, "--well", "NEW").status == 0
    with (out / "map.csv").open() as file:
        values = {(row["i"], row["j"]): row["npv"] for row in csv.DictReader(file)}
    fixed = write_case(tmp_path / "fixed", wells=well % "i: 2, j: 6")
    npv = json.loads(command("evaluate", fixed, "--json").out)["objectives"]["npv"]
    assert len(values) == 49 and float(values["2", "6"]) == pytest.approx(npv, rel=1e-9)
    assert values["1", "2"] == ""  # too near the injector
    assert (out / "map.html").is_file()
    before = evaluations(out)
    assert command("map", case, "--well", "NEW").status == 0
    assert evaluations(out) == before


def test_an_example_is_listed_written_and_sound(command):
    assert "line-drive" in command("example").out
    assert command("example", "control", "here").status == 0
    assert wellwright.load("here/case.yaml").integrality.size == 25


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("run absent.yaml", "absent.yaml"),
        ("run tiny.yaml --method psomads", "pso-mads"),
        ("run tiny.yaml --budget 0", "--budget"),
        ("run tiny.yaml --engine tnav", "--engine"),
        ("run tiny.yaml --out TINY.DATA", "TINY.DATA"),
        ("evaluate TINY.DATA", "TINY.DATA"),
        ("simulate tiny.yaml", "tiny.yaml"),
        ("report .", "not a run folder"),
        ("verify absent", "not a run folder"),
        ("compare tiny.yaml --methods mads,nomad", "nomad"),
        ("map tiny.yaml --well NWE", "NEW"),
        ("example jiont", "joint"),
    ],
)
def test_bad_input_gets_a_message_and_leaves_nothing_behind(tmp_path, command, arguments, cause):
    write_case(tmp_path)
    ending = command(*arguments.split())
    assert (ending.status, ending.out) == (2, "")
    assert cause in ending.err
    assert {file.name for file in tmp_path.iterdir()} == {"tiny.yaml", "TINY.DATA"}


def test_the_package_runs_as_a_module():
    assert finish(start("--version")).out == f"wellwright {wellwright.__version__}\n"


def test_the_command_line_starts_without_the_heavy_libraries():
    script = "import sys, wellwright.cli; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    assert not {"numpy", "numba", "pydantic", "plotly"} & set(loaded)
