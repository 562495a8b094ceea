"""A plan leaves nothing to decide. A batch of plans is one array, so that it costs little."""

from collections.abc import Iterator
from hashlib import blake2b
from typing import Final, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from wellwright.deck.wells.schedule import Bore, Control, Schedule, ScheduledWell
from wellwright.field.calendar import Calendar
from wellwright.field.case import INJECTOR, CaseWell, CheckedCase, Direction
from wellwright.field.controls import CONTROL_KINDS, ControlInterval
from wellwright.field.drillable import AXES

Plans: TypeAlias = NDArray[np.float64]
"""(plans, wells, columns): a row for each well of the case, with the columns below."""

COLUMNS: Final = (
    "role",
    "i",
    "j",
    "k",
    "to",
    "drill_day",
    "drill_interval",  # 0 once it has been added to the drilling day
    "cost",
    "cost_per_length",
    "diameter",
    "skin",
    "shut_at_water_cut",
    "strength",  # the share of a well that is paid for and counted: below 1 only when relaxed
    "index_scale",
)
ROLE, I, J, K, TO, DRILL_DAY, DRILL_INTERVAL = range(7)  # noqa: E741
COST, COST_PER_LENGTH, DIAMETER, SKIN, SHUT_AT, STRENGTH, INDEX_SCALE = range(7, len(COLUMNS))
SITE: Final = slice(I, TO + 1)
CONTROLS: Final = slice(len(COLUMNS), None)  # each of `CONTROL_KINDS` in turn, by period
# Stands for a control that is not given. NaN would not do: its bytes vary between machines.
UNSET: Final = -1.0


class NewBore(NamedTuple):
    i: int
    j: int
    k: int
    direction: Direction
    to: int
    drill_day: float
    cost: float
    cost_per_length: float
    diameter: float
    skin: float


class PlannedWell(NamedTuple):
    name: str
    role: int
    bore: NewBore | None  # None for a well of the deck
    intervals: tuple[ControlInterval, ...]
    shut_at_water_cut: float | None


class Plan(NamedTuple):
    wells: tuple[PlannedWell, ...]  # without the undrilled ones
    batch: Plans  # the same, as a batch of one


class Planner:
    """Reads the rows of a batch as wells, schedules and cache keys."""

    def __init__(self, case: CheckedCase, calendar: Calendar) -> None:
        self._case = case
        self._period_starts = calendar.period_starts.tolist()
        self._period_ends = calendar.period_ends.tolist()
        self._report_days = tuple((case.start_day + calendar.days).tolist())
        self._new = np.array([n for n, well in enumerate(case.wells) if well.drilling], dtype=int)
        self._heads = I + axes_of(case)

    def keys(self, plans: Plans) -> list[bytes]:
        """Equal for plans that differ only in undrilled wells or in the order of a well's ends."""
        plans = plans + 0.0  # a copy, in which -0.0 has become 0.0
        heads, tails = plans[:, self._new, self._heads], plans[:, self._new, TO]
        plans[:, self._new, self._heads] = np.minimum(heads, tails)
        plans[:, self._new, TO] = np.maximum(heads, tails)
        plans[plans[:, :, ROLE] == 0] = 0.0
        return [blake2b(plan.tobytes(), digest_size=16).digest() for plan in plans]

    def plan(self, batch: Plans) -> Plan:
        rows = zip(self._case.wells, batch[0].tolist(), strict=True)
        return Plan(tuple(self._planned(well, row) for well, row in rows if row[ROLE]), batch)

    def schedules(self, plans: Plans) -> Iterator[Schedule]:
        for plan in plans:
            rows = zip(self._case.wells, plan.tolist(), strict=True)
            wells = tuple([self._scheduled(well, row) for well, row in rows if row[ROLE]])
            yield Schedule(self._case.start_day, self._report_days, wells)

    def _controls(self, row: list[float], origin: float) -> tuple[Control, ...]:
        """One for each of the last periods: those that end after the drilling day."""
        drill_day, periods = row[DRILL_DAY], len(self._period_starts)
        values = [None if value < 0 else value for value in row[CONTROLS]]
        controls = [
            Control(origin + day, *given)
            for period, day in enumerate(self._period_starts)
            if (given := values[period::periods]).count(None) < len(given)
        ]
        if drill_day:
            controls[0] = controls[0]._replace(day=max(controls[0].day, origin + drill_day))
        return tuple(controls)

    def _planned(self, well: CaseWell, row: list[float]) -> PlannedWell:
        bore = None
        if well.drilling:
            i, j, k, to = map(int, row[SITE])
            terms = row[COST : SKIN + 1]
            bore = NewBore(i, j, k, well.drilling.direction, to, row[DRILL_DAY], *terms)
        controls = self._controls(row, 0.0)
        ends = self._period_ends[len(self._period_ends) - len(controls) :]
        intervals = [
            ControlInterval(from_day=c.day, to_day=end, **{n: getattr(c, n) for n in CONTROL_KINDS})
            for c, end in zip(controls, ends, strict=True)
        ]
        return PlannedWell(well.name, int(row[ROLE]), bore, tuple(intervals), _shut_at(row))

    def _scheduled(self, well: CaseWell, row: list[float]) -> ScheduledWell:
        controls = self._controls(row, self._case.start_day)
        bore = _bore(well.drilling.direction, row) if well.drilling else None
        return ScheduledWell(well.name, row[ROLE] == INJECTOR, bore, controls, _shut_at(row))


def axes_of(case: CheckedCase) -> NDArray[np.intp]:
    """The axis along which each new well runs."""
    return np.array([AXES[w.drilling.direction] for w in case.wells if w.drilling], dtype=np.intp)


def _shut_at(row: list[float]) -> float | None:
    return None if row[SHUT_AT] < 0 else row[SHUT_AT]


def _bore(direction: Direction, row: list[float]) -> Bore:
    *first, tail = map(int, row[SITE])
    head = first[AXES[direction]]
    first[AXES[direction]] = min(head, tail)
    i, j, k = first
    cells = abs(tail - head) + 1
    return Bore((i, j, k), direction, cells, row[DIAMETER], row[SKIN], row[INDEX_SCALE])
