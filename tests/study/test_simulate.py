import pytest
from support.decks import FLUIDS, RELPERMS, deck_text, wells, write_deck

GAS = "PVDG\n 10 0.1 0.01\n 300 0.004 0.02 /\nSGOF\n 0 0 1 0\n 0.75 1 0 0 /"


def test_a_deck_with_gas_has_its_gas_in_the_last_columns(current_flow, command, tmp_path):
    gas = "WCONINJE\n I GAS OPEN RATE 1000 1* 500 /\n/\nTSTEP\n 30 /"
    parts = {"props": FLUIDS + RELPERMS + GAS, "schedule": wells((5, 5, 1)) + gas}
    ending = command("simulate", write_deck(tmp_path, runspec="GAS", **parts), "--engine", "flow")
    header, row = ending.out.splitlines()
    assert header == "day,FOPT,FWPT,FWIT,FGPT,FGIT"
    assert float(row.split(",")[-1]) == pytest.approx(30_000)


def test_the_decks_notes_are_shown(command, tmp_path):
    (tmp_path / "A.DATA").write_text(deck_text().replace("PERMZ\n 25*20 /", ""))
    ending = command("simulate", "A.DATA")
    assert ending.out.startswith("day,FOPT,FWPT,FWIT\n")
    assert "PERMZ" in ending.err


def test_the_dialect_decides_whether_layers_that_lie_apart_connect(command, tmp_path):
    apart = "DX\n 2*50 /\nDY\n 2*50 /\nDZ\n 2*5 /\nTOPS\n 2000 2500 /"
    schedule = wells((1, 1, 2)).replace(" I 2* 1 2", " I 2* 1 1").replace(" P 2* 1 2", " P 2* 2 2")
    deck = write_deck(tmp_path, (1, 1, 2), geometry=apart, schedule=schedule + "TSTEP\n 30 /")
    flows, eclipses = (command("simulate", deck, "--dialect", name) for name in ("flow", "eclipse"))
    assert (flows.status, eclipses.status) == (0, 0)
    assert flows.out != eclipses.out
