"""A keyword is declared once, and the rest follows from that."""

import runpy
from collections import Counter
from pathlib import Path

from wellwright.deck.keywords import DECLARATIONS, DECLINED_ITEMS, TABLES
from wellwright.deck.keywords.declaration import Shape, Treatment


def test_no_keyword_is_declared_twice():
    counts = Counter(keyword.name for table in TABLES for keyword in table.KEYWORDS)
    assert [name for name, count in counts.items() if count > 1] == []


def test_no_accepted_keyword_can_swallow_the_one_after_it():
    shapeless = {k.treatment for k in DECLARATIONS.values() if k.shape is Shape.UNKNOWN}
    assert shapeless == {Treatment.DECLINED}


def test_items_are_declined_only_in_keywords_that_are_accepted():
    assert Treatment.DECLINED not in {DECLARATIONS[r.keyword].treatment for r in DECLINED_ITEMS}


def test_the_manual_lists_exactly_the_keywords_that_are_obeyed():
    script = runpy.run_path(str(Path(__file__).parents[2] / "docs/keyword_table.py"))
    page = script["PAGE"].read_text(encoding="utf-8")
    assert script["table"]() + "\n" in page, "Run python docs/keyword_table.py."
