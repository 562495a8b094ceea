"""Schedules for the examples whose wells do not simply flow from day 0."""

from collections.abc import Sequence

from wellwright.examples.fields import DrilledWell

DRILLING_DAYS = 180
HISTORY_YEARS = range(2030, 2033)


def drilling_programme(wells: Sequence[DrilledWell]) -> tuple[str, int]:
    """The wells wait shut, and open one after another. With the days that this takes."""
    text = "-- The wells are designed, but not yet drilled.\n"
    text += _listing("WELOPEN", ["'*' SHUT"])
    for well in wells:
        text += f"\nTSTEP\n  {DRILLING_DAYS} /\n\n" + _listing("WELOPEN", [f"{well.name} OPEN"])
    return text, DRILLING_DAYS * len(wells)


def history(wells: Sequence[DrilledWell]) -> tuple[str, int]:
    """Three years of observed rates, before any water breaks through, and no forecast."""
    producers = [well.name for well in wells if not well.injects]
    injectors = [well.name for well in wells if well.injects]
    parts = ["-- The history"]
    for age, year in enumerate(HISTORY_YEARS):
        oil = 400 - 40 * age
        water = oil * len(producers) / len(injectors)
        parts += [
            _listing("WCONHIST", [f"{name} OPEN LRAT {oil} 0 0" for name in producers]),
            _listing("WCONINJH", [f"{name} WATER OPEN {water:g}" for name in injectors]),
            _listing("DATES", [f"1 JAN {year + 1}"]),
        ]
    return "\n".join(parts), 1096


SCHEDULES = {"drilling programme": drilling_programme, "history": history}


def _listing(keyword: str, records: Sequence[str]) -> str:
    return keyword + "\n" + "".join(f"  {record} /\n" for record in records) + "/\n"
