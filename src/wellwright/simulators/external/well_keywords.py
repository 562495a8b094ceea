"""The keywords that drill a well, control it and shut it."""

from collections.abc import Iterable

from wellwright.deck.wells.schedule import Bore, Control
from wellwright.simulators.external.deck_schedule import PRODUCER, WellState
from wellwright.simulators.external.records import Item, Name, changed, listing, record

NO_LIMIT = 1e20
# Too little to show in any figure, and enough to change a pressure in double precision.
TRICKLE_RATE = 1e-7
TRICKLE_INDEX_SCALE = 1e-4
RATE_TARGETS = {PRODUCER: "LRAT", "WATER": "WRAT", "WAT": "WRAT", "GAS": "GRAT", "OIL": "ORAT"}
PENETRATION = {"i": "X", "j": "Y", "k": "Z"}


def drilling(name: Name, group: Name, role: str, bore: Bore) -> str:
    """The simulator works out the well index and the datum, and skips inactive cells."""
    i, j, k = bore.first
    if bore.direction == "k":
        runs = [(i, j, k, k + bore.cells - 1)]
    elif bore.direction == "i":
        runs = [(i + n, j, k, k) for n in range(bore.cells)]
    else:
        runs = [(i, j + n, k, k) for n in range(bore.cells)]
    make = ("OPEN", None, None, bore.diameter, None, bore.skin, None, PENETRATION[bore.direction])
    return (
        listing("WELSPECS", [(name, group, i, j, None, "OIL" if role == PRODUCER else role)])
        + listing("COMPDAT", [(name, *run, *make) for run in runs])
        + listing("WPIMULT", [(name, bore.index_scale)] if bore.index_scale != 1 else [])
    )


def opening(name: Name, role: str, control: Control) -> str:
    """Open a well under these limits and no others."""
    bhp, rate = control.bhp, control.rate
    # Flow switches to whichever limit binds, but can go astray from a rate far out of reach.
    by_rate = rate == 0 or (bhp is None and rate is not None)
    if role == PRODUCER:
        mode = "LRAT" if by_rate else "BHP"
        return listing("WCONPROD", [(name, "OPEN", mode, None, None, None, rate, None, bhp)])
    mode = "RATE" if by_rate else "BHP"
    return listing("WCONINJE", [(name, role, "OPEN", mode, rate, None, bhp)])


def trickling(name: Name, group: Name, bore: Bore) -> str:
    """A stand-in while there is no well: Flow 2022.10 aborts after a step that changes nothing."""
    return (
        f"-- {name} is no part of the plan. It keeps Flow going until the first well opens.\n"
        + drilling(name, group, PRODUCER, bore._replace(index_scale=TRICKLE_INDEX_SCALE))
        + opening(name, PRODUCER, Control(0.0, None, TRICKLE_RATE))
    )


def shutting(name: Name) -> str:
    return listing("WELOPEN", [(name, "SHUT")])


def retargeting(name: Name, role: str, control: Control) -> str:
    """Change these limits, and leave the others, and whether the well is open."""
    targets = (("BHP", control.bhp), (RATE_TARGETS.get(role, "WRAT"), control.rate))
    return listing("WELTARG", [(name, mode, value) for mode, value in targets if value is not None])


def room_for_rate(name: Name, state: WellState) -> str:
    """Repeat a WCONINJE record with a rate: Flow's WELTARG changes one, but does not add one."""
    return listing("WCONINJE", [changed(state.rateless, {1: name, 5: NO_LIMIT})])


def retesting(names: Iterable[Name]) -> str:
    """Try daily to reopen a well that could not flow. Flow would leave it shut for good."""
    return listing("WTEST", [(name, 1, "P") for name in names])


def economic_limits(name: Name, state: WellState, water_cut: float | None) -> list[Item]:
    """A WECON record: the deck's, with the plan's water cut if it gives one."""
    own = changed(state.economics, {1: name})
    return own if water_cut is None else changed(own, {4: water_cut, 7: "WELL"})


def shut_in_condition(limits: list[Item]) -> str:
    """When that WECON record shuts the whole well, as the records of an ACTIONX."""
    name, oil_rate, _, water_cut, _, _, workover = (limits + [None] * 6)[:7]
    reasons = []
    if workover == "WELL" and _is_limit(water_cut):
        reasons.append(f" WWCT '{name}' > {water_cut}")
    if _is_limit(oil_rate):
        reasons.append(f" WOPR '{name}' < {oil_rate} AND /\n WLPR '{name}' > 0")
    return " OR /\n".join(reasons)


def holding_shut(action: str, name: Name, condition: str) -> str:
    """Flow reopens a well that WECON shut whenever a target changes, but not one that is SHUT."""
    condition = condition or f" WWCT '{name}' > 2"  # an action can be replaced, but not removed
    return f"ACTIONX\n{record((action, 10_000))}{condition} /\n/\n{shutting(name)}ENDACTIO\n"


def _is_limit(item: Item) -> bool:
    try:
        return float(item or 0) > 0
    except ValueError:  # a user-defined quantity
        return False
