"""Reads wells with a heel and a toe, platforms and leases, and refuses what cannot be drilled."""

from collections.abc import Iterator, Sequence
from math import inf
from typing import Any

import numpy as np

from wellwright.case.controls import value_of
from wellwright.case.decks import CaseDecks
from wellwright.case.faults import Faults, Key
from wellwright.case.form import CaseForm, WellForm
from wellwright.case.spelling import plain
from wellwright.deck.map_axes import read_map_axes
from wellwright.errors import InputError
from wellwright.field.case import CaseWell, CheckedCase, Drilling, Point, ends
from wellwright.field.drillable import DrillableCells
from wellwright.field.lease import lease_of
from wellwright.field.limits import LENGTH, allowed
from wellwright.field.paths import PathSpace, Shortfall
from wellwright.field.trajectory import Floats, Platform, dogleg_course
from wellwright.hints import listed, suggestion

PATH_KEYS = ("heel", "toe", "platform", "max_dogleg")
_FARTHEST_REACH = 20_000  # metres on the map; well beyond any well that has been drilled
_INDEX_KEYS = ("i", "j", "k", "to", "direction")


def read_platforms(case: CaseForm, faults: Faults) -> tuple[Platform, ...]:
    platforms: dict[str, Platform] = {}
    for number, form in enumerate(case.platforms or ()):
        key = ("platforms", number)
        given = form.model_dump(exclude_none=True)
        if not faults.usable(key):
            faults.spoiled.add(("platforms",))
        elif missing := [name for name in ("name", "x", "y") if name not in given]:
            faults.add(key, f"this platform has no {listed(missing)}. Give name, x and y.")
            faults.spoiled.add(("platforms",))
        elif given["name"] in platforms:
            faults.add((*key, "name"), f"there is a {form.name} already. Give each its own name.")
        else:
            platforms[given["name"]] = Platform(**given)
    return tuple(platforms.values())


def has_path(form: WellForm, key: Key, faults: Faults) -> bool:
    return bool(form.heel or form.toe) or not faults.usable((*key, "heel"), (*key, "toe"))


def check_without_path(form: WellForm, key: Key, faults: Faults) -> None:
    for name in ("platform", "max_dogleg"):
        if getattr(form, name) is not None:
            faults.add(
                (*key, name),
                f"a path is built to a heel, and this well has none. Give heel and toe, or remove "
                f"{name}.",
            )


def read_path(
    form: WellForm, platforms: Sequence[Platform], key: Key, faults: Faults
) -> dict[str, Any] | None:
    """The fields of `Drilling` that `PATH_KEYS` name, or None if one of them is faulty."""
    for name in _INDEX_KEYS:
        if getattr(form, name) is not None:
            faults.add((*key, name), f"heel and toe already say where it is. Remove {name}.")
    heel, toe = (_point(form, name, key, faults) for name in ("heel", "toe"))
    platform = next((each for each in platforms if each.name == form.platform), None)
    if form.platform is not None and not platform:
        if faults.usable(("platforms",)):
            names = [each.name for each in platforms]
            remedy = suggestion(form.platform, names) if names else "List it under platforms."
            faults.add((*key, "platform"), f"there is no platform {form.platform}. {remedy}")
        return None
    if form.max_dogleg and not platform and faults.usable((*key, "platform")):
        message = "this limits the path from a platform. Name one, or remove max_dogleg."
        faults.add((*key, "max_dogleg"), message)
    if not (heel and toe and faults.usable(*((*key, name) for name in PATH_KEYS))):
        return None
    return {"heel": heel, "toe": toe, "platform": platform, "max_dogleg": form.max_dogleg}


def _point(form: WellForm, name: str, key: Key, faults: Faults) -> Point | None:
    given = [getattr(getattr(form, name), axis, None) for axis in "xyz"]
    if missing := [axis for axis, value in zip("xyz", given, strict=True) if value is None]:
        if faults.usable((*key, name)):
            what = "this is missing" if len(missing) == 3 else f"it has no {listed(missing)}"
            remedy = f"Write {name}: {{x: ..., y: ..., z: ...}}, each a number or a range."
            faults.add((*key, name), f"{what}. {remedy}")
        return None
    return tuple(map(value_of, given))


def check_paths(form: CaseForm, case: CheckedCase, geology: CaseDecks, faults: Faults) -> None:
    """Once all wells are read, since they share slots, and `well_length` holds for them all."""
    keys = {well.name: ("wells", number) for number, well in enumerate(form.wells or ())}
    drillings = [(well, well.drilling) for well in case.wells if well.drilling]
    on_the_map = [(well, d) for well, d in drillings if d.heel or d.area]
    try:
        for deck in geology.decks if on_the_map else ():
            read_map_axes(deck)
    except InputError as error:
        faults.adopt(error)
        return
    for well, drilling in on_the_map:
        if drilling.heel and not well.rank:
            key = keys[well.group]
            for name, message in _obstacles(drilling, case, geology):
                faults.add((*key, *name), message)
                break
    for platform in case.platforms:
        bound = [w for w, d in drillings if d.platform == platform and not d.optional]
        _check_slots(
            platform, bound, [w for w, d in drillings if d.platform == platform], keys, faults
        )


def _check_slots(
    platform: Platform,
    bound: list[CaseWell],
    all_its: list[CaseWell],
    keys: dict[str | None, tuple[str, int]],
    faults: Faults,
) -> None:
    """`bound` are the wells that must be drilled from it."""
    if platform.slots is None or len(bound) < platform.slots:
        return
    left_out = bound[platform.slots :] or [well for well in all_its if well not in bound]
    for well in left_out[:1]:
        holders = [other.name for other in bound[: platform.slots]]
        why = f"{listed(holders, 5)} must be drilled from it" if holders else "it has 0 slots"
        faults.add(
            (*keys[well.group], "platform"),
            f"{platform.name} has no slot left for {well.name}: {why}. Give it more slots, use "
            "another platform, or make more wells optional.",
        )


def _obstacles(
    drilling: Drilling, case: CheckedCase, geology: CaseDecks
) -> Iterator[tuple[Key, str]]:
    """The first is the one that counts: each later test adds a limit to those before it."""
    drillable = geology.drillable
    space = PathSpace(drilling, drillable, allowed(case, LENGTH))
    unit, platform = drillable.grid.units.length_label, drilling.platform
    if space.is_fixed and (space.low[0] == space.low[1]).all():
        yield ("toe",), "the toe is at the heel, so nothing is open. Move it."
    if platform and platform.kick_off >= space.high[0, 2]:
        yield (
            ("platform",),
            f"{platform.name} kicks off at {plain(platform.kick_off)} {unit}, and the heel is no "
            "deeper than that. Kick off higher up. Depths count downwards.",
        )
    if platform:
        place = np.array([platform.x, platform.y])
        reach = np.hypot(*(np.clip(place, space.low[0, :2], space.high[0, :2]) - place))
        if reach * drillable.grid.units.metres > _FARTHEST_REACH and not _misses_the_grid(space):
            yield (
                ("platform",),
                f"{platform.name} is {reach:,.0f} {unit} from the heel, which no well reaches. "
                "Give its x and y in the same map coordinates.",
            )
    # Like other wells, one with no decisions may miss well_length, and is then reported so.
    length = [] if space.is_fixed else [space.length_shortfall]
    if not space.nearest_miss([*length, space.lease_shortfall, space.dogleg_shortfall])[1]:
        return
    if _misses_the_grid(space):
        yield _off_the_grid(space)
    subject = "the open part" if space.is_fixed else "every open part that these bounds allow"
    if length and _lacks(PathSpace(drilling._replace(area=None), drillable, space.lengths), length):
        yield ("toe",), f"{subject} breaks well_length. Change the bounds, or that limit."
    if drilling.area and _lacks(space, [*length, space.lease_shortfall]):
        yield ("area",), outside_the_lease(subject, drilling, space.low.min(0), space.high.max(0))
    if (
        platform
        and drilling.max_dogleg
        and _lacks(space, [*length, space.lease_shortfall, space.dogleg_shortfall])
    ):
        yield ("max_dogleg",), _out_of_reach(space, platform, drilling.max_dogleg)


def _misses_the_grid(space: PathSpace) -> bool:
    if space.is_fixed:
        return not any(space.connects(space.low))
    return bool(_lacks(PathSpace(space.drilling._replace(area=None), space.drillable), []))


def _lacks(space: PathSpace, shortfalls: Sequence[Shortfall]) -> float:
    if space.is_fixed:
        return float(sum(shortfall(space.low[None])[0] for shortfall in shortfalls))
    return space.nearest_miss([*shortfalls])[1]


def _off_the_grid(space: PathSpace) -> tuple[Key, str]:
    low, high = active_extent(space.drillable)
    unit = space.drillable.grid.units.length_label
    cause = "the open part passes" if space.is_fixed else "the open parts in these bounds pass"
    beyond = np.flatnonzero((space.high.max(axis=0) < low) | (space.low.min(axis=0) > high))
    return (
        ("heel", *("xyz"[axis] for axis in beyond[:1])),
        f"{cause} through no active cell. Those lie at {_box(low, high)}, in {unit}. Give x and y "
        "on the map (through MAPAXES), and z as a depth.",
    )


def _out_of_reach(space: PathSpace, platform: Platform, limit: float) -> str:
    units = space.drillable.grid.units
    lacks = _lacks(space, [space.lease_shortfall, space.dogleg_shortfall])
    per = f"° per {plain(dogleg_course(units.metres))} {units.length_label}"
    target = "this heel" if space.is_fixed else "a heel in these bounds"
    needed = np.ceil(10 * limit * (1 + lacks)) / 10
    raised = f"Allow {needed:g}{per}, kick" if 0 < lacks < inf and needed <= 90 else "Kick"
    return (
        f"no path from {platform.name} reaches {target}, heading for the toe, at "
        f"{plain(limit)}{per}. {raised} off higher up, or point the well away from the platform."
    )


def outside_the_lease(subject: str, drilling: Drilling, low: Floats, high: Floats) -> str:
    """`low` and `high` bound where the well may be."""
    assert drilling.area
    return (
        f"{subject} leaves this area. The area spans {_box(*lease_of(drilling.area).box)}, and the "
        f"well {_box(low[:2], high[:2])}. Move the well, or give the area in the deck's map "
        "coordinates."
    )


def active_extent(drillable: DrillableCells) -> tuple[Floats, Floats]:
    """The least and the most x, y and depth of any active cell's corner."""
    grid = drillable.grid
    assert grid.geometry
    corners = grid.map_axes.to_map(
        grid.geometry.corners(np.flatnonzero(grid.active)).reshape(3, -1).T
    )
    return corners.min(axis=0), corners.max(axis=0)


def _box(low: Floats, high: Floats) -> str:
    spans = zip("xyz", low.round(1).tolist(), high.round(1).tolist(), strict=False)
    return ", ".join(
        f"{axis} {plain(least)}" + (f" to {plain(most)}" if most > least else "")
        for axis, least, most in spans
    )


def path_notes(case: CheckedCase, geology: CaseDecks) -> Iterator[str]:
    drillable = geology.drillable
    for well in case.wells:
        if (drilling := well.drilling) and drilling.heel and drilling.toe:
            low, high = np.array([ends(value) for value in (*drilling.heel, *drilling.toe)]).T
            if (low == high).all():
                connects = PathSpace(drilling, drillable).connects(low.reshape(2, 3))
                names = zip(geology.sources.names, connects, strict=True)
                if dry := [name for name, connected in names if not connected]:
                    yield f"{well.name} passes through no active cell in {listed(dry, 5)}."
    deck, units = geology.decks[0], drillable.grid.units
    on_the_map = any(w.drilling and (w.drilling.heel or w.drilling.area) for w in case.wells)
    in_feet = deck.record("MAPUNITS").word(1, "METRES") == "FEET"
    if on_the_map and deck.last("MAPAXES") and in_feet != (units.length_label == "ft"):
        yield (
            f"MAPAXES is not in {units.length_label} (MAPUNITS is metres by default). The case's "
            f"map coordinates are in {units.length_label} all the same, as in Flow's WELTRAJ."
        )
