"""Reads what a well injects, when it is open, converted or shut off, and checks its controls."""

from itertools import accumulate, pairwise
from typing import Any

from wellwright.case.controls import (
    check_changes,
    check_lengths,
    controls_of,
    is_typed,
)
from wellwright.case.decks import CaseDecks
from wellwright.case.faults import Faults, Key
from wellwright.case.form import WellForm
from wellwright.case.kinds import ByType
from wellwright.case.operation_keys import DECIDE
from wellwright.case.shut_offs import ShutOffReader, read_day
from wellwright.case.tubing import read_tables
from wellwright.deck import read_wells
from wellwright.deck.wells.limits import default_bhp
from wellwright.deck.wells.opening import design
from wellwright.deck.wells.timeline import Setting, Status
from wellwright.field.case import (
    INJECTOR,
    PRODUCER,
    ROLE_NAMES,
    CaseWell,
    Operation,
    Range,
    Value,
    WellControls,
    ends,
)
from wellwright.field.control_table import holds, phase_in, stage_periods
from wellwright.field.controls import CONTROL_KINDS

OPERATION_KEYS = ("injects", "open", "convert_day", "shut_off", "vfp_table")


class OperationReader:
    """For the wells of one entry, which between them can have these `roles`."""

    def __init__(
        self,
        form: WellForm,
        roles: set[int],
        periods: list[float],
        geology: CaseDecks | None,
        key: Key,
        faults: Faults,
    ) -> None:
        self._form, self._roles, self._geology = form, roles, geology
        self._key, self._faults = key, faults
        self._spans = [list(span) for span in pairwise([0.0, *accumulate(periods)])]
        self._phases = geology.decks[0].phases if geology else {"WATER", "GAS"}

    def operated(self, well: CaseWell) -> CaseWell:
        form, count = self._form, len(self._spans)
        for name in ("injects", "open"):
            check_lengths(getattr(form, name), count, (*self._key, name), self._faults)
        if not count or not self._is_sound():
            return well
        operation = Operation(
            open=tuple(Range(0, 1, 1) if o == DECIDE else float(o) for o in self._each(form.open)),
            convert_day=self._convert_day(),
        )
        if form.shut_off and self._geology:
            reader = ShutOffReader(self._geology, self._key, self._faults)
            shut_offs = reader.read(well, form.shut_off, self._spans[-1][1])
            operation = operation._replace(shut_offs=shut_offs, layers=reader.deck_layers(well))
        stages = dict(well.controls)
        if operation.convert_day is not None:
            stages[INJECTOR] = controls_of(form, INJECTOR, count, self._key, self._faults)
        operation = operation._replace(
            injects=self._injects(operation) if INJECTOR in stages else ()
        )
        if form.injects is not None and INJECTOR not in self._roles and form.convert_day is None:
            self._add("injects", "a producer injects nothing. Give convert_day, or remove injects.")
        if "GAS" not in self._phases and form.gas_rate is not None:
            self._add("gas_rate", "the deck has no gas. Remove gas_rate.")
        if INJECTOR in stages and self._is_sound():
            stages[INJECTOR] = self._for_injector(well, stages[INJECTOR], operation)
        if self._geology and self._is_sound():
            for role, controls in stages.items():
                self._check_each_period(well, role, controls, operation)
                self._check_changes(well, role, controls, operation)
            own = self._decks(well, operation)
            tables = read_tables(form, well, stages, operation, own, self._geology, self._add)
            operation = operation._replace(vfp_tables=tables)
        if operation.convert_day is not None:
            operation = operation._replace(converted=stages.pop(INJECTOR))
        return well._replace(controls=stages, operation=operation)

    def _add(self, name: str, message: str) -> None:
        self._faults.add((*self._key, name), message)
        self._faults.spoiled.add((*self._key, name))

    def _is_sound(self) -> bool:
        return self._faults.usable(*((*self._key, n) for n in (*CONTROL_KINDS, *OPERATION_KEYS)))

    def _each(self, written: Any) -> list[Any]:
        if isinstance(written, list):
            return written
        return [] if written is None else [written] * len(self._spans)

    def _decks(self, well: CaseWell, operation: Operation) -> list[Setting]:
        """The deck's settings under which the well may flow during the plan."""
        if not self._geology or self._is_new(well):
            return []
        own = self._geology.settings[well.name]
        if not well.designed:
            return [s for s in own if s.status == Status.OPEN or (operation.open and s.mode)]
        (whole,) = (w for w in read_wells(self._geology.decks[0]).wells if w.name == well.name)
        finished = design(whole.settings)
        later = [s for s in own if s.day > finished.day and s.status == Status.OPEN]
        return [finished._replace(day=self._geology.start_day), *later]

    def _convert_day(self) -> Value | None:
        if self._form.convert_day is None:
            return None
        if self._roles != {PRODUCER}:
            remedy = "Give type: producer" if self._form.type else "Name only producers"
            self._add("convert_day", f"only a producer can be converted. {remedy}, or remove this.")
            return None
        key = (*self._key, "convert_day")
        return read_day(self._form.convert_day, self._spans[-1][1], key, self._faults)

    def _injects(self, operation: Operation) -> tuple[str, ...]:
        phases = self._each(self._form.injects)
        if not phases and operation.convert_day is not None:
            phases = self._each("water" if "WATER" in self._phases else "gas")
        for phase in {"water", "gas"}.intersection(phases):
            if phase.upper() not in self._phases:
                other = "water" if phase == "gas" else "gas"
                self._add("injects", f"the deck has no {phase} phase. Inject {other}.")
        return tuple(phases)

    def _for_injector(
        self, well: CaseWell, controls: WellControls, operation: Operation
    ) -> WellControls:
        """Without what an entry gives for its producers alone."""
        form, kept = self._form, dict(controls)
        phases = set(operation.injects) or {
            (s.phase or "").lower() for s in self._decks(well, operation) if s.injector
        }
        phases = phases or {"water" if "WATER" in self._phases else "gas"}
        for name, fits, remedy in (
            ("oil_rate", False, "an injector has no oil rate. Give it a rate."),
            ("gas_rate", "gas" in phases, f"{well.name} injects no gas. Add injects: gas."),
        ):
            if name in kept and not fits:
                del kept[name]
                if PRODUCER not in self._roles or is_typed(getattr(form, name)):
                    self._add(name, remedy)
        rate = form.rate.injector if isinstance(form.rate, ByType) else form.rate
        if {"rate", "gas_rate"} <= kept.keys() and phases == {"gas"}:
            self._add("rate", f"{well.name} injects only gas, so this is its gas_rate. Give one.")
        is_one_rate = "rate" in kept and "gas_rate" not in kept and not isinstance(rate, list)
        if is_one_rate and len(set(operation.injects)) > 1:
            self._add(
                "rate",
                "one rate cannot suit both water and gas. Add gas_rate for the gas, or give a "
                "rate for each period.",
            )
        return kept

    def _check_each_period(
        self, well: CaseWell, role: int, controls: WellControls, operation: Operation
    ) -> None:
        """Wherever the well may flow, something must limit it."""
        converted = role not in well.controls
        earliest = ends(well.terms.drill_day)[0] if well.terms else 0.0
        for period in stage_periods(operation, self._spans, earliest, converted):
            phase = phase_in(operation, role, converted, period)
            if any(holds(name, controls, phase) for name in controls):
                continue
            if converted:
                cause, remedy = (
                    "the injector that it becomes has",
                    "bhp: {injector: ...}, or a rate",
                )
            elif self._is_new(well):
                cause, remedy = f"the new {ROLE_NAMES[role]} has", "bhp, rate or both"
            elif self._deck_limits(well, operation, phase):
                continue
            else:
                cause, remedy = f"the deck too leaves {well.name} with", "bhp, rate or both"
            when = f" while it injects {phase}" if controls or (phase and not well.drilling) else ""
            self._faults.add(self._key, f"{cause} no control{when}. Give {remedy}.")
            return

    def _check_changes(
        self, well: CaseWell, role: int, controls: WellControls, operation: Operation
    ) -> None:
        converted = role not in well.controls
        series: dict[tuple[str, str | None], dict[int, Value]] = {}
        for period in stage_periods(operation, self._spans, 0.0, converted):
            phase = phase_in(operation, role, converted, period)
            for name in (name for name in controls if holds(name, controls, phase)):
                own = series.setdefault((name, phase if name == "rate" else None), {})
                own[period] = controls[name][period]
        for (name, _), values in series.items():
            check_changes(values, (*self._key, name), self._faults)

    def _is_new(self, well: CaseWell) -> bool:
        return self._geology is None or well.name not in self._geology.settings

    def _deck_limits(self, well: CaseWell, operation: Operation, phase: str | None) -> bool:
        assert self._geology
        own, units = self._decks(well, operation), self._geology.drillable.grid.units
        if operation.open and not any(setting.mode for setting in own):
            return False
        switched = [s for s in own if phase and s.injector and s.mode and s.phase != phase.upper()]
        return all(setting.bhp < default_bhp(units, injector=True) for setting in switched)
