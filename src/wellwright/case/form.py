# mypy: disable-error-code="valid-type"
"""Every key of a case file. The descriptions are what an editor and the manual show.

No key is required here: one that is missing, like one that is wrong, must not keep the others from
being checked.
"""

from typing import Any, Generic, Self

from pydantic import Field, create_model, model_validator

from wellwright.case import sizes, spelling
from wellwright.case.areas import AreaOrFile
from wellwright.case.days import AnyDay, Day, Duration, Gaps, Periods, StartDay
from wellwright.case.forecasts import forecast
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
from wellwright.case.operation_keys import Injects, Openings, ShutOffs, VfpTable
from wellwright.deck import DIALECTS
from wellwright.field.controls import CONTROL_KINDS
from wellwright.field.limits import (
    CONSTRAINTS,
    IMPLIED,
    Constraint,
    FieldState,
    Geometric,
    WellFraction,
)
from wellwright.field.value import PRICES
from wellwright.optimize.settings import METHODS, MOST_OBJECTIVES, MethodSetting
from wellwright.workers.engines import ENGINES

FORMAT = 1

Cell = decidable(Index)
Turn = number(1, whole=True)
RigNames = one_or_more(Name, sizes.RIGS, "Name a rig, or several.")
Cost = forecast(decidable(Amount))
Files = one_or_more(FileName, sizes.REALIZATIONS, f"Give 1 to {sizes.REALIZATIONS:,}.")
Weights = one_or_more(Amount, sizes.REALIZATIONS, "Give one for each realization.")
Names = one_or_more(FileName, sizes.REALIZATIONS, "Name one or more, or remove the key.")
Types = one_or_more(one_of("injector", "producer"), 2, "Give injector, producer or both.")
Goals = one_or_more(Goal, MOST_OBJECTIVES, "Give one objective, or up to four for a front.")
Budget = number(1, sizes.BUDGET, whole=True)
Count = number(0, whole=True)


def key(description: str, **options: Any) -> Any:
    return Field(None, description=description, **options)


def section(name: str, keys: dict[str, tuple[Any, str]]) -> Any:
    """A form for keys that are declared elsewhere, each with its kind of value and its meaning."""
    fields: dict[str, Any] = {n: (value | None, key(text)) for n, (value, text) in keys.items()}
    return create_model(name, __base__=Keys, **fields)


EconomicsForm = section(
    "EconomicsForm",
    {n: (forecast(Signed if p.may_be_negative else Amount), p.meaning) for n, p in PRICES.items()}
    | {
        "well_cost": (
            forecast(Amount),
            "Paid for each new well, discounted from its drilling day.",
        ),
        "discount_rate": (forecast(fraction(one=False)), "A fraction per 365 days, below 1."),
        "operating_cost": (forecast(Amount), "Paid per 365 days, while the field runs."),
        "economic_limit": (Truth, "Stop the field on the report day that gives the highest NPV."),
        "abandonment_cost": (forecast(Amount), "Paid when the field stops, or the plan ends."),
    },
)
ControlsForm: Any = section(
    "ControlsForm",
    {n: (control(Positive if c.pressure else Amount), c.meaning) for n, c in CONTROL_KINDS.items()},
)


class PointForm(Keys):
    """A point on the map, through MAPAXES, and its depth."""

    x: decidable(Signed) | None = key("East on the map.")
    y: decidable(Signed) | None = key("North on the map.")
    z: decidable(Signed) | None = key("True vertical depth, as the deck's cells have it.")


class PlatformForm(Keys):
    """Where wells start, at depth 0."""

    name: Name | None = key("What a well's `platform` calls it.")
    x: Signed | None = key("Its place on the map.")
    y: Signed | None = key("Its place on the map.")
    kick_off: Amount | None = key("The depth down to which its wells are vertical. Default 0.")
    slots: Count | None = key("How many of the case's wells it can take. Default: no limit.")


class _WellKeys(Keys):
    name: Name | None = key("A new well, or wells of the deck, with `*` and `?`.")
    count: number(1, sizes.NEW_WELLS, whole=True) | None = key("P with 3 gives P1, P2 and P3.")
    type: Types | None = key("`injector`, `producer`, or both to decide.")
    optional: Truth | None = key("The search may leave it undrilled.")
    drill_day: decidable(Day) | None = key("When it opens and is paid for. Default 0.")
    drill_interval: decidable(Duration) | None = key(
        "Between a group's wells, from one `drill_day`."
    )
    drill_time: decidable(Duration) | None = key("The days that it takes a rig to drill.")
    order: Turn | None = key("Its turn on the rigs: 1 is first. Default: a decision.")
    rig: RigNames | None = key("The rig that drills it, or a list. Default: the next free one.")
    drilled: Truth | None = key("If false, a well that the deck has designed stays shut.")
    i: Cell | None = key("Its column. Default: a decision over the whole grid.")
    j: Cell | None = key("Its column. Default: a decision over the whole grid.")
    k: Cell | None = key("Its first layer. Default for a vertical well: 1.")
    direction: one_of("i", "j", "k") | None = key("Its axis: `i`, `j` or `k` (default).")
    to: Cell | None = key("Where it ends, either way. Default if vertical: the last layer.")
    heel: PointForm | None = key("`{x, y, z}`: the ends of a straight open part, at any angle.")
    toe: PointForm | None = key("`{x, y, z}`: the ends of a straight open part, at any angle.")
    platform: Name | None = key("The one of `platforms` from which a path builds to the heel.")
    max_dogleg: number(0, 90, above=True) | None = key("Degrees per 30 m (100 ft). Default: any.")
    area: AreaOrFile | None = key("The lease of its open part: `[[x, y], ...]`, or a file.")
    shut_at_water_cut: decidable(fraction(zero=False)) | None = key("Shuts a producer for good.")
    cost: Cost | None = key("Default: `well_cost`, or 0 for a well of the deck.")
    cost_per_length: Cost | None = key(
        "Of its open part, or of the whole path from a platform. Default 0."
    )
    diameter: decidable(Positive) | None = key("Default 0.5 ft, or 0.15 m.")
    skin: decidable(Signed) | None = key("Default 0.")


class WellForm(ControlsForm, _WellKeys):
    """A new well, a group of them, or wells of the deck."""

    vfp_table: VfpTable | None = key("The deck's table for `thp`. Default: the well's own.")
    injects: Injects | None = key("`water` or `gas`. Default: as in the deck, else water.")
    open: Openings | None = key("`true`, `false` or `decide`.")
    convert_day: decidable(Day) | None = key("When a producer becomes an injector.")
    shut_off: ShutOffs | None = key("`{k, to, day}`, or a list of them: layers that are closed.")


class RigForm(Keys):
    """A rig drills one well at a time."""

    name: Name | None = key("What a well's `rig` calls it.")
    start: AnyDay | None = key("When it arrives. Default: `start_day`.", alias="from")
    unavailable: Gaps | None = key("Its gaps, as [[day, day], ...]. No well is drilled across one.")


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


def _bounds(constraint: Constraint) -> Any:
    if isinstance(constraint, Geometric):
        return Bounds[Amount] if constraint.wells else Bounds[Count]
    if isinstance(constraint, FieldState) and not constraint.is_pressure:
        return FlowBounds[Count]
    return FlowBounds[Fraction] if isinstance(constraint, WellFraction) else FlowBounds[Amount]


ConstraintsForm = section(
    "ConstraintsForm",
    {name: (_bounds(c), c.meaning) for name, c in CONSTRAINTS.items() if name not in IMPLIED},
)


class FacilitiesForm(Keys):
    """The most that the field handles in a day. The wells are throttled to it."""

    oil_rate: Positive | None = key("Oil produced per day.")
    liquid_rate: Positive | None = key("Oil and water produced per day.")
    water_rate: Positive | None = key("Water produced per day.")
    gas_rate: Positive | None = key("Gas produced per day.")
    water_injection_rate: Positive | None = key("Water injected per day.")


class RealizationsForm(Keys):
    """Either replace and with, or decks."""

    replace: FileName | None = key("An included file, as the deck's INCLUDE names it.")
    files: Files | None = key("The files that take its place, such as PERM*.INC.", alias="with")
    decks: Files | None = key("Whole decks, such as real*/FIELD.DATA.")
    weights: Weights | None = key("One for each realization, in their order. Default: equal.")
    hold_out: Count | None = key("So many, drawn by the seed, are kept from the search. Default 0.")
    leave_out: Names | None = key("Realizations that take no part, by their names in the results.")


def _setting(setting: MethodSetting) -> tuple[Any, str]:
    """This reads the value. Whether it suits the method is for the method's table to say."""
    if setting.kind is str:
        value = one_of(*setting.choices)
    elif setting.kind is bool:
        value = Truth
    else:
        value = number(whole=True) if setting.kind is int else Fraction
    return value, setting.meaning


SETTINGS = {name: s for method in METHODS.values() for name, s in method.settings.items()}
SearchForm = section(
    "SearchForm",
    {
        "method": (one_of(*METHODS), "Default auto."),
        "budget": (Budget, "Simulations: one per plan and realization. Default 2000."),
        "seed": (Count, "One seed gives one plan. Default 1."),
        "minutes": (Positive, "Stop after this time."),
    }
    | {name: _setting(setting) for name, setting in SETTINGS.items()},
)


def _format(value: object) -> int:
    if (found := spelling.number(value)) != FORMAT:
        raise ValueError(f"this version reads format {FORMAT}, not {found:g}. Upgrade Wellwright.")
    return FORMAT


class CaseForm(Keys):
    """A Wellwright case. Quantities are in the deck's units, and times in days."""

    format: kind(_format, {"const": FORMAT}) | None = key("Optional: 1.")
    deck: FileName | None = key("The ECLIPSE-format deck. It is never changed.")
    periods: Periods | None = key("The control periods: their lengths, or the dates they end on.")
    start_day: StartDay | None = key("The end of history. All other days count from it. Default 0.")
    economics: may_be_empty(EconomicsForm, {}) | None = key("Prices and costs.")
    wells: may_be_empty(list[WellForm], []) | None = key("New wells, and controls of the deck's.")
    platforms: may_be_empty(list[PlatformForm], []) | None = key("Where deviated wells start.")
    rigs: may_be_empty(list[RigForm], []) | None = key("For wells with `drill_time`. Default: one.")
    facilities: may_be_empty(FacilitiesForm, {}) | None = key("Limits that throttle the wells.")
    constraints: may_be_empty(ConstraintsForm, {}) | None = key("The limits that a plan must keep.")
    maximize: Goals | None = key("Default `npv`. Two to four objectives give a Pareto front.")
    realizations: RealizationsForm | None = key("Other geologies, for which one plan must do.")
    search: may_be_empty(SearchForm, {}) | None = key("The method and its budget.")
    engine: one_of(*ENGINES) | None = key(
        "Default: `builtin` if it can, else `flow`; or `eclipse`."
    )
    dialect: one_of(*DIALECTS) | None = key("How the deck is read: `flow` (default) or `eclipse`.")
