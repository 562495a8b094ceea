"""Reads where and when a new well is drilled, and checks that against the grid and the horizon."""

from collections.abc import Sequence
from itertools import product
from math import exp, inf
from typing import Any

import numpy as np

from wellwright.case.areas import read_area
from wellwright.case.controls import range_of, value_of
from wellwright.case.faults import Faults, Key
from wellwright.case.form import WellForm
from wellwright.case.kinds import BetweenCells
from wellwright.case.paths import (
    PATH_KEYS,
    check_without_path,
    has_path,
    outside_the_lease,
    read_path,
)
from wellwright.case.spelling import plain
from wellwright.field.case import Direction, Drilling, Range, Value, ends
from wellwright.field.drillable import AXES, DrillableCells
from wellwright.field.prices import Forecast, PriceTable
from wellwright.field.trajectory import Platform

SITE_KEYS = ("i", "j", "k", "to")
TERM_KEYS = ("drill_day", "drill_interval", "cost", "cost_per_length", "diameter", "skin")
DRILLING_KEYS = (*SITE_KEYS, *PATH_KEYS, *TERM_KEYS, "area", "direction", "optional")
# Peaceman's equivalent radius is at most this share of the longer side of the cell.
EQUIVALENT_RADIUS = 0.28


def read_drilling(
    form: WellForm,
    well_cost: Forecast,
    drillable: DrillableCells | None,
    key: Key,
    faults: Faults,
    platforms: Sequence[Platform] = (),
) -> Drilling | None:
    """None if the site is faulty, or there is no grid to put it on."""
    area = read_area(form.area, (*key, "area"), faults)
    if has_path(form, key, faults):
        path = read_path(form, platforms, key, faults)
        if not (path and drillable):
            return None
        drilling = Drilling(
            1, 1, 1, 1, "k", area=area, **path, **_terms(form, well_cost, drillable)
        )
        _check_bore(drilling, drillable, key, faults)
        return drilling
    check_without_path(form, key, faults)
    direction: Direction = form.direction or "k"
    needed = [name for name in ("k", "to") if direction != "k" and getattr(form, name) is None]
    for name in needed:
        if faults.usable((*key, name)):
            what = "its layer" if name == "k" else f"the {direction} at which it ends"
            faults.add(key, f"a horizontal well needs {name}. Give {what}, or a range.")
    if drillable is None or not faults.usable((*key, "direction")):
        return None
    shape = drillable.grid.shape
    extents = (*shape, shape[AXES[direction]])
    defaults: tuple[Value, ...] = (Range(1, shape[0]), Range(1, shape[1]), 1, shape[2])
    i, j, k, to = (
        _index(getattr(form, name), extent, default, (*key, name), faults)
        for name, extent, default in zip(SITE_KEYS, extents, defaults, strict=True)
    )
    if needed or not faults.usable(*((*key, name) for name in SITE_KEYS)):
        return None
    drilling = Drilling(i, j, k, to, direction, area=area, **_terms(form, well_cost, drillable))
    _check_site(drilling, drillable, key, faults)
    return drilling


def _terms(form: WellForm, well_cost: Forecast, drillable: DrillableCells) -> dict[str, Any]:
    terms = {"cost": well_cost, "diameter": drillable.grid.units.well_diameter}
    return terms | given_terms(form, TERM_KEYS) | {"optional": bool(form.optional)}


def given_terms(form: WellForm, names: Sequence[str]) -> dict[str, Any]:
    given = {name: value for name in names if (value := getattr(form, name)) is not None}
    return {n: v if isinstance(v, PriceTable) else value_of(v) for n, v in given.items()}


def check_timing(form: WellForm, horizon: float, key: Key, faults: Faults) -> None:
    first, interval = (ends(value_of(v or 0)) for v in (form.drill_day, form.drill_interval))
    later = (form.count or 1) - 1
    earliest, latest = (day + later * wait for day, wait in zip(first, interval, strict=True))
    if earliest >= horizon or latest > horizon + 1e-6:
        name = "drill_day" if first[0] >= horizon or first[1] > horizon else "drill_interval"
        faults.add(
            (*key, name),
            f"a well would be drilled on day {plain(latest)}, but the plan ends on day "
            f"{horizon:g}. Drill earlier, or add periods. Days count from start_day.",
        )


def _index(written: object, extent: int, default: Value, key: Key, faults: Faults) -> Value:
    if written is None:
        return default
    if isinstance(written, BetweenCells):
        value: Value = range_of(written, written.min or 1, written.max or extent)
        highest = max(written.min or 1, written.max or 1, written.start or 1)
    else:
        value = value_of(written)
        highest = int(ends(value)[1])
    if highest > extent:
        faults.spoiled.add(key)
        faults.add(key, f"{plain(highest)} is outside the grid. Give 1 to {extent}.")
    return value


def _check_site(drilling: Drilling, drillable: DrillableCells, key: Key, faults: Faults) -> None:
    i, j, k, to = (int(ends(value)[0]) for value in drilling.site)
    if drillable.nearest_active(drilling, (i, j, k, to)):
        _check_bore(drilling, drillable, key, faults)
        return
    drilling, leased = drilling._replace(area=None), drilling
    if leased.area and drillable.nearest_active(drilling, (i, j, k, to)):
        corners = np.array(list(product(*map(ends, drilling.site))))
        places = drillable.on_the_map(corners, AXES[drilling.direction]).reshape(-1, 3)
        subject = "every site that these ranges allow" if np.ptp(corners, axis=0).any() else "it"
        faults.add((*key, "area"), outside_the_lease(subject, leased, places.min(0), places.max(0)))
        return
    nx, ny, _ = drillable.grid.shape
    anywhere = drilling._replace(i=Range(1, nx), j=Range(1, ny))
    near = drillable.nearest_active(anywhere, (i, j, k, to))
    remedy = f"The nearest active place is i: {near[0]}, j: {near[1]}." if near else "Change k."
    if any(isinstance(value, Range) for value in drilling.site):
        cause = "every cell that these ranges allow is inactive"
    else:
        cause = f"every cell of the well at i: {i}, j: {j}, k: {k}, to: {to} is inactive"
    where = (*key, "i") if (*key, "i") in faults.lines else key
    faults.add(where, f"{cause} (ACTNUM, MINPV or no pore volume). {remedy}")


def _check_bore(drilling: Drilling, drillable: DrillableCells, key: Key, faults: Faults) -> None:
    """A well index needs ln(r0 / rw) + skin above zero. This refuses what no cell can hold."""
    across = np.delete(drillable.grid.size[drillable.grid.active], AXES[drilling.direction], axis=1)
    widest = EQUIVALENT_RADIUS * float(across.max(initial=0.0))
    skin, diameter = ends(drilling.skin)[0], ends(drilling.diameter)[1]
    if diameter / 2 >= (widest * exp(skin) if skin < 100 else inf):
        unit = drillable.grid.units.length_label
        faults.add(
            (*key, "skin" if skin < 0 else "diameter"),
            f"with a diameter of {plain(diameter)} {unit} and a skin of {plain(skin)}, the well is "
            f"wider than its cell can hold. Give the diameter in {unit}, or a higher skin.",
        )
