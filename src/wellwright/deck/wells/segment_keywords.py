"""The keywords of multi-segment wells."""

from wellwright.deck.syntax.keyword import Keyword, Record
from wellwright.deck.wells.roster import Roster, is_user_defined
from wellwright.deck.wells.segments import SegmentTree
from wellwright.deck.wells.well import Well


def welsegs(roster: Roster, keyword: Keyword) -> None:
    top = keyword.record()
    if top.choice(7, ("HO", "DF"), "HO") == "DF":
        roster.decline(top, 7, "drift flux")
    for well in roster.named(top):
        well.tree = well.tree or SegmentTree(top)
        well.tree.read(top, list(keyword.records())[1:])


def compsegs(roster: Roster, keyword: Keyword) -> None:
    top, grid = keyword.record(), roster.grid
    for well in roster.named(top):
        tree, start = _tree_of(well, top), 0.0
        for record in list(keyword.records())[1:]:
            i, j, k = (record.index(item, size) for item, size in enumerate(grid.shape, 1))
            if record.at_most(11).given(8):
                roster.decline(record, 8, "a range of cells")
            elif not record.given(6):
                roster.decline(record, 6, "a length taken from the cell")
            elif grid.active[grid.cell(i, j, k)]:
                if (i, j, k) not in well.completions:
                    raise record.error(
                        f"{well.name} has no connection in cell {i} {j} {k}. Put its COMPDAT first."
                    )
                tree.inlets[i, j, k] = tree.inlet(record, record.number(5, start))
            start = record.number(6, start)


def wsegvalv(roster: Roster, record: Record) -> None:
    if is_user_defined(record, 4):
        roster.decline(record, 4, "a user-defined quantity")
        return
    for well in roster.named(record):
        _tree_of(well, record).fit_valve(record)


def _tree_of(well: Well, record: Record) -> SegmentTree:
    if well.tree is None:
        raise record.error(f"{well.name} has no segments. Put its WELSEGS first.")
    return well.tree
