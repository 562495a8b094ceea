"""Reads a case and its decks as far as they can be read, and gathers every fault on the way."""

from copy import deepcopy
from datetime import datetime
from itertools import combinations
from pathlib import Path
from typing import Any, NamedTuple

from wellwright.case import sizes
from wellwright.case.days import Origin
from wellwright.case.decks import CaseDecks, deck_start, read_decks
from wellwright.case.facilities import read_facilities
from wellwright.case.faults import Faults
from wellwright.case.form import SETTINGS, CaseForm
from wellwright.case.paths import check_paths
from wellwright.case.rigs import check_rigs
from wellwright.case.tree import read_tree
from wellwright.case.validation import validate
from wellwright.case.wells import WellReader
from wellwright.field.case import CheckedCase, Limit, Objective
from wellwright.field.prices import Prices
from wellwright.field.value import ABANDONMENT, DISCOUNT_RATE, ECONOMIC_LIMIT, OPERATING, PRICES
from wellwright.optimize.settings import setting_faults

_REQUIRED = {
    "periods": "Give the lengths of the control periods in days, as periods: [365, 365].",
    "wells": "List the wells to drill or to control.",
}


class SearchSpec(NamedTuple):
    settings: dict[str, Any]
    method: str = "auto"
    budget: int = 2000
    seed: int = 1
    minutes: float | None = None


class ParsedCase(NamedTuple):
    """Only `faults` and `geology` can be trusted while there are faults."""

    faults: Faults
    form: CaseForm
    geology: CaseDecks | None
    case: CheckedCase
    search: SearchSpec


def read_case(
    path: Path,
    text: str | None = None,
    needs_prices: bool = True,
    replaced: dict[str, Any] | None = None,
) -> ParsedCase:
    """`text` stands in for the file's, and `replaced` for some of its keys: None leaves one out.

    A case that is valued in another way needs no prices.
    """
    faults = Faults(path)
    keys = read_tree(faults, text) | (replaced or {})
    tree = {key: value for key, value in keys.items() if value is not None}
    origin = Origin(path.parent, tree.get("start_day", "0"), lambda: _deck_start(tree, path))
    form = validate(tree, faults, origin)
    for name, remedy in _REQUIRED.items():
        if not tree.get(name) and tree.get(name) != [] and faults.usable((name,)):
            faults.add((name,), f"this is missing. {remedy}")
    if sum(form.periods or ()) > sizes.DAYS:
        faults.add(("periods",), f"they pass the limit of {sizes.DAYS:,} days. Shorten them.")
    geology = read_decks(form, faults)
    objectives = _objectives(form, geology, faults)
    wells = WellReader(form, geology, faults)
    case = CheckedCase(
        periods=tuple(form.periods or ()),
        wells=wells.read(),
        platforms=wells.platforms,
        rigs=wells.rigs,
        deck_wells=wells.deck_wells,
        prices=_prices(form, objectives if needs_prices else (), faults),
        facilities=read_facilities(form, geology, faults),
        limits=_limits(form, tree, faults),
        objectives=objectives,
        start_day=form.start_day or 0.0,
        start_date=geology.decks[0].start if geology else datetime.min,
    )
    if geology and origin.counted_a_date and len({deck.start for deck in geology.decks}) > 1:
        message = "they differ in START, so a date is not one day in all. Give days, or one START."
        faults.add(("realizations",), message)
    if geology:
        check_paths(form, case, geology, faults)
    if not faults:
        check_rigs(form, case, faults)
    search = _search(form, len(objectives), faults)
    if geology and search.budget < len(geology.decks):
        message = f"one plan takes {len(geology.decks)} simulations, one for each realization."
        faults.add(("search", "budget"), f"{message} Give a larger budget.")
    return ParsedCase(faults, form, geology, case, search)


def _deck_start(tree: dict[str, Any], path: Path) -> datetime | None:
    """Dates are read before the case is known to be sound, so only its files are looked at."""
    files: dict[str, Any] = {
        key: deepcopy(tree[key]) for key in ("deck", "realizations") if key in tree
    }
    ignored = Faults(path)
    return deck_start(validate(files, ignored), ignored)


def _objectives(form: CaseForm, geology: CaseDecks | None, faults: Faults) -> tuple[Objective, ...]:
    objectives = tuple(form.maximize or [Objective("npv", "npv")])
    for one, other in combinations(objectives, 2):
        if one[1:] == other[1:]:
            faults.add(("maximize",), f"{one.name} and {other.name} are the same. Leave one out.")
    for objective in objectives:
        if geology and objective.quantity.endswith("gas") and "GAS" not in geology.decks[0].phases:
            faults.add(("maximize",), f"the deck has no gas. Leave out {objective.name}.")
    return objectives


def _prices(form: CaseForm, objectives: tuple[Objective, ...], faults: Faults) -> Prices:
    given = {name: price for name, price in form.economics or () if price is not None}
    needs_price = any(objective.quantity == "npv" for objective in objectives)
    key = ("economics", "oil_price")
    if needs_price and "oil_price" not in given and faults.usable(key, ("maximize",)):
        faults.add(key, "this is missing. An NPV needs it, so add it, or maximize oil.")
    prices = {name: given.get(name, 0.0) for name in (*PRICES, DISCOUNT_RATE)}
    return prices | {n: given[n] for n in (OPERATING, ECONOMIC_LIMIT, ABANDONMENT) if given.get(n)}


def _limits(form: CaseForm, tree: dict[str, Any], faults: Faults) -> tuple[Limit, ...]:
    """In the order in which they are written, which the form does not keep."""
    limits = []
    for name, written in (tree.get("constraints") or {}).items():
        bounds = getattr(form.constraints, name).model_dump(exclude_none=True)
        terms = {term: bounds[term] for term in ("from_day", "share") if term in bounds}
        if form.periods and terms.get("from_day", 0) >= sum(form.periods) - 1e-6:
            faults.add(
                ("constraints", name, "from_day"),
                f"the plan ends on day {sum(form.periods):g}, so the limit would never hold. "
                "Give an earlier day. Days count from start_day.",
            )
        sides = [side for side in written if side in ("min", "max")]
        limits += [Limit(name, side, float(bounds[side]), **terms) for side in sides]
    return tuple(limits)


def _search(form: CaseForm, objectives: int, faults: Faults) -> SearchSpec:
    given = form.search.model_dump(exclude_none=True) if form.search else {}
    settings = {name: given.pop(name) for name in SETTINGS if name in given}
    search = SearchSpec(settings, **given)
    if faults.usable(("search", "method")):
        for name, message in setting_faults(search.method, settings, objectives):
            if name != "method" or faults.usable(("maximize",)):
                faults.add(("search", name), message)
    return search
