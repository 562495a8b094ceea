"""A plan leaves nothing to decide. A batch of plans is one array, so that it costs little."""

from collections.abc import Iterator
from hashlib import blake2b
from math import inf
from typing import Any, Final, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from wellwright.deck.wells.schedule import Bore, Control, OpenPart, Schedule, ScheduledWell, ShutOff
from wellwright.field.calendar import Calendar
from wellwright.field.case import INJECTOR, CaseWell, CheckedCase, Direction, Drilling
from wellwright.field.control_table import ControlTable
from wellwright.field.controls import ControlInterval, LayersShutOff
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
    "drill_time",
    "order",  # 0 once the rigs have settled the drilling day
    "rig",
    "left_alone",  # in the baseline, a designed well that opens whenever the deck opens it
    *(f"{end}.{axis}" for end in ("heel", "toe") for axis in "xyz"),
)
ROLE, I, J, K, TO, DRILL_DAY, DRILL_INTERVAL = range(7)  # noqa: E741
COST, COST_PER_LENGTH, DIAMETER, SKIN, SHUT_AT, STRENGTH, INDEX_SCALE = range(7, 14)
DRILL_TIME, ORDER, RIG, LEFT_ALONE = range(14, 18)
SITE: Final = slice(I, TO + 1)
ENDS: Final = slice(COLUMNS.index("heel.x"), COLUMNS.index("toe.z") + 1)
CONTROLS: Final = slice(len(COLUMNS), None)  # as a `ControlTable` lays them out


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
    heel: tuple[float, ...] | None = None  # with these, i, j, k, direction and to mean nothing
    toe: tuple[float, ...] | None = None


class Drilled(NamedTuple):
    """Of a well that the plan drills, be it new or designed in the deck."""

    drill_day: float
    cost: float
    drill_time: float | None
    rig: str | None


class PlannedWell(NamedTuple):
    name: str
    role: int
    bore: NewBore | None  # None for a well of the deck
    intervals: tuple[ControlInterval, ...]
    shut_at_water_cut: float | None
    convert_day: float | None = None
    shut_offs: tuple[LayersShutOff, ...] = ()
    drilled: Drilled | None = None


class Plan(NamedTuple):
    wells: tuple[PlannedWell, ...]  # without the undrilled ones
    batch: Plans  # the same, as a batch of one


class Planner:
    """Reads the rows of a batch as wells, schedules and cache keys."""

    def __init__(self, case: CheckedCase, calendar: Calendar) -> None:
        self._case = case
        self._table = ControlTable(case, calendar, CONTROLS.start)
        self._horizon = calendar.horizon
        self._report_days = tuple((case.start_day + calendar.days).tolist())
        self._new = np.array([n for n, well in enumerate(case.wells) if well.drilling], dtype=int)
        self._heads = I + axes_of(case)

    def keys(self, plans: Plans) -> list[bytes]:
        """Equal for plans that differ only in undrilled wells, in the order of a well's ends, or
        in how the rigs came to the same drilling days."""
        plans = plans + 0.0  # a copy, in which -0.0 has become 0.0
        heads, tails = plans[:, self._new, self._heads], plans[:, self._new, TO]
        plans[:, self._new, self._heads] = np.minimum(heads, tails)
        plans[:, self._new, TO] = np.maximum(heads, tails)
        plans[:, :, [DRILL_TIME, RIG]] = 0.0
        plans[plans[:, :, ROLE] == 0] = 0.0
        return [blake2b(plan.tobytes(), digest_size=16).digest() for plan in plans]

    def plan(self, batch: Plans) -> Plan:
        rows = zip(self._case.wells, batch[0].tolist(), strict=True)
        return Plan(tuple(self._planned(well, row) for well, row in rows if row[ROLE]), batch)

    def schedules(self, plans: Plans) -> Iterator[Schedule]:
        for plan in plans:
            rows = zip(self._case.wells, plan.tolist(), strict=True)
            wells = [
                self._scheduled(well, row) if row[ROLE] else _kept_shut(well)
                for well, row in rows
                if (row[ROLE] or well.designed) and not row[LEFT_ALONE]
            ]
            yield Schedule(
                self._case.start_day, self._report_days, tuple(wells), self._case.facilities
            )

    def _controls(self, well: CaseWell, row: list[float], origin: float) -> tuple[Control, ...]:
        return self._table.controls(well, int(row[ROLE]), row, row[DRILL_DAY], origin)

    def _planned(self, well: CaseWell, row: list[float]) -> PlannedWell:
        bore = None
        if well.drilling:
            i, j, k, to = map(int, row[SITE])
            terms: list[Any] = row[COST : SKIN + 1]
            bore = NewBore(i, j, k, well.drilling.direction, to, row[DRILL_DAY], *terms)
            if well.drilling.heel:
                bore = bore._replace(heel=tuple(row[ENDS][:3]), toe=tuple(row[ENDS][3:]))
        controls = self._controls(well, row, 0.0)
        ends = [*(control.day for control in controls[1:]), self._horizon]
        intervals = [
            ControlInterval(from_day=c.day, to_day=end, **{n: getattr(c, n) for n in c._fields[1:]})
            for c, end in zip(controls, ends, strict=False)
        ]
        changes = self._table.converted_on(row), self._table.layers_shut_off(row)
        drilled = self._drilled(well, row) if well.terms else None
        return PlannedWell(
            well.name, int(row[ROLE]), bore, tuple(intervals), _shut_at(row), *changes, drilled
        )

    def _drilled(self, well: CaseWell, row: list[float]) -> Drilled:
        if well.rig_time and not row[LEFT_ALONE]:
            rig = self._case.rigs[int(row[RIG])].name
            return Drilled(row[DRILL_DAY], row[COST], row[DRILL_TIME], rig)
        return Drilled(row[DRILL_DAY], row[COST], None, None)

    def _scheduled(self, well: CaseWell, row: list[float]) -> ScheduledWell:
        start, shut_offs = self._case.start_day, self._table.layers_shut_off(row)
        controls = self._controls(well, row, start)
        closed = tuple([ShutOff(layers.k, layers.to, start + layers.day) for layers in shut_offs])
        bore = _bore(well.drilling, row) if well.drilling else None
        opens = start + row[DRILL_DAY] if well.designed else None
        return ScheduledWell(
            well.name, row[ROLE] == INJECTOR, bore, controls, _shut_at(row), closed, opens=opens
        )


def _kept_shut(well: CaseWell) -> ScheduledWell:
    return ScheduledWell(well.name, INJECTOR in well.controls, None, (), opens=inf)


def axes_of(case: CheckedCase) -> NDArray[np.intp]:
    """The axis along which each new well runs."""
    return np.array([AXES[w.drilling.direction] for w in case.wells if w.drilling], dtype=np.intp)


def _shut_at(row: list[float]) -> float | None:
    return None if row[SHUT_AT] < 0 else row[SHUT_AT]


def _bore(drilling: Drilling, row: list[float]) -> Bore | OpenPart:
    if drilling.heel:
        x, y, z, toe_x, toe_y, toe_z = row[ENDS]
        return OpenPart(
            (x, y, z), (toe_x, toe_y, toe_z), row[DIAMETER], row[SKIN], row[INDEX_SCALE]
        )
    direction = drilling.direction
    *first, tail = map(int, row[SITE])
    head = first[AXES[direction]]
    first[AXES[direction]] = min(head, tail)
    i, j, k = first
    cells = abs(tail - head) + 1
    return Bore((i, j, k), direction, cells, row[DIAMETER], row[SKIN], row[INDEX_SCALE])
