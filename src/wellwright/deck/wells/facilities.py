"""What a case's facilities mean for the deck's own wells and groups."""

from collections.abc import Iterable, Iterator, Sequence
from fnmatch import fnmatchcase
from math import inf

from wellwright.deck.syntax.keyword import Keyword, Record, parse_number
from wellwright.deck.syntax.source import Deck
from wellwright.deck.wells.groups import FIELD, WELL_GUIDE, Facilities, Group, GroupTree
from wellwright.deck.wells.schedule import Schedule
from wellwright.deck.wells.timeline import Setting, Status

GROUP_KEYWORDS = ("GCONPROD", "GCONINJE")
# Of GCONPROD: the items of each limit, and of what is done when it is passed.
PRODUCTION_ITEMS = {"WRAT": (4, 11), "ORAT": (3, 7), "GRAT": (5, 12), "LRAT": (6, 13)}


def throttled(settings: tuple[Setting, ...], schedule: Schedule) -> tuple[Setting, ...]:
    """A well's settings under the facilities. No group can throttle a well that follows its
    history, so from `start_day` its observed rates are limits like any other."""
    start = schedule.start_day
    if not schedule.facilities:
        return settings
    before = [setting for setting in settings if setting.day < start]
    after = list(settings[len(before) :])
    if before and before[-1].follows_history and not (after and after[0].day == start):
        # It takes a whole control record to end a history, and that opens the well anew.
        reopens = before[-1].status == Status.OPEN and not before[-1].injector
        after.insert(0, before[-1]._replace(day=start, reopens=reopens))
    if not any(setting.follows_history for setting in after):
        return settings
    return (*before, *map(_as_forecast, after))


def _as_forecast(setting: Setting) -> Setting:
    """A forecast has no limit by the voidage of given rates, so their liquid stands in."""
    if not setting.follows_history:
        return setting
    if max(setting.observed) < inf:
        liquid = min(setting.liquid_rate, sum(setting.observed))
        setting = setting._replace(liquid_rate=liquid, mode="LRAT")
    return setting._replace(follows_history=False, observed=(inf, inf), observed_gas=inf)


def shares_by_potential(trees: Sequence[GroupTree], settings: Iterable[Setting]) -> bool:
    """Whether the deck has nothing to say on how a limit of the field is shared out."""
    return all(setting.guide == WELL_GUIDE for setting in settings) and all(
        not tree.formula and all(group == Group(group.name, group.parent) for group in tree.groups)
        for tree in trees
    )


def field_records(keyword: Keyword) -> Iterator[Record]:
    """Those of a GCONPROD, or of a GCONINJE for water, that set the limits of the whole field."""
    for record in keyword.records():
        is_of_a_facility = keyword.name == "GCONPROD" or record.word(2, "").startswith("WAT")
        if is_of_a_facility and fnmatchcase(FIELD, record.text(1)):
            yield record


def action_at(record: Record, limit: str) -> str:
    """What a record of GCONPROD does when the limit is passed: NONE, RATE, or a workover."""
    item, own_action = PRODUCTION_ITEMS[limit]
    if not record.given(item):
        return "NONE"
    if record.word(2, "") == limit:
        return "RATE"
    return record.word(own_action if record.given(own_action) else 7, "NONE")


def conflicts(deck: Deck, facilities: Facilities) -> Iterator[tuple[Record, str]]:
    """The deck's limits on the field that cannot be merged with the facilities, and why."""
    *production, injection = facilities
    for keyword in deck.all(*GROUP_KEYWORDS):
        produces = keyword.name == "GCONPROD"
        if (min(production) if produces else injection) == inf:
            continue
        for record in field_records(keyword):
            items = [item for item, _ in PRODUCTION_ITEMS.values()] if produces else [4]
            if keyword.in_action:
                yield record, "inside an action"
            elif any(parse_number(record.text(item, "0")) is None for item in items):
                yield record, "by a user-defined quantity"
            elif produces and {action_at(record, n) for n in PRODUCTION_ITEMS} - {"NONE", "RATE"}:
                yield record, "with a workover"
