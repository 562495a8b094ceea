"""A run outlives a change of simulator, and never mixes the answers of two."""

import json
import shutil
import zlib
from pathlib import Path

import pytest
from support.pages import text_of
from support.runs import OPTIONAL_WELLS, evaluations, optimize, outcome, result, write_case

from wellwright import InputError
from wellwright.workers.engines import EngineChoice

RELEASED = Path(__file__).parents[1] / "format-1"


def falsify(out, engine=None):
    """Make each answer in the journal ten times too good, as a misread deck might."""
    lines = []
    for entry in map(json.loads, (out / "journal.jsonl").read_bytes().splitlines()):
        del entry["crc"]
        if "f" in entry:
            entry["f"] = [10 * value for value in entry["f"]]
        if "study" in entry and engine:
            entry["study"]["task"]["engine"] = engine
        body = json.dumps(entry, separators=(",", ":")).encode()[:-1]
        lines.append(body + b',"crc":"%08x"}\n' % zlib.crc32(body))
    (out / "journal.jsonl").write_bytes(b"".join(lines))
    return b"".join(lines)


@pytest.fixture
def old(tmp_path):
    return shutil.copytree(RELEASED, tmp_path / "old")


@pytest.mark.parametrize("engine", ["builtin", "flow"])
@pytest.mark.parametrize(("case", "folder"), [("tiny", "out"), ("front", "front")])
def test_a_released_run_goes_on_from_its_best_plans_and_uses_no_old_answer(
    old, command, case, folder, engine
):
    out, before = old / folder, result(old / folder)
    journal = falsify(out, engine)
    after = optimize(old / f"{case}.yaml", out, budget=30)
    assert (out / "journal.jsonl").read_bytes().startswith(journal)
    true = json.loads(command("evaluate", out / "plan.yaml", "--json").out)
    assert (after.objectives, after.baseline) == (true["objectives"], true["baseline"])
    assert after.objectives == pytest.approx(before["objectives"], rel=0.01)
    assert 30 < after.simulations == len(evaluations(out)) < 30 + 18
    assert any("another release" in note for note in after.notes)


def test_an_interrupted_released_run_spends_the_rest_of_its_budget_and_resumes_exactly(old):
    out, case = old / "out", old / "tiny.yaml"
    journal = falsify(out)
    (out / "journal.jsonl").write_bytes(journal[: len(journal) // 2])
    kept = len(evaluations(out))
    assert optimize(case, out, budget=80).simulations == len(evaluations(out)) == 80
    whole = (out / "journal.jsonl").read_bytes().splitlines(keepends=True)
    second_header = next(n for n, line in enumerate(whole) if b'"earlier"' in line)
    for lines in (second_header + 1, second_header + 30):
        cut = old / f"cut-{lines}"
        cut.mkdir()
        (cut / "journal.jsonl").write_bytes(b"".join(whole[:lines]))
        optimize(case, cut, budget=80)
        assert outcome(cut) == outcome(out)
    assert f"The first {kept} simulations" in " ".join(result(out)["notes"])


def test_a_released_run_is_still_refused_after_a_change_to_its_case(old):
    case, journal = old / "tiny.yaml", (old / "out" / "journal.jsonl").read_bytes()
    case.write_text(case.read_text().replace("oil_price: 400", "oil_price: 300"))
    with pytest.raises(InputError, match="oil_price changed from 400 to 300"):
        optimize(case, old / "out")
    assert (old / "out" / "journal.jsonl").read_bytes() == journal


def test_a_released_map_is_simulated_again(old, command):
    before = json.loads((old / "map" / "map.json").read_text())["best"]
    falsify(old / "map")
    assert command("map", old / "tiny.yaml", "--well", "NEW", "--out", old / "map").status == 0
    after = json.loads((old / "map" / "map.json").read_text())["best"]
    mirrored = before | {"i": before["j"], "j": before["i"]}  # the field is symmetric
    assert after in (pytest.approx(before, rel=0.01), pytest.approx(mirrored, rel=0.01))


def test_a_released_run_reports_no_gain_as_it_has_no_baseline(old, command):
    assert command("report", old / "front").status == 0
    page = (old / "front" / "report.html").read_text(encoding="utf-8")
    assert "Gain over the deck left alone Unknown" in text_of(page)
    assert "Start plan" in page


@pytest.mark.parametrize("known_beforehand", [True, False])
def test_a_new_version_of_the_simulator_is_such_a_change(tmp_path, monkeypatch, known_beforehand):
    case, out = write_case(tmp_path, constraints="{}"), tmp_path / "out"
    monkeypatch.setattr(EngineChoice, "version", "2022.10")
    first = optimize(case, out, method="mads", budget=30)
    falsify(out)
    # On a cluster the version shows only after the first simulation.
    versions = iter([] if known_beforehand else [""])
    monkeypatch.setattr(EngineChoice, "version", property(lambda _: next(versions, "2026.04")))
    second = optimize(case, out, method="mads", budget=60)
    assert (first.engine_version, second.engine_version) == ("2022.10", "2026.04")
    assert first.objectives["npv"] <= second.objectives["npv"] < 2 * first.objectives["npv"]
    assert second.simulations == len(evaluations(out)) == 60
    assert any("version 2022.10" in note for note in second.notes)


def test_the_dialect_is_kept_in_the_plan_and_belongs_to_the_run(tmp_path):
    out = tmp_path / "out"
    assert (
        optimize(write_case(tmp_path, more="dialect: eclipse"), out, budget=5).dialect == "eclipse"
    )
    assert "\ndialect: eclipse\n" in (out / "plan.yaml").read_text()
    with pytest.raises(InputError, match="dialect changed from eclipse"):
        optimize(write_case(tmp_path), out, budget=5)


def test_an_exhaustive_search_ranks_every_combination_anew(tmp_path, monkeypatch):
    case, out = write_case(tmp_path, wells=OPTIONAL_WELLS, constraints="{}"), tmp_path / "out"
    before = optimize(case, out, method="exhaustive", budget=60)
    falsify(out)
    monkeypatch.setattr("wellwright.folder.identity.REVISION", -1)
    after = optimize(case, out, method="exhaustive", budget=60)
    values = [entry.objectives["npv"] for entry in after.ranking]
    assert len(values) == 4 and max(values) < 2 * before.objectives["npv"]
