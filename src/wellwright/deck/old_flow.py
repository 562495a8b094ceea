"""What Flow 2022.10, which Debian ships, is known to misread."""

from collections.abc import Iterator

import numpy as np

from wellwright.deck.geology.cells import Cells, read_cells
from wellwright.deck.geology.multipliers import fault_multipliers
from wellwright.deck.geology.operations import target_of
from wellwright.deck.geology.pinch_outs import VerticalPairs, joined, read_pinch
from wellwright.deck.spelling_out.model import needs_connections, spelled_out
from wellwright.deck.syntax.keyword import Keyword
from wellwright.deck.syntax.source import Deck
from wellwright.deck.syntax.vocabulary import MULTIPLIERS, OPERATIONS
from wellwright.deck.wells.section import read_wells
from wellwright.errors import Fault

Misreading = tuple[Keyword, str]


def old_flow_notes(deck: Deck) -> list[Fault]:
    """Those faults that remain in the copy that it is given."""
    if deck.last("RADIAL", "SPIDER"):
        return []
    copy, cells = spelled_out(deck), read_cells(deck)
    found = [*_passed_over(copy), *_in_multipliers(copy), *_in_regions(copy)]
    if not needs_connections(deck, cells):
        found += _in_columns(deck, cells)
    remedy = "Use a current Flow, which the extra `flow` installs."
    notes = (keyword.fault(f"Flow 2022.10 {what}. {remedy}") for keyword, what in found)
    return [*{note.message: note for note in notes}.values(), *_on_wells(deck)]


def _on_wells(deck: Deck) -> list[Fault]:
    found = read_wells(deck)
    message = (
        "WELSPECS: Flow 2022.10 lets an injector without crossflow flow backwards while its "
        "pressure limit is below the reservoir's pressure. Use a newer Flow."
    )
    reversible = [
        Fault(well.file, well.line, message)
        for well in found.wells
        if any(setting.injector and not setting.crossflow for setting in well.settings)
    ]
    return [*found.old_flow_notes, *reversible[:1]]


def _passed_over(deck: Deck) -> Iterator[Misreading]:
    for keyword in deck.all("NOGRAV", "NONNC", "EDITNNCR"):
        yield keyword, "passes over this"
    for keyword in deck.all("ROCK"):
        if len({r.items for r in keyword.records()}) > 1 and not deck.last("ROCKOPTS"):
            yield keyword, "reads only the first record, as the deck has no ROCKOPTS"


def _in_columns(deck: Deck, cells: Cells) -> Iterator[Misreading]:
    """It joins only cells that touch, and those around what MINPV removed, even without PINCH."""
    pinch, pairs = read_pinch(deck), VerticalPairs.of(cells)
    right = joined(deck, cells, pairs)
    too_thick = ~cells.too_small & (cells.measures.spans[2, 2] > pinch.thickness)
    old = pairs.touching & (pairs.adjacent | pinch.given)
    old |= pairs.any_between(cells.too_small) & ~pairs.any_between(too_thick)
    keyword = deck.last("PINCH") or deck.last("MINPV", "MINPORV", "MINPVV") or deck.all("GRID")[0]
    if count := np.count_nonzero(old != right):
        yield keyword, f"joins layers across gaps and inactive cells wrongly, in {count:,} places"
    if (pinch.in_series or pinch.least_multz) and (right & ~pairs.adjacent).any():
        yield keyword, "does not follow ALL in items 4 and 5"


def _in_multipliers(deck: Deck) -> Iterator[Misreading]:
    for name in sorted(MULTIPLIERS | {"MULTPV"}):
        in_grid, in_edit = _setting(deck, name, "GRID"), _setting(deck, name, "EDIT")
        overwrites = any(keyword.name != name for keyword in in_edit) or name == "MULTPV"
        if len(in_edit) > 1 or (in_grid and in_edit and overwrites):
            yield in_edit[-1], f"combines the {name} of EDIT wrongly with an earlier one"
    if (in_edit := _setting(deck, "MULTPV", "EDIT")) and _setting(deck, "PORV", "EDIT"):
        yield in_edit[-1], "does not apply MULTPV to a PORV of the EDIT section"
    if fault_multipliers(deck, "GRID").keys() & fault_multipliers(deck, "EDIT").keys():
        keyword = next(k for k in deck.section("EDIT") if k.name == "MULTFLT")
        yield keyword, "lets this replace the multiplier of GRID, where it should multiply it"


def _in_regions(deck: Deck) -> Iterator[Misreading]:
    for keyword in deck.all("MULTREGT"):
        if deck.last("NNC"):
            yield keyword, "does not scale the connections of NNC"
        for record in keyword.records():
            if record.integer(1, -1) == record.integer(2, -1) >= 0:
                yield keyword, "has no multiplier inside one region"
            if record.word(5, "ALL") in ("NNC", "NONNC"):
                yield keyword, "tells non-neighbour connections from others wrongly"


def _setting(deck: Deck, name: str, section: str) -> list[Keyword]:
    """The keywords of a section that set or change an array."""
    return [
        keyword
        for keyword in deck.section(section)
        if keyword.name == name
        or (keyword.name in OPERATIONS and name in map(target_of, keyword.records()))
    ]
