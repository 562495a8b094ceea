"""Gives each well that takes time to drill its turn on a rig, and so its drilling day."""

from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import chain, islice, permutations
from math import inf
from typing import NamedTuple

from wellwright.field.calendar import SAME_DAY
from wellwright.field.case import CaseWell, CheckedCase, Rig, ends
from wellwright.field.control_table import SHORTEST_LIFE
from wellwright.field.plan import DRILL_DAY, DRILL_TIME, ORDER, RIG, ROLE, STRENGTH, Plans

MOST_ORDERS_TRIED = 5040  # all those of seven wells
DECIMALS = 6  # so that a sum of drilling times does not depend on their order


class DrillingJob(NamedTuple):
    """The drilling of one well, which is to open between `earliest` and `latest`."""

    well: int
    time: float
    earliest: float
    latest: float
    rigs: tuple[int, ...]
    order: int | None
    optional: bool
    booked: bool  # its day is fixed, so the others work around it


class RigBooking(NamedTuple):
    rig: int
    opens: float


def job_of(number: int, well: CaseWell, horizon: float) -> DrillingJob:
    """As quick and as early as the case allows."""
    assert well.rig_time and well.terms
    rig_time, terms, last = well.rig_time, well.terms, horizon - SHORTEST_LIFE
    days, intervals = ends(terms.drill_day), ends(terms.drill_interval)
    earliest, latest = (day + well.rank * wait for day, wait in zip(days, intervals, strict=True))
    latest = latest if rig_time.has_day else inf
    return DrillingJob(
        well=number,
        time=ends(rig_time.drill_time)[0],
        earliest=min(earliest, last),
        latest=min(latest, last),
        rigs=rig_time.rigs,
        order=rig_time.order,
        optional=terms.optional,
        booked=earliest == latest,
    )


def in_turn(jobs: Sequence[DrillingJob]) -> list[DrillingJob]:
    """Those with an `order` take those places, and the others fill the rest as they are listed."""
    placed = sorted((job for job in jobs if job.order), key=lambda job: job.order or 0)
    queue = [job for job in jobs if not (job.order or job.booked)]
    place = -1
    for job in placed:
        place = max((job.order or 0) - 1, place + 1)
        queue.insert(place, job)
    booked = (job for job in jobs if job.booked)
    return sorted(booked, key=lambda job: (len(job.rigs), job.earliest - job.time)) + queue


def drill(
    queue: Sequence[DrillingJob], rigs: Sequence[Rig]
) -> tuple[dict[int, RigBooking], DrillingJob | None]:
    """The slot of each well, up to the first that must be drilled and cannot be, and that one.

    An optional well that would open too late is passed over.
    """
    free, busy = [rig.start for rig in rigs], [list(rig.gaps) for rig in rigs]
    slots: dict[int, RigBooking] = {}
    for job in queue:
        opens, rig = min(
            (_first_end(max(free[rig], job.earliest - job.time), job.time, busy[rig]), rig)
            for rig in job.rigs
        )
        if opens > job.latest + SAME_DAY:
            if not job.optional:
                return slots, job
            continue
        opens = job.earliest if opens < job.earliest + SAME_DAY else round(opens, DECIMALS)
        slots[job.well] = RigBooking(rig, opens)
        if job.booked:
            busy[rig] = sorted([*busy[rig], (opens - job.time, opens)])
        else:
            free[rig] = opens
    return slots, None


def _first_end(start: float, time: float, busy: Sequence[tuple[float, float]]) -> float:
    for begin, end in busy:
        if start + time > begin + SAME_DAY and start < end - SAME_DAY:
            start = end
    return start + time


class RigSchedule:
    """Every point gives a plan that the rigs can drill, so none is rejected for its order."""

    def __init__(self, case: CheckedCase, horizon: float) -> None:
        self._rigs = case.rigs
        wells = enumerate(case.wells)
        self.jobs = [job_of(n, well, horizon) for n, well in wells if well.rig_time]
        self._wells = [job.well for job in self.jobs]

    def assign(self, plans: Plans) -> None:
        """On entry a drilling day is the earliest, and a lower `order` comes sooner."""
        asked = plans[:, self._wells][:, :, [ROLE, ORDER, DRILL_TIME, DRILL_DAY]].tolist()
        for plan, rows in zip(plans, asked, strict=True):
            wanted = sorted(zip(rows, self.jobs, strict=True), key=lambda pair: pair[0][1])
            slots, queue = self._slots(
                [job._replace(time=r[2], earliest=r[3]) for r, job in wanted if r[0]]
            )
            for job in queue:
                if slot := slots.get(job.well):
                    plan[job.well, [RIG, DRILL_DAY, DRILL_TIME]] = *slot, job.time
            for well in set(self._wells) - slots.keys():
                plan[well, [ROLE, STRENGTH, DRILL_DAY]] = 0.0
        plans[:, :, ORDER] = 0.0

    @cached_property
    def sure_queue(self) -> list[DrillingJob] | None:
        """An order in which all the wells that are not optional fit, if one is found."""
        needed = [job for job in self.jobs if not job.optional]
        queues = map(in_turn, _orders(needed))
        return next((queue for queue in queues if not drill(queue, self._rigs)[1]), None)

    def _slots(self, jobs: list[DrillingJob]) -> tuple[dict[int, RigBooking], list[DrillingJob]]:
        """Optional wells give way to those that must be drilled, the last of them first."""
        while True:
            slots, late = drill(queue := in_turn(jobs), self._rigs)
            if late is None:
                return slots, queue
            in_the_way = [job for job in queue if job.optional and job.well in slots]
            if not in_the_way:
                assert self.sure_queue is not None
                return drill(self.sure_queue, self._rigs)[0], self.sure_queue
            jobs.remove(in_the_way[-1])


def _orders(jobs: list[DrillingJob]) -> Iterator[list[DrillingJob]]:
    """The likeliest to fit come first: by deadline, then the choosy and the long ones."""
    placed = [job for job in jobs if job.order]
    others = sorted(
        (job for job in jobs if not job.order), key=lambda j: (j.latest, len(j.rigs), -j.time)
    )
    quickest_first = sorted(others, key=lambda job: job.time)
    orders = chain([others, quickest_first], islice(permutations(others), MOST_ORDERS_TRIED))
    return ([*placed, *order] for order in orders)
