"""Every keyword that Wellwright knows, each declared once, in the table of its part of a deck.

The scanner, the built-in engine's refusals, the copy for Flow and the manual follow from these.
"""

from wellwright.deck.keywords import grid, network, props, runspec, schedule
from wellwright.deck.keywords.declaration import Declaration, Treatment

TABLES = (runspec, grid, props, schedule, network)
DECLARATIONS: dict[str, Declaration] = {k.name: k for table in TABLES for k in table.KEYWORDS}
DECLINED_ITEMS = tuple(items for table in TABLES for items in table.DECLINED_ITEMS)
_FAMILIES = tuple(k for k in DECLARATIONS.values() if k.name.endswith("*"))


def declaration_of(name: str) -> Declaration | None:
    family = (k for k in _FAMILIES if name.startswith(k.name[:-1]))
    return DECLARATIONS.get(name) or next(family, None)


def is_harmless(name: str) -> bool:
    declaration = declaration_of(name)
    return declaration is not None and declaration.treatment is Treatment.HARMLESS


def flow_refuses(name: str) -> bool:
    """Whether current Flow stops on this keyword though it changes nothing, so it is left out."""
    declaration = declaration_of(name)
    return declaration is not None and declaration.flow_refuses
