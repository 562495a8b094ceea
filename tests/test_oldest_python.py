import re
from pathlib import Path

import wellwright


def test_no_pattern_repeats_a_group_possessively():
    """Python before 3.11.5, such as Debian 12's, matches those wrongly (CPython issue 106052)."""
    sources = [*Path(wellwright.__file__).parent.rglob("*.py")]
    possessive = re.compile(r"(?<!\\)\)(?:[*+?]|\{[\d,]+\})\+")
    assert sources
    assert [file.name for file in sources if possessive.search(file.read_text())] == []
