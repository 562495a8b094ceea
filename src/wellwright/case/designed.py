"""Reads whether and when the case drills a well that the deck has designed."""

from collections.abc import Iterator
from fnmatch import fnmatchcase

from wellwright.case.decks import CaseDecks
from wellwright.case.drilling import check_timing, given_terms
from wellwright.case.faults import Faults, Key
from wellwright.case.form import CaseForm, WellForm
from wellwright.deck import Deck, DeckWell, read_wells
from wellwright.deck.syntax.vocabulary import words
from wellwright.deck.wells.opening import design, first_flow
from wellwright.field.calendar import SAME_DAY, date_text
from wellwright.field.case import INJECTOR, PRODUCER, CaseWell, CheckedCase, Designed, ExistingWell
from wellwright.hints import listed

_VALUES = ("drill_day", "drill_interval", "cost")
DESIGNED_KEYS = ("optional", *_VALUES, "drill_time", "drilled")
_OPENING = words("WELOPEN WCONPROD WCONINJE WCONHIST WCONINJH")


def with_designs(
    wells: list[CaseWell],
    form: WellForm,
    case: CaseForm,
    geology: CaseDecks,
    key: Key,
    faults: Faults,
) -> list[CaseWell]:
    """The wells of the deck that one entry names, with its terms for drilling them."""
    start, horizon = case.start_day or 0.0, sum(case.periods or ())
    if (given := _given(form)) is None or not faults.usable(("start_day",)):
        return wells
    if horizon:
        check_timing(form.model_copy(update={"count": len(wells)}), horizon, key, faults)
    values = given_terms(form, _VALUES)
    terms = Designed(optional=bool(form.optional), drilled=form.drilled is not False, **values)
    designed = []
    for well in wells:
        versions = [(deck, _own(deck, well.name)) for deck in geology.decks]
        flow = first_flow(versions[0][1].settings)
        obstacles = (text for deck, own in versions for text in _obstacles(well, own, deck, start))
        if obstacle := next(obstacles, None):
            # A day of 0 for a well that is there already says nothing.
            if given or not (flow and flow.day < start):
                name = given[0] if given else "drill_day"
                faults.add((*key, name), obstacle.replace("{key}", name))
            designed.append(well)
            continue
        opens = flow is not None and flow.day - start < horizon - SAME_DAY
        deck_day = max(flow.day - start, 0.0) if flow and opens else None
        designed.append(well._replace(designed=terms._replace(deck_day=deck_day)))
    return designed


def as_designed(
    well: ExistingWell, form: WellForm, role: int | None, case: CaseForm, geology: CaseDecks
) -> ExistingWell:
    """The case may drill a well that the deck finishes only after the plan has ended.

    One that the deck never gives a control has the `role` that the case gives it.
    """
    own, start = _own(geology.decks[0], well.name), case.start_day or 0.0
    if not any(setting.mode for setting in own.settings):
        well = well._replace(role=role or well.role)
    flow = first_flow(own.settings)
    if _given(form) is None or (flow and flow.day < start - SAME_DAY):
        return well
    if (finished := design(own.settings)).mode:
        well = well._replace(role=INJECTOR if finished.injector else PRODUCER)
    return well._replace(cells=tuple(geology.drillable.grid.cell(*place) for place in own.cells))


def check_drilled(form: WellForm, new: bool, key: Key, faults: Faults) -> None:
    if form.drilled is not None and new:
        message = "this is for a well of the deck. To leave a new well undrilled, remove its entry."
        faults.add((*key, "drilled"), message)
    elif form.drilled is not None and form.optional:
        faults.add((*key, "drilled"), "optional leaves this to the search. Remove one of the two.")


def designed_notes(form: CaseForm, case: CheckedCase) -> Iterator[str]:
    untimed = {w.name for w in form.wells or () if w.drill_day is None and w.drill_time is None}
    early = [
        well.name
        for well in case.wells
        if well.group in untimed and (own := well.designed) and own.drilled and own.deck_day
    ]
    if early:
        yield (
            f"The case drills {listed(early)} on day 0, sooner than the deck does. "
            "For a later day, give drill_day or drill_time."
        )


def _given(form: WellForm) -> list[str] | None:
    """The keys that say more than their defaults. None if the entry drills no well."""
    given = [name for name in DESIGNED_KEYS if getattr(form, name) not in (None, False)]
    given += ["drilled"] * (form.drilled is False)
    return given if given or form.drill_day == 0 or form.drill_time == 0 else None


def _own(deck: Deck, name: str) -> DeckWell:
    return next(well for well in read_wells(deck).wells if well.name == name)


def _obstacles(well: CaseWell, own: DeckWell, deck: Deck, start: float) -> Iterator[str]:
    name, flow, finished = well.name, first_flow(own.settings), design(own.settings)
    if flow and flow.day < start - SAME_DAY:
        yield (
            f"{name} has flowed since {date_text(deck.start, flow.day)}, before start_day, so it "
            "is not drilled again. Remove {key}, or name only wells that have yet to flow."
        )
    if own.cells and not finished.connections:
        yield f"the deck never opens a connection of {name}. Open them in its COMPDAT."
    if not (flow or finished.connections or deck.last("COMPTRAJ", "COMPDATL", "COMPDATM")):
        yield f"the deck completes {name} in no active cell. Give it a COMPDAT, or leave it out."
    if not (finished.mode or any(well.controls.values())):
        yield f"neither the deck nor the case gives {name} a control. Give it bhp, rate or both."
    for keyword in deck.section("SCHEDULE"):
        acts = keyword.name in ("QDRILL", "WDRILPRI") or (
            keyword.in_action and keyword.name in _OPENING
        )
        for record in keyword.records() if acts else ():
            names = record.items if keyword.name == "QDRILL" else record.items[:1]
            if any(item and item != "?" and fnmatchcase(name, item) for item in names):
                yield (
                    f"the {keyword.name} at {keyword.file.name}:{record.line} may open {name} at "
                    "any time, so the case cannot decide when. Remove that record, or {key}."
                )
