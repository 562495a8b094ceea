import codecs

import pytest
from hypothesis import given
from hypothesis import strategies as st

from wellwright.errors import InputError
from wellwright.text import decode, read_text

TEXT = "deck: Ålesund.DATA  # 20 € a barrel\nperiods: [30]\n"


@pytest.mark.parametrize(
    "encoding",
    ["utf-8", "utf-8-sig", "cp1252", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "utf-32-be"],
)
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_any_usual_encoding_and_line_end_gives_the_same_text(encoding, line_end):
    assert decode(TEXT.replace("\n", line_end).encode(encoding)) == TEXT


def test_one_stray_byte_does_not_spoil_the_rest_of_a_utf8_file():
    assert decode("Å ".encode() + b"20\xb0C") == "Å 20°C"


def test_files_joined_with_their_marks_read_as_one():
    assert decode(codecs.BOM_UTF8 + b"a\n" + codecs.BOM_UTF8 + b"b\n\x1a") == "a\nb\n"


@given(st.binary(max_size=40))
def test_any_bytes_give_text_that_can_be_written_again(data):
    assert b"\r" not in decode(data).encode("utf-8")


@pytest.mark.parametrize(
    ("name", "cause"),
    [("absent", "cannot read"), (".", "not a file"), ("zip", "binary"), ("big", "limit of 50")],
)
def test_a_file_that_cannot_be_text_is_refused_by_name(tmp_path, name, cause):
    (tmp_path / "zip").write_bytes(b"PK\3\4\0\0\1")
    (tmp_path / "big").write_bytes(b"x" * 51)
    with pytest.raises(InputError, match=cause) as refusal:
        read_text(tmp_path / name, max_bytes=50)
    assert refusal.value.faults[0].file == tmp_path / name
