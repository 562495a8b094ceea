"""Rewrites the deck's schedule so that its designed wells open on the plan's drilling days."""

from bisect import bisect_right
from collections.abc import Collection, Iterator, Sequence
from math import inf

from wellwright.deck.wells.opening import design, opened
from wellwright.deck.wells.schedule import Schedule
from wellwright.deck.wells.timeline import Setting, Status
from wellwright.simulators.external.deck_schedule import DeckSchedule, Event, Moment, stops_of
from wellwright.simulators.external.records import Name, listing
from wellwright.simulators.external.steps import (
    FIRST_STEP_DAYS,
    SLIVER_DAYS,
    nearest,
    step_days,
)

_ABOUT_ONE_WELL = ("WELSEGS", "COMPSEGS", "COMPSEGL")  # only the first record names it
_TABLES = ("VFPPROD", "VFPINJ")

Moments = dict[float, Moment]


def with_openings(own: DeckSchedule, schedule: Schedule) -> DeckSchedule:
    wells = [well for well in schedule.wells if well.opens is not None]
    if not wells:
        return own
    moments = {moment.day: moment._replace(events=list(moment.events)) for moment in own.moments}
    steps = step_days(schedule, moments, (), ())
    start, settings = nearest(steps, schedule.start_day), dict(own.settings)
    for well in wells:
        assert well.opens is not None
        day, own_settings = _on_a_step(well.opens, steps), own.settings[well.name]
        settings[well.name] = opened(own_settings, well._replace(opens=day), start, own.units)
        if day < inf:
            _moment(moments, _on_a_step(day + FIRST_STEP_DAYS, steps))
            _bring_forward(moments, well.name, day, design(own_settings).day)
        _hold_status(moments, well.name, own_settings, settings[well.name], start, day)
    in_order = tuple(moments[day] for day in sorted(moments))
    return own._replace(moments=in_order, settings=settings, stops=stops_of(settings))


def _on_a_step(day: float, steps: list[float]) -> float:
    """The end of a step that is only a sliver away, or else that of a new one."""
    if day == inf:
        return day
    if abs(nearest(steps, day) - day) > SLIVER_DAYS:
        steps.insert(bisect_right(steps, day), day)
    return nearest(steps, day)


def _moment(moments: Moments, day: float) -> Moment:
    return moments.setdefault(day, Moment(day, "", []))


def _bring_forward(moments: Moments, name: str, day: float, ready: float) -> None:
    """All that the deck does to the well until it is `ready` is done on `day`."""
    early = _moment(moments, day).events
    tables = {_table(e) for m in moments.values() if m.day <= day for e in m.events}
    for later in sorted(other for other in moments if day < other <= ready):
        staying: list[Event] = []
        for event in moments[later].events:
            if (table := _table(event)) not in tables and table:
                early.append(event)
            elif name in event.touched:
                early += _part(event, {name})
                staying += _part(event, event.touched.keys() - {name})
                continue
            # A wildcard that did not mean the well, as it was yet to come, must not catch it now.
            staying.append(event._replace(text=event.spelt_out or event.text))
        moments[later].events[:] = staying


def _table(event: Event) -> tuple[str, str] | None:
    return (event.keyword, event.text.split()[1]) if event.keyword in _TABLES else None


def _part(event: Event, names: Collection[str]) -> Iterator[Event]:
    """The event for those wells alone, if that leaves anything."""
    touched = {name: state for name, state in event.touched.items() if name in names}
    if touched and event.keyword in _ABOUT_ONE_WELL:
        yield event
    elif touched:
        records = tuple((touched.keys() & wells, items) for wells, items in event.records)
        rows = ((Name(name), *items[1:]) for wells, items in records for name in sorted(wells))
        yield Event(event.keyword, listing(event.keyword, rows), touched, records=records)


def _hold_status(
    moments: Moments,
    name: str,
    own: Sequence[Setting],
    wanted: Sequence[Setting],
    start: float,
    opens: float,
) -> None:
    """After whatever the deck does to the well, it is shut until it `opens`, and then open."""
    days = {day for day, m in moments.items() if any(name in e.touched for e in m.events)}
    if days and min(days) < start:
        days.add(start)
    for day in sorted(day for day in days | {opens} if start <= day < inf):
        differs = day > opens and _status(own, day) != _status(wanted, day) == Status.OPEN
        if day <= opens or (differs and day > design(own).day):
            text = listing("WELOPEN", [(Name(name), "SHUT" if day < opens else "OPEN")])
            _moment(moments, day).events.append(Event("WELOPEN", text, {}))


def _status(settings: Sequence[Setting], day: float) -> Status:
    return next((s.status for s in reversed(settings) if s.day <= day), Status.SHUT)
