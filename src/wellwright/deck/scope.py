"""What the built-in engine declines in a deck, as the keyword tables have it."""

from collections.abc import Iterator
from difflib import get_close_matches

from wellwright.deck.geology.dialects import has_blocks
from wellwright.deck.geology.operations import target_of
from wellwright.deck.keywords import DECLARATIONS, DECLINED_ITEMS, declaration_of, is_harmless
from wellwright.deck.keywords.declaration import DeclinedItems, Treatment
from wellwright.deck.syntax.keyword import Keyword, Record, declined, parse_number
from wellwright.deck.syntax.source import Deck
from wellwright.deck.syntax.vocabulary import CELL_ARRAYS, OPERATIONS, SECTIONS
from wellwright.errors import Fault

_IMPORTABLE = ("COORD", "ZCORN", "DXV", "DYV", "DZV", "DEPTHZ", "SPECGRID", "GRIDUNIT")
_OBEYED = {
    section: {name for name, k in DECLARATIONS.items() if section in k.sections}
    for section in SECTIONS
}


def unsupported(deck: Deck) -> list[Fault]:
    """The first use of each keyword that is declined. Wells' items are judged with the timeline."""
    first: dict[str, Fault] = {}
    for keyword in deck.keywords:
        for fault in _objections(keyword):
            first.setdefault(fault.message, fault)
    faults = list(first.values())
    for keyword in deck.all("FILEUNIT"):
        if keyword.record().word(1, deck.units.name) != deck.units.name:
            faults.append(declined(keyword, "FILEUNIT with other units than the deck's"))
    if (oldtran := deck.last("OLDTRAN")) and not has_blocks(deck):
        faults.append(declined(oldtran, "OLDTRAN on corner points"))
    if not deck.phases >= {"OIL", "WATER"}:
        heading = deck.all("RUNSPEC")[0]
        faults.insert(0, declined(heading, "A deck without both OIL and WATER"))
    return faults


def _objections(keyword: Keyword) -> Iterator[Fault]:
    name, section = keyword.name, keyword.section
    if keyword.in_action:
        return
    if is_harmless(name):
        yield from _objections_to_items(keyword)
    elif section == "SUMMARY":  # it only asks for output, unless the next heading was forgotten
        if name in _OBEYED["SCHEDULE"] and name not in ("TIME", "IMPORT"):
            yield declined(keyword, _described(name, section))
    elif name not in _OBEYED.get(section, ()):
        yield declined(keyword, _described(name, section))
    elif keyword.imported_from and name not in CELL_ARRAYS and name not in _IMPORTABLE:
        yield declined(keyword, f"{name} in binary form")
    elif name in OPERATIONS:
        for record in keyword.records():
            if what := _declined_target(record):
                yield declined(keyword, what, record.line)
    else:
        yield from _objections_to_items(keyword)


def _objections_to_items(keyword: Keyword) -> Iterator[Fault]:
    for rule in (rule for rule in DECLINED_ITEMS if rule.keyword == keyword.name):
        for record in keyword.records():
            if what := _declined_items(record, rule):
                yield declined(keyword, what, record.line)


def _declined_target(record: Record) -> str | None:
    target, section = target_of(record), record.keyword.section
    is_array = target in CELL_ARRAYS and target in _OBEYED[section]
    if is_array or is_harmless(target) or target.startswith("WORK"):
        return None
    return _described(target, section)


def _declined_items(record: Record, rule: DeclinedItems) -> str | None:
    allowed = rule.unless.split()
    if not rule.items:
        known = {option[:6] for option in allowed}
        options = [o.upper() for o in record.items if o and o.upper()[:6] not in known]
        return f"Option {options[0]} of {rule.keyword}" if options else None
    numbers = {parse_number(word) for word in allowed} - {None}
    for item in filter(record.given, rule.items):
        if record.word(item) not in allowed and parse_number(record.text(item)) not in numbers:
            return f"Item {item} of {rule.keyword} ({rule.meaning})"
    return None


def _described(name: str, section: str) -> str:
    if declaration := declaration_of(name):
        if declaration.treatment is Treatment.DECLINED:
            return f"{name} ({declaration.subject})"
        if section in declaration.sections:
            return f"An operation on {name}"
        place = f"in {section}" if section else "before RUNSPEC"
        return f"{name} {place} (it belongs in {' or '.join(declaration.sections)})"
    similar = get_close_matches(name, _OBEYED.get(section, ()), n=1, cutoff=0.8)
    return f"{name} (unknown; did you mean {similar[0]}?)" if similar else name
