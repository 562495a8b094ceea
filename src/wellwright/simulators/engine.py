"""What every simulator offers: schedules in, volumes out."""

from collections.abc import Callable, Sequence
from contextvars import ContextVar
from enum import IntEnum
from typing import NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from wellwright.deck.wells.schedule import Schedule

# An engine that computes in this process calls the watcher about once a second, with the share of
# its batch that is done. By raising, the watcher ends the simulation.
watcher: ContextVar[Callable[[float], None]] = ContextVar("watcher", default=lambda share: None)


class ActingLimit(IntEnum):
    """What holds a well. The numbers are those of the summary vector WMCTL."""

    GROUP = -1  # its share of a group's limit, or of a facility's
    SHUT = 0  # it does not flow, for whatever reason
    OIL_RATE = 1
    WATER_RATE = 2
    GAS_RATE = 3
    LIQUID_RATE = 4
    RESERVOIR_RATE = 5
    THP = 6
    BHP = 7
    OTHER = 9  # one that only an external simulator has


class Volumes(NamedTuple):
    """Surface volumes since the schedule's start day, as (report days, wells) arrays, and the
    state of the field on those days."""

    wells: tuple[str, ...]  # the deck's wells, then the new ones
    oil: NDArray[np.float64]
    water: NDArray[np.float64]
    injected_water: NDArray[np.float64]
    gas: NDArray[np.float64] | None = None
    injected_gas: NDArray[np.float64] | None = None
    oil_saturation: NDArray[np.float32] | None = None  # (snapshots, grid cells); NaN if inactive
    field_pressure: NDArray[np.float64] | None = None  # the mean, weighted by hydrocarbon volume
    bhp: NDArray[np.float32] | None = None  # NaN where the well does not flow
    thp: NDArray[np.float32] | None = None  # likewise, and where it has no table
    acting_limit: NDArray[np.int8] | None = None
    oil_in_place: float | None = None  # on the deck's first day
    earlier_oil: float | None = None  # produced before the start day


OF_THE_FIELD = ("field_pressure", "oil_in_place", "earlier_oil")
# Each with its value for a well that is not there.
OF_EACH_WELL = {"bhp": np.nan, "thp": np.nan, "acting_limit": int(ActingLimit.SHUT)}


class Failure(NamedTuple):
    """A schedule that could not be simulated. A machine that cannot simulate raises RunError."""

    reason: str
    log: str = ""


class Engine(Protocol):
    """One model on one simulator. It may be called from many threads, and sent to other hosts."""

    @property
    def name(self) -> str: ...

    @property
    def batch_size(self) -> int:
        """How many schedules one call should hold to make full use of one core."""

    @property
    def has_cheap_mode(self) -> bool:
        """Whether `accurate` changes anything."""

    def simulate(
        self, schedules: Sequence[Schedule], accurate: bool, snapshots: Sequence[float] = ()
    ) -> list[Volumes | Failure]:
        """Run on one core, and answer in order. No result depends on the other schedules.

        `snapshots` are the start day or report days on which to keep the oil saturation.
        """


class SharedLanesEngine(Engine, Protocol):
    """One whose call can hold other realizations: those of the engines with its `lane_group`."""

    @property
    def lane_group(self) -> object: ...

    def simulate(
        self,
        schedules: Sequence[Schedule],
        accurate: bool,
        snapshots: Sequence[float] = (),
        realizations: Sequence[int] = (),
    ) -> list[Volumes | Failure]:
        """`realizations` has a number for each schedule."""
