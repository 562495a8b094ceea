"""The keywords that say where wells are: each function takes one record."""

from collections.abc import Iterator
from fnmatch import fnmatchcase

from wellwright.deck.syntax.keyword import Record
from wellwright.deck.wells.roster import Roster
from wellwright.deck.wells.well import Completion, Well
from wellwright.deck.wells.well_index import well_index
from wellwright.errors import InputError

_AXES = {"X": 0, "Y": 1, "Z": 2, "FX": 0, "FY": 1}


def welspecs(roster: Roster, record: Record) -> None:
    name = record.at_most(17).text(1)
    is_new = name not in roster.wells and "*" not in name
    if is_new:
        roster.wells[name] = Well(name, record, bhp=roster.grid.units.atmosphere)
    nx, ny, _ = roster.grid.shape
    for well in roster.named(record):
        i, j = (None, None) if is_new else well.head
        well.group = roster.group(record.text(2, well.group)).name
        well.head = record.index(3, nx, i), record.index(4, ny, j)
        if well.datum_is_given and not record.given(5):
            roster.old_flow_misreads(record, "forgets the datum that the well was given before")
        else:
            well.datum_is_given = record.number(5, -1.0) >= 0
            well.datum = record.number(5) if well.datum_is_given else None
        if is_new:
            orders = (order for pattern, order in roster.orders if fnmatchcase(name, pattern))
            well.order = ["TRACK", *orders][-1]
            well.injector = record.word(6, "OIL") in ("WATER", "WAT")  # until it gets a control
        well.stops_when_uneconomic = record.choice(9, ("SHUT", "STOP"), "SHUT") == "STOP"
        crossflow = record.choice(10, ("YES", "NO", "Y", "N"), "YES")[0] == "Y"
        if crossflow != well.crossflow and not is_new:
            roster.old_flow_misreads(record, "passes over a change of item 10 (crossflow)")
        well.crossflow = crossflow
    if record.number(5, 0.0) < 0:
        roster.old_flow_misreads(record, "takes a negative datum for a depth")
    if record.word(8, "STD") not in ("STD", "NO"):
        roster.decline(record, 8, "a special inflow equation")
    if record.integer(11, 0) > 0 and roster.deck.record("TABDIMS").integer(2, 1) > 1:
        roster.decline(record, 11, "the well's own fluid table")
    if record.word(12, "SEG") != "SEG":
        roster.decline(record, 12, "an average density in the bore")
    if record.integer(13, 0):
        roster.decline_under_groups(record, 13, "reservoir volumes at one region's pressure")
        roster.wells_with_regions |= {well.name: record for well in roster.named(record)}


def compord(roster: Roster, record: Record) -> None:
    order = record.choice(2, ("TRACK", "DEPTH", "INPUT"), "TRACK")
    roster.orders.append((record.text(1), order))
    for well in roster.wells.values():
        if fnmatchcase(well.name, record.text(1)):
            well.order, well.in_order = order, False
            roster.changed.add(well.name)
            if not (well.settings or well.datum_is_given):  # wherever it stands in the well's step
                well.datum = None


def other_completions(roster: Roster, record: Record) -> None:
    """Of a keyword that is not understood: the well may be open although no cell of it is known."""
    for name in roster.wells:
        if fnmatchcase(name, record.text(1)):
            roster.wells[name].has_other_completions = True


def compdat(roster: Roster, record: Record) -> None:
    grid = roster.grid
    nx, ny, nz = grid.shape
    top, bottom = record.at_most(14).index(4, nz), record.index(5, nz)
    if top > bottom:
        raise record.error(f"the layers run from {top} to {bottom}. Swap them.")
    state = record.choice(6, ("OPEN", "SHUT", "STOP", "AUTO"), "OPEN")
    if state == "AUTO":
        roster.decline(record, 6, "automatic opening")
    if roster.has_gas and record.number(12, 0.0):
        roster.decline(record, 12, "non-Darcy flow of gas")
    table = record.integer(7, 0)
    for well in roster.named(record):
        well.in_order = False
        if early := roster.opened_early.pop(well.name, None):
            roster.notes.append(
                early.fault(
                    f"this does not open {well.name}, which has no connection yet. "
                    "To open it, put its COMPDAT first."
                )
            )
        i, j = record.index(2, nx, well.head[0]), record.index(3, ny, well.head[1])
        for k in range(top, bottom + 1):
            if not grid.active[cell := grid.cell(i, j, k)]:
                continue
            if table > 0 and table != roster.saturation_regions[cell]:
                roster.decline(record, 7, "the connection's own saturation table")
            old = well.completions.get((i, j, k))
            number = old.number if old else len(well.completions) + 1
            well.completions[i, j, k] = Completion(
                _factor(roster, record, cell), state == "OPEN", number
            )


def _factor(roster: Roster, record: Record, cell: int) -> float:
    if (factor := record.number(8, 0.0)) > 0:
        return factor
    foot = 0.3048 / roster.grid.units.metres
    diameter, skin = record.amount(9, foot), record.number(11, 0.0)
    if diameter == 0:
        raise record.error(
            "the diameter is 0. Give it in item 9, or a connection factor in item 8."
        )
    axis = _AXES[record.choice(13, _AXES, "Z")]
    kh, radius = (value if (value := record.number(n, 0.0)) > 0 else None for n in (10, 14))
    try:
        return well_index(roster.grid, cell, axis, diameter, skin, kh, radius)
    except InputError as error:
        raise record.error(str(error)) from None


def complump(roster: Roster, record: Record) -> None:
    i, j, top, bottom = (max(record.integer(item, 0), 0) for item in (2, 3, 4, 5))
    for well in roster.named(record):
        for place, completion in well.completions.items():
            if (
                i in (0, place[0])
                and j in (0, place[1])
                and top <= place[2] <= (bottom or place[2])
            ):
                completion.number = record.integer(6)


def wpimult(roster: Roster, record: Record) -> None:
    factor = record.at_most(7).amount(2, 1.0)
    for well in roster.named(record):
        if names_connections(record):
            for completion in chosen(well, record):
                completion.factor *= factor
        else:  # of several for the whole well in one report step, only the last counts
            well.index_multiplier = factor


def names_connections(record: Record) -> bool:
    """Whether a record of WELOPEN or WPIMULT means connections, and not the well as a whole."""
    return any(record.integer(item, -1) >= 0 for item in range(3, 8))


def chosen(well: Well, record: Record) -> Iterator[Completion]:
    """Items 3 to 7 give i, j, k and a range of completion numbers. Zero matches all."""
    *wanted, first, last = (max(record.integer(item, 0), 0) for item in range(3, 8))
    for place, completion in well.completions.items():
        is_there = all(index in (0, own) for index, own in zip(wanted, place, strict=True))
        if is_there and first <= completion.number <= (last or completion.number):
            yield completion
