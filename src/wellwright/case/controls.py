"""Reads a well's controls as one value for each of its types and periods."""

from collections.abc import Mapping
from itertools import pairwise
from math import floor, inf
from typing import Any

from wellwright.case.faults import Faults, Key
from wellwright.case.form import WellForm
from wellwright.case.kinds import STEP_SLACK, ByType, Ordered
from wellwright.field.case import INJECTOR, ROLE_NAMES, Range, Value, WellControls, ends
from wellwright.field.control_steps import allowed_changes, reachable, step_of
from wellwright.field.controls import CONTROL_KINDS
from wellwright.optimize.blackbox import STEP_DECIMALS


def value_of(written: Any) -> Value:
    if isinstance(written, Ordered):
        return range_of(written, written.min, written.max)
    return float(written)


def range_of(written: Ordered, low: float, high: float) -> Range:
    """Between these bounds, of which the upper comes down to the last step."""
    start, step, change = (getattr(written, n, None) for n in ("start", "step", "max_change"))
    if step:
        last = round(low + floor((high - low) / step + STEP_SLACK) * step, STEP_DECIMALS)
        high = max(min(high, last), low)
    return Range(low, high, start, step or 0.0, inf if change is None else change)


def read_controls(
    form: WellForm, roles: set[int], periods: int | None, key: Key, faults: Faults
) -> dict[int, WellControls]:
    """`roles` are all that the entry's wells can have. `periods` is None if they are faulty."""
    converts = form.convert_day is not None or (*key, "convert_day") in faults.spoiled
    typed = roles | {INJECTOR} if roles and converts else roles
    for name in CONTROL_KINDS:
        _check_types(getattr(form, name), typed, (*key, name), faults)
        check_lengths(getattr(form, name), periods, (*key, name), faults)
    return {role: controls_of(form, role, periods, key, faults) for role in sorted(roles)}


def controls_of(
    form: WellForm, role: int, periods: int | None, key: Key, faults: Faults
) -> WellControls:
    return {
        name: values
        for name in CONTROL_KINDS
        if (values := _values(getattr(form, name), role, periods, (*key, name), faults))
    }


def is_typed(control: Any) -> bool:
    return any(isinstance(e, ByType) for e in (control if isinstance(control, list) else [control]))


def _check_types(control: Any, roles: set[int], key: Key, faults: Faults) -> None:
    entries = control if isinstance(control, list) else [control]
    name = str(key[-1])
    typed = [entry for entry in entries if isinstance(entry, ByType)]
    if (
        control is not None
        and CONTROL_KINDS[name].pressure
        and len(roles) == 2
        and len(typed) < len(entries)
    ):
        faults.add(
            key,
            "one pressure cannot suit both an injector and a producer. "
            f"Write {name}: {{injector: ..., producer: ...}}.",
        )
    for role, name in ROLE_NAMES.items():
        if roles and role not in roles and any(getattr(e, name) is not None for e in typed):
            other = "allow both types" + (" or give convert_day" if role == INJECTOR else "")
            faults.add(key, f"no well here is of type {name}. Remove that part, or {other}.")


def check_lengths(control: Any, periods: int | None, key: Key, faults: Faults) -> None:
    if isinstance(control, ByType):
        for name in ROLE_NAMES.values():
            check_lengths(getattr(control, name), periods, (*key, name), faults)
    elif isinstance(control, list) and periods and len(control) != periods:
        is_pair = len(control) == 2 and all(isinstance(entry, float) for entry in control)
        hint = ", or {min: ..., max: ...} to decide it" if is_pair else ""
        counts = f"the list has {len(control)} values for {periods} periods."
        faults.spoiled.add(key[:3])
        faults.add(key, f"{counts} Give one for each period, or one for all{hint}.")


def _values(
    control: Any, role: int, periods: int | None, key: Key, faults: Faults
) -> tuple[Value, ...] | None:
    if isinstance(control, ByType):
        control, key = getattr(control, ROLE_NAMES[role]), (*key, ROLE_NAMES[role])
    if control is None:
        return None
    if not isinstance(control, list):
        return (value_of(control),) * (periods or 1)
    entries = [getattr(e, ROLE_NAMES[role]) if isinstance(e, ByType) else e for e in control]
    given = tuple(value_of(entry) for entry in entries if entry is not None)
    if 0 < len(given) < len(entries):
        faults.add(key, f"some periods have no value for the {ROLE_NAMES[role]}. Give it in all.")
        faults.spoiled.add(key[:3])
    return given or None


def check_changes(values: Mapping[int, Value], key: Key, faults: Faults) -> None:
    """In a list, each period has bounds and a step of its own."""
    periods, series = [*values], [*values.values()]
    changes = dict(zip(periods, allowed_changes(series), strict=True))
    for period, (before, value) in zip(periods[1:], pairwise(series), strict=True):
        grids = {(step_of(v), ends(v)[0]) for v in (before, value)}
        if len(grids) > 1 and changes[period] < step_of(value) and isinstance(before, Range):
            faults.add(
                (*key, period),
                "its step is above the max_change from the period before. Give both periods "
                "one min and step, or allow a larger change.",
            )
    bounds = zip(periods, reachable(series), strict=True)
    crossed = [period for period, (low, high) in bounds if low > high + 1e-9]
    if crossed:
        faults.add(
            (*key, crossed[-1]),
            f"no value of period {crossed[-1] + 1} is within max_change of what the next periods "
            "allow. Widen the ranges, or allow a larger change.",
        )
