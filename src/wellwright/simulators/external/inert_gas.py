"""Adds a gas that is nowhere present to an oil-water deck: opm-simulators needs three phases."""

from collections.abc import Iterator
from math import prod

from wellwright.deck import Deck, Keyword, Record, read_grid
from wellwright.deck.syntax.keyword import parse_number
from wellwright.deck.syntax.vocabulary import words
from wellwright.simulators.external.records import changed, record

# Idle without gas, these would come to life with it.
GAS_KEYWORDS = words("""
    DISGAS VAPOIL PVDG SGOF SLGOF SGFN STONE STONE1 STONE2 STONE1EX SGAS RS RV RSVD RVVD PBVD PDVD
""")
# The least gas rate, and the highest ratio of water to gas. Without gas, each is broken at once.
LIMITS_ON_GAS = {"WECON": (3, 6), "GECON": (3, 6)}
# A gas table that ends on 1 - Swc itself can give a critical oil saturation just below zero.
SHORT_OF_END = 1e-5


def inert_gas(deck: Deck) -> dict[Keyword, str]:
    """What to write in place of some keywords. Nothing, unless the phases are oil and water."""
    if deck.phases != {"OIL", "WATER"}:
        return {}
    _refuse_limits_on_gas(deck)
    texts = {k: "" for k in deck.keywords if k.name in GAS_KEYWORDS}
    texts[deck.all("OIL")[0]] = "OIL\nGAS\n"
    for keyword in deck.all("PROPS"):
        texts[keyword] = "PROPS\n" + _gas_properties(deck)
    for keyword in deck.all("SWOF"):
        texts[keyword] = keyword.written() + "SGOF\n" + "".join(map(_sgof, _tables(keyword)))
    for keyword in deck.all("SWFN"):
        texts[keyword] = keyword.written() + "SGFN\n" + "".join(map(_sgfn, _tables(keyword)))
    for keyword in deck.all("SOF2"):
        texts[keyword] = "" if deck.last("SOF3") else _oil_tables(keyword, columns=2)
    for keyword in deck.all("SOF3"):
        texts[keyword] = _oil_tables(keyword, columns=3)
    for keyword in deck.all("EQUIL"):
        top = _top(deck)
        texts[keyword] = "EQUIL\n" + "".join(_no_gas_cap(row, top) for row in _tables(keyword))
    if not deck.last("EQUIL", "RESTART"):
        for keyword in deck.all("SOLUTION"):
            texts[keyword] = f"SOLUTION\nSGAS\n {prod(deck.shape)}*0 /\n"
    return texts


def _refuse_limits_on_gas(deck: Deck) -> None:
    for keyword in deck.all(*LIMITS_ON_GAS):
        for row in keyword.records():
            for item in LIMITS_ON_GAS[keyword.name]:
                if (parse_number(row.text(item, "0")) or 0) > 0:
                    raise row.error(
                        f"item {item} is a limit on gas, but the deck has none. Put 1*."
                    )


def _tables(keyword: Keyword) -> Iterator[Record]:
    """One for each region. An empty one repeats the one before."""
    table = None
    for given in keyword.all_records():
        if table := (given if given.items else table):
            yield table


def _gas_properties(deck: Deck) -> str:
    factor = 1.0 if deck.last("FIELD") else 0.005  # as dense as a real gas, in either's units
    table = record((1, factor, 0.02, 20_000, factor / 2, 0.03))
    return "PVDG\n" + table * deck.record("TABDIMS").integer(2, 1)


def _sgof(swof: Record) -> str:
    return record((0, 0, swof.number(3), 0, 1 - swof.number(1) - SHORT_OF_END, 1, 0, 0))


def _sgfn(swfn: Record) -> str:
    return record((0, 0, 0, 1 - swfn.number(1) - SHORT_OF_END, 1, 0))


def _oil_tables(keyword: Keyword, columns: int) -> str:
    """SOF3, in which the oil has the same curve against gas as against water."""
    text = "SOF3\n"
    for table in _tables(keyword):
        rows = zip(table.items[::columns], table.items[1::columns], strict=False)
        text += "".join(f" {so} {kro or '1*'} {kro or '1*'}\n" for so, kro in rows) + "/\n"
    return text


def _no_gas_cap(equil: Record, top: float) -> str:
    contact = min(top, equil.number(1, 0.0), equil.number(3, 0.0))
    return record(changed(equil.items, {5: contact, 6: 0}))


def _top(deck: Deck) -> float:
    """A depth above every cell: 0, which is also the default of the gas-oil contact, or less."""
    depths = deck.all("TOPS", "ZCORN", "DEPTH", "DEPTHZ", "EQUALS", "ADD", "MULTIPLY")
    if not deck.last("GDFILE") and not any("-" in keyword.text for keyword in depths):
        return 0.0
    grid = read_grid(deck)
    centres = grid.centre[grid.active, 2]
    return min(0.0, float(2 * centres.min() - centres.max()) - 100)
