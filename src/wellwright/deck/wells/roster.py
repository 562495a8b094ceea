"""The wells and groups that the SCHEDULE section has named so far."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from fnmatch import fnmatchcase
from functools import cached_property
from math import inf, prod

from wellwright.deck.geology.properties import Properties
from wellwright.deck.grid import Grid
from wellwright.deck.scope import declined
from wellwright.deck.syntax.keyword import Record, parse_number, quoted
from wellwright.deck.syntax.numbers import Floats
from wellwright.deck.syntax.source import Deck
from wellwright.deck.wells.groups import FIELD, Group, GroupTree, GuideFormula, in_tree_order
from wellwright.deck.wells.limits import record_items
from wellwright.deck.wells.timeline import Resolution, Status
from wellwright.deck.wells.tubing import LiftCurves, VfpTables, table_keyword
from wellwright.deck.wells.well import Well
from wellwright.errors import Fault, InputError

_USER_DEFINED = re.compile(r"[FGW]U\w+")


def is_user_defined(record: Record, item: int) -> bool:
    return bool(_USER_DEFINED.fullmatch(record.word(item, "")))


def _objection(record: Record, item: int, meaning: str) -> tuple[str, Fault]:
    what = f"Item {item} of {record.keyword.name} ({meaning})"
    return what, declined(record.keyword, what, record.line)


class Roster:
    def __init__(self, deck: Deck, grid: Grid) -> None:
        self.deck = deck
        self.grid = grid
        self.wells: dict[str, Well] = {}
        self.lists: dict[str, list[str]] = {}
        self.groups = {FIELD: Group(FIELD)}
        self.guide_formula: GuideFormula | None = None
        self.trees: list[GroupTree] = []
        self.vfp_tables = VfpTables()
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
        self.declined_under_groups: dict[str, Fault] = {}  # these act only if a group has a limit
        # Not errors at once: a keyword that is not understood may have brought in what is missing.
        self.faults: list[Fault] = []

    def named(self, record: Record, item: int = 1) -> list[Well]:
        """The wells that a name, a pattern or a list means. They count as changed."""
        pattern = record.text(item)
        names = [pattern] if pattern in self.wells else self._listed(pattern)
        if names is None:
            names = [name for name in self.wells if fnmatchcase(name, pattern.removeprefix("\\"))]
            if not names and pattern != "*":
                remedy = "Check the name, or put its WELSPECS first."
                self.faults.append(record.fault(f"no well is called {quoted(pattern)}. {remedy}"))
        self.changed.update(names)
        return [self.wells[name] for name in names]

    def group(self, name: str) -> Group:
        """A new one lies directly below the field."""
        return self.groups.setdefault(name, Group(name))

    def lineage(self, group: str) -> list[str]:
        """The group and all above it."""
        names = [group]
        while names[-1] != FIELD:
            names.append(self.groups[names[-1]].parent)
        return names

    def decline(self, record: Record, item: int, meaning: str) -> None:
        self.declined.setdefault(*_objection(record, item, meaning))

    def decline_under_groups(self, record: Record, item: int, meaning: str) -> None:
        self.declined_under_groups.setdefault(*_objection(record, item, meaning))

    @contextmanager
    def keeping_faults(self) -> Iterator[None]:
        """For what only the built-in engine needs. Another simulator judges that for itself."""
        try:
            yield
        except InputError as error:
            self.faults += [fault for fault in error.faults if fault not in self.faults[:20]]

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

    def efficiency(self, record: Record) -> float:
        efficiency = self.amount(record.at_most(3), 2, 1.0)
        if efficiency > 1:
            raise record.error(f"the efficiency is {efficiency:g}. Give a fraction from 0 to 1.")
        return efficiency

    def settle_datums(self) -> None:
        for name in self.changed:
            self.wells[name].settle_datum(self.grid)

    def close_step(self, day: float) -> None:
        for name in self.changed:
            well = self.wells[name]
            well.settle_completions(self.grid)
            with self.keeping_faults():
                tree = None if well.status is Status.SHUT else well.tree
                well.bore = tree.bore(well.open_completions) if tree else None
                well.lift = self._lift(well)
            well.may_get_tubing_limit = bool(self.vfp_tables.given)
            efficiency = prod(self.groups[group].efficiency for group in self.lineage(well.group))
            well.close_step(day, self.grid, efficiency)
            by_voidage = min(well.settings[-1].reservoir_rate, *well.settings[-1].observed) < inf
            if by_voidage and (record := self.wells_with_regions.get(name)):
                self.decline(record, 13, "reservoir volumes at one region's pressure")
            retested = well.test and set(well.test.word(3, "")) & set("EC")
            if well.test and retested and well.has_economic_limit:
                self.decline(well.test, 3, "reopening after an economic limit")
        self.changed.clear()
        self.orders.clear()
        self.opened_early.clear()
        last = self.resolutions[-1] if self.resolutions else Resolution(0.0)
        if self.has_gas and self.resolution != last._replace(day=0.0):
            self.resolutions.append(self.resolution._replace(day=day))
        groups = GroupTree(day, in_tree_order(self.groups), self.guide_formula)
        if not self.trees or groups[1:] != self.trees[-1][1:]:
            self.trees.append(groups)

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

    def _lift(self, well: Well) -> LiftCurves | None:
        items = record_items((well.injected_phase or "WATER") if well.injector else None)
        thp, table, lift = (
            parse_number(well.verbatim.get(items.get(name, 0), "0")) or 0.0
            for name in ("THP", "VFP", "LIFT")
        )
        if not (thp and well.tubing_record):
            return None
        if well.test and well.test_interval < inf and well.test.integer(4, 0):
            self.decline(well.test, 4, "a limited number of tests")
        if well.lookup and well.lookup.word(4, "NO") != "NO":
            self.decline(well.lookup, 4, "keeping a well from its tubing head pressure limit")
        if not (found := self.vfp_tables.find(well.injector, int(table), self.day)):
            raise well.tubing_record.error(
                f"the tubing head pressure limit needs a {table_keyword(well.injector)} table, and "
                f"none has the number {table:g}. Name the well's table, and give it no later than "
                "this report step."
            )
        for objection in found.declined:
            self.decline(*objection)
        return found.curves(thp, lift)
