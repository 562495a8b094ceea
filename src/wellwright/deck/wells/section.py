"""The SCHEDULE section: report days, and what every well does between them."""

from collections.abc import Callable
from datetime import datetime, timedelta
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from wellwright.deck.geology.cells import read_grid
from wellwright.deck.grid import Grid
from wellwright.deck.scope import unsupported
from wellwright.deck.syntax import sizes
from wellwright.deck.syntax.keyword import Keyword, Record
from wellwright.deck.syntax.numbers import read_array, refuse_decimal_commas
from wellwright.deck.syntax.source import Deck, read_date
from wellwright.deck.wells import completions, controls, group_controls, segment_keywords
from wellwright.deck.wells.facilities import shares_by_potential
from wellwright.deck.wells.roster import Roster
from wellwright.deck.wells.timeline import Timeline, WellHistory
from wellwright.deck.wells.tubing import NO_TABLES, VfpTables
from wellwright.deck.wells.well import DeckWell
from wellwright.errors import Fault, InputError, UnsupportedError

_HANDLERS: dict[str, Callable[[Roster, Record], None]] = {
    "WELSPECS": completions.welspecs,
    "COMPORD": completions.compord,
    "COMPDAT": completions.compdat,
    "COMPLUMP": completions.complump,
    "COMPTRAJ": completions.other_completions,
    "COMPDATL": completions.other_completions,
    "COMPDATM": completions.other_completions,
    "WPIMULT": completions.wpimult,
    "WCONPROD": controls.wconprod,
    "WCONINJE": controls.wconinje,
    "WCONINJ": controls.wconinj,
    "WCONHIST": controls.wconhist,
    "WCONINJH": controls.wconinjh,
    "WHISTCTL": controls.whistctl,
    "WELOPEN": controls.welopen,
    "WELTARG": controls.weltarg,
    "WELCNTL": controls.weltarg,
    "WTMULT": controls.wtmult,
    "WEFAC": controls.wefac,
    "GEFAC": group_controls.gefac,
    "WECON": controls.wecon,
    "WTEST": controls.wtest,
    "WLIST": controls.wlist,
    "DRSDT": controls.drsdt,
    "DRVDT": controls.drvdt,
}


def _vfp_table(roster: Roster, keyword: Keyword) -> None:
    roster.vfp_tables.add(keyword, roster.day, roster.grid.units)
    roster.changed.update(roster.wells)


def _by_record(handler: Callable[[Roster, Record], None]) -> Callable[[Roster, Keyword], None]:
    def read(roster: Roster, keyword: Keyword) -> None:
        for record in keyword.records():
            handler(roster, record)

    return read


# Only the built-in engine needs these, so their faults wait until it asks for the timeline.
_ENGINE_HANDLERS: dict[str, Callable[[Roster, Keyword], None]] = {
    "WELSEGS": segment_keywords.welsegs,
    "COMPSEGS": segment_keywords.compsegs,
    "WSEGVALV": _by_record(segment_keywords.wsegvalv),
    "VFPPROD": _vfp_table,
    "VFPINJ": _vfp_table,
    "WVFPEXP": _by_record(controls.wvfpexp),
    "GRUPTREE": _by_record(group_controls.gruptree),
    "GCONPROD": _by_record(group_controls.gconprod),
    "GCONINJE": _by_record(group_controls.gconinje),
    "WGRUPCON": _by_record(group_controls.wgrupcon),
    "GUIDERAT": _by_record(group_controls.guiderat),
}


class DeckWells(NamedTuple):
    report_days: tuple[float, ...]
    wells: tuple[DeckWell, ...]
    notes: tuple[Fault, ...] = ()
    old_flow_notes: tuple[Fault, ...] = ()  # what Flow 2022.10 misreads
    vfp_tables: VfpTables = NO_TABLES


_known: WeakKeyDictionary[Deck, DeckWells] = WeakKeyDictionary()  # a grid is slow to read again


def read_timeline(deck: Deck, grid: Grid, throttled: bool = False) -> Timeline:
    """Raises UnsupportedError, naming each keyword and item that the built-in engine lacks.

    If facilities are to have it `throttled`, its guide rates matter though no group has a limit.
    """
    roster = Roster(deck, grid)
    days = _follow(deck, roster)
    has_limits = any(group.has_limits for tree in roster.trees for group in tree.groups)
    declined = roster.declined | (roster.declined_under_groups if has_limits or throttled else {})
    if faults := [*unsupported(deck), *declined.values()]:
        raise UnsupportedError(*faults)
    if roster.faults:
        raise InputError(*roster.faults[:20])
    wells = tuple(WellHistory(w.name, w.head, tuple(w.settings)) for w in roster.wells.values())
    settings = (setting for well in wells for setting in well.settings)
    has_guides = throttled and not shares_by_potential(roster.trees, settings)
    groups = tuple(roster.trees) * (has_limits or has_guides)
    return Timeline(days, wells, tuple(roster.resolutions), groups, vfp_tables=roster.vfp_tables)


def read_wells(deck: Deck, grid: Grid | None = None) -> DeckWells:
    """The wells of any deck, as far as they are understood. Without `grid`, the deck's is read."""
    if grid or deck not in _known:
        roster = Roster(deck, grid or read_grid(deck))
        days = _follow(deck, roster)
        wells = tuple(well.finished() for well in roster.wells.values())
        notes = tuple(roster.notes[:20]), tuple(roster.old_flow_notes.values())
        _known[deck] = DeckWells(days, wells, *notes, roster.vfp_tables)
    return _known[deck]


def report_steps(keyword: Keyword, start: datetime, day: float) -> list[float]:
    """The days after `day` that TSTEP, TIME or DATES reaches. Other keywords reach none."""
    if keyword.name == "DATES":
        days = [(read_date(r.at_most(4)) - start) / timedelta(days=1) for r in keyword.records()]
    elif keyword.name in ("TSTEP", "TIME"):
        refuse_decimal_commas(keyword)
        values = read_array(keyword, sizes.REPORT_STEPS, fewest=0)
        days = (day + values.cumsum() if keyword.name == "TSTEP" else values).tolist()
    else:
        return []
    days = [round(reached, 8) for reached in days]  # so that ten steps of 0.1 end on day 1
    steps = np.diff([day, *days])
    if not (steps >= 0).all():
        wrong = int(np.argmin(steps >= 0))
        raise keyword.error(
            f"entry {wrong + 1} does not come after day {[day, *days][wrong]:g} from START. "
            "Put the times in rising order."
        )
    if days and days[-1] > sizes.DAYS:
        raise keyword.error(f"time passes the limit of {sizes.DAYS:,} days. Check the values.")
    return [reached for reached, step in zip(days, steps, strict=True) if step > 0]


def _follow(deck: Deck, roster: Roster) -> tuple[float, ...]:
    days = [0.0]
    for keyword in deck.section("SCHEDULE"):
        if keyword.in_action:
            continue
        if handler := _HANDLERS.get(keyword.name):
            for record in keyword.records():
                handler(roster, record)
            if keyword.name in ("WELSPECS", "COMPORD", "COMPDAT"):
                roster.settle_datums()
        elif reader := _ENGINE_HANDLERS.get(keyword.name):
            with roster.keeping_faults():
                reader(roster, keyword)
        elif reached := report_steps(keyword, deck.start, days[-1]):
            roster.close_step(days[-1])
            days += reached
            roster.day = days[-1]
            if len(days) > sizes.REPORT_STEPS + 1:
                raise keyword.error(
                    f"the deck passes the limit of {sizes.REPORT_STEPS:,} report steps. "
                    "Use longer steps."
                )
    roster.close_step(days[-1])  # a plan may run on after the deck's last day
    return tuple(days[1:])
