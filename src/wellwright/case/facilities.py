"""Reads a case's facilities, and holds them against its decks and its constraints."""

from collections.abc import Iterator
from fnmatch import fnmatchcase
from math import inf

from wellwright.case.decks import CaseDecks
from wellwright.case.faults import Faults
from wellwright.case.form import CaseForm
from wellwright.deck.wells.facilities import GROUP_KEYWORDS, conflicts
from wellwright.deck.wells.groups import FIELD, Facilities
from wellwright.deck.wells.timeline import Status
from wellwright.field.case import CheckedCase
from wellwright.hints import listed
from wellwright.wording import figure

_PHASES = {
    "oil_rate": "OIL",
    "water_rate": "WATER",
    "gas_rate": "GAS",
    "water_injection_rate": "WATER",
}


def read_facilities(form: CaseForm, geology: CaseDecks | None, faults: Faults) -> Facilities | None:
    given = form.facilities.model_dump(exclude_none=True) if form.facilities else {}
    if not given:
        return None
    for name, limit in given.items():
        _check_minimum(form, name, limit, faults)
        if geology and name in _PHASES and _PHASES[name] not in geology.decks[0].phases:
            faults.add(("facilities", name), f"the deck has no {_PHASES[name].lower()}. Remove it.")
    facilities = Facilities(**{name: float(limit) for name, limit in given.items()})
    for deck in geology.decks if geology else ():
        for record, how in conflicts(deck, facilities):
            where = f"{record.keyword.file.name}:{record.line}"
            faults.add(
                ("facilities",),
                f"{record.keyword.name} at {where} limits the field {how}, which cannot be merged "
                "with these. Put the limits into that record, or remove it from the deck.",
            )
    return facilities


def _check_minimum(form: CaseForm, name: str, limit: float, faults: Faults) -> None:
    """Liquid is oil and water, so its limit caps those too."""
    for capped in (name, *(("oil_rate", "water_rate") if name == "liquid_rate" else ())):
        bounds = getattr(form.constraints, f"field_{capped}", None)
        if bounds and bounds.min is not None and bounds.min > limit:
            faults.add(
                ("facilities", name),
                f"{figure(limit, 6)} is below the min of field_{capped}, {figure(bounds.min, 6)}, "
                "so no plan could meet that. Raise the one, or lower the other.",
            )


def notes_on_facilities(case: CheckedCase, geology: CaseDecks) -> Iterator[str]:
    if not case.facilities:
        return
    open_settings = {
        name: [setting for setting in settings if setting.status == Status.OPEN]
        for name, settings in geology.settings.items()
    }
    exempt = [
        name for name, own in open_settings.items() if any(not s.guide.available for s in own)
    ]
    exempt += [
        record.text(1)
        for keyword in geology.decks[0].all(*GROUP_KEYWORDS)
        for record in keyword.records()
        if record.word(8, "YES").startswith("N") and not fnmatchcase(FIELD, record.text(1))
    ]
    if exempt:
        yield (
            f"The deck frees {listed(list(dict.fromkeys(exempt)))} from the field's control, so "
            "the facilities throttle only the other wells, and hold only as far as those can make "
            "room. Give the same limits as constraints to be sure of them."
        )
    named = {well.name for well in case.wells}
    by_voidage = [
        name
        for name, own in open_settings.items()
        if name not in named and any(max(setting.observed) < inf for setting in own)
    ]
    if by_voidage:
        yield (
            f"The deck holds {listed(by_voidage)} to the reservoir volume of observed rates after "
            "start_day. Under facilities the observed liquid rate is the limit."
        )
