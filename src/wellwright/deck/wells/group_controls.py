"""The keywords that say how groups run: each function takes one record."""

from fnmatch import fnmatchcase
from math import inf

from wellwright.deck.syntax.keyword import Record, quoted
from wellwright.deck.wells.groups import (
    FIELD,
    Basis,
    Group,
    GuideFormula,
    GuideRate,
    InjectionLimits,
    ProductionLimits,
)
from wellwright.deck.wells.phases import NAMED
from wellwright.deck.wells.roster import Roster

# Of GCONPROD: the items of each limit, and of what is done when it is passed.
_PRODUCTION_ITEMS = {"WRAT": (4, 11), "ORAT": (3, 7), "GRAT": (5, 12), "LRAT": (6, 13)}
_ACTIONS = ("NONE", "RATE", "CON", "+CON", "WELL", "PLUG")
_INJECTION_ITEMS = {"RATE": 4, "RESV": 5, "REIN": 6, "VREP": 7}  # of GCONINJE
_UNLISTED = (FIELD, "PLAN_1")  # the second holds the new wells in a deck written for a simulator
_VOIDAGES = {"VOID": Basis.VOIDAGE, "NETV": Basis.NET_VOIDAGE}


def gruptree(roster: Roster, record: Record) -> None:
    group, parent = roster.group(record.at_most(2).text(1)), roster.group(record.text(2, FIELD))
    if group.name in roster.lineage(parent.name):
        raise record.error(f"{group.name} would lie below itself. Check the two names.")
    roster.groups[group.name] = group._replace(parent=parent.name)
    roster.changed.update(roster.wells)


def gefac(roster: Roster, record: Record) -> None:
    name = record.text(1)
    if name == FIELD or any(mark in name for mark in "*?["):
        # A simulator may apply these to the wells that a plan adds as well.
        roster.decline(record, 1, "the efficiency of the field, or of a wildcard")
    roster.groups[name] = roster.group(name)._replace(efficiency=roster.efficiency(record))
    roster.changed.update(roster.wells)


def gconprod(roster: Roster, record: Record) -> None:
    modes = ("NONE", "FLD", *_PRODUCTION_ITEMS, "RESV", "CRAT", "PRBL")
    mode = record.at_most(21).choice(2, modes, "NONE")
    if mode in ("CRAT", "PRBL"):
        roster.decline(record, 2, f"{mode} control")
    for item in range(15, 21):
        if record.given(item):
            roster.decline(record, item, "a limit other than surface and reservoir rates")
    limits: list[float] = []
    for name, (item, own_action) in (_PRODUCTION_ITEMS | {"RESV": (14, 7)}).items():
        _require(record, mode == name, item)
        action_item = own_action if record.given(own_action) else 7
        is_held = name in (mode, "RESV")  # whatever the action
        action = "RATE" if is_held else record.choice(action_item, _ACTIONS, "NONE")
        if record.given(item) and action not in ("NONE", "RATE"):
            roster.decline(record, action_item, "a workover at a group's limit")
        limits.append(roster.amount(record, item, inf) if action == "RATE" else inf)
    guide = GuideRate(_is_yes(record, 8) or mode == "FLD")
    basis = record.word(10, "")
    if basis in NAMED and (rate := roster.amount(record, 9, 0.0)):
        guide = GuideRate(guide.available, Basis.FIXED, rate, NAMED[basis])
    elif basis == "FORM":
        guide = guide._replace(basis=Basis.FORMULA)
    elif basis or record.number(9, 0.0) > 0:
        roster.decline(record, 10, "a guide rate that is neither fixed nor by formula")
    water, oil, gas, liquid, reservoir = limits
    production = ProductionLimits(
        water, oil, gas if roster.has_gas else inf, liquid, reservoir, guide
    )
    for group in _named(roster, record):
        roster.groups[group.name] = group._replace(production=production)


def gconinje(roster: Roster, record: Record) -> None:
    phase = record.at_most(14).choice(2, ("WATER", "WAT", "GAS", "OIL"))
    if phase == "OIL":
        roster.decline(record, 2, "oil injection")
    mode = record.choice(3, ("NONE", "FLD", *_INJECTION_ITEMS), "NONE")
    for name, item in _INJECTION_ITEMS.items():
        _require(record, mode == name, item)
    if record.given(13):
        roster.decline(record, 13, "a wet gas rate")
    guide = GuideRate(_is_yes(record, 8) or mode == "FLD")
    basis = record.word(10, "")
    if basis == "RATE" and (rate := roster.amount(record, 9, 0.0)):
        guide = GuideRate(guide.available, Basis.FIXED, rate)
    elif basis in _VOIDAGES:
        guide = guide._replace(basis=_VOIDAGES[basis])
    elif basis or record.number(9, 0.0) > 0:
        roster.decline(record, 10, "a guide rate that is neither a surface rate nor the voidage")
    surface, reservoir, reinjection, replacement = (
        roster.amount(record, item, inf) for item in _INJECTION_ITEMS.values()
    )
    reinjected, voided = (_named(roster, record, n) if record.given(n) else [] for n in (11, 12))
    for group in _named(roster, record):
        limits = InjectionLimits(
            surface,
            reservoir,
            reinjection,
            (reinjected or [group])[0].name,
            replacement,
            (voided or [group])[0].name,
            guide,
        )
        changed = group._replace(gas=limits) if phase == "GAS" else group._replace(water=limits)
        roster.groups[group.name] = changed
        if limits.tops_up and _other_phase_tops_up(roster, group.name, phase):
            roster.decline(record, 2, "water and gas that both fill one reservoir volume")


def wgrupcon(roster: Roster, record: Record) -> None:
    available, rate = _is_yes(record.at_most(5), 2), record.number(3, 0.0)
    phase = record.word(4, "")
    if record.number(5, 1.0) != 1:
        roster.decline_under_groups(record, 5, "a factor on the guide rate")
    for well in roster.named(record):
        well.guide = GuideRate(available, Basis.FORMULA)
        if rate > 0 and (phase in NAMED or (phase == "RAT" and well.injector)):
            well.guide = GuideRate(available, Basis.FIXED, rate, NAMED.get(phase, NAMED["WAT"]))
        elif rate > 0:
            roster.decline_under_groups(record, 4, "a guide rate of no surface phase")


def guiderat(roster: Roster, record: Record) -> None:
    phase = record.at_most(12).choice(2, ("NONE", "OIL", "LIQ", "GAS", "RES", "COMB"), "NONE")
    if phase not in NAMED:
        roster.decline_under_groups(record, 2, f"guide rates of {phase}")
        return
    if not _is_yes(record, 9):
        roster.decline_under_groups(record, 9, "guide rates that may only fall")
    if _is_yes(record, 11, "NO"):
        roster.decline_under_groups(record, 11, "guide rates from free gas")
    constants = tuple(record.number(item, 0.0) for item in range(3, 9))
    if max(abs(power) for power in constants[::5] + constants[3:4]) > 3 or constants[1] < 0:
        raise record.error(
            "a constant is out of range. Keep items 3, 6 and 8 within ±3, and item 4 at 0 or more."
        )
    if (damping := record.amount(10, 1.0)) > 1:
        raise record.error(f"the damping is {damping:g}. Give a fraction from 0 to 1.")
    roster.guide_formula = GuideFormula(record.amount(1, 0.0), NAMED[phase], constants, damping)


def _named(roster: Roster, record: Record, item: int = 1) -> list[Group]:
    pattern = record.text(item)
    if pattern not in roster.groups and any(fnmatchcase(name, pattern) for name in _UNLISTED):
        roster.decline(record, item, "a wildcard that also means the field, or a plan's wells")
    groups = [group for name, group in roster.groups.items() if fnmatchcase(name, pattern)]
    if not groups:
        raise record.error(
            f"no group is called {quoted(pattern)}. "
            "Check the name, or put its GRUPTREE or WELSPECS first."
        )
    return groups


def _other_phase_tops_up(roster: Roster, name: str, phase: str) -> bool:
    """In this group, or above or below it."""
    return any(
        name in roster.lineage(other.name) or other.name in roster.lineage(name)
        for other in roster.groups.values()
        if (other.water if phase == "GAS" else other.gas).tops_up
    )


def _is_yes(record: Record, item: int, default: str = "YES") -> bool:
    return record.choice(item, ("YES", "NO", "Y", "N"), default)[0] == "Y"


def _require(record: Record, is_control: bool, item: int) -> None:
    if is_control and not record.given(item):
        raise record.error(f"item {item} is the group's control, but gives no value. Give it.")
