"""Checks that a well with a `thp` has a VFP table, in every realization and from its first day."""

from collections.abc import Callable, Mapping, Sequence

from wellwright.case.decks import CaseDecks
from wellwright.case.form import WellForm
from wellwright.case.kinds import ByType
from wellwright.deck import read_wells
from wellwright.deck.wells.limits import tubing_of
from wellwright.deck.wells.phases import GAS, WATER
from wellwright.deck.wells.timeline import Setting
from wellwright.deck.wells.tubing import VfpTables, table_keyword
from wellwright.errors import InputError
from wellwright.field.case import INJECTOR, ROLE_NAMES, CaseWell, Operation, WellControls, ends
from wellwright.hints import listed

_PHASES = {"water": WATER, "gas": GAS}


def read_tables(
    form: WellForm,
    well: CaseWell,
    stages: Mapping[int, WellControls],
    operation: Operation,
    own: Sequence[Setting],
    geology: CaseDecks,
    refuse: Callable[[str, str], None],
) -> dict[int, int]:
    """The tables that the case names, by role. `own` are the deck's settings of the well."""
    roles = [role for role, controls in stages.items() if "thp" in controls]
    if form.vfp_table is not None and form.thp is None:
        refuse("vfp_table", "a table acts only through a thp. Give one, or remove vfp_table.")
    if len(roles) == 2 and form.vfp_table is not None and not isinstance(form.vfp_table, ByType):
        refuse("vfp_table", "each type has its own tables. Write {injector: ..., producer: ...}.")
    named = {}
    for role in roles:
        injector, number = role == INJECTOR, form.vfp_table
        number = getattr(number, ROLE_NAMES[role]) if isinstance(number, ByType) else number
        first = geology.start_day + _first_day(well, operation, role)
        settings = [s for s in own if s.injector == injector and role in well.controls]
        phases = set(operation.injects) or {(s.phase or "").lower() for s in settings} or {"water"}
        if number:
            named[role] = number
            needs = [(number, max(first, settings[0].day) if settings else first)]
        elif injector and any(phases != {(s.phase or "").lower()} for s in settings):
            needs = [(0, first)]
        else:
            needs = [(tubing_of(s)[1], max(first, s.day)) for s in settings] or [(0, first)]
        if injector and len(phases) > 1:
            refuse("thp", f"{well.name} injects water and gas, which no one table suits. Give bhp.")
            continue
        for deck in geology.decks:
            tables = read_wells(deck).vfp_tables
            problems = (_problem(tables, well.name, injector, phases, *need) for need in needs)
            if problem := next(filter(None, problems), None):
                refuse("vfp_table" if number else "thp", problem)
                break
    return named


def _first_day(well: CaseWell, operation: Operation, role: int) -> float:
    day = ends(well.terms.drill_day)[0] if well.terms else 0.0
    converted = role not in well.controls and operation.convert_day is not None
    return max(day, ends(operation.convert_day or 0.0)[0]) if converted else day


def _problem(
    tables: VfpTables, name: str, injector: bool, phases: set[str], number: int, day: float
) -> str:
    keyword = table_keyword(injector)
    try:
        table = tables.find(injector, number, day)
    except InputError as error:
        return f"the table cannot be read. {error.faults[0]}"
    if table is None:
        known = listed([str(n) for n in tables.numbers(injector, day)])
        if not known:
            return (
                f"a tubing-head pressure needs a {keyword} table, and the deck has none by day "
                f"{day:g}. Add one, or give bhp."
            )
        if number:
            return f"the deck has no {keyword} table {number} by day {day:g}. It has {known}."
        return f"{name} has no {keyword} table. Name one as vfp_table: the deck has {known}."
    for _, _, meaning in table.declined:
        return f"{keyword} table {number} is {meaning}. Convert it, or give bhp."
    if injector and (phase := min(phases)) in _PHASES and table.flow != _PHASES[phase]:
        return f"{keyword} table {number} is not for {phase}. Name another as vfp_table."
    return ""
