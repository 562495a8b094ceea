"""Where in the user's own files a plan's schedule takes over."""

from collections.abc import Sequence
from datetime import timedelta
from itertools import groupby
from pathlib import Path
from typing import NamedTuple

import numpy as np

from wellwright.deck import Deck, Keyword, report_steps
from wellwright.deck.syntax.source import read_date
from wellwright.simulators.external.records import record
from wellwright.simulators.external.steps import SAME_DAY

_STEPS_IN_A_LINE = 6


class Cut(NamedTuple):
    """All that comes before `start_day` is kept: the deck's keywords on that day are not."""

    file: Path
    line: int  # the last that is kept
    closing: str = ""  # what completes a DATES or TSTEP that the cut runs through


def find_cut(deck: Deck, start_day: float) -> Cut:
    keywords = deck.section("SCHEDULE")
    if not keywords:
        return _after(deck.keywords[-1])._replace(closing="SCHEDULE\n")
    day, place = 0.0, 1
    while place < len(keywords) and day < start_day - SAME_DAY:
        reached = report_steps(keywords[place], deck.start, day)
        kept = [later for later in reached if later <= start_day + SAME_DAY]
        if len(kept) < len(reached):
            if kept:
                return _through(deck, keywords[place], [day, *kept])
            break
        day, place = max([day, *kept]), place + 1
    last = keywords[place - 1]
    # Between two files, the one that includes the other is the one to edit.
    for following in keywords[place : place + 1]:
        if deck.files.index(following.file) < deck.files.index(last.file):
            return Cut(following.file, following.line - 1)
    return _after(last)


def _after(keyword: Keyword) -> Cut:
    data = keyword.text.rstrip()
    return Cut(keyword.file, keyword.line + (data.count("\n") + 1 if data else 0))


def _through(deck: Deck, keyword: Keyword, days: Sequence[float]) -> Cut:
    """`days` are the one on which the keyword stands, and those of its steps that are kept."""
    if keyword.name != "DATES":
        return Cut(keyword.file, keyword.line - 1, _tstep(np.diff(days).round(8).tolist()))
    last = deck.start + timedelta(days=days[-1] + SAME_DAY)
    dropped = next(line for line in keyword.records() if read_date(line) > last)
    return Cut(keyword.file, dropped.line - 1, "/\n")


def _tstep(lengths: list[float]) -> str:
    runs = [(len([*same]), length) for length, same in groupby(lengths)]
    words = [f"{count}*{length:.12g}".removeprefix("1*") for count, length in runs]
    lines = [words[n : n + _STEPS_IN_A_LINE] for n in range(0, len(words), _STEPS_IN_A_LINE)]
    return "TSTEP\n" + "\n".join(f" {' '.join(line)}" for line in lines) + record(())
