"""The wells and groups that the SCHEDULE section has named so far."""

import re
from fnmatch import fnmatchcase
from functools import cached_property
from math import inf

from wellwright.deck.geology.properties import Properties
from wellwright.deck.grid import Grid
from wellwright.deck.scope import declined
from wellwright.deck.syntax.keyword import Record, quoted
from wellwright.deck.syntax.numbers import Floats
from wellwright.deck.syntax.source import Deck
from wellwright.deck.wells.timeline import Resolution
from wellwright.deck.wells.well import Well
from wellwright.errors import Fault

_USER_DEFINED = re.compile(r"[FGW]U\w+")


def is_user_defined(record: Record, item: int) -> bool:
    return bool(_USER_DEFINED.fullmatch(record.word(item, "")))


class Roster:
    def __init__(self, deck: Deck, grid: Grid) -> None:
        self.deck = deck
        self.grid = grid
        self.wells: dict[str, Well] = {}
        self.lists: dict[str, list[str]] = {}
        self.parents: dict[str, str] = {}
        self.group_efficiencies: dict[str, float] = {}
        self.history_mode = "NONE"
        self.has_gas = "GAS" in deck.phases
        self.resolution = Resolution(0.0)  # as it stands; its day is set when the step closes
        self.resolutions: list[Resolution] = []
        self.day = 0.0  # on which the present report step begins
        self.orders: list[tuple[str, str]] = []  # the patterns and orders of this step's COMPORD
        self.changed: set[str] = set()  # since the last report step
        self.opened_early: dict[str, Record] = {}  # in this step, before they had a connection
        self.wells_with_regions: dict[str, Record] = {}  # for their reservoir volumes
        self.notes: list[Fault] = []
        self.old_flow_notes: dict[str, Fault] = {}
        self.declined: dict[str, Fault] = {}
        # Not an error at once: a keyword that is not understood may have brought these wells in.
        self.strangers: list[Fault] = []

    def named(self, record: Record, item: int = 1) -> list[Well]:
        """The wells that a name, a pattern or a list means. They count as changed."""
        pattern = record.text(item)
        names = [pattern] if pattern in self.wells else self._listed(pattern)
        if names is None:
            names = [name for name in self.wells if fnmatchcase(name, pattern.removeprefix("\\"))]
            if not names and pattern != "*":
                remedy = "Check the name, or put its WELSPECS first."
                self.strangers.append(
                    record.fault(f"no well is called {quoted(pattern)}. {remedy}")
                )
        self.changed.update(names)
        return [self.wells[name] for name in names]

    def decline(self, record: Record, item: int, meaning: str) -> None:
        what = f"Item {item} of {record.keyword.name} ({meaning})"
        self.declined.setdefault(what, declined(record.keyword, what, record.line))

    def old_flow_misreads(self, record: Record, how: str) -> None:
        self.old_flow_notes.setdefault(how, record.fault(f"Flow 2022.10 {how}. Use a newer Flow."))

    def decline_unless_zero(self, record: Record, item: int, meaning: str) -> None:
        if self.amount(record, item, 0.0):
            self.decline(record, item, meaning)

    def amount(self, record: Record, item: int, default: float) -> float:
        """A rate or a pressure, which a deck may also leave to a user-defined quantity."""
        if is_user_defined(record, item):
            self.decline(record, item, "a user-defined quantity")
            return default
        return record.amount(item, default)

    def settle_datums(self) -> None:
        for name in self.changed:
            self.wells[name].settle_datum(self.grid)

    def close_step(self, day: float) -> None:
        for name in self.changed:
            well = self.wells[name]
            well.close_step(day, self.grid, self._group_efficiency(well.group))
            by_voidage = min(well.settings[-1].reservoir_rate, *well.settings[-1].observed) < inf
            if by_voidage and (record := self.wells_with_regions.get(name)):
                self.decline(record, 13, "reservoir volumes at one region's pressure")
            if well.retest and (well.max_water_cut < 1 or well.min_oil_rate):
                self.decline(well.retest, 3, "reopening after an economic limit")
        self.changed.clear()
        self.orders.clear()
        self.opened_early.clear()
        last = self.resolutions[-1] if self.resolutions else Resolution(0.0)
        if self.has_gas and self.resolution != last._replace(day=0.0):
            self.resolutions.append(self.resolution._replace(day=day))

    @cached_property
    def saturation_regions(self) -> Floats:
        properties = Properties(self.deck)
        properties.apply(self.deck.section("GRID", "REGIONS"), lambda name: name.endswith("NUM"))
        return properties["SATNUM"]

    def _listed(self, pattern: str) -> list[str] | None:
        """The members of the lists that match. A list's name begins with a star of its own."""
        lists = [name for name in self.lists if fnmatchcase(name, "[*]" + pattern[1:])]
        if pattern[0] != "*" or not lists:
            return None
        return list(dict.fromkeys(well for name in lists for well in self.lists[name]))

    def _group_efficiency(self, group: str) -> float:
        ancestors: list[str] = []
        while group not in ancestors:
            ancestors.append(group)
            group = self.parents.get(group, group)
        efficiency = 1.0
        for ancestor in ancestors:
            efficiency *= self.group_efficiencies.get(ancestor, 1.0)
        return efficiency
