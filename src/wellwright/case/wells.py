"""Turns the case's list of wells into single wells: new ones, and those of the deck."""

from fnmatch import fnmatchcase

from wellwright.case import sizes
from wellwright.case.controls import read_controls, value_of
from wellwright.case.decks import CaseDecks
from wellwright.case.designed import (
    DESIGNED_KEYS,
    as_designed,
    check_drilled,
    with_designs,
)
from wellwright.case.drilling import DRILLING_KEYS, check_timing, read_drilling
from wellwright.case.faults import Faults, Key, spelled
from wellwright.case.form import CaseForm, WellForm
from wellwright.case.operation import OperationReader
from wellwright.case.paths import read_platforms
from wellwright.case.rigs import read_rigs, with_rig_times
from wellwright.field.case import (
    INJECTOR,
    PRODUCER,
    ROLE_NAMES,
    CaseWell,
    ExistingWell,
    WellControls,
)
from wellwright.hints import listed, nearest

_ROLES = {name: role for role, name in ROLE_NAMES.items()}


class WellReader:
    def __init__(self, case: CaseForm, geology: CaseDecks | None, faults: Faults) -> None:
        self.rigs = read_rigs(case, faults)
        self._case, self._geology, self._faults = case, geology, faults
        self._periods = len(case.periods) if case.periods else None
        self._own = {well.name: well for well in geology.wells} if geology else {}
        self._named: dict[str, Key] = {}
        self._new = 0
        self.platforms = read_platforms(case, faults)

    def read(self) -> tuple[CaseWell, ...]:
        wells: list[CaseWell] = []
        for number, form in enumerate(self._case.wells or ()):
            if self._faults.usable(key := ("wells", number)):
                wells += self._operated(self._timed(self._entry(form, key), form, key), form, key)
            if self._too_many():
                break
        return tuple(wells)

    def _operated(self, wells: list[CaseWell], form: WellForm, key: Key) -> list[CaseWell]:
        roles = {role for well in wells for role in well.controls}
        periods: list[float] = self._case.periods or []
        reader = OperationReader(form, roles, periods, self._geology, key, self._faults)
        return [reader.operated(well) for well in wells]

    @property
    def deck_wells(self) -> tuple[ExistingWell, ...]:
        return tuple(self._own.values())

    def _timed(self, wells: list[CaseWell], form: WellForm, key: Key) -> list[CaseWell]:
        new = any(well.drilling for well in wells)
        check_drilled(form, new, key, self._faults)
        if wells and not new and self._geology:
            wells = with_designs(wells, form, self._case, self._geology, key, self._faults)
        return with_rig_times(wells, form, self.rigs, key, self._faults)

    def _too_many(self) -> bool:
        if self._new > sizes.NEW_WELLS:
            excess = f"the limit of {sizes.NEW_WELLS} new wells. Name fewer."
        elif len(self._named) * (self._periods or 1) > sizes.WELL_PERIODS:
            excess = f"the limit of {sizes.WELL_PERIODS:,} for wells times periods. Use fewer."
        else:
            return False
        self._faults.add(("wells",), f"the case passes {excess}")
        return True

    def _entry(self, form: WellForm, key: Key) -> list[CaseWell]:
        if form.name is None and self._faults.usable((*key, "name")):
            self._faults.add(key, "this well has no name. Add one, as name: P1.")
        stem = form.name or ""
        names = [f"{stem}{n + 1}" for n in range(form.count)] if form.count else [stem]
        if form.name is not None and self._faults.usable((*key, "count")):
            if own := self._matches(form, names, key):
                self._claim([well.name for well in own], key)
                return self._deck_wells(form, own, key)
            self._claim(names, key)
            if self._geology and not self._may_be_new(form, names, key):
                read_controls(form, set(), self._periods, key, self._faults)
                return []
        if not form.type:  # it may be a well of the deck, which cannot be told now
            read_controls(form, set(), self._periods, key, self._faults)
            return []
        self._new += len(names)
        return self._new_wells(form, names, key)

    def _matches(self, form: WellForm, names: list[str], key: Key) -> list[ExistingWell]:
        own = [self._own[name] for name in names if name in self._own]
        if own and len(own) < len(names):
            taken = listed([well.name for well in own])
            message = f"the deck has {taken}, but not the rest of this group. Use another name."
            self._faults.add((*key, "name"), message)
        if own or form.count:
            return own
        return [well for name, well in self._own.items() if fnmatchcase(name, names[0])]

    def _claim(self, names: list[str], key: Key) -> None:
        twice = [name for name in names if self._named.setdefault(name.upper(), key) != key]
        if twice:
            first = spelled(self._named[twice[0].upper()])
            message = f"{listed(twice, 5)} is named in {first} too. Give each well one entry."
            self._faults.add((*key, "name"), message)

    def _may_be_new(self, form: WellForm, names: list[str], key: Key) -> bool:
        name = str(form.name)
        known = f"The deck has {listed(list(self._own))}." if self._own else "The deck has none."
        alike = [own for own in self._own if own.upper() in map(str.upper, names)]
        if "*" in name or "?" in name:
            remedy = "Remove count." if form.count else known
            message = f"{name} matches no well of the deck. {remedy}"
        elif alike:
            message = f"the deck has {alike[0]}. Write it so, or give the new well another name."
        elif not form.type and self._faults.usable((*key, "type")):
            near = nearest(name, self._own)
            remedy = f"Did you mean {near}? Else add" if near else "For a new well, add"
            message = f"{name} is no well of the deck. {remedy} type: producer, or injector."
        else:
            return True
        self._faults.add((*key, "name"), message)
        return False

    def _deck_wells(self, form: WellForm, own: list[ExistingWell], key: Key) -> list[CaseWell]:
        first = own[0].name
        for name in DRILLING_KEYS:
            if name not in DESIGNED_KEYS and getattr(form, name) not in (None, False):
                self._faults.add(
                    (*key, name),
                    f"{first} is a well of the deck, which is not drilled again. "
                    f"Remove {name}, or give the new well another name.",
                )
        if self._geology:
            role = _ROLES[form.type[0]] if form.type else None
            own = [as_designed(well, form, role, self._case, self._geology) for well in own]
            self._own |= {well.name: well for well in own}
        roles = {well.role for well in own}
        if form.type and {_ROLES[name] for name in form.type} != roles:
            types = " and ".join(f"{ROLE_NAMES[role]}s" for role in sorted(roles))
            message = f"this names {types} of the deck, whose type cannot change. Remove type."
            message += " To convert one, give convert_day." if PRODUCER in roles else ""
            self._faults.add((*key, "type"), message)
        controls = self._controls(form, roles, key)
        return [
            _well(form, well.name, {well.role: controls[well.role]})._replace(rank=rank)
            for rank, well in enumerate(own)
        ]

    def _new_wells(self, form: WellForm, names: list[str], key: Key) -> list[CaseWell]:
        faults, case = self._faults, self._case
        types: list[str] = form.type or []
        controls = self._controls(form, {_ROLES[name] for name in types}, key)
        if case.periods:
            check_timing(form, sum(case.periods), key, faults)
        well_cost = (case.economics and case.economics.well_cost) or 0.0
        drilling = read_drilling(
            form, well_cost, self._geology and self._geology.drillable, key, faults, self.platforms
        )
        return [
            _well(form, name, controls)._replace(drilling=drilling, rank=rank)
            for rank, name in enumerate(names)
            if drilling
        ]

    def _controls(self, form: WellForm, roles: set[int], key: Key) -> dict[int, WellControls]:
        if form.shut_at_water_cut is not None and roles == {INJECTOR}:
            message = "an injector has no water cut. Give this to producers."
            self._faults.add((*key, "shut_at_water_cut"), message)
        return read_controls(form, roles, self._periods, key, self._faults)


def _well(form: WellForm, name: str, controls: dict[int, WellControls]) -> CaseWell:
    shuts = form.shut_at_water_cut is not None and PRODUCER in controls
    shut_at = value_of(form.shut_at_water_cut) if shuts else None
    return CaseWell(name, controls, None, shut_at, group=str(form.name))
