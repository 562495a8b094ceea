"""Lists what a case leaves to the search, and where each decision goes in a plan."""

from typing import NamedTuple

import numpy as np

from wellwright.field.calendar import Calendar
from wellwright.field.case import INJECTOR, PRODUCER, UNDRILLED, CaseWell, CheckedCase, Range, ends
from wellwright.field.control_table import UNSET, ControlTable, Place
from wellwright.field.plan import (
    COLUMNS,
    CONTROLS,
    COST,
    DRILL_DAY,
    DRILL_INTERVAL,
    DRILL_TIME,
    ENDS,
    INDEX_SCALE,
    ORDER,
    ROLE,
    SHUT_AT,
    SKIN,
    STRENGTH,
    TO,
    I,
)
from wellwright.field.prices import PriceTable
from wellwright.field.rigs import job_of
from wellwright.optimize.blackbox import Space


class Decision(NamedTuple):
    label: str
    well: int  # the first of them, if a group shares it
    column: int
    range: Range


class DecisionLayout:
    """The decisions in order, well by well, and a plan that holds everything else.

    A control of a well with a free type is a share from 0 to 1 of the chosen type's range.
    """

    def __init__(self, case: CheckedCase, calendar: Calendar) -> None:
        self.case, self.calendar = case, calendar
        self.table = table = ControlTable(case, calendar, CONTROLS.start)
        count, controls = len(case.wells), len(table.is_pressure)
        self.template = np.zeros((count, table.end))
        self.template[:, [STRENGTH, INDEX_SCALE]] = 1.0
        self.template[:, SHUT_AT] = self.template[:, CONTROLS] = UNSET
        # For each cell of the template, the decision that fills it, or -1.
        self.source = np.full(self.template.shape, -1)
        # The bounds of each control, as (injector and producer, wells, controls).
        self.low, self.high = np.full((2, 2, count, controls), UNSET)
        self.decisions: list[Decision] = []
        self.places: list[list[Place]] = []  # of each well
        jobs = [job_of(n, w, calendar.horizon) for n, w in enumerate(case.wells) if w.rig_time]
        self._unordered = [job.well for job in jobs if not (job.order or job.booked)]
        self.cost_tables: list[tuple[int, int, PriceTable]] = []  # each with its well and column
        for number, well in enumerate(case.wells):
            self._add_role(number, well)
            self._add_values(number, well)
            self._add_order(number, well)
            self._add_controls(number, well)
        self.free_type = np.array([len(well.controls) == 2 for well in case.wells], dtype=bool)
        self.optional = np.array([_is_optional(well) for well in case.wells], dtype=bool)
        self.by_cells = np.array(
            [bool(w.drilling and not w.drilling.heel) for w in case.wells], bool
        )
        """Marks the new wells that are placed by cell index."""
        is_new = np.array([well.drilling is not None for well in case.wells], dtype=bool)
        self.new = np.flatnonzero(is_new)
        self.wells = np.array([decision.well for decision in self.decisions], dtype=int)
        self.columns = np.array([decision.column for decision in self.decisions], dtype=int)
        self.space = Space.of(
            [decision.range.low for decision in self.decisions],
            [decision.range.high for decision in self.decisions],
            integer=(self.columns <= TO) | (self.columns == ORDER) | table.is_layer(self.columns),
            categorical=(self.columns == ROLE) | table.is_open(self.columns),
            relaxable=(self.columns == ROLE) & (self.optional & is_new)[self.wells],
            second_stage=(self.columns == SHUT_AT) | (self.columns >= CONTROLS.start),
            step=[decision.range.step for decision in self.decisions],
            turns=self.columns == ORDER,
        )

    def _decide(self, label: str, number: int, column: int, bounds: Range) -> None:
        self.source[number, column] = len(self.decisions)
        self.decisions.append(Decision(label, number, column, bounds))

    def _add_role(self, number: int, well: CaseWell) -> None:
        self.template[number, ROLE] = max(well.controls)
        if well.designed and not well.designed.drilled:
            self.template[number, [ROLE, STRENGTH]] = 0.0
        elif len(well.controls) == 2:
            low = INJECTOR if _is_optional(well) else 0
            self._decide(f"{well.name}.type", number, ROLE, Range(low, PRODUCER))
        elif _is_optional(well):
            self._decide(f"{well.name}.drilled", number, ROLE, Range(UNDRILLED, 1))

    def _add_values(self, number: int, well: CaseWell) -> None:
        values = {}
        if well.drilling:
            values = {c: getattr(well.drilling, COLUMNS[c]) for c in range(I, SKIN + 1)}
            ends_given = (*(well.drilling.heel or ()), *(well.drilling.toe or ()))
            values |= dict(enumerate(ends_given, ENDS.start))
        elif well.designed:
            values = {
                c: getattr(well.designed, COLUMNS[c]) for c in (DRILL_DAY, DRILL_INTERVAL, COST)
            }
        if well.rig_time:
            values[DRILL_TIME] = well.rig_time.drill_time
        if well.shut_at_water_cut is not None:
            values[SHUT_AT] = well.shut_at_water_cut
        # One rig drills a group at intervals, so the group has one first day and one interval.
        shared = (DRILL_DAY, DRILL_INTERVAL) if values.get(DRILL_INTERVAL) else ()
        for column, value in values.items():
            if isinstance(value, PriceTable):
                self.cost_tables.append((number, column, value))
            elif not isinstance(value, Range):
                self.template[number, column] = value
            elif column in shared and well.rank:
                self.source[number, column] = self.source[number - 1, column]
            else:
                owner = well.group if column in shared else well.name
                self._decide(f"{owner}.{COLUMNS[column]}", number, column, value)

    def _add_order(self, number: int, well: CaseWell) -> None:
        """A lower number is drilled sooner, and equal ones as they are listed."""
        if number in self._unordered and (count := len(self._unordered)) > 1:
            place = self._unordered.index(number) + 1
            self._decide(f"{well.name}.order", number, ORDER, Range(1, count, place))

    def _add_controls(self, number: int, well: CaseWell) -> None:
        earliest = 0.0
        if terms := well.terms:
            earliest = ends(terms.drill_day)[0] + well.rank * ends(terms.drill_interval)[0]
        if well.rig_time:
            earliest = max(earliest, ends(well.rig_time.drill_time)[0])
        for label, column, value in self.table.others(well, earliest):
            if isinstance(value, Range):
                self._decide(label, number, column, value)
            else:
                self.template[number, column] = value
        self.places.append(list(self.table.places(well, earliest)))
        for place in self.places[number]:
            for role, value in place.values.items():
                bounds = (int(role == PRODUCER), number, place.column - self.table.levels.start)
                self.low[bounds], self.high[bounds] = ends(value)
            if ranges := [value for value in place.values.values() if isinstance(value, Range)]:
                span = Range(0.0, 1.0) if len(well.controls) == 2 else ranges[0]
                self._decide(place.label, number, place.column, span)
            else:
                self.template[number, place.column] = next(iter(place.values.values()))


def _is_optional(well: CaseWell) -> bool:
    return well.terms is not None and well.terms.optional
