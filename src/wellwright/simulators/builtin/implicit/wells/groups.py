"""Group control. Where wells would pass a group's limit, each gets a limit of its own:

    quota = min(what it can deliver, λ × guide rate),    with λ such that the quotas fill the limit

Groups go from the bottom up, so a well can deliver what its own limits and the lower groups allow.
A group with a guide rate takes one quota, and shares that out in turn. Production comes first, as
injection may depend on it. The facilities are further limits of the field.
"""

from math import inf, sqrt

from wellwright.deck.wells.groups import Basis
from wellwright.simulators.builtin.compiling import entry, inlined, kernel
from wellwright.simulators.builtin.group_records import (
    DRY,
    GAS_INJECTION,
    GUIDE_LAG,
    LEAST_CUT_RATIO,
    PRODUCTION,
    REINJECTION,
    REPLACEMENT,
    RESERVOIR,
    SURFACE,
    WATER_INJECTION,
    Groups,
)
from wellwright.simulators.builtin.implicit.state import Memory
from wellwright.simulators.builtin.implicit.wells.flow import flows
from wellwright.simulators.builtin.implicit.wells.guide_rates import (
    at_surface,
    note_rates,
    renew_guides,
)
from wellwright.simulators.builtin.implicit.wells.inflow import total, weighted
from wellwright.simulators.builtin.implicit.wells.limits import (
    GROUP,
    LIQUID,
    VOIDAGE,
    operate,
    put_limit,
)
from wellwright.simulators.builtin.lanes import Buffer
from wellwright.simulators.builtin.records import GAS, IDLE, OIL, WATER, Record, Reports, Wells

_POTENTIAL, _FIXED, _FORMULA = int(Basis.POTENTIAL), int(Basis.FIXED), int(Basis.FORMULA)
_NET_VOIDAGE = int(Basis.NET_VOIDAGE)
_SLACK = 1e-6
_HALVINGS = 42  # of the exponent of λ
_FRESH = 2  # iterations, after which the ratios that convert guide rates stay
_PATIENCE, _SHORT = 6, 10.0  # iterations and days; late in a short step quotas can only fall
_TRACE = 0.01  # of a well's rate
_ALL = (1.0, 1.0, 1.0)


@entry
def share_limits(
    factor: Buffer, memory: Memory, wells: Wells, groups: Groups, reports: Reports, renewing: bool
) -> None:
    """For the new iterate or, `renewing`, in the lanes where a step begins."""
    for lane, clock in enumerate(reports.clocks):
        if renewing and not memory.lane.beginning[0, lane]:
            continue
        if renewing:
            renew_guides(factor, wells, groups, lane, clock.day)
            groups.lanes[lane].step = clock.step
        if clock.tries <= _FRESH:
            note_rates(wells, groups, lane)
        # Either phase may make up what the other leaves, so gas has a second turn.
        for stream in (PRODUCTION, GAS_INJECTION, WATER_INJECTION, GAS_INJECTION):
            if clock.tries <= _PATIENCE or clock.step > _SHORT:
                _release(wells, lane, stream)
            _share_stream(factor, wells, groups, lane, stream)


@inlined
def _stream_of(wells: Wells, well: Record) -> int:
    setting = wells.settings[well.setting]
    if setting.injector:
        return GAS_INJECTION if setting.injects_gas else WATER_INJECTION
    return PRODUCTION


@kernel
def _release(wells: Wells, lane: int, stream: int) -> None:
    for well in wells.state[lane]:
        if well.mode != IDLE and _stream_of(wells, well) == stream and well.limits[GROUP, 3] < inf:
            put_limit(well, GROUP, 0.0, 0.0, 0.0, inf)
            operate(wells, well)


@kernel
def _share_stream(factor: Buffer, wells: Wells, groups: Groups, lane: int, stream: int) -> None:
    rows = groups.streams[groups.lanes[lane].tree, stream]
    phase, facilities = GAS if stream == GAS_INJECTION else WATER, wells.facilities[lane]
    for place in range(len(rows) - 1, -1, -1):
        group, limits = rows[place], rows[place].limits
        is_facility = place == 0 and facilities.hold != 0
        if stream == PRODUCTION:
            for row in (WATER, OIL, LIQUID, GAS, VOIDAGE):  # dry wells may fill the later ones
                most = min(limits[row], facilities.production[row] if is_facility else inf)
                most = most * group.efficiency * (factor[row] if row < LIQUID else 1.0)
                _hold_group(factor, wells, groups, lane, stream, place, row, most)
            continue
        most = min(limits[SURFACE], facilities.injection if is_facility and phase == WATER else inf)
        most = most * group.efficiency * factor[phase]
        if limits[REINJECTION] < inf:
            produced = _sum(wells, groups, lane, PRODUCTION, group.reinjected, phase)
            most = min(most, limits[REINJECTION] * group.efficiency * produced)
        _hold_group(factor, wells, groups, lane, stream, place, phase, most)
        most = limits[RESERVOIR]
        if limits[REPLACEMENT] < inf:
            voidage = _sum(wells, groups, lane, PRODUCTION, group.voided, VOIDAGE)
            most = min(most, limits[REPLACEMENT] * voidage)
        if most < inf:
            most -= _sum(
                wells, groups, lane, GAS_INJECTION + WATER_INJECTION - stream, place, VOIDAGE
            )
            _hold_group(
                factor, wells, groups, lane, stream, place, VOIDAGE, most * group.efficiency
            )


@inlined
def _rate(well: Record, row: int) -> float:
    """As this row of its limits measures it."""
    delivers = flows(well) and well.binding >= 0
    return max(weighted(well.limits[row], well.rates), 0.0) if delivers else 0.0


@inlined
def _is_trace(well: Record, row: int) -> bool:
    """Whether a producer gives too little of this phase to be steered by it."""
    return row < LIQUID and _rate(well, row) < _TRACE * total(well.rates)


@kernel
def _sum(wells: Wells, groups: Groups, lane: int, stream: int, place: int, row: int) -> float:
    """A group's rate while it is on stream."""
    rows, rate = groups.streams[groups.lanes[lane].tree, stream], 0.0
    for number, well in enumerate(wells.state[lane]):
        parent = groups.members[lane, len(rows) + number].parent
        if flows(well) and place <= parent < rows[place].end and _stream_of(wells, well) == stream:
            rate += _rate(well, row)
    return rate / (rows[place].efficiency + 1e-30)


@kernel
def _hold_group(
    factor: Buffer,
    wells: Wells,
    groups: Groups,
    lane: int,
    stream: int,
    top: int,
    row: int,
    most: float,
) -> None:
    """Bring the wells below the group `top` down to `most`, as measured by this row of limits."""
    rows, members = groups.streams[groups.lanes[lane].tree, stream], groups.members[lane]
    if not most < inf or _sum(wells, groups, lane, stream, top, row) * rows[
        top
    ].efficiency <= most * (1 + _SLACK):
        return
    _enlist(factor, wells, groups, lane, stream, top, row)
    members[top].quota = most
    for place in range(top, rows[top].end):
        if place == top or members[place].shares:
            _fill(members, place)
    for number, well in enumerate(wells.state[lane]):
        member, weights = members[len(rows) + number], well.limits[row]
        if member.shares and member.quota < member.most:
            put_limit(well, GROUP, weights[WATER], weights[OIL], weights[GAS], member.quota)
            if _is_trace(well, row):
                put_limit(
                    well, GROUP, 1.0, 1.0, 1.0, total(well.rates) * member.quota / member.most
                )
            operate(wells, well)


@inlined
def _join(members: Record, member: Record, top: int, available: bool, has_guide: bool) -> None:
    """It shares in the quota of its `leader` if it is `free` to, and has a guide rate."""
    parent = members[member.parent]
    member.leader = member.parent if member.parent == top or parent.shares else parent.leader
    member.free = parent.free and available
    member.shares = member.free and has_guide


@kernel
def _enlist(
    factor: Buffer, wells: Wells, groups: Groups, lane: int, stream: int, top: int, row: int
) -> None:
    """Give each member below `top` the `most` and the `least` that it can take, and its `guide`."""
    index, members = groups.lanes[lane].tree, groups.members[lane]
    tree, rows = groups.trees[index], groups.streams[index, stream]
    for member in members:
        member.shares, member.free = False, True
        member.most = member.least = member.in_measure = member.in_phase = 0.0
    for place in range(top + 1, rows[top].end):
        basis = rows[place].basis
        has_guide = basis != _POTENTIAL and (basis != _FORMULA or tree.has_formula != 0)
        _join(members, members[place], top, rows[place].available != 0, has_guide)

    for number, well in enumerate(wells.state[lane]):
        member = members[len(rows) + number]
        place = member.parent
        if not (flows(well) and top <= place < rows[top].end and _stream_of(wells, well) == stream):
            continue
        setting, weights = wells.settings[well.setting], well.limits[row]
        member.most, liquid = _rate(well, row), well.rates[WATER] + well.rates[OIL]
        is_dry = stream == PRODUCTION and row == WATER and member.most < DRY * liquid
        _join(members, member, top, setting.available != 0 and not is_dry, True)
        member.least = 0.0 if member.free else member.most
        rates = well.rates if _is_trace(well, row) or not total(member.rates) else member.rates
        measured, potential = (
            max(weighted(weights, rates), 0.0),
            weighted(weights, member.potential),
        )
        if stream == PRODUCTION and (row == WATER or _is_trace(well, row)):
            at_present = max(total(member.potential) * measured / total(rates), 1e-30)
            lag = min(GUIDE_LAG / groups.lanes[lane].step, 1.0)
            potential = at_present * max(potential / at_present, LEAST_CUT_RATIO) ** lag
        if row == VOIDAGE and stream == PRODUCTION:  # Flow goes by the sum of the surface rates
            measured = at_surface(factor, _ALL, rates)
            potential = at_surface(factor, _ALL, member.potential)
        if setting.basis == _FIXED:
            guide = setting.guide_rate * measured / _of(factor, setting.guide_phase, rates)
        elif tree.has_formula and stream == PRODUCTION:
            guide = member.formula_guide * measured / _of(factor, tree.phase, rates)
        else:
            guide = potential / setting.efficiency
        member.guide = guide * rows[place].efficiency
        while True:
            group = members[place]
            group.most, group.least = group.most + member.most, group.least + member.least
            phase = tree.phase if rows[place].basis == _FORMULA else rows[place].phase
            group.in_measure += measured
            group.in_phase += at_surface(factor, phase, rates)
            if place == top:
                break
            place = group.parent

    for place in range(top + 1, rows[top].end):
        group, basis = members[place], rows[place].basis
        guide = group.formula_guide if basis == _FORMULA else rows[place].guide_rate
        if basis > _FORMULA:
            guide = _sum(wells, groups, lane, PRODUCTION, place, VOIDAGE)
        if basis == _NET_VOIDAGE:
            guide -= _sum(
                wells, groups, lane, GAS_INJECTION + WATER_INJECTION - stream, place, VOIDAGE
            )
        ratio = group.in_measure / max(group.in_phase, 1e-9 * group.in_measure + 1e-30)
        group.guide = guide * ratio * rows[group.parent].efficiency


@inlined
def _of(factor: Buffer, phase: Record, rates: Record) -> float:
    """The rate of a guide rate's phase, or a trace if there is none."""
    return max(at_surface(factor, phase, rates), 1e-9 * at_surface(factor, _ALL, rates) + 1e-30)


@kernel
def _fill(members: Record, leader: int) -> None:
    """Share a group's quota out. One with no guide rate gets only what the others cannot take."""
    spare = members[leader].quota - members[leader].least
    low, high = 1e-60, 1e60
    for halving in range(_HALVINGS + 1):
        level, taken = sqrt(low * high), 0.0
        if halving == _HALVINGS and spare <= 0:
            level = 0.0
        for member in members:
            if member.shares and member.leader == leader:
                share = level * max(member.guide, 1e-20 * member.most)
                member.quota = min(max(share, member.least), member.most)
                taken += member.quota - member.least
        if taken > spare:
            high = level
        else:
            low = level
