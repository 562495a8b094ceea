"""Names that a simulator can take: at most eight plain characters, and not the deck's."""

import re
from collections.abc import Collection, Iterable
from itertools import count

from wellwright.deck.wells.schedule import Schedule
from wellwright.simulators.external.records import Name

NAME_LENGTH = 8


def simulator_names(schedule: Schedule, deck_wells: Iterable[str]) -> dict[str, Name]:
    """What the written deck calls each well: the deck's wells, then the new ones."""
    names = {well: Name(well) for well in deck_wells}
    new = [well.name for well in schedule.wells if well.bore]
    taken = {name[:NAME_LENGTH] for name in names}
    kept = {name for name in new if name == _plain(name)[:NAME_LENGTH]} - taken
    taken |= kept
    for name in new:
        names[name] = Name(name) if name in kept else free_name(name, taken)
        taken.add(names[name])
    return names


def free_name(stem: str, taken: Collection[str]) -> Name:
    candidates = (f"{_plain(stem)[: NAME_LENGTH - 1 - len(str(n))]}_{n}" for n in count(1))
    return Name(next(name for name in candidates if name not in taken))


def _plain(name: str) -> str:
    return re.sub(r"[^A-Za-z0-9_-]|--", "", name) or "WELL"
