"""Writes the SCHEDULE section of a plan: the deck's own events, with the plan's in between."""

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from datetime import datetime
from itertools import pairwise
from math import inf

from wellwright.deck.grid import Grid
from wellwright.deck.syntax.keyword import parse_number
from wellwright.deck.wells.facilities import throttled
from wellwright.deck.wells.limits import limits_of
from wellwright.deck.wells.overlay import planned_settings, unlimited
from wellwright.deck.wells.schedule import Bore, OpenPart, Schedule, ScheduledWell
from wellwright.deck.wells.timeline import Setting
from wellwright.simulators.external import well_keywords
from wellwright.simulators.external.deck_schedule import (
    FIELD_GROUP,
    DeckSchedule,
    Event,
    WellState,
    date_record,
    matches,
)
from wellwright.simulators.external.injector_tubing import within_tubing
from wellwright.simulators.external.names import free_name, simulator_names
from wellwright.simulators.external.records import Name, listing, single
from wellwright.simulators.external.steps import nearest
from wellwright.simulators.external.written_facilities import WrittenFacilities
from wellwright.simulators.external.written_well import WrittenWell


class ScheduleSection:
    """Writes one section, once. `days` are day 0 and the end of each step."""

    def __init__(
        self,
        own: DeckSchedule,
        schedule: Schedule,
        days: Sequence[float],
        injected_phase: str,
        grid: Grid | None,
    ) -> None:
        schedule = _on_steps(schedule, days)
        self._days = days
        self._moments = {moment.day: moment for moment in own.moments}
        self._start = schedule.start_day
        self._has_actions = own.has_actions
        self._facilities = WrittenFacilities(schedule.facilities, self._start)
        self._is_a_plan = bool(schedule.wells or schedule.facilities)
        self._names = simulator_names(schedule, own.wells)
        # A group holds wells or groups, never both.
        flat = FIELD_GROUP in own.groups
        self._group = Name(FIELD_GROUP) if flat else free_name("PLAN", own.groups)
        self._planned = {well.name: well for well in schedule.wells}

        new = {
            well.name: unlimited(well, own.units, injected_phase == "GAS")
            for well in schedule.wells
            if well.bore
        }
        self._wells: dict[str, WrittenWell] = {}
        for name, settings in {**own.settings, **new}.items():
            well = self._planned.get(name)
            wanted = (
                planned_settings(settings, well, schedule, own.units, own.layer_size)
                if well
                else tuple(settings)
            )
            if well and grid:
                wanted = within_tubing(wanted, well, self._start, own.vfp_tables, grid)
            wanted = throttled(wanted, schedule)
            start = self._start if well or wanted is not settings else inf
            self._wells[name] = WrittenWell(self._names[name], settings, wanted, start, own.units)
        self._stops = {
            day: [name for name in names if self._wells[name].is_stopped(day)]
            for day, names in own.stops.items()
        }
        # Where the tubing cannot lift its fluid, a well is shut until the deck says otherwise.
        self._need_no_test = {
            name
            for name, settings in own.settings.items()
            if name not in self._planned and any(map(_has_tubing_limit, settings))
        }
        self._states: dict[str, WellState] = {}  # of the deck's wells that exist so far
        self._drilled: list[str] = []
        self.actions: dict[str, str] = {}  # each well's condition for staying shut
        self.stand_in = None if own.wells else self._stand_in()
        self.mends_history = False  # against Flow's faults, before the day on which a tail begins
        self._reworded: set[str] = set()  # the wells that have been given keywords of ours

    def write(self, omitted: Collection[str], insertions: Mapping[float, str]) -> str:
        """Without the deck's keywords in `omitted`, and with text before the step to each day."""
        parts = ["SCHEDULE\n", self._trickling()]
        for day, end in pairwise(self._days):
            parts.append(self._deck_events(day, omitted))
            parts.append(self._step(day, insertions.get(end, "") + self._advance(day, end)))
        return "".join(parts) + "END\n"

    def write_tail(self, first_date: datetime, own_days: Iterable[float]) -> str:
        """From `start_day` on, with DATES, for a deck that is its user's own until that day.

        That deck has steps that end on `own_days`, so the tail may have to begin with one more.
        """
        cut = max(day for day in own_days if day <= self._start)
        parts = [self._trickling()]
        for day, end in pairwise(self._days):
            own = self._deck_events(day, ())
            if day < cut:
                self.mends_history |= bool(self._step(day, ""))
                continue
            if day == cut:
                self.actions.clear()
                for name in self._reworded:
                    self._wells[name].forget_record()
            date = date_record(first_date, end)
            parts.append(own if day >= self._start else "")
            parts.append(
                self._step(day, f"DATES\n{date}/\n\n" if date else self._advance(day, end))
            )
        return "".join(parts) + "END\n"

    def _events(self, day: float) -> list[Event]:
        return self._moments[day].events if day in self._moments else []

    def _deck_events(self, day: float, omitted: Collection[str]) -> str:
        events = [event for event in self._events(day) if event.keyword not in omitted]
        named = _keywords_by_well(events).items()
        first = [self._wells[name].before_deck(own) for name, own in named if name in self._wells]
        return "".join([*first, *map(self._deck_event, events)])

    def _step(self, day: float, advance: str) -> str:
        """What follows the deck's own keywords of that day."""
        stopped = [self._names[name] for name in self._stops.get(day, ())]
        events = self._events(day)
        parts = [*self._plan_events(day, events), *self._facilities.keywords(day, events)]
        parts.append(well_keywords.shutting(*stopped))
        return "".join([*parts, advance, well_keywords.stopping(*stopped)])

    def _trickling(self) -> str:
        return well_keywords.trickling(*self.stand_in) if self.stand_in else ""

    def _stand_in(self) -> tuple[Name, Name, Bore | OpenPart] | None:
        """Its name, group and bore, if no well of the plan opens on day 0."""
        bores = [well.bore for well in self._planned.values() if well.bore]
        if not bores or any(0.0 in well.changes for well in self._wells.values()):
            return None
        return free_name("IDLE", self._names.values()), self._group, bores[0]

    def _deck_event(self, event: Event) -> str:
        self._states |= event.touched
        catches_new_well = any(
            matches(self._names[well], pattern)
            for pattern in event.patterns
            for well in self._drilled
        )
        return event.spelt_out if catches_new_well else event.text

    def _plan_events(self, day: float, events: Sequence[Event]) -> Iterator[str]:
        keywords = _keywords_by_well(events)
        for name, written in self._wells.items():
            if name not in keywords and day not in written.changes:
                continue
            well, state = self._planned.get(name), self._states.get(name, WellState())
            if well and well.bore and name not in self._drilled:
                yield from self._drilling(well, well.bore, written.changes[day].phase)
            has_water_cut = well and not well.injector and well.shut_at_water_cut is not None
            may_be_shut = bool(
                self._has_actions or state.economics or (has_water_cut and day > self._start)
            )
            if text := written.keywords(day, keywords.get(name, set()), may_be_shut):
                self._reworded.add(name)
                yield text
            if well and not well.injector and written.produces:
                yield from self._economics(day, well, state)
        if self._is_a_plan and day >= self._start:
            yield self._retesting()

    def _drilling(
        self, well: ScheduledWell, bore: Bore | OpenPart, phase: str | None
    ) -> Iterator[str]:
        name = self._names[well.name]
        if self.stand_in and not self._drilled:
            yield well_keywords.shutting(self.stand_in[0])
        self._drilled.append(well.name)
        if name != well.name:
            yield f"-- {name} is the case's {well.name!a}\n"
        yield well_keywords.drilling(name, self._group, phase, bore)

    def _economics(self, day: float, well: ScheduledWell, state: WellState) -> Iterator[str]:
        name = self._names[well.name]
        water_cut = well.shut_at_water_cut if day >= self._start else None
        limits = well_keywords.economic_limits(name, state, water_cut)
        if water_cut is not None:
            yield listing("WECON", [limits])
        # A deck that tests a shut well means it to reopen.
        may_reopen = state.has_own_test and water_cut is None
        holds = not may_reopen and (not well.bore or len(self._wells[well.name].changes) > 1)
        condition = well_keywords.shut_in_condition(limits) if holds else ""
        if condition != self.actions.get(name, ""):
            self.actions[name] = condition
            action = f"HOLD_{list(self.actions).index(name) + 1}"
            yield well_keywords.holding_shut(action, name, condition)

    def _retesting(self) -> str:
        own = [name for name, state in self._states.items() if not state.has_own_test]
        untested = [name for name in own + self._drilled if name not in self._need_no_test]
        self._need_no_test.update(untested)
        return well_keywords.retesting(self._names[name] for name in untested)

    def _advance(self, day: float, end: float) -> str:
        if end in self._moments and (date := self._moments[end].date):
            return f"DATES\n{date}/\n"
        return single("TSTEP", end - day).removesuffix("\n") + f" -- day {end:.8g}\n"


def _keywords_by_well(events: Sequence[Event]) -> dict[str, set[str]]:
    keywords: dict[str, set[str]] = {}
    for event in events:
        for name in event.touched:
            keywords.setdefault(name, set()).add(event.keyword)
    return keywords


def _has_tubing_limit(setting: Setting) -> bool:
    return bool(setting.verbatim) and parse_number(str(limits_of(setting).get("THP", 0))) != 0


def _on_steps(schedule: Schedule, days: Sequence[float]) -> Schedule:
    """With each day moved to the nearest of `days`."""
    wells = (
        well._replace(
            controls=tuple(c._replace(day=nearest(days, c.day)) for c in well.controls),
            shut_offs=tuple(s._replace(day=nearest(days, s.day)) for s in well.shut_offs),
        )
        for well in schedule.wells
    )
    return schedule._replace(start_day=nearest(days, schedule.start_day), wells=tuple(wells))
