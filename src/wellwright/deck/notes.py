"""What a deck allows, but another simulator reads otherwise or its author may not have meant."""

from collections.abc import Iterator

from wellwright.deck.geology.cells import Cells
from wellwright.deck.geology.comparison import DialectComparison
from wellwright.deck.geology.corner_points import irregular_size
from wellwright.deck.geology.dialects import as_eclipse_reads, has_blocks, is_block_centred
from wellwright.deck.geology.multipliers import fault_name, fault_segments
from wellwright.deck.geology.pinch_outs import flat_in_series
from wellwright.deck.spelling_out.blocks import misplaced
from wellwright.deck.syntax.source import Deck
from wellwright.deck.wells.section import read_wells
from wellwright.errors import Fault

_NOTICEABLE = 0.01


def deck_notes(deck: Deck) -> list[Fault]:
    """Notes for the user of any engine."""
    if deck.last("RADIAL", "SPIDER"):
        return []
    comparison = DialectComparison(deck, _NOTICEABLE)
    cells = comparison.flow if deck.dialect == "flow" else comparison.eclipse
    return [
        *_on_dialects(deck, comparison),
        *_on_permeability(cells),
        *_on_fault_names(deck),
        *_on_pinch_outs(deck, cells),
        *_on_depths(deck, cells),
        *read_wells(deck).notes,
        *_on_actions(deck),
    ]


def _on_actions(deck: Deck) -> list[Fault]:
    keywords = (k for k in deck.all("WELOPEN", "WCONPROD", "WCONINJE") if k.in_action)
    records = (record for keyword in keywords for record in keyword.records())
    return [
        record.fault("Flow 2026.04 lets a well flow on when an action stops it. Write SHUT.")
        for record in records
        if "STOP" in (record.word(2, ""), record.word(3, ""))
    ][:1]


def _on_dialects(deck: Deck, comparison: DialectComparison) -> Iterator[Fault]:
    if has_blocks(deck) and deck.last("OLDTRAN"):  # only ECLIPSE reads it
        return
    held, other = ("Flow", "eclipse") if deck.dialect == "flow" else ("ECLIPSE", "flow")
    choice = f"{held}'s reading is used; the dialect {other} gives the other."
    properties = comparison.eclipse.properties
    if count := comparison.rock.sum():
        yield properties.fault(
            min(properties.filled, default="PERMX"),
            "a cell with no value takes the top layer's in Flow, and that of the cell above in "
            f"ECLIPSE. This changes {count:,} of the cells. {choice}",
        )
    elif count := comparison.depths.sum():
        yield properties.fault(
            "TOPS",
            "Flow stacks all layers beneath the first, while ECLIPSE takes each one's depth. "
            f"This moves {count:,} of the cells. {choice}",
        )
    if name := irregular_size(properties):
        yield properties.fault(
            name, "the blocks do not stand in straight rows, so Flow and ECLIPSE differ on them."
        )
    elif not comparison.rock.any() and (count := comparison.connections):
        if is_block_centred(as_eclipse_reads(deck)):
            name, cause = "TOPS", "Flow joins blocks where they touch, and ECLIPSE by their indices"
        elif comparison.gaps:
            name, cause = (
                "ZCORN",
                "Flow joins no cells across a gap just below a pinch-out or a seal",
            )
        else:
            name, cause = "EDIT", "Flow drops a transmissibility between cells that do not touch"
        message = f"{cause}. This changes {count:,} of the connections by over 1%. {choice}"
        keyword = deck.last(name)
        yield keyword.fault(message) if keyword else deck.all("GRID")[0].fault(message)


def _on_permeability(cells: Cells) -> Iterator[Fault]:
    if missing := [name for name in ("PERMY", "PERMZ") if name not in cells.properties]:
        message = f"the deck gives no {' or '.join(missing)}, so PERMX stands in. Give your own."
        yield cells.properties.fault("PERMX", message)


def _on_fault_names(deck: Deck) -> Iterator[Fault]:
    first: dict[str, str] = {}
    for segment in {segment.text(1): segment for segment in fault_segments(deck)}.values():
        name = segment.text(1)
        if (other := first.setdefault(fault_name(segment), name)) != name:
            yield segment.fault(
                f"only eight letters of a name count, so {other} and {name} are one fault. "
                "Shorten the names to keep them apart."
            )


def _on_depths(deck: Deck, cells: Cells) -> Iterator[Fault]:
    if count := misplaced(deck, cells):
        yield cells.properties.fault(
            "DEPTH" if "DEPTH" in cells.properties.origins else "TOPS",
            f"Flow cannot be given these depths for {count:,} of the cells, as it reads no DEPTH "
            "and lets no cell reach into another. Its results may differ from other engines'.",
        )


def _on_pinch_outs(deck: Deck, cells: Cells) -> Iterator[Fault]:
    if count := flat_in_series(deck, cells):
        yield deck.all("PINCH")[-1].fault(
            f"with ALL in item 4, Flow on its own may lose or misjudge {count:,} of the "
            "connections across cells with no thickness. They are kept, in the copy for Flow too."
        )
