"""Writes the SCHEDULE section of a plan: the deck's own events, with the plan's in between."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from itertools import pairwise

from wellwright.deck.wells.overlay import limits_in_force
from wellwright.deck.wells.schedule import Bore, Control, Schedule, ScheduledWell
from wellwright.simulators.external import well_keywords
from wellwright.simulators.external.deck_schedule import (
    FIELD_GROUP,
    PRODUCER,
    DeckSchedule,
    Event,
    WellState,
    matches,
)
from wellwright.simulators.external.names import free_name, simulator_names
from wellwright.simulators.external.records import Name, listing, single
from wellwright.simulators.external.steps import nearest


class ScheduleSection:
    """Writes one section, once. `days` are day 0 and the end of each step."""

    def __init__(
        self, own: DeckSchedule, schedule: Schedule, days: Sequence[float], injected_phase: str
    ) -> None:
        self._days = days
        self._moments = {moment.day: moment for moment in own.moments}
        self._start = nearest(days, schedule.start_day)
        self._injected_phase = injected_phase
        self._names = simulator_names(schedule, own.wells)
        # A group holds wells or groups, never both.
        flat = FIELD_GROUP in own.groups
        self._group = Name(FIELD_GROUP) if flat else free_name("PLAN", own.groups)
        self._planned = {well.name: well for well in schedule.wells}
        self._controls = {well.name: _controls_by_step(well, days) for well in schedule.wells}

        self._in_force: dict[str, Control] = {}
        self._states: dict[str, WellState] = {}  # of the deck's wells that exist so far
        self._drilled: list[str] = []
        self._tested: set[str] = set()
        self.actions: dict[str, str] = {}  # each well's condition for staying shut
        self.stand_in = None if own.wells else self._stand_in()

    def write(self, omitted: Collection[str], insertions: Mapping[float, str]) -> str:
        """Without the deck's keywords in `omitted`, and with text before the step to each day."""
        parts = ["SCHEDULE\n"]
        if self.stand_in:
            parts.append(well_keywords.trickling(*self.stand_in))
        for day, end in pairwise(self._days):
            events = self._moments[day].events if day in self._moments else []
            parts += [self._deck_event(event) for event in events if event.keyword not in omitted]
            if self._planned and day >= self._start:
                parts += self._plan_events(day, {name for e in events for name in e.touched})
            parts += [insertions.get(end, ""), self._advance(day, end)]
        return "".join(parts) + "END\n"

    def _stand_in(self) -> tuple[Name, Name, Bore] | None:
        """Its name, group and bore, if no well of the plan opens on day 0."""
        bores = [well.bore for well in self._planned.values() if well.bore]
        if not bores or any(0.0 in controls for controls in self._controls.values()):
            return None
        return free_name("IDLE", self._names.values()), self._group, bores[0]

    def _deck_event(self, event: Event) -> str:
        self._states |= event.touched
        catches_new_well = any(
            matches(self._names[well], pattern)
            for pattern in event.patterns
            for well in self._drilled
        )
        text = event.spelt_out if catches_new_well else event.text
        if event.keyword == "WCONINJE":
            for name, state in event.touched.items():
                if state.rateless and self._is_given_a_rate(name):
                    text += well_keywords.room_for_rate(self._names[name], state)
        return text

    def _is_given_a_rate(self, name: str) -> bool:
        return any(control.rate is not None for control in self._controls.get(name, {}).values())

    def _plan_events(self, day: float, touched: set[str]) -> Iterator[str]:
        for name, well in self._planned.items():
            control = self._controls[name].get(day)
            if control:
                self._in_force[name] = control
            if well.bore and control:
                yield from self._new_well(well, control)
            elif not well.bore and (control or name in touched or day == self._start):
                yield from self._deck_well(well)
        yield self._retesting()

    def _new_well(self, well: ScheduledWell, control: Control) -> Iterator[str]:
        assert well.bore
        name = self._names[well.name]
        role = self._injected_phase if well.injector else PRODUCER
        is_reactive = role == PRODUCER and well.shut_at_water_cut is not None
        if well.name in self._drilled:
            change = well_keywords.retargeting if is_reactive else well_keywords.opening
            yield change(name, role, control)
            return
        if self.stand_in and not self._drilled:
            yield well_keywords.shutting(self.stand_in[0])
        self._drilled.append(well.name)
        if name != well.name:
            yield f"-- {name} is the case's {well.name!a}\n"
        yield well_keywords.drilling(name, self._group, role, well.bore)
        yield well_keywords.opening(name, role, control)
        if is_reactive:
            yield from self._economics(well, WellState(), len(self._controls[well.name]) > 1)

    def _deck_well(self, well: ScheduledWell) -> Iterator[str]:
        state = self._states.get(well.name, WellState())
        if state.role is None or (state.role != PRODUCER) != well.injector:
            return
        if control := self._in_force.get(well.name):
            yield well_keywords.retargeting(self._names[well.name], state.role, control)
        if state.role == PRODUCER:
            # A deck that tests a shut well means it to reopen.
            hold = well.shut_at_water_cut is not None or not state.has_own_test
            yield from self._economics(well, state, hold)

    def _economics(self, well: ScheduledWell, state: WellState, hold: bool) -> Iterator[str]:
        name = self._names[well.name]
        limits = well_keywords.economic_limits(name, state, well.shut_at_water_cut)
        if well.shut_at_water_cut is not None:
            yield listing("WECON", [limits])
        condition = well_keywords.shut_in_condition(limits) if hold else ""
        if condition != self.actions.get(name, ""):
            self.actions[name] = condition
            action = f"HOLD_{list(self.actions).index(name) + 1}"
            yield well_keywords.holding_shut(action, name, condition)

    def _retesting(self) -> str:
        own = [name for name, state in self._states.items() if not state.has_own_test]
        untested = [name for name in own + self._drilled if name not in self._tested]
        self._tested.update(untested)
        return well_keywords.retesting(self._names[name] for name in untested)

    def _advance(self, day: float, end: float) -> str:
        if end in self._moments and (date := self._moments[end].date):
            return f"DATES\n{date}/\n"
        return single("TSTEP", end - day).removesuffix("\n") + f" -- day {end:.8g}\n"


def _controls_by_step(well: ScheduledWell, days: Sequence[float]) -> dict[float, Control]:
    """Only those that change something, by the step's day on which they begin."""
    changes = {}
    previous = None
    for control in limits_in_force(well):
        if (control.bhp, control.rate) != previous:
            changes[nearest(days, control.day)] = control
        previous = control.bhp, control.rate
    return changes
