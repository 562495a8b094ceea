"""Moves the day on which a well that the deck has designed first opens, on every engine."""

from collections.abc import Sequence
from math import inf

from wellwright.deck.units import Units
from wellwright.deck.wells.groups import Group, GroupTree, in_tree_order
from wellwright.deck.wells.limits import RATE_FIELDS, default_bhp
from wellwright.deck.wells.schedule import Schedule, ScheduledWell
from wellwright.deck.wells.timeline import Setting, Status, Timeline, WellHistory


def first_flow(own: Sequence[Setting]) -> Setting | None:
    """A history often holds a well open at a rate of zero, for the time before it is drilled."""
    return next(filter(_flows, own), None)


def design(own: Sequence[Setting]) -> Setting:
    """The finished well: as it first flows, or else as the deck leaves it."""
    return first_flow(own) or own[-1]


def with_openings(timeline: Timeline, schedule: Schedule, units: Units) -> Timeline:
    """The deck as if it had been written with the plan's drilling days."""
    moved = {well.name: well for well in schedule.wells if well.opens is not None}
    if not moved:
        return timeline
    wells = tuple(
        own._replace(settings=opened(own.settings, moved[own.name], schedule.start_day, units))
        if own.name in moved
        else own
        for own in timeline.wells
    )
    trees = tuple(_with_groups_of(wells, tree) for tree in timeline.groups)
    return timeline._replace(wells=wells, groups=trees)


def opened(
    own: Sequence[Setting], well: ScheduledWell, start: float, units: Units
) -> tuple[Setting, ...]:
    """Shut from `start` until `well.opens`. From then on it is open, whatever the deck says.

    That lasts until the deck has it open too. Its shut-ins after that hold.
    """
    assert well.opens is not None
    day = well.opens
    past = [setting for setting in own if setting.day < start]
    waiting = [setting._replace(day=start) for setting in past[-1:]]
    waiting += [setting for setting in own if setting.day >= start]
    settings = {s.day: s for s in past}
    settings |= {s.day: _with_status(s, Status.SHUT) for s in waiting if s.day < day}
    if day < inf:
        ready = max(day, design(own).day)
        first = [setting for setting in own if setting.day <= ready][-1]
        held_open = True
        for setting in (first._replace(day=day), *(s for s in own if s.day > ready)):
            held_open &= setting.status != Status.OPEN
            settings[setting.day] = _held_open(setting, well, units) if held_open else setting
    return tuple(settings[day] for day in sorted(settings))


def _flows(setting: Setting) -> bool:
    limits = (getattr(setting, field) for field in RATE_FIELDS.values())
    observed = [rate for rate in (*setting.observed, setting.observed_gas) if rate < inf]
    return setting.status == Status.OPEN and all(limits) and (any(observed) or not observed)


def _with_status(setting: Setting, status: Status) -> Setting:
    verbatim = tuple(item for item in setting.verbatim if item[1] != "AUTO")
    return setting._replace(status=status, reopens=False, verbatim=verbatim)


def _held_open(setting: Setting, well: ScheduledWell, units: Units) -> Setting:
    if not setting.mode:  # the deck gives it no control, so the plan does
        bhp = default_bhp(units, well.injector)
        setting = setting._replace(mode="BHP", injector=well.injector, bhp=bhp)
    return _with_status(setting, Status.OPEN)


def _with_groups_of(wells: Sequence[WellHistory], tree: GroupTree) -> GroupTree:
    """A well that opens early brings its group along, directly below the field."""
    groups = {group.name: group for group in tree.groups}
    wanted = {setting.group: Group(setting.group) for well in wells for setting in well.settings}
    if wanted.keys() <= groups.keys():
        return tree
    return tree._replace(groups=in_tree_order(groups | wanted | groups))
