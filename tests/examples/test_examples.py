import subprocess
import sys
from hashlib import sha256

import numpy as np
import pytest

import wellwright
from wellwright.errors import InputError
from wellwright.examples import EXAMPLES, write_example

# Those of the waterfloods are as the dissertation counts them.
DECISIONS = {
    ("infill", "case"): 7,
    ("control", "case"): 25,
    ("joint-free", "case"): 35,
    ("joint", "case"): 35,
    ("well-count", "case"): 40,
    ("line-drive", "case"): 16,
    ("line-drive", "free-places"): 32,
    ("channels", "case"): 60,
    ("horizontal", "case"): 48,
    ("full-field", "case"): 68,
    ("control-front", "case"): 10,
    ("full-field-front", "case"): 68,
    ("full-field-front", "no-limits"): 68,
    ("robust", "case"): 36,
    ("gas-cap", "case"): 24,
    ("drilling-order", "case"): 10,
    ("forecast", "case"): 15,
}


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


@pytest.mark.parametrize(
    ("name", "case"),
    [(name, case) for name, entry in EXAMPLES.items() for case in ("case", entry.variant) if case],
)
def test_every_example_runs_with_the_published_number_of_decisions(name, case, tmp_path):
    write_example(name, tmp_path)
    budget = 20 if name == "robust" else 4
    result = wellwright.run(tmp_path / f"{case}.yaml", tmp_path / "run", budget=budget)
    assert result.decisions == DECISIONS[name, case]
    assert result.failures == 0
    assert result.start.realizations[0].oil > 0
    assert len(result.realizations) == (10 if name == "robust" else 1)
    assert (tmp_path / "run" / "report.html").is_file()


def test_flow_agrees_with_the_built_in_engine_on_a_generated_deck(flow, command):
    command("example", "control-front", "model")

    def totals(engine):
        table = command("simulate", "model/FIELD.DATA", "--engine", engine).out
        return np.loadtxt(table.splitlines()[-1:], delimiter=",")

    assert totals("builtin") == pytest.approx(totals("flow"), rel=0.01)


def test_the_realizations_all_differ_and_the_deck_has_the_first(tmp_path):
    write_example("robust", tmp_path)
    rocks = [path.read_bytes() for path in sorted(tmp_path.glob("realizations/*"))]
    assert len(set(rocks)) == 10
    assert (tmp_path / "ROCK.INC").read_bytes() == rocks[0]


@pytest.mark.parametrize(
    ("name", "digest"), [("joint", "44fd067dce56"), ("horizontal", "84ca90784a5d")]
)
def test_the_rock_is_the_same_on_every_machine_and_in_every_release(name, digest, tmp_path):
    write_example(name, tmp_path)
    assert sha256((tmp_path / "ROCK.INC").read_bytes()).hexdigest().startswith(digest)


def test_an_edited_file_stops_the_whole_write(tmp_path):
    (tmp_path / "case.yaml").write_text("mine")
    with pytest.raises(InputError, match=r"case\.yaml: This exists already"):
        write_example("joint", tmp_path)
    assert contents(tmp_path) == {tmp_path / "case.yaml": b"mine"}


def test_writing_an_example_again_restores_what_is_missing(tmp_path):
    write_example("joint", tmp_path)
    whole = contents(tmp_path)
    (tmp_path / "ROCK.INC").unlink()
    write_example("joint", tmp_path)
    assert contents(tmp_path) == whole


def test_a_file_in_place_of_the_folder_is_bad_input(tmp_path):
    (tmp_path / "taken").write_text("mine")
    with pytest.raises(InputError, match="Name another folder"):
        write_example("joint", tmp_path / "taken")


def test_a_misspelt_example_gets_a_suggestion(tmp_path):
    with pytest.raises(InputError, match="Did you mean line-drive"):
        write_example("Line_Drive", tmp_path)


def test_listing_the_examples_loads_no_numpy():
    code = "import sys, wellwright.examples; sys.exit('numpy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
