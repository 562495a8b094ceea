"""Decks as people write and save them mean the same as the clean deck, on either engine."""

import re
from datetime import datetime

import pytest
from support.decks import FLUIDS, RELPERMS, contents, deck_text, wells
from support.flow_setup import run_flow

from wellwright.deck import read_deck
from wellwright.errors import InputError

SHAPE = (3, 2, 2)
CLEAN = deck_text(
    SHAPE,
    runspec="TITLE\nA field",
    grid="MULTIPLY\n PERMX 2 1 2 /\n/",
    summary="WOPR\n P /",
    schedule=wells(SHAPE) + "DATES\n 1 JUL 2030 /\n/\nTSTEP\n 2*15 /",
)
KEYWORD = re.compile(r"^(?!TITLE)[A-Z]{2,}$", re.MULTILINE)
REWRITES = {
    "lower-case keywords": lambda text: KEYWORD.sub(lambda name: name[0].lower(), text),
    "all in lower case": lambda text: re.sub(r"\w\w+", lambda word: word[0].lower(), text),
    "indented keywords": lambda text: KEYWORD.sub(r"   \g<0>", text),
    "tabs": lambda text: text.replace(" ", "\t"),
    "no final newline": lambda text: text.removesuffix("\nEND\n"),
    "text after keywords": lambda text: KEYWORD.sub(r"\g<0>  is part 1 of the in/out", text),
    "text after slashes": lambda text: text.replace("/\n", "/ John's 2nd try / TSTEP\n"),
    "comments": lambda text: re.sub(r"(?<!TITLE)\n", " -- it's 5 / 'a\n--END\n\n", text),
    "stray slashes": lambda text: text.replace("INIT\n", "INIT\n/\n").replace(
        "0.2 /\nP", "0.2 /\n/\nP"
    ),
    "no space before slashes": lambda text: text.replace(" /", "/"),
    "slashes on their own line": lambda text: re.sub(r"(?<=\d) /", "\n/", text),
    "commas": lambda text: text.replace("0.4 0.07 0.45 0", "0.4, 0.07,0.45 ,0,"),
    "Fortran exponents": lambda text: text.replace("1e-4", "1.0D-4").replace("4e-5", "4d-5"),
    "JLY": lambda text: text.replace("JUL", "'JLY'"),
    "quotes": lambda text: re.sub(r"\b(OPEN|BHP|P|I)\b", r"'\1'", text),
    "double quotes": lambda text: text.replace("OPEN", '"OPEN"'),
    "curly quotes": lambda text: text.replace("OPEN", "\u2018OPEN\u2019"),
    "non-breaking spaces": lambda text: text.replace(" 0.", "\u00a00."),
    "data beside the keyword": lambda text: text.replace("DIMENS\n", "DIMENS"),
    "options beside the keyword": lambda text: text.replace("COMPDAT", "RPTRST BASIC=2 /\nCOMPDAT"),
    "more than eight letters": lambda text: text.replace("WCONPROD", "WCONPRODUCER"),
    "skipped text": lambda text: text.replace("PROPS\n", "SKIP\nAQUCT\n 1 2\nENDSKIP\nPROPS\n"),
    "text after END": lambda text: text + "Notes for Monday:\n 1. rerun",
}


@pytest.fixture(scope="module")
def clean(tmp_path_factory):
    path = tmp_path_factory.mktemp("clean") / "CLEAN.DATA"
    path.write_text(CLEAN)
    return path


def flattened(deck):
    return "".join(keyword.written() for keyword in deck.keywords)


def save(path, text, encoding="utf-8"):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(text.encode(encoding))
    return path


@pytest.mark.parametrize("way", REWRITES)
def test_a_deck_written_another_way_is_read_as_meant(clean, tmp_path, way):
    text = REWRITES[way](CLEAN)
    assert text != CLEAN
    assert contents(save(tmp_path / "OTHER.DATA", text)) == contents(clean)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_deck_saved_on_windows_is_read_as_the_clean_one(clean, tmp_path, encoding):
    text = ("-- 90 °C\n" + CLEAN).replace("\n", "\r\n")
    assert contents(save(tmp_path / "WINDOWS.DATA", text, encoding)) == contents(clean)


def test_flow_runs_the_strict_copy_of_a_loosely_written_deck(flow, clean, tmp_path):
    text = CLEAN
    for way in ("Fortran exponents", "JLY", "double quotes", "all in lower case", "tabs"):
        text = REWRITES[way](text)
    loose = read_deck(save(tmp_path / "LOOSE.DATA", "  " + text.replace("\n", "\r\n  "), "utf-16"))
    ours = run_flow(save(tmp_path / "STRICT.DATA", flattened(loose)), simulate=True).summary
    theirs = run_flow(clean, simulate=True).summary
    assert {key: list(values) for key, values in ours.items()} == {
        key: list(values) for key, values in theirs.items()
    }


@pytest.mark.parametrize(
    "include",
    [
        "INCLUDE\n 'Données brutes/in/pvt.inc' /",
        "INCLUDE\n 'DONNÉES BRUTES\\IN\\Pvt.INC'\n/",
        "INCLUDE 'Données brutes/in/pvt.inc' /",
        "PATHS\n 'D' 'Données brutes' /\n/\nINCLUDE\n $D/in/pvt.inc / the fluids",
        "PATHS\n 'D' 'Données brutes' /\n/\nINCLUDE\n ./$D/in/pvt.inc\n/",
        "INCLUDE\n outer.inc/",
    ],
)
def test_an_included_file_is_found_however_its_path_is_written(clean, tmp_path, include):
    folder = tmp_path / "my field"
    save(folder / "Données brutes/in/pvt.inc", FLUIDS + "ENDINC\nAQUCT\n")
    save(folder / "outer.inc", "INCLUDE\n 'Données brutes/in/pvt.inc' /")
    assert contents(save(folder / "A.DATA", CLEAN.replace(FLUIDS, f"\n{include}\n"))) == contents(
        clean
    )


def test_a_realization_replaces_one_included_file(tmp_path):
    save(tmp_path / "in/kr.inc", RELPERMS)
    other = save(tmp_path / "other.inc", RELPERMS.replace("0.07", "0.09"))
    path = save(tmp_path / "A.DATA", CLEAN.replace(RELPERMS, "\nINCLUDE\n 'in\\kr.inc' /\n"))
    deck = read_deck(path, replace={"./in/kr.inc": other})
    assert deck.files == (path, other)
    assert "0.09" in deck.last("SWOF").text
    with pytest.raises(InputError, match=r"no INCLUDE names 'perm.inc'.*kr.inc"):
        read_deck(path, replace={"perm.inc": other})


def test_a_digest_changes_with_the_content_alone(clean, tmp_path):
    def digests(text):
        return read_deck(save(tmp_path / clean.name, text)).digests

    for way in ("comments", "tabs", "indented keywords", "no space before slashes", "quotes"):
        assert digests(REWRITES[way](CLEAN)) == read_deck(clean).digests
    assert digests(CLEAN.replace("0.07", "0.08")) != read_deck(clean).digests


def test_keywords_that_are_not_understood_pass_through_whole(tmp_path):
    unknown = [
        "UDQ\nDEFINE FUWCT FWPR / ( FWPR + FOPR ) /\n/\n",
        "ACTIONX\n A 1 /\n WWCT 'P' > 0.5 /\n/\n",
        "WELOPEN\n P SHUT /\n/\n",
        "ENDACTIO\n",
        "GCONSALE\nFIELD 100\n  200 /\n/\n",
        "VFPPROD\n 1 2000 LIQ WCT\n GOR /\n 1 2 /\n 10 /\n",
        "WELSEGS\nP 2000 0 1* INC /\n 2 2 1 1 5 5 0.2 1e-4 /\n/\n",
        "NEWFLAG\n",
    ]
    deck = read_deck(save(tmp_path / "A.DATA", CLEAN.replace("DATES", "".join(unknown) + "DATES")))
    added = deck.keywords[-2 - len(unknown) : -2]
    assert [keyword.written() for keyword in added] == unknown
    assert [keyword.name for keyword in added if keyword.in_action] == ["WELOPEN", "ENDACTIO"]


def test_the_units_are_found_after_an_unknown_keyword(tmp_path):
    deck = read_deck(save(tmp_path / "A.DATA", deck_text(units="NEWFLAG\nFIELD units, as ever")))
    assert deck.units.name == "FIELD"


def test_summary_vectors_are_told_from_the_names_that_follow_them(tmp_path):
    summary = (
        "WOPR\nPROD\nFOO\n/\nALL\nBPR\n 1 1 1 /\n/\nGOPR\nFIELD\n/\nRPR\n/\nCWIR\n I /\n/\nTCPU"
    )
    deck = read_deck(save(tmp_path / "A.DATA", deck_text(summary=summary)))
    names = [keyword.name for keyword in deck.section("SUMMARY")]
    assert names[4:] == ["WOPR", "ALL", "BPR", "GOPR", "RPR", "CWIR", "TCPU"]


@pytest.mark.parametrize("title", ["POLYMER", "=1+1 <b>'O/W\"", "12 wells", ""])
def test_a_title_stays_text(tmp_path, title):
    deck = read_deck(save(tmp_path / "A.DATA", CLEAN.replace("A field", title)))
    assert (deck.title, deck.phases) == (title, {"OIL", "WATER"})
    assert (deck.start, deck.units.name) == (datetime(2030, 1, 1), "METRIC")
    assert deck.last("GRID")
