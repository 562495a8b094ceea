# mypy: disable-error-code="valid-type"
"""Every key of a case file. The descriptions are what an editor shows.

No key is required here: one that is missing, like one that is wrong, must not keep the others from
being checked.
"""

from typing import Any, Generic, Self

from pydantic import Field, create_model, model_validator

from wellwright.case import sizes, spelling
from wellwright.case.kinds import (
    Amount,
    FileName,
    Fraction,
    Goal,
    Index,
    Keys,
    Name,
    Ordered,
    Positive,
    Signed,
    T,
    Truth,
    control,
    decidable,
    fraction,
    kind,
    may_be_empty,
    number,
    one_of,
    one_or_more,
)
from wellwright.optimize.settings import METHODS, MethodSetting
from wellwright.workers.engines import ENGINES

FORMAT = 1

Day = number(0, sizes.DAYS)
Cell = decidable(Index)
Files = one_or_more(FileName, sizes.REALIZATIONS, f"Give 1 to {sizes.REALIZATIONS:,}.")
Types = one_or_more(one_of("injector", "producer"), 2, "Give injector, producer or both.")
Periods = one_or_more(
    number(0.1, sizes.DAYS), sizes.PERIODS, f"Give 1 to {sizes.PERIODS:,} lengths in days."
)
Goals = one_or_more(Goal, 2, "Give one objective, or two for a front.")
Budget = number(1, sizes.BUDGET, whole=True)
Seed = number(0, whole=True)


def key(description: str, **options: Any) -> Any:
    return Field(None, description=description, **options)


class EconomicsForm(Keys):
    """Prices are per unit of the deck's volumes."""

    oil_price: Amount | None = key("Earned for produced oil.")
    water_production_cost: Amount | None = key("Paid for produced water. Default 0.")
    water_injection_cost: Amount | None = key("Paid for injected water. Default 0.")
    gas_price: Signed | None = key("Earned for produced gas. Default 0.")
    gas_injection_cost: Amount | None = key("Paid for injected gas. Default 0.")
    well_cost: Amount | None = key("Paid for each new well, on its drilling day. Default 0.")
    discount_rate: fraction(one=False) | None = key("A fraction per 365 days. Default 0.")


class WellForm(Keys):
    """A new well, a group of them, or wells of the deck."""

    name: Name | None = key("A new well's name, or the name or wildcard of wells of the deck.")
    count: number(1, sizes.NEW_WELLS, whole=True) | None = key("P with count 3 gives P1, P2, P3.")
    type: Types | None = key("With both, the search chooses. A new well needs a type.")
    optional: Truth | None = key("The search may leave the well undrilled.")
    drill_day: decidable(Day) | None = key("When it is drilled and paid for. Default 0.")
    drill_interval: decidable(Day) | None = key("Days from one well of a group to the next.")
    i: Cell | None = key("Default: a decision over the whole grid.")
    j: Cell | None = key("Default: a decision over the whole grid.")
    k: Cell | None = key("The layer in which it begins. Default for a vertical well: 1.")
    direction: one_of("i", "j", "k") | None = key("The axis that it runs along. Default k.")
    to: Cell | None = key("The index at which it ends. Default for a vertical well: the last.")
    bhp: control(Positive) | None = key("Bottom-hole pressure. A list has a value per period.")
    rate: control(Amount) | None = key("An injector's rate, or a producer's liquid rate.")
    shut_at_water_cut: decidable(fraction(zero=False)) | None = key("Shuts a producer for good.")
    cost: decidable(Amount) | None = key("Default: well_cost.")
    cost_per_length: decidable(Amount) | None = key("Added to the cost. Default 0.")
    diameter: decidable(Positive) | None = key("Default 0.5 ft, or 0.15 m.")
    skin: decidable(Signed) | None = key("Default 0.")


class Bounds(Ordered, Generic[T]):
    """A limit."""

    min: T | None = None
    max: T | None = None

    @model_validator(mode="after")
    def _has_a_bound(self) -> Self:
        if self.min is None and self.max is None:
            raise ValueError("there is no bound. Give min, max or both.")
        return self


class FlowBounds(Bounds[T], Generic[T]):
    """A limit on the average over each report step."""

    from_day: Day | None = key("It holds in the report steps that end after this day. Default 0.")
    share: fraction(zero=False) | None = key("Of the realizations that must meet it. Default 1.")


class ConstraintsForm(Keys):
    field_water_injection_rate: FlowBounds[Amount] | None = key("Water injected per day.")
    field_oil_rate: FlowBounds[Amount] | None = key("Oil produced per day.")
    field_liquid_rate: FlowBounds[Amount] | None = key("Oil and water produced per day.")
    well_water_cut: FlowBounds[Fraction] | None = key("Of each producer, while it flows.")
    well_spacing: Bounds[Amount] | None = key("Between each new well and every other well.")
    well_count: Bounds[number(0, whole=True)] | None = key("Of new wells.")
    well_length: Bounds[Amount] | None = key("Of each new well.")


class RealizationsForm(Keys):
    """Either replace and with, or decks."""

    replace: FileName | None = key("An included file, as the deck's INCLUDE names it.")
    files: Files | None = key("The files that take its place, such as PERM*.INC.", alias="with")
    decks: Files | None = key("Whole decks, such as real*/FIELD.DATA.")


def _setting(setting: MethodSetting) -> tuple[Any, Any]:
    """This reads the value. Whether it suits the method is for the method's table to say."""
    if setting.kind is str:
        value = one_of(*setting.choices)
    elif setting.kind is bool:
        value = Truth
    else:
        value = number(whole=True) if setting.kind is int else Fraction
    return value | None, key(setting.meaning)


SETTINGS = {name: s for method in METHODS.values() for name, s in method.settings.items()}
_SETTING_FIELDS: dict[str, Any] = {name: _setting(setting) for name, setting in SETTINGS.items()}
SearchForm: Any = create_model(
    "SearchForm",
    __base__=Keys,
    method=(one_of(*METHODS) | None, key("Default auto.")),
    budget=(Budget | None, key("Simulations: one per plan and realization. Default 2000.")),
    seed=(Seed | None, key("One seed gives one plan. Default 1.")),
    minutes=(Positive | None, key("Stop after this time.")),
    **_SETTING_FIELDS,
)


def _format(value: object) -> int:
    if (found := spelling.number(value)) != FORMAT:
        raise ValueError(f"this version reads format {FORMAT}, not {found:g}. Upgrade Wellwright.")
    return FORMAT


class CaseForm(Keys):
    """A Wellwright case. Quantities are in the deck's units, and times in days."""

    format: kind(_format, {"const": FORMAT}) | None = key("The version of this file's format.")
    deck: FileName | None = key("The ECLIPSE-format deck, relative to this file.")
    periods: Periods | None = key("The lengths of the control periods. They sum to the horizon.")
    start_day: Day | None = key("The deck's schedule is history until this day. Default 0.")
    economics: may_be_empty(EconomicsForm, {}) | None = key("Prices and costs.")
    wells: may_be_empty(list[WellForm], []) | None = key("New wells, and controls of the deck's.")
    constraints: may_be_empty(ConstraintsForm, {}) | None = key("The limits that a plan must keep.")
    maximize: Goals | None = key("Default npv. A list of two asks for the Pareto front.")
    realizations: RealizationsForm | None = key("Other geologies, on which every plan is run.")
    search: may_be_empty(SearchForm, {}) | None = key("The method, its budget and its settings.")
    engine: one_of(*ENGINES) | None = key("Default: builtin where it covers the deck, else flow.")
