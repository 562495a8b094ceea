"""A case that has been read and found sound, with its decks."""

from collections.abc import Iterator, Sequence
from copy import copy
from pathlib import Path

from wellwright.case import sizes, spelling
from wellwright.case.notes import notes_on
from wellwright.case.reading import ParsedCase, SearchSpec, read_case
from wellwright.case.realizations import split
from wellwright.case.writing import plan_yaml
from wellwright.errors import Fault, InputError
from wellwright.field.case import ROLE_NAMES, Operation, Range
from wellwright.field.plan import Plan
from wellwright.field.problem import FieldProblem
from wellwright.optimize.settings import METHODS, setting_faults

__all__ = ["LoadedCase", "SearchSpec", "load_case"]


class LoadedCase:
    def __init__(self, reading: ParsedCase) -> None:
        """Raises InputError with every fault of the reading."""
        if reading.faults or not (geology := reading.geology):
            raise reading.faults.error()
        self._sources = geology.sources
        self._well_cost = reading.form.economics and reading.form.economics.well_cost
        self.path = reading.faults.file
        self.decks = geology.decks
        self.realizations = geology.sources.names
        self.engine: str | None = reading.form.engine
        self.search = reading.search
        self.case = reading.case
        self.notes = tuple(notes_on(reading.form, self.case, geology))
        self.weights = geology.sources.weights or (1.0,) * len(self.decks)
        self.hold_out: int = getattr(reading.form.realizations, "hold_out", None) or 0
        self.problem = FieldProblem(self.case, geology.drillable, self.weights)

    def on(self, places: Sequence[int]) -> "LoadedCase":
        """For valuing plans on some of its realizations."""
        some = copy(self)
        some.problem = self.problem.on(places)
        some.realizations = tuple(self.realizations[place] for place in places)
        some.weights = tuple(some.problem.weights.tolist())
        return some

    def first_deck_keys(self) -> dict[str, object]:
        """The keys with which another case is read on this one's first realization."""
        deck, replace, variants, *_ = self._sources
        first = {"replace": replace, "with": [str(variants[0].absolute())]} if replace else None
        return {"deck": str(deck.absolute()), "realizations": first}

    def search_with(
        self, method: str | None = None, budget: int | None = None, seed: int | None = None
    ) -> SearchSpec:
        """The case's search, with whatever a flag or an argument gives in its place."""
        search, problems = self.search, []
        if method is not None:
            method = str(method).strip().lower().replace("_", "-")
            known = METHODS[method].settings if method in METHODS else {}
            settings = {name: value for name, value in search.settings.items() if name in known}
            search = search._replace(method=method, settings=settings)
            faults = setting_faults(method, settings, len(self.case.objectives))
            problems += [f"{name}: {message}" for name, message in faults]
        for name, value, least, most in (
            ("budget", budget, 1, sizes.BUDGET),
            ("seed", seed, 0, int(sizes.NUMBER)),
        ):
            if value is not None and not _is_whole(value, least, most):
                problems.append(
                    f"{name}: {value!r} is not a whole number from {least} to {most:,}."
                )
        if problems:
            raise InputError(*(Fault(None, None, problem) for problem in problems))
        return search._replace(
            budget=search.budget if budget is None else int(budget),
            seed=search.seed if seed is None else int(seed),
        )

    def split(self, seed: int) -> tuple[list[int], list[int]]:
        """The realizations that a search with this seed sees, and those that are held out."""
        return split(self.weights, self.hold_out, seed)

    def meaning(self) -> dict[str, str]:
        """All that a plan's figures depend on, by key, apart from the decks and the engine."""
        return {key: _canonical(value) for key, value in self._values() if value is not None}

    def plan_yaml(self, plan: Plan, folder: Path, engine: str) -> str:
        """The plan as a case that is to lie in the folder."""
        dialect = self.decks[0].dialect
        return plan_yaml(plan, self.case, self._sources, self.path, folder, engine, dialect)

    def _values(self) -> Iterator[tuple[str, object]]:
        case = self.case
        yield "periods", case.periods
        yield "dialect", None if self.decks[0].dialect == "flow" else self.decks[0].dialect
        yield "start_day", case.start_day
        yield "realizations.weights", self._sources.weights or None
        yield "realizations.hold_out", self.hold_out or None
        yield "maximize", tuple(objective.name for objective in case.objectives)
        yield from ((f"economics.{key}", price) for key, price in case.prices.items())
        yield "economics.well_cost", self._well_cost or 0
        yield from ((f"facilities.{key}", limit) for key, limit in case.capacities.items())
        yield "constraints", tuple(f"{limit.name} {limit.side}" for limit in case.limits)
        for limit in case.limits:
            terms = {limit.side: limit.bound, "from_day": limit.from_day, "share": limit.share}
            yield from ((f"constraints.{limit.name}.{key}", term) for key, term in terms.items())
        yield "rigs", case.rigs if any(well.rig_time for well in case.wells) else None
        yield "wells", tuple(well.name for well in case.wells)
        for well in case.wells:
            keys = well.terms._asdict() if well.terms else {}
            keys.pop("deck_day", None)  # which is the deck's to tell
            if time := well.rig_time:
                rigs = tuple(case.rigs[rig].name for rig in time.rigs)
                keys |= {"drill_time": time.drill_time, "order": time.order, "rig": rigs}
            keys |= {"type": tuple(ROLE_NAMES[role] for role in well.controls)}
            keys |= {"shut_at_water_cut": well.shut_at_water_cut}
            for role, in_role in well.controls.items():
                suffix = f".{ROLE_NAMES[role]}" if len(well.controls) == 2 else ""
                keys |= {name + suffix: values for name, values in in_role.items()}
            keys |= _operation_keys(well.operation)
            yield from ((f"wells.{well.name}.{key}", value) for key, value in keys.items())


def load_case(path: Path | str) -> LoadedCase:
    """Raises InputError with every fault of the case, and those found in its decks."""
    return LoadedCase(read_case(Path(path)))


def _operation_keys(operation: Operation) -> dict[str, object]:
    return {
        "injects": operation.injects or None,
        "open": operation.open or None,
        "convert_day": operation.convert_day,
        "shut_off": tuple((s.k, s.to or "k", s.day) for s in operation.shut_offs) or None,
        **{f"{name}.injector": values for name, values in operation.converted.items()},
        **{f"vfp_table.{ROLE_NAMES[role]}": n for role, n in operation.vfp_tables.items()},
    }


def _is_whole(value: object, least: int, most: int) -> bool:
    try:
        return least <= value <= most and int(value) == value  # type: ignore[operator, call-overload]
    except TypeError:
        return False


def _canonical(value: object) -> str:
    if isinstance(value, Range):
        terms = {"min": value.low, "max": value.high} | {
            name: getattr(value, name)
            for name, default in Range._field_defaults.items()
            if getattr(value, name) != default
        }
        return f"{{{', '.join(f'{name}: {_canonical(term)}' for name, term in terms.items())}}}"
    if value is None:
        return "none"
    if isinstance(value, tuple):
        return f"[{', '.join(map(_canonical, value))}]"
    return str(value) if isinstance(value, str | bool) else spelling.plain(value)  # type: ignore[arg-type]
