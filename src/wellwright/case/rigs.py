"""Reads the rigs and each well's time on one, and checks that they can drill what they must."""

from collections.abc import Iterator
from math import inf

from wellwright.case.controls import value_of
from wellwright.case.faults import Faults, Key
from wellwright.case.form import CaseForm, RigForm, WellForm
from wellwright.case.spelling import plain
from wellwright.field.case import CaseWell, CheckedCase, Rig, RigTime
from wellwright.field.rigs import DrillingJob, RigSchedule, drill, in_turn
from wellwright.hints import listed, suggestion

ONLY_RIG = Rig("RIG")


def read_rigs(case: CaseForm, faults: Faults) -> tuple[Rig, ...]:
    rigs: list[Rig] = []
    for number, form in enumerate(case.rigs or ()):
        key = ("rigs", number)
        if form.name is None and faults.usable((*key, "name")):
            faults.add(key, "this rig has no name. Add one, as name: RIG1.")
        elif form.name in (rig.name for rig in rigs):
            faults.add((*key, "name"), f"there is a rig {form.name} already. Use another name.")
        rigs.append(Rig(form.name or "", max(form.start or 0.0, 0.0), _gaps(form, key, faults)))
    return tuple(rigs) or (ONLY_RIG,)


def with_rig_times(
    wells: list[CaseWell], form: WellForm, rigs: tuple[Rig, ...], key: Key, faults: Faults
) -> list[CaseWell]:
    """The wells of one entry. With an `order`, they follow each other from that place."""
    if form.drill_time is None:
        for name in ("order", "rig"):
            if getattr(form, name) is not None and faults.usable((*key, "drill_time")):
                message = f"only a well that takes time to drill has {name}. Add drill_time."
                faults.add((*key, name), message)
        return wells
    has_day = form.drill_day is not None or form.drill_interval is not None
    rig_time = RigTime(value_of(form.drill_time), _named(form, rigs, key, faults), None, has_day)
    return [
        well._replace(rig_time=rig_time._replace(order=form.order and form.order + well.rank))
        if well.drilling or (well.designed and well.designed.drilled)
        else well
        for well in wells
    ]


def check_rigs(form: CaseForm, case: CheckedCase, faults: Faults) -> None:
    """For a case with no other fault, so that none is blamed on the rigs."""
    schedule = RigSchedule(case, sum(case.periods))
    entries = {entry.name: ("wells", n) for n, entry in enumerate(form.wells or ())}
    for job, name, message in _faults(schedule, case, has_rigs=bool(form.rigs)):
        faults.add(
            name if isinstance(name, tuple) else (*entries[case.wells[job.well].group], name),
            message,
        )


def rig_notes(form: CaseForm, case: CheckedCase) -> Iterator[str]:
    if form.rigs and not any(well.rig_time for well in case.wells):
        yield "No well has a drill_time, so the rigs change nothing."


def _gaps(form: RigForm, key: Key, faults: Faults) -> tuple[tuple[float, float], ...]:
    gaps: list[tuple[float, float]] = [(begin, end) for begin, end in form.unavailable or ()]
    for number, (begin, end) in enumerate(gaps):
        if end <= begin:
            message = "this gap does not end after it begins. Give when the rig leaves and returns."
            faults.add((*key, "unavailable", number), message)
    return tuple(sorted(gaps))


def _named(form: WellForm, rigs: tuple[Rig, ...], key: Key, faults: Faults) -> tuple[int, ...]:
    names = [rig.name for rig in rigs]
    wanted: list[str] = form.rig or names
    for name in wanted:
        if name not in names and all(names) and faults.usable(("rigs",)):
            remedy = "List it under rigs." if rigs[0] is ONLY_RIG else suggestion(name, names)
            faults.add((*key, "rig"), f"there is no rig {name}. {remedy}")
    return tuple(n for n, name in enumerate(names) if name in wanted)


def _faults(
    schedule: RigSchedule, case: CheckedCase, has_rigs: bool
) -> Iterator[tuple[DrillingJob, Key | str, str]]:
    """Each with its key: one of the well's entry, or a whole one."""
    found = [*_on_orders(schedule.jobs, case), *_on_single_wells(schedule.jobs, case, has_rigs)]
    yield from found
    if found:
        return
    booked = [job._replace(optional=False) for job in schedule.jobs if job.booked]
    if late := drill(in_turn(booked), case.rigs)[1]:
        cause = f"{_to_open(late, case)}, but other wells with a drill_day have the rig then."
        yield late, "drill_day", f"{cause} Move one of them, or add a rig."
    elif schedule.sure_queue is None:
        needed = [job for job in schedule.jobs if not job.optional]
        slots, late = drill(in_turn(needed), case.rigs)
        assert late
        before = listed([case.wells[well].name for well in slots], 8)
        remedy = "Make wells optional, add a rig, or allow more time."
        cause = f"no order has time for all the wells: after {before}, {_too_late(late, case)}."
        yield late, "drill_time", f"{cause} {remedy}"


def _on_orders(
    jobs: list[DrillingJob], case: CheckedCase
) -> Iterator[tuple[DrillingJob, Key | str, str]]:
    placed = [job for job in jobs if job.order]
    for number, job in enumerate(placed):
        if job.booked:
            yield job, "order", "the well's drill_day settles its turn. Remove one of the two."
        for other in placed[:number]:
            if other.order == job.order and set(other.rigs) & set(job.rigs):
                names = f"{case.wells[other.well].name} and {case.wells[job.well].name}"
                yield job, "order", f"{names} both have place {job.order}. Give each its own."
                break


def _on_single_wells(
    jobs: list[DrillingJob], case: CheckedCase, has_rigs: bool
) -> Iterator[tuple[DrillingJob, Key | str, str]]:
    """Those that cannot be drilled even if no other is."""
    told = set()
    for job in jobs:
        well = case.wells[job.well]
        if drill([job], case.rigs)[0] or well.group in told:
            continue
        told.add(well.group)
        unlimited = job._replace(earliest=0.0, latest=inf)
        ready = drill([unlimited], case.rigs)[0][job.well].opens
        if has_rigs and job.time < sum(case.periods) <= ready + 1:
            rigs = listed([case.rigs[rig].name for rig in job.rigs])
            cause = (
                f"{rigs} is never free for the {plain(job.time)} days that {well.name} takes "
                f"before the plan ends, on {case.date_of(sum(case.periods))}."
            )
            yield (
                job,
                ("rigs", job.rigs[0]),
                f"{cause} Shorten its gaps, start it sooner, or add periods.",
            )
        elif well.rig_time and well.rig_time.has_day:
            cause = f"{_to_open(job, case)}, but no rig is free for {plain(job.time)} days before."
            yield job, "drill_day", f"{cause} Give another day, or free the rig."
        else:
            yield job, "drill_time", f"{_too_late(job, case)}. Shorten this, or add periods."


def _to_open(job: DrillingJob, case: CheckedCase) -> str:
    when = f"{'on' if job.booked else 'by'} day {plain(round(job.latest, 2))}"
    return f"{case.wells[job.well].name} is to open {when} ({case.date_of(job.latest)})"


def _too_late(job: DrillingJob, case: CheckedCase) -> str:
    well = case.wells[job.well]
    if well.rig_time and well.rig_time.has_day:
        return f"{well.name} would open after its drill_day"
    return f"{well.name} would not be drilled before the plan ends, on day {sum(case.periods):g}"
