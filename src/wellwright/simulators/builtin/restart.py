"""What a lane needs to go on from a day that has been simulated before, as in a restart file."""

from math import inf
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from wellwright.deck.wells.timeline import Timeline, WellHistory
from wellwright.simulators.builtin.records import FINISHED, RUNNING, Reports, Wells

Solution: TypeAlias = tuple[NDArray[np.float32], ...]
"""One lane of the buffers that a scheme carries from step to step."""

# All else that a well has is worked out anew when it opens.
_REMEMBERED = [
    *("water", "oil", "gas", "injected_water", "injected_gas"),
    *("cut", "gas_oil_ratio", "uneconomic", "dead", "failures", "last_test"),
]


class Restart(NamedTuple):
    solution: Solution
    clock: np.void
    wells: NDArray[np.void]
    volumes: NDArray[np.float64]  # (kinds, wells)
    snapshot: NDArray[np.float32]


def history_of(timeline: Timeline, day: float) -> Timeline:
    """All that comes before that day, without the last wells if they do nothing until then."""
    wells = [
        WellHistory(well.name, well.head, tuple(s for s in well.settings if s.day < day))
        for well in timeline.wells
    ]
    while wells and not wells[-1].settings:
        wells.pop()
    return Timeline((day,), tuple(wells), timeline.resolution, timeline.groups)


def forecast_of(timeline: Timeline, day: float) -> Timeline:
    """Of what comes before that day, each well keeps only the setting that is then in force."""
    wells = []
    for well in timeline.wells:
        past = sum(setting.day < day for setting in well.settings)
        in_force = [s._replace(reopens=False) for s in well.settings[:past][-1:]]
        wells.append(well._replace(settings=(*in_force, *well.settings[past:])))
    return timeline._replace(wells=tuple(wells))


def store(solution: Solution, wells: Wells, reports: Reports, lane: int, count: int) -> Restart:
    """From a lane with `count` wells that has ended, and has taken a snapshot then."""
    return Restart(
        solution,
        reports.clocks[lane].copy(),
        wells.state[lane, :count].copy(),
        reports.volumes[lane, :, -1, :count].copy(),
        reports.snapshots[lane, 0].copy(),
    )


def resume(restart: Restart, wells: Wells, reports: Reports, lane: int) -> None:
    """The lane's first report day is the restart's."""
    clock, count = reports.clocks[lane], len(restart.wells)
    for name in _REMEMBERED:
        wells.state[name][lane, :count] = restart.wells[name]
    clock["day"] = clock["last_change"] = restart.clock["day"]
    clock["last_step"], clock["step_limit"], clock["report"] = restart.clock["last_step"], inf, 1
    outcome = restart.clock["outcome"]
    clock["outcome"] = RUNNING if outcome == FINISHED else outcome
    reports.volumes[lane, :, 0, :count] = restart.volumes
    if (slot := reports.slots[lane, 0]) >= 0:
        reports.snapshots[lane, slot] = restart.snapshot
