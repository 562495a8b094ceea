import json
from math import inf

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from wellwright import InputError
from wellwright.folder.journal import Answer, open_journal

POINT = np.array([1.0, 2.0])
FAILED = Answer([inf], [0.0], np.empty(0), "It crashed.")


def sound(value):
    return Answer([value], [-0.5], np.array([value, -1.0]))


def write(file, answers):
    with open_journal(file) as journal:
        journal.begin({"case": "one"}, "1.0")
        for number, answer in enumerate(answers):
            journal.record("cheap", bytes([number]), POINT, answer)


def replayed(file, count):
    with open_journal(file) as journal:
        return [n for n in range(count) if journal.replay("cheap", bytes([n]))]


@given(st.lists(st.floats(allow_nan=False, allow_infinity=False), min_size=3, max_size=9))
def test_an_answer_is_replayed_bit_for_bit(tmp_path_factory, values):
    file = tmp_path_factory.mktemp("journal") / "journal.jsonl"
    write(file, [Answer(values[:1], values[1:2], np.array(values[2:]))])
    with open_journal(file) as journal:
        f, c, pieces, _ = journal.replay("cheap", b"\0")
    assert np.array([*f, *c, *pieces]).tobytes() == np.array(values).tobytes()


def test_an_answer_belongs_to_one_plan_at_one_accuracy(tmp_path):
    write(tmp_path / "j", [sound(1.0)])
    with open_journal(tmp_path / "j") as journal:
        assert journal.replay("accurate", b"\0") is None
        assert journal.replay("cheap", b"\1") is None
        assert journal.replay("cheap", b"\0").f == [1.0]


def test_a_journal_cut_at_any_byte_keeps_its_whole_lines_and_can_be_added_to(tmp_path):
    file = tmp_path / "j"
    write(file, [sound(1.0), sound(2.0)])
    whole = file.read_bytes()
    for size in range(len(whole)):
        file.write_bytes(whole[:size])
        with open_journal(file) as journal:
            if journal.study is None:
                journal.begin({}, "1.0")
            journal.record("cheap", b"\2", POINT, sound(3.0))
        kept = max(0, whole[:size].count(b"\n") - 1)
        assert replayed(file, 3) == [*range(kept), 2]
        assert all(json.loads(line) for line in file.read_bytes().splitlines())


def test_a_damaged_line_gives_no_answer_rather_than_a_wrong_one(tmp_path, caplog):
    file = tmp_path / "j"
    write(file, [sound(1.0), sound(2.0), sound(3.0)])
    file.write_bytes(file.read_bytes().replace(b"[2.0]", b"[7.0]"))
    assert replayed(file, 3) == [0, 2]
    assert "damaged" in caplog.text


def test_a_journal_that_passed_through_windows_line_ends_still_replays(tmp_path):
    file = tmp_path / "j"
    write(file, [sound(1.0), sound(2.0)])
    file.write_bytes(file.read_bytes().replace(b"\n", b"\r\n"))
    assert replayed(file, 2) == [0, 1]


def test_failures_are_replayed_unless_they_may_have_been_the_machine(tmp_path):
    file = tmp_path / "j"
    write(file, [FAILED, sound(1.0), FAILED, FAILED])
    assert replayed(file, 4) == [0, 1, 2, 3]
    with open_journal(file) as journal:
        journal.doubt_last_failures()
    assert replayed(file, 4) == [0, 1]


def test_a_journal_of_nothing_but_failures_starts_afresh(tmp_path):
    write(tmp_path / "j", [FAILED, FAILED])
    assert replayed(tmp_path / "j", 2) == []


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"my own notes", "no journal"),
        (b'{"day": 1}\n', "no journal"),
        (b'{"format":2,"version":"9"}\n', "Format 2"),
    ],
)
def test_another_file_under_the_journals_name_is_refused_and_left_alone(tmp_path, content, cause):
    file = tmp_path / "j"
    file.write_bytes(content)
    with pytest.raises(InputError, match=cause), open_journal(file):
        pass
    assert file.read_bytes() == content
