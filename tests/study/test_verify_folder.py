"""A run folder is verified wherever it lies, and can keep the simulator's files."""

import shutil

import numpy as np
import pytest
import resfo
from support.cases import write_case
from support.decks import array
from support.runs import optimize

from wellwright.deck import read_deck, read_grid
from wellwright.errors import InputError
from wellwright.folder import deck_copies
from wellwright.folder.folder import Folder
from wellwright.folder.reading import read_summary
from wellwright.folder.stored_plan import stored_plan
from wellwright.simulators.external.simulator import Simulator
from wellwright.study.verify import verify

CASE = """
start_day: 30
periods: [30, 30]
realizations: {replace: PERM.INC, with: 'rock/*.INC'}
wells:
  - {name: P, bhp: {min: 150, max: 180}}
"""


def run_in(home, out):
    (home / "rock").mkdir(parents=True)
    for name, permeability in (("PERM", 1), ("rock/low", 100), ("rock/high", 300)):
        (home / f"{name}.INC").write_text(array("PERMX", [permeability] * 25))
    optimize(write_case(home, CASE, (5, 5, 1), grid="INCLUDE\n 'PERM.INC' /"), out, budget=2)
    return out


def permeabilities(folder):
    with stored_plan(folder) as loaded:
        return [read_grid(deck).permeability[0, 0] for deck in loaded.decks]


def test_a_folder_that_has_moved_alone_is_verified_without_its_decks(flow, tmp_path):
    moved = run_in(tmp_path / "home", tmp_path / "home" / "run").rename(tmp_path / "moved")
    shutil.rmtree(tmp_path / "home")
    assert verify(moved, simulator=Simulator(flow)).agrees


@pytest.mark.parametrize("out", ["home/run", "run"])
def test_a_folder_that_has_moved_with_its_decks_finds_them(tmp_path, out):
    run_in(tmp_path / "old" / "home", tmp_path / "old" / out)
    assert permeabilities((tmp_path / "old").rename(tmp_path / "new") / out) == [300, 100]


def test_a_deck_that_was_edited_after_the_run_is_not_taken_for_the_runs(tmp_path):
    folder = run_in(tmp_path, tmp_path / "run")
    (tmp_path / "rock" / "low.INC").write_text(array("PERMX", [5] * 25))
    assert permeabilities(folder) == [300, 100]


def test_decks_too_large_to_copy_are_found_from_where_the_folder_was(tmp_path, monkeypatch):
    monkeypatch.setattr(deck_copies, "MOST_BYTES", 10)
    moved = run_in(tmp_path / "home", tmp_path / "home" / "run").rename(tmp_path / "moved")
    assert permeabilities(moved) == [300, 100]
    shutil.rmtree(tmp_path / "home")
    with pytest.raises(InputError, match=r"plan\.yaml: The deck is not where .* Give the path"):
        permeabilities(moved)


def test_a_copy_takes_its_binary_files_along(tmp_path):
    resfo.write(tmp_path / "my rock.bin", [("PERMX   ", np.arange(1, 26, dtype=np.float32))])
    write_case(tmp_path, "", (5, 5, 1), grid="IMPORT\n 'my rock.bin' /")
    deck_copies.store_decks(Folder(tmp_path / "run"), [read_deck(tmp_path / "TINY.DATA")])
    (tmp_path / "copy").mkdir()
    deck_copies.unpack_decks(tmp_path / "run", tmp_path / "copy")
    grid = read_grid(read_deck(tmp_path / "copy" / "DECK1.DATA"))
    assert grid.permeability[:, 0].tolist() == list(range(1, 26))


def test_the_kept_files_show_each_realization_from_start_to_end(each_flow, command, tmp_path):
    folder = run_in(tmp_path, tmp_path / "run")
    ending = command("verify", folder, "--keep", "--simulator-command", each_flow)
    assert ending.status == 0 and str(folder / "verify") in ending.out
    for name, permeability in (("low", 100), ("high", 300)):
        stem = folder / "verify" / name / "PLAN"
        grid, rock, summary, states, rows = (
            resfo.read(stem.with_suffix(suffix))
            for suffix in (".EGRID", ".INIT", ".SMSPEC", ".UNRST", ".UNSMRY")
        )
        assert dict(grid)["GRIDHEAD"][1:4].tolist() == [5, 5, 1]
        assert dict(rock)["PERMX   "] == pytest.approx(permeability)
        assert {b"WOPR    ", b"WBHP    ", b"FPR     "} <= set(dict(summary)["KEYWORDS"])
        assert [values[0] for key, values in states if key == "DOUBHEAD"][-3:] == [30, 60, 90]
        assert dict(rows)["PARAMS  "][0] == 90


def test_one_realization_can_be_verified_alone(flow, command, tmp_path):
    folder = run_in(tmp_path, tmp_path / "run")
    low = next(one for one in read_summary(folder).realizations if one.name == "low")
    verification = verify(folder, simulator=Simulator(flow), realization="low")
    assert verification.agrees and "only low" in verification.notes[-1]
    assert [row.reported for row in verification.rows] == [low.npv, low.oil]
    ending = command("verify", folder, "--realization", "2")
    assert ending.status == 2 and "from 0 to 1" in ending.err
