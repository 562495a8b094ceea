"""What is allowed in a case, but may not be what its author meant."""

from collections.abc import Iterator
from math import inf
from pathlib import Path

from wellwright.case.decks import CaseDecks
from wellwright.case.designed import designed_notes
from wellwright.case.facilities import notes_on_facilities
from wellwright.case.form import CaseForm
from wellwright.case.paths import path_notes
from wellwright.case.rigs import rig_notes
from wellwright.deck import deck_notes, initial_pressure_range
from wellwright.deck.wells.limits import default_bhp
from wellwright.deck.wells.overlay import rate_phase
from wellwright.deck.wells.timeline import Setting, Status
from wellwright.errors import InputError
from wellwright.field.case import (
    INJECTOR,
    PRODUCER,
    ROLE_NAMES,
    CaseWell,
    CheckedCase,
    WellControls,
    ends,
)
from wellwright.field.controls import CONTROL_KINDS
from wellwright.field.limits import COUNT
from wellwright.hints import listed
from wellwright.wording import figure, percentile_side

_RATES = {name for name, kind in CONTROL_KINDS.items() if not kind.pressure}


def notes_on(form: CaseForm, case: CheckedCase, geology: CaseDecks) -> Iterator[str]:
    yield from map(str, deck_notes(geology.decks[0]))
    yield from _on_missing_pressure_limits(case, geology)
    yield from _on_wells_that_cannot_flow(case, geology)
    yield from map(identical_note, geology.identical)
    yield from _on_prices(form, case, geology)
    yield from _on_deck_wells(case, geology)
    yield from _on_stranded_wells(geology)
    yield from _on_count(case)
    yield from notes_on_facilities(case, geology)
    yield from path_notes(case, geology)
    yield from designed_notes(form, case)
    yield from rig_notes(form, case)
    if case.start_day > geology.last_day + 1e-6:
        yield (
            f"The deck's schedule ends on day {geology.last_day:g}, before start_day. "
            "Its last controls go on until then."
        )
    whole_decks = () if geology.sources.replace else geology.sources.variants
    if form.deck and whole_decks and Path(form.deck).name not in (d.name for d in whole_decks):
        yield f"{form.deck} is not among the decks of the realizations, so it is not run."
    over_several = [o.name for o in case.objectives if o.statistic != "mean"]
    if over_several and len(geology.decks) == 1:
        yield f"There is one realization, so {over_several[0]} is simply its value."
    for objective in case.objectives:
        if side := percentile_side(objective.name):
            share = f"{objective.percent:g}% of the realizations are at or below it"
            yield f"{objective.name} is {side}: {share}."


def identical_note(names: list[str]) -> str:
    return (
        f"The realizations {listed(names, 5)} give identical results, which hides risk. "
        "Check that their files differ, and that the deck does not overwrite what differs."
    )


def _in(role: int, well: CaseWell) -> WellControls:
    """The well's controls in that role, which it may take by a conversion."""
    return well.controls.get(role, well.operation.converted if role == INJECTOR else {})


def _open_settings(name: str, injector: bool, geology: CaseDecks) -> list[Setting]:
    settings = geology.settings.get(name, ())
    return [s for s in settings if s.status == Status.OPEN and s.injector == injector]


def _on_missing_pressure_limits(case: CheckedCase, geology: CaseDecks) -> Iterator[str]:
    units = geology.drillable.grid.units
    for role, outcome in (
        (INJECTOR, "rise far past fracturing"),
        (PRODUCER, "fall to 1 atmosphere"),
    ):
        unlimited = default_bhp(units, role == INJECTOR)
        names = [
            well.name
            for well in case.wells
            if any(ends(rate)[1] > 0 for name in _RATES for rate in _in(role, well).get(name, ()))
            and _in(role, well).keys() <= _RATES
            and (
                role not in well.controls
                or well.name not in geology.settings
                or unlimited
                in (s.bhp for s in _open_settings(well.name, role == INJECTOR, geology))
            )
        ]
        if names:
            yield (
                f"There is a rate but no pressure limit for the {ROLE_NAMES[role]} "
                f"{listed(names)}, so its pressure may {outcome}. Give it a bhp too."
            )


def _on_wells_that_cannot_flow(case: CheckedCase, geology: CaseDecks) -> Iterator[str]:
    """The reservoir's pressure stays between its initial one and the limits of the wells."""
    grid = geology.drillable.grid
    try:
        lowest, highest = initial_pressure_range(geology.decks[0], grid)
    except InputError:  # the engine says what is wrong with the initial state
        return
    head = highest - lowest  # between one well's datum and another's
    most = max(
        [highest, *(p + head for p in _pressure_limits(INJECTOR, case, geology, 2 * highest))]
    )
    least = min(
        [lowest, *(p - head for p in _pressure_limits(PRODUCER, case, geology, lowest / 2))]
    )
    unit = grid.units.pressure_label
    for role, side, bound in ((PRODUCER, "above", most), (INJECTOR, "below", least)):
        names = [
            well.name
            for well in case.wells
            if (bhps := _in(role, well).get("bhp"))
            and all(role * end > role * bound for bhp in bhps for end in ends(bhp))
        ]
        if names:
            yield (
                f"The {ROLE_NAMES[role]} {listed(names)} can never flow: its bhp is {side} "
                f"{figure(bound, 3)} {unit}, which the reservoir's pressure is not expected to "
                f"pass. Give bhp in the deck's unit, {unit}."
            )
    for well in case.wells:
        operation = well.operation
        for name in ("rate", "oil_rate") if well.drilling and not operation.converted else ():
            rates = [own.get(name, (1.0,)) for own in well.controls.values()]
            by_turns = (
                name == "rate" and "gas" in operation.injects and "gas_rate" in _in(INJECTOR, well)
            )
            if not (by_turns or any(ends(rate)[1] for values in rates for rate in values)):
                yield f"The new well {well.name} can never flow: its {name} is 0 in every period."
        if well.drilling and operation.open and not any(ends(o)[1] for o in operation.open):
            yield f"The new well {well.name} can never flow: it is open in no period."


def _pressure_limits(
    role: int, case: CheckedCase, geology: CaseDecks, guess: float
) -> Iterator[float]:
    """Of the wells in a role. `guess` stands in for a well that has none, and for a history."""
    unlimited = default_bhp(geology.drillable.grid.units, role == INJECTOR)
    given = {
        w.name: _in(role, w).get("bhp") for w in case.wells if role in w.controls or _in(role, w)
    }
    for name in {*given, *geology.settings}:
        own = [s.bhp for s in _open_settings(name, role == INJECTOR, geology)]
        if bhps := given.get(name):
            yield from (end for bhp in bhps for end in ends(bhp))
        elif own or (name in geology.settings and name not in given):
            yield from (guess if bhp == unlimited else bhp for bhp in own)
        else:
            yield guess
    if case.start_day:
        yield guess


def _on_prices(form: CaseForm, case: CheckedCase, geology: CaseDecks) -> Iterator[str]:
    if not form.economics or not any(o.quantity == "npv" for o in case.objectives):
        return
    if "GAS" in geology.decks[0].phases and form.economics.gas_price is None:
        yield "The deck has gas and the case gives no gas_price, so gas earns nothing."
    injects_gas = any("gas" in well.operation.injects for well in case.wells)
    if injects_gas and form.economics.gas_injection_cost is None:
        yield "The case injects gas and gives no gas_injection_cost, so that gas is free."
    priced = any(w.cost is not None or w.cost_per_length is not None for w in form.wells or ())
    if any(w.drilling for w in case.wells) and form.economics.well_cost is None and not priced:
        yield "The case gives no well_cost, so new wells cost nothing."


def _on_deck_wells(case: CheckedCase, geology: CaseDecks) -> Iterator[str]:
    opened = {
        well.name: {s.injector for s in geology.settings[well.name] if s.status == Status.OPEN}
        for well in case.wells
        if not well.terms
    }
    taken_over = {w.name for w in case.wells if w.operation.open or w.operation.converted}
    if shut := [name for name, types in opened.items() if not types and name not in taken_over]:
        yield f"The deck does not open {listed(shut)} during the plan, so no control changes them."
    for well in case.wells:
        own = geology.settings.get(well.name)
        ready = next((s.day for s in own or () if s.connections), inf) - case.start_day
        if well.name in taken_over and not well.terms and ready > 0:
            yield (
                f"The deck does not complete {well.name} "
                f"{f'until day {ready:g}' if ready < inf else 'during the plan'}, so the case "
                "cannot open it sooner. To drill it sooner, give drill_day."
            )
    if converted := [name for name, types in opened.items() if len(types) == 2]:
        yield f"The deck converts {listed(converted)}. The case's controls hold for the first type."
    for well in case.wells:
        injecting = _open_settings(well.name, True, geology)
        switches = len({s.phase for s in injecting}) > 1 and not well.operation.injects
        if "rate" in well.controls.get(INJECTOR, {}) and switches:
            phase = rate_phase(injecting, case.start_day, inf).lower()
            yield (
                f"The deck switches {well.name} from one injected phase to another. "
                f"The case's rate holds while it injects {phase}."
            )


def _on_stranded_wells(geology: CaseDecks) -> Iterator[str]:
    def has_a_rate(setting: Setting) -> bool:
        rates = (setting.oil_rate, setting.water_rate, setting.liquid_rate, setting.reservoir_rate)
        return any(0 < rate < inf for rate in (*rates, setting.gas_rate))

    stranded = [
        well.name
        for well in geology.wells
        if not well.cells and any(map(has_a_rate, geology.settings[well.name]))
    ]
    if stranded:
        yield (
            f"The deck gives {listed(stranded)} a rate but no active cell. If MINPV removed the "
            "cells, OPM Flow may report that rate all the same: move or shut such a well."
        )


def _on_count(case: CheckedCase) -> Iterator[str]:
    optional = [well.terms.optional for well in case.wells if well.terms and well.terms.drilled]
    least, most = optional.count(False), len(optional)
    for limit in case.limits:
        out_of_reach = limit.bound > most if limit.side == "min" else limit.bound < least
        if limit.name == COUNT and out_of_reach:
            yield f"No plan can meet {COUNT}: the case drills {least} to {most} new wells."
