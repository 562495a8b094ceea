"""The comments that head PLAN.SCH: how to put it into one's own deck."""

import os
import textwrap
from collections.abc import Iterator, Sequence
from pathlib import Path

from wellwright.deck import Deck, Keyword
from wellwright.simulators.external.cut import find_cut
from wellwright.simulators.external.deck_schedule import date_record
from wellwright.simulators.external.records import Name, single
from wellwright.simulators.external.steps import ACCURATE_STEP_DAYS

SCHEDULE_NAME = "PLAN.SCH"
_WIDTH = 96


def include_header(
    deck: Deck, days: tuple[float, float], sizes: Sequence[str], caveats: Sequence[str]
) -> str:
    """`days` are the plan's first and last. `sizes` are the RUNSPEC keywords that it needs."""
    first, last = (_date(deck, day) for day in days)
    main = _named(deck, deck.path)
    lines = [
        *_text(
            f"The plan's schedule for {main}, from {first} (day {days[0]:.8g}) to {last}. "
            "It has the deck's own keywords from that day on, with the plan's among them."
        ),
        "",
    ]
    for number, (text, keywords) in enumerate(_edits(deck, days[0], sizes), 1):
        lines += _text(text, f"{number}. ")
        lines += [f"     {line}" for line in keywords.splitlines()]
    flags = f"--solver-max-time-step-in-days={ACCURATE_STEP_DAYS} --enable-tuning=false"
    for text in (f"For the reported figures, run Flow with {flags}", *caveats):
        lines += ["", *_text(text)]
    return "".join(f"-- {line}".rstrip() + "\n" for line in lines) + "\n"


def _edits(deck: Deck, start_day: float, sizes: Sequence[str]) -> Iterator[tuple[str, str]]:
    """Later lines come first, so that no edit moves the lines of the next."""
    cut, main = find_cut(deck, start_day), _named(deck, deck.path)
    yield f"Copy {SCHEDULE_NAME} into the folder of {main}.", ""
    yield (
        f"In {_named(deck, cut.file)}, after line {cut.line}, insert the lines below. "
        f"{SCHEDULE_NAME} ends with END, so all that follows them, in any file, may go or stay.",
        cut.closing + single("INCLUDE", Name(SCHEDULE_NAME)),
    )
    wanted = {text.partition("\n")[0]: text for text in sizes if text}
    present = [keyword for name in (*wanted, "NOSIM") if (keyword := deck.last(name))]
    for keyword in sorted(present, key=lambda keyword: -keyword.line):
        where, text = _place(deck, keyword), wanted.pop(keyword.name, "")
        if not text:
            yield f"In {where}, remove {keyword.name}.", ""
        elif text != single(keyword.name, *keyword.record().items):
            yield f"In {where}, give {keyword.name} these sizes, or larger ones:", text
    if wanted:
        where = _place(deck, deck.all("RUNSPEC")[0])
        yield f"In {where}, add below RUNSPEC:", "".join(wanted.values())


def _place(deck: Deck, keyword: Keyword) -> str:
    return f"{_named(deck, keyword.file)}, at line {keyword.line}"


def _named(deck: Deck, file: Path) -> str:
    """From the deck's folder. It has no line break, which would end the comment."""
    try:
        name = Path(os.path.relpath(file, deck.path.parent)).as_posix()
    except ValueError:  # on another drive
        name = file.as_posix()
    return "".join(char if char.isprintable() else "?" for char in name)


def _date(deck: Deck, day: float) -> str:
    if not (text := date_record(deck.start, day)):
        return f"day {day:.8g}"
    return text.replace("'", "").strip(" /\n")


def _text(text: str, lead: str = "") -> list[str]:
    return textwrap.wrap(
        text,
        _WIDTH,
        initial_indent=lead,
        subsequent_indent=" " * len(lead),
        break_long_words=False,
        break_on_hyphens=False,
    )
