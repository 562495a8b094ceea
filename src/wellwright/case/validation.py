"""Checks each key by itself, and keeps the sound ones for the checks that need several."""

from contextlib import suppress
from typing import Any

from pydantic import ValidationError

from wellwright.case import form, kinds, sizes
from wellwright.case.days import Origin, UnknownOriginError
from wellwright.case.faults import EntryError, Faults, Key
from wellwright.case.form import CaseForm
from wellwright.case.operation_keys import ShutOffForm
from wellwright.case.spelling import misspelt
from wellwright.field.controls import CONTROL_KINDS
from wellwright.field.limits import CONSTRAINTS, Geometric
from wellwright.hints import listed

_SECTIONS = {
    "economics": form.EconomicsForm,
    "wells": form.WellForm,
    "platforms": form.PlatformForm,
    "rigs": form.RigForm,
    "facilities": form.FacilitiesForm,
    "constraints": form.ConstraintsForm,
    "realizations": form.RealizationsForm,
    "search": form.SearchForm,
}
_OTHER_NAMES = {
    "objective": "maximize",
    "objectives": "maximize",
    "limits": "constraints",
    "simulator": "engine",
    "pressure": "bhp",
    "whp": "thp",
    "orat": "oil_rate",
    "grat": "gas_rate",
    "status": "open",
    "convert": "convert_day",
    "initial": "start",
    "lower": "min",
    "upper": "max",
    "minimum": "min",
    "maximum": "max",
}
_TAGS = (kinds.ONE, kinds.RANGE, kinds.LIST, kinds.BY_TYPE)


def validate(tree: dict[str, Any], faults: Faults, origin: Origin | None = None) -> CaseForm:
    """The case without its faulty keys, which are taken out of the tree and marked as spoiled."""
    for key in list(faults.spoiled):
        _spoil(tree, _whole_value(key), faults)
    while True:
        try:
            return CaseForm.model_validate(tree, context=origin)
        except ValidationError as found:
            errors = found.errors(include_url=False)
        told = [error for error in errors if not isinstance(_cause(error), UnknownOriginError)]
        for error in told[: sizes.FAULTS_SHOWN + 1]:
            key = _key(error["loc"], tree)
            if isinstance(cause := _cause(error), EntryError):
                key = (*key, cause.entry)
            faults.add(key, _message(error, key, faults))
        for error in errors:
            _spoil(tree, _whole_value(_key(error["loc"], tree)), faults)


def _cause(error: Any) -> object:
    return error.get("ctx", {}).get("error")


def _key(location: tuple[Any, ...], tree: Any) -> Key:
    """Pydantic's location without its tags, and without the index of a value that is no list."""
    key: list[str | int] = []
    for part in location:
        if (isinstance(tree, dict) and part in tree) or (
            isinstance(tree, list) and isinstance(part, int)
        ):
            tree = tree[part]
        elif part in _TAGS or (isinstance(part, int) and tree is not None):
            continue
        else:
            tree = None
        key.append(part)
    return tuple(key)


def _whole_value(key: Key) -> Key:
    """The key of a section's entry that holds this one: half a control is of no use."""
    return key[: 3 if key[0] in ("wells", "rigs") else 2 if key[0] in _SECTIONS else 1]


def _spoil(tree: Any, key: Key, faults: Faults) -> None:
    faults.spoiled.add(key)
    with suppress(LookupError, TypeError):
        for part in key[:-1]:
            tree = tree[part]
        if isinstance(tree, list):
            tree[key[-1]] = {}  # type: ignore[index]
        else:
            del tree[key[-1]]


def _message(error: Any, key: Key, faults: Faults) -> str:
    if error["type"] == "value_error":
        return str(error["ctx"]["error"])
    if error["type"] == "extra_forbidden":
        return _unknown(key, _known_keys(error["loc"][:-1]), faults)
    if error["type"] == "missing":
        return "this is missing. A decision needs both min and max."
    if error["type"] == "list_type":
        return f"this is not a list. Begin each {str(key[0]).removesuffix('s')} with `- name:`."
    if key[-1] in ("heel", "toe"):
        return "this is not a point. Write it as {x: ..., y: ..., z: ...}."
    if key[0] == "constraints" and len(key) == 2:
        return "this has no bound. Write it as {max: ...} or {min: ...}."
    if key[0] in _SECTIONS and len(key) <= 2:
        return f"this is not a mapping. Give it keys, such as {listed(_known_keys(key)[:3])}."
    return "this cannot be read. Write it as plain text."


def _unknown(key: Key, known: list[str], faults: Faults) -> str:
    name = str(key[-1])
    if name == "max_change" and "step" in known:
        return "only a control changes between periods. Remove it."
    if name in ("step", "max_change") and "rate" in known:
        return f"this key belongs inside a decision, as rate: {{min: 0, max: 300, {name}: 50}}."
    if name in ("x", "y", "z") and "heel" in known:
        return "map coordinates belong inside heel and toe, as heel: {x: ..., y: ..., z: ...}."
    homes = [section for section in _SECTIONS if name in _known_keys((section,))]
    if key[0] == "wells" and "facilities" in homes:  # more likely it is meant for the well
        homes.remove("facilities")
    if name in CaseForm.model_fields:
        faults.spoiled.add((name,))
        return "this key belongs at the top level. Remove its indentation."
    meant = _OTHER_NAMES[name] if _OTHER_NAMES.get(name) in known else misspelt(name, known)
    if meant:
        faults.spoiled.add((*key[:-1], meant))
    if homes:
        faults.spoiled.add((homes[0], name))
        return f"this key belongs under {homes[0]}. Move it there" + (
            f", or write {meant}." if meant else "."
        )
    if not meant and "rate" in known and name.endswith(("rate", "rat")):
        known = [
            f"{k} (a producer's liquid, or an injector's phase)" if k == "rate" else k
            for k in known
        ]
    return "this key is not known. " + (
        f"Did you mean {meant}?" if meant else f"Use one of {listed(known, len(known))}."
    )


def _known_keys(location: Key) -> list[str]:
    model: Any = _SECTIONS.get(str(location[0])) if location else CaseForm
    if location and location[-1] in _TAGS:
        model = kinds.ByType if location[-1] == kinds.BY_TYPE else kinds.Between
        if model is kinds.Between and any(part in CONTROL_KINDS for part in location):
            model = kinds.ControlBetween
    elif "shut_off" in location:
        model = ShutOffForm
    elif location and location[-1] in ("heel", "toe"):
        model = form.PointForm
    elif len(location) == 2 and location[0] == "constraints":
        geometric = isinstance(CONSTRAINTS[str(location[1])], Geometric)
        model = form.Bounds if geometric else form.FlowBounds
    return [field.alias or name for name, field in model.model_fields.items()]
