"""What is allowed in a case, but may not be what its author meant."""

from collections.abc import Iterator
from math import inf
from pathlib import Path

from wellwright.case.decks import CaseDecks
from wellwright.case.form import CaseForm
from wellwright.deck.wells.timeline import Setting, Status
from wellwright.field.case import CheckedCase
from wellwright.field.limits import COUNT
from wellwright.hints import listed


def notes_on(form: CaseForm, case: CheckedCase, geology: CaseDecks) -> Iterator[str]:
    yield from _on_prices(form, case, geology)
    yield from _on_deck_wells(case, geology)
    yield from _on_stranded_wells(geology)
    yield from _on_count(case)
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


def _on_prices(form: CaseForm, case: CheckedCase, geology: CaseDecks) -> Iterator[str]:
    if not form.economics or not any(o.quantity == "npv" for o in case.objectives):
        return
    if "GAS" in geology.decks[0].phases and form.economics.gas_price is None:
        yield "The deck has gas and the case gives no gas_price, so gas earns nothing."
    priced = any(w.cost is not None or w.cost_per_length is not None for w in form.wells or ())
    if any(w.drilling for w in case.wells) and form.economics.well_cost is None and not priced:
        yield "The case gives no well_cost, so new wells cost nothing."


def _on_deck_wells(case: CheckedCase, geology: CaseDecks) -> Iterator[str]:
    opened = {
        well.name: {s.injector for s in geology.settings[well.name] if s.status == Status.OPEN}
        for well in case.wells
        if not well.drilling
    }
    if shut := [name for name, types in opened.items() if not types]:
        yield f"The deck does not open {listed(shut)} during the plan, so no control changes them."
    if converted := [name for name, types in opened.items() if len(types) == 2]:
        yield f"The deck converts {listed(converted)}. The case's controls hold for the first type."


def _on_stranded_wells(geology: CaseDecks) -> Iterator[str]:
    def has_a_rate(setting: Setting) -> bool:
        rates = (setting.oil_rate, setting.water_rate, setting.liquid_rate, setting.reservoir_rate)
        return any(0 < rate < inf for rate in rates)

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
    optional = [well.drilling.optional for well in case.wells if well.drilling]
    least, most = optional.count(False), len(optional)
    for limit in case.limits:
        out_of_reach = limit.bound > most if limit.side == "min" else limit.bound < least
        if limit.name == COUNT and out_of_reach:
            yield f"No plan can meet {COUNT}: the case drills {least} to {most} new wells."
