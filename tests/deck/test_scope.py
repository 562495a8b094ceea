"""What would change the answer and is not understood is declined, by name and line."""

import pytest
from support.decks import FLUIDS, RELPERMS, blocks, contents, corner_points, wells, write_deck

from wellwright.deck import read_deck, read_grid, read_wells, unsupported
from wellwright.errors import UnsupportedError

SHAPE = (2, 2, 2)
# The part of the deck, its text, the start of the line that is named, and the message.
DECLINED = [
    ("runspec", "VAPWAT", "VAPWAT", "VAPWAT (vaporized water)"),
    ("runspec", "EQLOPTS\n QUIESC /", " QUIESC", "Option QUIESC of EQLOPTS"),
    ("runspec", "SATOPTS\n DIRECT /", " DIRECT", "Option DIRECT of SATOPTS"),
    ("runspec", "MSGFILE\n 1 /\nMYSTERY of the deep\n 1 /", "MYSTERY", "MYSTERY"),
    ("grid", "PERMXX\n 8*1 /", "PERMXX", "PERMXX (unknown; did you mean PERMX?)"),
    ("grid", "EQUALS\n NTG 1 /\n SIGMAV 2 /\n/", " SIGMAV", "SIGMAV (dual porosity)"),
    ("runspec", "NUMRES\n 2 /", " 2 /", "Item 1 of NUMRES (several reservoirs)"),
    ("runspec", "PETOPTS\n EDITSUPP /", " EDITSUPP", "Option EDITSUPP of PETOPTS"),
    ("grid", "FILEUNIT\n FIELD /", "FILEUNIT", "FILEUNIT with other units"),
    ("geometry", blocks(SHAPE).replace("8*50", "4*50 4*60", 1), "DX", "DX that varies"),
    ("geometry", corner_points(SHAPE) + "OLDTRAN", "OLDTRAN", "OLDTRAN on corner points"),
    ("schedule", "GEFAC\n '*' 0.9 /\n/", " '*' 0.9", "Item 1 of GEFAC"),
    ("schedule", "GEFAC\n FIELD 0.9 /\n/", " FIELD 0.9", "Item 1 of GEFAC"),
    ("props", FLUIDS + RELPERMS + "SWLX\n 8*0.3 /", "SWLX", "SWLX"),
    ("solution", "AQUFLUX\n 1 0.01 /\n/", "AQUFLUX", "AQUFLUX (another kind of aquifer)"),
    ("summary", "TSTEP\n 1 /", "TSTEP", "TSTEP in SUMMARY (it belongs in SCHEDULE)"),
    ("schedule", "GECON\nFIELD 100 /\n/", "GECON", "GECON (another kind of group control)"),
    ("schedule", "MULTX\n 8*0.5 /", "MULTX", "MULTX in SCHEDULE"),
    ("schedule", "WCONPROD\n P OPEN CRAT /\n/", " P OPEN CRAT", "Item 3 of WCONPROD (combined"),
    ("schedule", "WCONPROD\n P OPEN ORAT WUOR /\n/", " P OPEN ORAT", "(a user-defined quantity)"),
    ("schedule", "WCONINJE\n I GAS OPEN RATE 5 /\n/", " I GAS", "(gas injection)"),
    ("schedule", "COMPDAT\n P 2* 1 1 OPEN 2 /\n/", " P 2* 1 1", "Item 7 of COMPDAT"),
    ("schedule", "WECON\n P 2* 0.9 2* CON /\n/", " P 2* 0.9", "(closing single connections)"),
    ("schedule", "WECON\n P 1 /\n/\nWTEST\n P 30 E /\n/", " P 30 E", "Item 3 of WTEST"),
]


@pytest.mark.parametrize(("part", "text", "line", "message"), DECLINED)
def test_a_keyword_or_item_is_declined_by_name_and_line(tmp_path, part, text, line, message):
    path = write_deck(
        tmp_path, SHAPE, **{part: wells(SHAPE) + text if part == "schedule" else text}
    )
    with pytest.raises(UnsupportedError) as refusal:
        contents(path)
    (fault,) = refusal.value.faults
    assert message in fault.message
    assert path.read_text().split("\n")[fault.line - 1].startswith(line)
    deck = read_deck(path)
    assert len(read_wells(deck, read_grid(deck)).wells) == 2


def test_tilted_equilibration_is_declined_only_where_cells_can_tilt(tmp_path):
    solution = "EQUIL\n 2000 200 2004 0 4* 5 /"
    assert contents(write_deck(tmp_path, SHAPE, solution=solution))
    with pytest.raises(UnsupportedError, match="Item 9 of EQUIL"):
        contents(write_deck(tmp_path, SHAPE, solution=solution, geometry=corner_points(SHAPE)))


def test_output_and_tuning_keywords_change_nothing(tmp_path):
    noisy = write_deck(
        tmp_path,
        SHAPE,
        name="NOISY.DATA",
        runspec="NSTACK\n 50 /\nEQLOPTS\n/\nMESSAGES\n 6* 2*100 /\nFMTOUT\nSAVE\n/",
        grid="GRIDFILE\n 0 1 /\nRPTGRID\n PORO\n TRANX /\nMAPAXES\n 0 1 0 0 1 0 /",
        regions="FIPNUM\n 8*1 /\nFIPZONE\n 8*2 /",
        schedule="TUNING\n 1 10 /\n/\n/\nRPTSCHED\nWELSPECS\n/" + wells(SHAPE) + "TSTEP\n 12*30 /",
    )
    assert contents(noisy) == contents(write_deck(tmp_path, SHAPE))


def test_keywords_that_only_name_what_holds_anyway_change_nothing(tmp_path):
    runspec = "NONNC\nFULLIMP\nPETOPTS\n INITNNC /\nLICENSES\n 'lgr' /\n/"
    grid = "NEWTRAN\nSOLVDIRS\n XY /\nBOUNDARY\n 1 2 1 2 1 1 /"
    noisy = write_deck(tmp_path, SHAPE, name="NOISY.DATA", runspec=runspec, grid=grid)
    assert contents(noisy) == contents(write_deck(tmp_path, SHAPE))


def test_every_oil_water_reference_deck_is_accepted(shared):
    paths = [p for p in (shared / "models").glob("*/*.DATA") if p.name != "PERMVALUES.DATA"]
    decks = [read_deck(path) for path in paths if path.parent.name != "black-oil"]
    oil_water = [deck for deck in decks if "GAS" not in deck.phases]
    assert oil_water
    assert [fault for deck in oil_water for fault in unsupported(deck)] == []
