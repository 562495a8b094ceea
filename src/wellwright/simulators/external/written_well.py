"""Keeps one well of a written deck in the state that the overlay has decided for it."""

from collections.abc import Sequence, Set
from math import inf

from wellwright.deck.units import Units
from wellwright.deck.wells.limits import SURFACE_RATES, limits_of, with_limits
from wellwright.deck.wells.timeline import Setting, Status
from wellwright.simulators.external import well_keywords
from wellwright.simulators.external.records import Name

_RECORDS = frozenset({"WCONPROD", "WCONHIST", "WCONINJE", "WCONINJH", "WCONINJ"})
_TARGETS = frozenset({"WELTARG", "WELCNTL", "WTMULT"})
_OPENINGS = frozenset({"WELOPEN", "COMPDAT", "COMPDATL", "COMPDATM", "COMPTRAJ"})


def _state(setting: Setting | None) -> tuple[Status, str | None] | None:
    return setting and (setting.status, setting.phase)


class WrittenWell:
    """`own` are the well's settings in the deck, and `wanted` those under a plan from `start`."""

    def __init__(
        self,
        name: Name,
        own: Sequence[Setting],
        wanted: Sequence[Setting],
        start: float,
        units: Units,
    ) -> None:
        self._name, self._start, self._units = name, start, units
        self._own_changes = {setting.day: setting for setting in own}
        self.changes = {setting.day: setting for setting in wanted}
        self._gets_a_rate = any(
            s.day >= start and s.injector and s.injection_rate < inf for s in wanted
        )
        self._own: Setting | None = None
        self._wanted: Setting | None = None
        self._record: Setting | None = None  # what the last whole control record said, if known
        self._written: Setting | None = None  # the state that was last written for the plan

    @property
    def produces(self) -> bool:
        return bool(self._wanted and self._wanted.mode and not self._wanted.injector)

    def forget_record(self) -> None:
        """What was written so far will not be read, so the next change needs a whole record."""
        self._record = None

    def is_stopped(self, day: float) -> bool:
        return self.changes[day].status == Status.STOPPED if day in self.changes else False

    def before_deck(self, decks: Set[str]) -> str:
        """The deck's targets are for the fluid that it gives the well, so that comes back first."""
        own, wanted = self._own, self._wanted
        if own and wanted and own.phase != wanted.phase and decks & _TARGETS:
            return well_keywords.controlling(self._name, own, self._units)
        return ""

    def keywords(self, day: float, decks: Set[str], may_be_shut: bool) -> str:
        """What must follow `decks`, the keywords with which the deck names the well on this day.

        A whole record opens a well. So one that `may_be_shut`, by an economic limit or an action,
        gets only new targets between the deck's own records.
        """
        own_before, before = self._own, self._wanted
        own = self._own = self._own_changes.get(day, self._own)
        wanted = self._wanted = self.changes.get(day, self._wanted)
        if not (own and wanted):
            return ""
        if decks & _RECORDS:
            self._record = None if own.injector and decks & _TARGETS else own
        # Where the plan has its own status or fluid, the deck's keywords lead somewhere else.
        departs = _state(wanted) != _state(own) or _state(before) != _state(own_before)
        # A designed well is opened on its day, and again after any keyword that names it.
        may_open = decks if wanted.status != Status.OPEN else decks & (_RECORDS | _OPENINGS)
        is_news = may_open or (_state(wanted), _state(own)) != (_state(before), _state(own_before))
        if not wanted.mode:
            text = ""
        elif departs and (is_news or (decks & _TARGETS and wanted.phase != own.phase)):
            text = self._restating(wanted, may_be_shut)
        else:
            was_open = own_before is not None and own_before.status == Status.OPEN
            text = self._limits(day, own, wanted, was_open, decks, may_be_shut)
        if wanted.shut_off != (before.shut_off if before else ()) or decks & _OPENINGS:
            text += well_keywords.shutting_off(self._name, wanted.shut_off)
        return text

    def _restating(self, wanted: Setting, may_be_shut: bool) -> str:
        if wanted.follows_history and not wanted.injector:
            return well_keywords.with_status(self._name, wanted.status)
        self._written = wanted
        return self._whole(wanted, may_be_shut)

    def _limits(
        self,
        day: float,
        own: Setting,
        wanted: Setting,
        was_open: bool,
        decks: Set[str],
        may_be_shut: bool,
    ) -> str:
        has_record, has_targets = bool(decks & _RECORDS), bool(decks & _TARGETS)
        # A simulator forgets the pressure limit of a history that a forecast has broken into.
        if wanted.follows_history and not (wanted.injector and self._written):
            return ""
        # Without crossflow, Flow 2022.10's WELOPEN opens only a well with a rate of one phase.
        opens = own.status == Status.OPEN and not (was_open or has_record or own.crossflow)
        takes_targets = self._record and well_keywords.takes_targets(self._record, wanted)
        if day < self._start:
            needs_room = has_record and self._with_room(wanted, may_be_shut) is not wanted
            is_misread = opens or (has_targets and not takes_targets)
            return self._whole(wanted, may_be_shut) if needs_room or is_misread else ""

        written, self._written = self._written, wanted
        if opens:
            return self._whole(wanted, may_be_shut)
        if written and not (has_record or has_targets) and limits_of(written) == limits_of(wanted):
            return ""
        if may_be_shut and takes_targets and not has_record:
            others = [other for other in (own, written) if other and other.phase == wanted.phase]
            return well_keywords.retargeting(self._name, wanted, others)
        return self._whole(wanted, may_be_shut)

    def _whole(self, wanted: Setting, may_be_shut: bool) -> str:
        self._record = self._with_room(wanted, may_be_shut)
        return well_keywords.controlling(self._name, self._record, self._units)

    def _with_room(self, setting: Setting, may_be_shut: bool) -> Setting:
        """An injector that will get its rate as a target needs one in its record."""
        rate = SURFACE_RATES[setting.phase]
        if (
            may_be_shut
            and self._gets_a_rate
            and setting.injector
            and rate not in limits_of(setting)
        ):
            return with_limits(setting, {rate: well_keywords.NO_LIMIT}, setting.day)
        return setting
