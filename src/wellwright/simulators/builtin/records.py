"""The wells and the reports of a batch of timelines, packed into arrays for the kernels."""

from collections.abc import Sequence
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from wellwright.deck.grid import Grid
from wellwright.deck.wells.timeline import Connection, Setting, Timeline
from wellwright.simulators.builtin.graph import Indices

Record: TypeAlias = Any  # one element of the arrays below

IDLE, ON_PRESSURE, ON_RATE, STALLED = range(4)  # a well's mode; stalled, its flow would reverse
RUNNING, FINISHED, FAILED = range(3)  # a clock's outcome
WATER, OIL, GAS, INJECTED_WATER, INJECTED_GAS = range(5)  # the kinds of volume
LIMITS = 6  # on a well's rates


def record_type(floats: str, integers: str, **arrays: tuple[int, ...]) -> np.dtype[np.void]:
    numbers = [(name, "f8") for name in floats.split()] + [
        (name, "i8") for name in integers.split()
    ]
    return np.dtype([*numbers, *((name, "f8", shape) for name, shape in arrays.items())])


# A timeline's `Setting`, with its connections as a range.
_SETTING = record_type(
    "day datum bhp oil_rate water_rate gas_rate liquid_rate reservoir_rate "
    "observed_oil observed_water observed_gas efficiency max_water_cut min_oil_rate",
    "status injector injects_gas crossflow reopens first last",
)
# `depth` is times g, as is a setting's datum. Rates are reference volumes per day out of the rock.
# `head` is the bore's pressure at the connection, less the bhp. Arrays serve the implicit scheme,
# and go by component: see `implicit/inflow.py`.
_CONNECTION = record_type(
    "factor depth conductance head rate pressure",
    "cell checked",
    mobility=(3, 4),
    intake=(4,),
    volume_factors=(3,),
    conductances=(3,),
    rates=(3,),
    slopes=(3, 3),
    bhp_slopes=(3,),
)
# `mixture` is water's share of what the bore holds, and `target` the total that the rate limits
# allow. `cut_trend` is per day. `uneconomic` is shut by an economic limit.
_WELL = record_type(
    "bhp bhp_limit target mixture cut cut_trend water oil gas injected_water injected_gas "
    "water_rate oil_rate gas_rate water_injection_rate gas_injection_rate",
    "setting next_setting last_setting mode fresh uneconomic binding",
    limits=(LIMITS, 4),
    composition=(3,),
    conductances=(3,),
    rates=(3,),
    last_rates=(3,),
)
# `step_limit` is the longest step that the last ones suggest.
_CLOCK = record_type(
    "day step end last_step last_change next_change step_limit error",
    "report reports tries outcome steps",
)


class Wells(NamedTuple):
    state: NDArray[np.void]  # (lanes, wells)
    settings: NDArray[np.void]
    connections: NDArray[np.void]


class Reports(NamedTuple):
    clocks: NDArray[np.void]  # per lane
    days: NDArray[np.float64]  # (lanes, reports)
    volumes: NDArray[np.float64]  # (lanes, kinds, reports, wells): cumulative, at the surface
    slots: NDArray[np.int64]  # (lanes, reports): which snapshot to take, or −1
    snapshots: NDArray[np.float32]  # (lanes, snapshots, cells): water and gas saturation together


def pack_wells(timelines: Sequence[Timeline], grid: Grid, place: Indices, pressure: float) -> Wells:
    """`place` numbers the grid's cells as the kernels do; they count from this `pressure`."""
    settings: list[tuple[float, ...]] = []
    connections: list[Connection] = []
    spans = np.zeros((len(timelines), max(len(t.wells) for t in timelines), 2), int)
    for lane, timeline in enumerate(timelines):
        for number, well in enumerate(timeline.wells):
            start, before, first = len(settings), None, 0
            for setting in well.settings:
                if before and setting[1:] == before[1:] and not setting.reopens:
                    continue
                if not before or setting.connections != before.connections:
                    first = len(connections)
                    connections += setting.connections
                settings.append(_row(setting, first))
                before = setting
            spans[lane, number] = start, len(settings)

    packed = Wells(
        np.zeros(spans.shape[:2], _WELL),
        np.array(settings, _SETTING),
        np.zeros(len(connections), _CONNECTION),
    )
    packed.state["setting"] = -1
    packed.state["next_setting"], packed.state["last_setting"] = spans[..., 0], spans[..., 1]
    packed.settings["bhp"] -= pressure
    packed.settings["datum"] *= grid.units.gravity
    cells = np.array([connection.cell for connection in connections], int)
    packed.connections["cell"] = place[cells]
    packed.connections["depth"] = grid.centre[cells, 2] * grid.units.gravity
    packed.connections["factor"] = [connection.factor for connection in connections]
    return packed


def _row(s: Setting, first: int) -> tuple[float, ...]:
    rates = s.oil_rate, s.water_rate, s.gas_rate, s.liquid_rate, s.reservoir_rate
    limits = s.bhp, *rates, *s.observed, s.observed_gas
    marks = s.status, s.injector, s.injects_gas, s.crossflow, s.reopens
    span = first, first + len(s.connections)
    return s.day, s.datum, *limits, s.efficiency, s.max_water_cut, s.min_oil_rate, *marks, *span


def pack_reports(
    days: Sequence[Sequence[float]], wells: int, snapshots: Sequence[float], cells: int
) -> Reports:
    """`days` are each lane's report days. The first may be 0."""
    lanes, reports = len(days), max(map(len, days))
    reports = Reports(
        np.zeros(lanes, _CLOCK),
        np.full((lanes, reports), np.inf),
        np.zeros((lanes, 5, reports, wells)),
        np.full((lanes, reports), -1),
        np.full((lanes, len(snapshots), cells), np.nan, np.float32),
    )
    for lane, own in enumerate(days):
        reports.days[lane, : len(own)] = own
    reports.clocks["reports"] = [len(own) for own in days]
    for slot, day in enumerate(snapshots):
        reports.slots[abs(reports.days - day) < 1e-6] = slot
    return reports
