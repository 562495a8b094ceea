"""The keywords that say how wells run: each function takes one record."""

from math import inf

from wellwright.deck.syntax.keyword import Record
from wellwright.deck.wells.completions import chosen, names_connections
from wellwright.deck.wells.roster import Roster
from wellwright.deck.wells.timeline import Status
from wellwright.deck.wells.well import Well

_STATUSES = {"OPEN": Status.OPEN, "STOP": Status.STOPPED, "SHUT": Status.SHUT, "AUTO": Status.SHUT}
_RATE_ITEMS = {"ORAT": 4, "WRAT": 5, "GRAT": 6, "LRAT": 7, "RESV": 8}  # of WCONPROD
_OTHER_MODES = {
    "CRAT": "combined rate control",
    "THP": "tubing head pressure control",
    "GRUP": "group control",
}
_PHASES = {"WATER": "WATER", "WAT": "WATER", "GAS": "GAS", "OIL": "OIL", "MULTI": "MULTI"}
_SURFACE_RATES = {"WATER": "WRAT", "GAS": "GRAT", "OIL": "ORAT", "MULTI": "GRAT"}


def wconprod(roster: Roster, record: Record) -> None:
    mode = _mode(roster, record.at_most(20), 3, (*_RATE_ITEMS, "BHP"))
    rates = {name: roster.amount(record, item, inf) for name, item in _RATE_ITEMS.items()}
    if mode in _RATE_ITEMS and not record.given(_RATE_ITEMS[mode]):
        raise record.error(
            f"the control is {mode}, but item {_RATE_ITEMS[mode]} gives no rate. Give it."
        )
    if not roster.has_gas:
        del rates["GRAT"]
        if mode == "GRAT":
            roster.decline(record, 3, "gas rate control in a deck without gas")
    roster.decline_unless_zero(record, 10, "a tubing head pressure limit")
    atmosphere = roster.grid.units.atmosphere
    for well in roster.named(record):
        _control(well, _status(roster, record, 2), None, follows_history=False)
        well.rates, well.bhp = dict(rates), roster.amount(record, 9, atmosphere)


def wconinje(roster: Roster, record: Record) -> None:
    mode = _mode(roster, record.at_most(15), 4, ("RATE", "RESV", "BHP"))
    if (item := {"RATE": 5, "RESV": 6}.get(mode)) and not record.given(item):
        raise record.error(f"the control is {mode}, but item {item} gives no rate. Give it.")
    roster.decline_unless_zero(record, 8, "a tubing head pressure limit")
    phase = _phase(roster, record, mixed_item=10)
    rates = {_SURFACE_RATES[phase]: roster.amount(record, 5, inf)}
    unlimited = roster.grid.units.highest_injection_pressure
    for well in roster.named(record):
        _control(well, _status(roster, record, 3), phase, follows_history=False)
        well.rates = rates | {"RESV": roster.amount(record, 6, inf)}
        well.bhp = roster.amount(record, 7, unlimited)


def wconhist(roster: Roster, record: Record) -> None:
    mode = _mode(roster, record.at_most(12), 3, (*_RATE_ITEMS, "BHP"))
    mode = mode if roster.history_mode == "NONE" else roster.history_mode
    oil, water = roster.amount(record, 4, 0.0), roster.amount(record, 5, 0.0)
    observed = {"ORAT": oil, "WRAT": water, "LRAT": oil + water}
    if roster.has_gas:
        observed["GRAT"] = roster.amount(record, 6, 0.0)
    if mode not in (*observed, "RESV", "BHP"):
        roster.decline(record, 3, f"history under {mode or 'no'} control")
    atmosphere = roster.grid.units.atmosphere
    for well in roster.named(record):
        _control(well, _status(roster, record, 2), None, follows_history=True)
        if mode == "BHP":
            well.rates, well.bhp = {}, roster.amount(record, 10, atmosphere)
        elif mode == "RESV":
            well.rates = {"observed oil": oil, "observed water": water}
            well.rates["observed gas"] = observed.get("GRAT", 0.0)
            well.bhp = well.history_bhp or atmosphere
        else:
            limit = mode if mode in observed else "LRAT"
            well.rates, well.bhp = {limit: observed[limit]}, well.history_bhp or atmosphere


def wconinjh(roster: Roster, record: Record) -> None:
    by_pressure = record.at_most(12).choice(12, ("RATE", "BHP"), "RATE") == "BHP"
    unlimited = roster.grid.units.highest_injection_pressure
    phase = _phase(roster, record, mixed_item=8)
    for well in roster.named(record):
        _control(well, _status(roster, record, 3), phase, follows_history=True)
        if by_pressure:
            well.rates, well.bhp = {}, record.amount(5)
        else:
            well.rates = {_SURFACE_RATES[phase]: roster.amount(record, 4, 0.0)}
            well.bhp = well.history_bhp or unlimited


def whistctl(roster: Roster, record: Record) -> None:
    roster.history_mode = record.choice(1, (*_RATE_ITEMS, "CRAT", "BHP", "NONE"), "NONE")
    if record.word(2, "NO") == "YES":
        roster.decline(record, 2, "ending the run at a pressure limit")


def welopen(roster: Roster, record: Record) -> None:
    status = _status(roster, record.at_most(7), 2)
    for well in roster.named(record):
        if names_connections(record):
            for completion in chosen(well, record):
                completion.is_open = status is Status.OPEN
        else:
            well.set_status(status)


def weltarg(roster: Roster, record: Record) -> None:
    target = record.at_most(3).word(2)
    if target not in (*_RATE_ITEMS, "BHP", "GUID", "VFP", "LIFT"):
        roster.decline(record, 2, f"a {target} target")
    if not record.given(3):
        roster.decline(record, 3, "a target taken from the current rate")
    for well in roster.named(record):
        well.set_status(well.status)  # a new target makes Flow retry a well that was uneconomic
        injected = _SURFACE_RATES[well.injected_phase or "WATER"]
        if target == "BHP":
            well.bhp = well.history_bhp = roster.amount(record, 3, well.bhp)
        elif target == "GRAT" and not roster.has_gas:
            continue
        elif target in ((injected, "RESV") if well.injector else _RATE_ITEMS):
            well.rates[target] = roster.amount(record, 3, inf)
        elif target in _RATE_ITEMS:
            roster.decline(record, 2, f"a {target} target on an injector")


def wefac(roster: Roster, record: Record) -> None:
    for well in roster.named(record):
        well.efficiency = _efficiency(roster, record)


def gefac(roster: Roster, record: Record) -> None:
    group = record.text(1)
    if group == "FIELD" or any(mark in group for mark in "*?["):
        # A simulator may apply these to the wells that a plan adds as well.
        roster.decline(record, 1, "the efficiency of the field, or of a wildcard")
    roster.group_efficiencies[group] = _efficiency(roster, record)
    roster.changed.update(roster.wells)


def gruptree(roster: Roster, record: Record) -> None:
    roster.parents[record.at_most(2).text(1)] = record.text(2, "FIELD")
    roster.changed.update(roster.wells)


def wecon(roster: Roster, record: Record) -> None:
    workover = record.choice(7, ("NONE", "CON", "+CON", "WELL", "PLUG", "LAST", "RED"), "NONE")
    water_cut = roster.amount(record, 4, 0.0) if workover != "NONE" else 0.0
    for item in (3, 5, 6, 11, 13, 14, 15, 16):
        roster.decline_unless_zero(record, item, "a limit other than oil rate and water cut")
    for item, usual, meaning in (
        (8, "NO", "ending the run"),
        (9, "", "a follow-on well"),
        (10, "RATE", "limits on potentials"),
    ):
        if record.word(item, usual) != usual:
            roster.decline(record, item, meaning)
    for well in roster.named(record):
        well.min_oil_rate, well.max_water_cut = roster.amount(record, 2, 0.0), water_cut or inf
        if workover in ("LAST", "RED"):
            roster.decline(record, 7, "a workover by branch or by rate")
        if len(well.completions) != 1:  # with one connection, every way to close it is the same
            if water_cut and workover != "WELL":
                roster.decline(record, 7, "closing single connections")
            if (water_cut or well.min_oil_rate) and well.stops_when_uneconomic and well.crossflow:
                roster.decline(well.origin, 9, "stopping at an economic limit")


def wtest(roster: Roster, record: Record) -> None:
    # A well that cannot flow is always tried again, so only the other reasons matter.
    for well in roster.named(record):
        well.retest = record if set(record.word(3, "")) & set("EC") else None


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


def _control(well: Well, status: Status, phase: str | None, follows_history: bool) -> None:
    if not (well.follows_history and well.injector == bool(phase)):
        well.history_bhp = None
    well.set_status(status)
    well.controlled, well.follows_history = True, follows_history
    well.injector, well.injected_phase = bool(phase), phase or well.injected_phase


def _status(roster: Roster, record: Record, item: int) -> Status:
    status = record.choice(item, _STATUSES, "OPEN")
    if status == "AUTO":
        roster.decline(record, item, "automatic opening")
    return _STATUSES[status]


def _mode(roster: Roster, record: Record, item: int, modes: tuple[str, ...]) -> str:
    """The mode only says which limit is tried first: all that are given hold."""
    mode = (
        record.choice(item, (*modes, *_OTHER_MODES)) if record.word(item, "NONE") != "NONE" else ""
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


def _efficiency(roster: Roster, record: Record) -> float:
    efficiency = roster.amount(record.at_most(3), 2, 1.0)
    if efficiency > 1:
        raise record.error(f"the efficiency is {efficiency:g}. Give a fraction from 0 to 1.")
    return efficiency
