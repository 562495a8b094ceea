"""The keywords that drill a well, control it and shut it."""

from collections.abc import Iterable, Mapping

from wellwright.deck.units import Units
from wellwright.deck.wells.limits import RATE_FIELDS, default_bhp, limits_of, record_items
from wellwright.deck.wells.schedule import Bore, OpenPart
from wellwright.deck.wells.timeline import Setting, Status
from wellwright.simulators.external.deck_schedule import WellState
from wellwright.simulators.external.records import Item, Name, changed, listing, record

NO_LIMIT = 1e20
# Too little to show in any figure, and enough to change a pressure in double precision.
TRICKLE_RATE = 1e-7
TRICKLE_INDEX_SCALE = 1e-4
_STATUSES = {Status.OPEN: "OPEN", Status.STOPPED: "STOP", Status.SHUT: "SHUT"}
PENETRATION = {"i": "X", "j": "Y", "k": "Z"}


def drilling(name: Name, group: Name, phase: str | None, bore: Bore | OpenPart) -> str:
    """The simulator works out the well index and the datum, and skips inactive cells."""
    if isinstance(bore, OpenPart):
        return _perforating(name, group, phase, bore)
    i, j, k = bore.first
    if bore.direction == "k":
        runs = [(i, j, k, k + bore.cells - 1)]
    elif bore.direction == "i":
        runs = [(i + n, j, k, k) for n in range(bore.cells)]
    else:
        runs = [(i, j + n, k, k) for n in range(bore.cells)]
    make = ("OPEN", None, None, bore.diameter, None, bore.skin, None, PENETRATION[bore.direction])
    return (
        listing("WELSPECS", [(name, group, i, j, None, phase or "OIL")])
        + listing("COMPDAT", [(name, *run, *make) for run in runs])
        + listing("WPIMULT", [(name, bore.index_scale)] if bore.index_scale != 1 else [])
    )


def _perforating(name: Name, group: Name, phase: str | None, part: OpenPart) -> str:
    """Cell by cell with their factors, which any simulator reads. Few know COMPTRAJ."""
    datum = part.perforations[0].depth if part.perforations else part.heel[2]
    records = [
        (
            name,
            *place,
            place[2],
            "OPEN",
            None,
            factor,
            part.diameter,
            kh,
            part.skin,
            None,
            PENETRATION[direction],
        )
        for place, _, factor, kh, direction in part.perforations
    ]
    return (
        listing("WELSPECS", [(name, group, *part.first[:2], datum, phase or "OIL")])
        + listing("COMPORD", [(name, "INPUT")])
        + listing("COMPDAT", records)
    )


def controlling(name: Name, setting: Setting, units: Units) -> str:
    """The well's whole state in one record: its phase, status, mode and limits."""
    limits = limits_of(setting)
    if limits["BHP"] == default_bhp(units, setting.injector):
        del limits["BHP"]  # the deck may have a default of its own
    places = record_items(setting.phase)
    mode, status = _mode(setting, limits), _STATUSES[setting.status]
    keyword, head = "WCONPROD", [name, status, mode]
    if setting.phase:
        keyword = "WCONINJE"
        head = [name, setting.phase, status, "RATE" if places.get(mode) == 5 else mode]
    items = {places[limit]: value for limit, value in limits.items()} | dict(setting.verbatim)
    return listing(keyword, [changed(head, items)])


def _mode(setting: Setting, limits: Mapping[str, Item]) -> str:
    """Flow switches to whichever limit binds, but can go astray from one far out of reach."""
    rates = [name for name in RATE_FIELDS if limits.get(name, NO_LIMIT) != NO_LIMIT]
    if closed := [name for name in rates if limits[name] == 0]:
        return closed[0]
    if setting.mode == "GRUP" or (setting.mode in limits and setting.mode in (*rates, "THP")):
        return setting.mode
    by_pressure = setting.mode == "BHP" and "BHP" in limits
    return "BHP" if by_pressure or not rates else rates[0]


def trickling(name: Name, group: Name, bore: Bore | OpenPart) -> str:
    """A stand-in while there is no well: Flow 2022.10 aborts after a step that changes nothing."""
    if isinstance(bore, OpenPart):
        bore = Bore(bore.first, "k", 1, bore.diameter)
    return (
        f"-- {name} is no part of the plan. It keeps Flow going until the first well opens.\n"
        + drilling(name, group, None, bore._replace(index_scale=TRICKLE_INDEX_SCALE))
        + listing("WCONPROD", [(name, "OPEN", "LRAT", None, None, None, TRICKLE_RATE)])
    )


def shutting(*names: Name) -> str:
    return listing("WELOPEN", [(name, "SHUT") for name in names])


def with_status(name: Name, status: Status) -> str:
    return listing("WELOPEN", [(name, _STATUSES[status])])


def shutting_off(name: Name, layers: Iterable[int]) -> str:
    return listing("WELOPEN", [(name, "SHUT", 0, 0, k) for k in layers])


def stopping(*names: Name) -> str:
    """Stop wells that have been shut for a step. Flow 2026.04 lets an open one flow on.

    It would also reopen one that is due for a WTEST, which the OPEN calls off.
    """
    return listing("WELOPEN", [(name, status) for name in names for status in ("OPEN", "STOP")])


def retargeting(name: Name, setting: Setting, others: Iterable[Setting]) -> str:
    """Set the limits in which any of the others differs, and leave whether the well is open."""
    wanted, found = limits_of(setting), [limits_of(other) for other in others]
    targets = [
        (name, limit, wanted.get(limit, NO_LIMIT))
        for limit in record_items(setting.phase)
        if any(limits.get(limit) != wanted.get(limit) for limits in found)
    ]
    return listing("WELTARG", targets)


def takes_targets(held: Setting, wanted: Setting) -> bool:
    """Whether WELTARG can take a well from the record that it holds to the wanted state."""
    if held.phase != wanted.phase or held.follows_history != wanted.follows_history:
        return False
    if not held.injector:
        return True
    # Flow's WELTARG changes an injector's limit but adds none, and Flow 2022.10 has shut an
    # injector with neither a rate nor crossflow.
    is_shut = held.injection_rate == 0 and not held.crossflow
    return not is_shut and limits_of(wanted).keys() <= limits_of(held).keys()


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
    """Flow 2022.10 reopens a well that WECON shut when a target changes, unless it is SHUT."""
    condition = condition or f" WWCT '{name}' > 2"  # an action can be replaced, but not removed
    return f"ACTIONX\n{record((action, 10_000))}{condition} /\n/\n{shutting(name)}ENDACTIO\n"


def _is_limit(item: Item) -> bool:
    try:
        return float(item or 0) > 0
    except ValueError:  # a user-defined quantity
        return False
