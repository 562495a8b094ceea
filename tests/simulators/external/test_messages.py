"""What each Flow refuses, passes over or trips on, and what the user is told of it."""

import pytest
from support.decks import FLUIDS, RELPERMS, deck_text, wells, write_deck
from support.plans import monthly

from wellwright.deck import read_deck
from wellwright.errors import InputError
from wellwright.simulators.engine import Volumes
from wellwright.simulators.external.engine import EclipseEngine, FlowEngine
from wellwright.simulators.external.simulator import Simulator

CUTBACK = wells((5, 5, 1)) + "WCUTBACK\n P 0.1 3* 0.5 LIQ /\n/\nTSTEP\n 30 /"


def engine_for(command, folder, kind=FlowEngine, **parts):
    return kind(read_deck(write_deck(folder, **parts)), Simulator(command))


def place_of(folder, keyword):
    lines = (folder / "TINY.DATA").read_text().splitlines()
    return f"{folder / 'TINY.DATA'}:{lines.index(keyword) + 1}: "


def with_gas(end):
    tables = f"PVDG\n 10 0.1 0.01\n 300 0.004 0.02 /\nSGOF\n 0 0 1 0\n {end} 1 0 0 /"
    return {"runspec": "GAS", "props": FLUIDS + RELPERMS + tables}


@pytest.mark.parametrize("kind", [FlowEngine, EclipseEngine])
def test_a_dry_run_passes_a_sound_deck_and_names_an_unknown_keyword(flow, tmp_path, kind):
    engine_for(flow, tmp_path, kind).dry_run(monthly(1))
    with pytest.raises(InputError, match="NOSUCHKW") as refusal:
        engine_for(flow, tmp_path, kind, grid="NOSUCHKW\n 1 /").dry_run(monthly(1))
    assert str(refusal.value).startswith(place_of(tmp_path, "NOSUCHKW"))


def test_a_refusal_is_placed_in_the_users_include_file(each_flow, tmp_path):
    (tmp_path / "rock.inc").write_text("-- from the geologist\n\nWRONGKW\n 1 /\n")
    engine = engine_for(each_flow, tmp_path, grid="INCLUDE\n rock.inc /")
    (failure,) = engine.simulate([monthly(1)], True)
    assert failure.reason.startswith(f"{tmp_path / 'rock.inc'}:3: OPM Flow {engine.version()} ")
    assert "WRONGKW" in failure.reason
    assert "PLAN.DATA" not in failure.reason


def test_current_flow_refuses_what_it_cannot_model_and_not_what_is_inert(current_flow, tmp_path):
    engine = engine_for(current_flow, tmp_path, runspec="IMPLICIT\nCART", schedule=CUTBACK)
    with pytest.raises(InputError, match="WCUTBACK: keyword not supported") as refusal:
        engine.dry_run(monthly(1))
    (fault,) = refusal.value.faults
    assert str(fault).startswith(place_of(tmp_path, "WCUTBACK"))


def test_what_flow_passes_over_is_noted_unless_it_is_harmless(each_flow, tmp_path):
    command = (
        f"{each_flow} --parsing-strictness=low" if each_flow == "opm-simulators" else each_flow
    )
    engine = engine_for(command, tmp_path, runspec="NOECHO\nNSTACK\n 9 /", schedule=CUTBACK)
    assert isinstance(engine.simulate([monthly(1)], True)[0], Volumes)
    (note,) = engine.remarks.notes
    assert note.startswith(place_of(tmp_path, "WCUTBACK"))
    assert note.endswith("warns: WCUTBACK: keyword not supported.")


def test_the_warnings_on_one_keyword_make_one_note(current_flow, tmp_path):
    engine = engine_for(current_flow, tmp_path, shape=(2, 1, 3), grid="ACTNUM\n 4*0 2*1 /")
    engine.dry_run(monthly(1))
    (note,) = engine.remarks.notes
    assert note.startswith(place_of(tmp_path, "COMPDAT"))
    assert note.endswith("will be ignored. There are 3 more like it.")


def test_only_the_old_flow_is_said_to_misread(each_flow, tmp_path):
    engine = engine_for(each_flow, tmp_path, edit="MULTX\n 25*0.5 /\nMULTX\n 25*0.1 /")
    engine.dry_run(monthly(1))
    warned = any("MULTX" in note for note in engine.remarks.notes)
    assert warned == (engine.version() < "2026.04")


def test_round_off_in_an_end_point_is_no_refusal(current_flow, tmp_path):
    (volumes,) = engine_for(current_flow, tmp_path, **with_gas(0.8)).simulate([monthly(1)], True)
    assert volumes.oil.sum() > 0


def test_end_points_that_do_not_fit_are_refused(current_flow, tmp_path):
    with pytest.raises(InputError, match=r"TINY.DATA:\d+: .*SGOF: .*end points break the rule"):
        engine_for(current_flow, tmp_path, **with_gas(0.95)).dry_run(monthly(1))


def test_a_start_before_1970_changes_no_volume(each_flow, tmp_path):
    schedule = wells((5, 5, 1)) + "DATES\n 1 FEB 2030 /\n 1 JAN 2031 /\n/"
    text, found = deck_text(summary="RPTONLY", schedule=schedule), []
    for century in ("203", "196"):
        path = tmp_path / "DATED.DATA"
        path.write_text(
            text.replace("2030", f"{century}1").replace("JAN 2031 /\n/", f"JAN {century}2 /\n/")
        )
        found += FlowEngine(read_deck(path), Simulator(each_flow)).simulate([monthly(13)], True)
    assert found[1].oil == pytest.approx(found[0].oil, rel=1e-3)
