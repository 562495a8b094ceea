"""A well's limits by their names in WELTARG, and where a setting and a control record keep them."""

from collections.abc import Mapping
from math import inf
from typing import Any

from wellwright.deck.syntax.keyword import parse_number
from wellwright.deck.units import Units
from wellwright.deck.wells.timeline import Setting

# Of WCONPROD and WCONINJE.
PRODUCER_ITEMS = {
    "ORAT": 4, "WRAT": 5, "GRAT": 6, "LRAT": 7, "RESV": 8, "BHP": 9, "THP": 10, "VFP": 11,
    "LIFT": 12,
}  # fmt: skip
_INJECTOR_ITEMS = {"RESV": 6, "BHP": 7, "THP": 8, "VFP": 9}
# What a case's `rate` is, by the injected phase. A producer has none.
SURFACE_RATES = {None: "LRAT", "WATER": "WRAT", "GAS": "GRAT", "OIL": "ORAT", "MULTI": "GRAT"}
RATE_FIELDS = {
    "ORAT": "oil_rate",
    "WRAT": "water_rate",
    "GRAT": "gas_rate",
    "LRAT": "liquid_rate",
    "RESV": "reservoir_rate",
}
_FIELDS = {**RATE_FIELDS, "BHP": "bhp"}
_PLACES = {name: Setting._fields.index(field) for name, field in _FIELDS.items()}


def default_bhp(units: Units, injector: bool) -> float:
    """The simulators' limit for a well that is given none."""
    return units.highest_injection_pressure if injector else units.atmosphere


def record_items(phase: str | None) -> Mapping[str, int]:
    """The limits that such a well can have, each with its item in the well's control record."""
    return {SURFACE_RATES[phase]: 5, **_INJECTOR_ITEMS} if phase else PRODUCER_ITEMS


def limits_of(setting: Setting) -> dict[str, float | str]:
    """Those that hold. Text is as the deck has it: a number, or a user-defined quantity."""
    verbatim = dict(setting.verbatim)
    values = {
        name: verbatim.get(item, getattr(setting, _FIELDS.get(name, ""), inf))
        for name, item in record_items(setting.phase).items()
    }
    return {name: value for name, value in values.items() if value != inf}


def tubing_of(setting: Setting) -> tuple[float, int, float]:
    """Its tubing head pressure limit, table number and artificial lift, with 0 for none."""
    verbatim, items = dict(setting.verbatim), record_items(setting.phase)
    thp, table, lift = (
        parse_number(verbatim.get(items.get(name, 0), "0")) or 0.0
        for name in ("THP", "VFP", "LIFT")
    )
    return thp, int(table), lift


def with_limits(setting: Setting, limits: Mapping[str, float], day: float) -> Setting:
    """The setting from `day` on, with these limits in place of its own."""
    if setting.verbatim or "THP" in limits:
        items = record_items(setting.phase)
        replaced = {items[name] for name in limits}
        kept = [pair for pair in setting.verbatim if pair[0] not in replaced]
        kept += [(items[name], repr(limits[name])) for name in limits if name not in _PLACES]
        setting = setting._replace(verbatim=tuple(sorted(kept)))
        limits = {name: value for name, value in limits.items() if name in _PLACES}
    values: list[Any] = [day, *setting[1:]]  # several times as fast as `_replace`
    for name, value in limits.items():
        values[_PLACES[name]] = value
    return Setting._make(values)


def without_observations(setting: Setting) -> Setting:
    """A well in history mode as a forecast: only its pressure and the deck's true limits stay."""
    own: dict[str, Any] = {RATE_FIELDS[setting.mode]: inf} if setting.mode in RATE_FIELDS else {}
    return setting._replace(follows_history=False, observed=(inf, inf), observed_gas=inf, **own)
