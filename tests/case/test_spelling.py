"""A case is read as its author meant it, however it was typed or saved."""

import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support.cases import faults_of, write_case
from support.decks import write_deck

from wellwright.case import spelling
from wellwright.case.loaded import load_case
from wellwright.errors import InputError

CASE = """\
# Größe: 10 × 10
deck: TINY.DATA
periods: [60, 1300]
economics:
  oil_price: 79.5
  well_cost: 20000000
  discount_rate: 0.07
wells:
  - name: Å
    count: 2
    type: injector
    optional: true
    bhp: {min: 210, max: 250.5}
  - name: P
    rate:
      - 5
      - {min: 0, max: 9}
constraints:
  well_water_cut:
    max: 0.7
maximize: npv
"""


def meaning(folder, content):
    (folder / "case.yaml").write_bytes(content.encode() if isinstance(content, str) else content)
    return load_case(folder / "case.yaml").meaning()


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return write_deck(tmp_path_factory.mktemp("spelling"), (10, 10, 2)).parent


SAVED = {
    "byte-order mark": CASE.encode("utf-8-sig"),
    "UTF-16": CASE.encode("utf-16"),
    "UTF-16 without a mark": CASE.encode("utf-16-be"),
    "Windows-1252": CASE.encode("cp1252"),
    "CRLF": CASE.replace("\n", "\r\n"),
    "no final newline": CASE.rstrip(),
    "a tab for two spaces": CASE.replace("  ", "\t"),
    "a tab for four spaces": CASE.replace("    ", "\t"),
    "a tab, then spaces": re.sub(r"(?m)^  ", "\t", CASE),
    "tabs after colons": CASE.replace(": ", ":\t").replace("\n", "\t\n"),
    "no-break spaces": CASE.replace(" ", "\xa0"),
    "document marks": f"---\n{CASE}...\n",
}


@pytest.mark.parametrize("way", SAVED)
def test_a_case_saved_in_another_way_means_the_same(folder, way):
    assert meaning(folder, SAVED[way]) == meaning(folder, CASE)


@pytest.mark.parametrize(
    ("clean", "typed"),
    [
        *(
            ("20000000", n)
            for n in (
                "2e7",
                "20_000_000",
                "20,000,000",
                "20 000 000",
                "2.0D+7",
                "$2E7",
                "20.000.000",
            )
        ),
        *(("0.07", n) for n in ("7%", "7 %", "'0.07'", ".07", "0,07", "0,070")),
        ("79.5", "79,5"),
        ("250.5", "250,5"),
        ("{min: 210, max: 250.5}", "{min:210,max:250.5}"),
        ("[60, 1300]", "[60,1300]"),
        ("oil_price: ", "Oil-Price:"),
        ("injector", "Injector"),
        ("injector", "[INJECTOR]"),
        ("true", "Yes"),
        ("npv", "[NPV]"),
        ("name: P", "name: \u201cP\u201d"),
        ("TINY.DATA", ".\\TINY.DATA"),
        ("TINY.DATA", "tiny.data"),
        ("    count: 2\n", "    <<: {count: 2, type: producer}\n"),
        ("maximize: npv", "format: 1\nsearch:\n  budget: 9\n# no objective"),
        ("    count: 2\n", "    count: 2\n    skin: 0\n    i: {min: 1, max: 10}\n"),
    ],
)
def test_a_value_typed_in_another_way_means_the_same(folder, clean, typed):
    assert meaning(folder, CASE.replace(clean, typed)) == meaning(folder, CASE)


@pytest.mark.parametrize("name", ["NO", "on", "NULL", "007", "1e3", "1.10", "12:30", "2024-01-01"])
def test_a_name_that_yaml_would_take_for_something_else_stays_a_name(tmp_path, name):
    path = write_case(tmp_path, f"wells:\n- name: {name}\n  type: producer\n  bhp: 150")
    assert load_case(path).case.wells[0].name == name


@pytest.mark.parametrize(
    ("clean", "typed"), [("79.5", "1,300"), ("250.5", "1,300"), ("1300", "1,300")]
)
def test_a_comma_that_may_mark_thousands_or_decimals_is_refused(folder, clean, typed):
    (folder / "case.yaml").write_text(CASE.replace(clean, typed), encoding="utf-8")
    (fault,) = faults_of(folder / "case.yaml")
    assert re.search(r"1,300 .* 1300 or 1\.3", fault.message)


@pytest.mark.parametrize(
    ("old", "new", "keys"),
    [
        ("79.5", "80", {"economics.oil_price"}),
        ("max: 9", "max: 9, start: 1", {"wells.P.rate"}),
        ("20000000", "1", {"economics.well_cost", "wells.Å1.cost", "wells.Å2.cost"}),
        ("max: 0.7", "max: 0.7\n    from_day: 9", {"constraints.well_water_cut.from_day"}),
    ],
)
def test_a_change_of_meaning_shows_at_its_key(folder, old, new, keys):
    changed = meaning(folder, CASE.replace(old, new)).items() ^ meaning(folder, CASE).items()
    assert {key for key, _ in changed} == keys


@pytest.mark.parametrize("values", ["50,150", "150,50", "200,0", "0,100"])
def test_a_list_of_controls_needs_no_spaces(folder, values):
    listed = CASE.replace("\n      - 5\n      - {min: 0, max: 9}", " [VALUES]")
    tight, spaced = (listed.replace("VALUES", v) for v in (values, values.replace(",", ", ")))
    assert meaning(folder, tight) == meaning(folder, spaced)


@given(st.floats(-1e15, 1e15))
def test_a_written_number_reads_back_exactly(value):
    assert spelling.number(spelling.plain(value)) == value


TOKENS = re.findall(r"[\w.]+|\s+|.", CASE)
ODD = [
    *"[]{}:,-&*!|>'\"%#?\t\n\\\x07\x85",
    "&a ",
    "*a",
    "<<: ",
    "\n---\n",
    "null",
    "0",
    "-1",
    "1e400",
    "[]",
    "{}",
]
KEYS = [
    "search",
    "realizations",
    "with",
    "decks",
    "direction",
    "to",
    "k",
    "start",
    "producer",
    "drill_day",
]
EDITS = st.tuples(
    st.integers(0, len(TOKENS) - 1), st.sampled_from(TOKENS + ODD + KEYS + [""]), st.booleans()
)


def assert_read_or_located(folder, content):
    path = folder / "fuzzed.yaml"
    path.write_bytes(content)
    try:
        problem = load_case(path).problem
    except InputError as error:
        assert error.faults
        assert all(
            fault.file and fault.line and "\n" not in fault.message for fault in error.faults
        )
    else:
        assert len(list(problem.schedules(problem.starts, "cheap"))) == 1


@settings(max_examples=400)
@given(st.lists(EDITS, min_size=1, max_size=3))
def test_any_damaged_case_gives_a_result_or_a_located_error(folder, edits):
    tokens = TOKENS.copy()
    for place, token, keep in edits:
        tokens[place] = token + tokens[place] * keep
    assert_read_or_located(folder, "".join(tokens).encode())


@given(st.binary() | st.text().map(str.encode))
def test_any_bytes_give_a_result_or_a_located_error(folder, content):
    assert_read_or_located(folder, content)
