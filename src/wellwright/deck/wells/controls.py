"""The keywords that say how wells run: each function takes one record."""

from collections.abc import Mapping
from dataclasses import replace
from math import inf

from wellwright.deck.syntax.keyword import Record, parse_number
from wellwright.deck.wells.completions import chosen, names_connections
from wellwright.deck.wells.limits import (
    PRODUCER_ITEMS,
    RATE_FIELDS,
    SURFACE_RATES,
    default_bhp,
    record_items,
)
from wellwright.deck.wells.roster import Roster, is_user_defined
from wellwright.deck.wells.timeline import Status
from wellwright.deck.wells.well import Observation, Well

_STATUSES = {"OPEN": Status.OPEN, "STOP": Status.STOPPED, "SHUT": Status.SHUT, "AUTO": Status.SHUT}
_OTHER_MODES = {"CRAT": "combined rate control"}
_PHASES = {"WATER": "WATER", "WAT": "WATER", "GAS": "GAS", "OIL": "OIL", "MULTI": "MULTI"}


def wconprod(roster: Roster, record: Record) -> None:
    mode = _mode(roster, record.at_most(20), 3, (*RATE_FIELDS, "BHP"))
    rates = {name: roster.amount(record, PRODUCER_ITEMS[name], inf) for name in RATE_FIELDS}
    _require_limit(record, mode, PRODUCER_ITEMS)
    if not roster.has_gas:
        del rates["GRAT"]
        if mode == "GRAT":
            roster.decline(record, 3, "gas rate control in a deck without gas")
    _check_tubing(roster, record, 10, 11, 12)
    for item in range(13, 21):
        if record.given(item):
            roster.decline(record, item, "a limit of compositional or thermal runs")
    for well in roster.named(record):
        _control(roster, record, well, None, mode, follows_history=False)
        well.rates, well.verbatim = dict(rates), _verbatim(record, 10)
        well.bhp = roster.amount(record, 9, default_bhp(roster.grid.units, injector=False))


def wconinje(roster: Roster, record: Record) -> None:
    mode = _mode(roster, record.at_most(15), 4, ("RATE", "RESV", "BHP"))
    _require_limit(record, mode, {"RATE": 5, "RESV": 6, "THP": 8})
    _check_tubing(roster, record, 8, 9)
    phase = _phase(roster, record, mixed_item=10)
    for item in range(11, 16):
        roster.decline_unless_zero(record, item, "steam, or a mixture of phases")
    rate = SURFACE_RATES[phase]
    for well in roster.named(record):
        _control(roster, record, well, phase, rate if mode == "RATE" else mode, False)
        well.rates = {rate: roster.amount(record, 5, inf), "RESV": roster.amount(record, 6, inf)}
        well.bhp = roster.amount(record, 7, default_bhp(roster.grid.units, injector=True))
        well.verbatim = _verbatim(record, 8) | _odd_phase(phase)


def wconinj(roster: Roster, record: Record) -> None:
    """The older form of WCONINJE, with two more items for re-injection."""
    wconinje(roster, replace(record, items=(*record.items[:6], *record.items[8:]), with_commas=()))


def wconhist(roster: Roster, record: Record) -> None:
    mode = _mode(roster, record.at_most(12), 3, (*RATE_FIELDS, "BHP"))
    mode = mode if roster.history_mode == "NONE" else roster.history_mode
    oil, water = roster.amount(record, 4, 0.0), roster.amount(record, 5, 0.0)
    observed = {"ORAT": oil, "WRAT": water, "LRAT": oil + water}
    if roster.has_gas:
        observed["GRAT"] = roster.amount(record, 6, 0.0)
    if mode not in (*observed, "RESV", "BHP"):
        roster.decline(record, 3, f"history under {mode or 'no'} control")
        mode = "LRAT"
    lowest = default_bhp(roster.grid.units, injector=False)
    for well in roster.named(record):
        tubing = {} if well.injector else {n: v for n, v in well.verbatim.items() if n in (11, 12)}
        _control(roster, record, well, None, mode, follows_history=True)
        well.verbatim = tubing | _moved(record, {7: 11, 8: 12})
        _observe(roster, well, oil + water, record.text(10, ""))
        if mode == "BHP":
            well.rates, well.bhp = {}, roster.amount(record, 10, lowest)
            continue
        well.bhp = well.history_bhp or lowest
        if mode == "RESV":
            well.rates = {"observed oil": oil, "observed water": water}
            well.rates["observed gas"] = observed.get("GRAT", 0.0)
        else:
            well.rates = {mode: observed[mode]}


def wconinjh(roster: Roster, record: Record) -> None:
    by_pressure = record.at_most(12).choice(12, ("RATE", "BHP"), "RATE") == "BHP"
    phase = _phase(roster, record, mixed_item=8)
    name, rate = SURFACE_RATES[phase], roster.amount(record, 4, 0.0)
    for well in roster.named(record):
        if well.injector:
            _decline_leftovers(roster, record, well, by_pressure)
        tubing = {n: v for n, v in well.verbatim.items() if n == 9 and well.injector}
        _control(roster, record, well, phase, "BHP" if by_pressure else name, follows_history=True)
        well.verbatim = tubing | _moved(record, {7: 9, 8: 10, 9: 12, 10: 13, 11: 14})
        well.verbatim |= _odd_phase(phase)
        _observe(roster, well, rate, record.text(5, ""))
        if by_pressure:
            well.rates, well.bhp = {}, record.amount(5)
        else:
            well.rates = {name: rate}
            well.bhp = well.history_bhp or default_bhp(roster.grid.units, injector=True)


def _decline_leftovers(roster: Roster, record: Record, well: Well, by_pressure: bool) -> None:
    """In Flow, WCONINJH leaves the well's earlier limits on. In the manual it does not."""
    earlier = well.rates.get(SURFACE_RATES[well.injected_phase], inf)
    if by_pressure and earlier < inf:
        roster.decline(record, 12, "pressure control after a rate")
    elif not record.given(4) and 0 < earlier < inf and record.word(3, "OPEN") == "OPEN":
        roster.decline(record, 4, "a defaulted rate after a given one")
    if well.rates.get("RESV", inf) < inf:
        roster.decline(record, 1, "history after a reservoir volume rate")


def whistctl(roster: Roster, record: Record) -> None:
    roster.history_mode = record.choice(1, (*RATE_FIELDS, "CRAT", "BHP", "NONE"), "NONE")
    if record.word(2, "NO") == "YES":
        roster.decline(record, 2, "ending the run at a pressure limit")


def welopen(roster: Roster, record: Record) -> None:
    word = _status(roster, record.at_most(7), 2)
    negative = [item for item in range(3, 8) if record.integer(item, 0) < 0]
    if negative and not names_connections(record):  # Flow means the connections, ECLIPSE the well
        roster.decline(record, negative[0], "a negative number for a default")
    for well in roster.named(record):
        if names_connections(record):
            for completion in chosen(well, record):
                completion.is_open = word == "OPEN"
            continue
        if word == "OPEN" and well.status is Status.OPEN and well.has_had_economic_limit:
            roster.old_flow_misreads(record, "does not reopen a well that WECON has shut")
        _set_status(roster, record, well, word)


def weltarg(roster: Roster, record: Record) -> None:
    """It changes neither the well's status, nor that an economic limit has shut it."""
    name = _target(roster, record.at_most(3))
    if not record.given(3):
        roster.decline(record, 3, "a target taken from the current rate")
    for well in roster.named(record):
        if well.has_had_economic_limit and not well.reopened:
            roster.old_flow_misreads(record, "reopens a well that WECON has shut")
        if well.follows_history and not (well.crossflow or any(well.rates.values())):
            roster.old_flow_misreads(record, "leaves a well shut whose observed rate is zero")
        if record.given(3) and (item := _item_of(roster, record, well, name)):
            _set_limit(well, name, item, roster.amount(record, 3, inf), record.word(3))
            well.tubing_record = record if name in ("THP", "VFP") else well.tubing_record


def wtmult(roster: Roster, record: Record) -> None:
    name, factor = _target(roster, record.at_most(4)), roster.amount(record, 3, 1.0)
    if record.integer(4, 1) != 1:
        roster.decline(record, 4, "multiplying in several steps")
    for well in roster.named(record):
        if not (item := _item_of(roster, record, well, name)):
            continue
        value = well.bhp if name == "BHP" else well.rates.get(name)
        value = parse_number(well.verbatim[item]) if item in well.verbatim else value
        if well.follows_history or value is None or value == inf:
            roster.decline(record, 2, "multiplying what is no limit of a forecast")
        else:
            _set_limit(well, name, item, factor * value, repr(factor * value))


def wefac(roster: Roster, record: Record) -> None:
    for well in roster.named(record):
        well.efficiency = roster.efficiency(record)


def wecon(roster: Roster, record: Record) -> None:
    workover = record.choice(7, ("NONE", "CON", "+CON", "WELL", "PLUG", "LAST", "RED"), "NONE")
    water_cut = roster.amount(record, 4, 0.0) if workover != "NONE" else 0.0
    gas_rate, gas_oil_ratio = roster.amount(record, 3, 0.0), roster.amount(record, 5, 0.0)
    for item in (6, 11, 13, 14, 15, 16):
        roster.decline_unless_zero(record, item, "a limit on another rate or ratio")
    if gas_rate and not roster.has_gas:
        roster.decline(record, 3, "a gas rate in a deck without gas")
    if gas_oil_ratio and workover == "NONE":  # a plan's water cut would bring a workover
        roster.decline(record, 5, "a limit without a workover")
    for item, usual, meaning in (
        (8, "NO", "ending the run"),
        (9, "", "a follow-on well"),
        (10, "RATE", "limits on potentials"),
    ):
        if record.word(item, usual) != usual:
            roster.decline(record, item, meaning)
    for well in roster.named(record):
        well.min_oil_rate, well.max_water_cut = roster.amount(record, 2, 0.0), water_cut or inf
        well.min_gas_rate, well.max_gas_oil_ratio = gas_rate, gas_oil_ratio or inf
        if workover in ("LAST", "RED"):
            roster.decline(record, 7, "a workover by branch or by rate")
        if len(well.completions) != 1:  # with one connection, every way to close it is the same
            if (water_cut or gas_oil_ratio) and workover != "WELL":
                roster.decline(record, 7, "closing single connections")
            if well.has_economic_limit and well.stops_when_uneconomic and well.crossflow:
                roster.decline(well.origin, 9, "stopping at an economic limit")


def wtest(roster: Roster, record: Record) -> None:
    """A well without a tubing head pressure limit is always tried again if it cannot flow."""
    for well in roster.named(record):
        well.test = record


def wvfpexp(roster: Roster, record: Record) -> None:
    for well in roster.named(record):
        well.lookup = record


def wlist(roster: Roster, record: Record) -> None:
    name, action = record.text(1), record.choice(2, ("NEW", "ADD", "DEL", "MOV"))
    items = [item for item in range(3, len(record.items) + 1) if record.given(item)]
    wells = [well.name for item in items for well in roster.named(record, item)]
    if action == "NEW" or name not in roster.lists:
        roster.lists[name] = []
    for other in roster.lists if action == "MOV" else [name]:
        roster.lists[other] = [well for well in roster.lists[other] if well not in wells]
    if action != "DEL":
        roster.lists[name] += wells


def drsdt(roster: Roster, record: Record) -> None:
    only_free_gas = record.at_most(2).choice(2, ("ALL", "FREE"), "ALL") == "FREE"
    roster.resolution = roster.resolution._replace(
        rs_rate=record.amount(1), only_free_gas=only_free_gas
    )


def drvdt(roster: Roster, record: Record) -> None:
    roster.resolution = roster.resolution._replace(rv_rate=record.at_most(1).amount(1))


def _control(
    roster: Roster, record: Record, well: Well, phase: str | None, mode: str, follows_history: bool
) -> None:
    if not (well.follows_history and well.injector == bool(phase)) or well.mode == "BHP":
        well.history_bhp = None
    _set_status(roster, record, well, _status(roster, record, 3 if phase else 2))
    well.tubing_record = record
    well.mode, well.follows_history = mode or "BHP", follows_history
    well.injector, well.injected_phase = bool(phase), phase or well.injected_phase


def _set_status(roster: Roster, record: Record, well: Well, word: str) -> None:
    if word == "OPEN" and not (well.completions or well.has_other_completions):
        roster.opened_early[well.name] = record
    else:
        roster.opened_early.pop(well.name, None)
        well.set_status(_STATUSES[word], automatic=word == "AUTO")


def _observe(roster: Roster, well: Well, rate: float, bhp: str) -> None:
    if well.status is Status.OPEN:
        well.observations.append(Observation(roster.day, rate, parse_number(bhp) or 0.0))


def _require_limit(record: Record, mode: str, items: Mapping[str, int]) -> None:
    if mode != "BHP" and (item := items.get(mode)) and not record.given(item):
        kind = "pressure" if mode == "THP" else "rate"
        raise record.error(f"the control is {mode}, but item {item} gives no {kind}. Give it.")


def _check_tubing(roster: Roster, record: Record, pressure: int, *others: int) -> None:
    """The table and the artificial lift act only through a tubing head pressure limit."""
    if roster.amount(record, pressure, 0.0):
        for item in others:
            roster.amount(record, item, 0.0)


def _verbatim(record: Record, first: int) -> dict[int, str]:
    """The items from `first` on, and user-defined quantities before it."""
    items = (item for item in range(4, len(record.items) + 1) if record.given(item))
    return {n: record.word(n) for n in items if n >= first or is_user_defined(record, n)}


def _moved(record: Record, places: dict[int, int]) -> dict[int, str]:
    """Items of a history record, by their places in a forecast's."""
    return {place: record.word(item) for item, place in places.items() if record.given(item)}


def _odd_phase(phase: str) -> dict[int, str]:
    return {} if phase in ("WATER", "GAS") else {2: phase}


def _target(roster: Roster, record: Record) -> str:
    name = record.word(2)
    if name == "GUID":  # Flow goes on with the guide rate of WGRUPCON
        roster.decline_under_groups(record, 2, "a GUID target")
    elif name not in PRODUCER_ITEMS:
        roster.decline(record, 2, f"a {name} target")
    return name


def _item_of(roster: Roster, record: Record, well: Well, name: str) -> int | None:
    """Where the well's control record has this limit. None if it has no such limit."""
    items = record_items((well.injected_phase or "WATER") if well.injector else None)
    if name in RATE_FIELDS and name not in items:
        roster.decline(record, 2, f"a {name} target on an injector")
    elif name in RATE_FIELDS and well.follows_history and "RESV" in (name, well.mode):
        roster.decline(record, 2, "a rate target in a history of reservoir volumes")
    return None if name == "GRAT" and not roster.has_gas else items.get(name)


def _set_limit(well: Well, name: str, item: int, value: float, text: str) -> None:
    well.verbatim.pop(item, None)
    if value == inf or name not in (*RATE_FIELDS, "BHP"):
        well.verbatim[item] = text
    elif name == "BHP":
        well.bhp = well.history_bhp = value
    else:
        well.rates[name] = value


def _status(roster: Roster, record: Record, item: int) -> str:
    word = record.choice(item, _STATUSES, "OPEN")
    if word == "AUTO":
        roster.decline(record, item, "automatic opening")
    return word


def _mode(roster: Roster, record: Record, item: int, modes: tuple[str, ...]) -> str:
    """The mode only says which limit is tried first: all that are given hold."""
    mode = (
        record.choice(item, (*modes, "THP", "GRUP", *_OTHER_MODES))
        if record.word(item, "NONE") != "NONE"
        else ""
    )
    if mode in _OTHER_MODES:
        roster.decline(record, item, _OTHER_MODES[mode])
    return mode


def _phase(roster: Roster, record: Record, mixed_item: int) -> str:
    phase = _PHASES[record.choice(2, _PHASES)]
    if phase == "GAS" and not roster.has_gas:
        roster.decline(record, 2, "gas injection")
    elif phase == "GAS":
        roster.decline_unless_zero(record, mixed_item, "oil in the injected gas")
    elif phase != "WATER":
        roster.decline(record, 2, "oil injection" if phase == "OIL" else "multiphase injection")
    return phase
