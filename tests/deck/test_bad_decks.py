"""A wrong deck gets a message with file, line and cause, whatever is wrong with it."""

import re
import tracemalloc

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support.decks import blocks, contents, corner_points, deck_text, wells, write_deck

from wellwright.deck import (
    initial_pressure_range,
    read_deck,
    read_grid,
    read_model,
    read_timeline,
    read_wells,
)
from wellwright.errors import InputError, UnsupportedError

# What is replaced, by what, the text of the line that is blamed, and the message.
MISTAKES = [
    ("25*0.2 /", "24*0.2 /", "PORO", "PORO: found 24 values, expected 25"),
    ("25*0.2 /", "25*0.2 0.1 /", "PORO", "PORO: found 26 values, expected 25"),
    (
        "25*0.2 /",
        "25*0.2",
        "PORO",
        "PORO: the closing slash is missing: found 25 values .* 25 cells",
    ),
    ("25*0.2 /", "25*0.2 /\n 0.1 /", " 0.1 /", "PORO: values go on after the closing slash"),
    ("25*0.2 /", "24*0.2\n O.2 /", " O.2 /", "PORO: 'O.2' is not a number"),
    ("25*0.2 /", "24*0.2 nan /", " 24*0.2 nan /", "'nan' is not a number"),
    ("25*0.2 /", "24*0.2 1e999 /", " 24*0.2 1e999 /", "'1e999' is not a number"),
    ("25*0.2 /", "25*0,2 /", "PORO", "write decimals with a point"),
    ("25*0.2 /", "25*20 /", "PORO", r"cell \(1, 1, 1\) has 20, which is out of range"),
    ("25*0.2 /", "24*0.2 1* /", "PORO", r"cell \(5, 5, 1\) has no value"),
    ("25*20 /", "25*-20 /", "PERMZ", "PERMZ: cell .* has -20"),
    ("PORO\n 25*0.2 /", "", "GRID", "gives no PORO"),
    ("PROPS", "INCLUDE\n 'gone.inc' /\nPROPS", "INCLUDE", "cannot find the file 'gone.inc'"),
    ("PROPS", "GDFILE\n 'gone' /\nPROPS", "GDFILE", "cannot find the file 'gone'"),
    ("PROPS", "GDFILE\n 'TINY.DATA' /\nPROPS", "GDFILE", "cannot read the file|gives no COORD"),
    ("PROPS", "BOX\n 1 6 1 5 1 1 /\nPROPS", " 1 6 1 5 1 1 /", "item 2 is 6. Give .* 1 to 5"),
    ("PROPS", "COPY\n PERMW PERMY /\n/\nPROPS", " PERMW PERMY /", "PERMW has no values yet"),
    ("PROPS", "EQUALS\n NTG 1 /\nPROPS", "EQUALS", "the list is still open"),
    ("PROPS", "MULTFLT\n F9 0 /\n/\nPROPS", " F9 0 /", "no fault is called 'F9'"),
    ("0.4 0.07 0.45 0", "0.4 0.07 0.45", "SWOF", "found 19 values in table 1"),
    ("0.4 0.07 0.45 0", "0.1 0.07 0.45 0", "SWOF", "first column of table 1 must rise"),
    ("0.4 0.07 0.45 0", "0.4 0.45 0.07 0", "SWOF", "column 2 must not fall"),
    ("850 1020 1 /", "850 1,020 /", " 850 1,020 /", "'1,020' may be one number or several"),
    ("TABDIMS\n/", "TABDIMS\n 2 /", "SWOF", "found 1 records, expected 2"),
    ("SOLUTION", "SATNUM\n 25*2 /\nSOLUTION", "SATNUM", "has 2, which is out of range"),
    ("SUMMARY", "SWAT\n 25*1 /\nSUMMARY", "SWAT", "EQUIL gives the initial state too"),
    ("1 JAN 2030", "31 FEB 2030", " 31 FEB 2030 /", "is not a date"),
    ("P G 5 5", "P G 5 0", " P G 5 0 1* OIL /", "item 4 is 0"),
    ("P OPEN BHP 5* 170", "Q OPEN BHP 5* 170", " Q OPEN BHP 5* 170 /", "no well is called 'Q'"),
    ("BHP 5* 170", "ORAT 1,300 3* 170", " P OPEN ORAT 1,300 3* 170 /", "'1,300' may be one"),
    ("BHP 5* 170", "ORAT 5* 170", " P OPEN ORAT 5* 170 /", "item 4 gives no rate"),
    ("P OPEN BHP", "P OPNE BHP", " P OPNE BHP 5* 170 /", "Use one of OPEN"),
    ("170 /\n/", "170 /", "WCONPROD", "the list is still open"),
    ("WCONPROD\n", "WCONPROD", "WCONPROD P OPEN BHP 5* 170 /", "the keyword's own line"),
    ("OPEN 2* 0.2 /\n P", "OPEN 2* 0.2\n P", " I 2* 1 1 OPEN 2* 0.2", "missing slash"),
    ("12*30 /", "30 -30 /", "TSTEP", "entry 2 does not come after day 30"),
    ("TSTEP", "RPTSCHED\n FIP\nTSTEP", "RPTSCHED", "the closing slash is missing"),
    ("UNIFOUT", "UNIFOUT\n 3 /", " 3 /", "expected a keyword"),
]
EXCESSES = [
    ("25*0.2", "99999999999*0.2", "found 99,999,999,999 values"),
    ("25*0.2", "9" * 5000 + "*0.2", "is not a number"),
    ("12*30", "999999999*1", "expected 100,000"),
    ("12*30", "1e9", "limit of 4,000,000 days"),
    ("5* 170", "999999999* 170", "1 to 10,000 items"),
    ("850 1020", "999999999*850", "limit of 1,000,000 values"),
    ("5 5 1 /", "50000 50000 1000 /", "limit of 50,000,000"),
    ("5 5 1 /", "5000 5000 1 /", "found 25 values, expected 25,000,000"),
    ("TABDIMS\n/", "TABDIMS\n 1 999999999 /", "from 1 to 100,000"),
]


def refusal(path):
    with pytest.raises(InputError) as raised:
        contents(path)
    assert not isinstance(raised.value, UnsupportedError)
    return raised.value.faults[0]


def edited(folder, old, new):
    assert old in deck_text()
    path = folder / "TINY.DATA"
    path.write_text(deck_text().replace(old, new, 1))
    return path


@pytest.mark.parametrize(("old", "new", "line", "message"), MISTAKES)
def test_a_mistake_is_named_with_its_file_and_line(tmp_path, old, new, line, message):
    path = edited(tmp_path, old, new)
    fault = refusal(path)
    assert re.search(message, fault.message), fault.message
    assert (fault.file, path.read_text().split("\n")[fault.line - 1]) == (path, line)


def test_a_mistake_in_an_included_file_is_placed_there(tmp_path):
    (tmp_path / "ntg.inc").write_text("-- net to gross\n\nNTG\n 3*1 /")
    fault = refusal(write_deck(tmp_path, grid="INCLUDE\n ntg.inc /"))
    assert (fault.file.name, fault.line) == ("ntg.inc", 3)


@pytest.mark.parametrize(("old", "new", "message"), EXCESSES, ids=range(len(EXCESSES)))
def test_a_vast_count_is_refused_in_little_memory(tmp_path, old, new, message):
    path = edited(tmp_path, old, new)
    tracemalloc.start()
    try:
        assert message in refusal(path).message
        assert tracemalloc.get_traced_memory()[1] < 5_000_000
    finally:
        tracemalloc.stop()


def test_an_include_cycle_is_shown(tmp_path):
    (tmp_path / "a.inc").write_text("INCLUDE\n b.inc /")
    (tmp_path / "b.inc").write_text("INCLUDE\n ./A.INC /")
    assert (
        "a.inc -> b.inc -> a.inc" in refusal(write_deck(tmp_path, grid="INCLUDE\n a.inc /")).message
    )


def test_includes_that_double_at_every_level_are_refused(tmp_path, monkeypatch):
    monkeypatch.setattr("wellwright.deck.syntax.sizes.INCLUDES", 500)
    for level in range(40):
        (tmp_path / f"{level}.inc").write_text(f"INCLUDE\n {level + 1}.inc /\n" * 2)
    (tmp_path / "40.inc").write_text("ECHO")
    assert (
        "limit of 500 includes" in refusal(write_deck(tmp_path, grid="INCLUDE\n 0.inc /")).message
    )


SHAPE = (2, 2, 2)
RICH = {
    "grid": "MULTNUM\n 4*1 4*2 /\nBOX\n 1 1 1 2 1 1 /\nNTG\n 2*0.5 /\nENDBOX\n"
    "MINPV\n 1 /\nPINCH\n/\n"
    "FAULTS\n F 1 1 1 2 1 2 X /\n/\nMULTFLT\n F 0.5 /\n/\nMULTREGT\n 1 2 0.5 Z ALL M /\n/\n"
    "NNC\n 1 1 1 2 2 2 5 /\n/\nOPERATE\n PERMY 6* MULTP PERMX 2 0.5 /\n/\n"
    "ADDREG\n PORO 0.1 1 M /\n/",
    "edit": "MULTIPLY\n TRANX 2 /\n PORV 2 1 1 /\n/\nEDITNNC\n 1 1 1 2 2 2 0.5 /\n/",
    "schedule": wells(SHAPE) + "WLIST\n '*L' NEW P /\n/\nWECON\n '*L' 1 1* 0.9 2* WELL /\n/\n"
    "DATES\n 1 FEB 2030 12:00:00 /\n/\nWPIMULT\n P 2 /\n/\nWELOPEN\n I SHUT 0 0 1 /\n/\n"
    "WCONHIST\n P OPEN LRAT 5 5 /\n/\nWELTARG\n I BHP 250 /\n/\nGEFAC\n G 0.9 /\n/\nTSTEP\n 5 /",
}
SEEDS = [
    deck_text(SHAPE, geometry=g, **RICH) for g in (blocks(SHAPE), corner_points(SHAPE, throw=3))
]
ODD_WORDS = (
    "/ * ' -- 0 -1 0.5 7 1e99 1e-99 -1e99 1* 3* 0*1 2*'a' '' , 1,5 é [ END SKIP TITLE INCLUDE"
)
WORDS = st.sampled_from(["", "\n", *ODD_WORDS.split(), *sorted(set(SEEDS[0].split()))])


@pytest.mark.filterwarnings("error")
@settings(max_examples=400)
@given(seed=st.sampled_from(SEEDS), data=st.data())
def test_any_damaged_deck_gives_a_result_or_a_located_error(tmp_path_factory, seed, data):
    parts = re.split(r"(\s+)", seed)
    for _ in range(data.draw(st.integers(1, 3))):
        place = data.draw(st.sampled_from(range(0, len(parts), 2)))
        parts[place] = data.draw(st.sampled_from(ODD_WORDS.split()) | WORDS | st.text(max_size=4))
    path = tmp_path_factory.getbasetemp() / "DAMAGED.DATA"
    path.write_bytes("".join(parts).encode())
    read_in_every_way(path)


def read_in_every_way(path):
    try:
        deck = read_deck(path)
        assert deck.digests
        grid = read_grid(deck)
        read_wells(deck, grid)
        assert np.isfinite(initial_pressure_range(deck, grid)).all()
        model = read_model(deck)
        read_timeline(deck, grid)
    except InputError as error:
        assert all(fault.file == path and fault.line for fault in error.faults), error
    else:
        for values in (model.transmissibility, model.pore_volume, model.pressure):
            assert np.isfinite(values).all() and (values > 0).all()
