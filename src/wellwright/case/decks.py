"""Reads the decks of a case: one, or one for each realization."""

import glob
import os
import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from datetime import datetime
from math import inf
from pathlib import Path
from typing import NamedTuple

from wellwright.case import sizes
from wellwright.case.faults import Faults, Key, shortened
from wellwright.case.form import CaseForm
from wellwright.case.realizations import how_to_leave_out, kept_and_weights
from wellwright.deck import Deck, DeckWell, DeckWells, read_deck, read_grid, read_wells
from wellwright.deck.grid import Grid
from wellwright.deck.wells.overlay import rate_phase
from wellwright.deck.wells.timeline import Setting, Status
from wellwright.errors import InputError
from wellwright.field.case import INJECTOR, PRODUCER, ExistingWell
from wellwright.field.drillable import DrillableCells
from wellwright.hints import listed, nearest

FIRST_FEW = 3
_ROCK = ("PERMX", "PERMY", "PERMZ", "PORO", "NTG", "ACTNUM")


class Sources(NamedTuple):
    """The files that a case names."""

    deck: Path
    replace: str | None = None
    variants: tuple[Path, ...] = ()  # what takes the place of `replace`, or else whole decks
    weights: tuple[float, ...] = ()  # of the variants, if the case gives any

    @property
    def names(self) -> tuple[str, ...]:
        """Of the realizations: as much of their paths as tells them apart."""
        files = self.variants or (self.deck,)
        if len({file.stem for file in files}) == len(files):
            return tuple(file.stem for file in files)
        paths = [os.path.normpath(file.absolute()) for file in files]
        return tuple(Path(path).relative_to(os.path.commonpath(paths)).as_posix() for path in paths)


class CaseDecks(NamedTuple):
    sources: Sources
    decks: tuple[Deck, ...]
    drillable: DrillableCells
    wells: tuple[ExistingWell, ...]
    settings: dict[str, list[Setting]]  # of each well of the deck, while the plan lasts
    last_day: float  # of the deck's own schedule
    identical: list[list[str]]  # groups of realizations that are one and the same model
    start_day: float


def read_decks(case: CaseForm, faults: Faults) -> CaseDecks | None:
    """None if a fault keeps the decks from being read."""
    if not (sources := _sources(case, faults)):
        return None
    if not (read := _read_each(sources, case.dialect or "flow", faults)):
        return None
    decks, grids, own = zip(*read, strict=True)
    for name, grid, found in zip(sources.names, grids, own, strict=False):
        if difference := _difference(grid, found, grids[0], own[0]):
            message = f"{name} differs from {sources.names[0]} in its {difference}."
            remedy = f"One plan must fit all, so {how_to_leave_out([name])}."
            faults.add(("realizations",), f"{message} {remedy}")
            return None
    start = case.start_day or 0.0
    end = start + sum(case.periods or [inf])
    settings = {well.name: settings_between(well.settings, start, end) for well in own[0].wells}
    wells = tuple(_deck_well(well, settings[well.name], grids[0], end) for well in own[0].wells)
    last_day, identical = max([0, *own[0].report_days]), _identical(sources.names, decks, grids)
    return CaseDecks(
        sources, decks, DrillableCells(grids), wells, settings, last_day, identical, start
    )


def _read_each(
    sources: Sources, dialect: str, faults: Faults
) -> list[tuple[Deck, Grid, DeckWells]]:
    """Nothing if any cannot be read. A fault in the first few alike is taken to be the deck's."""
    read, errors = [], {}
    for place, name in enumerate(sources.names):
        try:
            one = sources._replace(variants=sources.variants[place : place + 1])
            (deck,) = _decks(one, dialect, faults)
            read.append((deck, grid := read_grid(deck), read_wells(deck, grid)))
        except InputError as error:
            errors[name] = error
            if not read and (len(errors) == FIRST_FEW or not error.faults):
                break
    if errors:
        faults.adopt(next(iter(errors.values())))
    if errors and read:
        message = (
            f"{listed([*errors])} cannot be read. Mend that, or {how_to_leave_out([*errors])}."
        )
        faults.add(("realizations",), message)
    return [] if errors else read


def deck_start(case: CaseForm, faults: Faults) -> datetime | None:
    """The START of the first deck. If that cannot be read, `read_decks` tells why."""
    sources = _sources(case, faults)
    with suppress(InputError):
        if sources:
            return _decks(sources._replace(variants=sources.variants[:1]), "flow", faults)[0].start
    return None


def _identical(
    names: Sequence[str], decks: Sequence[Deck], grids: Sequence[Grid]
) -> list[list[str]]:
    """The rock is compared as it ends up, since a later keyword may overwrite what differs."""
    alike: dict[object, list[str]] = {}
    for name, deck, grid in zip(names, decks, grids, strict=True) if len(decks) > 1 else ():
        arrays = (grid.active, grid.permeability, grid.pore_volume, grid.net_to_gross)
        rock = tuple(hash(array.tobytes()) for array in arrays)
        rest = tuple((k.name, k.text) for k in deck.keywords if k.name not in _ROCK)
        alike.setdefault((rock, rest, *deck.attachments.values()), []).append(name)
    return [group for group in alike.values() if len(group) > 1]


def settings_between(settings: Sequence[Setting], start: float, end: float) -> list[Setting]:
    in_force = [setting for setting in settings if setting.day <= start][-1:]
    return in_force + [setting for setting in settings if start < setting.day < end]


def _deck_well(well: DeckWell, settings: list[Setting], grid: Grid, end: float) -> ExistingWell:
    opened = [setting for setting in settings if setting.status == Status.OPEN]
    telling = opened or settings or well.settings
    injects = telling[0].injector if telling else well.injected_phase is not None
    drilled = not well.settings or well.settings[0].day < end
    cells = tuple(grid.cell(*cell) for cell in well.cells) if drilled else ()
    converted = any(setting.injector != injects for setting in telling)
    role = INJECTOR if injects else PRODUCER
    gas = injects and rate_phase(telling, -inf, inf) == "GAS"
    return ExistingWell(well.name, role, well.head, cells, converted, gas)


def _difference(grid: Grid, own: DeckWells, first: Grid, first_own: DeckWells) -> str:
    if grid.shape != first.shape:
        return "number of cells"
    if grid.units != first.units:
        return "units"
    return "wells" if {w.name for w in own.wells} != {w.name for w in first_own.wells} else ""


def _decks(sources: Sources, dialect: str, faults: Faults) -> tuple[Deck, ...]:
    if not sources.replace:
        return tuple(read_deck(file, None, dialect) for file in sources.variants or [sources.deck])
    try:
        return tuple(
            read_deck(sources.deck, {sources.replace: file}, dialect) for file in sources.variants
        )
    except InputError as error:
        # The one fault of a deck that has no line is about the case's own key.
        (fault, *_) = error.faults
        if fault.line or fault.file != sources.deck:
            raise
        faults.add(("realizations", "replace"), f"in {sources.deck.name}, {fault.message}")
        raise InputError() from None


def _sources(case: CaseForm, faults: Faults) -> Sources | None:
    deck = _existing(case.deck, faults) if case.deck else None
    replace, variants = _variants(case, faults)
    whole_decks = case.realizations is not None and case.realizations.decks is not None
    if not case.deck and not whole_decks and faults.usable(("deck",), ("realizations", "decks")):
        faults.add(("deck",), "this is missing. Name the ECLIPSE-format deck, as deck: FIELD.DATA.")
    weights: tuple[float, ...] = ()
    if case.realizations and variants:
        names = Sources(variants[0], None, variants).names
        kept, weights = kept_and_weights(case.realizations, names, faults)
        variants = tuple(variants[place] for place in kept)
    if whole_decks and variants:
        return Sources(variants[0], None, variants, weights)
    return Sources(deck, replace, variants, weights) if deck else None


def _variants(case: CaseForm, faults: Faults) -> tuple[str | None, tuple[Path, ...]]:
    """No files if the key is faulty, so that the rest is checked against the deck alone."""
    form, key = case.realizations, ("realizations",)
    if form is None or not faults.usable(*((*key, name) for name in ("replace", "with", "decks"))):
        return None, ()
    if form.decks and not (form.replace or form.files):
        return None, _matching(form.decks, (*key, "decks"), faults)
    if form.replace and form.files and not form.decks:
        files = _matching(form.files, (*key, "with"), faults)
        return form.replace if files else None, files
    faults.add(key, "these keys do not go together. Give replace and with, or decks alone.")
    return None, ()


def _matching(patterns: list[str], key: Key, faults: Faults) -> tuple[Path, ...]:
    folder = faults.file.parent
    files: dict[Path, None] = {}
    for pattern in patterns:
        found = _first_found(pattern, lambda name: _glob(folder, name))
        if not found:
            faults.add(
                key, f"no file matches {shortened(pattern)}. Paths start from the case's folder."
            )
            return ()
        files |= dict.fromkeys(found)
    if len(files) > sizes.REALIZATIONS:
        faults.add(key, f"more than the limit of {sizes.REALIZATIONS:,} files match. Name fewer.")
        return ()
    return tuple(files)


def _glob(folder: Path, pattern: str) -> list[Path]:
    if (folder / pattern).is_file():
        return [folder / pattern]
    names = glob.glob(pattern, root_dir=folder)  # noqa: PTH207 (pathlib takes no absolute pattern)
    return [folder / name for name in sorted(names, key=_natural) if (folder / name).is_file()]


def _natural(name: str) -> list[str]:
    """PERM2 comes before PERM10."""
    return [part.zfill(30) if part.isdecimal() else part for part in re.split(r"(\d+)", name)]


def _existing(name: str, faults: Faults) -> Path | None:
    folder = faults.file.parent
    if found := _first_found(name, lambda path: [folder / path] * (folder / path).is_file()):
        return found[0]
    wanted = folder / name.replace("\\", "/")
    beside = _first_found(name, lambda _: list(wanted.parent.iterdir()))
    same = [file for file in beside if file.name.lower() == wanted.name.lower() and file.is_file()]
    if len(same) == 1:
        return same[0]
    near = nearest(wanted.name, [file.name for file in beside[:1000] if file.name != wanted.name])
    remedy = f"Did you mean {near}?" if near else "Paths start from the case's folder."
    faults.add(("deck",), f"there is no file {name}. {remedy}")
    return None


def _first_found(name: str, find: Callable[[str], list[Path]]) -> list[Path]:
    """Tries the path as it is, then as one that was written on Windows, or from the home folder."""
    for spelt in (name, name.replace("\\", "/"), os.path.expanduser(name)):  # noqa: PTH111
        try:
            if found := find(spelt):
                return found
        except (OSError, ValueError):  # a name that no file system takes
            continue
    return []
