"""Writes a plan as a case with no decisions left. Every number reads back exactly."""

import json
import os
import re
from collections.abc import Iterable, Iterator
from datetime import time
from pathlib import Path

from wellwright.case.control_writing import control_keys
from wellwright.case.decks import Sources
from wellwright.case.form import FORMAT
from wellwright.case.spelling import plain
from wellwright.field.case import ROLE_NAMES, CheckedCase, Drilling, Range
from wellwright.field.plan import NewBore, Plan, PlannedWell
from wellwright.field.prices import Forecast, PriceTable

_SITE_KEYS = ("i", "j", "k", "direction", "to")
_WORDS_OF_YAML = {"y", "n", "yes", "no", "on", "off", "true", "false", "null"}


def plan_yaml(
    plan: Plan,
    case: CheckedCase,
    sources: Sources,
    case_file: Path,
    folder: Path,
    engine: str,
    dialect: str,
) -> str:
    wells = [*_wells(plan, case)]
    lines = [
        "# A plan: a case with no decisions left. `wellwright evaluate` gives its figures.",
        f"format: {FORMAT}",
        *_files(sources, case_file, folder),
        f"engine: {engine}",
        *([f"dialect: {dialect}"] if dialect != "flow" else []),
        *([f"start_day: {plain(case.start_day)}"] if case.start_day else []),
        f"periods: {flow_list(map(numeral, case.periods))}"
        f"  # {case.date_of(0)} to {case.date_of(sum(case.periods))}",
        "\neconomics:",
        *(f"  {k}: {_price(v, case)}" for k, v in case.prices.items() if v or k == "oil_price"),
        *_platforms(case),
        "\nwells:" if wells else "\nwells: []",
        *wells,
        *(["\nfacilities:"] if case.facilities else []),
        *(f"  {key}: {numeral(limit)}" for key, limit in case.capacities.items()),
        *_constraints(case),
        f"\nmaximize: {_one_or_list([objective.name for objective in case.objectives])}",
    ]
    return "\n".join(lines) + "\n"


def scalar(text: str) -> str:
    """Text that any YAML reader takes for that text."""
    if (
        re.fullmatch(r"([A-Za-z_/]|\.\./)[\w./-]*", text, re.ASCII)
        and text.lower() not in _WORDS_OF_YAML
    ):
        return text
    escaped = (
        c if c.isprintable() else f"\\U{ord(c):08x}" for c in json.dumps(text, ensure_ascii=False)
    )
    return "".join(escaped)


def numeral(value: float) -> str:
    """YAML 1.1 needs the point in 1.0e-05."""
    return re.sub(r"^(-?\d+)e", r"\1.0e", plain(value))


def _price(price: Forecast, case: CheckedCase) -> str:
    """A table is written out, so that the plan needs no spreadsheet beside it."""
    if not isinstance(price, PriceTable):
        return "true" if price is True else numeral(price)
    rows = (f"{_day(day, case)}: {numeral(value)}" for day, value in zip(*price, strict=True))
    return f"{{{', '.join(rows)}}}"


def _day(day: float, case: CheckedCase) -> str:
    """As a date, if that reads back as the same day."""
    whole = case.start_date.time() == time() and case.start_day % 1 == 0 == day % 1
    return case.date_of(day) if whole else numeral(day)


def flow_list(items: Iterable[str]) -> str:
    return f"[{', '.join(items)}]"


def path_to(file: Path, start: Path | None) -> str:
    """From the folder `start`, or else absolute. Links are followed, as .. would follow them."""
    real = file.parent.resolve() / file.name
    try:
        return scalar(Path(os.path.relpath(real, start.resolve()) if start else real).as_posix())
    except ValueError:  # on another drive
        return scalar(real.as_posix())


def _files(sources: Sources, case_file: Path, folder: Path) -> Iterator[str]:
    # A run folder beside its case moves with it, and with the files that the case names by
    # relative paths. One that lies elsewhere moves alone.
    beside = folder.resolve().is_relative_to(case_file.parent.resolve())

    def named(file: Path) -> str:
        return path_to(file, folder if beside and file.is_relative_to(case_file.parent) else None)

    yield f"deck: {named(sources.deck)}"
    if sources.variants:
        yield "realizations:"
        yield f"  replace: {scalar(sources.replace)}\n  with:" if sources.replace else "  decks:"
        yield from (f"    - {named(file)}" for file in sources.variants)
        if sources.weights:
            yield f"  weights: {flow_list(map(numeral, sources.weights))}"


def _platforms(case: CheckedCase) -> Iterator[str]:
    if case.platforms:
        yield "\nplatforms:"
    for platform in case.platforms:
        terms = [
            f"{k}: {numeral(v)}" for k, v in [*platform._asdict().items()][1:] if v is not None
        ]
        yield f"  - {{name: {scalar(platform.name)}, {', '.join(terms)}}}"


def _place(bore: NewBore, drilling: Drilling) -> Iterator[str]:
    if bore.heel and bore.toe:
        for name, point in (("heel", bore.heel), ("toe", bore.toe)):
            yield "    {}: {{x: {}, y: {}, z: {}}}".format(name, *map(numeral, point))
    else:
        yield from (f"    {key}: {getattr(bore, key)}" for key in _SITE_KEYS)
    if drilling.platform:
        yield f"    platform: {scalar(drilling.platform.name)}"
    if drilling.max_dogleg:
        yield f"    max_dogleg: {numeral(drilling.max_dogleg)}"
    if drilling.area:
        rings = [flow_list(flow_list(map(numeral, xy)) for xy in ring) for ring in drilling.area]
        yield f"    area: {_one_or_list(rings)}"


def _wells(plan: Plan, case: CheckedCase) -> Iterator[str]:
    """A designed well keeps its cost even if it is not drilled, since the baseline may pay it."""
    planned = {well.name: well for well in plan.wells}
    for well in case.wells:
        drilled = planned[well.name].drilled if well.name in planned else None
        if well.name in planned:
            yield from _well(planned[well.name], case)
        elif well.designed:
            yield f"  - name: {scalar(well.name)}\n    drilled: false"
        if well.designed and drilled:
            yield f"    type: {ROLE_NAMES[planned[well.name].role]}"
            day = drilled.drill_day
            yield f"    drill_day: {numeral(day)}  # {case.date_of(day)}"
        if well.designed and (cost := well.designed.cost):
            fixed = (drilled.cost if drilled else cost.low) if isinstance(cost, Range) else cost
            yield f"    cost: {_price(fixed, case)}"


def _well(well: PlannedWell, case: CheckedCase) -> Iterator[str]:
    periods = case.periods
    yield f"  - name: {scalar(well.name)}"
    if well.bore:
        yield f"    type: {ROLE_NAMES[well.role]}"
        drillings = {own.name: own.drilling for own in case.wells if own.drilling}
        yield from _place(well.bore, drillings[well.name])
        for key, value in well.bore._asdict().items():
            if key not in (*_SITE_KEYS, "heel", "toe") and (value or key == "cost"):
                date = f"  # {case.date_of(value)}" if key == "drill_day" else ""
                yield f"    {key}: {numeral(value)}{date}"
    yield from (f"    {key}: {_flow(value)}" for key, value in control_keys(well, periods))
    if well.shut_at_water_cut is not None:
        yield f"    shut_at_water_cut: {numeral(well.shut_at_water_cut)}"


def _flow(value: object) -> str:
    if isinstance(value, dict):
        return f"{{{', '.join(f'{key}: {_flow(part)}' for key, part in value.items())}}}"
    if isinstance(value, list):
        return flow_list(map(_flow, value))
    return str(value).lower() if isinstance(value, str | bool) else numeral(value)  # type: ignore[arg-type]


def _constraints(case: CheckedCase) -> Iterator[str]:
    by_name: dict[str, dict[str, float]] = {}
    for limit in case.limits:
        terms = by_name.setdefault(limit.name, {})
        terms[limit.side] = limit.bound
        terms |= {"from_day": limit.from_day} if limit.from_day else {}
        terms |= {"share": limit.share} if limit.share < 1 else {}
    if by_name:
        yield "\nconstraints:"
    for name, terms in by_name.items():
        yield f"  {name}: {{{', '.join(f'{key}: {numeral(term)}' for key, term in terms.items())}}}"


def _one_or_list(items: list[str]) -> str:
    return items[0] if len(items) == 1 else flow_list(items)
