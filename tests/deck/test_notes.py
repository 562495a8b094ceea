"""A note names the line at which simulators part, and appears only where it matters."""

import pytest
from support.decks import corner_points, rock, write_deck
from support.flow_grid import assert_flow_agrees
from support.flow_setup import run_flow
from support.random_grids import random_grid

from wellwright.deck import deck_notes, old_flow_notes, read_deck

SHAPE = (2, 1, 3)
TWO_FAULTS = "FAULTS\n BOUNDARY1 4*1 1 3 X /\n BOUNDARY2 4*1 1 1 Z /\n/\n"


def only_note(notes, path):
    (note,) = notes
    return path.read_text().split("\n")[note.line - 1], note.message


@pytest.mark.parametrize(
    ("parts", "line", "message"),
    [
        ({"grid": "TOPS\n 2000 2004 /"}, "TOPS", "ECLIPSE by their indices"),
        ({"grid": "TOPS\n 2*2000 2*2020 /"}, "TOPS", "This moves 4 of the cells"),
        ({"grid": "DX\n 2*50 4*60 /"}, "DX", "do not stand in straight rows"),
        ({"grid": TWO_FAULTS}, " BOUNDARY2", "BOUNDARY1 and BOUNDARY2 are one fault"),
        ({"edit": "DEPTH\n 6*2000 /"}, "DEPTH", "Flow cannot be given these depths for 4"),
        ({"grid": "DZ\n 2*5 2*0 2*5 /\nPINCH\n 3* ALL /"}, "PINCH", "may lose or misjudge 2"),
    ],
)
@pytest.mark.parametrize("dialect", ["flow", "eclipse"])
def test_a_note_names_the_line(tmp_path, parts, line, message, dialect):
    path = write_deck(tmp_path, SHAPE, **parts)
    found = only_note(deck_notes(read_deck(path, dialect=dialect)), path)
    assert found[0].startswith(line)
    assert message in found[1]


def test_a_missing_permeability_gets_a_note(tmp_path):
    path = write_deck(tmp_path, SHAPE)
    path.write_text(path.read_text().replace(rock(SHAPE), rock(SHAPE).partition("PERMZ")[0]))
    line, message = only_note(deck_notes(read_deck(path)), path)
    assert line == "PERMX"
    assert "gives no PERMZ" in message


@pytest.mark.parametrize(
    "parts",
    [
        {},
        {"grid": "TOPS\n 2*2000 2*2005 2*2010 /"},
        {"grid": "TOPS\n 2000 2000.001 /"},
        {"geometry": corner_points(SHAPE, throw=4), "edit": "MULTIPLY\n TRANX 2 /\n/"},
    ],
)
def test_a_deck_that_all_read_alike_gets_no_note(tmp_path, parts):
    deck = read_deck(write_deck(tmp_path, SHAPE, **parts))
    assert deck_notes(deck) + old_flow_notes(deck) == []


@pytest.mark.parametrize(
    ("grid", "edit", "line"),
    [
        ("", "MULTY\n 6*0.3 /\nEQUALS\n MULTY 0.6 /\n/", "EQUALS"),
        ("MULTZ\n 6*0.3 /", "EQUALS\n MULTZ 0.6 /\n/", "EQUALS"),
        ("", "PORV\n 6*90 /\nMULTPV\n 6*2 /", "MULTPV"),
        ("PORO\n 2*0.2 2*1e-5 2*0.2 /\nMINPV\n 5 /", "", "MINPV"),
        ("ACTNUM\n 2*1 2*0 2*1 /\nPINCH\n 6 /", "", "PINCH"),
    ],
)
def test_what_the_old_flow_misreads_is_named(tmp_path, grid, edit, line):
    path = write_deck(tmp_path, SHAPE, grid=grid, edit=edit)
    assert only_note(old_flow_notes(read_deck(path)), path)[0] == line


def test_the_old_flow_reads_a_random_grid_rightly_unless_there_is_a_note(flow, tmp_path):
    decks = []
    for seed in range(12):
        features = ["throws", "holes", "multipliers", ("nnc", "edit", "minpv", "pinch")[seed % 4]]
        decks.append(read_deck(write_deck(tmp_path / str(seed), **random_grid(seed, features))))
    without_note = [deck for deck in decks if not old_flow_notes(deck)]
    assert without_note
    for deck in without_note:
        assert_flow_agrees(deck, copy=True, run=run_flow)
