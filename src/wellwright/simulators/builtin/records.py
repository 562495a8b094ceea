"""The wells and the reports of a batch of timelines, packed into arrays for the kernels."""

from collections.abc import Iterable, Sequence
from functools import lru_cache
from itertools import chain
from math import inf, nan
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from wellwright.deck.grid import Grid
from wellwright.deck.units import Units
from wellwright.deck.wells.groups import Facilities, GroupTree
from wellwright.deck.wells.segments import Inlet, Segment
from wellwright.deck.wells.timeline import Connection, Setting, Timeline
from wellwright.deck.wells.tubing import LiftCurves
from wellwright.simulators.builtin.graph import Indices
from wellwright.simulators.builtin.pipes import CONSTANTS, constants

Record: TypeAlias = Any  # one element of the arrays below

IDLE, ON_PRESSURE, ON_RATE, STALLED = range(4)  # a well's mode; stalled, its flow would reverse
RUNNING, FINISHED, FAILED = range(3)  # a clock's outcome
WATER, OIL, GAS, INJECTED_WATER, INJECTED_GAS = range(5)  # the kinds of volume
# What is read off a well on a report day. The rates are at the surface, whichever way they go.
WATER_RATE, OIL_RATE, GAS_RATE, DENSITY, BHP, ACTING_LIMIT = range(6)
LIMITS = 6  # on a well's rates
_NO_INLET, _ALL_PHASES = Inlet(0, None), (1.0, 1.0, 1.0)


def record_type(floats: str, integers: str, **arrays: tuple[int, ...]) -> np.dtype[np.void]:
    numbers = [(name, "f8") for name in floats.split()] + [
        (name, "i8") for name in integers.split()
    ]
    return np.dtype([*numbers, *((name, "f8", shape) for name, shape in arrays.items())])


# A timeline's `Setting`, with its connections and segments as ranges. `lift` is −1 for none.
# `new_rate` marks an injector's setting that differs from the last in nothing but its water rate.
_SETTING = record_type(
    "day datum bhp oil_rate water_rate gas_rate liquid_rate reservoir_rate "
    "observed_oil observed_water observed_gas efficiency max_water_cut min_oil_rate "
    "max_gas_oil_ratio min_gas_rate test_interval guide_rate",
    "status injector injects_gas crossflow reopens stops available basis "
    "first last first_segment last_segment lift group new_rate",
    guide_phase=(3,),
)
# `depth` is times g, as is a setting's datum. Rates are reference volumes per day out of the rock.
# `head` is the bore's pressure at the connection, less the bhp and the `loss` in its segments.
# Arrays serve the implicit scheme, and go by component: see `implicit/wells/inflow.py`.
_CONNECTION = record_type(
    "factor depth conductance head rate last_fraction pressure loss exposure inlet_depth offset",
    "cell checked segment",
    mobility=(3, 4),
    intake=(4,),
    volume_factors=(3,),
    conductances=(3,),
    rates=(3,),
    slopes=(3, 3),
    change=(3,),
)
# See `implicit/wells/segment_losses.py` and `implicit/wells/segments.py`.
_SEGMENT = record_type(
    f"{CONSTANTS} density viscosity head gain linear quadratic "
    "flow loss supply conductance resistance transfer shift exposure impedance",
    "outlet",
    mixture=(3,),
)
# `LiftCurves`. From `first` on, `lift_values` has so many rates and ratios, and then the pressures.
_LIFT = record_type(
    "datum",
    "first rates water_ratios gas_ratios",
    flow=(3,),
    water_ratio=(2, 3),
    gas_ratio=(2, 3),
)
# `mixture` is water's share of what the bore holds, and `target` the total that the rate limits
# allow. Trends are per day. `uneconomic` is shut by an economic limit. A well that is `failing`
# cannot flow at its tubing head pressure limit; a `dead` one is shut for that since `last_test`.
# `acting_limit` is an `ActingLimit`. From `allowed` on, see `sequential/facilities.py`.
_WELL = record_type(
    "bhp density water_ratio gas_ratio last_total last_test "
    "target mixture cut cut_trend gas_oil_ratio gas_trend water oil gas "
    "injected_water injected_gas "
    "water_rate oil_rate gas_rate water_injection_rate gas_injection_rate "
    "allowed most guide choke quota stiffness shift",
    "setting next_setting last_setting mode fresh uneconomic binding acting_limit "
    "was_on_rate region failing failures stalls dead",
    limits=(LIMITS, 4),
    composition=(3,),
    conductances=(3,),
    rates=(3,),
    last_rates=(3,),
    potential=(3,),
    feedback=(3,),
    per_surface=(3,),
    surface_density=(3,),
)
# They hold from `day`. `production` limits water, oil, gas and liquid, as a group's `limits` do.
_FACILITIES = record_type("day injection", "hold", production=(5,))
# `step_limit` is the longest step that the last ones suggest. `pressure` is the field's.
_CLOCK = record_type(
    "day step end last_step last_change next_change step_limit error pressure last_pressure",
    "report reports tries outcome steps",
)


class Wells(NamedTuple):
    state: NDArray[np.void]  # (lanes, wells)
    settings: NDArray[np.void]
    connections: NDArray[np.void]
    segments: NDArray[np.void]
    lifts: NDArray[np.void]
    lift_values: NDArray[np.float64]
    facilities: NDArray[np.void]  # per lane
    group_days: NDArray[np.float64]  # on which the groups change


class Reports(NamedTuple):
    clocks: NDArray[np.void]  # per lane
    days: NDArray[np.float64]  # (lanes, reports)
    volumes: NDArray[np.float64]  # (lanes, kinds, reports, wells): cumulative, at the surface
    slots: NDArray[np.int64]  # (lanes, reports): which snapshot to take, or −1
    snapshots: NDArray[np.float32]  # (lanes, snapshots, cells): water and gas saturation together
    readings: NDArray[np.float32]  # (lanes, kinds, reports, wells)
    pressures: NDArray[np.float64]  # (lanes, reports): the field's


def group_numbers(trees: Sequence[GroupTree]) -> dict[str, int]:
    """The last tree has every group."""
    return {group.name: number for tree in trees[-1:] for number, group in enumerate(tree.groups)}


def pack_wells(timelines: Sequence[Timeline], grid: Grid, place: Indices, pressure: float) -> Wells:
    """`place` numbers the grid's cells as the kernels do; they count from this `pressure`."""
    settings: list[tuple[Any, ...]] = []
    connections: list[Connection] = []
    inlets: list[Inlet] = []
    segments: list[tuple[float, ...]] = []
    lifts: dict[LiftCurves, int] = {}
    groups = group_numbers(timelines[0].groups)
    spans = np.zeros((len(timelines), max(len(t.wells) for t in timelines), 2), int)
    for lane, timeline in enumerate(timelines):
        for number, well in enumerate(timeline.wells):
            start, before, ranges = len(settings), None, (0, 0, 0, 0)
            for setting in well.settings:
                # A repeated economic limit marks a day on which it is to be judged.
                matters = setting.reopens or setting.min_oil_rate or setting.max_water_cut < 1
                if before and setting[1:] == before[1:] and not matters:
                    continue
                own, bore = setting.connections, setting.bore
                if not before or own != before.connections or bore != before.bore:
                    first, first_segment = len(connections), len(segments)
                    connections += own
                    inlets += bore.inlets if bore else [_NO_INLET] * len(own)
                    segments += _segment_rows(bore.segments, grid.units) if bore else ()
                    ranges = first, len(connections), first_segment, len(segments)
                lift = lifts.setdefault(setting.lift, len(lifts)) if setting.lift else -1
                group, new_rate = groups.get(setting.group, 0), _has_new_rate(setting, before)
                settings.append(_row(setting, *ranges, lift, group, new_rate))
                before = setting
            spans[lane, number] = start, len(settings)

    packed = Wells(
        np.zeros(spans.shape[:2], _WELL),
        np.array(settings, _SETTING),
        np.zeros(len(connections), _CONNECTION),
        np.zeros(len(segments), _SEGMENT),
        *_pack_lifts(lifts, grid.units.gravity, pressure),
        np.array(
            [_facility_row(*t.facilities or (inf, Facilities())) for t in timelines], _FACILITIES
        ),
        np.array([tree.day for tree in timelines[0].groups], float),
    )
    packed.state["setting"] = -1
    packed.state["next_setting"], packed.state["last_setting"] = spans[..., 0], spans[..., 1]
    packed.settings["bhp"] -= pressure
    packed.settings["datum"] *= grid.units.gravity
    cells = np.array([connection.cell for connection in connections], int)
    packed.connections["cell"] = place[cells]
    packed.connections["depth"] = grid.centre[cells, 2] * grid.units.gravity
    packed.connections["factor"] = [connection.factor for connection in connections]
    packed.connections["exposure"] = 1.0
    if segments:
        packed.segments[["outlet", *CONSTANTS.split()]] = segments
        packed.connections["segment"] = [inlet.segment for inlet in inlets]
        depths = np.array([inlet.depth or nan for inlet in inlets]) * grid.units.gravity
        packed.connections["inlet_depth"] = np.where(
            np.isnan(depths), packed.connections["depth"], depths
        )
    return packed


def _has_new_rate(setting: Setting, before: Setting | None) -> bool:
    if not (before and setting.injector and max(setting.water_rate, before.water_rate) < inf):
        return False
    return setting._replace(day=before.day, water_rate=before.water_rate) == before


def _row(s: Setting, *places: int) -> tuple[Any, ...]:
    rates = s.oil_rate, s.water_rate, s.gas_rate, s.liquid_rate, s.reservoir_rate
    limits = s.bhp, *rates, *s.observed, s.observed_gas
    interval = inf if s.test_interval is None else s.test_interval
    economic = s.max_water_cut, s.min_oil_rate, s.max_gas_oil_ratio, s.min_gas_rate
    others = s.efficiency, *economic, interval, s.guide.rate
    marks = s.status, s.injector, s.injects_gas, s.crossflow, s.reopens, s.stops
    guide = s.guide.available and not s.follows_history, s.guide.basis
    phase = _ALL_PHASES if s.injector else s.guide.phase
    return s.day, s.datum, *limits, *others, *marks, *guide, *places, phase


def _facility_row(day: float, own: Facilities) -> tuple[Any, ...]:
    production = own.water_rate, own.oil_rate, own.gas_rate, own.liquid_rate, inf
    return day, own.water_injection_rate, False, production


@lru_cache(maxsize=64)
def _segment_rows(segments: tuple[Segment, ...], units: Units) -> list[tuple[float, ...]]:
    return [(own.outlet, *constants(own, segments[own.outlet], units)) for own in segments]


def _pack_lifts(
    lifts: Iterable[LiftCurves], gravity: float, pressure: float
) -> tuple[NDArray[np.void], NDArray[np.float64]]:
    rows = []
    values: list[float] = []
    for lift in lifts:
        axes = lift.rates, lift.water_ratios, lift.gas_ratios
        measures = lift.flow, lift.water_ratio, lift.gas_ratio
        rows.append((lift.datum * gravity, len(values), *map(len, axes), *measures))
        values += [*chain(*axes), *(bhp - pressure for bhp in lift.bhp)]
    return np.array(rows, _LIFT), np.array(values, float)


def pack_reports(
    days: Sequence[Sequence[float]], wells: int, snapshots: Sequence[float], cells: int
) -> Reports:
    """`days` are each lane's report days. The first may be 0."""
    lanes, count = len(days), max(map(len, days))
    reports = Reports(
        np.zeros(lanes, _CLOCK),
        np.full((lanes, count), np.inf),
        np.zeros((lanes, 5, count, wells)),
        np.full((lanes, count), -1),
        np.full((lanes, len(snapshots), cells), np.nan, np.float32),
        np.zeros((lanes, ACTING_LIMIT + 1, count, wells), np.float32),
        np.zeros((lanes, count)),
    )
    for lane, own in enumerate(days):
        reports.days[lane, : len(own)] = own
    reports.clocks["reports"] = [len(own) for own in days]
    for slot, day in enumerate(snapshots):
        reports.slots[abs(reports.days - day) < 1e-6] = slot
    return reports
