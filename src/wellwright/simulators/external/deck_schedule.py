"""The deck's SCHEDULE section as text on a time axis, with the little that a plan must know of it.

Nothing here needs to understand a keyword in order to pass it on.
"""

from collections.abc import Collection, Iterator
from datetime import datetime, time, timedelta
from fnmatch import fnmatchcase
from itertools import pairwise
from typing import NamedTuple

from wellwright.deck import Deck, Keyword, Record, read_wells, report_steps
from wellwright.deck.syntax.vocabulary import MONTHS, words
from wellwright.deck.units import Units
from wellwright.deck.wells.timeline import Setting, Status
from wellwright.deck.wells.tubing import NO_TABLES, VfpTables
from wellwright.simulators.external.records import Item, Name, record

FIELD_GROUP = "FIELD"
# With these a simulator may open, shut or reset any well by itself as it runs.
_ACTING = words("""
    ACTION ACTIONG ACTIONR ACTIONS ACTIONW ACTIONX DELAYACT PYACTION CECON GCONPRI GECON GECONT
    GCONSALE WCUTBACK WCYCLE WECONINJ WECONT QDRILL WDRILPRI
""")
_GROUP_WORKOVERS = (7, 11, 12, 13)  # items of GCONPROD


class WellState(NamedTuple):
    economics: tuple[Item, ...] = ()  # its WECON record
    has_own_test: bool = False  # the deck gives it a WTEST


class Event(NamedTuple):
    keyword: str
    text: str
    touched: dict[str, WellState]  # the wells that it names, as it leaves them
    patterns: tuple[str, ...] = ()  # its wildcards, which could catch a new well
    spelt_out: str = ""  # the text with the deck's own wells in place of the wildcards
    records: tuple[tuple[Collection[str], tuple[Item, ...]], ...] = ()  # each with its wells


class Moment(NamedTuple):
    """The end of one of the deck's report steps, or day 0, and what the deck does then."""

    day: float
    date: str  # the DATES record that leads here, if it is not a TSTEP
    events: list[Event]


class DeckSchedule(NamedTuple):
    moments: tuple[Moment, ...]
    wells: tuple[str, ...]
    groups: frozenset[str]
    settings: dict[str, tuple[Setting, ...]]  # of each well, without segments and lift curves
    units: Units
    has_actions: bool  # so a well's status may not be the one that the schedule last gave it
    stops: dict[float, list[str]]  # the wells that are stopped on each day
    layer_size: int  # in cells
    vfp_tables: VfpTables


def read_deck_schedule(deck: Deck) -> DeckSchedule:
    wells = _Wells()
    moments = [Moment(0.0, "", [])]
    for keyword in deck.section("SCHEDULE"):
        if keyword.name in ("TSTEP", "DATES", "TIME"):
            for day in report_steps(keyword, deck.start, moments[-1].day):
                date = date_record(deck.start, day) if keyword.name == "DATES" else ""
                moments.append(Moment(day, date, []))
        elif keyword.name != "SCHEDULE":
            moments[-1].events.append(wells.event(keyword))
    drilled_by_actions = (
        line.text(1) for k in deck.all("WELSPECS") if k.in_action for line in k.records()
    )
    names = dict.fromkeys([*wells.states, *drilled_by_actions])
    settings = {
        well.name: tuple(s._replace(bore=None, lift=None) for s in well.settings)
        for well in (read_wells(deck).wells if names else ())
    }
    groups = frozenset(wells.groups)
    return DeckSchedule(
        tuple(moments),
        tuple(names),
        groups,
        settings,
        deck.units,
        _acts(deck),
        stops_of(settings),
        deck.shape[0] * deck.shape[1],
        read_wells(deck).vfp_tables if deck.last("VFPINJ") else NO_TABLES,
    )


def stops_of(settings: dict[str, tuple[Setting, ...]]) -> dict[float, list[str]]:
    stops: dict[float, list[str]] = {}
    for name, own in settings.items():
        for before, setting in pairwise(own):
            if before.status != setting.status == Status.STOPPED:
                stops.setdefault(setting.day, []).append(name)
    return stops


def _acts(deck: Deck) -> bool:
    limits = (line for keyword in deck.all("GCONPROD") for line in keyword.records())
    workovers = {line.word(item, "NONE") for line in limits for item in _GROUP_WORKOVERS}
    return bool(deck.last(*_ACTING) or workovers - {"NONE", "RATE"})


def date_record(start: datetime, day: float) -> str:
    """For DATES, to the second. Empty beyond the calendar's last year."""
    if day >= (datetime.max - start).days:
        return ""
    date = start + timedelta(seconds=round(day * 86400))
    clock = [f"{date:%H:%M:%S}"] if date.time() != time() else []
    return record([date.day, MONTHS[date.month - 1], date.year, *clock])


class _Wells:
    """Follows the wells through the schedule."""

    def __init__(self) -> None:
        self.states: dict[str, WellState] = {}
        self.groups: set[str] = set()
        self.lists: dict[str, list[str]] = {}

    def event(self, keyword: Keyword) -> Event:
        text = keyword.written()
        if keyword.in_action or not keyword.name.startswith(("W", "COMP")):
            return Event(keyword.name, text, {})
        # From the strict text, so that what is written again is as strict.
        strict = Keyword(
            keyword.name, keyword.section, keyword.file, keyword.line, text.partition("\n")[2]
        )
        touched: dict[str, WellState] = {}
        patterns = []
        named = []
        for line in strict.records():
            named.append((wells := self._apply(line), line.items))
            touched |= {name: self.states[name] for name in wells}
            names = line.items[2:] if keyword.name == "WLIST" else line.items[:1]
            patterns += [name for name in names if name and self._is_wildcard(name)]
        if not patterns:
            return Event(keyword.name, text, touched, records=tuple(named))
        records = (items for line in strict.all_records() for items in self._spelt_out(line))
        spelt_out = keyword.name + "\n" + "".join(map(record, records))
        return Event(keyword.name, text, touched, tuple(patterns), spelt_out, tuple(named))

    def _apply(self, line: Record) -> list[str]:
        if line.keyword.name == "WLIST":
            self._edit_list(line)
            return []
        if line.keyword.name in ("WELSPECS", "WELSPECL") and not self._named(line.text(1)):
            self.states[line.text(1)] = WellState()
            self.groups.add(line.text(2, FIELD_GROUP))
        names = self._named(line.text(1, ""))
        for name in names:
            self.states[name] = _after(self.states[name], line)
        return names

    def _named(self, pattern: str) -> list[str]:
        if pattern in self.states:
            return [pattern]
        if self._is_wildcard(pattern):
            return [name for name in self.states if matches(name, pattern)]
        lists = (wells for name, wells in self.lists.items() if _means_list(pattern, name))
        return list(dict.fromkeys(well for wells in lists for well in wells))

    def _is_wildcard(self, name: str) -> bool:
        names_a_list = name != "*" and any(_means_list(name, known) for known in self.lists)
        return not names_a_list and any(mark in name for mark in "*?[")

    def _edit_list(self, line: Record) -> None:
        name, action = line.text(1), line.word(2)
        wells = [well for pattern in line.items[2:] for well in self._named(pattern or "")]
        for other in list(self.lists) if action == "MOV" else [name]:
            self.lists[other] = [well for well in self.lists.get(other, []) if well not in wells]
        if action != "DEL":
            self.lists[name] = wells if action == "NEW" else self.lists.get(name, []) + wells

    def _spelt_out(self, line: Record) -> Iterator[tuple[Item, ...]]:
        if not line.items:
            yield ()
        elif line.keyword.name == "WLIST":
            wells = (Name(well) for item in line.items[2:] for well in self._named(item or ""))
            yield (*line.items[:2], *wells)
        else:
            for name in self._named(line.text(1, "")):
                yield (Name(name), *line.items[1:])


def matches(name: str, pattern: str) -> bool:
    return fnmatchcase(name, pattern.removeprefix("\\"))


def _means_list(pattern: str, name: str) -> bool:
    return pattern.startswith("*") and fnmatchcase(name[1:], pattern[1:])


def _after(state: WellState, line: Record) -> WellState:
    match line.keyword.name:
        case "WECON":
            return state._replace(economics=line.items)
        case "WTEST":
            return state._replace(has_own_test=True)
    return state
